"""The settings of `search`, for each kind of problem."""

from dfsp.core.evaluation import makespan
from dfsp.core.problem import Problem
from dfsp.runtime.compiling.records import Record, record
from dfsp.runtime.tuning.plants import Annealing, PlantSearch, Waiting

_NEVER = 1e9
TIE_STRIDE = 32  # long lines have many equal places, which are counted so many at a time


@record
class SearchParameters(Record):
    """The settings of `search`. `scripts/ablation.py` measures what its parts are worth."""

    # Destruction
    most_removed: int = 10  # an iteration removes from 2 to this many jobs
    trade_share: float = 0.1  # of the iterations, begun by a forced trade of two jobs instead
    longest_share: float = 0.3  # under `makespan`: of the iterations, given to the longest factory
    restart_after: float = 30.0  # iterations with no gain, per job, before starting afresh
    trade_noise: float = 1.2  # with idling: blurs the estimates that choose a trade, in spreads

    # Local search
    focus: float = 10.0  # a job k places from the nearer end is tried with chance focus / k
    swap_share: float = 0.4  # of the moves within a line
    block_share: float = 0.15  # of the other moves within a line
    longest_block: int = 5  # in jobs
    exchanges: float = 1.0  # tries between two lines after a sweep, per job of the shorter
    transfer_share: float = 0.3  # of those tries
    tail_share: float = 0.15  # of those tries; the rest are swaps
    swap_reach: float = 3.0  # in a real plant: places by which the jobs of a swap may differ

    # Annealing, where lines are replayed. It has `swap_share` and the blocks above too.
    tries_per_job: int = 4  # in an iteration
    tries_alike: int = 24  # in a row, that share a style
    kicks: int = 6  # moves drawn where lines wait for cheap energy, and have come to rest
    batch_share: float = 0.25  # of the moves, whose blocks are whole runs of one family
    further_share: float = 0.3  # the chance that such a block goes on with the next run
    kin_share: float = 0.6  # of the moves, that look for a job of the same family to go to
    kin_reach: int = 16  # in places
    between_share: float = 0.7  # of the moves, that are between two lines
    replay_share: float = 1.0  # of the moves, that the screen should let through
    neutral_share: float = 0.2  # of those that seem to change nothing, that it does let through
    late_heat: float = 0.3  # the share of a line's late jobs that a move is taken to hold up
    rising_share: float = 0.0  # of the moves, to be made for the worse; at 0 no heat is learnt
    rising_fall: float = 0.02  # what is left of that share as a cycle ends
    heat_step: float = 0.1  # the most by which an iteration changes the heat
    heat_inertia: float = 20.0  # in moves for the worse; fewer than these say little
    most_heat: float = 16.0
    blur_growth: float = 1.1  # by which an iteration widens or narrows the screen
    least_blur: float = 0.01  # as a share of a tick's worth

    # Acceptance
    temperature: float = 0.03  # as a cycle begins, per machine, as a share of the times' spread
    cooling: float = 0.2  # what is left of it as the cycle ends
    cycle_growth: float = 1.5  # each cycle is this many times as long as the last
    last_cycle_share: float = 0.0  # of a known budget, that goes to one last cycle
    cycle_offset: int = 32  # iterations counted as done at the start, so no cycle is very short

    # The penalty on a tick past the deadline, as a multiple of a tick's cost
    late_rise: float = 1.05  # its factor after an iteration that ends late
    late_fall: float = 0.97  # and after one that does not
    least_late_rate: float = 0.05
    most_late_rate: float = 1e4

    # What guides a pair of factories under `makespan`
    pair_rate: float = 0.7  # the weight of each one's makespan
    first_balance: float = 0.2  # the weight of their difference beside that, as a cycle begins
    last_balance: float = 1.0  # and as it ends: at 1, only the longer of the two counts
    squared_balance: float = 0.03  # the weight of the difference squared, over the spread

    # What guides the pair instead, where no-idle lines share the load
    learning_rate: float = 0.0  # of the multipliers, per spread of excess; by default they are off
    stiffness: float = 0.2  # on the square of a line's excess, over the spread, as a cycle begins
    stiffening: float = 2.0  # its factor by the cycle's end
    last_late_rate: float = 0.5  # on each tick of that excess by then; it rises from 0
    clearance: float = 0.2  # that a line aims to leave to the deadline, in spreads

    # Beam search
    shortest_beam_line: int = 2**62  # in jobs; by default it is off
    beam_growth: float = 1.25  # of the width, from turn to turn
    beam_pause: float = 1.5  # iterations between its turns, per line and node of its width

    @staticmethod
    def suiting(problem: Problem) -> "SearchParameters":
        """Return the defaults for a problem's kind of line."""
        instance = problem.instance
        if instance.acts_no_idle:
            parameters = SearchParameters()
            if SharedLoad.wants_multipliers(problem):
                parameters = SearchParameters(
                    learning_rate=SharedLoad.LEARNING_RATE,
                    temperature=SharedLoad.TEMPERATURE,
                    restart_after=SharedLoad.RESTART_AFTER,
                )
            # Beams pay here only where several long lines must be balanced.
            balancing = problem.objective == "makespan" and instance.n_factories > 1
            if balancing and instance.n_jobs >= BeamSearch.SHORTEST_NO_IDLE * instance.n_factories:
                parameters.shortest_beam_line = BeamSearch.SHORTEST_NO_IDLE
            return parameters
        heat = Idling.TEMPERATURE + Idling.TEMPERATURE_PER_CUT * (len(instance.stretches) - 1)
        return SearchParameters(
            most_removed=Idling.MOST_REMOVED,
            trade_share=Idling.TRADE_SHARE,
            restart_after=max(Idling.RESTART_AFTER * instance.n_jobs**2, Idling.SOONEST_RESTART),
            temperature=heat / instance.n_machines,
            first_balance=Idling.FIRST_BALANCE,
            last_balance=Idling.LAST_BALANCE,
            shortest_beam_line=BeamSearch.SHORTEST,
        )

    @staticmethod
    def for_plant(problem: Problem, tick_value: int) -> "SearchParameters":
        instance, dated = problem.instance, problem.terms.lateness is not None
        heat = PlantSearch.DATED_TEMPERATURE if dated else PlantSearch.TEMPERATURE
        return SearchParameters(
            most_removed=PlantSearch.MOST_REMOVED,
            focus=float(instance.n_jobs),
            temperature=heat * tick_value / instance.n_machines,
        )

    @staticmethod
    def for_annealing(
        problem: Problem, tick_value: int, screened: bool = True
    ) -> "SearchParameters":
        instance, free_jobs = problem.instance, max(len(problem.instance.free_jobs), 1)
        heat = 1 + Annealing.HEAT_PER_NO_IDLE * max(sum(instance.no_idle) - 1, 0)
        parameters = SearchParameters(
            swap_share=Annealing.SWAP_SHARE,
            block_share=Annealing.BLOCK_SHARE,
            longest_block=Annealing.LONGEST_BLOCK,
            replay_share=min(Annealing.JOBS_PER_TRY * instance.n_factories / free_jobs, 1.0),
            temperature=Annealing.TEMPERATURE * heat * tick_value / instance.n_machines,
            cooling=Annealing.COOLING,
            last_cycle_share=Annealing.LAST_CYCLE_SHARE,
        )
        if free_jobs > Annealing.RESTARTED_JOBS:
            parameters.restart_after = _NEVER
        if BeamSearch.suits_forwards(problem):
            parameters.shortest_beam_line = BeamSearch.SHORTEST_FORWARD
            parameters.beam_growth = BeamSearch.FORWARD_GROWTH
            # A beam only orders a line. The more lines, the more depends on sharing out the jobs.
            parameters.beam_pause = BeamSearch.FORWARD_PAUSE * instance.n_factories**2
        if not screened:
            parameters.replay_share = 1.0
        if not Annealing.has_families(instance):
            parameters.batch_share = parameters.kin_share = 0.0
        if instance.plant.begun:
            parameters.temperature *= min(max(Annealing.HOT_JOBS / free_jobs, Annealing.COOLEST), 1)
        elif problem.energy and instance.n_machines > 1:
            parameters.temperature *= min(max(Waiting.FEW_JOBS / free_jobs, Waiting.COOLEST), 1)
        elif not problem.energy:
            parameters.rising_share = Annealing.rising_share(free_jobs)
        return parameters

    def for_no_waits(self, problem: Problem) -> "SearchParameters":
        """Return those for the true prices, while everything starts at once."""
        if problem.instance.plant.begun:
            return self
        jobs = len(problem.instance.free_jobs)
        many = jobs > Waiting.MANY_JOBS
        replays = Waiting.AT_ONCE_REPLAYS_OF_MANY if many else Waiting.AT_ONCE_REPLAYS
        return self.replace(
            rising_share=Waiting.AT_ONCE_RISING * Annealing.rising_share(jobs),
            replay_share=self.replay_share * replays,
        )

    def for_lone_machines(self) -> "SearchParameters":
        """Their scores are exact and quick, so no move is screened."""
        return self.replace(
            replay_share=1.0,
            between_share=Waiting.LONE_BETWEEN_SHARE,
            swap_share=Waiting.LONE_SWAP_SHARE,
            temperature=self.temperature * Waiting.LONE_HEAT,
            cooling=Waiting.LONE_COOLING,
        )

    def for_makespan(self, jobs: int, machines: int) -> "SearchParameters":
        """Among few jobs each is a large part of a line, so balance counts more and needs heat."""
        coarseness = min(max(FewJobs.BELOW / jobs, 1), FewJobs.MOST_COARSENESS)
        return self.replace(
            temperature=self.temperature * min(coarseness, max(FewJobs.MACHINES / machines, 1)),
            first_balance=self.first_balance * coarseness,
            last_balance=self.last_balance * (3 + coarseness) / 4,
        )


