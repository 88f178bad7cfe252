"""The cut, every method and every bound under tariffs, against trying every timetable."""

import json
import random
from contextlib import suppress
from functools import cache

import highspy
import openpyxl
import priced
import pytest
from plants import times_in
from weeks import timetable_of

import dfsp
from dfsp.core.evaluation import evaluate
from dfsp.core.keywords import keywords_of
from dfsp.core.problem import Problem
from dfsp.core.waiting import with_room_to_wait
from dfsp.heuristics.kernels import kinds
from dfsp.heuristics.kernels.editing import assign
from dfsp.heuristics.kernels.plant import lone, replayed
from dfsp.models.timing.retiming import Retimer
from dfsp.runtime.budget import Timer
from dfsp.runtime.replay.holds import hold_as_in
from dfsp.runtime.tuning.proofs import Retiming
from support import assert_proven, chart_in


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
        assert dfsp.solve(instance, "search", iterations=400, **rules).value == best
        assert_proven(dfsp.solve(instance, **rules), best)


def test_the_checker_prices_a_timetable_as_the_ticks_do():
    for instance, rules, best in cases():
        if best is not None:
            result = dfsp.solve(instance, "neh", **rules)
            assert result.schedule is None or sum(result.cost_breakdown.values()) == result.value
    rng = random.Random(1)
    for plant, rules in priced.some_plants(100, "checker", jobs=5):
        lines, rules = random_lines(plant, rng), {"late_cost": rules["late_cost"], "min_jobs": 0}
        verdict = dfsp.check(dfsp.Instance(**plant), lines, **rules)
        table = {
            (int(job) - 1, i): span for (job, i), span in timetable_of(verdict.schedule).items()
        }
        rules["objective"] = "cost"
        costs = (priced.timetable_cost(plant, rules, *line, table) for line in enumerate(lines))
        assert verdict.value == float(sum(costs))


def test_holds_make_the_replay_give_the_best_starts(engine):
    rng, held = random.Random(0), 0
    for plant, rules in priced.some_plants(60, "holds", jobs=5):
        instance, lines, rules["min_jobs"] = dfsp.Instance(**plant), random_lines(plant, rng), 0
        best = dfsp.check(instance, lines, retime=True, **rules)
        problem = with_room_to_wait(Problem(instance, **rules))
        if best.valid:
            solution, starts = replayed.empty_solution(problem), best.schedule.start_ticks
            for factory, jobs in enumerate(lines):
                if jobs:
                    hold_as_in(solution.shop.holds, problem.instance, factory, jobs, starts[jobs])
            value = problem.shown(sum(assign(solution, lines).score))
            # A hold cannot part two operations that could start at once, as those of no length can.
            assert value == best.value or (value > best.value and not instance.ticks.all())
            held += value == best.value and best.schedule.own_starts is not None
    assert held > 15


def test_a_lone_machine_is_scored_at_its_best_starts(engine):
    scored = 0
    for plant, rules in priced.some_plants(150, "lone", jobs=3, machines=1):
        problem = with_room_to_wait(Problem(dfsp.Instance(**plant), **rules | {"min_jobs": 0}))
        if kinds.kind_of(problem) is not lone:
            continue
        solution = kinds.make_solution(problem, [[0, 1]])
        replayed.score_insertions.function(solution, 0, 2, 0, 0)
        for place, line in enumerate([[2, 0, 1], [0, 2, 1], [0, 1, 2]]):
            if best := priced.best_timetable(plant, rules, 0, line):
                others = sum(problem.energy.bases[1:])
                assert problem.shown(solution.target_scores[place] + others) == best[0]
                scored += 1
            else:
                assert solution.target_scores[place] >= solution.excess_rate // 2
    assert scored > 80


def test_the_search_on_lone_machines_meets_a_proof():
    rng = random.Random(0)
    for _ in range(4):
        tariffs = [[[tick, rng.randint(1, 9)] for tick in range(16)] for _ in range(3)]
        times = [[rng.randint(1, 5)] for _ in range(9)]
        instance = dfsp.Instance(times, [0] * 3, no_idle=[False], power=[1], tariffs=tariffs)
        rules = {"deadline": 16, "min_jobs": 0}
        best = dfsp.solve(instance, "exact", start="neh", **rules).value
        assert dfsp.solve(instance, "search", iterations=3000, **rules).value == best


