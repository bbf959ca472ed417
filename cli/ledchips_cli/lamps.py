"""Lamps, matrices and digits in a terminal's characters."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from rich.color import Color
from rich.segment import Segment, Segments
from rich.style import Style

from ledchips_sim.picture.digits import lit_segments
from ledchips_sim.picture.light import Floats
from ledchips_sim.watching.glow import LAMPS_A_LINE, Glow

_STEPS = 16
_SCREEN_GAMMA = 2.2
_FAINTEST = 0.4  # so that a lamp which is lit at all can be seen
_UNLIT = Style(color="bright_black")
_FILLS = "○◔◑◕●"
"""Where there is no colour, by quarters of the time."""
_DIGIT = (
    " aaaa   ",
    "f    b  ",
    " gggg   ",
    "e    c  ",
    " dddd p ",
)
_STROKES = dict(zip("abcdefgp", "━┃┃━┃┃━●", strict=True))


def lamps(glow: Glow, *, in_color: bool) -> Segments:
    brightness, panel = glow.brightness(), glow.panel
    if not panel:
        lines = _numbered(glow, brightness, in_color)
    elif panel.digits:
        lines = _digits(brightness)
    else:
        lines = (_lamps(row, in_color) for row in brightness)
    return Segments(segment for line in lines for segment in (*line, Segment.line()))


def _numbered(glow: Glow, brightness: Floats, in_color: bool) -> Iterator[list[Segment]]:
    """Output 0 is first, with a space between two chips."""
    outputs, width = glow.stream.outputs, glow.stream.datasheet.width
    for first, row in zip(range(0, outputs, LAMPS_A_LINE), brightness, strict=True):
        count = min(LAMPS_A_LINE, outputs - first)
        line = [Segment(f"{f'{first} to {first + count - 1}':>10}  ", Style(dim=True))]
        for chip in range(0, count, width):
            line += [*_lamps(row[chip : chip + width], in_color), Segment(" ")]
        yield line


def _lamps(row: Floats, in_color: bool) -> list[Segment]:
    if in_color:
        return [_lamp(*steps) for steps in _steps(row)]
    quarters = np.where(row.any(axis=1), np.rint(4 * row.max(axis=1)).clip(1), 0).astype(int)
    return [Segment("".join(f"{_FILLS[quarter]} " for quarter in quarters))]


def _digits(brightness: Floats) -> Iterator[list[Segment]]:
    """A ghost that is too faint to be read is left out."""
    is_lit = lit_segments(brightness)
    for shape in _DIGIT:
        line = []
        for steps, lit in zip(map(_steps, brightness), is_lit.tolist(), strict=True):
            for letter in shape:
                number = "abcdefgp".find(letter)
                if number >= 0 and lit[number]:
                    line.append(Segment(_STROKES[letter], _lamp(*steps[number]).style))
                else:
                    line.append(Segment(" "))
        yield line


def _steps(row: Floats) -> list[list[int]]:
    steps: list[list[int]] = np.ceil(_STEPS * row.clip(0, 1) ** (1 / _SCREEN_GAMMA)).tolist()
    return steps


@lru_cache(maxsize=(_STEPS + 1) ** 3)
def _lamp(*steps: int) -> Segment:
    if not any(steps):
        return Segment("○ ", _UNLIT)
    most = max(steps)
    strength = _FAINTEST + (1 - _FAINTEST) * most / _STEPS
    color = Color.from_rgb(*(255 * strength * step / most for step in steps))
    return Segment("● ", Style(color=color))
