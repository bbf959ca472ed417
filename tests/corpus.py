"""The sources that detection is measured on. Each makes a recording from a NumPy generator."""

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import chain_firmware
import numpy as np
import published
from controllers import CODES, LANES, ORDERS, STYLES, Controller, noise
from driver_habits import HABITS
from other_buses import BUSES
from PIL import Image, ImageDraw, ImageFont
from recording import Recording, Roles, bits_of, pick, waves_of_block, waves_of_edges

from ledchips import find_panel
from ledchips_sim.showcase.controller import drive

GROUPS = PUBLISHED, OWN_PANELS, PLAIN_PICTURES, CHAINS, OTHER_HABITS, OTHER_BUSES = (
    "published",
    "own panels",
    "plain pictures",
    "chains",
    "other habits",
    "other buses",
)
PICTURES = ("black", "white", "one-colour", "bars", "text", "red-at-first")
HABIT_PICTURES = {
    "flat": ("black", "one-colour", "stripes"),
    "detailed": ("bars", "text", "vertical-line", "checkerboard"),
}
"""A flat picture is the same all along a row, so its lanes can pass for control lines."""
NOISE_SHARE = 1 / 3
"""Of a habit's seeds. Plain pictures get the most, as they are harder to read."""
SIZES = ((32, 16), (64, 16), (80, 16), (128, 16), (32, 32), (64, 32), (32, 64), (64, 64))
COUNTING_ORDERS = ("rows", "planes", "backwards")
SERIAL_LINES = {"stepped": 3, "whole": 3, "shift": 2, "sm5266": 3}
"""The row lines of each scheme that are told apart by what they do, in any order of rows."""
SCHEME_ORDERS = {
    "stepped": ("rows", "planes"),  # it can only go on to the next row
    "whole": ("rows", "zigzag", "reshuffled"),
    "shift": ("rows", "planes", "scattered"),
    "sm5266": ("rows", "backwards", "scattered"),
    "direct": ("rows", "planes", "zigzag"),
}
DEMO_PANELS = {
    "32x16": ("hub75-32x16", None),
    "64x32": ("hub75-64x32", None),
    "fm6126a": ("hub75-32x16", "fm6126a"),
    "icnd2019": ("hub75-32x16-icnd2019", None),
    "shift": ("hub75-32x16-shift", None),
    "sm5266": ("hub75-32x32-sm5266", None),
    "direct": ("hub75-32x8-direct", None),
    "p10": ("p10", None),
}


class Source(NamedTuple):
    group: str
    name: str
    record: Callable[[np.random.Generator], Recording]


def sources(folder=None):
    """The published ones need `folder`, which holds `recordings` and `drivers`."""
    for file in published.ROLES if folder else ():
        yield Source(PUBLISHED, Path(file).name.split(".")[0], partial(_published, folder, file))
    for order, code, style in product(ORDERS, CODES, STYLES):
        record = partial(_controller, order=order, code=code, style=style)
        yield Source(OWN_PANELS, f"own-{order}-{code}-{style}", record)
    for scheme, orders in SCHEME_ORDERS.items():
        for order in orders:
            record = partial(_controller, scheme=scheme, order=order)
            yield Source(OWN_PANELS, f"own-{scheme}-{order}", record)
    for name in DEMO_PANELS:
        yield Source(OWN_PANELS, f"demo-{name}", partial(_demo, name=name))
    for picture in PICTURES:
        ways = {style: partial(_controller, style=style) for style in STYLES}
        ways |= {"serial-rows": _serial_rows, "demo": _demo}
        for way, record in ways.items():
            yield Source(PLAIN_PICTURES, f"{picture}-{way}", partial(record, picture=picture))
    for habits in product(chain_firmware.LATCHES, chain_firmware.PORTS, chain_firmware.EXTRAS):
        yield Source(CHAINS, "-".join(("chain", *habits)), partial(_chain, habits))
    for habit, (kind, pictures) in product(HABITS, HABIT_PICTURES.items()):
        name = f"habit-{habit.__name__.replace('_', '-')}-{kind}"
        yield Source(OTHER_HABITS, name, partial(_habit, habit, pictures))
    for bus in BUSES:
        yield Source(OTHER_BUSES, f"bus-{bus.__name__.replace('_', '-')}", bus)


def _published(folder, file, _):
    return published.load(folder, file)


def _chain(habits, rng):
    return chain_firmware.chain(rng, *habits)


