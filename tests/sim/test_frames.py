"""The picture is right wherever a capture starts and stops."""

import random

import numpy as np
import pytest
from activity import write_vcd
from controllers import CODES, ORDERS, SCHEMES, STYLES, Controller, between, noise
from PIL import Image, ImageSequence

from ledchips_sim import replay
from ledchips_sim.picture import exposure


def error(pixels, image):
    return np.abs(pixels.astype(int) - image).max()


def gif_frames(view, folder):
    view.save_gif(folder / "a.gif", scale=1)
    with Image.open(folder / "a.gif") as gif:
        return [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]


def some_controller(chance):
    scheme = chance.choice([*SCHEMES, "binary", "binary", "direct"])
    order = chance.choice(ORDERS[:2] if scheme == "stepped" else ORDERS)
    code = chance.choice(CODES if order != "reshuffled" else CODES[:1])
    style = chance.choice(STYLES if scheme in ("binary", "direct") else STYLES[:2])
    return Controller(order, code, style, scheme, seed=chance.getrandbits(30))


@pytest.mark.parametrize(
    "seed", [*range(40), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(40, 300))]
)
def test_any_cut_that_holds_a_frame(seed, tmp_path):
    chance = random.Random(seed)
    controller = some_controller(chance)
    height = 8 if controller.scheme == "direct" else 16
    image = noise(seed, 8, height)
    edges = controller.show([image] * 4)
    frame = controller.frame_starts[1] - controller.frame_starts[0]
    start = chance.randrange(frame)
    stop = start + round(frame * chance.choice([1, 1.3, 2.1])) + 5 * controller.turn_ns
    if controller.order == "reshuffled":  # only its own frames hold every turn
        stop = max(stop, controller.frame_starts[2] + 2 * controller.turn_ns)
    path = write_vcd(tmp_path / "cut.vcd", between(edges, start, stop))

    result = replay(path, panel=controller.panel(8, height), keep_frames=True)
    assert error(result.view.pixels(), image) <= 2
    assert max(error(frame, image) for frame in gif_frames(result.view, tmp_path)) <= 2
    assert [finding for finding in result.findings if finding.unit != "ns"] == []
    assert (result.incomplete_rows, result.notes) == ((), ())


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("order", ["rows", "planes"])
def test_exactly_one_frame_from_power_on(order, code, tmp_path):
    image = noise(1, 8, 8)
    path = write_vcd(tmp_path / "in.vcd", Controller(order, code).show([image]))
    assert error(replay(path, panel="hub75-8x8").view.pixels(), image) <= 1


