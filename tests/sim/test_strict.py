# amaranth: UnusedElaboratable=no
"""Warnings that fail a run, and the warnings about a short burst and about flicker."""

import json
import random

import pytest
from activity import rules, word_edges, write_vcd
from amaranth import Module, Signal
from amaranth.sim import Simulator
from controllers import Controller, between, noise

from ledchips import SCT2167, Role, find_part
from ledchips_sim import RulesBroken, attach, check, replay

DN8665S = find_part("dn8665s")
IMAGE = noise(1, 8, 8)
SOUND = Controller().show([IMAGE] * 3)
NEVER_BLANKS = [(time, pin, level * (pin != "oe")) for time, pin, level in SOUND]


def attached(edges, target="hub75-8x8", **options):
    pins = {pin: Signal(name=pin) for _, pin, _ in edges}
    sim = Simulator(Module())
    ports = {{"oe": "oe_n"}.get(pin, pin): signal for pin, signal in pins.items()}
    leds = attach(sim, target, **ports, **options)

    async def testbench(ctx):
        now = 0
        for time, pin, level in edges:
            if time > now:
                await ctx.delay((time - now) * 1e-9)
            ctx.set(pins[pin], level)
            now = time

    sim.add_testbench(testbench)
    sim.run()
    return leds


def test_replay(cli, tmp_path):
    sound, ghosts = (write_vcd(tmp_path / n, e) for n, e in (("a", SOUND), ("b", NEVER_BLANKS)))
    assert (cli("replay", sound, "--strict")[0], cli("replay", ghosts)[0]) == (0, 0)
    status, out, _ = cli("replay", ghosts, "--strict")
    assert (status, out.splitlines()[-1]) == (1, "failed: with --strict, a warning fails")
    status, out, _ = cli("replay", ghosts, "--strict", "--json")
    assert (status, json.loads(out)["findings"][0]["severity"]) == (1, "warning")
    assert cli("replay", ghosts, "--strict", "--waive", "row_change_while_lit")[0] == 0
    assert replay(ghosts).ok and not replay(ghosts, strict=True).ok


def test_the_undecided_fail_no_strict_run(found):
    edges = word_edges(SCT2167.datasheet, [1, 2], 8, step=20)
    result = found(edges, chip="sct2167", sample_rate_hz=1e8, strict=True)
    assert result.ok and {finding.severity for finding in result.findings} == {"undecided"}


def test_a_controller_that_never_starts_fails_a_strict_run(cli, tmp_path):
    edges = [(time, port.name, 0) for time in (0, 9000) for port in SCT2167.datasheet.inputs]
    command = "replay", write_vcd(tmp_path / "in.vcd", edges), "--chip", "sct2167"
    assert cli(*command)[0] == 0
    status, out, _ = cli(*command, "--strict")
    assert (status, out.splitlines()[-1]) == (1, "failed: with --strict, clk and la must move")
    attached(edges, "sct2167").assert_ok()
    with pytest.raises(RulesBroken, match="clk and la never moved"):
        attached(edges, "sct2167").assert_ok(strict=True)


@pytest.mark.parametrize(
    ("chip", "level", "is_idle"),
    [("sct2167", 0, True), ("sct2167", 1, False), ("74hc595", 1, True)],
)
def test_a_latch_must_move_unless_it_is_held_open(chip, level, is_idle, found):
    sheet = find_part(chip)
    latch = sheet.port(Role.LATCH).name
    edges = [(t, pin, level if pin == latch else to) for t, pin, to in word_edges(sheet, [1, 2], 8)]
    assert found(edges, chip=chip).idle_inputs == (latch,) * is_idle


def test_a_latch_that_moves_in_the_last_instant_has_moved():
    edges = word_edges(SCT2167.datasheet, [1], 8)
    rise = next(n for n, (_, pin, level) in enumerate(edges) if (pin, level) == ("la", 1))
    attached(edges[: rise + 1], "sct2167").assert_ok(strict=True)
    with pytest.raises(RulesBroken, match=" la never moved"):
        attached(edges[:rise], "sct2167").assert_ok(strict=True)


def test_an_attachment(caplog):
    attached(SOUND).assert_ok(strict=True)
    ghosts = attached(NEVER_BLANKS)
    ghosts.assert_ok()
    assert "row_change_while_lit" in caplog.text
    with pytest.raises(AssertionError, match="warning row_change_while_lit"):
        ghosts.assert_ok(strict=True)
    with pytest.raises(RulesBroken, match="error clock_period"):
        attached(SOUND, limits={"clock_period": 900}).assert_ok()


