"""The image that the demo sends, from a line of text or a file, and each LED's part of it."""

import textwrap
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ledchips import InputError, Panel
from ledchips.panel.lanes import COLORS, SEGMENTS

from ..picture.digits import as_patterns
from ..picture.light import led_places
from . import small_font

MAX_TEXT = 40
DEFAULT_TEXT, _SHORT_TEXT = "ledchips", "Hi"
_SMALL_MARGIN = 4
"""The lines above and below small text that the markers and the ramp need."""


def text_image(text: str) -> Image.Image:
    """Coloured letters between a marker in each top corner and a grey ramp, 64 or more wide."""
    if len(text) > MAX_TEXT or not all(c.isprintable() and ord(c) < 256 for c in text):
        raise InputError(f"the text is one line of at most {MAX_TEXT} Latin-1 characters")
    font = ImageFont.load_default_imagefont()
    width = max(64, -(-round(font.getlength(text) + 4) // 32) * 32)
    letters = Image.new("L", (width, 32))
    ImageDraw.Draw(letters).text(((width - font.getlength(text)) // 2, 8), text, 255, font)

    pixels = np.where(np.asarray(letters)[..., None], _hues(width), 0).astype(np.uint8)
    return Image.fromarray(_framed(pixels, ramp=slice(25, 29), marker=3))


def _hues(width: int) -> NDArray[np.uint8]:
    ramp = np.linspace(0, 255, width).astype(np.uint8)
    hues = np.stack([ramp * 0.8, np.full(width, 160), np.full(width, 255)], axis=1)
    line = Image.frombytes("HSV", (width, 1), hues.astype(np.uint8).tobytes())
    return np.asarray(line.convert("RGB"))


def _framed(pixels: NDArray[np.uint8], *, ramp: slice, marker: int) -> NDArray[np.uint8]:
    pixels[ramp] = np.linspace(0, 255, pixels.shape[1]).astype(np.uint8)[:, None]
    pixels[:marker, 0] = pixels[0, :marker] = pixels[:marker, -1] = pixels[0, -marker:] = 255
    return pixels


def text_on(panel: Panel, text: str | None, note: Callable[[str], None]) -> NDArray[np.uint8]:
    """With one pixel an LED. Letters are never shrunk, since that would blur them."""
    if panel.digits:
        return _digits(panel.height, text)
    large = text_image(DEFAULT_TEXT if text is None else text)
    if large.width <= panel.width and large.height <= panel.height:
        return fitted(large, panel.width, panel.height)

    # The last character and line need no gap after them.
    across, down = (panel.width + 1) // small_font.WIDTH, (panel.height + 1) // small_font.HEIGHT
    default = DEFAULT_TEXT if across >= len(DEFAULT_TEXT) else _SHORT_TEXT
    lines = textwrap.wrap(default if text is None else text, max(across, 1))
    if text is not None and lines and (len(lines) > down or not across):
        note(f"the text is cut short, as it does not fit on {panel.width}x{panel.height} LEDs")
    lines = lines[: max(down, 1)]
    height = small_font.HEIGHT * len(lines) - 1
    has_frame = panel.height - height >= 2 * _SMALL_MARGIN
    top = max(0, (panel.height - height) // 2)
    lit = np.zeros((panel.height + small_font.HEIGHT, panel.width + small_font.WIDTH), bool)
    for number, line in enumerate(map(small_font.small_text, lines)):
        left = max(0, (panel.width - line.shape[1] + 1) // 2)
        lit[top + number * len(line) :, left:][: len(line), : line.shape[1]] = line
    is_plain = len({lane.color for lane in panel.lanes}) == 1
    colors = np.full(3, 255) if is_plain else _hues(panel.width)
    pixels = np.where(lit[: panel.height, : panel.width, None], colors, 0).astype(np.uint8)
    return _framed(pixels, ramp=slice(-3, -1), marker=2) if has_frame else pixels


def _digits(count: int, text: str | None) -> NDArray[np.uint8]:
    """Short text is set to the right, as a number would be."""
    if text is None:
        numerals = "".join(str(number % 10) for number in range(1, count + 1))
        text = f"{numerals[:2]}.{numerals[2:]}".removesuffix(".")
    if len(patterns := as_patterns(text)) > count:
        raise InputError(f"{text!r:.40} takes {len(patterns)} digits, and there are only {count}")
    lit = np.array([0] * (count - len(patterns)) + patterns)[:, None] >> np.arange(SEGMENTS) & 1
    return np.repeat(255 * lit[..., None], 3, axis=2).astype(np.uint8)


def fitted(image: Image.Image, width: int, height: int) -> NDArray[np.uint8]:
    """Centred on black, and shrunk only if it must be."""
    image = image.copy()
    image.thumbnail((width, height))
    canvas = Image.new("RGB", (width, height))
    canvas.paste(image, ((width - image.width) // 2, (height - image.height) // 2))
    return np.asarray(canvas)


def lane_values(panel: Panel, image: NDArray[np.uint8]) -> Iterator[NDArray[np.uint8]]:
    """For each lane, [row, bit]: the brightest of the colours that its LED has."""
    y, x = led_places(panel)
    for number, lane in enumerate(panel.lanes):
        yield image[y[:, number], x[:, number]][..., np.flatnonzero(COLORS[lane.color])].max(axis=2)


def as_shown(panel: Panel, image: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """`image` in the colours that `panel` has, and black where it has no LED."""
    shown = np.zeros_like(image)
    y, x = led_places(panel)
    for number, values in enumerate(lane_values(panel, image)):
        leds, color = (y[:, number], x[:, number]), COLORS[panel.lanes[number].color]
        shown[leds] = np.maximum(shown[leds], values[..., None] * color)
    return shown
