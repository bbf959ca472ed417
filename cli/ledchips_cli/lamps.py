"""Lamps, matrices and digits in a terminal's characters."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from ledchips.watch_stream import Stream
from ledchips_sim.picture.digits import lit_segments
from ledchips_sim.picture.light import Floats
from ledchips_sim.watching.glow import LAMPS_A_LINE

Line = list[Segment]

_STEPS = 16
_SCREEN_GAMMA = 2.2
_FAINTEST = 0.4  # so that a lamp which is lit at all can be seen
_UNLIT = Segment("○ ", Style(color="bright_black"))
_FILLS = "○◔◑◕●"
"""Where there are too few colours, by quarters of the time."""
_SEGMENTS = "abcdefgp"
_DIGIT = (
    " aaaa   ",
    "f    b  ",
    " gggg   ",
    "e    c  ",
    " dddd p ",
)
_STROKES = dict(zip(_SEGMENTS, "━┃┃━┃┃━●", strict=True))
IN_ASCII = str.maketrans(_FILLS + "━┃", ".123#-|")


def numbered_lamps(stream: Stream, brightness: Floats, has_shades: bool) -> Iterator[Line]:
    """Output 0 is first, with a space between two chips."""
    width = stream.datasheet.width
    for first, row in enumerate(matrix(brightness, has_shades)):
        first *= LAMPS_A_LINE
        count = min(LAMPS_A_LINE, stream.outputs - first)
        line = [Segment(f"outputs {f'{first} to {first + count - 1}':12}", Style(dim=True))]
        for chip in range(0, count, width):
            line += [*row[chip : chip + width], Segment(" ")]
        yield line


def matrix(brightness: Floats, has_shades: bool) -> list[Line]:
    if has_shades:
        return [[_lamp(*steps) for steps in row] for row in _steps(brightness)]
    quarters = np.rint(4 * brightness.max(axis=2)).clip(1).astype(int).tolist()
    colors = _steps(1.0 * (brightness > brightness.max(axis=2, keepdims=True) / 2))
    return [
        [_filled(quarter, *color) for quarter, color in zip(*row, strict=True)]
        for row in zip(quarters, colors, strict=True)
    ]


def digits(brightness: Floats) -> Iterator[Line]:
    """A ghost that is too faint to be read is left out. A digit takes its brightest's colour."""
    lit = [
        {
            name: _STROKES[name] if is_lit else " "
            for name, is_lit in zip(_SEGMENTS, its, strict=True)
        }
        for its in lit_segments(brightness).tolist()
    ]
    styles = [_lamp(*steps).style for (steps,) in _steps(brightness.max(axis=1, keepdims=True))]
    for shape in _DIGIT:
        texts = (shape.translate(str.maketrans(strokes)) for strokes in lit)
        yield [Segment(text, style) for text, style in zip(texts, styles, strict=True)]


def _steps(brightness: Floats) -> list[list[list[int]]]:
    steps = np.ceil(_STEPS * brightness.clip(0, 1) ** (1 / _SCREEN_GAMMA))
    return steps.astype(int).tolist()  # type: ignore[no-any-return]


@cache
def _filled(quarter: int, *steps: int) -> Segment:
    return _lamp(*steps)._replace(text=f"{_FILLS[quarter]} ") if any(steps) else _UNLIT


@cache
def _lamp(*steps: int) -> Segment:
    if not (most := max(steps)):
        return _UNLIT
    strength = _FAINTEST + (1 - _FAINTEST) * most / _STEPS
    color = Color.from_rgb(*(255 * strength * step / most for step in steps))
    return Segment("● ", Style(color=color))
