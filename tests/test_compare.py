import json
import random
from itertools import combinations, pairwise

import plants
import pytest
from tiny_plans import homes_of, random_lines, tiny_case, with_waiting

import dfsp
from dfsp.core.difference import Move, difference
from support import ROOT

TILES = ROOT / "examples" / "tiles.xlsx"


def ends_of(plant, lines):
    by_line = (plants.finishes(plant, factory, jobs) for factory, jobs in enumerate(lines))
    return {job: end for ends in by_line for job, end in ends.items()}


def late_in(plant, lines):
    due, ends = plant["due"], ends_of(plant, lines)
    return {str(j + 1): ends[j] - due[j] for j in ends if due[j] is not None and ends[j] > due[j]}


def assert_true_figures(plant, rules, lines, figures):
    def total(objective):
        own = {"objective": objective, "late_cost": rules.get("late_cost", 0)}
        values = [plants.line_value(plant, own, *line) for line in enumerate(lines)]
        return float(max(values) if objective == "makespan" else sum(values))

    family = plant.get("families", range(99))
    pairs = [(family[a], family[b]) for jobs in lines for a, b in pairwise(jobs)]
    rows = [plants.times_in(plant, f)[job] for f, jobs in enumerate(lines) for job in jobs]
    assert figures.value == total(rules["objective"])
    for objective in ("cost", "makespan", "tardiness"):
        assert getattr(figures, objective) == total(objective)
    assert sum(figures.cost_breakdown.values()) == pytest.approx(figures.cost)
    assert figures.late_jobs == late_in(plant, lines)
    assert figures.setup_time == sum(s[a][b] for s in plant.get("setups", ()) for a, b in pairs)
    if "power" in plant:
        used = (kw * time for row in rows for kw, time in zip(plant["power"], row, strict=True))
        assert figures.kwh == sum(used)
    too_few = min(map(len, lines)) < rules["min_jobs"]
    too_late = figures.makespan > rules.get("deadline", figures.makespan)
    assert bool(figures.violations) == (too_few or too_late)


def most_in_order(old, new):
    subsets = (set(some) for size in range(len(old) + 1) for some in combinations(old, size))
    return max(len(s) for s in subsets if [j for j in old if j in s] == [j for j in new if j in s])


def test_figures_and_changes_are_those_worked_out_apart():
    for seed in range(120):
        plant, rules, old = tiny_case(seed, jobs=6)
        new = random_lines(plant, random.Random(-seed))
        found = dfsp.compare(dfsp.Instance(**plant), old, new, **rules)
        assert_true_figures(plant, rules, old, found.before)
        assert_true_figures(plant, rules, new, found.after)
        changes, was, now = found.changes, late_in(plant, old).keys(), late_in(plant, new).keys()
        assert (set(changes.newly_late), set(changes.no_longer_late)) == (now - was, was - now)
        assert (changes.cost_before, changes.cost_after) == (found.before.cost, found.after.cost)
        lines = list(zip(old, new, strict=True))
        moved = {job for a, b in lines for job in set(a) - set(b)}
        assert {int(move.job) - 1 for move in changes.moved} == moved
        gone = moved | {int(move.job) - 1 for move in changes.reordered}
        assert len(gone) == 6 - sum(most_in_order(a, b) for a, b in lines)
        for a, b in lines:
            assert [job for job in a if job not in gone] == [job for job in b if job not in gone]
        for move in (*changes.moved, *changes.reordered):
            assert old[int(move.from_factory) - 1][move.from_place - 1] == int(move.job) - 1
            names = [None, *(str(job + 1) for job in new[int(move.to_factory) - 1])]
            assert names[move.to_place - 1 :][:2] == [move.follows, move.job]


def test_one_plan_is_set_against_the_plain_rule():
    for seed in range(80):
        plant, rules, lines = tiny_case(seed, jobs=6)
        plant["due"] = random.Random(seed).sample([None, *range(10, 40)], 6)
        expected = [[] for _ in lines]
        for job in sorted(range(6), key=lambda job: plant["due"][job] or 99):
            free = {
                f: max(plants.finishes(plant, f, expected[f]).values(), default=0)
                for f in homes_of(plant, job)
            }
            expected[min(free, key=free.get)].append(job)
        found = dfsp.compare(dfsp.Instance(**plant), lines, **rules)
        assert list(map(list, found.before.schedule.sequences)) == expected
        assert_true_figures(plant, rules, expected, found.before)
        assert_true_figures(plant, rules, lines, found.after)


def test_a_plan_that_waits_is_valued_by_its_own_starts():
    later = 0
    for seed in range(40):
        plant, rules, lines = tiny_case(seed)
        held = with_waiting(plant, lines, random.Random(seed))
        found = dfsp.compare(dfsp.Instance(**plant), lines, held, **rules)
        assert found.after.value == dfsp.check(held.instance, held, **rules).value
        assert found.changes.moved == found.changes.reordered == ()
        if found.after.makespan > found.before.makespan:
            later += 1
            assert found.changes.retimed
            assert "at another time" in found.text
    assert later > 10


