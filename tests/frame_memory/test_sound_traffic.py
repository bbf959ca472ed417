"""Sound traffic, from a controller and a reference that were written without sight of the model."""

import io
import json

import numpy as np
import pytest
from activity import cut
from frame_controllers import decode, send, write_vcd
from grey_frames import PULSES, WHITES, is_drawn, levels, noise, picture, rules
from PIL import Image
from some_parts import quick_or_sweep

from ledchips import InputError, find_panel
from ledchips.panel import panel_to_toml
from ledchips_sim import replay
from ledchips_sim.capture import base
from ledchips_sim.detection import choose
from ledchips_sim.models import line_scan
from ledchips_sim.signals.trace import join

each_chip = pytest.mark.parametrize("chip", WHITES)
one_of_each_kind = pytest.mark.parametrize("chip", ["fm6363", "fm6373"])


def habits(seed):
    rng = np.random.default_rng(seed)
    flags = "scan_while_storing free_clock vsync_in_word late_rows mode_78 mode_257 short_vsync"
    return {flag: bool(rng.integers(2)) for flag in [*flags.split(), "inverted_row_pulse"]} | {
        "idle_clocks": rng.choice([0, 1, 9, 15]),
        "start_up": rng.choice(["once", "repeat", "trickle"]),
        "empty_vsyncs": rng.choice([0, 2]),
        "address_lead": rng.choice([5, 0, -2, -6]),
    }


@each_chip
@pytest.mark.parametrize("seed", quick_or_sweep(range(12), [0, 1]))
def test_the_model_agrees_with_the_reference(chip, seed, replayed):
    frames = noise(chip, seed=seed, lines=[8, 5][seed % 2])
    result = replayed(chip, frames, {"strict": True}, **habits(seed))
    shown, writes = decode(chip, 2, *send(chip, frames, **habits(seed)))
    found = result.detected
    assert (found.like.lower(), found.family, found.chain) == (chip, "frame_memory", 2)
    assert (found.rows, result.findings, result.ok) == (len(frames[0]), (), True)
    assert np.array_equal(result.view.words, picture(shown[-1]))
    assert is_drawn(result.view, frames[-1], WHITES[chip])
    assert [(w.time_ns, w.register, list(w.words)) for w in result.registers] == writes
    assert result.commands["store"] == len(result.latches) == 3 * 16 * len(frames[0])


@each_chip
@pytest.mark.parametrize("seed", quick_or_sweep(range(20, 30), [20]))
def test_a_late_capture_draws_no_false_alarm(chip, seed, replayed):
    frames, rng = noise(chip, 4, seed=seed), np.random.default_rng(seed)
    for options in {}, {"chip": chip}, {"panel": "hub75-32x16"}:
        start = rng.uniform(0.05, 0.4)
        result = replayed(chip, frames, options | {"strict": True}, start=start, **habits(seed))
        assert (result.findings, result.ok) == ((), True)
        assert is_drawn(result.view, frames[-1], WHITES[chip])


@one_of_each_kind
def test_a_capture_may_begin_within_any_command(chip, capture):
    frames = noise(chip, 2, lines=2, lanes=1, width=16)
    times, pins = send(chip, frames)
    pulses = np.flatnonzero(np.diff(pins["LAT"].astype(int)) > 0)[:14]
    for start in times[pulses + 2]:
        path = capture(chip, frames, start=(start + 0.5) / times[-1])
        assert replay(path, chip=chip).findings == ()


@each_chip
def test_numbered_channels(chip, replayed):
    frames = noise(chip)
    result = replayed(chip, frames, {"strict": True}, numbered=True)
    assert (result.detected.like.lower(), result.ok) == (chip, True)
    assert is_drawn(result.view, frames[-1], WHITES[chip])


