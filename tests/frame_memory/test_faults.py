"""Each mistake is named, alone, with its figures."""

from itertools import permutations

import numpy as np
import pytest
from frame_controllers import send, write_vcd
from grey_frames import PULSES, WHITES, is_drawn, levels, noise, rules
from some_parts import quick_or_sweep

from ledchips import InputError, find_panel
from ledchips_sim import demo, replay

SIBLINGS = list(permutations(WHITES, 2))
each_chip = pytest.mark.parametrize("chip", WHITES)


def only(result):
    (finding,) = result.findings
    assert finding.severity == "warning"
    return finding.rule, finding.measured, finding.limit


@pytest.mark.parametrize(
    ("chip", "pulses"),
    [("icn2053", 96), ("icn2053", 80), ("icn2053", 137), ("mbi5153", 512), ("fm6373", 16)],
)
def test_wrong_pulses_a_row(chip, pulses, replayed):
    result = replayed(chip, noise(chip), row_pulses=pulses)
    assert only(result) == ("row_slip", pulses, PULSES[chip])
    assert f"gets {pulses} pulses, and needs {PULSES[chip]}" in result.findings[0].hint


def test_a_short_first_row_mixes_two_lines_on_every_row(replayed):
    frame = np.zeros((8, 6, 32), np.uint16)
    frame[3] = 0xFFFF
    result = replayed("icn2053", [frame] * 2, first_row_pulses=78)
    assert only(result) == ("row_slip", 78, 138)
    rows = result.view.pixels()[:8, 0, 0]
    assert rows.tolist() == pytest.approx([0, 0, 0, 255 * 78 / 138, 255 * 60 / 138, 0, 0, 0], abs=2)


def test_one_pulse_either_way_is_no_slip(replayed):
    for pulses in 137, 139:
        assert replayed("icn2053", noise("icn2053"), first_row_pulses=pulses).findings == ()
    assert rules(replayed("icn2053", noise("icn2053"), first_row_pulses=140)) == ["row_slip"]


@each_chip
def test_a_line_appears_on_the_row_that_was_addressed(chip, replayed):
    frames = noise(chip)
    result = replayed(chip, frames, address_offset=1)
    assert only(result) == ("row_slip", None, None)
    assert "row 1 is addressed while they show line 0" in result.findings[0].hint
    assert is_drawn(result.view, np.roll(frames[-1], 1, axis=0), WHITES[chip])


def test_a_slip_shows_on_the_lines_that_were_probed(replayed):
    frames = noise("icn2053")
    result = replayed("icn2053", frames, row_pulses=96, without="C")
    assert rules(result) == ["row_slip"] and is_drawn(result.view, frames[-1], 0xFFFF)


def replay_of(tmp_path, times, pins, **options):
    write_vcd(tmp_path / "in.vcd", times, pins)
    return replay(tmp_path / "in.vcd", **options)


def test_a_long_row_pulse_goes_back_to_line_0(tmp_path):
    times, pins = send("fm6373", noise("fm6373"))
    rises = np.flatnonzero(np.diff(pins["OE"].astype(int)) > 0) + 1
    pins["OE"][rises[-5] :][times[rises[-5] :] < times[rises[-5]] + 1200] = 1
    (finding,) = replay_of(tmp_path, times, pins).findings
    assert "row 3 is addressed while they show line 0" in finding.hint


def test_an_enable_that_never_pulses(tmp_path):
    times, pins = send("icn2053", noise("icn2053"))
    result = replay_of(tmp_path, times, pins | {"OE": 0 * pins["OE"]}, chip="icn2053")
    assert only(result) == ("row_slip", 0, 138)