class SharedLoad:
    """The `SearchParameters` that differ where several no-idle lines must share the load."""

    LEARNING_RATE = 0.025
    TEMPERATURE = 0.025
    RESTART_AFTER = _NEVER

    FEWEST_JOBS = 25  # with fewer, restarts find the optimum
    MOST_FACTORIES = 24  # with more, the multipliers learn too slowly
    TIGHT_DEADLINE = 0.8  # as a share of what one line takes for all the jobs, in their given order

    @classmethod
    def wants_multipliers(cls, problem: Problem) -> bool:
        """Whether the rules force several lines to be long: a makespan, or a tight deadline."""
        instance, jobs = problem.instance, problem.instance.n_jobs
        if jobs < cls.FEWEST_JOBS or not 1 < instance.n_factories <= cls.MOST_FACTORIES:
            return False
        if problem.objective == "makespan":
            return True
        return problem.horizon < cls.TIGHT_DEADLINE * makespan(instance, range(jobs))


class Idling:
    """The `SearchParameters` that differ where machines may idle."""

    MOST_REMOVED = 6
    TRADE_SHARE = 0.75
    RESTART_AFTER = 0.125  # times the jobs squared: only small instances gain by restarts
    SOONEST_RESTART = 30.0
    TEMPERATURE = 0.1  # as a share of the times' spread, however many the machines
    TEMPERATURE_PER_CUT = 0.02  # more for each no-idle machine within the line
    FIRST_BALANCE = 0.3
    LAST_BALANCE = 0.8


