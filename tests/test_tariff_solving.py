"""The cut, every method and every bound under tariffs, against trying every timetable."""

import random
from functools import cache

import priced
from plants import times_in

import dfsp
from support import assert_proven


def random_lines(plant, rng):
    lines, jobs = [[] for _ in plant["weights"]], len(times_in(plant, 0))
    for job in rng.sample(range(jobs), jobs):
        rng.choice(lines).append(job)
    return lines


@cache
def cases():
    plants = list(priced.some_plants(90, "optima"))
    return [
        (dfsp.Instance(**plant), rules, priced.optimum(plant, rules)) for plant, rules in plants
    ]


def test_the_cut_gives_the_least_cost_and_then_the_earliest_starts():
    rng, waited, negative = random.Random(0), 0, 0
    for plant, rules in priced.some_plants(300, "cut"):
        lines, rules["min_jobs"] = random_lines(plant, rng), 0
        best = [priced.best_timetable(plant, rules, *line) for line in enumerate(lines)]
        verdict = dfsp.check(dfsp.Instance(**plant), lines, retime=True, **rules)
        assert verdict.valid == (None not in best)
        if verdict.valid:
            cost, starts = map(sum, zip(*best, strict=True))
            assert (verdict.value, verdict.schedule.starts.sum()) == (float(cost), starts)
            waited += verdict.schedule.own_starts is not None
            negative += cost < 0
    assert waited > 100
    assert negative > 10


def test_exact_equals_brute_force_and_no_bound_is_above_it():
    for instance, rules, best in cases():
        assert best is None or dfsp.solve(instance, "neh", **rules).lower_bound <= best
        assert_proven(dfsp.solve(instance, "exact", start="none", **rules), best)
    assert 3 < [best for *_, best in cases()].count(None) < 40


def test_milp_equals_brute_force():
    for number, (instance, rules, best) in enumerate(cases()):
        start = "neh" if number % 2 else "none"
        assert_proven(dfsp.solve(instance, "milp", warm_start=start, **rules), best)


def test_search_finds_the_optimum_and_auto_proves_it():
    for instance, rules, best in cases():
        assert dfsp.solve(instance, "search", iterations=1500, **rules).value == best
        assert_proven(dfsp.solve(instance, **rules), best)