@each_chip
@pytest.mark.parametrize(
    ("fault", "facts"),
    [
        ({"register_lines": 16}, (16, 128, 8)),
        ({"register_lines": 4}, (4, 128, 8)),
        ({"lines_stored": 6}, (8, 96, 8)),
        ({"rows_scanned": 6}, (8, 128, 6)),
    ],
    ids=str,
)
def test_line_count(chip, fault, facts, replayed):
    result = replayed(chip, noise(chip), **fault)
    assert only(result)[0] == "line_count"
    told = "line count is {}", "frame's {} stores", "through {} rows"
    assert all(t.format(n) in result.findings[0].hint for t, n in zip(told, facts, strict=True))


def test_a_top_line_that_is_probed_and_never_moves(replayed):
    result = replayed("icn2053", noise("icn2053"), rows_scanned=4)
    assert rules(result) == ["line_count"] and "dead address line" in result.findings[0].hint
    result = replayed("icn2053", noise("icn2053"), register_lines=16)
    assert "dead address line" not in result.findings[0].hint


def with_commands(times, pins, *lengths):
    """With bare latch pulses of those lengths before all else."""
    latch = np.concatenate([[0, 0] + [1, 1] * length + [0, 0] for length in lengths])
    clock = np.concatenate([[0, 0] + [0, 1] * length + [0, 0] for length in lengths])
    first = dict.fromkeys(pins, 0 * latch) | {"LAT": latch, "CLK": clock}
    times = np.append(50 * np.arange(len(latch)), times + 50 * len(latch))
    return times, {pin: np.append(first[pin], levels) for pin, levels in pins.items()}


@pytest.mark.parametrize(
    ("chip", "strays"),
    [
        *[("icn2053", strays) for strays in ([15], [16], [5, 7, 9, 11])],
        *[(chip, [n]) for chip in ("fm6373", "sm16380sh", "dp3264") for n in (2, 4, 6, 15)],
    ],
    ids=str,
)
def test_a_few_stray_commands_do_not_change_the_part(chip, strays, tmp_path):
    frames = noise(chip)
    result = replay_of(tmp_path, *with_commands(*send(chip, frames), *strays))
    assert (result.detected.like.lower(), rules(result)) == (chip, ["ignored_command"])
    assert is_drawn(result.view, frames[-1], WHITES[chip])


@pytest.mark.parametrize(
    ("chip", "lengths", "pulses"),
    [("fm6373", [15, 16], None), ("mbi5153", [31], None), ("icn2053", [16], 96)],
    ids=str,
)
def test_more_than_stray_commands_are_another_protocol(chip, lengths, pulses, tmp_path):
    traffic = send(chip, noise(chip), row_pulses=pulses)
    result = replay_of(tmp_path, *with_commands(*traffic, *lengths))
    assert rules(result) == ["pwm_protocol"]


def test_a_rare_command_tells_the_part_where_nothing_else_does(tmp_path):
    times, pins = with_commands(*send("fm6363", noise("fm6363")), 15)
    del pins["OE"]
    result = replay_of(tmp_path, times, pins)
    assert (result.detected.like, result.findings) == ("FM6363", ())


def test_stores_with_no_vsync_are_not_one_tall_frame(replayed):
    result = replayed("icn2053", noise("icn2053", 1), lines_stored=120, start=0.1, stop=0.8)
    assert (result.panel.rows, rules(result)) == (8, ["missing_init"])
    assert "no VSYNC" in result.findings[0].hint
    habits = {"lines_stored": 120, "stop": 0.8, "start_up": "trickle", "without": "ABC"}
    assert replayed("fm6373", noise("fm6373", 1), **habits).panel.rows == 64


def test_half_a_scan_by_a_row_chip_has_the_frames_rows(tmp_path):
    sent = demo(panel="hub75-32x32-icnd2019", chip="fm6373", capture=tmp_path / "in.vcd")
    eighth = next(row.time_ns for row in sent.rows if row.value == 1 << 7)
    result = replay(tmp_path / "in.vcd", to_ns=eighth)
    assert (result.panel.rows, bool(result.panel.row_part), result.findings) == (16, True, ())


