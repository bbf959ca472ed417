"""The measure of detection is sound: its captures hold what it says, and its scorer can fail."""

import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from analyser import Truth, capture
from corpus import OTHER_BUSES, sources
from recording import Roles, waves_of_block
from scorer import judge, make_case, score

from ledchips_sim.capture import open_capture
from ledchips_sim.signals.trace import join

SOURCES = {source.name: source for source in sources()}


def read(path):
    file = open_capture(path)
    return waves_of_block(join(*file.blocks(file.channels)), file.channels)


def words(waves, clock, latch, lane):
    """The bits between each latch and the next."""
    clocks = waves[clock].rises
    ends = np.searchsorted(clocks, waves[latch].rises, "right")
    return [bits.tolist() for bits in np.split(waves[lane].at(clocks), ends)[1:-1]]


@pytest.mark.parametrize("name", ["chain-select-spi3-serial-out", "own-rows-binary-overlapped"])
def test_the_analyser_keeps_the_words(tmp_path, name):
    recording, truths = SOURCES[name].record(np.random.default_rng(2)), []
    for seed in range(12):
        truths.append(truth := capture(recording, np.random.default_rng(seed), tmp_path / "a.sr"))
        waves, lane = read(tmp_path / "a.sr"), truth.roles.lanes[-1]
        seen = words(waves, truth.roles.clock, truth.roles.latch, lane)
        sent = words(recording.waves, "clk", "lat", truth.pins[lane])
        missed = np.searchsorted(recording.waves["lat"].rises, truth.start_ns)
        assert np.array_equal(seen, sent[missed : -1 if truth.start_ns else None])
        moving = {channel for channel, wave in waves.items() if len(wave.changes)}
        assert moving == set(truth.pins) and len(waves) == truth.probes
    if len(recording.roles.row_lines) < 5:
        assert {truth.probes for truth in truths} == {8, 16}
    assert {truth.start_ns > 0 for truth in truths} == {True, False}
    assert {truth.unrelated is None for truth in truths} == {True, False}
    assert len({truth.roles.clock for truth in truths}) > 2


def enable_at_ends_of_words(waves):
    """The pairs of levels that it has at a word's first clock and at its last."""
    clocks, latches = waves["clk"].rises, waves["lat"].rises
    starts, ends = latches[:-1], latches[1:]
    first, last = clocks[clocks.searchsorted(starts)], clocks[clocks.searchsorted(ends) - 1]
    return set(zip(waves["oe"].at(first).tolist(), waves["oe"].at(last).tolist(), strict=True))


SIGNS_OF_HABITS = {
    "staggered-enable": lambda w: (
        w["oe"].at(w["lat"].rises).all() and not w["oe"].at(w["lat"].changes[1::2]).any()
    ),
    "return-to-zero": lambda w: not w["r1"].at(w["clk"].changes[1::2]).any(),
    "enable-twice": lambda w: (
        (0, 1) in enable_at_ends_of_words(w) and len(w["oe"].rises) > len(w["lat"].rises)
    ),
    "latch-idles-high": lambda w: w["lat"].at(w["clk"].rises).all(),
    "latch-on-last-clock": lambda w: np.ptp(np.diff(w["clk"].changes)) == 0,
    "timer-enable": lambda w: (1, 0) in enable_at_ends_of_words(w),
    "thirteen-rows": lambda w: (
        sum(w[line].at(w["lat"].rises) << bit for bit, line in enumerate("abcd")).max() == 12
    ),
    "pin-by-pin": lambda w: np.diff(np.sort(np.hstack([x.changes for x in w.values()]))).all(),
    "no-enable": lambda w: not len(w["oe"].changes),
    "enable-high-for-lit": lambda w: not w["oe"].at(w["lat"].rises).any(),
    "row-pins-blank": lambda w: np.ptp([w[line].at(w["clk"].rises) for line in "abcdefgh"]) == 0,
}


@pytest.mark.parametrize("habit", SIGNS_OF_HABITS)
def test_a_driver_shows_the_habit_that_it_is_named_for(habit):
    recording = SOURCES[f"habit-{habit}-detailed"].record(np.random.default_rng(3))
    assert len(recording.waves["r1"].changes) and SIGNS_OF_HABITS[habit](recording.waves)


def test_a_seed_gives_one_capture(tmp_path):
    source = SOURCES["chain-pulse-spi0-dimmed"]
    first, again, other = (make_case(source, seed, tmp_path / "a.sr") for seed in (0, 0, 1))
    assert first == again != other


@pytest.mark.sweep
def test_every_source_holds_the_words_that_it_claims(tmp_path, recordings):
    for source in sources(recordings.parent):
        for seed in range(2):
            roles = make_case(source, seed, tmp_path / "a.sr").roles
            assert (roles is None) == (source.group == OTHER_BUSES)
            if roles:
                seen = words(read(tmp_path / "a.sr"), roles.clock, roles.latch, roles.lanes[0])
                assert np.median([len(word) for word in seen]) == roles.clocks, source.name
                assert len(seen) >= roles.scan_words, source.name


PORTS = {"clk": "D0", "lat": "D1", "oe_n": "D2", "r1": "D3", "g1": "D4", "a": "D5", "b": "D6"}
PORTS |= {"c": "D7"}
PANEL = Roles(
    clock="D0",
    latch="D1",
    enable="D2",
    lanes=("D3", "D4"),
    row_lines=("D5", "D6", "D7"),
    clocks=32,
    rows=8,
    scan_words=24,
    ordered_lines=3,
)


