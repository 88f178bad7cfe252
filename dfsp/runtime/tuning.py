"""Every tuning constant, with its meaning. They change how well a method does, never its truth."""

from typing import Any, ClassVar

from dfsp.core.evaluation import makespan
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.runtime.compiling.records import Record, record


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

    # Acceptance
    temperature: float = 0.03  # as a cycle begins, per machine, as a share of the times' spread
    cooling: float = 0.2  # what is left of it as the cycle ends
    cycle_growth: float = 1.5  # each cycle is this many times as long as the last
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
    sharing: bool = False  # whether threads take up the best schedule of all as a cycle begins

    # Beam search
    shortest_beam_line: int = 2**62  # in jobs; by default it is off
    beam_pause: float = 1.5  # iterations between its turns, per line and node of its width

    @staticmethod
    def suiting(problem: Problem) -> "SearchParameters":
        """Return the defaults for a problem's kind of line."""
        instance = problem.instance
        if instance.acts_no_idle:
            parameters = SearchParameters()
            if SharedLoad.describes(problem):
                parameters = SearchParameters(
                    learning_rate=SharedLoad.LEARNING_RATE,
                    temperature=SharedLoad.TEMPERATURE,
                    restart_after=SharedLoad.RESTART_AFTER,
                    sharing=True,
                )
            # Beams pay here only where several long lines share the load.
            shared = problem.objective == "makespan" and instance.n_factories > 1
            if shared and instance.n_jobs >= BeamSearch.SHORTEST_NO_IDLE * instance.n_factories:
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
    RESTART_AFTER = 1e9  # never

    FEWEST_JOBS = 25  # with fewer, restarts find the optimum
    MOST_FACTORIES = 24  # with more, the multipliers learn too slowly
    TIGHT_DEADLINE = 0.8  # as a share of what one line takes for all the jobs, in their given order

    @classmethod
    def describes(cls, problem: Problem) -> bool:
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
    GROWTH = 1.25  # of the width, from turn to turn
    MOST_BYTES = 1 << 25  # for the nodes, on each thread

    MARGIN = 0.3  # deviations by which the typical job is longer than the mean one
    SOFTNESS = 1.0  # deviations that it waits where it would arrive just as a machine is free
    WAIT_WEIGHT = 0.7  # of the idle time that it would add, beside idle time that is certain
    FIRST_REACH = 12.0  # deviations below the highest bound from which others count, at the root
    LAST_REACH = 4.0  # and at the leaves
    REACH_JITTER = 1.6  # each beam multiplies or divides the reach by up to this
    WEIGHT_JITTER = 1.2  # and the weight

    LOWEST_MEAN = 32  # times are scaled so that their mean lies between these
    HIGHEST_MEAN = 256


class PlantSearch:
    """The search in a real plant. Temperatures are shares of what the times' spread is worth."""

    TEMPERATURE = 0.3
    DATED_TEMPERATURE = 1.2  # where lateness counts
    MOST_REMOVED = 8
    MOST_SCREENING_CELLS = 1 << 23  # jobs times families times machines; each takes 8 bytes


class FewJobs:
    """How `SearchParameters.for_makespan` adapts to small instances."""

    BELOW = 48  # jobs; the coarseness is this over their number
    MOST_COARSENESS = 3
    MACHINES = 15  # with this many, the temperature is high enough as it is


class BriefSearch:
    """A search that is only the first step of another method."""

    PATIENCE = 60  # iterations with no gain, per job
    TINY_PATIENCE = 1  # the same on a tiny problem, which a proof solves sooner than a search
    SHARE = 0.15  # of the time
    MOST_SECONDS = 60
    SECONDS_FOR_A_MODEL = 1  # as the start of `build_model`
    MOST_SECONDS_IF_INFEASIBLE = 1  # it then only looks for the earliest finish


class Auto:
    """How `auto` shares out the time that remains at each step."""

    PROOF_SHARE = 0.7
    LAGRANGIAN_SHARE = 0.15
    MILP_BOUND_SHARE = 0.6
    MOST_BOUND_SECONDS = 600
    # A bound gets more time only while it is rising usefully.
    USEFUL_RISE = 0.02  # as a share of the gap
    DEPTHS_IN_VAIN = 2  # after which the Lagrangian bound stops
    BOUND_PATIENCE = 0.5  # the share of its time that a bound may take between useful rises
    SHARED_LOAD = 0.75  # the load is shared if no factory has this share of the jobs


