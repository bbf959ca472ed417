"""How bright a panel shows each level of an image, and whether that is a rising curve."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..signals.edges import Indices
from .light import Floats

Marks = NDArray[np.bool_]

LEVELS = 256
_SLACK, _SLACK_SHARE = 3 / 255, 0.04
"""Of the brightest LED, and of an LED's own brightness: for a capture's jitter and rounding."""
_COARSEST_STEP = 1 / 3
"""That of two bits, which is what blue gets in 8-bit colour."""
WIDEST_CODE = LEVELS // 4
"""The levels that two bits show alike. Rounding reverses none that are farther apart."""
_SHADES = 32
"""Brightnesses are rounded to this many before they are counted, so that jitter adds few."""


def slack(brightness: Floats) -> Floats:
    return _SLACK + _SLACK_SHARE * brightness


class Tone(NamedTuple):
    """A table with an entry for each level that occurs in each colour, in that order."""

    color: Indices
    level: Indices
    shown: Floats
    """The usual brightness of the entry's LEDs, where the brightest LED of all is 1."""
    leds: Indices
    """How many it has."""

    @classmethod
    def of(cls, meant: Indices, seen: Floats, colors: Indices) -> tuple["Tone", Indices]:
        """The table, and each LED's entry in it. `meant` is from 0 to 255, and `seen` to 1."""
        keys, entry, leds = np.unique(
            colors * LEVELS + meant, return_inverse=True, return_counts=True
        )
        color, level = np.divmod(keys, LEVELS)
        ordered, first = seen[np.lexsort((seen, entry))], np.cumsum(leds) - leds
        darkest, shown, brightest = (ordered[first + at] for at in (0, leds // 2, leds - 1))
        # Where most of the black LEDs are lit, or most of the bright ones dark, the few are right.
        shown = np.where((level == 0) & (darkest == 0), 0, shown)
        shown = np.where((2 * level > level.max()) & (shown == 0), brightest, shown)
        return cls(color, level, shown, leds), entry

    def each_color(self) -> list[Marks]:
        return [self.color == color for color in np.unique(self.color)]

    def falls(self) -> Floats:
        """At [i, j], how much brighter entry i is than j, if no rising curve passes both; else 0.

        The colours share one curve, but each may round it to a bit depth of its own.
        """
        step = np.zeros(len(self.level))
        for its in self.each_color():
            if shades := np.count_nonzero(np.unique(np.rint(self.shown[its] * _SHADES))):
                step[its] = min(1 / shades, _COARSEST_STEP)
        is_near = np.abs(np.subtract.outer(self.level, self.level)) < WIDEST_CODE
        rounding = np.maximum.outer(step, step) * np.not_equal.outer(self.color, self.color)
        allowed = np.add.outer(slack(self.shown), slack(self.shown)) + rounding * is_near
        fall = np.subtract.outer(self.shown, self.shown)
        falls: Floats = fall * (np.less_equal.outer(self.level, self.level) & (fall > allowed))
        return falls

    def lit_black(self) -> Marks:
        """A curve starts from dark, or from one step above it."""
        lit: Marks = (self.level == 0) & (self.shown > _COARSEST_STEP + slack(self.shown))
        return lit

    def strays(self, falls: Floats) -> Marks:
        """Entries with few LEDs between them, without which none of these `falls` is left."""
        clashes = (falls > 0) | (falls > 0).T
        strays, against = np.zeros(len(self.level), bool), clashes @ self.leds
        while against.any():
            worst = (against / self.leds).argmax()
            strays[worst], against[worst] = True, 0
            against -= self.leds[worst] * (clashes[worst] & ~strays)
        return strays
