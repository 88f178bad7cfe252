"""Instances that have a name in place of a file."""

from dfsp.instances import suites, taillard

# Tables 3.1 and 4.1 of Conejo Hidalgo (2024).
_EXAMPLES = {
    "thesis-3.1": [[5, 2, 1], [1, 4, 4], [4, 5, 3], [3, 2, 2], [3, 3, 4]],
    "thesis-4.1": [[5, 8], [10, 4], [4, 5], [3, 2], [6, 7]],
}
_EXAMPLE_WEIGHTS = [3, 2]

NAMES = (*_EXAMPLES, *taillard.NAMES, *suites.SMALL, *suites.DISTRIBUTED)


def lookup(name: str) -> tuple[list[list[int]], list[int] | None, int | None]:
    """Return the times of one of `NAMES`, and its weights or else its factories, if it has any."""
    if name in _EXAMPLES:
        return _EXAMPLES[name], _EXAMPLE_WEIGHTS, None
    if name in suites.SMALL:
        instance = suites.drawn(name)
        return instance.times.tolist(), list(map(int, instance.weights)), None
    if name in suites.DISTRIBUTED:
        source, factories = suites.DISTRIBUTED[name]
        return taillard.times(source), None, factories
    return taillard.times(name), None, None
