"""Getting a run its kernels: small problems never wait, and large ones have a stand-in."""

from collections.abc import Iterable

from dfsp.core.collected_notices import PASSING
from dfsp.core.eligibility import dealt_in_turn
from dfsp.core.errors import notices
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule
from dfsp.heuristics import probe
from dfsp.heuristics.constructive import RULES, sorted_jobs
from dfsp.runtime.compiling.building import Build
from dfsp.runtime.compiling.kernels import Interpreter, Need
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Interpreting, is_tiny
from dfsp.solving import procedures
from dfsp.solving.methods import METHODS, Method, start_of
from dfsp.solving.procedures import Settings


class Preparation:
    def __init__(self, run: Run, method: Method, settings: Settings) -> None:
        self._run, self._method, self._settings = run, method, settings
        self._build: Build | None = None
        self.cut_short = False

    def begin(self) -> None:
        """Return once the run can go ahead, or has been interrupted."""
        run = self._run
        with run.clock.paused():
            if self._is_small():
                self.mind_the_interpreter()
                return
            build = self._fetch()
            if waiting := build.remaining > 0:
                _announce()
                self._make_stand_in()
            build.wait(lambda: run.interrupted)
            with run.lock:
                self.cut_short = run.interrupted and waiting
                if not self.cut_short:
                    run.stand_in = None  # so that no result depends on what was cached

    def mind_the_interpreter(self) -> None:
        """If small problems add up, fetch machine code meanwhile. It gives the same results."""
        if Interpreter.seconds > Interpreting.ALLOWANCE and self._is_small():
            self._fetch()

    def _fetch(self) -> Build:
        if self._build is None:
            self._build = Build(self._method.needs(self._run.problem, self._settings))
        return self._build

    def _is_small(self) -> bool:
        problem, name = self._run.problem, self._method.name
        if problem.energy:  # even a few jobs can make a large cut
            return False
        if is_tiny(problem.instance):
            return True
        # On a short time limit, a slow rule would be cut short.
        affordable = min(Interpreting.RULE_SECONDS, self._run.time_limit / 10)
        only_a_rule = name in RULES or (name == "milp" and self._start_is_a_rule())
        return only_a_rule and _seconds_to_build(problem) <= affordable

    def _start_is_a_rule(self) -> bool:
        start = start_of(self._settings)
        return isinstance(start, str) and start in RULES

    def _make_stand_in(self) -> None:
        """Deal the jobs out in turn, and then build a better schedule if that is quick."""
        run, settings, start = self._run, self._settings, start_of(self._settings)
        problem = run.problem
        stand_in = Run(problem, Interpreting.STAND_IN_SECONDS, run.seed, 1)
        jobs = sorted_jobs(problem.instance, settings["order"])
        if dealt := dealt_in_turn(problem, jobs):
            stand_in.offer(dealt)
        if isinstance(start, Schedule):
            stand_in.offer(start.sequences)
        run.stand_in = stand_in
        if _seconds_to_build(problem) <= Interpreting.STAND_IN_SECONDS:
            own_rule = self._method.name if self._method.name in RULES else "neh"
            procedures.build(start if self._start_is_a_rule() else own_rule, stand_in, settings)


def _seconds_to_build(problem: Problem) -> float:
    """Foresee how long an interpreted constructive rule takes."""
    jobs, factories = problem.instance.n_jobs, problem.instance.n_factories
    positions = jobs * (jobs / 2 + 2 * factories)
    if problem.features:  # each machine is a step of its own, and lateness replays the line
        replayed = 1 + jobs / factories / 4 if problem.terms.lateness or problem.on_time else 1
        positions *= problem.instance.n_machines * replayed
    return positions * Interpreting.SECONDS_PER_POSITION


def _announce() -> None:
    message = "compiling for this machine, which takes a few seconds; later runs skip it"
    notices.warning(message, extra=PASSING)


def wait_for(needs: Iterable[Need]) -> Build:
    """Have machine code ready however small the problem is, as timed comparisons need."""
    build = Build(needs)
    if build.remaining:
        _announce()
    build.wait()
    return build


def all_needs() -> list[Need]:
    needs = [need for method in METHODS.values() for need in method.needs(None, method.defaults)]
    return needs + probe.needs(None)
