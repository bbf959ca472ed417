"""Captures as an analyser leaves them: few probes, loose probes, and lines that are no part."""

import numpy as np
import pytest
from activity import rules, word_edges
from controllers import LANES, Controller, between, noise, renamed, sampled

from ledchips import SCT2167, InputError
from ledchips_sim.detection import choose

IMAGE = noise(1, 32, 16)
EDGES = Controller().show([IMAGE] * 3)
NUMBERS = {pin: f"D{n:02}" for n, pin in enumerate([*LANES, "a", "b", "c", "clk", "lat", "oe"])}


@pytest.mark.parametrize("color", range(3))
def test_one_colour_on_numbered_channels(color, found):
    image = IMAGE * np.eye(3, dtype=np.uint8)[color]
    edges = renamed(Controller().show([image] * 3), NUMBERS)
    assert np.array_equal(found(edges).view.pixels().max(axis=2), image.max(axis=2))
    told = found(edges, expect=image)
    assert np.array_equal(told.view.pixels(), image) and rules(told) == []


def test_lanes_without_a_probe_are_not_judged(found):
    edges = [edge for edge in EDGES if edge[1] not in LANES[1:]]
    assert rules(found(edges, expect=IMAGE)) == []
    assert rules(found(edges, expect=noise(2, 32, 16))) == ["picture_differs"]


@pytest.mark.parametrize("pin", ["clk", "lat"])
def test_a_loose_probe_is_named(pin, found):
    with pytest.raises(InputError, match=f"{pin} never moves in the capture; check the probes"):
        found([(0, pin, 0), *(edge for edge in EDGES if edge[1] != pin)])


def test_a_picture_that_starts_black(found, monkeypatch):
    monkeypatch.setattr(choose, "SIZES", (1 << 12, 1 << 16))
    controller = Controller()
    edges = renamed(controller.show([IMAGE * 0] * 3 + [IMAGE]), NUMBERS)
    assert [found(edges).channels[lane] for lane in LANES] == [NUMBERS[lane] for lane in LANES]


@pytest.mark.parametrize("period", [3_100, 47_000])
def test_a_dimmer_beside_a_chain_is_no_lane_and_no_row(period, found):
    edges = [
        (time + 20_000 * n, pin, level)
        for n in range(24)
        for time, pin, level in word_edges(SCT2167.datasheet, [0x11 << n % 4], 8, step=100)
        if pin != "oe_n"
    ]
    edges += [(time, "dim", time // period % 2) for time in range(0, 480_000, period)]
    pins = dict.fromkeys(pin for _, pin, _ in edges)
    result = found(renamed(edges, {pin: f"D{n}" for n, pin in enumerate(pins)}))
    assert result.panel is None
    assert [latch.value for latch in result.latches] == [0x11 << n % 4 for n in range(24)]


def test_a_chain_that_blinks_has_data_and_no_rows(found):
    edges = [edge for edge in word_edges(SCT2167.datasheet, [0, 0xFF] * 6, 8) if edge[1] != "oe_n"]
    pins = dict.fromkeys(pin for _, pin, _ in edges)
    result = found(renamed(edges, {pin: f"D{n}" for n, pin in enumerate(pins)}))
    assert [latch.value for latch in result.latches] == [0, 0xFF] * 6


def test_a_lane_that_moves_only_at_start_up_is_no_latch(found):
    start = [(0, pin, 0) for pin in ("clk", "b1")]
    start += [(600 * n + 300 * half, "clk", half) for n in range(128) for half in (0, 1)]
    start += [(600 * n, "b1", int(5 <= n % 16 < 11)) for n in range(128)]
    image = IMAGE * np.uint8([1, 1, 0])
    shown = Controller(style="continuous").show([image] * 3)
    edges = [*start, *((time and time + 80_000, pin, level) for time, pin, level in shown)]
    result = found(renamed([*edges, (77_000, "clk", 0)], NUMBERS))
    assert (result.channels["lat"], result.panel.width) == (NUMBERS["lat"], 32)


def test_a_dummy_clock_ahead_of_each_word(found):
    edges = Controller().show([np.pad(IMAGE, ((0, 0), (1, 0), (0, 0)))] * 3)
    result = found(edges)
    assert np.array_equal(result.view.pixels(), IMAGE) and rules(result) == []
    (finding,) = found(edges, panel="hub75-32x16").findings
    assert finding.rule == "latch_count" and "harmless if meant" in finding.hint


def test_deglitch_does_not_take_the_clock_away_in_silence(found):
    edges, comment = sampled(EDGES, 80), "Acquisition with 12/12 channels at 12.5 MHz"
    assert "undersampled" not in rules(found(edges, comment))
    assert rules(found(edges, comment, deglitch=True)) == ["undersampled"]


def test_less_than_a_scan_takes_its_size_from_the_image(found):
    controller = Controller()
    early = between(controller.show([IMAGE]), 0, controller.frame_starts[1] * 3 // 8)
    result = found(early, expect=IMAGE)
    assert (result.panel.height, rules(result)) == (16, [])


def test_jitter_in_a_gradient_is_no_difference(found):
    image = np.tile(np.linspace(0, 255, 32)[None, :, None], (16, 1, 3)).astype(np.uint8)
    edges = Controller(planes=6, jitter=0.02).show([image] * 2)
    assert rules(found(edges, expect=image)) == []


def test_swapped_halves_of_one_colour_are_one_mistake(found):
    image = IMAGE * np.uint8([1, 0, 0])
    edges = Controller().show([np.roll(image, 8, axis=0)] * 2)
    assert rules(found(edges, expect=image)) == ["halves_swapped"]


def test_selecting_no_row_blanks_a_matrix(found):
    image = noise(3, 8, 8, planes=1)
    edges = Controller(scheme="direct", planes=1).show([image] * 3)
    row, gated = None, [(0, line, 1) for line in "abcd"]
    for time, pin, level in edges:
        if pin in ("a", "b", "c", "d"):
            row = row if level else pin
        elif pin != "oe":
            gated.append((time, pin, level))
        elif row:
            gated.append((time, row, level))
    result = found([*gated, (0, "oe", 0)], panel="hub75-8x8-direct")
    assert np.array_equal(result.view.pixels(), image) and rules(result) == []
