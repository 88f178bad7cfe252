"""The library's sentences, in the page's words and with its shorter dates."""

import re
from collections.abc import Iterable
from datetime import date

from dfsp.core.instance import Instance
from dfsp.report.plans.phrases import day_text

_WORDS = {
    "a job": "an order",
    "job": "order",
    "jobs": "orders",
    "Job": "Order",
    "factory": "site",
    "factories": "sites",
    "Factory": "Site",
    "the instance": "the workbook",
}
_ROW = r"[Ll]ine(?=s? \d)"  # of a text file
_DAY = r"[MTWFS][a-z]{2} \d{4}-\d\d-\d\d"
_TO_CHANGE = re.compile(rf"\b(?:(?:{'|'.join(_WORDS)}|{_DAY})\b|{_ROW})")
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_FLAG = r"--[a-z-]+(?: jobs)?"


def retold(instance: Instance, text: str) -> str:
    """The planner's own names stay as they are, even if they have such a word or date."""
    names = (*instance.job_names, *instance.machine_names, *instance.factory_names)
    return _retold(text, (*names, *(instance.family_names or ())))


def retold_of_files(names: Iterable[str], text: str) -> str:
    """Retell a note or a refusal, but not the files' names, nor what it quotes from them."""
    return _retold(text, (*names, *re.findall(_QUOTED, text)))


def _retold(text: str, names: Iterable[str]) -> str:
    at_risk = {name for name in (*names, *re.findall(_FLAG, text)) if _TO_CHANGE.search(name)}
    spared = map(re.escape, sorted(at_risk, key=len, reverse=True))

    def changed(match: re.Match[str]) -> str:
        if (found := match[0]) in at_risk:
            return found
        word = (_WORDS | {"line": "row", "Line": "Row"}).get(found)
        return word or day_text(date.fromisoformat(found[4:]))

    return re.sub("|".join([*spared, _TO_CHANGE.pattern]), changed, text)
