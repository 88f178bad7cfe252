"""Running a study: instances x methods x seeds, less what is stored already."""

import math
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from dfsp.core.errors import SolverError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, whole
from dfsp.instances.references import shipped
from dfsp.io.atomic import require_other_than, write_text
from dfsp.io.draft import Hints
from dfsp.io.flags import NoIdle
from dfsp.io.results.schedules import typed
from dfsp.runtime.cores import cores
from dfsp.solving.methods import METHODS
from dfsp.solving.options import seconds
from dfsp.solving.preparation import wait_for
from dfsp.study import executors, store, suites
from dfsp.study.design import Request, default_folder, settle
from dfsp.study.frame import as_csv, read_study
from dfsp.study.functions import Function
from dfsp.study.methods import StudyMethod, parse_methods
from dfsp.study.published import read_published
from dfsp.study.settings import Settings
from dfsp.study.store import RunKey, Store
from dfsp.study.suites import Case, Source
from dfsp.study.tasks import FAILURES, Outcome, Task, judge

DEFAULT_REFERENCE_TIME = 10

Folder = str | os.PathLike[str]

_PROVER = parse_methods(["auto"])[0]
_UNTIMED_PATIENCE = 3600


def bench(
    instances: Source | Iterable[Source] = (),
    methods: str | Function | Iterable[str | Function] | None = None,
    *,
    suite: Folder | None = None,
    schedules: Sequence[Folder] = (),
    references: Folder | None = None,
    no_idle: NoIdle | None = None,
    start_date: str | date | None = None,
    unit: str | None = None,
    seeds: int = 1,
    out: Folder | None = None,
    objective: str | None = None,
    min_jobs: int = 1,
    deadline: Number | None = None,
    late_cost: Number | None = None,
    on_time: bool = False,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    reference_time: float = DEFAULT_REFERENCE_TIME,
    timeout: float | None = None,
    retry: bool = False,
    workers: int = 1,
    threads: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run a study, or finish the one in `out`, and return its runs as `read_study` does.

    `instances` are `Instance` objects, files, folders or globs. `methods` are spellings such as
    `"ea:neh2:lpt"`, or functions that take an instance and return each factory's jobs. The other
    arguments are the options of `dfsp bench`; docs/studies.md explains them.
    """
    settings = Settings(
        objective,
        min_jobs,
        deadline,
        time_limit,
        time_factor,
        iterations,
        threads,
        late_cost,
        on_time,
    )
    sources = (
        [instances] if isinstance(instances, str | os.PathLike | Instance) else list(instances)
    )
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    compared = None if methods is None else parse_methods(methods)
    files = [schedules] if isinstance(schedules, str | os.PathLike) else schedules
    hints = Hints(no_idle=no_idle, start_date=start_date, unit=unit)
    request = Request(
        suites.gather(sources, suite, hints), compared, seeds, settings, files, no_idle is not None
    )
    execution = Execution(workers, scheduler, reference_time, timeout, retry)
    if out:
        require_room(out, [file for file in (suite, references, *files) if file])
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(request, out or scratch, references)
        study.run(execution)
        return conclude(study.folder)


@dataclass(frozen=True)
class Execution:
    """How a study is carried out. Unlike its settings, these may change when it is resumed."""

    workers: int
    scheduler: str | None
    reference_time: float
    timeout: float | None
    retry: bool

    def __post_init__(self) -> None:
        whole(self.workers, "the number of workers", 1, 1024)
        if self.reference_time != 0:
            seconds(self.reference_time, "the reference time")
        if self.timeout is not None:
            seconds(self.timeout, "the timeout")


class Study:
    """A study in its folder, new or to be resumed. With no folder given, it finds its own."""

    def __init__(self, request: Request, out: Folder | None, references: Folder | None) -> None:
        self.folder = out or default_folder(request)
        begun = store.beginning(self.folder)
        design = settle(request, begun)
        self._cases = design.cases
        self._settings = design.settings
        self._imported = design.imported
        self._definitions = design.definitions
        self._compared = design.methods
        self._seeds = whole(request.seeds, "the number of seeds", 1)
        self._published = [] if references is None else read_published(references, design.cases)
        self._thesis_stops = "thesis_stops" in begun.settings
        for remark in design.remarks:
            notices.warning("%s", remark)

    def run(self, execution: Execution, advance: Callable[[int, int], None] | None = None) -> None:
        """Do what is missing, and tell `advance` how many tasks are done, of how many."""
        with store.opened(self.folder, writing=True) as kept:
            kept.admit(self._settings, self._cases, self._definitions)
            kept.add_imported(self._imported)
            kept.add_published(self._published)
            to_prove, to_run = (
                self._without_reference(kept, execution),
                self._missing(kept, execution),
            )
            if not (to_prove or to_run):
                return
            outcomes = self._execute(to_prove, to_run, execution)
            with closing(outcomes):
                for done, (tag, outcome) in enumerate(outcomes, 1):
                    if isinstance(tag, RunKey):
                        kept.add_runs([(tag, outcome)])
                    elif outcome.status in FAILURES:
                        notices.warning("%s: no reference: %s", tag.name, outcome.error)
                    else:
                        kept.add_references([(tag.key, outcome)], execution.reference_time)
                    if advance:
                        advance(done, len(to_prove) + len(to_run))

    def _without_reference(self, kept: Store, execution: Execution) -> list[Case]:
        """Store the references that we ship, and return the cases that still need one.

        One that is not proven is tried again if there is more time than it has had. One that is
        published needs none.
        """
        cases = {case.key: case for case in self._cases}
        unknown = cases.keys() - kept.reference_times().keys()
        ours = [(key, _shipped_outcome(cases[key])) for key in unknown & shipped().keys()]
        kept.add_references(ours, 0)
        had = kept.reference_times() | {row.key: math.inf for row in kept.published()}
        # What we ship counts as having had the default time.
        return [
            case
            for key, case in cases.items()
            if execution.reference_time
            > max(had.get(key, 0), DEFAULT_REFERENCE_TIME * (key in shipped()))
        ]

    def _missing(self, kept: Store, execution: Execution) -> list[tuple[Case, StudyMethod, int]]:
        done = kept.finished(with_failures=not execution.retry)
        return [
            (case, method, seed)
            for case in self._cases
            for method in self._compared
            for seed in range(self._seeds if method.seeded else 1)
            if (case.name, method.label, seed) not in done
        ]

    def _execute(
        self,
        to_prove: list[Case],
        to_run: list[tuple[Case, StudyMethod, int]],
        execution: Execution,
    ) -> executors.Outcomes[Case | RunKey]:
        def tasks() -> Iterator[tuple[Case | RunKey, Task]]:
            proving = {"time_limit": execution.reference_time}
            for case in to_prove:
                yield case, Task(case.problem, _PROVER, 0, proving, _hang_time(proving))
            for case, method, seed in to_run:
                options = self._options(case, method)
                task = Task(
                    case.problem, method, seed, options, execution.timeout or _hang_time(options)
                )
                yield RunKey(case.name, method.label, seed), task

        if execution.scheduler is not None:
            return executors.run_on_dask(tasks(), execution.scheduler)
        if (wanted := execution.workers * self._settings.threads) > cores():
            notices.warning(
                "%d threads oversubscribe the %d cores, so timed runs will do less work",
                wanted,
                cores(),
            )
        pairs = {(case.key, method.label): (case, method) for case, method, _ in to_run}.values()
        # Once here, or every worker would compile the same kernels.
        wait_for(
            need
            for case, method in (*pairs, *((case, _PROVER) for case in to_prove))
            for need in method.needs(case.problem)
        )
        return executors.run_locally(tasks(), execution.workers)

    def _options(self, case: Case, method: StudyMethod) -> dict[str, Any]:
        settings = self._settings
        options = {
            "time_limit": settings.seconds_for(case.problem.instance),
            "threads": settings.threads,
        }
        if method.name is None or "iterations" in METHODS[method.name].options:
            options["iterations"] = settings.iterations
        if self._thesis_stops and method.name:
            defaults = METHODS[method.name].options
            for stop in defaults.keys() & {"iterations", "patience"}:
                if options.get(stop) is None:
                    options[stop] = defaults[stop]
        return options | (method.options or {})


def _hang_time(options: dict[str, Any]) -> float:
    return 2 * options["time_limit"] + 30 if options["time_limit"] else _UNTIMED_PATIENCE


def _shipped_outcome(case: Case) -> Outcome:
    reference = shipped()[case.key]
    outcome = judge(case.problem, typed(reference.sequences).sequences(case.problem.instance))
    if outcome.value != reference.value:
        raise SolverError(f"{case.name}: the shipped reference fails the check")
    status = "optimal" if reference.value == reference.lower_bound else "feasible"
    return outcome._replace(status=status, lower_bound=reference.lower_bound)


def require_room(folder: Folder, inputs: Iterable[Folder]) -> None:
    """Refuse a folder whose `runs.csv` is one of the study's own inputs."""
    require_other_than(inputs, Path(folder) / "runs.csv")


def conclude(folder: Folder) -> pd.DataFrame:
    """Write `runs.csv`, and return the runs."""
    runs = read_study(folder)
    write_text(Path(folder) / "runs.csv", as_csv(runs))
    return runs