def test_a_coarse_cut_and_narrow_bands_come_near_the_exact_one(monkeypatch, caplog):
    instance = dfsp.generate(30, 4, 1, weights=[1], features="tariffs,standby,families")
    instance, lines = instance.with_flags([False, False, True, False]), [range(30)]
    at_once, best = (dfsp.check(instance, lines, retime=own).value for own in (False, True))
    assert "too fine" not in caplog.text
    monkeypatch.setattr(Retiming, "NODES_ON_REQUEST", 6000)
    near = dfsp.check(instance, lines, retime=True).value
    assert "too fine for one exact cut" in caplog.text
    assert best <= near < best + (at_once - best) / 10


def test_with_no_reason_to_finish_a_deadline_is_asked_for():
    nights = [{"from": "22:00", "to": "06:00", "price": 0.1}, {"price": 0.3}]
    dates = {"start_date": "2026-03-02 08:00", "unit": "hours"}
    instance = dfsp.Instance([[4], [4]], [0], power=[10], tariffs=[nights], **dates)
    with pytest.raises(dfsp.InputError, match=r"no reason ever to finish.*--deadline"):
        dfsp.solve(instance)
    result = dfsp.solve(instance, deadline=100)
    assert (result.status, result.value, result.schedule.makespan) == ("optimal", 8, 22)
    assert result.saving_by_waiting == 16


def test_with_no_deadline_a_later_one_gains_nothing():
    compared = 0
    for plant, rules in priced.some_plants(60, "horizon"):
        instance, rules["deadline"] = dfsp.Instance(**plant), None
        with suppress(dfsp.InputError):  # it has no reason to finish
            result = dfsp.solve(instance, "exact", **rules)
            later = Problem(instance.lasting(200), **rules)
            if result.schedule:
                lines = result.schedule.sequences
                starts = Retimer(later).starts(lines, Timer(), exactly=True)
                assert later.shown(evaluate(later, lines, starts).value) == result.value
                compared += 1
    assert compared > 30


def test_where_every_price_is_negative_a_machine_may_stand_by_to_earn():
    breaks = [{"start": 4, "end": 102, "machine": "2"}, {"start": 0, "end": 100, "machine": "3"}]
    energy = {"standby_power": [1, 0, 0], "tariffs": [[[0, -1]]]}
    instance = dfsp.Instance([[1, 1, 1]] * 2, [2], no_idle=[False] * 3, breaks=breaks, **energy)
    assert_proven(dfsp.solve(instance, "exact"), 108)


@pytest.mark.parametrize(("time", "cheap_from"), [(0.333333333, 500_000), (1, 9 * 10**14)])
def test_a_horizon_of_very_many_ticks_is_cut_coarsely(time, cheap_from):
    instance = dfsp.Instance([[time]], [0], power=[1], tariffs=[[[0, 2], [cheap_from, 1]]])
    assert dfsp.solve(instance, "neh").value == time


def test_a_value_of_0_has_a_gap_between_0_and_1():
    tariff = [[0, -1], [2, 1], [100, -1.5], [101, 1], [300, None]]
    instance = dfsp.Instance([[2], [2]], [0], power=[1], tariffs=[tariff])
    result = dfsp.solve(instance, "neh", deadline=200)
    assert (result.value, result.lower_bound, result.gap) == (0, -2.5, 0.625)


def test_a_replan_is_no_worse_and_keeps_what_has_begun():
    rng = random.Random(0)
    for instance, rules, best in cases():
        if best is not None:
            old, now = dfsp.solve(instance, **rules), rng.randint(0, rules["deadline"])
            new = dfsp.replan(instance, old, now)
            assert (new.value, new.status) == (best, "optimal")
            assert timetable_of(new.schedule) == timetable_of(old.schedule)


