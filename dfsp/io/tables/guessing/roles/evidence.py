"""What the numbers alone show, in any language, and how likely it is to be a coincidence.

Each test returns the chance that ordinary times would pass it by luck: 1 where they fail it.
"""

import math
from collections.abc import Sequence
from itertools import accumulate

Numbers = Sequence[float]

CERTAIN = 1e-5
"""Below this chance the numbers decide alone."""
LIKELY = 1e-4
"""Below this chance they decide for a row or column whose label might mean anything."""


def mean(values: Numbers) -> float:
    """The mean of the times that are not zero, since a zero is a stage that is skipped."""
    return sum(values) / max(sum(map(bool, values)), 1)


def _agree(shown: float, computed: float, slack: float = 0) -> bool:
    # A total may be the only number large enough to have its thousands marked, as in 1.200.
    slack += 1e-6 * computed
    return abs(shown - computed) <= slack or (shown < 1000 and abs(1000 * shown - computed) < 1e-3)


def _step(values: Numbers) -> float:
    """The step in which the values go, such as 5 or 0.25. The coarser, the easier a coincidence."""
    return math.gcd(*(round(value * 3600) for value in values[:200])) / 3600 or 1


def is_near(total: float, computed: float, count: int) -> bool:
    """A quick test, which every sum of `count` rounded values passes."""
    return _agree(total, computed, 0.011 * count)


def may_be_sum(total: float, parts: Numbers) -> bool:
    return is_near(total, sum(parts), len(parts))


def chance_of_sums(totals: Numbers, parts: Sequence[Numbers]) -> float:
    """Test whether each of the totals is the sum of its parts, rounded as they are."""
    if not any(totals) or not may_be_sum(totals[0], parts[0]):
        return 1
    step, chance = _step([value for some in parts[:50] for value in some[:50]]), 0.999
    for total, some in zip(totals, parts, strict=True):
        if not _agree(total, sum(some), 0.0051 * len(some) if 0.01 <= step < 0.05 else 0):
            return 1
        if (count := sum(map(bool, some))) > 1:
            chance /= math.factorial(min(count, 20)) * max(sum(some) / step - 1, 1)
    return chance


def chance_of_running_total(values: Numbers, of: Numbers) -> float:
    """Test whether the values add up the others, with or without the one beside them."""
    for sums in (list(accumulate(of)), [0, *accumulate(of[:-1])]):
        if len(values) > 2 and all(map(_agree, values, sums)):
            step = _step(of)
            return math.prod(1 / max(value / step, 1) for value in sorted(set(values))[1:20])
    return 1


def chance_of_means(values: Numbers, parts: Sequence[Numbers]) -> float:
    """Test whether each value is the mean of its parts, to the decimals that it shows."""
    if len(parts[0]) < 2 or all(value == round(value) for value in values):
        return 1
    slack, chance = 0.051 if _step(values) >= 0.1 else 0.0051, 1.0
    for value, some in zip(values, parts, strict=True):
        if not _agree(value, sum(some) / len(some), slack):
            return 1
        chance *= min(2 * slack / max(max(some) - min(some), slack), 1)
    return chance


def is_statistic(values: Numbers, parts: Sequence[Numbers]) -> bool:
    """Whether the values can be the means, or the largest or the least, of their parts."""
    pairs = list(zip(values, parts, strict=True))
    return (
        all(_agree(value, sum(some) / len(some), 0.51) for value, some in pairs)
        or all(_agree(value, mean(some), 0.51) for value, some in pairs)
        or any(all(_agree(value, f(some)) for value, some in pairs) for f in (max, min))
    )


def chance_of_ranks(values: Numbers, others: Numbers) -> float:
    """Test whether the values are 1..n in some order, beside times that are not so bound."""
    count = len(values)
    if count < 3 or sorted(values) != list(range(1, count + 1)):
        return 1
    span = max([*others, count])
    orders = 1 if list(values) == sorted(values) else math.factorial(min(count, 20))
    return orders / span ** min(count, 20) if span < 1e9 else 0


def chance_of_larger(values: Numbers, others: Numbers) -> float:
    """The chance that all the others stay as far below the values as they do."""
    most, top = max(others, default=0), max(values, default=0)
    return float((most / top) ** len(others)) if 0 < most < top else 1


def size_ratio(values: Numbers, others: Numbers) -> float:
    return mean(values) / mean(others) if any(values) and any(others) else 1


def is_unlike(values: Numbers, others: Numbers, factor: float = 3) -> bool:
    return not 1 / factor < size_ratio(values, others) < factor


def are_codes(values: Numbers, others: Numbers) -> bool:
    """Whether these are order numbers or dates: long, as long as each other, and far from times."""
    given = [value for value in values if value]
    if len(given) < 2 or not any(others) or any(value != round(value) for value in given):
        return False
    lengths = {len(f"{value:.0f}") for value in given}
    if len(lengths) > 1 or min(lengths) < 4:
        return False
    close = max(given) - min(given) < min(given) / 10 and any(value % 10 for value in given)
    return min(given) > (10 if close and len(given) > 2 else 500) * max(others)
