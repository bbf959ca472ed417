"""Whether a panel's fields fit together."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..errors import InputError, unknown_name
from ..frame_memory import FULL_SCALE
from .geometry import MAX_SIDE
from .lanes import check_digits, check_map
from .layout import Layout
from .rows import LINES, RowScheme
from .values import counted, whole

if TYPE_CHECKING:
    from .description import Panel

MAX_LANES = 16
MAX_ROWS = 128
MAX_CHIPS = 1024


def check_white(white: int | None) -> int | None:
    if white is not None and not 1 <= (white := whole("white", white)) <= FULL_SCALE:
        raise InputError(f"white is a word from 1 to 0x{FULL_SCALE:X}, not {white}")
    return white


def check_chips(panel: "Panel") -> None:
    kinds, rows = panel.column_kinds, panel.row_part
    for part in kinds:
        if not part.family.drives_columns:
            raise InputError(f"{part.name} switches rows, not columns")
        if (part.commands or part.frame_memory) and len(kinds) > 1:
            raise InputError(f"{part.name} takes commands, so its chain can have no other part")
        if part.frame_memory and panel.is_mapped:
            raise InputError(
                f"{part.name} keeps a frame, so it takes no bits, select or digits; "
                "name a HUB75 panel, or another chip"
            )
        if panel.white and not part.frame_memory:
            raise InputError(
                f"white is for chips that keep a frame, and {part.name} does not; "
                "name such a chip, or drop it"
            )
    if rows and rows.family.drives_columns:
        raise InputError(f"{rows.name} drives columns, not rows")
    if rows and panel.row_scheme is not RowScheme.BINARY:
        raise InputError(f"the rows come from {rows.name} or are {panel.row_scheme}, not both")
    for what, count, most in (
        ("lanes", len(panel.lanes), MAX_LANES),
        ("rows", panel.rows, MAX_ROWS),
        ("column chips", len(panel.data_ports) * panel.chain, MAX_CHIPS),
    ):
        if not 1 <= count <= most:
            raise InputError(f"a panel has 1 to {most} {what}, not {count}")
    if panel.row_scheme is RowScheme.DIRECT and panel.rows > len(LINES):
        raise InputError(
            f"direct rows have a line each, so there are at most {len(LINES)}, not "
            f"{panel.rows}; such a panel is usually folded, so give its fold"
        )
    last = panel.column_parts[-1]
    if not 0 <= panel.spare < last.width:
        raise InputError(
            f"a lane of {last.name} has 0 to {last.width - 1} spare outputs, not {panel.spare}"
        )


def check_bits(panel: "Panel") -> None:
    if panel.is_mapped:
        check_map(panel.lanes, panel.select_bits, panel.word_bits)
    if panel.select and (panel.row_part or panel.row_scheme is not RowScheme.BINARY):
        raise InputError("the rows come from select or from row_chip, not both; drop one")
    if panel.select and len(panel.select) != panel.rows:
        raise InputError(
            f"select needs a bit for each of {panel.rows} rows, not {len(panel.select)}"
        )
    if not (panel.select or panel.select_on):
        raise InputError("select_on is for the bits in select; add those, or drop it")
    if panel.digits:
        check_digits(panel.lanes)
        if panel.fold or panel.wall or panel.mirror:
            raise InputError("digits take no fold, wall or mirror; reorder bits or select")


def check_ports(panel: "Panel") -> None:
    inputs = panel.inputs
    others = [*inputs, "columns", "rows", "cfg", *["bits"] * panel.is_mapped]
    ports = [lane.port for lane in panel.lanes]
    for port in ports:
        if others.count(port) > 1:
            raise InputError(f"the panel has two ports called {port!r}; rename the lane")
        if ports.count(port) > 1 and not panel.is_mapped:
            raise InputError(
                f"the panel has two ports called {port!r}; rename the lane, or if the lanes "
                "share a wire, give each its bits"
            )
    for port in panel.invert:
        if port not in inputs:
            raise unknown_name("input to invert", str(port), inputs)


def check_geometry(panel: "Panel", layout: Callable[[], Layout]) -> None:
    if len(panel.row_y) != panel.rows:
        raise InputError(
            f"row_y needs a value for each of {panel.rows} rows, not {len(panel.row_y)}"
        )
    if panel.lane_width % panel.module_count:
        raise InputError(
            f"{panel.module_count} modules cannot share a lane of {panel.lane_width} LEDs; "
            "chain and lane_width are those of the whole wall"
        )
    if panel.fold and panel.fold.run * len(panel.fold.runs) > panel.module_bits:
        raise InputError(
            f"the fold has {counted(len(panel.fold.runs), 'run')} of {panel.fold.run} LEDs, "
            f"but a lane has only {panel.module_bits} in a module; lengthen the chain"
        )
    width, height = layout().size
    if panel.wall and (width > panel.wall.module[0] or height > panel.wall.module[1]):
        raise InputError(
            f"each module's LEDs cover {width}x{height}, which is more than module = "
            f"{list(panel.wall.module)}; mend that, or the chain, rows, lanes or fold"
        )
    if max(panel.width, panel.height) > MAX_SIDE:
        raise InputError(
            f"a panel is at most {MAX_SIDE} LEDs a side, not {panel.width}x{panel.height}"
        )
    # Plain panels with lanes that overlap are stored in users' files, so those get a note.
    is_tangled = panel.fold or panel.wall
    if (is_tangled or panel.is_mapped) and (overlap := layout().overlap()):
        mend = "mend the fold, the number of rows or a lane's x and y"
        raise InputError(f"{overlap}; {mend if is_tangled else 'give each its own color or place'}")
