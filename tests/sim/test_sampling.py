"""What a sample rate leaves open: the order of two edges, and pulses one sample wide."""

import random

import numpy as np
import pytest
from activity import cut, rules, write_vcd
from controllers import LANES, Controller, noise, sampled

from ledchips_sim import replay
from ledchips_sim.capture import base
from ledchips_sim.detection import choose
from ledchips_sim.signals.trace import join

WORDS = [random.Random(n).getrandbits(16) for n in range(40)]
IMAGE = noise(1, 32, 16)
RATE = "Acquisition with 12/12 channels at 100 MHz"
SAMPLE, PERIOD = 10, 100


def values(result):
    return [word.value for word in result.latches]


def hint(result, rule):
    (finding,) = (each for each in result.findings if each.rule == rule)
    assert finding.severity == "undecided"
    return finding.hint


def traffic(data_at, latch_at=(-80, -60), *, pause=2, returns_to_zero=False):
    """`data_at(n)` is from the nth bit's clock, and `latch_at` from the next word's first."""
    edges, now, bits = [(0, pin, 0) for pin in ("clk", "sdi", "lat", "oe")], 2 * PERIOD, 0
    for word in WORDS:
        for place in reversed(range(16)):
            bits += 1
            edges += [
                (now + data_at(bits), "sdi", word >> place & 1),
                (now, "clk", 1),
                (now + 50, "clk", 0),
            ]
            edges += [(now + 50, "sdi", 0)] * returns_to_zero
            now += PERIOD
        now += pause * PERIOD
        rise, fall = latch_at(bits // 16) if callable(latch_at) else latch_at
        edges += [(now + rise, "lat", 1), (now + fall, "lat", 0)]
    return [*edges, (now, "clk", 1), (now + 50, "clk", 0)]


@pytest.mark.parametrize("engine", ["numpy", "amaranth"])
def test_data_that_is_sometimes_a_sample_late_follows_the_clock(engine, found):
    result = found(traffic(lambda n: -PERIOD + SAMPLE * (n % 5 == 0)), RATE, engine=engine)
    assert values(result) == WORDS and rules(result) == []
    assert "taken to come second, as it moves 0 times" in hint(result, "data_on_clock_edge")


def test_data_that_is_sometimes_a_sample_early_leads_it(found):
    result = found(traffic(lambda n: -SAMPLE * (n % 5 == 0)), RATE)
    assert values(result) == WORDS and rules(result) == []
    assert "taken to come first" in hint(result, "data_on_clock_edge")


def test_a_narrow_majority_is_no_evidence(found):
    def late_or_early(n):
        return SAMPLE * (n % 7 < 3) - SAMPLE * (n % 7 > 4)

    result = found(traffic(late_or_early), RATE)
    assert "first, as nothing shows otherwise" in hint(result, "data_on_clock_edge")


def test_lost_clocks_are_the_only_doubt(found):
    edges = sampled(Controller().show([IMAGE] * 3), 110)
    result = found(edges, "Acquisition with 12/12 channels at 9.090909 MHz")
    (doubt,) = result.doubts
    assert doubt.startswith("clocks were lost") and "undersampled" in rules(result)


@pytest.mark.parametrize(("lost", "is_said"), [(range(5 * 16, 7 * 16), True), ((), False)])
def test_whole_words_of_clocks_may_fall_between_the_samples(lost, is_said, found):
    edges = narrowed("clk", 1, range(16 * len(WORDS)), traffic(lambda _: -50))
    clocks = [edge for edge in edges if edge[0] and edge[1] == "clk"]
    missed = {edge for n, edge in enumerate(clocks) if n // 2 in lost}
    result = found([edge for edge in edges if edge not in missed], RATE)
    assert ("undersampled" in rules(result), result.detected.sure) == (is_said, not is_said)


def test_words_of_several_whole_bytes_were_not_undersampled(found):
    edges, now = [(0, pin, 0) for pin in ("clk", "sdi", "lat")], 100
    for length in [32, 32, 24, 32, 40] * 4:
        for bit in range(length):
            edges += [(now, "sdi", bit % 3 // 2), (now + 10, "clk", 1), (now + 20, "clk", 0)]
            now += 30
        edges += [(now + 50, "lat", 1), (now + 100, "lat", 0)]
        now += 200
    assert rules(found(edges, RATE)) == ["latch_count"]


def test_evidence_late_in_the_capture_counts(found, monkeypatch):
    monkeypatch.setattr(choose, "SIZES", (1 << 10, 1 << 19, 1 << 19))
    result = found(traffic(lambda n: -PERIOD + SAMPLE * (n > 600)), RATE)
    assert values(result) == WORDS


def test_data_that_returns_to_zero_is_read_despite_skew(found):
    result = found(traffic(lambda n: SAMPLE * (n % 50 == 0), returns_to_zero=True), RATE)
    assert values(result) == WORDS and rules(result) == []


@pytest.mark.parametrize("pause", [0, 2])
def test_a_latch_that_closes_with_the_next_words_first_clock(pause, found):
    late = (lambda n: (-40, SAMPLE * (n % 20 == 7))) if pause else (-40, 0)
    result = found(traffic(lambda _: -50, late, pause=pause), RATE)
    assert values(result) == WORDS and result.detected.sure
    assert "taken to come first" in hint(result, "latch_on_clock_edge")


def test_a_chip_select_that_rises_with_the_last_clock(found):
    edges = traffic(lambda _: -50, (-5 * PERIOD, -60), pause=4)
    result = found(edges, RATE, chip="74hc595", chain=2)
    assert values(result) == WORDS
    assert "taken to come second" in hint(result, "latch_on_clock_edge")


@pytest.mark.parametrize("longest", [2, 7])
def test_the_order_does_not_depend_on_the_blocks(longest, tmp_path, monkeypatch):
    edges = traffic(
        lambda n: SAMPLE * (n % 50 == 0), lambda n: (-40, SAMPLE * (n == 7)), returns_to_zero=True
    )
    path = write_vcd(tmp_path / "in.vcd", edges[:1200], RATE)
    whole = replay(path)
    monkeypatch.setattr(base, "in_blocks", lambda runs: iter(cut(join(*runs), 1, longest)))
    in_pieces = replay(path)
    assert (values(in_pieces), in_pieces.findings) == (values(whole), whole.findings)
    assert values(whole) == WORDS[: len(whole.latches)]


def test_exact_times_keep_the_documented_order_and_no_hint_speaks_of_spi(found):
    (finding,) = found(traffic(lambda _: 0)).findings
    assert values(found(traffic(lambda _: 0))) == WORDS and finding.rule == "data_on_clock_edge"
    assert "SPI" not in finding.hint and "column" not in finding.hint


def test_words_of_one_length_were_not_undersampled(found):
    """Each bit is cleared before the next is set, so data moves twice between two clocks."""
    edges = Controller().show([IMAGE] * 3)
    clears = [(time + 50, lane, 0) for time, *edge in edges if edge == ["clk", 0] for lane in LANES]
    levels, sets = dict.fromkeys(LANES, 0), []
    for time, pin, level in edges:
        levels[pin] = level
        sets += [(time - 25, lane, levels[lane]) for lane in LANES if (pin, level) == ("clk", 1)]
    rest = [edge for edge in edges if edge[1] not in LANES or not edge[0]]
    comment = "Acquisition with 12/12 channels at 40 MHz"
    result = found(sampled([*rest, *clears, *sets], 25), comment)
    assert "undersampled" not in rules(result) and np.array_equal(result.view.pixels(), IMAGE)


def narrowed(pin, level, which, edges):
    """With the pulses at that level whose numbers are in `which` one sample wide."""
    changes = [n for n, edge in enumerate(edges) if edge[1] == pin and edge[0]]
    starts = [n for n in range(len(changes) - 1) if edges[changes[n]][2] == level]
    edges = list(edges)
    for n in (starts[each] for each in which):
        edges[changes[n + 1]] = (edges[changes[n]][0] + SAMPLE, pin, 1 - level)
    return edges


@pytest.mark.parametrize(
    ("pin", "level", "port"), [("clk", 1, "clk"), ("lat", 1, "lat"), ("oe", 0, "oe_n")]
)
def test_deglitch_is_not_advised_where_it_would_drop_real_pulses(pin, level, port, found):
    edges = narrowed(pin, level, [30, 45], Controller().show([IMAGE] * 3))
    noise_ = [(100_020, "c", 1), (100_030, "c", 0)]
    result = found([*edges, *noise_], RATE)
    spikes = {each.pin: each for each in result.findings if each.rule == "spike"}
    assert {name: each.severity for name, each in spikes.items()} == {
        port: "undecided",
        "c": "warning",
    }
    assert not any("deglitch" in each.hint for each in result.findings)
    (finding,) = (f for f in found(edges, RATE, deglitch=True).findings if f.severity == "error")
    assert (finding.rule, finding.pin) == ("undersampled", port)


def test_nor_for_a_short_half_cycle_in_the_first_word(found):
    edges = [(0, pin, 0) for pin in ("clk", "sdi", "lat")]
    for start in range(100, 4000, 500):
        falls = [start + 40 * bit + 20 - SAMPLE * (start + bit == 103) for bit in range(8)]
        edges += [(start + 40 * bit, "clk", 1) for bit in range(8)]
        edges += [(time, "clk", 0) for time in falls]
        edges += [(falls[2], "sdi", 1), (falls[5], "sdi", 0)]
        edges += [(start + 360, "lat", 1), (start + 420, "lat", 0)]
    result = found(edges, RATE)
    assert "deglitch" not in hint(result, "spike")


def test_nor_for_data_whose_pulses_are_nearly_two_samples_wide(found):
    edges = traffic(
        lambda n: 50 + (SAMPLE if n % 20 == 0 else 2 * SAMPLE) - PERIOD, returns_to_zero=True
    )
    assert "deglitch" not in hint(found(edges, RATE), "spike")


def test_it_is_advised_for_noise_alone(found):
    edges = [*Controller().show([IMAGE] * 3), (100_020, "lat", 1), (100_030, "lat", 0)]
    assert any("--deglitch drops them" in each.hint for each in found(edges, RATE).findings)
    assert rules(found(edges, RATE, deglitch=True)) == []
