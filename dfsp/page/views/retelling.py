"""The library's sentences, in the page's words and with its shorter dates."""

import re
from datetime import date

from dfsp.core.instance import Instance
from dfsp.report.plans.phrases import day_text

_WORDS = {"job": "order", "jobs": "orders", "Job": "Order", "factory": "site"}
_TO_CHANGE = re.compile(rf"\b(?:{'|'.join(_WORDS)}|[MTWFS][a-z]{{2}} \d{{4}}-\d\d-\d\d)\b")


def retold(instance: Instance, text: str) -> str:
    """The planner's own names stay as they are, even if they have such a word or date."""
    names = (*instance.job_names, *instance.machine_names, *instance.factory_names)
    at_risk = {name for name in names if _TO_CHANGE.search(name)}
    spared = map(re.escape, sorted(at_risk, key=len, reverse=True))

    def changed(match: re.Match[str]) -> str:
        if (found := match[0]) in at_risk:
            return found
        return _WORDS.get(found) or day_text(date.fromisoformat(found[4:]))

    return re.sub("|".join([*spared, _TO_CHANGE.pattern]), changed, text)