def test_a_front_has_the_optimum_for_each_finish():
    points = 0
    for plant, rules in priced.some_plants(12, "front", machines=2):
        plant["weights"], last = [2] * len(plant["weights"]), rules.pop("deadline")
        plant["standby_power"], rules["on_time"] = [0, 0], False
        own = {key: rules[key] for key in ("min_jobs", "late_cost")}
        front = dfsp.tradeoff(dfsp.Instance(**plant), **own)
        assert front.proven
        for deadline in range(last):
            values = [point.value for point in front.points if point.deadline <= deadline]
            assert min(values, default=None) == priced.optimum(
                plant, rules | {"deadline": deadline}
            )
        points += len(front.points)
    assert points > 16


def test_the_parts_give_a_line_its_best_starts():
    for plant, rules in priced.some_plants(12, "parts", jobs=3, machines=2):
        plant["weights"], plant["standby_power"] = [9] * len(plant["weights"]), [1, 0]
        rules = {"objective": "cost", "late_cost": rules["late_cost"]}
        lines = [0, 1, 2], [2, 0, 1], [0, 2, 1]
        costs = [priced.best_timetable(plant, rules | {"deadline": 26}, 0, own)[0] for own in lines]
        instance = dfsp.Instance(**plant)
        assert dfsp.evaluate(instance, lines[0], **rules) == costs[0]
        place = [2, 0, 1][costs.index(min(costs))]
        assert dfsp.best_insertion(instance, [0, 1], 2, **rules) == (place, min(costs))


def test_the_same_iterations_give_the_same_timetable():
    instance = dfsp.generate(30, 4, 2, features="all,tariffs,standby").with_flags([False] * 4)
    one, other = (dfsp.solve(instance, "search", iterations=900, late_cost=1) for _ in range(2))
    assert one.schedule == other.schedule
    assert one.saving_by_waiting > 0


def test_no_stage_goes_on_past_a_target_or_for_ever():
    instance = dfsp.generate(12, 3, 2, features="tariffs").with_flags([False] * 3)
    built, best = (dfsp.solve(instance, "neh"), dfsp.solve(instance, "search", iterations=3000))
    assert best.saving_by_waiting > 0
    for target in (built.value, (built.value + 9 * best.value) / 10):
        result = dfsp.solve(instance, "search", target=target, time_limit=float("inf"))
        assert (result.stopped_by, result.value <= target) == ("target", True)


def test_long_lines_gain_by_a_stage_at_the_true_prices_with_no_waits(monkeypatch):
    instance = dfsp.generate(120, 6, 3, features="all,tariffs").with_flags([False] * 6)

    def total():
        runs = (
            dfsp.solve(instance, "search", seed=s, iterations=3000, late_cost=1) for s in (0, 1)
        )
        return sum(run.value for run in runs)

    with_it = total()
    monkeypatch.setattr("dfsp.runtime.tuning.plants.Waiting.MOST_AT_ONCE", 0)
    assert with_it < total()


@pytest.fixture
def night(tmp_path):
    """The second job waits for the cheap hours, from 6 on, while the kiln stands by."""
    plant = {"power": [1, 10], "standby_power": [0, 1], "no_idle": [False, False], "unit": "hours"}
    tariffs = [[[0, -1], [3, 4], [6, 1], [30, None]]]
    instance = dfsp.Instance([[1, 2], [1, 2]], [2], tariffs=tariffs, **plant)
    dfsp.write(instance, tmp_path / "night.json")
    return instance


def test_results_tell_the_energy_by_machine_and_period(cli, night, tmp_path):
    said = cli("solve", "night.json", "--output=plan.json", "--gantt=plan.html").stdout
    assert "26 (time 16 + energy -2 + standby 12)" in said
    assert "saves 42 (61.8%) against starting everything at once" in said
    assert ["at", "4", "0.00", "0.00", "3.00", "12.00"] in map(str.split, said.splitlines())
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert (stored["format"], stored["starts"], stored["standby_kwh"]) == (4, [[0, 1], [1, 6]], [3])
    (panel,) = chart_in(tmp_path / "plan.html")["panels"]
    assert panel["price"][1] == [-1, 4, 1]
    assert panel["load"] == [[0, 1, 2, 3, 6, 8, 8.16], [1, 11, 10, 1, 10, 0]]
    cli("check", "night.json", "plan.json", "--output=plan.xlsx", "--gantt=plan.svg")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Energy"].values)
    assert [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] == stored["energy_use"]
    assert "price of" in (tmp_path / "plan.svg").read_text()
    assert "to save on energy" in cli("explain", "night.json", "plan.xlsx", "2").stdout