def _habit(habit, pictures, rng):
    picture = "noise" if rng.random() < NOISE_SHARE else pick(rng, *pictures)
    return habit(rng, partial(_frames, rng, picture))


def _serial_rows(rng, picture):
    return _controller(rng, picture, scheme=pick(rng, *SERIAL_LINES), order="rows")


def _controller(rng, picture="noise", scheme="binary", **habits):
    """The habits that are not given are drawn, and so is the size."""
    drawn = {
        "order": pick(rng, "rows", "rows", *ORDERS),
        "code": pick(rng, "binary", *CODES),
        "style": pick(rng, "dark", "overlapped"),  # a clock that never rests leaves rows no time
        "jitter": pick(rng, 0, 0.03),
        "seed": int(rng.integers(1 << 30)),
    }
    controller = Controller(scheme=scheme, **drawn | habits)
    controller.planes = pick(rng, 2, 3) if controller.code == "linear" else pick(rng, 2, 3, 4)
    width, height = pick(rng, *SIZES)
    if scheme == "direct":
        height = pick(rng, 8, 16)
    frames = pick(rng, 2, 3, 3)
    edges = controller.show(_frames(rng, picture, width, height, frames))
    waves = waves_of_edges(edges)
    lines = tuple(pin for pin in "abcdefgh" if pin in waves)
    counts = controller.order in COUNTING_ORDERS
    roles = Roles(
        clock="clk",
        latch="lat",
        enable="oe",
        lanes=LANES,
        row_lines=lines,
        clocks=width,
        rows=height // 2,
        scan_words=len(waves["lat"].rises) // frames,
        ordered_lines=len(lines) if counts else SERIAL_LINES.get(scheme, 0),
        lines_take_turns=scheme == "direct",
    )
    return Recording(waves, edges[-1][0], roles)


def _demo(rng, picture="noise", name="32x16"):
    panel_name, chip = DEMO_PANELS[name]
    panel, frames = find_panel(panel_name, chip=chip), pick(rng, 2, 3)
    picture = "text" if picture == "red-at-first" else picture  # the demo shows one image
    block = drive(panel, _frames(rng, picture, panel.width, panel.height, 1)[0], frames)
    waves = waves_of_block(block, panel.inputs)
    clock, latch, enable, *others = panel.inputs
    roles = Roles(
        clock=clock,
        latch=latch,
        enable=enable,
        lanes=tuple(pin for pin in others if pin not in panel.row_ports),
        row_lines=tuple(panel.row_ports),
        clocks=panel.lane_width,
        rows=panel.rows,
        scan_words=len(waves[latch].rises) // frames,
        ordered_lines=len(panel.row_ports),
        lines_take_turns=name == "direct",
    )
    return Recording(waves, block.times[-1] / 1000, roles)


def _frames(rng, picture, width, height, count):
    """`red-at-first` is a boot screen, after which the other lanes first move."""
    image = np.zeros((height, width, 3), np.uint8)
    if picture == "red-at-first":
        image[..., 0] = 255
        return [image] * (count - 1) + _frames(rng, "noise", width, height, 1)
    if picture == "noise":
        image = noise(rng.integers(1 << 30), width, height)
    elif picture == "white":
        image[:] = 255
    elif picture == "one-colour":
        image[:] = pick(rng, (255, 0, 0), (0, 0, 160), (255, 128, 0), (40, 200, 90), (90, 90, 90))
    elif picture == "bars":
        bar = np.arange(width)[:, None] * 8 // width
        image[:] = 255 * (7 - bar >> np.array([1, 2, 0]) & 1)
    elif picture == "text":
        canvas, colour = Image.fromarray(image), pick(rng, "white", "red", "orange", "cyan")
        text, top = pick(rng, "Hello", "12:34", "OPEN"), int(rng.integers(max(height - 10, 1)))
        ImageDraw.Draw(canvas).text((1, top), text, colour, ImageFont.load_default_imagefont())
        image = np.asarray(canvas)
    elif picture == "vertical-line":
        image[:, pick(rng, 0, width - 1, *rng.integers(width, size=2))] = _full_colour(rng)
    elif picture in ("stripes", "checkerboard"):
        y, x = np.mgrid[:height, :width] // pick(rng, 1, 2, 4)
        image[(y if picture == "stripes" else x + y) % 2 == 0] = _full_colour(rng)
    return [image] * count


def _full_colour(rng):
    return 255 * np.array(bits_of(rng.integers(1, 8), 3))
