"""Images that users give us, and one that we give them."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageOps

from ledchips import InputError
from ledchips.files import StrPath
from ledchips.panel import Panel
from ledchips.panel.geometry import MAX_SIDE
from ledchips.panel.lanes import COLORS

from .drawing import Pixels, undrawn_digits

__all__ = ["card"]

ImageLike = StrPath | Image.Image | ArrayLike

MAX_IMAGE_PIXELS = 50_000_000


def file_image(path: StrPath) -> Image.Image:
    """Upright, with transparency as black."""
    with opened_image(path) as opened:
        return _on_black(ImageOps.exif_transpose(opened))


@contextmanager
def opened_image(path: StrPath) -> Iterator[Image.Image]:
    """Any failure to read it, now or while it is open, is an InputError."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as opened:
            if opened.width * opened.height > MAX_IMAGE_PIXELS:
                raise Image.DecompressionBombError
            yield opened
    except Image.DecompressionBombError:
        raise InputError(f"{path} has over {MAX_IMAGE_PIXELS:,} pixels; shrink it") from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged or no image"
        raise InputError(f"cannot read {path}: {cause}; give a PNG, JPEG or GIF") from None


def _on_black(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):  # 16-bit grey, which `convert` would clip
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    black = Image.new("RGBA", image.size, "black")
    return Image.alpha_composite(black, image.convert("RGBA")).convert("RGB")


def image_pixels(image: ImageLike) -> Pixels:
    """Indexed [y, x, colour]. An array is [y, x] or that, in whole numbers from 0 to 255."""
    if isinstance(image, str | os.PathLike):
        return np.asarray(file_image(image))
    if isinstance(image, Image.Image):
        return np.asarray(_on_black(image))
    array = np.asarray(image)
    if array.dtype == bool:
        array = array * 255
    shaped = array.size and (array.ndim == 2 or array.shape[2:] == (3,))
    if not shaped or array.dtype.kind not in "iu" or array.min() < 0 or array.max() > 255:
        raise InputError("an image's array is [y, x] or [y, x, colour], of whole numbers 0 to 255")
    return np.broadcast_to(np.atleast_3d(array), (*array.shape[:2], 3)).astype(np.uint8)


def unscaled(pixels: Pixels, width: int, height: int) -> Pixels | None:
    """One pixel an LED, if the image has that size or is a whole number of times as large."""
    scale = len(pixels) // height
    if pixels.shape[:2] != (height * scale, width * scale):
        return None
    return pixels[scale // 2 :: scale, scale // 2 :: scale]


def color_of(image: Pixels) -> str:
    """That of the LEDs on a panel of one colour that shows `image`."""
    lit = tuple(int(most > image.max() // 2) for most in image.max(axis=(0, 1)))
    return next((name for name, parts in COLORS.items() if parts == lit), "white")


def for_panel(pixels: Pixels, panel: Panel) -> Pixels | None:
    """As :func:`unscaled`; and digits may be as they are drawn, so that a saved picture will do."""
    drawn = undrawn_digits(pixels, panel.height) if panel.digits else None
    return unscaled(pixels, panel.width, panel.height) if drawn is None else drawn


def card(width: int, height: int) -> Pixels:
    """A test card on which any LED that is out of place shows, even at one bit a colour.

    A white L marks the top left corner, with red, green and blue beside it. The rest is a scatter.
    """
    if not (1 <= width <= MAX_SIDE and 1 <= height <= MAX_SIDE):
        raise InputError(f"a card is 1 to {MAX_SIDE} LEDs a side, not {width}x{height}")
    # A hash of its own, so that the card is the same in every release of NumPy.
    y, x, color = np.indices((height, width, 3), np.uint32)
    mixed = (y * 3 * MAX_SIDE + x * 3 + color + 1) * np.uint32(0x9E3779B1)
    for factor in 0x85EBCA6B, 0xC2B2AE35:
        mixed = (mixed ^ mixed >> 15) * np.uint32(factor)
    pixels: Pixels = np.where(mixed < 0x6000_0000, 255, 0).astype(np.uint8)
    if width >= 16 and height >= 8:
        pixels[:4, :12] = 0
        pixels[:3, 0] = pixels[0, :3] = 255
        for primary in range(3):
            pixels[:2, 4 + 2 * primary : 6 + 2 * primary, primary] = 255
    return pixels
