import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dfsp
from support import cost, needs_shared, small_set, span, tiny_problems


@pytest.mark.parametrize(
    ("method", "order", "schedule", "value"),
    [
        ("r1", "spt", "4 1; 3 5 2", 96),
        ("r2", "spt", "1; 4 3 5 2", 93),
        ("neh1", "lpt", "2 4; 3 1 5", 96),
        ("neh2", "lpt", "1 4; 3 5 2", 93),
    ],
)
def test_the_thesis_worked_examples(method, order, schedule, value):
    result = dfsp.solve(dfsp.read("thesis-4.1"), method, order=order)
    assert (str(result.schedule), result.value) == (schedule, value)


@needs_shared
def test_the_rules_give_the_reference_values_on_all_small_instances():
    for row, instance in small_set():
        for rule in ("r1", "r2", "neh1", "neh2"):
            assert dfsp.solve(instance, rule).value == int(row[f"{rule}_lpt"]), row["instance"]


def by_the_book(times, weights, rule, order, objective, min_jobs):
    """The rules as docs/methods.md states them, in plain Python."""
    weights = weights if objective == "cost" else [1] * len(weights)
    lines = [[] for _ in weights]
    jobs = sorted(
        range(len(times)), key=lambda job: sum(times[job]) * (1 if order == "spt" else -1)
    )

    def length(line):
        return span([times[job] for job in line])

    def with_job(line, job):
        places = [len(line)] if rule in ("r1", "r2") else [len(line), *range(len(line))]
        return min(([*line[:k], job, *line[k:]] for k in places), key=length)

    def score(f, job):
        spans = [length(with_job(line, job) if g == f else line) for g, line in enumerate(lines)]
        if rule == "neh":
            return cost(weights, spans) if objective == "cost" else max(spans)
        return weights[f] * (length(lines[f]) if rule in ("r1", "neh1") else spans[f])

    for placed, job in enumerate(jobs):
        choices = range(len(lines))
        if sum(max(min_jobs - len(line), 0) for line in lines) == len(jobs) - placed:
            choices = [f for f in choices if len(lines[f]) < min_jobs]
        if rule == "neh2":
            choices = [f for f in choices if not lines[f]] or choices
        chosen = min(choices, key=lambda f: score(f, job))
        lines[chosen] = with_job(lines[chosen], job)
    return tuple(map(tuple, lines))


@settings(max_examples=400)
@given(
    tiny_problems(),
    st.sampled_from(["r1", "r2", "neh1", "neh2", "neh"]),
    st.sampled_from(["spt", "lpt"]),
)
def test_the_rules_do_as_they_are_described(problem, rule, order):
    times, weights, rules = problem
    del rules["deadline"]
    result = dfsp.solve(dfsp.Instance(times, weights), rule, order=order, **rules)
    assert result.schedule.sequences == by_the_book(times, weights, rule, order, **rules)


@pytest.mark.parametrize("method", ["r1", "r2", "neh1", "neh2", "ig", "ea"])
def test_the_thesis_methods_never_return_a_late_plan(method):
    result = dfsp.solve(dfsp.read("ta001", [3, 2]), method, deadline=791)
    assert (result.status, result.schedule, result.value) == ("unknown", None, None)
    assert result.earliest_finish > 791


def test_neh_heeds_a_deadline():
    instance = dfsp.read("ta001", [3, 2])
    assert dfsp.solve(instance, "neh").schedule.makespan > 1100
    assert dfsp.solve(instance, "neh", deadline=1100).schedule.makespan <= 1100
