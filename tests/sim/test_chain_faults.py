"""The faults of a plain chain are named, in replay and in the monitors; sound traffic has none."""

import random
from itertools import product

import numpy as np
import pytest
from activity import rules, write_vcd
from amaranth import Const, Module, Signal
from amaranth.sim import Simulator
from controllers import sampled
from cutting import assert_any_cutting_is_the_same
from display_firmware import Spi

from ledchips import InputError
from ledchips_sim import attach, check, demo, replay

WORDS = [0x5B06, 0xA53F, 0x1234, 0xF00D, 0x6789]
CHIPS = [{}, {"chip": "74hc595", "chain": 2}, {"chip": "sct2167", "chain": 2}]
PORTS = {"sck": "srclk", "mosi": "ser", "rclk": "rclk", "oe": "oe_n", "mr": "srclr_n"}


def told(findings):
    return [(f.rule, f.measured, f.count) for f in findings if f.severity != "undecided"]


def monitored(edges, **tied):
    """The findings of two 595s on these pins in Amaranth's simulator, enabled after a word."""
    pins, m = {name: Signal(init=level) for time, name, level in edges if not time}, Module()
    m.d.comb += Signal().eq(0)
    sim = Simulator(m)
    wired = {PORTS[name]: pin for name, pin in pins.items()}
    leds = attach(
        sim, "74hc595", chain=2, waive=["enabled_before_latch"], **{"oe_n": 0} | wired | tied
    )

    async def bench(ctx):
        now = 0
        for time, name, level in sorted(edges, key=lambda edge: edge[0]):
            if time > now:
                await ctx.delay((time - now) * 1e-9)
            now = time
            ctx.set(pins[name], level)

    sim.add_testbench(bench)
    sim.run()
    return leds.findings


def crossed(edges):
    return [(t, {"sck": "rclk", "rclk": "sck"}.get(pin, pin), level) for t, pin, level in edges]


def tied(edges):
    others = [edge for edge in edges if edge[1] != "rclk"]
    return others + [(time, "rclk", level) for time, pin, level in others if pin == "sck"]


FAULTY = {
    "latch_in_mid_word": Spi(early=3).send(WORDS),
    "clock_latch_swapped": crossed(Spi().send(WORDS)),
    "clocks_tied": tied(Spi().send(WORDS)),
    "never_lit": [(0, "oe", 1), *Spi().send(WORDS)],
    "data_on_clock_edge": Spi(hold=15).send(WORDS),
}


@pytest.mark.parametrize("rule", FAULTY)
def test_each_is_a_warning_everywhere(rule, found):
    for findings in (
        found(FAULTY[rule]).findings,
        found(FAULTY[rule], chip="74hc595", chain=2).findings,
        found(FAULTY[rule], panel="digits-2-static").findings,
        monitored(FAULTY[rule]),
    ):
        assert [(each.rule, each.severity) for each in findings] == [(rule, "warning")]


@pytest.mark.parametrize("rule", FAULTY)
def test_however_the_capture_is_cut(rule, tmp_path, monkeypatch):
    path, pins = write_vcd(tmp_path / "in.vcd", FAULTY[rule]), {"srclk": "sck", "rclk": "rclk"}
    options = {"chip": "74hc595", "chain": 2, "channels": pins}
    assert rules(replay(path, **options)) == [rule]
    assert_any_cutting_is_the_same(monkeypatch, path, 1, **options)


@pytest.mark.parametrize(
    ("name", "rule", "words"),
    [
        ("latch-1-early", "latch_in_mid_word", "1 clock before"),
        ("latch-3-early", "latch_in_mid_word", "3 clocks before"),
        ("wires-crossed", "clock_latch_swapped", "swap these two wires"),
        ("clocks-tied", "clocks_tied", "one shift behind"),
        ("enable-high", "never_lit", "oe_n is never low"),
        ("clear-low", "never_lit", "srclr_n is never high"),
        ("spi-mode1", "data_on_clock_edge", "after another chip"),
        ("clock-left-high", "latch_count", "7 clocks in the word, and a stray one after the latch"),
    ],
)
@pytest.mark.parametrize("chip", [None, "74hc595"])
def test_reported_faults(name, rule, words, chip, faults):
    result = replay(faults / f"{name}.vcd", chip=chip)
    (finding,) = result.findings
    assert (finding.rule, result.doubts) == (rule, ()) and words in finding.hint
    assert not any("suggests" in note for note in result.notes)


def test_the_words_are_those_that_a_595_takes(faults):
    result = replay(faults / "latch-1-early.vcd")
    assert [word.value for word in result.latches] == [0x2D, 0x83, 0x52, 0x9F]
    assert "in bursts of 8" in result.detected.evidence["clock"]


