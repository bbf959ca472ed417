"""Which pixel of an image each LED shows, and how well that fits what was seen."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ledchips.panel import Panel
from ledchips.panel.lanes import COLORS

from ..signals.edges import Indices
from .drawing import Pixels
from .light import Floats, led_places
from .placement import Judgement, Leds, judge
from .tone import Marks

_MOST_LANES_TO_PERMUTE = 6
_SHADES = 16
"""Brightnesses that are nearer than this share of the brightest count as one, as evidence."""
_FINE_SHADES = 1020
"""For ranking: four to each level of an image."""


class Mapping(NamedTuple):
    """Each array is indexed [row, lane, bit]. An LED whose `y` is negative shows what it may."""

    y: Indices
    x: Indices
    color: Indices

    @classmethod
    def of(cls, panel: Panel) -> "Mapping":
        y, x = led_places(panel)
        colors = np.array([list(COLORS).index(lane.color) for lane in panel.lanes])
        return cls(y, x, np.broadcast_to(colors[:, None], y.shape))

    def taken(self, order: Indices, axis: int) -> "Mapping":
        """Each row, lane or bit gets what the one in `order` had; or nothing, for -1."""
        y, x, color = (array.take(order, axis) for array in self)
        np.moveaxis(y, axis, 0)[order < 0] = -1
        return Mapping(y, x, color)

    def within(self, other: "Mapping") -> "Mapping":
        """This one, for only the LEDs to which `other` gives a pixel."""
        return self._replace(y=np.where(other.y < 0, -1, self.y))


class Match:
    """`seen` is each LED's brightness, indexed [row, lane, bit], on any scale."""

    def __init__(
        self,
        seen: Floats,
        image: Pixels,
        unsure_rows: Sequence[int] = (),
        unsure_lanes: Sequence[int] = (),
    ) -> None:
        self.height, self.width, _ = image.shape
        self._seen = seen
        self._sure = np.ones(seen.shape, bool)
        self._sure[list(unsure_rows)] = self._sure[:, list(unsure_lanes)] = False
        # An LED of a mixed colour shows the brightest of its parts.
        self._planes = np.stack(
            [image[..., np.flatnonzero(c)].max(axis=2) for c in COLORS.values()]
        )
        self._corners = np.logical_and(
            *(np.diff(self._planes.astype(np.int16), axis=axis, prepend=-1) for axis in (1, 2))
        )
        # Ranks are the same under every curve.
        shades = np.rint(seen * (_FINE_SHADES / (seen.max() or 1))).astype(np.intp)
        self._seen_ranks = _rank_table(shades[self._sure], _FINE_SHADES + 1)[shades]
        self._rank_of_level = _rank_table(image.ravel(), 256)

    def meant(self, mapping: Mapping) -> Indices:
        levels: Indices = self._planes[mapping.color, mapping.y, mapping.x].astype(np.intp)
        return levels

    def judged(self, mapping: Mapping) -> Marks:
        return self._sure & (mapping.y >= 0)

    def judge(self, mapping: Mapping) -> Judgement:
        """Its marks are indexed [row, lane, bit]."""
        judged = self.judged(mapping)
        y, x, color = (array[judged] for array in mapping)
        meant, lane = self._planes[color, y, x].astype(np.intp), np.nonzero(judged)[1]
        found = judge(
            Leds(meant, self._seen[judged], color, lane, y, x, self._corners[color, y, x])
        )
        misplaced, off_curve = np.zeros((2, *judged.shape), bool)
        misplaced[judged], off_curve[judged] = found.misplaced, found.off_curve
        return found._replace(misplaced=misplaced, off_curve=off_curve)

    def wrong(self, mapping: Mapping) -> Marks:
        """The LEDs that are out of place. Those that are only out of tone are not among them."""
        return self.judge(mapping).misplaced

    def inexact(self, mapping: Mapping) -> Marks:
        """The LEDs that are over a level away from the image itself, with no curve allowed for."""
        judged = self.judged(mapping)
        meant, seen = self.meant(mapping) * judged, self._seen * judged
        inexact: Marks = np.abs(seen * (meant.sum() / (seen.sum() or 1)) - meant) > 1
        return inexact

    def evidence(self, mapping: Mapping, right: Marks) -> float:
        """In bits, how unlikely it is that these LEDs' pixels are right by chance."""
        judged = self.judged(mapping)
        shades = np.rint(self._seen * (_SHADES / (self._seen.max() or 1))).astype(np.intp)
        counts = np.bincount(shades[judged], minlength=_SHADES + 1)
        bits = np.zeros((self.height, self.width))
        # A dead lane fits any dim part of the image, so it says nothing.
        right = right & judged & self._seen.any(axis=(0, 2), keepdims=True)
        surprise = np.log2(counts.sum() / counts[shades[right]])
        np.maximum.at(bits, (mapping.y[right], mapping.x[right]), surprise)
        return float(bits.sum())

    def covers(self, mapping: Mapping) -> bool:
        """Whether it accounts for much of the light, as a shift of all into the dark does not."""
        seen = self._seen * self._sure
        return bool(seen[mapping.y >= 0].sum() >= 0.45 * seen.sum())

    def likeness(self, mapping: Mapping) -> float:
        """A correlation, from -1 to 1, less a little for each LED that is let off."""
        judged = self.judged(mapping)
        seen, meant = self._seen_ranks[judged], self._rank_of_level[self.meant(mapping)[judged]]
        if not len(seen):
            return -1
        seen, meant = seen - seen.mean(), meant - meant.mean()
        spread = np.sqrt((seen * seen).sum() * (meant * meant).sum())
        return float(
            ((seen * meant).sum() / spread if spread > 1e-9 else 0) - 0.05 * (1 - judged.mean())
        )

    def best_lanes(self, mapping: Mapping) -> Indices:
        """For each lane, the one whose part of the image it is most like; its own among equals."""
        meant = self._rank_of_level[self.meant(mapping)] * self.judged(mapping)
        gains = np.einsum("rab,rcb->ac", self._seen_ranks, meant)
        gains = gains / (np.abs(gains).max() or 1) + 1e-9 * np.eye(len(gains))
        lanes = np.arange(len(gains))
        if len(lanes) <= _MOST_LANES_TO_PERMUTE:
            orders = np.array(list(permutations(lanes)))
            sums = gains[lanes, orders].sum(axis=1)
            if 0 < len(probed := np.flatnonzero(self._sure.any(axis=(0, 2)))) < len(lanes):
                sums = self._likenesses(mapping, probed, orders[:, probed])
            orders = orders[sums >= sums.max() - 1e-7]
            # Dark lanes fit anywhere, so take the order with the fewest kinds of mistake.
            kinds = sum(
                (a[0, orders, 0] != a[0, lanes, 0]).any(axis=1)
                for a in (mapping.color, mapping.y * self.width + mapping.x)
            )
            best: Indices = orders[np.lexsort(((orders != lanes).sum(axis=1), kinds))[0]]
            return best
        order = lanes.copy()
        while True:  # swap the pair that gains most, until none does
            now = gains[lanes, order]
            swaps = gains[:, order] + gains[:, order].T - now[:, None] - now
            if swaps.max() < 1e-12:
                return order
            pair = list(np.unravel_index(swaps.argmax(), swaps.shape))
            order[pair] = order[pair[::-1]]

    def _likenesses(self, mapping: Mapping, probed: Indices, parts: Indices) -> Floats:
        """A correlation for each choice of the parts of the image that the probed lanes show."""
        rows = self._sure.any(axis=(1, 2))
        seen = self._seen_ranks[rows][:, probed]
        meant = self._rank_of_level[self.meant(mapping)[rows]]
        products = np.einsum("rab,rcb->ac", seen - seen.mean(), meant)[range(len(probed)), parts]
        mean, square = ((meant**n).mean(axis=(0, 2))[parts].mean(axis=1) for n in (1, 2))
        spread = np.sqrt((square - mean**2).clip(1e-9))
        likenesses: Floats = products.sum(axis=1) / seen.size / spread
        return likenesses


def _rank_table(levels: Indices | Pixels, count: int) -> Floats:
    counts = np.bincount(levels, minlength=count)
    table: Floats = (np.cumsum(counts) - counts / 2) / max(len(levels), 1)
    return table
