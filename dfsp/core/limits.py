"""Limits on an instance, all well above real use."""

from dfsp.core.errors import InputError

MAX_JOBS = 100_000
MAX_MACHINES = 1_000
MAX_FACTORIES = 1_000
MAX_OPERATIONS = 5_000_000
MAX_DECIMALS = 9
MAX_NUMBER = 10**15
# The sum of all times, times the sum of all weights, both scaled to whole numbers. It bounds
# every objective value, and leaves room to add a few of them in 64 bits.
MAX_SCALED_VALUE = 2**60
# With the features of a real plant, the search adds penalties to a value, so it needs more room.
MAX_PLANT_VALUE = 2**52
MAX_PRICED_VALUE = 2**58  # prices by the hour need finer units, and leave the penalties less room
MAX_SETUPS = 10_000_000
MAX_CLOSED_PERIODS = 3_000_000  # of all machines' shifts, over the longest that a line might take
MAX_PRICE = 10**6  # of a kWh in a tariff; with its decimals, a float then holds it exactly
MAX_TARIFF_ROWS = 2_500  # of weekly periods
MAX_PARTS_OF_DAY = 288
MAX_TARIFF_YEARS = 200  # for which weekly periods are worked out
MAX_PRICE_STEPS = 3_000_000  # the same, in parts of days


def require_setups(count: int) -> None:
    if count > MAX_SETUPS:
        raise InputError(
            f"there are {count:,} setup times, and the limit is {MAX_SETUPS:,}; give them by family"
        )


def require_size(jobs: int, machines: int, tables: int = 1) -> None:
    for what, count, most in (
        ("jobs", jobs, MAX_JOBS),
        ("machines", machines, MAX_MACHINES),
        ("operations (jobs times machines)", tables * jobs * machines, MAX_OPERATIONS),
    ):
        if count < 1:
            raise InputError(f"there are no {what}")
        if count > most:
            raise InputError(f"there are {count:,} {what}, and the limit is {most:,}")