def test_a_row_chips_register_line_needs_no_probe(tmp_path):
    panel = {"panel": "hub75-32x16-icnd2019", "chip": "icn2053"}
    demo(**panel, fault="row-slip", capture=tmp_path / "in.vcd")
    result = replay(tmp_path / "in.vcd", **panel, channels={"unused": "b"})
    assert rules(result) == ["row_slip"] and any("no channel for b" in n for n in result.notes)
    assert not any("stored lines are drawn" in note for note in result.notes)


def test_rows_that_are_not_driven_as_they_were_named(replayed):
    result = replayed("icn2053", noise("icn2053"), {"rows": "shift"})
    assert result.panel.row_scheme == "shift" and "row_slip" in rules(result)
    result = replayed("icn2053", noise("icn2053"), {"rows": "shift"}, without="ABC")
    assert (result.panel.row_scheme, result.findings) == ("shift", ())


@pytest.mark.parametrize("rows", quick_or_sweep([4, 8, 12, 16, 20, 32, 64], [16]))
def test_a_shift_register_that_is_sent_all_its_rows_each_time(rows, tmp_path):
    sent = demo(panel=f"hub75-16x{2 * rows}-shift", chip="fm6363", capture=tmp_path / "in.vcd")
    result = replay(tmp_path / "in.vcd")
    assert (sent.findings, result.findings) == ((), ())
    assert (result.panel.row_scheme, result.panel.rows) == ("shift", rows)


def test_chips_that_hold_different_line_counts(tmp_path):
    times, pins = send("icn2053", noise("icn2053"))
    other = send("icn2053", noise("icn2053"), register_lines=4)[1]
    (finding,) = replay_of(tmp_path, times, pins | {"G2": other["G2"]}).findings
    assert "is 8 or 4" in finding.hint and "write the same to every chip" in finding.hint


@each_chip
def test_a_write_with_no_unlock(chip, replayed):
    result = replayed(chip, noise(chip), {"chip": chip}, unlock=False, start_up="repeat")
    assert rules(result) == ["write_ignored"] and "no unlock" in result.findings[0].hint


@pytest.mark.parametrize("chip", ["fm6373", "sm16380sh"])
def test_a_write_with_no_key(chip, replayed):
    result = replayed(chip, noise(chip), {"chip": chip}, key=False)
    assert rules(result) == ["write_ignored"] and "00AA and 01AA" in result.findings[0].hint
    assert result.registers == ()


@pytest.mark.parametrize("chip", ["icn2053", "fm6363", "fm6373"])
def test_outputs_that_are_never_turned_on(chip, replayed):
    options = {"chip": chip}
    assert rules(replayed(chip, noise(chip), options, outputs_on=False)) == ["missing_init"]
    options["waive"] = ["missing_init"]
    assert replayed(chip, noise(chip), options, outputs_on=False).findings == ()


@pytest.mark.parametrize(
    ("sent", "named", "rule"),
    [
        ("fm6373", "icn2053", "ignored_command"),
        ("icn2053", "fm6373", "ignored_command"),
        ("fm6373", "sm16380sh", "ignored_command"),
        ("icn2053", "mbi5153", "ignored_command"),
        ("sm16380sh", "dp3264", "ignored_command"),
        ("sm16380sh", "fm6373", "missing_init"),
        ("mbi5153", "icn2053", "missing_init"),
        ("dp3264", "mbi5153", "missing_init"),
        ("dp3264", "sm16380sh", "write_ignored"),
        ("fm6363", "icn2053", "row_slip"),
    ],
)
def test_a_siblings_protocol(sent, named, rule, replayed):
    result = replayed(sent, noise(sent), {"chip": named})
    assert rule in rules(result)
    assert any(f"the controller believes in {sent.upper()}" in note for note in result.notes)


@pytest.mark.parametrize("pair", quick_or_sweep(SIBLINGS, SIBLINGS[:1]), ids=str)
def test_no_siblings_protocol_passes(pair, replayed):
    sent, named = pair
    frames = noise("fm6373")  # whose words are under every part's white
    assert rules(replayed(sent, frames, {"chip": named}))


