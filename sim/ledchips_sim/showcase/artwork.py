"""The image that the demo sends, from a line of text or a file, and each LED's part of it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ledchips import InputError, Panel
from ledchips.panel.lanes import COLORS

from ..picture.light import led_places

MAX_TEXT = 40


def text_image(text: str) -> Image.Image:
    """Coloured letters between a marker in each top corner and a grey ramp, 64 or more wide."""
    if len(text) > MAX_TEXT or not all(c.isprintable() and ord(c) < 256 for c in text):
        raise InputError(f"the text is one line of at most {MAX_TEXT} Latin-1 characters")
    font = ImageFont.load_default_imagefont()
    width = max(64, -(-round(font.getlength(text) + 4) // 32) * 32)
    letters = Image.new("L", (width, 32))
    ImageDraw.Draw(letters).text(((width - font.getlength(text)) // 2, 8), text, 255, font)

    ramp = np.linspace(0, 255, width).astype(np.uint8)
    hues = np.stack([ramp * 0.8, np.full(width, 160), np.full(width, 255)], axis=1)
    colours = Image.frombytes("HSV", letters.size, hues.astype(np.uint8).tobytes() * 32)
    pixels = np.array(Image.composite(colours.convert("RGB"), letters.convert("RGB"), letters))
    pixels[25:29] = ramp[:, None]
    pixels[:3, 0] = pixels[0, :3] = pixels[:3, -1] = pixels[0, -3:] = 255
    return Image.fromarray(pixels)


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