@pytest.mark.parametrize("cleared", [False, True])
def test_a_cleared_595_has_a_whole_word_to_latch(cleared):
    edges = [(0, "oe_n", 1), (100, "srclr_n", int(not cleared)), (200, "srclr_n", 1)]
    edges += [(300, "rclk", 1), (400, "rclk", 0), (500, "oe_n", 0)]
    assert len(check(find_part("74hc595"), edges)) == (not cleared)


def test_only_a_capture_may_have_begun_late(found):
    edges = [(time, pin, level * (pin != "en")) for time, pin, level in word_edges(DN8665S, [1], 8)]
    (live,), (replayed,) = check(DN8665S, edges), found(edges, chip=DN8665S).findings
    assert ["began late" in finding.hint for finding in (live, replayed)] == [False, True]


def burst(pulses, start=1000):
    edges = [(0, "dck", 0), (0, "sdi", 0), (0, "rck", 0)]
    edges += [(start + 200 * n, "rck", 1 - n % 2) for n in range(2 * pulses)]
    return [*edges, (20_000, "dck", 1), (21_000, "dck", 0)]


@pytest.mark.parametrize("pulses", range(10))
def test_two_to_seven_pulses_are_too_few(pulses, found):
    expected = [("too_few_pulses", "warning", pulses, 8)] * (2 <= pulses <= 7)
    for findings in (
        check("icnd2019", burst(pulses)),
        found(burst(pulses), chip="icnd2019").findings,
    ):
        assert [(f.rule, f.severity, f.measured, f.limit) for f in findings] == expected
        assert all("send 8 to 23 pulses" in finding.hint for finding in findings)


def test_a_burst_is_not_too_short_for_being_cut(found):
    options = {"chip": "icnd2019", "strict": True}
    began_late = [(3700, port, 0) for port in ("dck", "sdi", "rck")]
    assert found([*began_late, *(e for e in burst(12) if e[0] > 3700)], **options).ok
    assert found(burst(12), from_ns=3700, **options).ok
    assert rules(found(burst(12), to_ns=3700, **options)) == []
    held_up = [(time + 10**5 * (time > 3700), *rest) for time, *rest in burst(12)]
    assert rules(found(held_up, to_ns=50_000, **options)) == []
    (from_power_on,) = check("icnd2019", burst(5, start=100))
    assert from_power_on.rule == "too_few_pulses"


def slowed(edges, hertz, frames=3):
    scale = frames * 1e9 / hertz / edges[-1][0]
    return [(round(time * scale), *rest) for time, *rest in edges]


@pytest.mark.parametrize(("hertz", "flickers"), [(5, True), (49, True), (51, False)])
def test_flicker(hertz, flickers, found):
    edges = slowed(SOUND, hertz)
    result = found(edges, strict=True)
    assert (rules(result), result.ok) == (["flicker"] * flickers, not flickers)
    for finding in *result.findings, *(live := attached(edges).findings):
        assert (finding.measured, finding.limit) == (pytest.approx(hertz, rel=0.01), 50)
        assert finding.hint.endswith("spend less time on a row")
    assert len(live) == flickers
    assert found(edges, waive=["flicker"]).findings == ()


def test_a_rate_that_prints_as_the_limit_does_not_flicker(found):
    scale = found(edges := slowed(SOUND, 50)).refresh_hz / 49.99
    result = found([(round(time * scale), *rest) for time, *rest in edges])
    assert (result.refresh_hz < 50, rules(result)) == (True, [])


@pytest.mark.parametrize("frames", [3, 20])
def test_flicker_of_a_scan_that_keeps_no_time(frames, found):
    chance, late, edges = random.Random(1), 0, []
    for time, pin, level in Controller().show([IMAGE] * frames):
        late += chance.randrange(8000) * (pin == "oe" and level)
        edges.append((time + late, pin, level))
    assert rules(found(slowed(edges, 20, frames), panel="hub75-8x8")) == ["flicker"]


def test_no_flicker_is_made_of_one_pause(found):
    edges = slowed(Controller().show([IMAGE] * 6), 100, frames=6)
    result = found([(time + 10**8 * (time > 25e6), *rest) for time, *rest in edges])
    assert (result.refresh_hz < 50, rules(result)) == (True, [])


def test_flicker_of_a_scan_that_is_slow_only_for_a_while(found):
    edges = slowed(Controller().show([IMAGE] * 30), 100, frames=30)
    result = found([(time + 9 * max(0, time - 25 * 10**7), *rest) for time, *rest in edges])
    assert rules(result) == ["flicker"] and "stalling" in result.findings[0].hint


def test_no_flicker_is_made_of_less_than_a_frame(found):
    edges = slowed(Controller("planes").show([IMAGE] * 3), 2)
    result = found(between(edges, 0, edges[-1][0] // 4), panel="hub75-8x8")
    assert (result.refresh_hz < 50, rules(result)) == (True, [])
