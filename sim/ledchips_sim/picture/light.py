"""Lit time for each LED, and its arrangement as pixels."""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ledchips.panel import Panel
from ledchips.panel.lanes import COLORS

from ..models.track import Packed, unpack
from ..signals.edges import Indices
from ..signals.trace import Times

Floats = NDArray[np.float64]

_CELLS_AT_ONCE = 1 << 18


class Slots(NamedTuple):
    """Each is one word on one choice of rows, for all the time that it was enabled there."""

    starts: Times
    lengths: Times
    columns: Packed
    rows: Packed

    @classmethod
    def joined(cls, parts: "list[Self]") -> Self:
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))

    def only(self, which: slice | Indices | NDArray[np.bool_]) -> "Slots":
        return Slots(*(array[which] for array in self))  # type: ignore[arg-type]


def fingerprints(words: Packed) -> NDArray[np.uint64]:
    """Equal for equal words; for unequal ones, with a chance of about 1 in 2**32 at the worst."""
    factors = np.cumprod(np.full(words.shape[1], 0x9E3779B97F4A7C15, np.uint64))
    factors ^= factors >> 29
    prints: NDArray[np.uint64] = words.astype(np.uint64) @ (factors | 1)
    return prints


@dataclass
class Light:
    """In picoseconds: how long each LED was lit, indexed [row, output], and each row could be."""

    lit: Floats
    offered: Floats

    @classmethod
    def of(cls, panel: Panel, slots: Slots | None = None) -> Self:
        rows, columns = panel.rows, panel.outputs["columns"]
        light = cls(np.zeros((rows, columns)), np.zeros(rows))
        if slots is None or not len(slots.starts):
            return light
        # A still picture shows the same words again and again, so add up their times first.
        shown = np.hstack((slots.columns, slots.rows))
        _, first, kind = np.unique(fingerprints(shown), return_index=True, return_inverse=True)
        lengths, slots = np.bincount(kind, slots.lengths), slots.only(first)
        step = max(1, _CELLS_AT_ONCE // columns)
        for some in (slice(start, start + step) for start in range(0, len(first), step)):
            weights = unpack(slots.rows[some], rows).T * lengths[some]
            light.lit += weights @ unpack(slots.columns[some], columns).astype(np.float64)
            light.offered += weights.sum(axis=1)
        return light

    def __add__(self, other: "Light") -> "Light":
        return Light(self.lit + other.lit, self.offered + other.offered)

    @property
    def shares(self) -> Floats:
        """Each LED's share of its own row's time."""
        shares: Floats = self.lit / self.offered.clip(1)[:, None]
        return shares

    def evened(self, rows: NDArray[np.bool_]) -> "Light":
        """As if each of these rows had had the same time."""
        factors = np.where(rows, self.offered[rows].mean() / self.offered.clip(1), 1)
        return Light(self.lit * factors[:, None], self.offered * factors)

    def brightness(self, panel: Panel) -> Floats:
        """From 0 to 1, which is an LED that is lit whenever a typical row is enabled."""
        image = arranged(panel, self.lit)
        if not self.offered.any():
            return image
        offered = np.sort(self.offered[self.offered > 0])
        scaled: Floats = image / max(offered[len(offered) // 2], image.max())
        return scaled


def led_places(panel: Panel) -> tuple[Indices, Indices]:
    """The y and the x of each LED, indexed [row, lane, bit from the first sent]."""
    flat = np.fromiter(chain.from_iterable(chain.from_iterable(panel.places)), np.intp)
    x, y, dx, dy = flat.reshape(len(panel.lanes), -1, 4).transpose(2, 0, 1)
    offsets = np.array(panel.row_y)[:, None, None]
    return y + dy * offsets, x + dx * offsets


def in_sent_order(panel: Panel, per_output: Floats) -> Floats:
    """From [row, output] to [row, lane, bit]. The first bit sent travels farthest."""
    return per_output.reshape(panel.rows, len(panel.lanes), -1)[..., ::-1]


def arranged(panel: Panel, per_output: Floats) -> Floats:
    """From [row, output] to [y, x, colour]."""
    y, x = led_places(panel)
    colors = np.array([COLORS[lane.color] for lane in panel.lanes]).T[..., None]
    values, pixels = in_sent_order(panel, per_output), (y * panel.width + x).ravel()
    size = panel.height * panel.width
    planes = [np.bincount(pixels, (values * color).ravel(), size) for color in colors]
    return np.stack(planes, axis=1, dtype=np.float64).reshape(panel.height, panel.width, 3)
