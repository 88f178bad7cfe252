"""The planner's work: its history, and the instances and results that its records stand for."""

import threading
from functools import lru_cache
from typing import Any

from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.result import Result
from dfsp.page import snapshots
from dfsp.page.edits import Edited, edited
from dfsp.page.given import Edit, Key, OfReading
from dfsp.page.moves import Proposal
from dfsp.page.reading import Reading, read_files
from dfsp.page.records import Desk, Inputs, Plan
from dfsp.page.solver import Solver
from dfsp.page.store import Store, other_work

MOST_STEPS = 100  # that can be undone
_MOST_CACHED = 8


class Workspace:
    """Whoever uses it holds its `lock`, but for `stop`."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.lock = threading.RLock()
        self.solver: Solver | None = None
        self.failure: str | None = None  # of the last run
        self.other_work = other_work(store)
        # Whole plans that were described to the planner in place of the present one.
        self.proposals: dict[object, Proposal] = {}
        self._reading = lru_cache(2 * _MOST_CACHED)(self._read)
        self.edited = lru_cache(_MOST_CACHED)(self._edited)
        self._results: dict[tuple[str, str], Result] = {}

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
        """Return a kept plan."""
        plan = dict(self.desk.kept).get(name)
        if plan is None:
            raise InputError(f"no plan is kept as {name!r:.60}")
        return plan

    def reading(self, inputs: Inputs) -> Reading:
        """Return what the files are read as, before any rush order, breakdown or pin."""
        return self._reading(inputs.only(OfReading))

    def instance(self, inputs: Inputs) -> Instance:
        """Return the plant with all that fits it."""
        return self.edited(inputs).instance

    def misfits(self, inputs: Inputs) -> dict[Key, str]:
        """Say why some of what the planner gave has no effect."""
        reading = self.reading(inputs)
        return reading.misfits | (self.edited(inputs).misfits if reading.instance else {})

    def _read(self, inputs: Inputs) -> Reading:
        return read_files(inputs, self.store.content)

    def _edited(self, inputs: Inputs) -> Edited:
        reading = self.reading(inputs)
        if reading.instance is None:
            raise InputError(reading.refusal or "answer the questions under Workbook first")
        edits = [thing for thing in inputs.given if isinstance(thing, Edit)]
        return edited(reading.instance, edits)

    def result(self, plan: Plan) -> Result:
        """Return a plan's result. One that comes from the store goes through the checker again."""
        key = plan.instance, plan.result
        if key not in self._results:
            self._remember(key, snapshots.restored(*map(self.store.content, key)))
        return self._results[key]

    def add_result(self, result: Result) -> tuple[str, str]:
        """Store a result, and return the digests of its instance and of itself."""
        instance = self.store.add(snapshots.of_instance(result.instance))
        key = instance, self.store.add(snapshots.of_result(result))
        self._remember(key, result)
        return key

    def with_result(self, plan: Plan, result: Result, **changes: Any) -> Plan:
        """Return a plan with another result."""
        instance, digest = self.add_result(result)
        return replace(plan, instance=instance, result=digest, **changes)

    def _remember(self, key: tuple[str, str], result: Result) -> None:
        self._results.pop(key, None)
        self._results = dict([*self._results.items(), (key, result)][-_MOST_CACHED:])

    def take_step(self, step: str, **changes: Any) -> None:
        """Change the desk. What changes nothing, such as a second click, is no step."""
        desk = replace(self.desk, **changes)
        if desk != self.desk:
            past = (*self.store.history.past, self.desk)[-MOST_STEPS:]
            self._go_to(past, replace(desk, step=step), ())

    def undo(self) -> str | None:
        """Take the last step back, and say which that was."""
        history = self.store.history
        if not history.past:
            return None
        self._go_to(history.past[:-1], history.past[-1], (*history.undone, self.desk))
        return f"Undone: {history.present.step}"

    def redo(self) -> str | None:
        """Take an undone step again, and say which that was."""
        history = self.store.history
        if not history.undone:
            return None
        self._go_to((*history.past, self.desk), history.undone[-1], history.undone[:-1])
        return f"Redone: {self.desk.step}"

    def _go_to(self, past: tuple[Desk, ...], present: Desk, undone: tuple[Desk, ...]) -> None:
        self.store.save(replace(self.store.history, past=past, present=present, undone=undone))
        self.failure = None
        self.proposals = {}

    def on_the_floor(self, plan: Plan) -> Plan | None:
        """Return the other plan whose lists were last opened, or else the one before this."""
        others = [other for other in self.store.history.listed if other.result != plan.result]
        return others[-1] if others else plan.before

    def note_listed(self, plan: Plan) -> None:
        """Remember that a plan's lists were opened, and so may be on the floor."""
        history = self.store.history
        others = [other for other in history.listed if other.result != plan.result]
        self.store.save(replace(history, listed=(*others[-1:], replace(plan, before=None))))

    def switch_to(self, store: Store) -> None:
        """Go on with other work, and leave this to be offered in its turn."""
        self.store.close()
        self.store = store
        self.other_work = other_work(store)
        self.failure = None
        self.proposals = {}

    def stop(self) -> None:
        """End a run, which then saves its best plan so far."""
        solver = self.solver
        if solver:
            solver.stop()

    def close(self) -> None:
        """End a run, and let go of the store."""
        self.stop()
        with self.lock:
            self.store.close()