def test_check_retimes_a_plan_of_ones_own(cli, night):
    values = [
        json.loads(cli("check", "night.json", "1 2", "--json", *more).stdout)["value"]
        for more in ([], ["--retime", "--output=best.csv"])
    ]
    assert values == [68, 26]
    assert json.loads(cli("check", "night.json", "best.csv", "--json").stdout)["value"] == 26


def test_a_replan_that_changes_nothing_saves_nothing(night):
    old = dfsp.solve(night)
    comparison = dfsp.compare(night, old, dfsp.replan(night, old, 1))
    assert (comparison.before.cost, comparison.after.cost) == (26, 26)
    assert not comparison.changes.retimed


def test_only_the_line_whose_times_break_a_rule_loses_its_waits(cli, tmp_path):
    tariffs = [[[0, 4], [5, 1]]] * 2
    instance = dfsp.Instance([[2]] * 4, [0.1] * 2, no_idle=[False], power=[1], tariffs=tariffs)
    dfsp.write(instance, tmp_path / "two.json")
    rows = "factory,job,machine,start", "1,1,1,5", "1,2,1,7", "2,3,1,5", "2,4,1,6"
    (tmp_path / "plan.csv").write_text("\n".join(rows))
    fault = "factory 2: job 4 on machine 1 overlaps the job before it"
    assert fault in cli("check", "two.json", "plan.csv", code=1).stdout
    assert f"{fault}; that line's" in cli("compare", "two.json", "plan.csv").stderr
    plan = dfsp.compare(instance, tmp_path / "plan.csv").after.schedule
    assert plan.starts.tolist() == [[5], [7], [0], [2]]


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
def test_a_forgotten_tariff_is_refused(cli, night, tmp_path, plan):
    dfsp.write(dfsp.solve(night), tmp_path / plan)
    flat = dfsp.Instance(night.times, [2], no_idle=night.no_idle, power=[1, 10], prices=[1])
    dfsp.write(flat, tmp_path / "flat.json")
    assert "made under a tariff" in cli("replan", "flat.json", plan, "--now=1", code=2).stderr
    with pytest.raises(dfsp.InputError, match="made under a tariff"):
        dfsp.replan(flat, dfsp.solve(night), 1)
    with pytest.raises(dfsp.InputError, match="pays for energy, but the instance has no price"):
        dfsp.replan(dfsp.Instance(night.times, [2], power=[1, 10]), dfsp.solve(flat), 1)


def test_a_site_gets_no_free_energy_by_omission():
    facts = {"times": [[2], [3]], "power": [1], "tariffs": [[[0, 4], [5, 1]], None]}
    with pytest.raises(dfsp.InputError, match="factory '2' has neither a tariff nor a price"):
        dfsp.solve(dfsp.Instance(**facts))
    with pytest.raises(dfsp.InputError, match="factory 2"):
        dfsp.Instance(**facts, prices=[1, None])
    assert dfsp.solve(dfsp.Instance(**facts, prices=[None, 0])).cost_breakdown["energy"] == 2


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_a_start_is_never_better_than_the_result(cli, tmp_path, suffix):
    instance = dfsp.generate(30, 4, 2, seed=3, features=["due", "tariffs", "standby"])
    instance = dfsp.Instance(**keywords_of(instance) | {"weights": [0.01, 0.01]})
    lines = dfsp.solve(instance, "neh", "cost").schedule.sequences
    dfsp.write(instance, tmp_path / "plant.json")
    (tmp_path / "lines.txt").write_text(str(dfsp.Schedule(instance, lines)))
    retime = "--retime", "--objective=cost", f"--output=start.{suffix}", "--json"
    start = json.loads(cli("check", "plant.json", "lines.txt", *retime).stdout)
    options = [f"--start=start.{suffix}", "--time-limit=0.001", "--json"]
    options += ["--objective=cost"] * (suffix == "csv")  # which holds no goal
    assert start["saving_by_waiting"] > 0
    assert json.loads(cli("solve", "plant.json", *options).stdout)["value"] <= start["value"]


