import json
import random
import re
from collections import Counter
from fractions import Fraction
from itertools import pairwise, permutations, product

import plants
import pytest
import ticks
from tiny_plans import homes_of, tiny_case, with_waiting

import dfsp
from dfsp.solving import rescue
from support import ROOT

TILES = ROOT / "examples" / "tiles.xlsx"


def causes(instance, plan, job):
    found = dfsp.explain(instance, plan, job, time_limit=0).causes
    return {cause: time for cause, time in found.items() if time}


def seconds_in(text):
    """Add up the durations in a text. With no unit, they are plain numbers."""
    text = re.sub(r"machine \d+", "", text)
    scale = {"h": 3600, "min": 60, "s": 1, "": 1}
    found = re.findall(r"(\d+(?:\.\d+)?) ?(h\b|min\b|s\b|)", text)
    return sum(Fraction(count) * scale[unit] for count, unit in found)


def assert_the_text_adds_up(explanation, finish):
    *legs, total = (
        row.strip().split("  ", 1) for row in explanation.text.split("\n\n")[1].split("\n")
    )
    assert sum(seconds_in(length) for length, _ in legs) == seconds_in(total[0]) == finish
    assert seconds_in(total[1]) == finish
    for length, sentence in legs:
        for shares in re.findall(r"\((.*)\)", sentence):
            assert seconds_in(shares) == seconds_in(length)


def spans_of(schedule):
    rows = schedule.to_frame().itertuples()
    return {(int(row.job) - 1, int(row.machine) - 1): (row.start, row.end) for row in rows}


def assert_true_of_the_timetable(plant, schedule, job, explanation):
    """Hold every tick of the chain against the timetable and the plant's own hours."""
    factory = int(explanation.factory) - 1
    line, spans = schedule.sequences[factory], spans_of(schedule)
    chosen = [step.start for step in explanation.chain if step.cause == "chosen"]
    actual, earliest = spans, spans_of(dfsp.Schedule(schedule.instance, schedule.sequences))
    assert job in line
    assert explanation.finish == spans[job, len(plant["no_idle"]) - 1][1]
    if explanation.finish == earliest[job, len(plant["no_idle"]) - 1][1]:
        assert not chosen
    edges = [0, *(step.end for step in explanation.chain)]
    assert [(step.start, step.end) for step in explanation.chain] == list(pairwise(edges))
    assert edges[-1] == sum(explanation.causes.values()) == explanation.finish
    totals = Counter()
    for step in explanation.chain:
        totals[step.cause] += step.end - step.start
        own = int(step.job) - 1
        spans = actual if chosen and step.start >= chosen[0] else earliest
        assert line.index(own) <= line.index(job)
        if step.cause == "release":
            assert step.end == plant["release"][own]
            continue
        machine = int(step.machine) - 1
        is_open, (start, end) = ticks.opening(plant, factory, machine), spans[own, machine]
        assert set(map(is_open, range(step.start, step.end))) == {step.cause != "closed"}
        if step.cause in ("work", "queue"):
            assert start <= step.start < step.end <= end
            assert (own == job) == (step.cause == "work")
        elif step.cause == "setup":
            before, family = line[line.index(own) - 1], plant.get("families", range(99))
            assert spans[before, machine][1] <= step.start < step.end <= start
            worked = sum(map(is_open, range(spans[before, machine][1], step.end)))
            assert worked <= plant["setups"][machine][family[before]][family[own]]
        elif step.cause != "closed":
            assert step.end <= start
            assert machine == 0 or earliest[own, machine - 1][1] <= step.start
            assert step.cause == "chosen" or plant["no_idle"][machine]
    assert totals == Counter(explanation.causes)


@pytest.mark.parametrize("waits", [False, True])
def test_the_hours_add_up_and_each_has_its_true_cause(waits):
    seen = Counter()
    for seed in range(70):
        plant, _, lines = tiny_case(seed, jobs=6)
        instance = dfsp.Instance(**plant)
        schedule = dfsp.Schedule(instance, lines)
        if waits:
            schedule = with_waiting(plant, lines, random.Random(seed))
        for job in range(6):
            explanation = dfsp.explain(instance, schedule, job, time_limit=0, min_jobs=0)
            assert_true_of_the_timetable(plant, schedule, job, explanation)
            if explanation.finish:
                scale = 3600 if instance.unit else 1
                assert_the_text_adds_up(explanation, explanation.finish * scale)
            seen.update(explanation.causes)
    expected = {"release", "queue", "setup", "closed", "no_idle", "work", *["chosen"] * waits}
    assert set(+seen) == expected


