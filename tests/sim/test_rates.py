"""Through a pretend analyser, replay is nearly always right, and never wrong while it is sure."""

import pytest
from corpus import GROUPS, OTHER_BUSES, PUBLISHED, sources
from scorer import make_case, score

LEAST_RIGHT = 0.9
QUICK_SOURCES = 10


def assert_rates(cases, path):
    scores = {
        (source.name, seed): score(path, make_case(source, seed, path)) for source, seed in cases
    }
    assert {case: each.mistakes for case, each in scores.items() if each.wrong_while_sure} == {}
    assert sum(each.right for each in scores.values()) >= LEAST_RIGHT * len(scores) > 0
    return scores.values()


def test_a_few_of_each_group(tmp_path):
    every = list(sources())
    few = every[:: len(every) // QUICK_SOURCES]
    scores = assert_rates([(source, 0) for source in few], tmp_path / "in.sr")
    assert {each.sure for each in scores} == {True, False}


@pytest.mark.parametrize(
    "habit", ["lines-settle", "latch-ends-with-blanking", "latch-held-to-next-word", "low-strobe"]
)
def test_habits_that_hide_a_role(habit, tmp_path):
    (source,) = (each for each in sources() if each.name == f"habit-{habit}-detailed")
    scores = assert_rates([(source, seed) for seed in range(4)], tmp_path / "in.sr")
    assert all(each.sure for each in scores if each.complete)


@pytest.mark.parametrize(
    ("name", "seed", "signal"),
    [("habit-lines-settle-detailed", 7, "blinking_led"), ("own-whole-zigzag", 103, "i2c_clock")],
)
def test_an_unrelated_signal_in_step_with_the_scan_is_no_row_line(name, seed, signal, tmp_path):
    (source,) = (each for each in sources() if each.name == name)
    truth = make_case(source, seed, tmp_path / "in.sr")
    assert truth.pins[truth.unrelated] == signal and score(tmp_path / "in.sr", truth).right


@pytest.mark.sweep
@pytest.mark.parametrize("group", GROUPS)
def test_every_source(group, request, tmp_path):
    folder = request.getfixturevalue("drivers").parent if group == PUBLISHED else None
    cases = [(each, seed) for each in sources(folder) if each.group == group for seed in (0, 1)]
    scores = assert_rates(cases, tmp_path / "in.sr")
    assert any(each.sure for each in scores) == (group != OTHER_BUSES)