def test_less_than_a_frame_names_its_incomplete_rows(tmp_path):
    controller = Controller()
    edges = controller.show([noise(1, 8, 16)] * 2)
    row = controller.frame_starts[1] // 8
    path = write_vcd(tmp_path / "in.vcd", between(edges, row * 3 // 2, row * 13 // 2))
    result = replay(path, panel="hub75-8x16")
    assert (result.incomplete_rows, result.findings) == ((0, 1, 6, 7), ())
    assert result.notes == (
        "there is less than one whole frame: scan rows 0, 1, 6, 7 are incomplete",
    )


def test_a_blip_at_reset_and_an_idle_start_are_in_no_frame(tmp_path):
    image = noise(2, 8, 8)
    edges = [(time + 900_000, pin, level) for time, pin, level in Controller().show([image] * 2)]
    start = [(0, pin, 0) for time, pin, _ in edges if time == 900_000]
    start += [
        (100, "lat", 1),
        (200, "lat", 0),
        (500_000, "oe", 1),
        (600_000, "oe", 0),
        (600_040, "oe", 1),
    ]
    view = replay(write_vcd(tmp_path / "in.vcd", start + edges), panel="hub75-8x8").view
    assert error(view.pixels(), image) <= 1


@pytest.mark.parametrize("order", ["rows", "planes", "backwards"])
def test_no_frame_of_an_animation_mixes_two_pictures(order, tmp_path):
    first, second = noise(1, 8, 8), noise(2, 8, 8)
    controller = Controller(order)
    edges = controller.show([first] * 3 + [second] * 3)
    frame = controller.frame_starts[1]
    path = write_vcd(tmp_path / "in.vcd", between(edges, frame * 2 // 5, frame * 27 // 5))
    result = replay(path, panel="hub75-8x8", keep_frames=True)
    seen = gif_frames(result.view, tmp_path)
    assert (len(seen), error(seen[0], first), error(seen[1], second)) == (2, 0, 0)
    assert "the frames differ" in result.notes[0]


def test_jitter_in_the_enable_is_no_other_plane(tmp_path):
    image = noise(3, 8, 16)
    controller = Controller(jitter=0.004)
    edges = controller.show([image] * 3)
    cut = between(edges, controller.frame_starts[1] // 3, controller.frame_starts[2])
    assert (
        error(replay(write_vcd(tmp_path / "in.vcd", cut), panel="hub75-8x16").view.pixels(), image)
        <= 2
    )


def test_a_long_capture_in_batches(tmp_path, monkeypatch):
    image, controller = noise(4, 8, 8), Controller("planes", style="overlapped")
    edges = controller.show([image] * 30)
    path = write_vcd(tmp_path / "in.vcd", between(edges, 30_000, edges[-1][0] - 50_000))
    whole = replay(path, panel="hub75-8x8").view
    monkeypatch.setattr("ledchips_sim.models.player.WORDS_AT_ONCE", 500)
    monkeypatch.setattr(exposure, "BATCH_SLOTS", 50)
    monkeypatch.setattr(exposure, "BATCH_BYTES", 0)
    view = replay(path, panel="hub75-8x8", keep_frames=True).view
    assert np.array_equal(view.lit_ns, whole.lit_ns) and view.duty == whole.duty
    assert view.refresh_hz == pytest.approx(whole.refresh_hz, rel=0.05)
    assert {error(pixels, image) for pixels in (view.pixels(), *gif_frames(view, tmp_path))} == {0}


def test_the_end_of_a_long_capture_has_no_shorter_frames(tmp_path, monkeypatch):
    image = noise(4, 8, 8)
    path = write_vcd(tmp_path / "in.vcd", Controller("planes", "linear").show([image] * 12))
    monkeypatch.setattr("ledchips_sim.models.player.WORDS_AT_ONCE", 500)
    monkeypatch.setattr(exposure, "BATCH_BYTES", 0)
    for slots in range(100, 330, 20):
        monkeypatch.setattr(exposure, "BATCH_SLOTS", slots)
        result = replay(path, panel="hub75-8x8")
        assert (result.notes, error(result.view.pixels(), image)) == ((), 0)


def test_from_and_to_take_a_stretch_and_the_chips_remember(tmp_path):
    first, second = noise(1, 8, 8), noise(2, 8, 8)
    controller = Controller(scheme="stepped")
    edges = controller.show([first, first, second, second, first])
    path = write_vcd(tmp_path / "in.vcd", [*edges, (150, "lat", 1), (155, "lat", 0)])
    start, stop = controller.frame_starts[2] + 20_000, controller.frame_starts[4] - 20_000
    options = {"panel": controller.panel(8, 8), "waive": ["data_setup", "data_hold"]}
    assert "latch_width" in {finding.rule for finding in replay(path, **options).findings}
    result = replay(path, from_ns=start, to_ns=stop, **options)
    assert (error(result.view.pixels(), second), result.findings) == (0, ())
    assert result.duration_ns == stop - start
    assert start <= result.latches[0].time_ns < result.latches[-1].time_ns <= stop


@pytest.mark.parametrize("name", ["clean", "ends-mid-row", "starts-mid-row", "blip-at-reset"])
def test_the_small_cases(name, cases):
    result = replay(cases / f"{name}.vcd", panel="hub75-32x16")
    image = np.asarray(Image.open(cases / "panel-32x16.png").convert("RGB"))
    assert (error(result.view.pixels(), image) <= 2, result.findings) == (True, ())
