"""The settings of `search` and `neh` in a real plant."""

import math

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.problem import Problem


class PlantSearch:
    """The search in a real plant. Temperatures are shares of what the times' spread is worth."""

    TEMPERATURE = 0.3
    MOST_REMOVED = 8
    MOST_SCREENING_CELLS = 1 << 23  # jobs times families times machines; each takes 8 bytes
    DATED_TEMPERATURE = 1.2  # where lateness counts
    MOST_DATED_JOBS = 150
    LONG_LINE = 40  # in jobs
    BATCHED_LINE = 50
    BATCHED_NO_IDLE_LINE = 25

    @classmethod
    def beats_annealing(cls, problem: Problem) -> bool:
        """Where lateness counts, trying every place pays only on short lines with no setups."""
        instance, jobs = problem.instance, problem.instance.n_jobs
        short = jobs <= cls.MOST_DATED_JOBS and jobs < cls.LONG_LINE * len(problem.rates)
        return short and instance.plant.setups is None and not all(instance.no_idle)

    @classmethod
    def has_long_batches(cls, problem: Problem) -> bool:
        """Then annealing wins with no lateness too, since it moves whole runs of a family."""
        instance = problem.instance
        line = cls.BATCHED_NO_IDLE_LINE if all(instance.no_idle) else cls.BATCHED_LINE
        return Annealing.has_families(instance) and instance.n_jobs >= line * instance.n_factories


class Annealing:
    """The search on lines that are replayed."""

    TEMPERATURE = 0.3  # as a share of what the times' spread is worth
    HEAT_PER_NO_IDLE = 0.2  # after the first, since a move can shift the start of each
    COOLING = 0.1
    LAST_CYCLE_SHARE = 0.9
    RESTARTED_JOBS = 20  # with more, a restart would only spoil a cycle
    SWAP_SHARE = 0.5
    BLOCK_SHARE = 0.35
    LONGEST_BLOCK = 8
    JOBS_PER_TRY = 7  # so that replays of whole lines come to this many jobs for each move tried
    MOST_UNSCREENED = 6000  # operations; with more, even a poor estimate pays
    BOTTLENECK_POWER = 8  # of a machine's load, to give its weight in an estimate
    # A replan is cooler, so that it mends the plan and does not melt it.
    HOT_JOBS = 10  # up to so many free jobs get the whole temperature, and more get less
    COOLEST = 0.1
    START_OPERATIONS = 10**8  # about the most that a constructive rule replays in all

    @staticmethod
    def has_families(instance: Instance) -> bool:
        return instance.family_names is not None and instance.plant.setups is not None

    @classmethod
    def misleads_estimates(cls, instance: Instance) -> bool:
        """A no-idle machine after a busier one starts late, by an amount that any move changes."""
        if instance.ticks.size > cls.MOST_UNSCREENED:
            return False
        tables = instance.plant.factory_ticks
        loads = (instance.ticks if tables is None else tables.mean(axis=0)).sum(axis=0)
        return bool(((loads < np.maximum.accumulate(loads)) & instance.no_idle).any())

    @staticmethod
    def rising_share(jobs: int) -> float:
        """Return the share of moves for the worse as a cycle begins. Many jobs have little time."""
        return 0.022 * math.pow(min(100 / jobs, 1), 0.7)


class Dispatching:
    """The first schedule of a large plant."""

    MOST_STEPS = 5 * 10**7  # that `neh` may take; each is one machine of one place
    JOBS_PER_STEP = 2  # of a replay
    GROWTH = 3  # of the stretches that are sorted by family
    CROWDING = 0.03  # as a share of a tick's worth


class Waiting:
    """The search where energy is priced by the hour."""

    TICK_SHARE = 0.1  # of a tick's mean surcharge, that counts towards what a tick is worth
    HOLDS_PER_JOB = 3  # the most that a machine has room for, per job of a mean line
    TURN = 100  # iterations between two retimings, per factory
    GROWTH = 2  # in a stage with no waits, the next comes after this many times all so far
    LAST_SHARE = 0.08  # of the time, that is kept for the best starts of the result

    # Lines of one machine, with a table of every tick.
    LONE_TICKS = 4000
    LONE_CELLS = 1 << 23  # each takes 16 bytes
    LONE_HEAT = 0.08
    LONE_COOLING = 0.25
    LONE_BETWEEN_SHARE = 0.8
    LONE_SWAP_SHARE = 0.6

    # The more jobs, the more of the work is done with no waits, and the cooler is the rest.
    FEW_JOBS = 30
    HALF_JOBS = 50  # get half of the next two shares
    MOST_AT_MEAN_PRICE = 0.85
    MOST_AT_ONCE = 0.85  # of what is then left, at the true prices
    AT_ONCE_RISING = 0.06  # of the usual share of moves for the worse, so that the plan stays
    # Times the usual share of the moves. Estimates know no hours, but long replays are dear.
    AT_ONCE_REPLAYS = 2.0
    AT_ONCE_REPLAYS_OF_MANY = 0.4
    MANY_JOBS = 250
    PATIENCE_PER_JOB = 100  # of those two stages, where the search has no limit at all
    COOLEST = 0.1

    @classmethod
    def pause(cls, jobs: int, factories: int) -> int:
        """Return the iterations between two turns. Among few jobs, retiming is the real search."""
        return factories * min(cls.TURN, 1 + cls.TURN * jobs**2 // cls.FEW_JOBS**2)
