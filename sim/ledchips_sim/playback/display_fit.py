"""What only an expected image can tell of a matrix: its orientation, its colours, what lights."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ledchips import Lane, Panel, Wall
from ledchips.panel.lanes import COLORS
from ledchips.panel.load import DATA_PORT

from ..picture.drawing import Pixels
from ..picture.images import color_of, for_panel
from ..picture.light import Light, in_sent_order
from ..picture.match import Mapping, Match
from .display import Display

_LIKE = 0.5
"""A picture that is less like the image than this in every position keeps the usual one."""
_MOST_COLORS = 3


def every_bit(display: Display) -> Panel:
    """With a column for each bit that does not select, from the lowest."""
    select = display.select
    others = [bit for bit in range(display.panel.word_bits) if bit not in select.bits]
    lanes = [Lane(DATA_PORT, bits=others[::-1])]
    return display.panel.but(select=select.bits, lanes=lanes, digits=False)


def fitted_display(display: Display, light: Light, image: Pixels) -> Display:
    """The one that is most like `image`. `light` is that of :func:`every_bit`."""
    light = light.evened(light.offered > 0) if light.offered.any() else light
    select, ones = display.select, np.zeros((len(light.lit), display.panel.word_bits))
    ones[:, list(every_bit(display).taps["columns"][0].bits)] = light.lit

    def in_color(panel: Panel) -> Panel:
        first, *others = panel.lanes
        return panel if others else panel.but(lanes=[replace(first, color=color_of(image))])

    half = light.offered.max() / 2
    ranked: list[tuple[float, Panel]] = []
    backwards = [display.panel.but(select=select.bits[::-1])] * display.panel.digits
    for panel in map(in_color, (display.panel, *backwards, *_positions(display, image.shape[:2]))):
        if (meant := for_panel(image, panel)) is None:
            continue
        rows = [select.bits.index(bit) for bit in panel.select_bits]
        lit = {1: ones[rows], 0: light.offered[rows, None] - ones[rows]}
        seen = np.hstack([lit[on][:, list(bits)] for bits, on in panel.taps["columns"]])
        match, mapping = Match(in_sent_order(panel, seen.clip(0)), meant), Mapping.of(panel)
        order = match.best_lanes(mapping)
        lanes = [
            replace(panel.lanes[to], bits=n.bits) for n, to in zip(panel.lanes, order, strict=True)
        ]
        mapping = mapping.taken(order, 1)
        # An image that is nearly all lit or dark correlates with little, and yet can be matched.
        is_same = np.array_equal(match.meant(mapping) > 0, in_sent_order(panel, seen) > half)
        likeness = 1.0 if is_same and len(np.unique(meant)) <= 2 else match.likeness(mapping)
        ranked.append((round(likeness, 6), panel.but(lanes=lanes)))
    if not ranked:
        return display
    likeness, best = max(ranked, key=lambda each: each[0])
    if likeness < _LIKE:
        return replace(display, panel=ranked[0][1])
    assumed: tuple[str, ...] = ()
    if not best.digits and len({panel for like, panel in ranked if like == likeness}) > 1:
        assumed = ("the image is symmetric, so of the orientations that fit, the usual is assumed",)
    return Display(best, select, assumed, is_fitted=True)


def _positions(display: Display, size: tuple[int, ...]) -> Iterator[Panel]:
    """The matrices that an image of this height and width may be for, the most usual first."""
    select, rows = display.select, len(display.select.bits)
    columns = select.columns[::-1]
    varying = {bit for bit in columns if np.ptp(select.words[:, bit])}
    orders = dict.fromkeys([display.panel.select_bits, select.bits, select.in_turn])
    for is_turned, order in product((False, True), orders):
        down, across = size[:: -1 if is_turned else 1]
        width, uneven = divmod(across * rows, down)
        if uneven or down % rows or not 0 < width <= len(columns):
            continue
        colors = len(columns) // width
        choices = [columns] * (len(columns) == colors * width and colors <= _MOST_COLORS)
        # A narrow matrix leaves some of a chip's outputs unused.
        choices += [c for c in (columns[-width:], columns[:width]) if varying <= set(c)]
        wall = Wall(module=(width, rows), modules=((0, 0, 90),)) if is_turned else None
        for bits, on, up, along in product(dict.fromkeys(choices), (1, 0), (1, -1), (1, -1)):
            lanes = [
                Lane(DATA_PORT, color, bits=bits[first : first + width][::along], on=on)
                for first, color in zip(range(0, len(bits), width), COLORS, strict=False)
            ]
            yield display.panel.but(select=order[::up], lanes=lanes, wall=wall, digits=False)
