from collections import Counter

import pytest

import dfsp
from dfsp.core.problem import Problem
from dfsp.instances import taillard
from dfsp.instances.generators import taillard_times
from dfsp.instances.references import content_key, shipped
from dfsp.instances.suites import SUITES
from dfsp.io.results.schedules import typed
from support import SHARED, needs_shared, shared_table


def test_taillards_first_instance():
    times = dfsp.read("ta001").times
    assert (times[0].tolist(), times.sum()) == ([54, 79, 16, 66, 58], 5153)


@needs_shared
def test_taillards_instances_match_the_published_ones():
    for row in shared_table("reference/taillard_seeds.csv"):
        recipe = (int(row[fact]) for fact in ("jobs", "machines", "seed"))
        assert taillard.times(row["instance"]) == taillard_times(*recipe)
    assert (
        taillard.times("ta111")
        == dfsp.read(SHARED / "files/naderi_ruiz/Ta111_7.txt").times.tolist()
    )


def test_the_generator_is_seeded():
    first, again, other = (dfsp.generate(20, 5, 3, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert 1 <= first.times.min() < first.times.max() <= 99


def test_the_suites_lie_on_the_thesis_grids():
    small = Counter((i.n_factories, i.n_jobs, i.n_machines) for i in SUITES["small"]())
    assert (len(small), set(small.values())) == (3 * 7 * 4, {5})
    assert {i.n_jobs for i in SUITES["large"]()} == {20, 50, 100, 200}
    assert set(SUITES["quick"]()) < set(SUITES["small"]())


@pytest.mark.parametrize("objective", ["cost", "makespan"])
@pytest.mark.parametrize("suite", ["small", "large"])
def test_every_shipped_schedule_has_its_stated_value(suite, objective):
    for instance in SUITES[suite]():
        reference = shipped()[content_key(Problem(instance, objective))]
        verdict = dfsp.check(instance, typed(reference.sequences).sequences(instance), objective)
        assert verdict.valid
        assert verdict.value == reference.value >= reference.lower_bound
        assert suite == "large" or reference.value == reference.lower_bound


def test_a_shipped_command_recomputes_its_reference(cli):
    reference = shipped()[content_key(Problem(SUITES["quick"]()[4]))]
    words = cli(*reference.command.split()[1:]).stdout.split()
    assert words[words.index("cost") + 1] == str(reference.value)


def test_references_are_keyed_by_content():
    instance = dfsp.read("ta001", [3, 2])
    key = content_key(Problem(instance))
    assert key == content_key(Problem(dfsp.Instance(instance.times, [3.0, 2.0], name="other")))
    others = [
        Problem(instance, "makespan"),
        Problem(instance, min_jobs=0),
        Problem(instance, deadline=900),
        Problem(dfsp.Instance(instance.times, [6, 4])),
        Problem(dfsp.Instance(instance.times * 2, [3, 2])),
    ]
    assert key not in map(content_key, others)
