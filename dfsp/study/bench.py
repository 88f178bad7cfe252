"""Running a study: instances x methods x seeds, less what is stored already."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from dfsp.core.errors import InputError, SolverError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, whole
from dfsp.instances.references import shipped
from dfsp.io.atomic import write_text
from dfsp.io.draft import Hints
from dfsp.io.results.schedules import typed
from dfsp.solving.methods import METHODS
from dfsp.solving.options import seconds
from dfsp.solving.warm_up import warm_up
from dfsp.study import entrants, executors, imports, store, suites
from dfsp.study.entrants import Entrant, Function
from dfsp.study.frame import as_csv, read_study
from dfsp.study.settings import Settings
from dfsp.study.store import RunKey, Store
from dfsp.study.suites import Case, Source
from dfsp.study.tasks import FAILURES, Outcome, Task, judge

DEFAULT_METHODS = "r1,r2,neh1,neh2,neh"

Folder = str | os.PathLike[str]

_PROVER = entrants.parse(["auto"])[0]
_UNTIMED_PATIENCE = 3600


def bench(
    instances: Source | Iterable[Source] = (),
    methods: str | Function | Iterable[str | Function] = DEFAULT_METHODS,
    *,
    suite: Folder | None = None,
    schedules: Sequence[Folder] = (),
    seeds: int = 1,
    out: Folder | None = None,
    objective: str = "cost",
    min_jobs: int = 1,
    deadline: Number | None = None,
    time_limit: float | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    reference_time: float = 10,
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
    settings = Settings(objective, min_jobs, deadline, time_limit, time_factor, iterations, threads)
    sources = (
        [instances] if isinstance(instances, str | os.PathLike | Instance) else list(instances)
    )
    field = entrants.parse([methods] if isinstance(methods, str) or callable(methods) else methods)
    files = [schedules] if isinstance(schedules, str | os.PathLike) else schedules
    study = Study(suites.gather(sources, suite, settings, Hints()), field, seeds, settings, files)
    with tempfile.TemporaryDirectory() as scratch:
        study.run(out or scratch, Means(workers, scheduler, reference_time, timeout, retry))
        return conclude(out or scratch)


@dataclass(frozen=True)
class Means:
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
    def __init__(
        self,
        cases: list[Case],
        field: list[Entrant],
        seeds: int,
        settings: Settings,
        schedules: Sequence[Folder],
    ) -> None:
        self._cases, self._field, self._settings = cases, field, settings
        self._seeds = whole(seeds, "the number of seeds", 1)
        self._imported = [run for file in schedules for run in imports.read_runs(file, cases)]
        self._methods = {entrant.label: entrant.definition for entrant in field}
        for key, _ in self._imported:
            if self._methods.setdefault(key.method, "imported") != "imported":
                raise InputError(f"the imported method {key.method!r} needs a name of its own")
        if not self._methods:
            raise InputError("there are no methods to run")

    def default_folder(self) -> str:
        """Name a folder that the same command, and no other, will come back to."""
        cases = [(case.name, case.key) for case in self._cases]
        digest = hashlib.sha256(repr((cases, self._methods, self._seeds, self._settings)).encode())
        return f"study-{digest.hexdigest()[:8]}"

    def run(
        self, folder: Folder, means: Means, advance: Callable[[int, int], None] | None = None
    ) -> None:
        with store.opened(folder, writing=True) as kept:
            kept.admit(self._settings, self._cases, self._methods)
            kept.add_imported(self._imported)
            to_prove, to_run = self._without_reference(kept, means), self._missing(kept, means)
            if not (to_prove or to_run):
                return
            outcomes = self._execute(to_prove, to_run, means)
            with closing(outcomes):
                for done, (tag, outcome) in enumerate(outcomes, 1):
                    if isinstance(tag, RunKey):
                        kept.add_runs([(tag, outcome)])
                    elif outcome.status in FAILURES:
                        notices.warning("%s: no reference: %s", tag.name, outcome.error)
                    else:
                        kept.add_references([(tag.key, outcome)])
                    if advance:
                        advance(done, len(to_prove) + len(to_run))

    def _without_reference(self, kept: Store, means: Means) -> list[Case]:
        """Store the references that we ship, and return the cases that still need one."""
        known = kept.referenced()
        lacking = {case.key: case for case in self._cases if case.key not in known}
        ours = [(key, _shipped_outcome(lacking.pop(key))) for key in lacking.keys() & shipped()]
        kept.add_references(ours)
        return list(lacking.values()) if means.reference_time else []

    def _missing(self, kept: Store, means: Means) -> list[tuple[Case, Entrant, int]]:
        done = kept.finished(with_failures=not means.retry)
        return [
            (case, entrant, seed)
            for case in self._cases
            for entrant in self._field
            for seed in range(self._seeds if entrant.seeded else 1)
            if (case.name, entrant.label, seed) not in done
        ]

    def _execute(
        self, to_prove: list[Case], to_run: list[tuple[Case, Entrant, int]], means: Means
    ) -> executors.Outcomes[Case | RunKey]:
        def tasks() -> Iterator[tuple[Case | RunKey, Task]]:
            proving = {"time_limit": means.reference_time}
            for case in to_prove:
                yield case, Task(case.problem, _PROVER, 0, proving, _hang_time(proving))
            for case, entrant, seed in to_run:
                options = self._options(case, entrant)
                task = Task(
                    case.problem, entrant, seed, options, means.timeout or _hang_time(options)
                )
                yield RunKey(case.name, entrant.label, seed), task

        if means.scheduler is not None:
            return executors.run_on_dask(tasks(), means.scheduler)
        if (wanted := means.workers * self._settings.threads) > executors.cores():
            notices.warning(
                "%d threads oversubscribe the %d cores, so timed runs will do less work",
                wanted,
                executors.cores(),
            )
        methods = {entrant.method for _, entrant, _ in to_run} | {"auto" if to_prove else None}
        for method in filter(None, methods):
            warm_up(method)  # once here, or every worker would compile the same kernels
        return executors.run_locally(tasks(), means.workers)

    def _options(self, case: Case, entrant: Entrant) -> dict[str, Any]:
        settings = self._settings
        options = {
            "time_limit": settings.seconds_for(case.problem.instance),
            "threads": settings.threads,
        }
        if entrant.method is None or "iterations" in METHODS[entrant.method].options:
            options["iterations"] = settings.iterations
        return options | (entrant.options or {})


def _hang_time(options: dict[str, Any]) -> float:
    return 2 * options["time_limit"] + 30 if options["time_limit"] else _UNTIMED_PATIENCE


def _shipped_outcome(case: Case) -> Outcome:
    reference = shipped()[case.key]
    outcome = judge(case.problem, typed(reference.sequences).sequences(case.problem.instance))
    if outcome.value != reference.value:
        raise SolverError(f"{case.name}: the shipped reference fails the check")
    status = "optimal" if reference.value == reference.lower_bound else "feasible"
    return outcome._replace(status=status, lower_bound=reference.lower_bound)


def conclude(folder: Folder) -> pd.DataFrame:
    """Write `runs.csv`, and return the runs."""
    runs = read_study(folder)
    write_text(Path(folder) / "runs.csv", as_csv(runs))
    return runs
