"""The three verdicts on a picture, their hints, and the picture of the difference."""

from functools import cache

import numpy as np
import pytest
from activity import rules
from conftest import beside
from controllers import Controller
from PIL import Image, ImageOps

from ledchips import SCT2167, InputError, Lane, Panel, find_panel
from ledchips_sim import PictureVerdict, card, replay
from ledchips_sim.picture.compare import compare
from ledchips_sim.picture.drawing import BOARD_GREY, MAX_SCALE, draw
from ledchips_sim.picture.explain import explain
from ledchips_sim.picture.image_doubts import image_doubt
from ledchips_sim.picture.light import Light, in_sent_order, led_places
from ledchips_sim.picture.match import Mapping, Match

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(1, 8))]
Y, X = np.indices((8, 32))


@cache
def panel_for(shape):
    if len(shape) == 3:
        return find_panel(f"hub75-{shape[1]}x{shape[0]}")
    return Panel(
        column_chip=SCT2167, chain=shape[1] // 8, rows=shape[0], lanes=(Lane("r1", "red"),)
    )


def light_of(shown):
    panel = panel_for(shown.shape)
    y, x = led_places(panel)
    lit = np.atleast_3d(shown)[y, x, (np.arange(len(panel.lanes)) % 3)[:, None]].astype(float)
    return panel, Light(lit[..., ::-1].reshape(panel.rows, -1), np.full(panel.rows, 255.0))


def held(shown, image):
    """A panel that shows `shown`, held against `image`."""
    return compare(*light_of(shown), image, (), ())


def grey(levels):
    return np.dstack([np.rint(levels).astype(np.uint8)] * 3)


def photo(chance):
    """Smooth, with most levels in one or two pixels."""
    few = Image.fromarray(chance.integers(0, 256, (3, 4, 3), np.uint8))
    return np.asarray(ImageOps.autocontrast(few.resize((32, 8), Image.Resampling.BICUBIC)))


NOISE = np.random.default_rng(1).integers(0, 256, (8, 32, 3), np.uint8)
RAMP, UPRIGHT_RAMP = grey(X * 255 / 31), grey(Y * 255 / 7)
BARS = np.uint8(255 * (X[..., None] // 4 >> np.arange(3) & 1))
SHADED = {
    "noise": lambda chance: chance.integers(0, 256, (8, 32, 3), np.uint8),
    "photo": photo,
    "ramp": lambda _: RAMP,
    "two ramps": lambda _: np.uint8(np.dstack((X * 8, Y * 36, X * 0 + 128))),
    "sawtooth": lambda _: grey((X + Y) * 8 % 256),
}
IMAGES = SHADED | {"card": lambda _: card(32, 8), "bars": lambda _: BARS}


def planes(image, weights):
    """As a controller shows it whose bit planes, from the lowest, have these times."""
    codes = np.rint(image / 255 * (2 ** len(weights) - 1)).astype(int)
    return (codes[..., None] >> np.arange(len(weights)) & 1) @ weights * 255 / np.sum(weights)


def gamma(image):
    return 255 * (image / 255) ** 2.2


def painted(image, where, level=0):
    image = image.copy()
    image[where] = level
    return image


def two_swapped(image, chance):
    pixels = image.reshape(-1, 3).copy()
    one = chance.integers(len(pixels))
    other = np.abs(pixels - pixels[one].astype(int)).sum(axis=1).argmax()
    pixels[[one, other]] = pixels[[other, one]]
    return pixels.reshape(image.shape)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", IMAGES)
def test_any_rising_curve_at_any_depth_is_the_same(name, seed):
    chance = np.random.default_rng(seed)
    image = IMAGES[name](chance)
    for depth in 2, 4, 8:
        knots = np.append(0, np.cumsum(chance.uniform(0.05, 1, 8)))
        curved = np.interp(image, np.linspace(0, 255, 9), 255 * knots / knots[-1])
        jitter = chance.uniform(0.985, 1.015, (8, 1, 1))
        same = held(
            planes(curved, 2 ** np.arange(depth)) * jitter * chance.uniform(0.1, 0.9), image
        )
        assert same and same.verdict is PictureVerdict.SAME and not same.differs.any()


@pytest.mark.parametrize("bits", [(3, 3, 2), (5, 6, 5)])
def test_each_colour_may_have_its_own_depth(bits):
    shown = 255 * ((NOISE >> 8 - np.array(bits)) / (2 ** np.array(bits) - 1))
    assert held(shown, NOISE) and held(gamma(shown), NOISE)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", SHADED)
def test_bit_planes_with_the_wrong_times_are_tone(name, seed):
    chance = np.random.default_rng(seed)
    image, binary = SHADED[name](chance), 2 ** np.arange(chance.integers(4, 9))
    for weights in binary[::-1], np.roll(binary, -1), binary * 0 + 1:
        tone = held(planes(image, weights), image)
        assert (tone.verdict, bool(tone), tone.differs.any()) == ("tone", False, True)


MISPLACED = {
    "inverted": lambda image, _: 255 - image,
    "one colour inverted": lambda image, _: image ^ np.uint8([255, 0, 0]),
    "dark": lambda image, _: image * 0,
    "all lit": lambda image, _: image | 255,
    "dead lane": lambda image, _: painted(image, np.s_[4:, :, 0]),
    "shifted": lambda image, _: np.roll(image, 1, axis=1),
    "bytes reversed": lambda image, _: image[Y, X ^ 7],
    "shuffled": lambda image, chance: image[:, chance.permutation(32)],
    "two swapped": two_swapped,
    "half shown twice": lambda image, _: image[Y, X % 16],
}


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=pytest.mark.sweep) for seed in range(4)])
@pytest.mark.parametrize("name", IMAGES)
def test_misplaced_leds_are_different(name, seed):
    chance = np.random.default_rng(seed)
    image = IMAGES[name](chance)
    for how, misplace in MISPLACED.items():
        for curve in np.asarray, gamma:
            assert held(curve(misplace(image, chance)), image).verdict == "different", how