def test_a_channel_that_moves_with_the_stores_but_in_no_write_is_no_lane(tmp_path):
    frames = noise("icn2053")
    times, pins = send("icn2053", frames)
    pins["other"] = pins["R1"] ^ pins["R2"]  # which are alike in the writes
    pins = {f"D{number}": levels for number, levels in enumerate(pins.values())}
    write_vcd(tmp_path / "in.vcd", times, pins)
    result = replay(tmp_path / "in.vcd")
    assert result.unused == (list(pins)[-1],) and is_drawn(result.view, frames[-1], 0xFFFF)


@each_chip
@pytest.mark.parametrize("without", ["A", "B", "C", "A B C", "OE"])
def test_without_probes_the_stored_lines_are_drawn(chip, without, replayed):
    frames = noise(chip)
    result = replayed(chip, frames, {"chip": chip}, without=without.split())
    lacking = without.lower().replace("oe", "oe_n")
    assert result.findings == () and is_drawn(result.view, frames[-1], WHITES[chip])
    assert any(f"no channel for {lacking}, so the stored lines" in note for note in result.notes)


def test_lanes_without_probes_are_not_taken_for_chips_that_differ(replayed):
    for chip in "icn2053", "fm6373":
        options = {"panel": "hub75-32x16", "chip": chip}
        assert replayed(chip, noise(chip), options, without=["R1", "B2"]).findings == ()


def test_two_parts_that_only_their_pulses_tell_apart(replayed):
    frames = noise("fm6363")
    assert replayed("fm6363", frames, without="ABC").detected.like == "FM6363"
    (doubt,) = replayed("fm6363", frames, without=["OE"]).doubts
    assert doubt == "the traffic is as likely to be for FM6363; give --chip"


def vsyncs(chip, frames, **habits):
    """When each ends, as a share of the traffic's time."""
    times, pins = send(chip, frames, **habits)
    clocks = np.cumsum(np.diff(pins["CLK"].astype(int), prepend=0) > 0)
    rises, falls = (np.flatnonzero(np.diff(pins["LAT"].astype(int)) == n) + 1 for n in (1, -1))
    return times[falls[clocks[falls] - clocks[rises] == 3]] / times[-1]


@one_of_each_kind
def test_the_picture_is_the_last_whole_frame_shown_or_else_stored(chip, replayed):
    frames, white = noise(chip), WHITES[chip]
    *_, first, second, third = vsyncs(chip, frames)
    nearly = 0.0002
    result = replayed(chip, frames, stop=third - nearly)
    assert is_drawn(result.view, frames[1], white)
    result = replayed(chip, frames, {"chip": chip}, start=second - 0.01, stop=third - nearly)
    assert is_drawn(result.view, frames[2], white) and result.findings == ()
    assert any("the last one stored" in note for note in result.notes)
    result = replayed(chip, frames, {"chip": chip}, start=first - 0.01, stop=(first + second) / 2)
    assert result.incomplete_rows and 0 not in result.incomplete_rows


def test_one_frames_time_from_the_middle_of_a_frame(replayed):
    frames = noise("fm6373", 1) * 3
    *_, first, second, third = vsyncs("fm6373", frames)
    result = replayed(
        "fm6373", frames, start=(first + second) / 2, stop=(second + third) / 2 + 0.01
    )
    assert is_drawn(result.view, frames[0], 0x1FFF) and result.findings == ()
    assert any("pieced together" in note for note in result.notes)


@each_chip
def test_a_start_up_and_a_frame_with_no_vsync(chip, replayed):
    frames = noise(chip)
    start, stop = vsyncs(chip, frames, start_up="repeat")[1:3]
    result = replayed(chip, frames, start_up="repeat", start=start + 1e-5, stop=stop - 0.003)
    assert (result.detected.family, result.detected.rows, result.findings) == (
        "frame_memory",
        8,
        (),
    )