def test_the_plans_that_explain_offers_are_worth_what_it_says():
    offered = 0
    for instance, rules, best in cases():
        rules = {key: rules[key] for key in ("objective", "deadline", "late_cost", "min_jobs")}
        plan = dfsp.solve(instance, "neh", **rules).schedule if best is not None else None
        for job in plan.late_jobs if plan else ():
            found = dfsp.explain(instance, plan, job, **rules).on_time
            for schedule in filter(None, [found.schedule, found.by_one_move]):
                verdict = dfsp.check(instance, schedule, **rules)
                assert (verdict.valid, job in verdict.schedule.late_jobs) == (True, False)
                assert verdict.value >= found.value
                offered += verdict.value == found.value
    assert offered > 3


def test_after_the_known_prices_a_plan_pays_their_mean_and_says_so():
    result = dfsp.solve(dfsp.Instance([[9]], power=[1], tariffs=[[[0, 1], [2, 2], [5, None]]]))
    assert result.cost_breakdown["energy"] == pytest.approx(2 * 1 + 3 * 2 + 4 * 1.6)
    assert "which end at 5; after that it pays their mean, 1.6 per kWh" in result.notices[0]
    cheap_at_last = [[0, 0.3], [23, -0.02], [24, None]]
    result = dfsp.solve(dfsp.Instance([[2], [3]], [2], power=[100], tariffs=[cheap_at_last]))
    assert (result.status, result.schedule.makespan) == ("optimal", 5)


def test_the_model_has_the_same_optimum_when_exported_or_added_to(cli, night, tmp_path):
    for file in ("model.lp", "model.mps"):
        cli("export", "night.json", file, "--deadline=12")
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(tmp_path / file))
        solver.run()
        assert solver.getObjectiveValue() == pytest.approx(26)
    model = dfsp.build_model(night, start="neh", deadline=12)
    assert_proven(dfsp.solve_model(model), 26)
    model.C_ticks[0].expr.setub(7)
    assert_proven(dfsp.solve_model(model), dfsp.solve(night, deadline=7).value)


def test_a_study_tells_tariffs_apart(night, tmp_path):
    dearer = dfsp.Instance([[1, 2], [1, 2]], [2], power=[1, 10], tariffs=[[[0, 1], [3, 4]]])
    dfsp.write(dearer, tmp_path / "dearer.json")
    files = [tmp_path / "night.json", tmp_path / "dearer.json"]
    runs = dfsp.bench(files, ["exact"], out=tmp_path / "study")
    assert sorted(runs["value"]) == [26, dfsp.solve(dearer).value]


def test_a_weight_that_hardly_limits_the_wait_asks_for_a_deadline():
    periods = [{"from": "08:00", "to": "22:00", "price": 0.21}, {"price": 0.09}]
    calendar = {"start_date": "2026-03-02 06:00", "unit": "hours"}
    plant = dfsp.Instance([[30], [40]], [0.001], power=[900], tariffs=[periods], **calendar)
    with pytest.raises(dfsp.InputError, match=r"no reason to finish soon.*--deadline"):
        dfsp.solve(plant)
    assert dfsp.solve(plant, deadline=100).status == "optimal"


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_start_in_the_hour_that_the_clocks_repeat_reads_back(cli, tmp_path, name):
    calendar = {"start_date": "2024-10-27 00:00", "unit": "hours", "timezone": "Europe/Berlin"}
    tariff = [[0, 1], [3, 0.1], [4, 1]]
    plant = dfsp.Instance([[1]], [1], power=[100], tariffs=[tariff], **calendar)
    dfsp.write(plant, tmp_path / "plant.json")
    cli("solve", "plant.json", "--output", name)
    checked = cli("check", "plant.json", name, "--json")
    assert json.loads(checked.stdout)["value"] == 14
    assert "differ" not in checked.stderr


def test_jobs_that_are_late_through_waiting_are_counted(cli, tmp_path):
    facts = {"due": [0, 2], "power": [100], "tariffs": [[[0, 1], [3, 0.1]]], "fixed": [["1"]]}
    dfsp.write(dfsp.Instance([[1], [1]], [1], **facts), tmp_path / "plant.json")
    assert (
        "2 jobs are late, 1 through waiting"
        in cli("solve", "plant.json", "--objective=cost").stderr
    )
