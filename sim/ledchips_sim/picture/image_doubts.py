"""Why an image that does not match may itself be the cause."""

import os
from pathlib import Path

from PIL import Image

from .drawing import MAX_SCALE, Pixels
from .images import ImageLike, image_pixels, opened_image

_LOSSY = {"JPEG": "a JPEG", "MPO": "a JPEG", "AVIF": "an AVIF"}
_MODULES = (8, 4), (40, 20), (26, 26)
"""Usual panels are made of these, as 64x32, 80x40 and 104x52 are."""
_LARGEST_PANEL = 512, 256
_WEBP_HEADER = 12
_ROOMY_PALETTE = 128
"""Colours. A GIF with more may have been cut down to its 256."""


def image_doubt(image: ImageLike, panel_size: tuple[int, int] | None = None) -> str:
    """A clause to add to a hint, with its semicolon; empty if nothing speaks against the image.

    An array tells only its size. `panel_size`, a width and a height, is one that is never doubted.
    """
    doubts = []
    if isinstance(image, str | os.PathLike):
        with opened_image(image) as opened:
            doubts += _of_format(opened)
    elif isinstance(image, Image.Image):
        doubts += _of_format(image)
    pixels = image_pixels(image)
    height, width, _ = pixels.shape
    if (width, height) != panel_size and not _fits_a_panel(pixels, panel_size):
        doubts.append(
            f"{width}x{height} is the size of no usual panel, so if it is a screenshot or was "
            "resized, give the original, with one pixel an LED"
        )
    elif panel_size and _is_blurred(pixels, *panel_size):
        doubts.append(
            f"it is {width}x{height} and the panel {panel_size[0]}x{panel_size[1]}, so if it was "
            "enlarged smoothly, give the original; if not, check the controller's size"
        )
    return f"; the image may be the cause: {'; and '.join(doubts)}" if doubts else ""


def _of_format(image: Image.Image) -> list[str]:
    doubts = []
    if kind := _lossy_kind(image):
        doubts.append(
            f"it is {kind}, whose compression changes pixels, "
            "so save what the controller was given as a PNG"
        )
    # An MPO is a camera's JPEG, whose further frames are previews.
    if image.format != "MPO" and getattr(image, "is_animated", False):
        frame = f"frame {image.tell() + 1}" if image.tell() else "its first frame"
        doubts.append(
            f"it is animated and only {frame} is compared, so give the one frame that was shown"
        )
    return doubts


def _lossy_kind(image: Image.Image) -> str | None:
    if image.format == "WEBP":
        if not (path := Path(os.fsdecode(getattr(image, "filename", "")))).is_file():
            return "a WebP and may be a lossy one"
        return "a lossy WebP" if _is_lossy_webp(path) else None
    if image.format == "GIF" and not image.getcolors(_ROOMY_PALETTE):
        return "a GIF with a crowded palette"
    if "jpeg" in str(image.info.get("compression")):
        return "a TIFF that holds a JPEG"
    return _LOSSY.get(image.format or "")


def _is_lossy_webp(path: Path) -> bool:
    """Pillow does not tell. The first picture's chunk is `VP8 `, or `VP8L` if it is lossless."""
    with path.open("rb") as file:
        file.seek(_WEBP_HEADER)
        while (head := file.read(8)) and head[:4] not in (b"VP8 ", b"VP8L"):
            size = int.from_bytes(head[4:], "little")
            # A frame's own chunks follow its 16 bytes of place and time. Chunks are padded to even.
            file.seek(16 if head[:4] == b"ANMF" else size + size % 2, os.SEEK_CUR)
    return head.startswith(b"VP8 ")


def _fits_a_panel(pixels: Pixels, panel_size: tuple[int, int] | None) -> bool:
    """As it is, or with each LED enlarged to a square or a disc of one colour."""
    for scale in range(1, max(MAX_SCALE, len(pixels) // 8) + 1):
        (height, spare_y), (width, spare_x) = (divmod(side, scale) for side in pixels.shape[:2])
        is_panel = (width, height) == panel_size or _is_usual(width, height)
        if is_panel and not (spare_y or spare_x or _is_blurred(pixels, width, height)):
            return True
    return False


def _is_blurred(pixels: Pixels, width: int, height: int) -> bool:
    """Whether it is a multiple of that size, and some LED's middle is not of one colour."""
    scale = len(pixels) // height
    if pixels.shape[:2] != (scale * height, scale * width):
        return False
    middle, beside = scale // 2, max(scale // 2 - 1, 0)
    return bool(
        (pixels[middle::scale, middle::scale] != pixels[beside::scale, beside::scale]).any()
    )


def _is_usual(width: int, height: int) -> bool:
    """A single row counts too, since a chain is drawn as one."""
    is_tiled = any(width % x == 0 and (height % y == 0 or height == 1) for x, y in _MODULES)
    return is_tiled and width <= _LARGEST_PANEL[0] and height <= _LARGEST_PANEL[1]