def test_a_key_sent_to_a_part_that_has_none(replayed):
    result = replayed("sm16380sh", noise("dp3264"), {"chip": "dp3264"}, start_up="trickle")
    (finding,) = result.findings
    assert finding.count == result.commands["vsync"] and "00AA" in finding.hint


@pytest.mark.parametrize("plain", ["sct2167", "mbi5124", "fm6126a"])
@pytest.mark.parametrize("chip", ["icn2053", "dp3264"])
def test_a_plain_driver(plain, chip, tmp_path):
    demo(panel="hub75-32x16", chip=plain, capture=tmp_path / "in.vcd")
    result = replay(tmp_path / "in.vcd", chip=chip)
    assert "missing_init" in rules(result) and {*rules(result)} <= {
        "missing_init",
        "ignored_command",
    }
    assert not result.view.pixels().any()


def test_a_protocol_that_is_not_modelled(replayed):
    for start in 0, 0.3:
        result = replayed("sm16380sc", noise("icn2053"), start=start)
        assert (rules(result), result.view) == (["pwm_protocol"], None)
        assert "not modelled" in result.findings[0].hint


def test_plain_chips_on_the_panel(replayed):
    result = replayed("fm6373", noise("fm6373"), {"panel": "hub75-32x16", "chip": "mbi5026"})
    assert (result.findings[-1].rule, result.view) == ("pwm_protocol", None)
    assert "give --chip fm6373" in result.findings[-1].hint


def test_above_white(replayed):
    frames = noise("fm6373")
    frames[-1][2, 4, 7] = 0x2000
    result = replayed("fm6373", frames)
    assert only(result) == ("above_white", 0x2000, 0x1FFF) and result.findings[0].pin == "g2"
    assert result.view.white == 0xFFFF and is_drawn(result.view, frames[-1], 0xFFFF)
    result = replayed("fm6373", frames, {"white": 0x2000})
    assert result.findings == () and is_drawn(result.view, frames[-1], 0x2000)


@pytest.mark.parametrize(
    ("strays", "rate", "severity"), [(1, 1e9, "undecided"), (1, 0, "warning"), (9, 1e9, "warning")]
)
def test_a_top_bit_that_an_analyser_made_up(strays, rate, severity, replayed):
    (frame,) = noise("fm6373", 1)
    seen = frame.copy()
    seen[0, 0, :strays] |= 0x8000
    result = replayed("fm6373", [seen] * 2, {"sample_rate_hz": rate})
    assert [f.severity for f in result.findings if f.rule == "above_white"] == [severity]
    assert is_drawn(result.view, frame, 0x1FFF) == (severity == "undecided")


