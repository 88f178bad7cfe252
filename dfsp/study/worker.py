"""The process that does a study's runs."""

import json
import platform
import time
from functools import cache
from importlib.metadata import version

from dfsp import __version__
from dfsp.core.result import Result
from dfsp.runtime import child
from dfsp.runtime.compiling.building import Build
from dfsp.solving.solve import solve
from dfsp.study.functions import PackedFunction, accepted
from dfsp.study.tasks import Outcome, Task, as_stored, judge


@cache
def _versions() -> str:
    libraries = {name: version(name) for name in ("numpy", "numba", "pyomo", "highspy")}
    system = {"python": platform.python_version(), "platform": platform.platform()}
    return json.dumps({"dfsp": __version__, **libraries, **system})


def _answer(task: Task, send: child.Send) -> None:
    try:
        function = task.method.function
        outcome = _run_own(task, function, send) if function else _run_ours(task, send)
    except Exception as error:
        outcome = Outcome("error", error=f"{type(error).__name__}: {error}")
    send(outcome._replace(versions=_versions()))


def _run_ours(task: Task, send: child.Send) -> Outcome:
    problem, method = task.problem, task.method.name or "auto"
    Build(task.method.needs(problem)).wait()  # however small it is: its seconds are data
    send("begun")
    result = solve(problem.instance, method, seed=task.seed, **problem.rules, **task.options)
    return Outcome(
        result.status,
        result.value,
        result.lower_bound,
        str(result.schedule) if result.schedule else None,
        result.seconds,
        result.iterations,
        result.stopped_by,
        json.dumps(result.parameters),
        earlier_values=as_stored([goal.value for goal in result.earlier_goals]),
    )


def _run_own(task: Task, packed: PackedFunction, send: child.Send) -> Outcome:
    problem, function = task.problem, packed.unpack()
    # A rule that is not set is not offered.
    rules = problem.rules | {rule: problem.rules[rule] or None for rule in ("late_cost", "on_time")}
    offered = {**rules, **task.options, "seed": task.seed}
    keywords = {
        keyword: offered[keyword]
        for keyword in accepted(function, offered)
        if offered[keyword] is not None
    }
    send("begun")
    started = time.perf_counter()
    answer = function(problem.instance, **keywords)
    seconds = time.perf_counter() - started
    schedule = answer.schedule if isinstance(answer, Result) else answer
    outcome = Outcome("unknown") if schedule is None else judge(problem, schedule)
    if outcome.error:
        outcome = outcome._replace(error=f"{outcome.error} (its job 0 is job 1 here)")
    return outcome._replace(seconds=seconds, parameters=json.dumps(keywords))


if __name__ == "__main__":
    child.serve(_answer)
