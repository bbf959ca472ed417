"""How often a controller comes back to a row."""

import numpy as np

from ..models.track import unpack
from ..signals.trace import Times
from .light import Slots

FLICKER_HZ = 50
"""About where a steady gaze stops seeing flicker. A moving eye or a camera needs far more."""
LONG_WAIT_PS = 1e12 / FLICKER_HZ

# A row selected for less than this share of the average is only passed on the way to another.
_PASSING = 0.05


def waits(slots: Slots, rows: int) -> Times:
    """For a typical row: the picoseconds from the start of each turn to that of its next."""
    never: Times = np.empty(0, np.int64)
    if not len(slots.starts):
        return never
    firsts = np.flatnonzero(np.append(True, (slots.rows[1:] != slots.rows[:-1]).any(axis=1)))
    starts = slots.starts[firsts]
    lengths = np.diff(starts, append=slots.starts[-1] + slots.lengths[-1])
    # The first and the last may be cut short, or include any amount of idle time.
    shown = lengths >= _PASSING * (lengths[1:-1].mean() if len(lengths) > 2 else 0)
    on = unpack(slots.rows[firsts[shown]], rows).astype(bool)
    arrives = on & ~np.vstack((np.zeros(rows, bool), on))[:-1]
    turns = (starts[shown][row] for row in arrives.T)
    by_row = sorted((np.diff(row) for row in turns if len(row) > 1), key=lambda row: row.mean())
    return by_row[len(by_row) // 2] if by_row else never
