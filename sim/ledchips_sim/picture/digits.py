"""Seven-segment digits as text. A pattern has segment a in bit 0, and the point in bit 7."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError
from ledchips.panel.lanes import SEGMENTS

from .light import Floats

POINT = 0x80
UNKNOWN = "?"

_SHAPES = {
    " ": [""],
    "0": ["abcdef"],
    "1": ["bc"],
    "2": ["abdeg"],
    "3": ["abcdg"],
    "4": ["bcfg"],
    "5": ["acdfg"],
    "6": ["acdefg"],
    "7": ["abc", "abcf"],
    "8": ["abcdefg"],
    "9": ["abcdfg", "abcfg"],
    "A": ["abcefg"],
    "b": ["cdefg"],
    "C": ["adef"],
    "c": ["deg"],
    "d": ["bcdeg"],
    "E": ["adefg"],
    "F": ["aefg"],
    "G": ["acdef"],
    "H": ["bcefg"],
    "h": ["cefg"],
    "J": ["bcde", "bcd"],
    "L": ["def"],
    "n": ["ceg"],
    "o": ["cdeg"],
    "P": ["abefg"],
    "r": ["eg"],
    "t": ["defg"],
    "U": ["bcdef"],
    "u": ["cde"],
    "y": ["bcdfg"],
    "-": ["g"],
    "_": ["d"],
    "=": ["dg"],
    "°": ["abfg"],
}
"""The segments of each character, the usual way first."""
_LOOKALIKES = {"O": "0", "S": "5", "I": "1", "Z": "2"}
_LEAST_LIT = 1 / 4
"""Of the brightest segment. A ghost from the digit before is far fainter, and is not read."""


def _pattern(segments: str) -> int:
    return sum(1 << "abcdefg".index(segment) for segment in segments)


_CHARACTERS = {_pattern(way): character for character, ways in _SHAPES.items() for way in ways}


def as_text(patterns: Iterable[int]) -> str:
    return "".join(
        _CHARACTERS.get(pattern & ~POINT, UNKNOWN) + "." * bool(pattern & POINT)
        for pattern in patterns
    )


def lit_segments(brightness: Floats) -> NDArray[np.bool_]:
    """`brightness` is indexed [digit, segment, colour]."""
    levels = brightness.max(axis=2)
    lit: NDArray[np.bool_] = levels > _LEAST_LIT * levels.max()
    return lit


def read(brightness: Floats) -> str:
    return as_text((lit_segments(brightness) @ (1 << np.arange(SEGMENTS))).tolist())


def as_patterns(text: str) -> list[int]:
    """A letter that has no shape takes that of its other case, or of a numeral."""
    patterns: list[int] = []
    for character in text:
        if character == ".":
            if not patterns or patterns[-1] & POINT:
                patterns.append(0)
            patterns[-1] |= POINT
            continue
        ways = character, character.swapcase(), _LOOKALIKES.get(character.upper())
        if not (shapes := next((_SHAPES[way] for way in ways if way in _SHAPES), None)):
            raise InputError(
                f"seven segments cannot show {character!r}; use a point, a space or any of "
                + "".join(_SHAPES).strip()
            )
        patterns.append(_pattern(shapes[0]))
    return patterns
