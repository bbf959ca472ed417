"""A scan's turns: how often a controller comes back to a row, and its last time round."""

import numpy as np

from ledchips.panel import Panel

from ..models.track import unpack
from ..signals.edges import Indices
from ..signals.trace import Times
from .light import Light, Slots

FLICKER_HZ = 50
"""About where a steady gaze stops seeing flicker. A moving eye or a camera needs far more."""
LONG_WAIT_PS = 1e12 / FLICKER_HZ

# A row selected for less than this share of the average is only passed on the way to another.
_PASSING = 0.05
_SCANS_LOOKED_AT = 8
"""Two would do, but for the turns in which several rows overlap."""


def waits(slots: Slots, rows: int) -> Times:
    """For a typical row: the picoseconds from the start of each turn to that of its next."""
    never: Times = np.empty(0, np.int64)
    if not len(slots.starts):
        return never
    firsts = _turns(slots)
    on = unpack(slots.rows[firsts], rows).astype(bool)
    arrives = on & ~np.vstack((np.zeros(rows, bool), on))[:-1]
    turns = (slots.starts[firsts][row] for row in arrives.T)
    by_row = sorted((np.diff(row) for row in turns if len(row) > 1), key=lambda row: row.mean())
    return by_row[len(by_row) // 2] if by_row else never


def last_scan(panel: Panel, slots: Slots) -> Light:
    """Of the last whole scan, or of what there is. With only one row, that is the last word.

    Its turns are made equally long, since the last may be cut short or go on for ever.
    """
    if panel.rows == 1 or not len(slots.starts):
        return Light.of(panel, slots.only(slice(-1, None)))
    firsts = _turns(slots)[-_SCANS_LOOKED_AT * panel.rows :]
    on = unpack(slots.rows[firsts], panel.rows)
    if (is_alone := on.sum(axis=1) == 1).any():
        firsts, on = firsts[is_alone], on[is_alone]
    begin, end = _last_round(on.argmax(axis=1).tolist(), panel.rows)
    light = Light.of(panel, slots.only(slice(firsts[begin], [*firsts, None][end])))
    has_turn = on[begin:end].any(axis=0)
    usual = light.offered[has_turn].mean()
    factors = np.where(has_turn, usual / light.offered.clip(1), 1)
    return Light(light.lit * factors[:, None], light.offered * factors)


def _last_round(turns: list[int], rows: int) -> tuple[int, int]:
    """Where the last whole scan begins and ends, given the row of each turn."""
    latest = {row: turn for turn, row in enumerate(turns) if turn >= len(turns) - 2 * rows}
    begin = min(latest.values())
    # A scan starts after its longest jump, whichever way it counts.
    jumps = zip(turns[begin:], [turns[-1], *turns[begin:]], strict=False)
    first, _ = max(jumps, key=lambda jump: (abs(jump[0] - jump[1]), -jump[0]))
    starts = [turn for turn, row in enumerate(turns) if row == first and turns[turn - 1 : turn] != [row]]
    return (begin, len(turns)) if turns[begin] == first or len(starts) < 2 else (starts[-2], starts[-1])


def _turns(slots: Slots) -> Indices:
    """The first slot of each stay on one choice of rows."""
    firsts = np.flatnonzero(np.append(True, (slots.rows[1:] != slots.rows[:-1]).any(axis=1)))
    lengths = np.diff(slots.starts[firsts], append=slots.starts[-1] + slots.lengths[-1])
    # The first and the last may be cut short, or include any amount of idle time.
    return firsts[lengths >= _PASSING * (lengths[1:-1].mean() if len(lengths) > 2 else 0)]
