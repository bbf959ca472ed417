"""Searching the known layouts and row orders for the one that gives an image."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from heapq import nlargest
from itertools import product

import numpy as np

from ledchips.panel import Fold, Lane, Panel
from ledchips.panel.geometry import MAX_SIDE
from ledchips.panel.lanes import COLORS

from .drawing import Pixels
from .explain import Step, explain
from .exposure import Exposed
from .images import color_of, unscaled
from .layouts import Arrangement, layouts
from .light import Floats
from .match import Mapping, Match

_TRIED_IN_FULL = 4
_ON_ONE_WIRE = 6, 3
"""The lanes of a HUB75 panel, and of one half."""


@dataclass(frozen=True)
class _Option:
    likeness: float
    layout: Arrangement
    low_is_lit: bool
    backwards: bool
    match: Match

    def made(self, unprobed: Sequence[int]) -> Arrangement:
        panel = self.layout.panel
        if self.low_is_lit:  # a lane with no channel stays dark
            probed = (lane.port for n, lane in enumerate(panel.lanes) if n not in unprobed)
            panel = panel.but(invert=(*panel.invert, *probed))
        if self.backwards:
            fold = panel.fold or Fold(run=panel.module_bits, runs=((0, 0, 1),), step=0)
            panel = panel.but(fold=replace(fold, row_y=panel.row_y[::-1]))
        return replace(
            self.layout, panel=panel, low_is_lit=self.low_is_lit, is_backwards=self.backwards
        )


@dataclass(frozen=True)
class Fit:
    layout: Arrangement
    steps: list[Step]
    """The mistakes that it takes to account for the picture."""
    wrong: int
    rival: Arrangement | None = None
    """Another layout that fits as well."""
    is_good: bool = True

    @property
    def cost(self) -> tuple[int, int]:
        """A mistake that names itself is likelier than an unusual layout with another."""
        return self.wrong, len(self.steps) + len(self.layout.oddities)


def best_fit(
    flat: Panel,
    seen: Floats,
    exposed: Exposed,
    image: Pixels,
    unprobed: Sequence[int],
    *,
    unordered: bool,
) -> Fit | None:
    """`seen` is [row, lane, bit]. `unprobed` lanes have no channel. None if none has the size."""
    if len(flat.lanes) == 1:  # traffic cannot tell a lone lane's colour
        flat = flat.but(lanes=[replace(flat.lanes[0], color=color_of(image))])
    for scale in range(1, 33):
        height, width = (side // scale for side in image.shape[:2])
        meant = (
            unscaled(image, width, height)
            if 0 < min(width, height) <= max(width, height) <= MAX_SIDE
            else None
        )
        if meant is not None and (found := _distinct(layouts(flat, width, height), seen)):
            break
    else:
        return None

    unsure_rows = exposed.incomplete if len(exposed.incomplete) < flat.rows else ()
    levels = {False: seen, True: np.maximum(exposed.light.offered[:, None, None] - seen, 0)}
    # A panel that is all dark or all lit is dead, and not the negative of a plain image.
    polarities = (False, True) if all(each.any() for each in levels.values()) else (False,)

    @cache
    def match_of(lanes: int, low: bool) -> Match:
        return Match(levels[low][:, :lanes], meant, unsure_rows, [n for n in unprobed if n < lanes])

    options = []
    for layout in found:
        forwards = Mapping.of(layout.panel)
        for low, backwards in product(polarities, (False, True)[: 1 + (flat.rows > 1)]):
            match = match_of(len(layout.panel.lanes), low)
            mapping = forwards.taken(np.arange(flat.rows)[::-1], 0) if backwards else forwards
            likeness = match.likeness(mapping.taken(match.best_lanes(mapping), 1))
            mirrored = match.likeness(mapping._replace(x=width - 1 - mapping.x)) - 0.01
            options.append(_Option(max(likeness, mirrored), layout, low, backwards, match))
    fits: list[tuple[_Option, Fit]] = []
    for option in [
        *nlargest(_TRIED_IN_FULL, options, key=lambda o: round(o.likeness, 6)),
        options[0],
    ]:
        layout = option.made(unprobed)
        fits.append(
            (option, Fit(layout, *explain(option.match, layout.panel, unordered=unordered)))
        )
        if not fits[-1][1].wrong and not fits[-1][1].steps:
            break
    chosen, best = min(fits, key=lambda each: each[1].cost)
    plainest = fits[-1][1]
    # A layout that leaves much of the picture wrong is no better than the plainest.
    if 10 * best.wrong > plainest.wrong and 100 * best.wrong > seen.size:
        return replace(plainest, is_good=bool(plainest.steps))
    rivals = (o for o in options if o is not chosen and abs(o.likeness - chosen.likeness) < 1e-6)
    return replace(best, rival=next((option.made(unprobed) for option in rivals), None))


def one_wire_fit(
    flat: Panel, seen: Floats, exposed: Exposed, image: Pixels, *, unordered: bool
) -> Fit | None:
    """As :func:`best_fit`, where the one lane of `flat` is really several, one after another."""
    fits = []
    for count in (count for count in _ON_ONE_WIRE if not flat.lane_width % count):
        lanes = [Lane(f"lane{n}", list(COLORS)[n % 3], y=n // 3 * flat.rows) for n in range(count)]
        apart = flat.refitted(flat.lane_width // count, lanes=lanes)
        parts = seen.reshape(flat.rows, count, -1)
        if fit := best_fit(apart, parts, exposed, image, (), unordered=unordered):
            fits.append(_joined(fit, flat))
    return min(fits, key=lambda fit: fit.cost, default=None)


def _joined(fit: Fit, flat: Panel) -> Fit:
    """With its lanes on the wire of `flat`. Their order there was open, so it is no mistake."""
    apart = fit.layout.panel
    carries = next((step.lanes.tolist() for step in fit.steps if step.lanes is not None), None)
    sent, width = range(flat.lane_width)[::-1], apart.lane_width
    lanes = []
    for number, lane in enumerate(apart.lanes):
        first = (carries.index(number) if carries else number) * width
        bits, on = sent[first : first + width], int(lane.port not in apart.invert)
        lanes.append(replace(lane, port=flat.lanes[0].port, bits=bits, on=on))
    panel = flat.but(lanes=lanes, fold=apart.fold, wall=apart.wall)
    steps = [replace(step, lanes=None) for step in fit.steps if step.lines or step.lanes is None]
    return replace(fit, layout=replace(fit.layout, panel=panel), steps=steps)


def _distinct(candidates: Iterator[Arrangement], seen: Floats) -> list[Arrangement]:
    by_places: dict[object, Arrangement] = {}
    # A fold of one wide module may equal another of two, and modules are seldom so wide.
    for layout in sorted(candidates, key=lambda each: bool(each.folds) and _is_wide(each.panel)):
        panel = layout.panel
        if panel.rows == len(seen) and not seen[:, len(panel.lanes) :].any():
            first = by_places.setdefault((panel.places, panel.row_y), layout)
            if first is not layout and first.oddities == layout.oddities:
                by_places[panel.places, panel.row_y] = replace(
                    first, folds=first.folds + layout.folds
                )
    return list(by_places.values())


def _is_wide(panel: Panel) -> bool:
    width, height = panel.module_size
    return width > 2 * height