def without_last_job(plant):
    fewer = {
        k: plant[k][:-1]
        for k in ("due", "priorities", "release", "families", "job_costs")
        if k in plant
    }
    fewer["times"] = [plants.times_in(plant, f)[:-1] for f in range(len(plant["weights"]))]
    if "setups" in plant and "families" not in plant:
        fewer["setups"] = [[row[:-1] for row in table[:-1]] for table in plant["setups"]]
    return plant | fewer


def test_a_plan_from_before_a_job_was_added_is_timed_without_it():
    for seed in range(60):
        plant, rules, new = tiny_case(seed, jobs=5)
        rules["min_jobs"], earlier = 0, without_last_job(plant)
        old = random_lines(earlier, random.Random(seed))
        plan = dfsp.Schedule(dfsp.Instance(**earlier), old)
        found = dfsp.compare(dfsp.Instance(**plant), plan, new, **rules)
        assert_true_figures(earlier, rules, old, found.before)
        assert found.changes.added == ("5",)
        assert "The plans do not make the same jobs" in found.text
        with pytest.raises(dfsp.InputError, match="job '5' was added"):
            dfsp.compare(dfsp.Instance(**plant), plan, **rules)


def test_two_versions_of_an_instance_differ_by_name_and_by_date():
    monday = dfsp.Instance(
        [[24], [2], [3], [1]],
        factory_names=["North", "South"],
        factories=2,
        job_names=["Done", "B", "C", "D"],
        due=[1, 30, 27, None],
        start_date="2026-03-02",
        unit="hours",
    )
    tuesday = dfsp.Instance(
        [[60], [180], [60], [120]],
        factory_names=["South", "North"],
        factories=2,
        job_names=["Rush", "C", "D", "B"],
        due=[30, 180, None, 360],
        start_date="2026-03-03",
        unit="minutes",
    )
    old, new = dfsp.Schedule(monday, [[0, 1, 2], [3]]), dfsp.Schedule(tuesday, [[1, 2], [3, 0]])
    changes = difference(old, new)
    assert (changes.added, changes.removed) == (("Rush",), ("Done",))
    assert (changes.moved, changes.reordered) == ((Move("C", "North", 3, "South", 1, None),), ())
    assert (changes.newly_late, changes.no_longer_late) == (("Rush",), ("C",))
    assert changes.retimed == ("C", "D")


def test_both_plans_are_valued_under_the_first_ones_rules(caplog):
    instance = dfsp.Instance([[4], [4]], due=[4, 4], priorities=[3, 1])
    priced, free = dfsp.solve(instance, late_cost=10), dfsp.solve(instance, objective="cost")
    assert dfsp.compare(instance, [[1, 0]], priced).before.cost == 8 + 120
    assert not caplog.messages
    assert dfsp.compare(instance, priced, free).after.cost_breakdown == {"time": 8, "lateness": 40}
    assert "the plans differ in --late-cost" in caplog.text
    assert dfsp.compare(instance, priced, free, late_cost=1).after.cost == 12
    with pytest.raises(dfsp.InputError, match="the second plan is a result with no schedule"):
        dfsp.compare(instance, priced, dfsp.solve(instance, deadline=1))


def test_a_stored_plan_of_other_data_gets_a_notice(tmp_path, caplog):
    dfsp.write(dfsp.solve(dfsp.Instance([[4], [4]])), tmp_path / "plan.json")
    assert dfsp.compare(dfsp.Instance([[4], [5]]), tmp_path / "plan.json").after.makespan == 9
    assert "gives the makespan as 8, but in this instance it is 9" in caplog.text


def test_the_command(cli):
    cli("solve", TILES, "--objective=cost", "--output", "cheap.json")
    cli("solve", TILES, "--on-time", "--output", "punctual.xlsx")
    text = cli("compare", TILES, "cheap.json", "punctual.xlsx").stdout
    rows = [" ".join(row.split()) for row in text.split("\n")]
    assert {"cost 11988.10 12327 +338.90", "late jobs 2 0 -2", "kWh 58510 57310 -1200"} <= set(rows)
    assert "punctual.xlsx costs 12327, 338.90 (2.8%) more than cheap.json." in rows
    document = json.loads(cli("compare", TILES, "cheap.json", "punctual.xlsx", "--json").stdout)
    assert document["before"]["late_jobs"] == {"Spa blue": 9, "Patio sand": 3}
    assert [move["job"] for move in document["changes"]["moved"]] == ["Patio sand"]
    alone = cli("compare", TILES, "cheap.json", "--deadline", 60).stdout
    assert "less than the plain rule" in alone
    assert "cheap.json breaks a rule: factory Hilltop: it ends at 68" in alone
    refused = cli("compare", TILES, "cheap.json", "1 2; 3; 4", code=2).stderr
    assert "the second plan is not a valid schedule" in refused


def test_the_command_takes_a_plans_weights(cli):
    source = ROOT / "examples" / "plan.csv"
    cli("solve", source, "--weights", "0.14,0.2", "--deadline", 24, "--output", "plan.json")
    document = json.loads(cli("compare", source, "plan.json", "--json").stdout)
    assert document["after"]["cost"] == 6.32
    assert "shortest job first" in document["text"]
