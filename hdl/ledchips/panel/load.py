"""Panels from a ready-made name or a TOML file."""

import os
import re
from pathlib import Path

from ..chips import ChipLike, find_part, founding_parts, parts
from ..errors import InputError
from ..files import StrPath
from .checks import MAX_ROWS
from .description import Panel, chips_for
from .file import read_panel
from .folds import FoldLike, folded
from .geometry import MAX_SIDE
from .lanes import SEGMENTS, Lane
from .rows import RowScheme, find_rows

PanelLike = Panel | StrPath

READY_MADE = (
    "hub75-WxH, hub75-WxH-ROWS (direct, shift, sm5266 or a row chip), p10, matrix-WxH, digits-N, "
    "or digits-N-static"
)
NAME_STARTS = "hub75", "p10", "matrix", "digits"
DATA_PORT = "sdi"
"""Of a display on one chain."""

_HUB75 = re.compile(r"hub75-(\d{1,9})[x×](\d{1,9})(?:-(\w+))?")


def find_panel(
    panel: PanelLike,
    *,
    chip: ChipLike | None = None,
    fold: FoldLike | None = None,
    rows: ChipLike | None = None,
    white: int | None = None,
) -> Panel:
    """A panel from itself, a TOML file, or a name like `hub75-64x32`, `matrix-8x8` or `digits-4`.

    It keeps its size, but takes any column `chip`, known `fold`, and row scheme or chip as `rows`.
    `white` is the word that lights an LED fully, on chips that keep a frame.
    """
    if not isinstance(panel, Panel | str | os.PathLike):
        raise InputError(f"a panel is a Panel, a file or a name, not {panel!r:.40}")
    if not isinstance(panel, Panel):
        name = str(panel).strip().lower()
        if size := _HUB75.fullmatch(name):
            rows = rows or size[3]
            panel = _hub75(int(size[1]), int(size[2]), chip, rows)
        else:
            # A file that has such a name was the user's first.
            is_a_file = os.path.isfile(panel)  # noqa: PTH113 (pathlib raises on a long name)
            panel = (not is_a_file and _on_one_chain(name)) or read_panel(_locate(panel, name))
    if chip is not None:
        panel = panel.with_chip(chip)
    if white is not None:
        panel = panel.but(white=white)
    if fold is not None:
        # The old rows may not allow the new number of them, nor the new rows the old number.
        panel = folded(panel if rows is None else panel.with_rows(RowScheme.BINARY), fold)
    return panel if rows is None else panel.with_rows(rows)


def leaves_chip_open(panel: PanelLike | None) -> bool:
    """Whether it is a name that gives only a size, so that its column chip is our own choice."""
    return bool(_HUB75.fullmatch(str(panel).strip().lower()))


def _locate(path: StrPath, name: str) -> StrPath:
    ready_made = {file.stem: file for file in Path(__file__).parent.glob("*.toml")}
    if name in ready_made and not Path(path).is_file():
        return ready_made[name]
    if not name or not os.path.exists(path):  # noqa: PTH110 (pathlib raises on a long name)
        raise InputError(f"no panel file {path}; give a TOML file, or a name: {READY_MADE}")
    return path


def _on_one_chain(name: str) -> Panel | None:
    """The columns or segments take the nearest bytes, and the bits that select take the next."""
    if size := re.fullmatch(r"matrix-(\d{1,9})[x×](\d{1,9})", name):
        width, rows = map(int, size.groups())
        if not (1 <= width <= MAX_SIDE and 1 <= rows <= MAX_ROWS):
            raise InputError(f"a matrix is 1x1 to {MAX_SIDE}x{MAX_ROWS} LEDs, not {width}x{rows}")
        return _chain_of_bytes(list(range(width))[::-1], rows, select_on=1)
    if size := re.fullmatch(r"digits-(\d{1,9})(-static)?", name):
        if not 1 <= (count := int(size[1])) <= MAX_ROWS:
            raise InputError(f"a display has 1 to {MAX_ROWS} digits, not {count}")
        chips, rows = (count, 1) if size[2] else (1, count)
        bits = [SEGMENTS * chip + bit for chip in range(chips)[::-1] for bit in range(SEGMENTS)]
        return _chain_of_bytes(bits, rows, select_on=0, digits=True)
    return None


def _chain_of_bytes(bits: list[int], rows: int, *, select_on: int, digits: bool = False) -> Panel:
    """Of a chip that can both source and sink, and so drive both ends of an LED."""
    part = next(part for part in parts() if part.push_pull and part.family.drives_columns)
    first = -(-len(bits) // 8) * 8
    select = range(first, first + rows) if rows > 1 else range(0)
    return Panel(
        column_chip=part,
        chain=chips_for(first + len(select), part)["chain"],
        lanes=(Lane(DATA_PORT, bits=bits),),
        rows=rows,
        select=select,
        select_on=select_on if select else 1,
        digits=digits,
    )


def _hub75(width: int, height: int, chip: ChipLike | None, rows: ChipLike | None) -> Panel:
    """Two halves of three lanes on address lines, with the fastest chip that will suit `rows`."""
    if not width or not height or height % 2:
        raise InputError(
            f"no HUB75 panel is {width}x{height}; neither side is 0, and the height is even"
        )
    row_chip = find_rows(rows)[0] if isinstance(rows, str) else rows and find_part(rows)
    row_level = row_chip.lit_level if row_chip else 1
    chip = chip or min(
        (c for c in founding_parts() if c.family.drives_columns and c.lit_level != row_level),
        key=lambda part: part.serial_delay.max_ns,
    )
    lanes = tuple(
        Lane(f"{color[0]}{half + 1}", color, y=half * height // 2)
        for half in range(2)
        for color in ("red", "green", "blue")
    )
    return Panel(
        column_chip=chip, lanes=lanes, rows=height // 2, **chips_for(width, find_part(chip))
    )
