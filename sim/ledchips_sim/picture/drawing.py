"""From brightness to pixels, and from pixels to an image of round LEDs or of digits."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError
from ledchips.files import StrPath, check_extension, replacing

from .light import Floats

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = NDArray[np.uint8]

MAX_SCALE = 32
MAX_PIXELS = 1 << 26
BOARD_GREY = 24
_DIGIT_WIDTH, _DIGIT_HEIGHT = 8, 13
_BARS = (3.5, 1.5), (5.5, 4), (5.5, 9), (3.5, 11.5), (1.5, 9), (1.5, 4), (3.5, 6.5)
_POINT = 7, 11.5
"""The middles of segments a to g and of the point, as x and y in units of a segment's thickness."""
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


def draw(pixels: Pixels, scale: int, frames: int = 1, *, digits: bool = False) -> "Image":
    """With `digits`, each line of `pixels` is one, and a segment is `scale` pixels thick."""
    from PIL import Image

    check_style(scale, 1)
    height, width, _ = pixels.shape
    if digits:
        height, width = _DIGIT_HEIGHT, _DIGIT_WIDTH * height
    if height * width * scale**2 * frames > MAX_PIXELS * (1 if frames == 1 else 4):
        raise InputError(f"the picture is too large at a scale of {scale}; use a smaller one")
    if digits:
        colors = np.pad(pixels, ((0, 0), (0, 1), (0, 0)), constant_values=BOARD_GREY)
        return Image.fromarray(np.hstack(list(colors[:, _segment_map(scale)])))
    image = pixels.repeat(scale, axis=0).repeat(scale, axis=1)
    if scale >= 4:
        offsets = np.arange(scale) - (scale - 1) / 2
        outside = np.hypot(*np.meshgrid(offsets, offsets)) > scale * 0.46
        image[np.tile(outside, (height, width))] = BOARD_GREY
    return Image.fromarray(image)


def write_png(path: StrPath, pixels: Pixels, scale: int, *, digits: bool) -> None:
    check_extension(path, "PNG")
    image = draw(pixels, scale, digits=digits)
    with replacing(path) as scratch:
        image.save(scratch, "PNG")


def _segment_map(scale: int) -> NDArray[np.intp]:
    """For each pixel of a digit, the number of its segment; or one more than the last."""
    y, x = (np.indices((_DIGIT_HEIGHT * scale, _DIGIT_WIDTH * scale)) + 0.5) / scale
    shapes = []
    for middle_x, middle_y in _BARS:
        is_level = middle_x == _BARS[0][0]
        along, across = np.abs((x - middle_x, y - middle_y)[:: 1 if is_level else -1])
        shapes.append((across <= 0.5) & (along + across < (1.9 if is_level else 2.4)))
    shapes.append(np.hypot(x - _POINT[0], y - _POINT[1]) <= 0.55)
    return np.argmax([*shapes, np.ones_like(shapes[0])], axis=0)  # type: ignore[no-any-return]


def undrawn_digits(image: Pixels, count: int) -> Pixels | None:
    """The pixels that :func:`draw` was given, if `image` has the size of so many digits."""
    scale = len(image) // _DIGIT_HEIGHT
    if image.shape[:2] != (_DIGIT_HEIGHT * scale, _DIGIT_WIDTH * scale * count):
        return None
    x, y = (np.array([*_BARS, _POINT]) * scale).astype(np.intp).T
    pixels: Pixels = image[y, x + _DIGIT_WIDTH * scale * np.arange(count)[:, None]]
    return pixels


def labelled(panes: dict[str, Pixels], scale: int, *, digits: bool = False) -> "Image":
    """Pictures of one size from the top down, each under its label."""
    from PIL import Image, ImageDraw, ImageFont

    # LEDs are drawn as one picture, so that the limit on its size is on all the panes.
    parts = panes.values() if digits else [np.vstack(list(panes.values()))]
    drawn = np.vstack([np.asarray(draw(part, scale, digits=digits)) for part in parts])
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
