"""Telling LEDs that are out of place from levels that are out of tone.

LEDs of one colour and level must be equally bright. That proves little of a level that the image
has in one place only: a column of a ramp may be too bright, or may be another column. So a fall in
the curve is put down to tone only where something speaks for that.
"""

from typing import NamedTuple

import numpy as np

from ..signals.edges import Indices
from .light import Floats
from .tone import LEVELS, WIDEST_CODE, Marks, Tone, slack

_NEARLY_BLACK = 2
"""The highest level that a wholly dark panel may be showing."""
_FEW_UNEVEN = 0.1
"""The share of a level's LEDs that may be wrong while the others still tell its brightness."""
_RECOGNISABLE = 1 / 3
"""The least correlation of level and brightness. Losing the top bit plane leaves a half."""
_BEYOND_PROVEN = 2
"""The proven levels are a sample, so the others may fall this many times as far."""
_SPARE_LEVELS = 5
"""More levels than weights, so that a fit is no accident: as in eight bars on three planes."""
_LEAST_WEIGHT = 1 / 1024
"""Under any plane's share of 8 bits. On a ramp, a plane with none is a part shown twice."""
_RIPPLE, _FEWEST_DIPS, _MOST_DIPS = 1 / 8, 4, 1 / 4
"""Planes a little off their times make a dip at each carry: shallow, and at more levels than a
swap or two would touch, but at a smaller share of them than a shuffle would."""


class Leds(NamedTuple):
    """Flat arrays. `meant` is from 0 to 255, and `seen` on any scale."""

    meant: Indices
    seen: Floats
    color: Indices
    lane: Indices
    y: Indices
    x: Indices
    is_corner: Marks
    """Whether a patch of its level begins at its pixel of the image."""


class Judgement(NamedTuple):
    misplaced: Marks
    is_even: bool
    """Whether LEDs of one colour and level are equally bright."""
    off_curve: Marks
    """LEDs whose level no rising curve passes, whether or not they are misplaced."""
    tone: Tone | None
    """None if the picture or the image is all dark."""
    is_plain: bool
    """No lit level is proven, so a misplacement could pass for a curve."""


def judge(leds: Leds) -> Judgement:
    if not leds.seen.any() or not leds.meant.any():
        misplaced = (leds.seen > 0) | (leds.meant > _NEARLY_BLACK)
        return Judgement(misplaced, False, np.zeros_like(misplaced), None, False)
    seen = leds.seen / leds.seen.max()
    tone, entry = Tone.of(leds.meant, seen, leds.color)
    uneven = np.abs(seen - tone.shown[entry]) > slack(seen)
    proven = _scattered(leds, entry) & (np.bincount(entry, uneven) <= _FEW_UNEVEN * tone.leds)

    falls, black = tone.falls(), tone.lit_black()
    too_dim = falls.sum(axis=0) > 0
    off_curve = black | too_dim | falls.any(axis=1)
    dead = too_dim[entry] & (np.bincount(leds.lane, seen)[leds.lane] == 0)
    falls[:, entry[dead]] = 0  # a dark lane is to blame, and not the levels that outshine it
    wrong = _blank(tone)
    if off_curve.any():
        sound = _recognisable(tone)
        # A bit plane that is always on lights every colour's black, and a stuck lane only its own.
        wrong |= black & ~(proven & sound & black[tone.level == 0].all())
        wrong |= _stuck_on(tone)
        wrong |= tone.strays(falls * ~_of_tone(tone, falls, proven, sound))
    is_plain = not proven[tone.level > 0].any()
    misplaced = uneven | dead | wrong[entry]
    return Judgement(misplaced, not uneven.any(), off_curve[entry], tone, is_plain)


def _scattered(leds: Leds, entry: Indices) -> Marks:
    """Entries with patches in more than one row and column, which no one slip moves alike."""
    scattered = np.ones(entry.max() + 1, bool)
    owner = entry[leds.is_corner]
    for places in leds.y[leds.is_corner], leds.x[leds.is_corner]:
        any_one = np.zeros(len(scattered), np.intp)
        any_one[owner] = places
        scattered &= np.bincount(owner, places != any_one[owner], len(scattered)) > 0
    return scattered


