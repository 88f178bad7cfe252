"""The planner's work: its history, and the instances and results that its records stand for."""

import threading
from functools import lru_cache
from typing import Any

from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.problem import Sequences
from dfsp.core.result import Result
from dfsp.io.results import documents
from dfsp.page.edits import edited
from dfsp.page.goals import Pursuit
from dfsp.page.moves import Timed, timed
from dfsp.page.reading import Reading, read_source
from dfsp.page.records import Desk, Goal, History, Inputs, Plan, Replanning, Source
from dfsp.page.scratch import scratch_file
from dfsp.page.solver import Outcome, Solver
from dfsp.page.store import Store
from dfsp.page.views.words import why_no_plan
from dfsp.solving.stored import read_result

MOST_STEPS = 100  # that can be undone
_MOST_CACHED = 8


class Workspace:
    """Whoever uses it holds its `lock`, but for `stop`."""

    def __init__(self, store: Store) -> None:
        self.store, self.lock = store, threading.RLock()
        self.solver: Solver | None = None
        self.failure: str | None = None  # of the last run
        self.reading = lru_cache(_MOST_CACHED)(self._reading)
        self.instance = lru_cache(_MOST_CACHED)(self._instance)
        self.timed = lru_cache(_MOST_CACHED)(self._timed)  # a drop asks again what its drag did
        self._results: dict[tuple[Inputs, str], Result] = {}

    @property
    def desk(self) -> Desk:
        return self.store.history.present

    @property
    def inputs(self) -> Inputs:
        if self.desk.inputs is None:
            raise InputError("load a workbook first")
        return self.desk.inputs

    @property
    def plan(self) -> Plan:
        if self.desk.plan is None:
            raise InputError("make a plan first")
        return self.desk.plan

    def kept(self, name: str) -> Plan:
        if (plan := dict(self.desk.kept).get(name)) is None:
            raise InputError(f"no plan is kept as {name!r:.60}")
        return plan

    def _reading(self, source: Source) -> Reading:
        return read_source(source, self.store.content)

    def _instance(self, inputs: Inputs) -> Instance:
        reading = self.reading(inputs.source)
        if reading.instance is None:
            raise InputError(reading.refusal)
        return edited(reading.instance, inputs.edits)

    def _timed(self, plan: Plan, lines: Sequences, *, at_once: bool) -> Timed:
        return timed(self.result(plan), lines, at_once=at_once)

    def result(self, plan: Plan) -> Result:
        """One that comes from the store goes through the checker again."""
        if (key := (plan.inputs, plan.result)) not in self._results:
            instance = self.instance(plan.inputs)
            with scratch_file("the saved plan") as path:
                path.write_bytes(self.store.content(plan.result))
                self._remember(key, read_result(path, instance))
        return self._results[key]

    def add_result(self, inputs: Inputs, result: Result) -> str:
        digest = self.store.add(documents.to_json(documents.as_document(result)).encode())
        self._remember((inputs, digest), result)
        return digest

    def _remember(self, key: tuple[Inputs, str], result: Result) -> None:
        self._results = dict([*self._results.items(), (key, result)][-_MOST_CACHED:])

    def take_step(self, step: str, **changes: Any) -> None:
        past = (*self.store.history.past, self.desk)[-MOST_STEPS:]
        self._go_to(History(past, replace(self.desk, step=step, **changes)))

    def undo(self) -> None:
        if past := self.store.history.past:
            self._go_to(History(past[:-1], past[-1], (*self.store.history.undone, self.desk)))

    def redo(self) -> None:
        if undone := self.store.history.undone:
            self._go_to(History((*self.store.history.past, self.desk), undone[-1], undone[:-1]))

    def _go_to(self, history: History) -> None:
        self.store.save(history)
        self.failure = None

    def solve(self, goal: Goal, earlier: Plan | None, replanning: Replanning | None) -> None:
        inputs, start = self.inputs, self.result(earlier) if earlier else None
        pursuit = Pursuit(self.instance(inputs), goal, start, replanning)

        def finish(outcome: Outcome) -> None:
            with self.lock:
                result, self.solver = outcome.result, None
                if result is None or result.schedule is None:
                    self.failure = why_no_plan(result) if result else outcome.failure
                    return
                try:
                    digests = self.add_result(inputs, result), earlier.result if earlier else None
                    notes = tuple(outcome.notes)
                    plan = Plan(inputs, digests[0], goal, replanning, digests[1], notes=notes)
                    self.take_step("Replan" if replanning else "Solve", plan=plan)
                except InputError as error:
                    self.failure = str(error)

        self.solver, self.failure = Solver(pursuit, finish), None

    def stop(self) -> None:
        if solver := self.solver:
            solver.stop()
