"""How time is shared out among the steps of a run, and what is not worth compiling."""

from dfsp.core.instance import Instance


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
    BOTTLENECK_SHARE = 0.2
    MILP_BOUND_SHARE = 0.6
    MOST_BOUND_SECONDS = 600
    # A bound gets more time only while it is rising usefully.
    USEFUL_RISE = 0.02  # as a share of the gap
    DEPTHS_IN_VAIN = 2  # after which the Lagrangian bound stops
    BOUND_PATIENCE = 0.5  # the share of its time that a bound may take between useful rises
    DOMINANT_SHARE = 0.75  # of the jobs, in one line; with less, the Lagrangian bound is preferred
    NARROW_GAP = 0.015  # the MILP bound is then tried all the same
    PROMISING_GAP = 0.1  # of the start: a brief search may make it narrow


class Tradeoff:
    """The search for a front."""

    SAMPLES = 14  # deadlines tried between the two extremes, unless there is time for more
    MOST_SAMPLES = 60
    SAMPLING_SHARE = 0.3  # of the time, where a proof can follow
    PATIENCE = 800  # iterations with no gain, per job
    PATIENCE_BEFORE_PROOF = 40


class Goals:
    """How goals in order share the time, and the small steps among plans that tie in some."""

    SHARE = 0.8  # of the time that remains, for a goal that is not the last
    LAST_STEPS_SHARE = 0.1  # of a goal's time, after the search with no job later
    TIE_SHARE = 0.1  # of the time and of the iterations is kept for breaking ties
    TIE_SECONDS = 2.0  # that may take these if they are more, and the goals have left them
    PATIENCE = 100  # iterations with no gain, per job
    MOST_REMOVED = 2  # jobs, in an iteration
    SWAPS_PER_JOB = 8


class Replanning:
    """A replan should answer at once, unless a proof is within reach."""

    SECONDS = 0.6
    FEW_JOBS = 12  # that are free to move
    SECONDS_FOR_FEW = 10.0
    STEADYING_SHARE = 0.2  # of the time, for taking back changes
    FEEDING_SHARE = 0.25  # at most, for an order that keeps the running machines fed
    FEEDING_PATIENCE = 10  # iterations with no gain, per job that is free


class Lookup:
    """The tables that find a tick's closed period. Small buckets seldom hold two."""

    BUCKETS_PER_PERIOD = 64
    MOST_CELLS = 1 << 20


class Interpreting:
    """What is small enough to be solved without waiting for a compiler."""

    TINY_JOBS = 8  # for every method
    TINY_OPERATIONS = 160  # jobs times machines
    SECONDS_PER_POSITION = 1e-5  # to score an insertion, roughly
    RULE_SECONDS = 0.2  # a constructive rule is interpreted if it should take less
    STAND_IN_SECONDS = 2.0  # the same, for the schedule that stands in while kernels compile
    ALLOWANCE = 0.5  # seconds of interpreting, after which a process fetches machine code anyway


def is_tiny(instance: Instance) -> bool:
    few_jobs = instance.n_jobs <= Interpreting.TINY_JOBS
    return few_jobs and instance.ticks.size <= Interpreting.TINY_OPERATIONS