def test_hints_that_allow_for_the_other_cause(faults):
    (each_byte,) = replay(faults / "latch-each-byte.vcd", chain=2).findings
    assert "latch once, after both bytes" in each_byte.hint
    (setup,) = replay(faults / "cascade-chip2.vcd", chip="74hc595", chain=2).findings
    assert "this chip's clock is late" in setup.hint


@pytest.mark.parametrize("options", CHIPS)
@pytest.mark.parametrize(("early", "idles_high"), list(product((1, 2, 3, 5, 11), (False, True))))
def test_by_how_many_clocks(early, idles_high, options, found):
    spi = Spi(early=early, idles_high=idles_high, byte_gap=3000 * (early > 3), mode3=early == 1)
    result = found(spi.send(WORDS), **options)
    assert told(result.findings) == [("latch_in_mid_word", early, 5)]
    assert not any("suggests" in note for note in result.notes)


def test_a_pulse_that_outlasts_the_word_is_early_only_for_a_595(found):
    edges = Spi(early=3, pulse=3500).send(WORDS)
    unnamed = found(edges)
    assert (rules(unnamed), unnamed.detected.like) == (["latch_in_mid_word"], "74HC595")
    falls = [time for time, *edge in edges if edge == ["rclk", 0]][2::2]
    blanking = [(t + wait, "oe", level) for t in falls for wait, level in ((900, 0), (9000, 1))]
    for options in CHIPS[0], CHIPS[2]:
        assert found([(0, "oe", 1), *edges, *blanking], **options).findings == ()


def test_a_wait_between_two_bytes_is_no_words_end(found):
    edges = Spi(byte_gap=3000, pause=-3000).send(WORDS)
    latches = [time for time, *edge in edges if edge == ["rclk", 1]]
    edges = [edge for edge in edges if edge[1] != "rclk" or not edge[0]]
    edges += [(time + wait, "rclk", int(not wait)) for time in latches for wait in (0, 200)]
    assert found(edges, chip="74hc595", chain=2).findings == ()
    for options, byte_gap in product(CHIPS, (0, 500, 3000)):
        early = found(Spi(early=8, byte_gap=byte_gap).send(WORDS), **options)
        assert told(early.findings) == [("latch_in_mid_word", 8, 5)]


def test_two_interrupts_a_word_apart_in_a_clock_that_never_pauses(found):
    edges = Spi(pause=0).send(WORDS * 2)
    edges = [edge for edge in edges if edge[1] != "rclk" or not edge[0]]
    clocks = [time for time, *edge in edges if edge == ["sck", 1]]
    edges += [(time + 300 * n, "rclk", n % 2) for time in clocks[15::16] for n in (1, 2)]
    stops = [clocks[35] + 100, clocks[51] + 100]
    delayed = [(t + 9000 * np.searchsorted(stops, t), *edge) for t, *edge in edges]
    assert found(delayed, chip="74hc595", chain=2).findings == ()


def test_one_early_latch_among_sound_ones(found):
    sound, early = Spi().send(WORDS * 2), Spi(early=2).send(WORDS * 2)
    edges = [e for e in sound if not 800_000 < e[0] < 1_000_000]
    edges += [e for e in early if 800_000 < e[0] < 1_000_000]
    assert told(found(edges, chip="74hc595", chain=2).findings) == [("latch_in_mid_word", 2, 1)]


def test_a_cause_is_an_error_in_place_of_one(found):
    for edges, rule in (
        (Spi(hold=8).send(WORDS), "data_on_clock_edge"),
        (Spi(period=100, early=2, pulse=35).send(WORDS), "latch_in_mid_word"),
    ):
        (cause,) = found(edges, chip="sct2167", chain=2).findings
        assert (cause.rule, cause.severity) == (rule, "error")
        assert found(edges, chip="sct2167", chain=2, waive=[rule]).findings
    assert "multiple_rows" not in rules(demo(fault="data-on-clock-edge", chip="dn8665s"))


@pytest.mark.parametrize(("hold", "is_named"), [(20, True), (21, False)])
def test_data_within_a_fiftieth_of_the_period(hold, is_named, found):
    assert rules(found(Spi(hold=hold).send(WORDS))) == ["data_on_clock_edge"] * is_named


def test_data_that_is_not_always_soon_or_that_follows_a_brief_pulse(found):
    soon, sound = Spi(hold=15).send(WORDS), Spi().send(WORDS)
    assert not found([e for e in soon if e[0] < 8e5] + [e for e in sound if e[0] > 8e5]).findings
    slow = Spi(period=20_000, hold=200).send(WORDS)
    falls = [(time + 100, "sck", 0) for time, *edge in slow if edge == ["sck", 1]]
    assert not found(slow + falls, chip="74hc595", chain=2).findings


def test_the_wrong_mode_in_a_sampled_capture(found):
    edges = sampled(Spi(period=1003, hold=8).send(WORDS), 10)
    assert rules(found(edges, sample_rate_hz=1e8)) == ["data_on_clock_edge"]