class BeamSearch:
    """The beam search for long lines. A deviation is that of the times on a machine."""

    SHORTEST = 24  # jobs in a line that gets it, where machines may idle
    SHORTEST_NO_IDLE = 80  # and where none may
    FIRST_TURN = 4  # in iterations
    MOST_BYTES = 1 << 25  # for the nodes, on each thread

    MARGIN = 0.3  # deviations by which the typical job is longer than the mean one
    SOFTNESS = 1.0  # deviations that it waits where it would arrive just as a machine is free
    WAIT_WEIGHT = 0.7  # of the idle time that it would add, beside idle time that is certain
    FIRST_REACH = 12.0  # deviations below the highest bound from which others count, at the root
    LAST_REACH = 4.0  # and at the leaves
    REACH_JITTER = 1.6  # each beam multiplies or divides the reach by up to this
    WEIGHT_JITTER = 1.2  # and the weight

    # From the front, for flowtime and tardiness.
    SHORTEST_FORWARD = 40
    FORWARD_GROWTH = 1.6
    FORWARD_PAUSE = 0.02
    IDLE_WEIGHT = 0.65  # in the guide, beside the finishes
    IDLE_JITTER = 1.35
    NEAR = 0.003  # a beam that ends within this share of a line's value is worth repeating
    BACKING_OFF = 2  # the factor on the pause after any other

    LOWEST_MEAN = 32  # times are scaled so that their mean lies between these
    HIGHEST_MEAN = 256

    @staticmethod
    def suits_forwards(problem: Problem) -> bool:
        """That beam knows only times, dates, machines that may idle, and jobs of one priority."""
        instance, plant, lateness = problem.instance, problem.instance.plant, problem.terms.lateness
        if lateness is None or lateness.rates.min() < lateness.rates.max() or problem.energy:
            return False
        settled = plant.begun or any(instance.prefixes)
        return not (settled or plant.hours or plant.setups is not None or any(instance.no_idle[1:]))


class FewJobs:
    """How `SearchParameters.for_makespan` adapts to small instances."""

    BELOW = 48  # jobs; the coarseness is this over their number
    MOST_COARSENESS = 3
    MACHINES = 15  # with this many, the temperature is high enough as it is
