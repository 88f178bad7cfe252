"""The settings of `exact`, the bounds and HiGHS."""

from typing import Any, ClassVar


class Proof:
    """The method `exact`."""

    NANOSECONDS_PER_SUBSET = 1000  # to foresee whether the tables can be filled in time
    NANOSECONDS_PER_MACHINE_PAIR = 5  # the same, for each subset
    MAKESPAN_STEP = 0.1  # by which the limit rises, as a share of the bound
    LEAST_BATCH = 100  # of sets that is worth a survey of its own, between two factories
    ALWAYS_EVALUATED = 6  # sets of up to this many jobs are evaluated in the first batch
    SURVEY_STEPS_PER_EVALUATION = 10_000  # so many steps of a survey cost as much as one set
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

    MOST_JOBS = 2000  # the master has two rows for each, and at first two columns
    MOST_MACHINES = 100
    WEIGHT = 64  # what the weights of a pair's front and back add up to
    KEPT = 12  # columns from one search
    CARRIED = 60  # columns that are lengthened, to begin the next depth with
    OPTIMISM = 0.7  # a hasty search expects this share of the least rise that is known
    CLOSE_ENOUGH = 0.001  # a depth ends with its bound within this share of the master's value


class Bottleneck:
    """The linear program on one machine of a real plant."""

    PERIODS = 24  # while the machine is likely to work
    FEWEST_PERIODS = 4
    LATER_PERIODS = 6  # each three times as long as the last
    PRICES_PER_PERIOD = 3  # up to so many changes of the price begin periods of their own
    ENDS_PER_PERIOD = 32  # at which a line's makespan is worked out
    MOST_ROWS = 800  # factories times periods
    MOST_CELLS = 600_000  # the same, times the jobs
    LIKELY_LOAD = 0.9  # of a machine that is tried, as a share of the highest
    MOST_MACHINES = 3
    SAMPLE = 160  # jobs in the program; more take far longer, and gain little
    PARTS = 1024  # of the value's unit, in which charges count
    OVERFLOW = 30  # the charge for a mean job's time, in mean jobs' costs
    CLOSE_ENOUGH = 0.002  # it ends with the bound within this share of the program's value


class Flow:
    """The network for factories of one machine."""

    ARCS_PER_SECOND = 10_000  # of the run, that are worth a try
    MOST_ARCS = 200_000
    PARTS = 2**24  # of the value's unit, in which duals count
    MOST_TRUSTED_COST = 10**6  # of an arc, for HiGHS's optimum to be a proof
    # The program is so degenerate that the simplex method takes up to 80 times as long.
    RELAXED: ClassVar[dict[str, Any]] = {"solver": "ipm", "run_crossover": "off"}
    WHOLE: ClassVar[dict[str, Any]] = {"mip_rel_gap": 0.0}


class Retiming:
    """The cuts that find a line's best starts. A node takes about 70 bytes."""

    # In a coarse cut.
    QUICK_NODES_PER_OPERATION = 48
    FEWEST_QUICK_NODES = 4000
    MOST_QUICK_NODES = 60_000
    LINES_KEPT = 256  # whose starts are remembered
    BAND = 4  # strides either way, in the finer cuts that follow it
    NODES_IN_A_RUN = 1_000_000  # in the exact cut
    NODES_ON_REQUEST = 8_000_000  # the same, for `check --retime`
    NODES_IN_A_PROOF = 4_000_000  # the most that a line could need, which is far more than it does
    MOST_PROVEN_JOBS = 10  # with more, `auto` tries no proof that needs a cut at each node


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
