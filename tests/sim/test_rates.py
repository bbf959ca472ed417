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


@pytest.mark.sweep
@pytest.mark.parametrize("group", GROUPS)
def test_every_source(group, request, tmp_path):
    folder = request.getfixturevalue("drivers").parent if group == PUBLISHED else None
    cases = [(each, seed) for each in sources(folder) if each.group == group for seed in (0, 1)]
    scores = assert_rates(cases, tmp_path / "in.sr")
    assert any(each.sure for each in scores) == (group != OTHER_BUSES)