def test_a_no_idle_start_counts_for_what_a_pause_would_save():
    found = 0
    for seed in range(120):
        plant, _ = plants.random_plant(("release", "setups"), "cost", seed, jobs=5)
        free = plant | {"no_idle": [False] * len(plant["no_idle"]), "weights": [1]}
        strict = free | {"no_idle": [*free["no_idle"][1:], True]}
        ends = [plants.finishes(each, 0, range(5)) for each in (strict, free)]
        for job in range(5):
            held = causes(dfsp.Instance(**strict), [range(5)], job).get("no_idle", 0)
            assert held == ends[0][job] - ends[1][job]
            found += held > 0
    assert found > 50


def test_each_cause_is_told_in_its_own_words():
    instance = dfsp.Instance(
        [[1, 1], [1, 2], [9, 1]],
        job_names=["Red", "Blue", "Big"],
        machine_names=["Press", "Kiln"],
        no_idle=[False, True],
        release=[2, 0, 0],
        setups=[[[0] * 3] * 3, [[0, 1, 0], [0] * 3, [0] * 3]],
        breaks=[{"start": 11, "end": 12, "machine": "Kiln"}],
        start_date="2026-03-02 06:00",
        unit="hours",
    )
    assert dfsp.explain(instance, "Red Blue Big", "Blue").text.split("\n") == [
        "Blue ends on Mon 2026-03-02 19:00. It has place 2 of 3 at factory 1.",
        "",
        " 2 h  Red, 1 place ahead, is not released until Mon 2026-03-02 08:00.",
        " 1 h  Red goes through Press.",
        " 5 h  Kiln cannot pause, and starts late so as not to run dry before Big; "
        "Red waits for it.",
        " 2 h  Kiln is busy with Red (1 h of work and 1 h of setups).",
        " 3 h  Blue goes through Kiln (1 h with Kiln closed and 2 h of work).",
        "13 h  In all: 2 h before the release, 2 h of work on jobs ahead, 1 h of setups, "
        "1 h of closed time, 5 h for a no-idle start and 2 h of its own work.",
    ]


def test_a_late_start_beyond_what_no_idle_needs_is_the_plans_choice():
    instance = dfsp.Instance([[1, 1], [5, 1]], due=[7, None])
    assert causes(instance, [[0, 1]], 0) == {"work": 2, "no_idle": 4}
    held = dfsp.Schedule(instance, [[0, 1]], [[0, 7.5], [1, 8.5]])
    assert causes(instance, held, 0) == {"work": 2, "no_idle": 4, "chosen": 2.5}
    explanation = dfsp.explain(instance, held, 0)
    assert "The plan holds job 1 before machine 2 until time 7.5" in explanation.text
    assert "It is enough to start all work as early as possible" in explanation.text


def test_a_wait_that_delays_nothing_is_not_blamed():
    instance = dfsp.Instance([[1, 1], [5, 1]], release=[0, 6])
    in_time = dfsp.Schedule(instance, [[0, 1]], [[5, 11], [6, 12]])
    assert causes(instance, in_time, 0) == {"work": 2, "no_idle": 9, "chosen": 1}
    free = dfsp.Instance([[1, 5], [1, 1]], no_idle=[False, False])
    in_time = dfsp.Schedule(free, [[0, 1]], [[0, 1], [5, 6]])
    assert causes(free, in_time, 1) == {"queue": 6, "work": 1}


def test_minutes_and_seconds_add_up_exactly():
    instance = dfsp.Instance([[50, 20.5], [70, 25]], unit="minutes", release=[10, 0])
    explanation = dfsp.explain(instance, [[0, 1]], 1)
    assert "ends at time 2 h 35 min" in explanation.text
    assert_the_text_adds_up(explanation, 155 * 60)