def judged(ports=None, roles=None, changes=None, unused=(), words=48, **detected):
    """A right and sure reading of a panel, but for what is given. D8 is a spare probe."""
    changes = dict.fromkeys(PORTS.values(), 10) | {"D8": 0} | (changes or {})
    truth = Truth(
        roles=replace(PANEL, **roles or {}),
        pins=dict.fromkeys(changes, "pin"),
        unrelated="D8" if changes["D8"] else None,
        changes=changes,
        words=words,
        probes=16,
        rate_hz=24_000_000,
        start_ns=0,
    )
    detected = SimpleNamespace(**{"clocks": 32, "rows": 8, "lanes": 2, "sure": True} | detected)
    result = SimpleNamespace(channels=PORTS | (ports or {}), detected=detected, unused=unused)
    return judge(result, truth)


NO_ROWS = {"ports": dict.fromkeys("abc", "0"), "changes": dict.fromkeys(PANEL.row_lines, 0)}
WRONG = {
    "clock": {"ports": {"clk": "D8"}},
    "latch": {"ports": {"lat": "D2", "oe_n": "D1"}},
    "enable: none": {"ports": {"oe_n": "0"}, "unused": ["D2"], "sure": False},
    "enable: D8": {"ports": {"oe_n": "D8"}, "changes": {"D8": 9, "D2": 0}},
    "lanes: D3 (pin),": {"ports": {"g1": "0"}, "unused": ["D4"], "sure": False},
    "lanes: D3 (pin) D4 (pin) D8": {"ports": {"b1": "D8"}, "changes": {"D8": 1}},
    "row lines: D5 (pin) D6 (pin),": {"ports": {"c": "0"}, "roles": {"ordered_lines": 0}},
    "row lines: D6 (pin) D7": {"ports": {"a": "D6", "b": "D7", "c": "D5"}},
    "row lines: D6 (pin) D5": {"ports": {"a": "D6", "b": "D5"}, "roles": {"lines_take_turns": 1}},
    "enable: D4": {"ports": {"oe_n": "D4", "g1": "0"}, "changes": {"D2": 0, "D4": 1}},
    "clocks": {"clocks": 31},
    "rows": {"rows": 4},
    "a chain is taken": NO_ROWS | {"roles": {"row_lines": (), "rows": 1}, "rows": None},
    "neither used nor listed": {"changes": {"D8": 9}},
    "sure, with channels left over": {"changes": {"D8": 9}, "unused": ["D8"]},
}
RIGHT = {
    "as it is": {},
    "lanes in any order": {"ports": {"r1": "D4", "g1": "!D3"}},
    "an idle probe in a role": {"ports": {"b1": "D8"}},
    "an idle lane in none": {"ports": {"g1": "0"}, "changes": {"D4": 0}},
    "lines that do not count": {"ports": {"a": "D6", "b": "D5"}, "roles": {"ordered_lines": 0}},
    "lines in turn, from any": {
        "ports": {"a": "D6", "b": "D7", "c": "D5"},
        "roles": {"lines_take_turns": True},
    },
}
RIGHT_TO_DOUBT = {
    "an unrelated signal": {"changes": {"D8": 9}, "unused": ["D8"]},
    "a lane that moves once": {"ports": {"g1": "0"}, "changes": {"D4": 1}, "unused": ["D4"]},
    "a free PWM": {"ports": {"oe_n": "0"}, "roles": {"enable_runs_free": True}, "unused": ["D2"]},
    "under two scans": {"words": 47},
}


@pytest.mark.parametrize("mistake", WRONG)
def test_a_wrong_reading_is_called_wrong(mistake):
    result = judged(**WRONG[mistake])
    assert not result.right and result.mistakes[0].startswith(mistake)
    assert result.wrong_while_sure == WRONG[mistake].get("sure", True)


@pytest.mark.parametrize("reading", RIGHT)
def test_what_traffic_cannot_tell_is_let_off(reading):
    result = judged(**RIGHT[reading])
    assert result.right and result.complete and not result.wrong_while_sure


@pytest.mark.parametrize("reason", RIGHT_TO_DOUBT)
def test_a_capture_with_a_reason_for_doubt_is_not_complete(reason):
    result = judged(**RIGHT_TO_DOUBT[reason], sure=False)
    assert result.right and not result.complete


@pytest.mark.parametrize("sure", [True, False])
def test_another_bus_is_right_unless_the_reading_is_sure(sure):
    bus = replace(judged().truth, roles=None)
    result = judge(SimpleNamespace(detected=SimpleNamespace(sure=sure)), bus)
    assert (result.right, result.wrong_while_sure) == (not sure, sure)


def test_a_refusal_is_neither_right_nor_wrong_while_sure(tmp_path):
    result = score(tmp_path / "absent.sr", judged().truth)
    assert result.refusal and not result.right and not result.wrong_while_sure


def test_the_benchmark_prints_a_table_and_keeps_its_files(root, tmp_path):
    options = "chain-pulse-spi0-bare", "--seeds", "2", "--jobs", "1", "--keep", tmp_path
    command = [sys.executable, root / "benchmarks/detection.py", *options]
    assert "| chains | 2 |" in subprocess.check_output(command, text=True)
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".json", ".json", ".sr", ".sr"]
