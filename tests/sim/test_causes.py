"""Each cause is named, in place of what follows from it."""

import random

import numpy as np
import pytest
from activity import rules
from controllers import Controller, between, noise, renamed, sampled
from PIL import Image

from ledchips import InputError, find_panel
from ledchips.panel import FOLDS, walled, walls
from ledchips_sim import card, demo, replay
from ledchips_sim.picture.light import led_places
from ledchips_sim.showcase.faults import FAULTS

IMAGE = noise(1, 32, 16)
PANEL = "hub75-32x16"


def traffic(image=IMAGE, **habits):
    return Controller(**habits).show([image] * 3)


@pytest.mark.parametrize("fault", list(FAULTS)[3:])
def test_the_demo_makes_each(fault):
    assert rules(demo(fault=fault)) == [fault.replace("-", "_")]


@pytest.mark.parametrize("panel", [None, PANEL])
@pytest.mark.parametrize("line", "abc")
def test_address_stuck(line, panel, found):
    edges = [(time, pin, level and pin != line) for time, pin, level in traffic()]
    result = found([(t, pin, int(level)) for t, pin, level in edges], panel=panel)
    (finding,) = result.findings
    assert result.view.pixels().shape == IMAGE.shape
    assert (finding.rule, finding.pin) == ("address_stuck", line)


