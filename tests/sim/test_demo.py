"""The image sent is the image seen, on every kind of panel; and so it is for real controllers."""

import random

import numpy as np
import pytest
from PIL import Image

from ledchips import InputError, Lane, Panel, RowScheme, Wall, find_panel
from ledchips.chips import parts
from ledchips.panel import FOLDS, folded, walled, walls
from ledchips_sim import demo, replay

COLUMN_PARTS = [part for part in parts() if part.family.drives_columns]
ROWS = [*RowScheme, "icnd2019"]


def random_panel(seed):
    """Successive seeds go through every column part and every kind of rows."""
    rng = random.Random(seed)
    width, half = rng.choice([5, 8, 12, 16, 32]), rng.choice([1, 3, 4, 8, 10])
    colors = rng.choice([["red", "green", "blue"], ["yellow"], ["white"], ["blue", "red"]])
    panel = Panel(
        column_chip=COLUMN_PARTS[seed % len(COLUMN_PARTS)],
        chain=1,
        rows=half,
        lanes=[Lane(f"{color}{n}", color, y=n * half) for n in range(2) for color in colors],
        mirror=rng.random() < 0.3,
    ).refitted(width)
    for fold in rng.sample(FOLDS, 4):
        try:
            panel = folded(panel, fold)
            break
        except InputError:
            continue
    if rng.random() < 0.5:
        wall = rng.choice(list(walls(panel.module_size, rng.choice([2, 3, 4]))))[1]
        quarter = rng.choice([0, 0, 90])
        modules = [(column, row, turn + quarter) for column, row, turn in wall.modules]
        panel = walled(panel, Wall(module=wall.module, modules=modules))
    rows = ROWS[seed % len(ROWS)]
    panel = panel.with_rows("shift" if rows == "direct" and panel.rows > 8 else rows)
    return panel.but(
        invert=[port for port in panel.inputs if rng.random() < 0.2],
        limits={
            limit.rule: rng.choice([1, 70, 3000])
            for limit in panel.column_part.limits
            if rng.random() < 0.15
        },
    )


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB")).astype(int)


@pytest.mark.parametrize(
    "seed", [*range(20), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(20, 200))]
)
def test_the_image_sent_is_the_image_seen(seed, tmp_path):
    panel = random_panel(seed)
    noise = np.random.default_rng(seed).integers(0, 256, (panel.height, panel.width, 3), np.uint8)
    Image.fromarray(noise).save(tmp_path / "noise.png")
    result = demo(image=tmp_path / "noise.png", panel=panel, sent=tmp_path / "sent.png")
    sent = pixels(tmp_path / "sent.png")
    assert sent.any(axis=2).mean() > 0.9
    assert np.abs(result.view.pixels() - sent).max() <= 1, panel
    # A random limit can slow the clock so much that each of the two frames takes over 20 ms.
    is_slow = result.duration_ns / 2 > 20e6
    assert [finding.rule for finding in result.findings] == (["flicker"] if is_slow else []), panel


U_WALL = Wall(module=(64, 32), modules=[(0, 1, 180), (0, 0, 0)])


@pytest.mark.parametrize(
    ("name", "panel"),
    [
        ("rpi-32x16-stripe", find_panel("hub75-32x16", fold="stripe")),
        ("rpi-32x16-spiral", find_panel("hub75-32x16", fold=3)),
        ("rpi-32x16-zstripe-rows2", find_panel("hub75-32x16-direct", fold=4)),
        ("rpi-64x64-u", walled(find_panel("hub75-64x32"), U_WALL)),
        ("rpi-64x64-rows1", "hub75-64x64-shift"),
        ("rpi-64x64-rows4", "hub75-64x64-sm5266"),
        ("uno-p10", "p10"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_recordings(name, panel, recordings):
    channels = {"clk": "CLK", "lat": "SCLK", "oe_n": "nOE"} if panel == "p10" else {}
    view = replay(recordings / f"{name}.vcd", panel=panel, channels=channels).view
    assert np.abs(view.pixels() - pixels(recordings / f"{name}.png")).max() <= 2


def test_an_undersampled_capture_gives_its_rate():
    assert demo(text="", fault="undersampled").sample_period_ns == 40


@pytest.mark.parametrize(
    ("options", "through"),
    [
        ({"fault": "address_stuck"}, "SCT2167, 16 rows from address lines"),
        ({"fault": "missing-init"}, "FM6126A, 16 rows from address lines"),
        ({"chip": "mbi5026"}, "MBI5026, 16 rows from address lines"),
        ({"fold": 1}, "TB62708N, 8 rows from 1 x ICND2019, fold 1"),
        ({"fault": "extra-row-clock", "rows": "shift"}, "16 rows from a two-wire"),
    ],
)
def test_the_default_panel_suits_the_options(options, through):
    assert through in demo(text="", **options).target


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--sent a.jpg", "end its name in .png"),
        ("--capture a.fst", "end its name in .vcd"),
        ("--sent demo.png", "named twice"),
        ("--fold 7", "needs a width of 32"),
        ("--panel p10 --fault colors-swapped", "choose a panel with colours"),
    ],
)
def test_a_refusal_writes_nothing(options, cause, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, error = cli("demo", *options.split())
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert cause in error
