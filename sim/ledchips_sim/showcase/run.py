"""Sending an image to a panel and replaying what was sent."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image

from ledchips import InputError, Panel, find_panel, find_part
from ledchips.chips import ChipLike, frame_memory_parts, parts
from ledchips.files import StrPath, check_extension, refuse_to_overwrite, replacing
from ledchips.panel import PanelLike
from ledchips.panel.folds import FoldLike

from ..picture.images import file_image
from ..playback.result import Replay
from ..playback.run import replay
from .artwork import DEFAULT_TEXT, as_shown, fitted, text_image, text_on
from .controller import drive, slow_sample_period_ps
from .faults import Fault, find_fault
from .recording import write_vcd

__all__ = ["demo"]

_FRAMES = 2
_LARGEST = 256, 64
_DIGITS, _MATRIX, _SMALLEST = "digits-4", "matrix-32x16", "hub75-16x2"


def demo(
    *,
    text: str | None = None,
    image: StrPath | None = None,
    panel: PanelLike | None = None,
    chip: ChipLike | None = None,
    fold: FoldLike | None = None,
    rows: ChipLike | None = None,
    fault: str | None = None,
    capture: StrPath | None = None,
    sent: StrPath | None = None,
    note: Callable[[str], None] | None = None,
) -> Replay:
    """Send `text` or the file `image` to a panel for two frames, and replay the controller's pins.

    The default panel is the smallest that holds the image, up to 256x64, and can have the fault;
    for the faults of a plain chain it is four digits, or a matrix if they cannot show the text.
    `chip`, `fold` and `rows` are as for `find_panel`. The controller is legal unless `fault` names
    a way to break it, such as "no-blanking". `capture` is a VCD file in which to keep its pins, and
    `sent` a PNG for the image that the panel should show, with one pixel an LED.
    """
    if text is not None and image is not None:
        raise InputError("give a text or an image, not both")
    how = find_fault(fault)
    check_extension(capture, "VCD")
    check_extension(sent, "PNG")
    refuse_to_overwrite([image, None if isinstance(panel, Panel) else panel], [capture, sent])
    picture = None if image is None else file_image(image)
    if panel is None and how.shown_on_digits and fold is None and rows is None:
        panel = _MATRIX if picture or not _fits_digits(text) else _DIGITS
    elif panel is None:
        sized = picture or text_image(DEFAULT_TEXT if text is None else text)
        sized.thumbnail(_LARGEST)
        panel = "hub75-{}x{}".format(*(-(-side // 16) * 16 for side in sized.size))
        chip, rows = _default_chips(how, chip, rows)
    panel = find_panel(panel, chip=chip, fold=fold, rows=rows)

    if picture and panel.digits:
        raise InputError("digits cannot show an image; give a text")
    if picture:
        pixels = fitted(picture, panel.width, panel.height)
    else:
        pixels = text_on(panel, text, note or (lambda _: None))
    block = drive(panel, pixels, _FRAMES, fault)
    meant = as_shown(panel, pixels)
    with tempfile.TemporaryDirectory() as scratch:
        pins = Path(scratch) / "demo.vcd"
        period = slow_sample_period_ps(panel) if how.undersampled else None
        write_vcd(pins, block, panel.inputs, period)
        result = replay(pins, panel=panel, expect=meant if how.legal else None, note=note)
        if capture is not None:
            with replacing(capture) as kept:
                shutil.copyfile(pins, kept)
    if sent is not None:
        with replacing(sent) as kept, kept.open("wb") as file:
            Image.fromarray(meant).save(file, "PNG")
    return result


def _fits_digits(text: str | None) -> bool:
    try:
        text_on(find_panel(_DIGITS), text, lambda _: None)
    except InputError:
        return False
    return True


def _default_chips(
    fault: Fault, chip: ChipLike | None, rows: ChipLike | None
) -> tuple[ChipLike | None, ChipLike | None]:
    """The column chip and the rows for `fault`, where the user chose none."""
    if chip is None and not fault.initialises:
        chip = next(part for part in parts() if part.commands and part.commands.ready)
    if chip is None and fault.needs_frame_memory:
        panels = (find_panel(_SMALLEST, chip=part) for part in frame_memory_parts())
        chip = next(p.column_part for p in panels if not fault.need or fault.need.met(p))
    if rows is None and fault.shown_on_row_chips:
        row_chip = next(part for part in parts() if not part.family.drives_columns)
        lights = chip is None or find_part(chip).lit_level != row_chip.lit_level
        if lights or fault.extra_row_clocks:
            rows = row_chip
    return chip, rows
