"""Capitals of 3x5 LEDs, for panels on which Pillow's own font does not fit."""

import unicodedata

import numpy as np
from numpy.typing import NDArray

WIDTH, HEIGHT = 4, 6
"""Of a character, with the gap after it."""

# Each digit is one line of three LEDs in octal, from the top.
_LETTERS = (
    "25755 65656 34443 65556 74647 74644 34553 55755 72227 11152 55655 44447 57755 "
    "65555 25552 65644 25573 65655 34216 72222 55557 55552 55775 55255 55222 71247"
)
_NUMERALS = "75557 26227 61247 61216 55711 74616 34757 71222 75757 75716"
_SIGNS = (
    "00000 22202 55000 57575 36236 51245 25253 22000 12221 42224 05250 02720 00024 00700 00002 "
    "11244 02020 02024 12421 07070 42124 61202 75743 32223 44211 62226 25000 00007 22222"
)
_GLYPHS = dict(
    zip(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 !\"#$%&'()*+,-./:;<=>?@[\\]^_|",
        f"{_LETTERS} {_NUMERALS} {_SIGNS}".split(),
        strict=True,
    )
)


def small_text(line: str) -> NDArray[np.bool_]:
    """Indexed [y, x], with a gap after each character and below. Accents are left off."""
    plain = (unicodedata.normalize("NFD", character)[0].upper() for character in line)
    lit = np.zeros((HEIGHT, WIDTH * len(line)), bool)
    for number, character in enumerate(plain):
        for y, leds in enumerate(_GLYPHS.get(character, _GLYPHS["?"])):
            lit[y, WIDTH * number :][:3] = [int(leds) & led for led in (4, 2, 1)]
    return lit