class Proof:
    """The method `exact`."""

    NANOSECONDS_PER_SUBSET = 1000  # to foresee whether the tables can be filled in time
    NANOSECONDS_PER_MACHINE_PAIR = 5  # the same, for each subset
    MAKESPAN_STEP = 0.1  # by which the limit rises, as a share of the bound
    LEAST_BATCH = 100  # of sets that is worth a survey of its own, between two factories
    ALWAYS_PRICED = 6  # sets of up to this many jobs are priced in the first batch
    SURVEY_STEPS_PER_PRICE = 10_000  # a survey of this many steps costs as much as one price
    MEMO_BYTES = 1 << 20  # for the nodes that the branch and bound has seen: best kept in cache
    MOST_MACHINE_PAIRS = 48  # in a node's bound; beyond it, distant pairs are left out

    # Where lines are short
    FEWEST_SPARSE_JOBS = 13  # with fewer, the tables are filled before HiGHS has loaded
    FEWEST_SPARSE_FACTORIES = 3
    LONGEST_SHORT_LINE = 0.6  # under a deadline, as a share of the jobs
    NANOSECONDS_PER_SHORT_LINE = 10_000  # to foresee whether they can be listed in time
    COST_STEP = 0.002  # the first rise of the limit under `cost`; each is twice the last
    COLUMNS_PER_ROUND = 100  # that enter the relaxation, for each rate
    COVER_MEMO_BITS = 20


class Bounds:
    """The quick bound and the relaxations."""

    MOST_QUICK_CELLS = 3_000_000  # jobs times machine pairs; beyond it, distant pairs are left out
    CELLS_PER_SORTED_CELL = 8  # how much more a cell costs that Johnson's rule must sort
    COEFFICIENTS_PER_SECOND = 120_000  # what Pyomo and HiGHS get through, roughly
    MOST_COEFFICIENTS = 3_000_000
    MOST_JOHNSON_COEFFICIENTS = 30_000
    DEEPEST = 8  # positions modelled at each end of a line


class Lagrangian:
    """The bound on the first and last jobs of no-idle lines."""

    MOST_CELLS = 200_000  # jobs times machines
    WEIGHT = 64  # what the weights of a pair's front and back add up to
    KEPT = 12  # columns from one search
    CARRIED = 60  # columns that are lengthened, to begin the next depth with
    OPTIMISM = 0.7  # a hasty search expects this share of the least rise that is known
    CLOSE_ENOUGH = 0.001  # a depth ends with its bound within this share of the master's value


class Highs:
    """Its options for the method `milp`, whose models are small and hard."""

    # Nodes are cheap here, so strong branching, restarts and most cuts cost more than they save.
    FOR_PROOFS: ClassVar[dict[str, Any]] = {
        "mip_pscost_minreliable": 0,
        "mip_allow_restart": False,
        "mip_allow_cut_separation_at_nodes": False,
        "mip_pool_soft_limit": 1,
    }
    # With a good schedule in hand, its own heuristics add little.
    FROM_A_START: ClassVar[dict[str, Any]] = {
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_root_reduced_cost": False,
    }


class Tradeoff:
    """The search for a front."""

    SAMPLES = 14  # deadlines tried between the two extremes, unless there is time for more
    MOST_SAMPLES = 60
    SAMPLING_SHARE = 0.3  # of the time, where a proof can follow
    PATIENCE = 800  # iterations with no gain, per job
    PATIENCE_BEFORE_PROOF = 40


class Interpreting:
    """What is small enough to be solved without waiting for a compiler."""

    TINY_JOBS = 8  # for every method
    TINY_OPERATIONS = 160  # jobs times machines
    SECONDS_PER_POSITION = 1e-5  # to price an insertion, roughly
    RULE_SECONDS = 0.2  # a constructive rule is interpreted if it should take less
    STAND_IN_SECONDS = 2.0  # the same, for the schedule that stands in while kernels compile
    ALLOWANCE = 0.5  # seconds of interpreting, after which a process fetches machine code anyway


def is_tiny(instance: Instance) -> bool:
    few_jobs = instance.n_jobs <= Interpreting.TINY_JOBS
    return few_jobs and instance.ticks.size <= Interpreting.TINY_OPERATIONS