def best_with_it_on_time(plant, rules, job):
    count, factories, found = len(plant["due"]), range(len(plant["weights"])), []
    least = {}

    def value(factory, jobs):
        if job in jobs and plants.finishes(plant, factory, jobs)[job] > plant["due"][job]:
            return None
        return plants.line_value(plant, rules, factory, jobs)

    for homes in product(*(homes_of(plant, each) for each in range(count))):
        lines = [(f, tuple(j for j in range(count) if homes[j] == f)) for f in factories]
        for factory, jobs in set(lines) - least.keys():
            values = [value(factory, order) for order in permutations(jobs)]
            allowed = [v for v in values if v is not None and len(jobs) >= rules["min_jobs"]]
            least[factory, jobs] = min(allowed, default=None)
        if None not in (values := [least[line] for line in lines]):
            found.append(max(values) if rules["objective"] == "makespan" else sum(values))
    return float(min(found)) if found else None


def test_the_best_plan_with_a_job_on_time_is_that_of_brute_force():
    outcomes = Counter()
    for seed in range(100):
        plant, rules, lines = tiny_case(seed, jobs=4)
        instance = dfsp.Instance(**plant)
        plan = with_waiting(plant, lines, random.Random(seed))
        if seed % 2:
            plan = dfsp.Schedule(instance, lines)
        rules["min_jobs"] = min(rules["min_jobs"], *map(len, lines))
        if "deadline" in rules:
            rules["deadline"] = max(rules["deadline"], plan.makespan)
        for job in list(plan.late_jobs)[:2]:
            explanation = dfsp.explain(instance, plan, job, time_limit=60, **rules)
            found, optimum = explanation.on_time, best_with_it_on_time(plant, rules, job)
            assert found.value == optimum, (seed, job)
            assert found.status == ("infeasible" if optimum is None else "optimal")
            assert ("cannot be on time" in explanation.text) == (optimum is None)
            alone = [plants.finishes(plant, f, [job])[job] for f in homes_of(plant, job)]
            assert found.end_alone == min(alone)
            outcomes[found.status, min(alone) > plant["due"][job]] += 1
            if optimum is not None:
                assert dfsp.check(instance, found.schedule, **rules).value == optimum
                assert explanation.job in found.changes.no_longer_late
    assert len(outcomes) == 3
    assert outcomes["optimal", False] > 20


def test_the_one_move_that_is_named_does_what_is_said():
    instance = dfsp.read(TILES)
    plan = dfsp.solve(instance, objective="cost").schedule
    text = dfsp.explain(instance, plan, "Spa blue", objective="cost").text
    said = r"to place (\d) at (\w+)\. That costs ([\d.]+), .* and makes (.*) late"
    place, factory, cost, newly_late = re.search(said, text).groups()
    job = instance.job_names.index("Spa blue")
    lines = [[other for other in line if other != job] for line in plan.sequences]
    lines[instance.factory_names.index(factory)].insert(int(place) - 1, job)
    moved = dfsp.Schedule(instance, lines)
    assert job not in moved.late_jobs
    assert moved.cost == float(cost)
    late = [instance.job_names[other] for other in moved.late_jobs.keys() - plan.late_jobs.keys()]
    assert newly_late == ("".join(late) or "no other job")


def test_no_other_job_is_made_late_for_nothing():
    instance = dfsp.Instance([[2]] * 5, due=[8, 4, 6, 10, 2])
    found = dfsp.explain(instance, [[0, 3, 2, 1, 4]], 4).on_time
    assert found.schedule.sequences == ((4, 1, 2, 0, 3),)
    assert found.changes.newly_late == ()


# Alone, job 1 ends at 2. With job 2 before or after it, it ends at 6 or later.
BLOCKED = dfsp.Instance([[1, 1], [5, 1]], due=[3, None])


def test_cannot_is_said_only_with_a_proof(monkeypatch):
    proven = dfsp.explain(BLOCKED, [[0, 1]], 0)
    assert proven.on_time.status == "infeasible"
    assert "It cannot be on time in any plan of all the jobs" in proven.text
    assert "was sought, but" in dfsp.explain(BLOCKED, [[0, 1]], 0, time_limit=0).text
    monkeypatch.setattr(rescue, "_search", lambda *_, **__: None)  # as if the time had run out
    unproven = dfsp.explain(BLOCKED, [[0, 1]], 0)
    assert (unproven.on_time.status, unproven.on_time.cost) == ("unknown", None)
    assert "No plan with it on time was found in 5 s, but one may exist" in unproven.text
    assert "cannot be" not in unproven.text