def test_an_analyser_that_loses_grey_clocks(tmp_path):
    frames = noise("icn2053")
    times, pins = send("icn2053", frames)
    rises = np.flatnonzero(np.diff(pins["OE"].astype(int)) > 0) + 1
    for at in np.random.default_rng(0).choice(rises, len(rises) // 50):
        pins["OE"][at : at + pins["OE"][at:].argmin()] = 0
    result = replay_of(tmp_path, times, pins, chip="icn2053", sample_rate_hz=20e6)
    assert "row_slip" not in rules(result) and is_drawn(result.view, frames[-1], 0xFFFF)
    assert any("loses pulses" in note for note in result.notes)


def test_limits_hold_only_for_a_named_chip(tmp_path):
    times, pins = send("mbi5153", noise("mbi5153"))
    assert replay_of(tmp_path, times // 4, pins).findings == ()
    assert "clock_period" in rules(replay_of(tmp_path, times // 4, pins, chip="mbi5153"))


@pytest.mark.parametrize("white", [0, 0x10000, -1, 1.5, True])
def test_a_white_that_is_no_word(white):
    with pytest.raises(InputError, match="white"):
        find_panel("hub75-32x16", chip="icn2053", white=white)


def test_white_is_only_for_these_chips(tmp_path):
    with pytest.raises(InputError, match="white is for chips that keep a frame"):
        find_panel("hub75-32x16", white=100)
    assert find_panel("hub75-32x16", chip="icn2053", white=9).with_chip("sct2167").white is None
    demo(capture=tmp_path / "in.vcd")
    assert "changes nothing" in replay(tmp_path / "in.vcd", white=100).notes[0]


def test_swapped_address_lines_are_named_in_place_of_the_slip(tmp_path):
    frames = noise("icn2053")
    times, pins = send("icn2053", frames)
    pins["A"], pins["B"] = pins["B"], pins["A"]
    assert rules(replay_of(tmp_path, times, pins)) == ["row_slip"]
    image = levels(frames[-1], 0xFFFF)
    assert rules(replay_of(tmp_path, times, pins, expect=image)) == ["address_swapped"]


def plain_driver(rows, scans, *, lengths=None):
    """One bit plane, with the latch over the last clock, or as `lengths` has it for a row."""
    bits = np.random.default_rng(0).integers(0, 2, (rows, 32))
    steps = []
    for row in list(range(rows)) * scans:
        length, address = (lengths or {}).get(row, 1), (row - 1) % rows
        for left, bit in zip(range(32, 0, -1), bits[row], strict=True):
            steps += [(clock, left <= length, left <= 4, bit, address) for clock in (0, 1)]
        steps += [(0, 0, 1, 0, address), (0, 0, 1, 0, row)]
    *levels, address = np.array(steps, np.uint8).T
    pins = dict(zip(("CLK", "LAT", "OE", "R1"), levels, strict=True))
    pins |= {"ABCD"[n]: address >> n & 1 for n in range(rows.bit_length() - 1)}
    return 100 * np.arange(len(steps)), pins


def test_a_plain_driver_that_looks_like_stores(tmp_path):
    for chip, scans in ("icn2053", 4), ("fm6373", 20):
        assert rules(replay_of(tmp_path, *plain_driver(8, scans), chip=chip)) == ["missing_init"]
    result = replay_of(tmp_path, *plain_driver(8, 4), chip="fm6373", strict=True)
    assert (result.findings, result.ok) == ((), False) and "no VSYNC" in result.doubts[0]


@pytest.mark.parametrize("length", [3, 4, 5])
def test_one_long_latch_is_no_start_up(length, tmp_path):
    traffic = plain_driver(16, 6, lengths=dict.fromkeys(range(16), length))
    result = replay_of(tmp_path, *with_commands(*traffic, 14))
    assert result.detected.family != "frame_memory"


def test_many_words_with_vsyncs_length_are_no_start_up(tmp_path):
    lengths = dict.fromkeys(range(16), 3) | {0: 14, 1: 4}
    result = replay_of(tmp_path, *plain_driver(16, 6, lengths=lengths))
    assert result.detected.family != "frame_memory"


@pytest.mark.parametrize("lengths", [{15: 3}, {15: 2}])
def test_a_longer_latch_in_each_scan_is_no_vsync(lengths, tmp_path):
    result = replay_of(tmp_path, *plain_driver(16, 6, lengths=lengths))
    assert result.detected.family != "frame_memory" and result.view.pixels().any()


@pytest.mark.parametrize(
    "options",
    [{"chain": 1}, {"chain": 3}, {"panel": "hub75-16x16"}, {"panel": "hub75-48x16"}],
    ids=str,
)
def test_a_chain_of_another_length(options, replayed):
    assert rules(replayed("icn2053", noise("icn2053"), options)) == ["panel_mismatch"]


def test_the_pulses_of_an_unmodelled_part_after_a_known_start_up(replayed):
    assert only(replayed("icn2053", noise("icn2053"), row_pulses=131)) == ("row_slip", 131, 138)


def test_a_part_that_is_not_modelled_is_not_taken_for_a_misspelling():
    with pytest.raises(InputError, match="SM16380SC is not modelled"):
        find_panel("hub75-32x16", chip="sm16380sc")
