"""Frames that nothing lights, though the chips take every word."""

import pytest
from frame_controllers import send, write_vcd
from grey_frames import PULSES, WHITES, noise, rules

from ledchips_sim import replay


@pytest.mark.parametrize("chip", WHITES)
@pytest.mark.parametrize("probed", ["OE A B C", "OE"])
def test_a_scan_that_never_starts(chip, probed, tmp_path):
    times, pins = send(chip, noise(chip))
    still = {pin: 0 * pins.pop(pin) for pin in ("OE", "A", "B", "C")}
    write_vcd(tmp_path / "in.vcd", times, pins | {pin: still[pin] for pin in probed.split()})
    result = replay(tmp_path / "in.vcd", chip=chip)
    assert [(f.rule, f.measured, f.limit) for f in result.findings] == [
        ("row_slip", 0, PULSES[chip])
    ]
    assert any("never pulses" in note for note in result.notes)


def test_a_stretch_between_two_pulses_is_not_dark(script):
    sent = script("dp3264").send(3).frame().scan(0, 1, 0, 1).frame().frame()
    notes = sent.replay(from_ns=80_000, to_ns=100_000).notes
    assert not any("never pulses" in note for note in notes)


@pytest.mark.parametrize(("frames", "found"), [(2, []), (3, ["row_slip"])])
def test_start_up_may_fill_both_banks_before_the_scan(frames, found, script):
    sent = script("dp3264").send(3)
    for _ in range(frames):
        sent.frame()
    assert sent.replay().findings == ()  # the last VSYNC has only just come
    assert rules(sent.clocks(200).replay()) == found


def test_a_scan_that_stops(script):
    sent = script("dp3264").send(3).frame().scan(0, 1, 0, 1).frame()
    assert sent.send(3).send(3).replay().findings == ()
    (finding,) = sent.frame().clocks(200).replay().findings
    assert finding.rule == "row_slip" and "no pulses for the last 2 frames" in finding.hint
    assert sent.replay(from_ns=finding.time_ns + 20_000).findings == ()
    assert sent.scan(0, 1, 0, 1).replay().findings == ()


def test_outputs_that_were_never_on_are_named_once(script):
    sent = script("icn2053").send(13)
    for length in 4, 6, 8, 10, 2:
        sent.send(14).send(length, 0x0100)
    (finding,) = sent.frame().frame().frame().frame().replay().findings
    assert "never turned on" in finding.hint


def test_outputs_that_are_turned_off_for_good(script):
    sent = script("icn2053").send(3).frame(0x8000).scan(0, 1, pulses=138)
    result = sent.send(13).frame().scan(0, 1, pulses=138).replay()
    assert result.findings == () and result.view.words.max() == 0x8000
    assert any("the outputs are off at the end" in note for note in result.notes)
    (finding,) = sent.frame().clocks(2000).replay().findings
    assert finding.rule == "missing_init" and "send a length of 12" in finding.hint
    result = sent.send(12).scan(0, 1, pulses=138).replay()
    assert result.findings == () and not any("are off" in note for note in result.notes)
