"""A panel in one line."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from .bits import spelled
from .lanes import bits_of
from .values import counted

if TYPE_CHECKING:
    from .description import Panel

_LONGEST_LISTING = 60


def describe(panel: "Panel") -> str:
    kinds = groupby(panel.column_parts)
    chips = " and ".join(f"{len(list(alike))} x {part.name}" for part, alike in kinds)
    chips += f" ({counted(panel.spare, 'output')} spare)" if panel.spare else ""
    lanes = f"{counted(len(panel.lanes), 'lane')} of {chips}"
    if len(panel.data_ports) < len(panel.lanes):
        wires = counted(len(panel.data_ports), "data wire")
        lanes = f"{len(panel.lanes)} lanes on {wires} with {chips}"
    rows = f"{panel.row_chain} x {panel.row_part.name}" if panel.row_part else None
    rows = f"{counted(panel.rows, 'row')} from {rows or panel.row_scheme.phrase}"
    if panel.is_mapped and len(panel.lanes) == 1:
        what = "segments" if panel.digits else "columns"
        lanes = f"{chips}, {what} on {_bits(bits_of(panel.lanes[0]), panel.lanes[0].on)}"
    if panel.select:
        rows = f"selected by {_bits(panel.select_bits, panel.select_on)}"
    facts = (
        lanes,
        not (panel.is_mapped and panel.rows == 1) and rows,
        panel.fold,
        panel.mirror and "mirrored",
        panel.wall,
        panel.invert and f"inverted {' '.join(panel.invert)}",
        panel.white and f"white at {panel.white:04X}",
        panel.limits and f"own limit on {' '.join(panel.limits)}",
    )
    size = f"{panel.height}-digit display" if panel.digits else None
    what = size or f"{panel.width}x{panel.height} panel"
    return f"{what}: {', '.join(str(fact) for fact in facts if fact)}"


def _bits(bits: Sequence[int], on: int) -> str:
    listing = spelled(bits).replace(",", "")
    return (
        f"bits {listing}{' (0 is on)' * (not on)}"
        if len(listing) <= _LONGEST_LISTING
        else f"{len(bits)} bits"
    )
