"""Reading a stored result back."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from dfsp.core.arrays import as_list
from dfsp.core.difference import Difference, Move
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.core.result import Goal, Pause, Progress, Result, Stop, Verdict
from dfsp.core.rules import DEFAULTS
from dfsp.io.formats import json_format
from dfsp.io.results import documents
from dfsp.io.results.migrations import upgraded
from dfsp.io.results.named_plans import NamedPlan
from dfsp.io.results.schedules import is_replan, stored_plan
from dfsp.io.text import about, read_text
from dfsp.solving.solve import result_of
from dfsp.solving.verdicts import check_against

_STATUSES = ("optimal", "feasible", "infeasible", "unknown")


def read_result(path: str | os.PathLike[str], instance: Instance) -> Result:
    """Read a JSON result. It holds no times, so give the instance that was solved.

    Its jobs and factories may be in another order, but none may be added or removed. The schedule
    and its figures are checked again. The bound is taken at the file's word.
    """
    with about(path):
        document = upgraded(json_format.load(read_text(Path(path)), documents.FORMAT))
        if missing := [
            key for key in (*documents.FACTS, "sequences", "trace") if key not in document
        ]:
            raise InputError(f'it is not a whole result: there is no "{missing[0]}"')
        rules = {rule: document[rule] for rule in DEFAULTS if rule in document}
        problem = Problem(instance, **rules, lacks_past=is_replan(document))
        verdict = _checked(problem, document)
        _require_true_status(document)
        trace = [as_list(point, "the trace") for point in as_list(document["trace"], "the trace")]
        if any(len(point) != len(Progress._fields) for point in trace):
            raise InputError("each point of the trace must have seconds, a value and a bound")
        replanned = _of_a_replan(document) if document.get("changes") else {}
        earlier_goals, told = _goals_and_notices(document)
    facts = {fact: document[fact] for fact in documents.FACTS if fact != "gap"}
    schedule = None if verdict is None else verdict.schedule
    result = Result(
        **facts | problem.rules,
        **replanned,
        now=document.get("now"),
        move_cost=document.get("move_cost", 0),
        instance=instance,
        schedule=schedule,
        least_tardiness=document.get("least_tardiness"),
        trace=tuple(Progress(*point) for point in trace),
        earlier_goals=earlier_goals,
        notices=told,
    )
    if verdict is None or verdict.value == result.value:
        return result
    notices.warning(
        "%s: by today's rules it is worth %s, not %s", path, verdict.value, result.value
    )
    today = result_of(problem, verdict, result.method)
    return replace(result, value=today.value, lower_bound=today.lower_bound, status=today.status)


def _goals_and_notices(document: dict[str, Any]) -> tuple[tuple[Goal, ...], tuple[str, ...]]:
    try:
        goals = msgspec.convert(document.get("goals", ()), tuple[Goal, ...])
        return goals[:-1], msgspec.convert(document.get("notices", ()), tuple[str, ...])
    except msgspec.ValidationError:
        raise InputError('"goals" or "notices" is not as dfsp writes it') from None


def _of_a_replan(document: dict[str, Any]) -> dict[str, Any]:
    try:
        changes: dict[str, Any] = {
            key: tuple(own) if isinstance(own, list) else own
            for key, own in document["changes"].items()
        }
        for key in ("moved", "reordered"):
            changes[key] = tuple(Move(**move) for move in changes[key])
        pauses = tuple(Pause(**pause) for pause in document["pauses"])
        stops = tuple(Stop(**stop) for stop in document.get("stops", ()))
        return {"changes": Difference(**changes), "pauses": pauses, "stops": stops}
    except (AttributeError, KeyError, TypeError):
        raise InputError('"changes" or "pauses" is not as dfsp writes it') from None


def _checked(problem: Problem, document: dict[str, Any]) -> Verdict | None:
    instance, solved = problem.instance, document["sequences"] is not None
    # A result with no schedule also holds only for its own jobs and factories.
    factories = as_list(document.get("factory_names", instance.factory_names), '"factory_names"')
    lines = document["sequences"] if solved else [[] for _ in factories]
    plan = stored_plan("the result", document | {"sequences": lines})
    by_factory = {}
    if isinstance(plan, NamedPlan):
        matched = plan.matched(instance)
        _require_no_faults(matched.changes)
        by_factory["weights"] = matched.by_factory(document.get("weights"))
    _require_same_instance(document | by_factory, instance)
    if not solved:
        return None
    verdict = check_against(problem, plan, document)
    _require_no_faults(verdict.violations)
    return verdict


def _require_no_faults(faults: Sequence[str]) -> None:
    if faults:
        raise InputError("it does not fit this instance: " + "; ".join(faults))


def _require_same_instance(document: dict[str, Any], instance: Instance) -> None:
    for key in ("weights", "no_idle"):
        if document.get(key) not in (None, list(getattr(instance, key))):
            raise InputError(
                f"it is for {key} {document[key]!r:.60}, which are not the instance's; read the "
                f"instance with that {key}"
            )


def _require_true_status(document: dict[str, Any]) -> None:
    status, value, bound = document["status"], document["value"], document["lower_bound"]
    fits = status in (_STATUSES[2:] if document["sequences"] is None else _STATUSES[:2])
    if fits and document["sequences"] is not None:
        fits = all(isinstance(number, int | float) for number in (bound, value))
        fits = fits and (bound == value if status == "optimal" else bound <= value)
    if not fits:
        raise InputError(f"the status {status!r:.20} does not agree with its value and bound")