def test_a_line_that_is_spare_or_not_yet_due_is_not_stuck(found):
    assert found([*traffic(), (0, "d", 0)]).findings == ()
    controller = Controller()
    early = between(controller.show([IMAGE]), 0, controller.frame_starts[1] * 3 // 8)
    assert found(early, panel=PANEL).findings == ()


@pytest.mark.parametrize("style", ["dark", "overlapped"])
def test_enable_inverted(style, found):
    edges = [(time, pin, level ^ (pin == "oe")) for time, pin, level in traffic(style=style)]
    assert rules(found(edges, panel=PANEL)) == ["enable_inverted"]
    assert rules(found(edges, panel=PANEL, channels={"oe_n": "!oe"})) == []
    unnamed = found(edges)
    assert rules(unnamed) == ["enable_inverted"] and np.array_equal(unnamed.view.pixels(), IMAGE)


@pytest.mark.parametrize("panel", [None, PANEL])
@pytest.mark.parametrize("period", [110, 125, 160, 250, 330])
def test_undersampled_gives_a_rate_that_is_enough(period, panel, found):
    def at(period):
        comment = f"Acquisition with 12/12 channels at {1e9 / period:.3f} Hz"
        return found(sampled(traffic(), period), comment, panel=panel)

    result = at(period)
    (finding,) = (finding for finding in result.findings if finding.severity != "undecided")
    assert (finding.rule, result.view is None) == ("undersampled", panel is None)
    megahertz = float(finding.hint.partition("sample at ")[2].split()[0])
    assert 1000 / period < megahertz <= 60
    enough = at(int(1000 / megahertz))
    assert rules(enough) == [] and enough.view.compare(IMAGE)


@pytest.mark.parametrize(
    ("named", "scheme", "fits"),
    [
        ("hub75-64x16", "binary", "hub75-32x16"),
        ("hub75-32x32", "binary", "hub75-32x16"),
        ("hub75-32x8", "binary", "hub75-32x16"),
        ("hub75-32x16", "stepped", "hub75-32x16-icnd2019"),
        ("hub75-32x16", "sm5266", "hub75-32x16-sm5266"),
        ("hub75-32x16-icnd2019", "binary", "hub75-32x16"),
        ("hub75-32x32-shift", "shift", "hub75-32x16-shift"),
        ("hub75-16x32", "binary", "hub75-32x16, or a 16x32 panel that is folded"),
    ],
)
def test_panel_mismatch(named, scheme, fits, found):
    result = found(traffic(scheme=scheme), panel=named)
    assert rules(result) == ["panel_mismatch"]
    assert f"--panel {fits};" in f"{result.findings[0].hint};"


def test_a_pwm_chips_protocol_gets_no_picture(found):
    edges, now = [(0, pin, 0) for pin in ("clk", "lat", "r1", "a", "b")], 0
    chance = random.Random(1)
    for word in range(80):
        clocks, length = (3, 3) if word % 20 == 0 else (32, 1)
        for left in reversed(range(clocks)):
            edges += [
                (now + 10, "r1", chance.getrandbits(1)),
                (now + 10, "lat", int(left < length)),
            ]
            edges += [(now + 100, "clk", 1), (now + 200, "clk", 0), (now + 205, "lat", 0)]
            now += 200
    edges += [(time, "oe", time // 70 % 2) for time in range(0, now, 70)]
    edges += [
        (time, line, time // 9660 >> bit & 1)
        for time in range(0, now, 9660)
        for bit, line in enumerate("ab")
    ]
    for options in {}, {"panel": "hub75-32x8", "waive": ["enable_width"]}:
        result = found(edges, **options)
        assert (rules(result), result.view) == (["pwm_protocol"], None)


def test_real_undersampling(recordings):
    for panel in None, "hub75-64x32":
        assert rules(replay(recordings / "rpi-64x32-8mhz.csv", panel=panel)) == ["undersampled"]


def test_missing_init(found):
    result = found(traffic(), panel=PANEL, chip="fm6126a")
    assert rules(result) == ["missing_init"] and not result.view.pixels().any()
    assert (
        "0x7FFF with the latch high for the last 11 clocks, then 0x0040" in result.findings[0].hint
    )
    assert found(traffic(), panel=PANEL, chip="fm6126a", waive="missing_init").view.compare(IMAGE)
    assert not found(traffic(), panel=PANEL, chip="fm6126a", expect=IMAGE).ok


def swapped(*pairs):
    names = {old: new for pair in pairs for old, new in (pair, pair[::-1])}
    return renamed(traffic(), names)


MISTAKES = {
    "colors_swapped on r1,b1,r2,b2": lambda: swapped(("r1", "b1"), ("r2", "b2")),
    "colors_swapped on g2,b2": lambda: swapped(("g2", "b2")),
    "halves_swapped on r1,g1,b1,r2,g2,b2": lambda: traffic(np.roll(IMAGE, 8, axis=0)),
    "address_swapped on a,c": lambda: swapped(("a", "c")),
    "mirrored left to right": lambda: traffic(IMAGE[:, ::-1]),
    "mirrored top to bottom": lambda: traffic(IMAGE[::-1]),
    "turned by 180 degrees": lambda: traffic(IMAGE[::-1, ::-1]),
    "is 1 column to the left": lambda: traffic(np.roll(IMAGE, -1, axis=1)),
    "is 5 columns to the right": lambda: traffic(np.roll(IMAGE, 5, axis=1)),
    "the picture is 3 rows up": lambda: traffic(np.roll(IMAGE, -3, axis=0)),
    "row's picture is 1 row down": lambda: traffic(
        np.roll(IMAGE.reshape(2, 8, 32, 3), 1, axis=1).reshape(IMAGE.shape)
    ),
}


@pytest.mark.parametrize("panel", [None, PANEL])
@pytest.mark.parametrize("said", MISTAKES)
def test_a_mistake_that_the_image_shows(said, panel, found):
    result = found(MISTAKES[said](), panel=panel, expect=IMAGE)
    (finding,) = result.findings
    assert said in str(finding) and not result.ok and not result.comparison


def test_two_mistakes_at_once(found):
    edges = renamed(traffic(IMAGE[:, ::-1]), {"g1": "b1", "b1": "g1", "g2": "b2", "b2": "g2"})
    assert rules(found(edges, panel=PANEL, expect=IMAGE)) == ["colors_swapped", "picture_mirrored"]


def test_one_wrong_led_is_found_and_marked(found, tmp_path):
    image = IMAGE.copy()
    image[5, 9, 1] = 255 - image[5, 9, 1]
    comparison = found(traffic(image), panel=PANEL).view.compare(IMAGE)
    assert (
        repr(comparison) == "error picture_differs on g1; 1 of 512 pixels differ, at x = 9, y = 5"
    )
    comparison.save_png(tmp_path / "diff.png", scale=1)
    marked = (np.asarray(Image.open(tmp_path / "diff.png"))[-16:] == (255, 0, 255)).all(axis=2)
    assert np.argwhere(marked).tolist() == np.argwhere(comparison.differs).tolist() == [[5, 9]]


SMOOTH = np.random.default_rng(2).integers(0, 256, (16, 32, 3)).astype(np.uint8)


@pytest.mark.parametrize(
    ("planes", "curve"),
    [
        (1, lambda level: level > 0.5),
        (3, lambda level: np.floor(level * 7.99) / 7),
        (6, lambda level: level**2.2),
        (6, lambda level: 0.3 * level**2.8),
        (7, lambda level: (np.floor(level * 15.99) / 15) ** 2),
    ],
)
def test_depth_brightness_and_gamma_are_allowed_for(planes, curve, found):
    view = found(traffic(255 * curve(SMOOTH / 255), planes=planes), panel=PANEL).view
    assert view.compare(SMOOTH)
    assert not view.compare(255 - SMOOTH)
    assert not view.compare(SMOOTH * np.uint8([1, 1, 0]))


@pytest.mark.parametrize(
    "wrong",
    [
        IMAGE * np.uint8([1, 1, 0]),
        IMAGE * 0,
        np.where(np.arange(16)[:, None, None] == 3, IMAGE // 2, IMAGE),
    ],
    ids=["a dark colour", "all dark", "a dim row"],
)
def test_what_no_curve_excuses(wrong, found):
    assert rules(found(traffic(wrong), panel=PANEL, expect=IMAGE)) == ["picture_differs"]


def test_an_image_of_another_size(found):
    view = found(traffic(), panel=PANEL).view
    assert view.compare(IMAGE.repeat(4, axis=0).repeat(4, axis=1))
    with pytest.raises(InputError, match="the image is 16x16 and the panel 32x16"):
        view.compare(IMAGE[:, :16])
    unnamed = found(traffic(), expect=IMAGE[:, :17])
    assert (rules(unnamed), unnamed.ok) == (["panel_mismatch"], False)


def on(panel, image):
    """Traffic for a panel with six lanes, as the image of a plain one."""
    y, x = led_places(panel)
    lanes = image[y, x, (np.arange(len(panel.lanes)) % 3)[:, None]]
    lanes = np.pad(lanes, ((0, 0), (0, 6 - len(panel.lanes)), (0, 0)))
    plain = lanes.reshape(panel.rows, 2, 3, -1).transpose(1, 0, 3, 2)
    return Controller(planes=1).show([plain.reshape(2 * panel.rows, -1, 3)] * 2)


SIZES = {6: "32x32", 10: "40x20", 16: "40x20", 22: "80x40"}


@pytest.mark.parametrize(
    "fold",
    [pytest.param(fold, marks=[pytest.mark.sweep] * (fold.number % 5 != 4)) for fold in FOLDS],
    ids=str,
)
def test_the_card_tells_each_known_fold(fold, found):
    panel = find_panel(f"hub75-{SIZES.get(fold.number, '32x16')}", fold=fold)
    image = card(panel.width, panel.height)
    result = found(on(panel, image), expect=image)
    assert result.findings == () and np.array_equal(result.view.pixels(), image)
    assert result.panel.places == panel.places
    layout = result.detected.evidence["layout"]
    assert fold.number == result.detected.multiplexing or f" {fold.number}" in layout
    assert not any("too plain" in text for text in result.detected.unknown)


@pytest.mark.parametrize("number", [1, 4])
def test_a_wall_of_folded_modules(number, found):
    module = find_panel("hub75-32x16", fold=1)
    _, wall = [each for each in walls((32, 16), 4) if each[1].size == (64, 32)][number]
    image = card(64, 32)
    result = found(on(walled(module, wall), image), expect=image)
    assert (result.findings, result.panel.wall, result.detected.multiplexing) == ((), wall, 1)


def test_rows_from_the_last(found):
    backwards = IMAGE.reshape(2, 8, 32, 3)[:, ::-1].reshape(IMAGE.shape)
    result = found(traffic(backwards), expect=IMAGE)
    assert "from the last to the first" in result.detected.evidence["layout"]
    assert result.comparison and result.ok and rules(result) == ["rows_reversed"]


def test_an_image_that_is_too_plain(found):
    image = np.zeros((16, 32, 3), np.uint8)
    image[:8] = 255, 0, 0
    result = found(on(find_panel(PANEL, fold=3), image), expect=image)
    assert result.ok and "`ledchips card 32x16`" in result.detected.unknown[-1]


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("rpi-32x16-stripe", "--led-multiplexing=1"),
        ("rpi-32x16-spiral", "--led-multiplexing=3"),
        ("rpi-32x16-zstripe-rows2", "--led-multiplexing=4"),
        ("rpi-64x64-u", "U-mapper"),
        ("rpi-32x32-defaults", "not folded"),
        ("uno-p10", "a low lane is lit"),
    ],
)
def test_published_layouts(name, layout, recordings):
    result = replay(recordings / f"{name}.vcd", expect=recordings / f"{name}.png")
    assert result.comparison and result.findings == ()
    assert layout in result.detected.evidence["layout"]
