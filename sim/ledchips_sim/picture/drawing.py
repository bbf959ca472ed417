"""From brightness to pixels, and from pixels to an image of round LEDs."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError

from .light import Floats

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = NDArray[np.uint8]

MAX_SCALE = 32
MAX_PIXELS = 1 << 26
BOARD_GREY = 24
_LABEL_HEIGHT = 14
"""Pillow's bitmap font is 11 pixels high."""
_WIDTH_FOR_EACH_ZOOM, _MOST_ZOOM = 192, 8
"""Labels grow with the picture, so that they can be read when it is shrunk to fit a window."""


def check_style(scale: int, gamma: float) -> None:
    if not 1 <= scale <= MAX_SCALE:
        raise InputError(f"the scale is 1 to {MAX_SCALE} pixels an LED, not {scale}")
    if not 0.1 <= gamma <= 10:
        raise InputError(f"gamma is 0.1 to 10, not {gamma}")


def encode(brightness: Floats, gamma: float) -> Pixels:
    check_style(1, gamma)
    pixels: Pixels = np.rint(255 * brightness ** (1 / gamma)).astype(np.uint8)
    return pixels


def draw(pixels: Pixels, scale: int, frames: int = 1) -> "Image":
    from PIL import Image

    check_style(scale, 1)
    height, width, _ = pixels.shape
    if height * width * scale**2 * frames > MAX_PIXELS * (1 if frames == 1 else 4):
        raise InputError(f"the picture is too large at a scale of {scale}; use a smaller one")
    image = pixels.repeat(scale, axis=0).repeat(scale, axis=1)
    if scale >= 4:
        offsets = np.arange(scale) - (scale - 1) / 2
        outside = np.hypot(*np.meshgrid(offsets, offsets)) > scale * 0.46
        image[np.tile(outside, (height, width))] = BOARD_GREY
    return Image.fromarray(image)


def labelled(panes: dict[str, Pixels], scale: int) -> "Image":
    """Pictures of one size from the top down, each under its label."""
    from PIL import Image, ImageDraw, ImageFont

    drawn = np.asarray(draw(np.vstack(list(panes.values())), scale))
    font = ImageFont.load_default_imagefont()
    zoom = min(max(drawn.shape[1] // _WIDTH_FOR_EACH_ZOOM, 1), _MOST_ZOOM)
    label_size = max(round(font.getlength(label)) for label in panes) + 4, _LABEL_HEIGHT
    width = max(drawn.shape[1], zoom * label_size[0])
    strips = []
    for label, pane in zip(panes, np.split(drawn, len(panes)), strict=True):
        text = Image.new("RGB", label_size, (BOARD_GREY,) * 3)
        ImageDraw.Draw(text).text((2, 2), label, "white", font)
        for strip in np.asarray(text).repeat(zoom, axis=0).repeat(zoom, axis=1), pane:
            margins = (0, 0), (0, width - strip.shape[1]), (0, 0)
            strips.append(np.pad(strip, margins, constant_values=BOARD_GREY))
    return Image.fromarray(np.vstack(strips))


def paletted(image: "Image") -> "Image":
    """In GIF's 256 colours: exactly if it has no more, and else with the least worst error."""
    from PIL import Image

    few = image.getcolors(256)
    return image.quantize(256, Image.Quantize.MEDIANCUT if few else Image.Quantize.MAXCOVERAGE)