def test_a_pin_that_the_user_tied_is_no_fault(found):
    edges, named = Spi().send(WORDS), {"chip": "74hc595", "chain": 2}
    for port, level in ("oe_n", 1), ("srclr_n", 0):
        assert "never_lit" not in rules(found(edges, channels={port: level}, **named))
        assert monitored(edges, **{port: level}) == monitored(edges, **{port: Const(level)}) == []
    assert [each.pin for each in monitored([(0, "mr", 0), *edges])] == ["srclr_n"]


def test_dark_for_now_is_not_never_lit(found):
    edges = [(0, "oe", 1), *Spi().send(WORDS), (900_000, "oe", 0), (910_000, "oe", 1)]
    for stretch in {}, {"to_ns": 800_000}:
        assert found(edges, **stretch).findings == ()
    assert found([*edges[:-2], (30_000, "oe", 0), (40_000, "oe", 1)], from_ns=1e5).findings == ()
    one_word = [(0, "oe", 1), *Spi().send(WORDS[:1])]
    assert (monitored(one_word), rules(found(one_word))) == ([], ["never_lit"])
    assert rules(found(one_word[:-2], chip="sct2167", chain=2)) == ["never_lit"]  # left open


def test_crossed_probes_are_settled_by_the_map(found):
    edges = FAULTY["clock_latch_swapped"]
    assert "--map clk=rclk --map lat=sck" in found(edges).findings[0].hint
    assert found(edges, channels={"clk": "rclk", "lat": "sck"}).findings == ()


def test_tied_clocks_beside_an_enable_that_moves_like_a_latch(found):
    blanking = [(time, "oe", 1 - level) for time, pin, level in Spi().send(WORDS) if pin == "rclk"]
    result = found([*FAULTY["clocks_tied"], *blanking])
    assert (rules(result), result.detected.clocks) == (["clocks_tied"], 16)


@pytest.mark.parametrize("skew", [-2, 0, 2])
def test_tied_clocks_on_two_probes(skew, found, tmp_path, monkeypatch):
    edges = [(t + skew * (pin == "rclk" and t > 0), pin, v) for t, pin, v in FAULTY["clocks_tied"]]
    assert rules(found(edges, chip="74hc595")) == ["clocks_tied"]
    assert_any_cutting_is_the_same(monkeypatch, tmp_path / "in.vcd", 1, longest=[3], chip="74hc595")
    numbered = [(t, f"D{list(PORTS).index(pin)}", level) for t, pin, level in edges]
    assert rules(found(numbered)) == ["clocks_tied"]


def test_tied_clocks_on_one_probe(found):
    edges = [edge for edge in Spi().send(WORDS) if edge[1] != "rclk"]
    with pytest.raises(InputError, match="two clocks are joined, give --map clk=sck --map lat=sck"):
        found(edges)
    assert rules(found(edges, channels={"clk": "sck", "lat": "sck"})) == ["clocks_tied"]
    with pytest.raises(InputError, match="did you mean srclk"):
        found(edges, chip="74hc595", channels={"clk": "sck"})


def test_another_devices_bytes_after_the_latch_are_no_part_of_the_word(found):
    edges = Spi(40, early=24, idles_high=True).send(WORDS)
    latches = np.array([time for time, *edge in edges if edge == ["rclk", 1]][1:])
    delayed = [(t + 3000 * np.searchsorted(latches, t), *edge) for t, *edge in edges]
    assert "latch_in_mid_word" not in rules(found(delayed))


def test_a_latch_that_is_pulsed_again_and_again_is_no_clock():
    edges = [(t, PORTS[pin], level) for t, pin, level in Spi().send(WORDS)]
    rises = [time for time, *edge in edges if edge == ["rclk", 1]]
    edges += [(t + 1000 * n, "rclk", n % 2) for t in rises for n in range(1, 101)]
    edges += [(t + 1000 * n, "ser", n % 2) for t in rises for n in range(1, 101)]
    assert check("74hc595", edges, chain=2, waive=["enabled_before_latch"]) == []


@pytest.mark.parametrize("seed", range(40))
def test_sound_traffic_with_interrupts_and_any_rhythm(seed):
    rng = random.Random(seed)
    spi = Spi(
        pause=rng.choice([2000, 2500, 200_000]),
        byte_gap=rng.choice([0, 700, 20_000]),
        idles_high=rng.random() < 0.5,
        mode3=rng.random() < 0.5,
    )
    edges = spi.send([rng.getrandbits(16) for _ in range(40)])
    stops = np.sort([rng.uniform(0, edges[-1][0]) for _ in range(rng.choice([0, 3, 60]))])
    delayed = [(t + 9000 * np.searchsorted(stops, t), PORTS[pin], v) for t, pin, v in edges]
    assert check("74hc595", delayed, chain=2, waive=["enabled_before_latch"]) == []