def _blank(tone: Tone) -> Marks:
    """A colour that is all dark, or lit all alike, lacks what even one bit would have shown."""
    blank, half = np.zeros(len(tone.level), bool), tone.level.max() / 2
    for its in tone.each_color():
        level, shown = tone.level[its], tone.shown[its]
        if not shown.any():
            blank[its] = level > half
        elif np.ptp(shown) <= slack(shown).max():
            blank[its] = level < level.max() - half
    return blank


def _stuck_on(tone: Tone) -> Marks:
    """A colour that is at full brightness for levels that even two bits would have told apart."""
    stuck = np.zeros(len(tone.level), bool)
    for its in tone.each_color():
        if (1 - tone.shown[its] <= slack(tone.shown[its])).all():
            stuck[its] = tone.level[its] < tone.level[its].max() - WIDEST_CODE
    return stuck


def _recognisable(tone: Tone) -> Marks:
    """Whether brightness goes with level: overall, and in each colour with a wide range."""

    def follows(which: Marks) -> bool:
        pair = np.stack((tone.level[which], tone.shown[which]))
        (levels, both), (_, shown) = np.cov(pair, fweights=tone.leds[which], bias=True)
        return bool(both > _RECOGNISABLE * np.sqrt(levels * shown))

    sound = np.full(len(tone.level), follows(tone.leds > 0))
    for its in tone.each_color():
        if _is_wide(tone, its):
            sound[its] &= follows(its)
    return sound


def _is_wide(tone: Tone, entries: Marks) -> bool:
    return bool(2 * np.ptp(tone.level[entries]) > tone.level.max())


def _of_tone(tone: Tone, falls: Floats, proven: Marks, sound: Marks) -> Marks:
    """At [i, j], whether the fall from entry i to entry j is one of tone."""
    weighted = np.full(len(tone.level), _fits_bit_planes(tone.level, tone.shown))
    ripple, wide = np.zeros(len(tone.level)), np.zeros(len(tone.level), bool)
    for its in tone.each_color():
        wide[its] = _is_wide(tone, its)
        weighted[its] |= _fits_bit_planes(tone.level[its], tone.shown[its])
        ripple[its] = _RIPPLE * _ripples(tone.shown[its], tone.leds[its])

    known = falls * np.outer(proven & sound, proven & sound)
    one_color = np.equal.outer(tone.color, tone.color)
    # Two colours that each show their own part of the image may differ, as by a white balance.
    # That is no excuse for a fall within one of them.
    balance = np.outer(wide, wide) & ~one_color
    deepest = np.where(one_color, (known * one_color).max(), known.max())
    allowed = np.maximum(_BEYOND_PROVEN * deepest, np.minimum.outer(ripple, ripple))
    is_allowed = np.outer(sound, sound) & (balance | (falls <= allowed))
    of_tone: Marks = is_allowed | np.outer(weighted, weighted)
    return of_tone


def _fits_bit_planes(level: Indices, shown: Floats) -> bool:
    """Whether some time for each bit plane gives every level, cut or rounded to some depth."""
    for depth in range(2, min(8, len(np.unique(level)) - _SPARE_LEVELS) + 1):
        rounded = np.rint(level * ((1 << depth) - 1) / (LEVELS - 1)).astype(np.intp)
        for codes in level >> (8 - depth), rounded:
            bits = codes[:, None] >> np.arange(depth) & 1
            weights = np.linalg.lstsq(bits, shown, rcond=None)[0]
            is_close = np.abs(bits @ weights - shown) <= slack(shown) / 2
            if is_close.all() and (weights[bits.any(axis=0)] > _LEAST_WEIGHT).all():
                return True
    return False


def _ripples(shown: Floats, leds: Indices) -> bool:
    """Only of levels that fill bands or columns: lone pixels dip like that when a few are wrong."""
    dips = np.count_nonzero(np.diff(shown) < -1 / LEVELS)
    is_ramp = np.median(leds) > 1 and shown[0] == shown.min()
    return bool(is_ramp and _FEWEST_DIPS <= dips <= _MOST_DIPS * len(shown))