def test_a_job_that_no_single_move_saves_gets_a_cheap_plan(monkeypatch):
    """No proof helps the search, as in a large plant."""
    instance = dfsp.Instance([[1, 1], [9, 1], [9, 1], [3, 5]], [1, 2], due=[2, None, None, None])
    plan = [[0, 1], [2, 3]]
    best = dfsp.explain(instance, plan, 0, objective="cost").on_time
    monkeypatch.setattr(rescue.proof, "fits", lambda *_: False)
    found = dfsp.explain(instance, plan, 0, objective="cost", time_limit=0.5)
    assert "It is enough" not in found.text
    assert found.on_time.cost == best.cost < dfsp.Schedule(instance, [[0], [3, 2, 1]]).cost


def test_a_rule_that_the_plan_breaks_is_not_blamed_on_the_job():
    instance = dfsp.Instance([[4], [4]], due=[4, 4], settings={"on_time": True, "deadline": 5})
    explanation = dfsp.explain(instance, [[0, 1]], 1)
    assert explanation.on_time.changes.newly_late == ("1",)
    assert "leaves aside --on-time for the other jobs and the deadline" in explanation.text


def test_a_result_brings_its_rules():
    instance = dfsp.Instance([[4], [4]], due=[4, 4], priorities=[3, 1])
    result = dfsp.solve(instance, late_cost=10)
    assert dfsp.explain(instance, result, 1).on_time.cost == 8 + 10 * 3 * 4
    assert dfsp.explain(instance, result, 1, late_cost=0).on_time.cost == 8
    assert dfsp.explain(instance, result, 0).on_time is None


@pytest.mark.parametrize(
    ("plan", "job", "options", "message"),
    [
        ([[0, 1]], 2, {}, "counted from 0"),
        ([[0, 1]], 1.5, {}, "a name or a number"),
        ([[0, 1]], "7", {}, "'7' is no job's name or number"),
        ([[0]], 0, {}, "the plan is not a valid schedule: job 2 is missing"),
        (None, 0, {}, "the plan: a schedule"),
        ([[0, 1]], 0, {"time_limit": -1}, "the time limit"),
        (dfsp.Schedule(BLOCKED, [[0, 1]], [[0, 1], [1, 6]]), 0, {}, "leaves the machine idle"),
    ],
)
def test_bad_input_is_named(plan, job, options, message):
    with pytest.raises(dfsp.InputError, match=message):
        dfsp.explain(BLOCKED, plan, job, **options)


def test_the_command_reads_a_stored_plan_by_name(cli):
    cli("solve", TILES, "--objective=cost", "--output", "plan.json", "--output", "plan.csv")
    text = cli("explain", TILES, "plan.csv", "spa blue", "--objective=cost").stdout
    document = json.loads(cli("explain", TILES, "plan.json", "Spa blue", "--json").stdout)
    assert text == document["text"] + "\n"
    assert sum(document["causes"].values()) == document["chain"][-1]["end"] == 68
    assert (document["late"], document["unit"]) == (9, "hours")
    found = document["on_time"]
    typed = "; ".join(" ".join(map(json.dumps, jobs)) for jobs in found["schedule"].values())
    checked = json.loads(cli("check", TILES, typed, "--json").stdout)
    assert 11988.1 < checked["cost"] == found["cost"] <= 12327
    assert "is it 'Spa blue'?" in cli("explain", TILES, "plan.json", "Spa blu", code=2).stderr
    assert "absent.json: no such file" in cli("explain", TILES, "absent.json", 1, code=2).stderr


def test_the_command_keeps_a_plans_own_starts_when_the_rows_are_sorted(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text("Job,Cut,Weld\nB,2,2\nA,1,3\n")
    plan = {"sequences": [[1, 2]], "job_names": ["A", "B"], "starts": [[4, 5], [5, 8]]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    document = json.loads(cli("explain", "jobs.csv", "plan.json", "B", "--json").stdout)
    assert (document["finish"], document["causes"]["chosen"]) == (10, 4)
    (tmp_path / "jobs.csv").write_text("Job,Cut,Weld\nB,2,2\nA,1,3\nC,1,1\n")
    assert "job 'C' was added" in cli("explain", "jobs.csv", "plan.json", "B", code=2).stderr