@each_chip
@pytest.mark.parametrize("numbered", [False, True])
def test_a_start_up_with_no_stores(chip, numbered, replayed):
    frames, habits = noise(chip), {"free_clock": numbered}
    first_store = replayed(chip, frames, **habits).latches[0].time_ns
    stop = (first_store - 500) / send(chip, frames, **habits)[0][-1]
    result = replayed(chip, frames, stop=stop, numbered=numbered, **habits)
    found = result.detected
    assert (found.family, found.chain, found.rows, result.findings) == ("frame_memory", 2, 8, ())
    assert result.registers and any("no whole frame" in doubt for doubt in result.doubts)


def test_idle_clocks_before_a_start_ups_writes_are_no_chip(script, tmp_path):
    sent = script("icn2053")
    for length in 4, 6, 8, 10, 2:
        sent.send(14).clocks(16).clocks(32, word=0x01700170, latch=length)
    sent.replay()  # which writes the capture
    result = replay(tmp_path / "in.vcd")
    assert (result.detected.chain, result.findings) == (2, ())


@pytest.mark.parametrize("frames", [2, 3, 4, 6])
@pytest.mark.parametrize("lines", [4, 8])
def test_pauses_between_frames_are_not_rows(frames, lines, replayed):
    result = replayed("fm6373", noise("fm6373", frames, lines=lines), scan_while_storing=False)
    assert (result.panel.row_scheme, result.panel.rows, result.findings) == ("binary", lines, ())


def test_a_first_sample_that_ends_before_any_vsync(replayed, monkeypatch):
    """One pulse a row and one store a row look just like a plain driver."""
    monkeypatch.setattr(choose, "SIZES", (6000, 1 << 19))
    frames = noise("dp3264")
    start = vsyncs("dp3264", frames)[1] + 0.01
    assert replayed("dp3264", frames, start=start).detected.family == "frame_memory"


@one_of_each_kind
def test_from_and_to(chip, capture):
    frames = noise(chip)
    path, end = capture(chip, frames), send(chip, frames)[0][-1]
    *_, first, second, _ = vsyncs(chip, frames) * end
    result = replay(path, from_ns=first + 5000, to_ns=second - 5000)
    assert is_drawn(result.view, frames[0], WHITES[chip]) and result.findings == ()
    later = replay(path, from_ns=second + 5000, to_ns=second + 9000, keep_frames=True)
    assert is_drawn(later.view, frames[1], WHITES[chip])
    assert not any("the frames differ" in note for note in later.notes)
    assert "vsync" not in result.commands and result.registers == ()
    assert result.detected.like.lower() == chip