@pytest.mark.parametrize("how", MISPLACED)
@pytest.mark.parametrize("name", ["photo", "ramp"])
def test_levels_with_one_place_hide_no_misplacement(name, how):
    chance = np.random.default_rng(9)
    image = IMAGES[name](chance)
    assert held(MISPLACED[how](image, chance), image).verdict == "different"


def test_a_panel_that_is_all_lit_is_no_image_though_the_image_has_no_black():
    assert held(NOISE | 255, NOISE | 1).verdict == "different"


TEXT = np.uint8(np.where(card(32, 8)[..., :1], [255, 128, 0], [0, 0, 60]))
PASTEL = NOISE // 2 + 128


@pytest.mark.parametrize(
    ("shown", "image"),
    [
        (painted(TEXT, np.s_[..., 2], 255), TEXT),
        (grey(TEXT.mean(axis=2)), TEXT),
        (painted(PASTEL, np.s_[..., 1], 255), PASTEL),
    ],
    ids=["blue stuck on", "grey", "green stuck on"],
)
def test_a_wrong_colour_is_no_fault_of_tone(shown, image):
    assert held(shown, image).verdict == "different"


def test_rounding_does_not_excuse_swapped_colours_in_a_flag():
    flag = np.uint8([[0, 85, 164], [255, 255, 255], [239, 65, 53]])[X // 11]
    assert held(gamma(flag), flag)
    assert rules(held(gamma(flag)[..., [0, 2, 1]], flag)) == ["colors_swapped"]


def test_lanes_with_no_channel_do_not_skew_the_likeness_of_the_others():
    image = NOISE // 64 * 85
    panel, light = light_of(painted(image, np.s_[..., 1:]))
    match = Match(in_sent_order(panel, light.lit), image, (), [1, 2, 4, 5])
    assert match.likeness(Mapping.of(panel)) > 0.96  # less a little for the lanes let off


def test_a_shift_by_half_is_still_named():
    assert "16 columns" in str(held(np.roll(NOISE, 16, axis=1), NOISE))


def test_a_few_lone_pixels_out_of_order_are_no_ripple():
    image = np.arange(0, 256, 4).reshape(8, 8)
    assert held(image + 24 * (image % 48 == 20), image).verdict == "different"


@pytest.mark.parametrize("wrong", [np.s_[:4, :, 1], np.s_[4:, :, 1]])
def test_a_dead_lane_is_to_blame_though_its_levels_are_its_own(wrong):
    image = np.vstack((NOISE[:4] // 64 * 32, NOISE[4:] // 64 * 32 + 159))
    (finding,) = held(painted(image, wrong), image).findings
    assert (finding.rule, finding.pin) == ("picture_differs", "g2" if wrong[0].start else "g1")


def test_the_dark_leds_are_marked_though_they_are_the_most():
    image = card(32, 8)
    comparison = held(painted(image, np.s_[:, 8:]), image)
    assert np.array_equal(comparison.differs, image.any(axis=2) & (X >= 8))


def test_a_ripple_after_a_gamma_curve_is_tone():
    image = grey(np.indices((8, 64))[1] * 255 / 63)
    tone = held(planes(gamma(image), [1, 2, 4, 8, 28, 28, 64, 128]), image)
    assert tone.verdict == "tone" and "`ledchips card 64x8`" in str(tone)


def test_levels_in_several_places_vouch_for_a_deep_fall():
    weights = [1, 2, 4, 8, 16, 32, 32, 64]
    tone = held(planes(gamma(NOISE), weights), NOISE)
    assert tone.verdict == "tone" and "card" not in str(tone)
    assert "a fault of tone could look the same" in str(held(planes(gamma(RAMP), weights), RAMP))


@pytest.mark.parametrize(
    ("shown", "image", "said"),
    [
        (planes(RAMP, [1, 1, 1, 2, 4]), RAMP, "0 8 16 25 33 is shown as 0 28 28 57 28; check"),
        (BARS * [1, 0.4, 1], BARS, "red 255 is shown as 255, and green 255 is shown as 102"),
        (card(32, 8) | 128, card(32, 8), "black is lit: 0 is shown as 128"),
    ],
)
def test_the_hint_shows_the_levels(shown, image, said):
    (finding,) = held(shown, image).findings
    assert (finding.rule, finding.severity) == ("tone_differs", "warning") and said in finding.hint


def test_tone_passes_a_replay_unless_it_is_strict(found):
    image = NOISE & 0xE0
    edges = Controller().show([planes(image, [2, 1, 4])] * 3)
    result = found(edges, expect=image)
    assert (rules(result), result.ok, bool(result.comparison)) == (["tone_differs"], True, False)
    assert result.view.compare(image).findings == result.comparison.findings
    assert not found(edges, expect=image, strict=True).ok


@pytest.mark.parametrize(
    ("shown", "rule"),
    [
        (NOISE[:, ::-1], "picture_mirrored"),
        (NOISE[..., [0, 2, 1]], "colors_swapped"),
        (np.roll(NOISE, 2, axis=1), "picture_shifted"),
    ],
)
def test_a_mistake_is_named_though_the_tone_is_off_too(shown, rule):
    shown = planes(shown, [1, 4, 2, 16, 8])
    comparison = held(shown, NOISE)
    assert (rules(comparison), comparison.verdict) == ([rule, "tone_differs"], "different")
    panel, light = light_of(shown)
    assert explain(Match(in_sent_order(panel, light.lit), NOISE), panel)[1] == 0


@pytest.mark.parametrize(
    ("shown", "image", "said"),
    [
        (painted(np.roll(RAMP, 1, axis=1), np.s_[:, :1]), RAMP, "is 1 column to the right"),
        (painted(np.roll(RAMP, 6, axis=1), np.s_[:, :6]), RAMP, "is 6 columns to the right"),
        (gamma(UPRIGHT_RAMP[[0, 2, 1, 3, 4, 6, 5, 7]]), UPRIGHT_RAMP, "a and b are swapped"),
        (BARS * 0 + [200, 80, 120], BARS * 0 + [200, 120, 80], "g1 and b1 are swapped"),
    ],
)
def test_a_mistake_is_named_though_it_could_pass_for_a_curve(shown, image, said):
    comparison = held(shown, image)
    assert comparison.verdict == "different" and comparison.differs.any()
    assert said in str(comparison)


@pytest.mark.parametrize(
    ("shown", "image"),
    [
        (painted(BARS | 255, np.s_[:, 0]), BARS | 255),
        (painted(RAMP, np.s_[:, -2:]), RAMP),
        (painted(BARS, np.s_[4:]), BARS),
        (painted(UPRIGHT_RAMP, np.s_[4:]), UPRIGHT_RAMP),
        (SHADED["two ramps"](None)[Y, X ^ 1], SHADED["two ramps"](None)),
        (NOISE[Y % 4, X], NOISE),
        (RAMP[Y, X % 16], RAMP),
        (255 * ((Y == 5) & (X == 20)), 255 * ((Y == 2) & (X == 9))),
    ],
    ids=["column", "edge", "half", "bright half", "pairs", "top twice", "left twice", "one dot"],
)
def test_no_mistake_is_named_that_fits_only_by_chance(shown, image):
    assert rules(held(shown, image)) == ["picture_differs"]


def test_one_bit_on_three_bars_is_no_shift():
    assert held(grey(X // 11 // 2 * 255), grey(X // 11 * 100))


def test_unrelated_bytes_are_seldom_shifts_of_each_other():
    pairs = 255 * np.random.default_rng(0).integers(0, 2, (40, 2, 1, 8))
    assert not any("picture_shifted" in rules(held(*pair)) for pair in pairs)


def test_a_negative_is_pointed_out():
    assert "the picture is the image's negative" in str(held(255 - NOISE, NOISE))
    assert "the picture is also the image's negative" in str(held(255 - BARS, BARS))
    assert "negative" not in str(held(NOISE[:, ::-1], NOISE))


@pytest.mark.parametrize(
    ("folder", "capture", "said"),
    [
        ("faults", "ramp-not-monotonic.vcd", "0 8 16 24 32 is shown as 0 28 28 57 28"),
        ("drivers", "esp32dma-64x64.vcd.gz", "188 192 196 is shown as 113 118 125 137 118"),
        ("drivers", "esp32dma.vcd.gz", None),
    ],
)
def test_recordings(folder, capture, said, captures):
    folder = beside(captures, folder)
    result = replay(folder / capture, expect=folder / f"{capture.partition('.')[0]}.png")
    assert result.ok and result.comparison.verdict == ("tone" if said else "same")
    assert not said or said in str(result.comparison)


FRAMES = {"save_all": True, "append_images": [Image.fromarray(255 - NOISE)]}


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("a.jpg", {}, ["a JPEG"]),
        ("a.tif", {"compression": "jpeg"}, ["a JPEG"]),
        ("a.webp", {}, ["a lossy WebP"]),
        ("a.webp", FRAMES, ["a lossy WebP", "animated"]),
        ("a.webp", FRAMES | {"lossless": True}, ["animated"]),
        ("a.gif", FRAMES, ["a GIF", "animated"]),
        ("a.gif", {}, ["a GIF"]),
        ("a.png", FRAMES, ["animated"]),
        ("a.webp", {"lossless": True}, []),
        ("a.png", {}, []),
    ],
)
def test_a_lossy_or_animated_image_may_be_the_cause(name, options, said, tmp_path):
    Image.fromarray(NOISE).save(tmp_path / name, **options)
    with Image.open(tmp_path / name) as opened:
        hint = str(held(NOISE * 0, tmp_path / name))
        assert str(held(NOISE * 0, opened)) == hint
        assert held(np.asarray(opened.convert("RGB")), opened)
    assert ("the image may be the cause" in hint) == bool(said)
    assert [
        each for each in ("a JPEG", "a GIF", "a lossy WebP", "animated") if each in hint
    ] == said


def test_an_image_of_no_panels_size_may_be_the_cause():
    image = Image.fromarray(NOISE)
    with pytest.raises(InputError, match="may be the cause: 75x19 is the size of no usual panel"):
        held(NOISE, image.resize((75, 19)))
    assert "1280x320" in str(held(NOISE * 0, image.resize((1280, 320))))
    for size in (64, 32), (80, 40), (104, 52), (256, 128), (24, 1):
        assert image_doubt(card(*size)) == ""
        assert all(image_doubt(draw(card(*size), scale)) == "" for scale in (3, 5, 8))
    assert image_doubt(card(15, 7)) and not image_doubt(draw(card(15, 7), 2), (15, 7))


@pytest.mark.parametrize("scale", [1, 4, MAX_SCALE])
@pytest.mark.parametrize("shape", [(1, 8), (8, 32)])
def test_each_pane_has_a_whole_label_of_its_own(shape, scale, tmp_path):
    held(np.zeros(shape), np.full(shape, 40)).save_png(tmp_path / "diff.png", scale=scale)
    thirds = np.split(np.asarray(Image.open(tmp_path / "diff.png")), 3)
    labels = [(third[: -shape[0] * scale] != BOARD_GREY).any(axis=2) for third in thirds]
    widths = [np.ptp(np.flatnonzero(label.any(axis=0))) for label in labels]
    assert 20 < widths[1] < widths[0] < widths[2] and not labels[2][:, -1].any()
    middles = [third[-(scale + 1) // 2, scale // 2].tolist() for third in thirds]
    assert middles == [[40, 40, 40], [0, 0, 0], [255, 0, 255]]