@one_of_each_kind
def test_gif_gives_each_frame(chip, replayed, tmp_path):
    frames = [np.full((8, 6, 32), WHITES[chip] * n // 3, np.uint16) for n in (1, 3, 2)]
    replayed(chip, frames, {"keep_frames": True}).view.save_gif(tmp_path / "a.gif", scale=1)
    with Image.open(tmp_path / "a.gif") as gif:
        seen = [gif.seek(n) or gif.convert("RGB").getpixel((0, 0)) for n in range(gif.n_frames)]
    assert seen == [(85,) * 3, (255,) * 3, (170,) * 3]


def test_expect_and_save_panel(replayed, tmp_path):
    frames = noise("mbi5153")
    image = levels(frames[-1], 0xFFFC)
    result = replayed("mbi5153", frames, {"expect": image, "white": 0xFFFE})
    assert result.comparison.verdict == "same"
    (tmp_path / "p.toml").write_text(panel_to_toml(result.panel))
    saved = find_panel(tmp_path / "p.toml")
    assert saved == result.panel == find_panel("hub75-32x16", chip="mbi5153", white=0xFFFE)
    assert replay(tmp_path / "in.vcd", panel=tmp_path / "p.toml").view.white == 0xFFFE
    assert rules(replayed("mbi5153", frames, {"expect": image[:, ::-1]})) == ["picture_mirrored"]


def test_a_ready_made_panel_takes_the_chip_that_the_controller_believes_in(replayed):
    result = replayed("fm6363", noise("fm6363"), {"panel": "hub75-32x16"})
    assert result.panel == find_panel("hub75-32x16", chip="fm6363")
    assert any("FM6363 is the chip that the controller believes in" in n for n in result.notes)


def test_idle_clocks_may_be_more_than_a_chips(replayed):
    frames = [np.pad(frame, ((0, 0), (0, 0), (16, 0))) for frame in noise("icn2053", width=16)]
    options = {"panel": "hub75-16x16", "chip": "icn2053"}
    result = replayed("icn2053", frames, options, start=0.1)
    assert result.findings == () and is_drawn(result.view, frames[-1][..., 16:], 0xFFFF)
    assert rules(replayed("icn2053", noise("icn2053"), options)) == ["panel_mismatch"]


def test_the_writes_tell_idle_clocks_from_a_chip(tmp_path):
    frames = noise("icn2053", width=16)
    times, pins = send("icn2053", [np.pad(frame, ((0, 0), (0, 0), (16, 0))) for frame in frames])
    # Take the first chip's clocks out of each write.
    rises, ends = (
        np.flatnonzero(np.diff(pins[pin].astype(int)) == n) + 1
        for pin, n in (("CLK", 1), ("LAT", -1))
    )
    clocks = np.searchsorted(rises, ends)
    for first in clocks[:16][np.diff(clocks[:16], prepend=0) >= 32][:5] - 32:
        pins["CLK"][rises[first] : rises[first + 16]] = 0
    write_vcd(tmp_path / "in.vcd", times, pins)
    for options in {}, {"panel": "hub75-16x16"}:
        result = replay(tmp_path / "in.vcd", **options)
        assert result.findings == () and is_drawn(result.view, frames[-1], 0xFFFF)


def test_what_is_not_published_is_not_given(replayed, tmp_path):
    result = replayed("fm6373", noise("fm6373"), {"vcd": tmp_path / "out.vcd"})
    assert result.duty is None and result.refresh_hz > 0
    with pytest.raises(InputError, match="not published"):
        result.view.lit_ns  # noqa: B018
    text = (tmp_path / "out.vcd").read_text()
    code = next(line.split()[3] for line in text.splitlines() if " columns " in line)
    assert [line for line in text.splitlines() if line.endswith(f" {code}")] == [f"bx {code}"]


@each_chip
def test_refresh_is_a_pass_over_the_lines(chip, replayed):
    frames = noise(chip)
    times, pins = send(chip, frames)
    after = times > vsyncs(chip, frames)[0] * times[-1]
    passes = np.count_nonzero(np.diff(pins["OE"][after].astype(int)) > 0) / PULSES[chip] / 8
    rate = 1e9 * passes / np.ptp(times[after])
    assert replayed(chip, frames).refresh_hz == pytest.approx(rate, rel=0.1)


@one_of_each_kind
@pytest.mark.parametrize("most_kept", [5, line_scan.MOST_KEPT])
def test_any_cutting_into_blocks_is_the_same(chip, most_kept, capture, monkeypatch):
    monkeypatch.setattr(line_scan, "MOST_KEPT", most_kept)
    frames = noise(chip, 2, lines=2, lanes=1, width=16)
    path = capture(chip, frames, start=0.002, row_pulses=PULSES[chip] + 9, start_up="trickle")

    def everything():
        result, text = replay(path, chip=chip), io.StringIO()
        result.write_json(text)
        return json.loads(text.getvalue()), result.view.pixels().tolist()

    whole = everything()
    assert "row_slip" in [finding["rule"] for finding in whole[0]["findings"]]
    for bound in 7, 300:
        with monkeypatch.context() as patch:
            patch.setattr(base, "in_blocks", lambda runs, n=bound: iter(cut(join(*runs), 0, n)))
            assert everything() == whole
