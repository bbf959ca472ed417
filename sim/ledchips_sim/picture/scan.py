"""A scan's turns: how often a controller comes back to a row, and its last time round."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from ledchips.panel import Panel

from ..models.track import unpack
from ..signals.edges import Indices
from ..signals.trace import Times
from .light import Light, Slots

FLICKER_HZ = 50
"""About where a steady gaze stops seeing flicker. A moving eye or a camera needs far more."""
LONG_WAIT_PS = 1e12 / FLICKER_HZ

PASSING = 0.05
"""A row that has less than this share of the average time is only passed on the way to another."""
_SCANS_LOOKED_AT = 16
"""A dimmer may darken a digit for several scans on end."""
_MISSED_TURNS = 2.5
"""A digit is dark once it has waited so many times as long as usual, while the words went on."""
_USUAL = 0.7
"""A quantile of lengths of time. It is above the brief ones, and below a loop's one long wait."""


def waits(slots: Slots, panel: Panel) -> Times:
    """For a typical row: the picoseconds from the start of each turn to that of its next."""
    never: Times = np.empty(0, np.int64)
    if not len(slots.starts):
        return never
    firsts = _turns(slots, panel)
    on = unpack(slots.rows[firsts], panel.rows).astype(bool)
    arrives = on & ~np.vstack((np.zeros(panel.rows, bool), on))[:-1]
    turns = (slots.starts[firsts][row] for row in arrives.T)
    by_row = sorted((np.diff(row) for row in turns if len(row) > 1), key=lambda row: row.mean())
    return by_row[len(by_row) // 2] if by_row else never


def last_scan(panel: Panel, slots: Slots, last_word_ps: int) -> Light:
    """Of the last whole scan, or of what there is. With only one row, that is the last word.

    Its turns are made equally long, since the last may be cut short or go on for ever. A row is
    dark if the words went on, until `last_word_ps`, for long after its last turn.
    """
    if panel.rows == 1:
        return Light.of(panel, slots.only(slice(-1, None)))
    firsts = _turns(slots, panel)[-_SCANS_LOOKED_AT * panel.rows :]
    slots = slots.only(slice(firsts[0], None))
    firsts, on = firsts - firsts[0], unpack(slots.rows, panel.rows).astype(bool)
    turns, rows = whose_turns(on[firsts])
    firsts, chosen = firsts[turns], _last_round(rows.tolist())
    is_chosen = np.isin(np.searchsorted(firsts, np.arange(len(on)), "right") - 1, chosen)
    has_turn = on[firsts[chosen]].sum(axis=0) > 0
    light = Light.of(panel, slots.only(is_chosen)).evened(has_turn)

    waited = waits(slots, panel)
    patience = _MISSED_TURNS * np.quantile(waited, _USUAL, method="lower") if len(waited) else inf
    is_recent = slots.starts + slots.lengths > last_word_ps - patience
    if (has_turn & ~on[is_recent].any(axis=0)).any():
        shares = Light.of(panel, slots.only(is_recent)).shares
        light = Light(shares * light.offered[:, None], light.offered)
    return light


def whose_turns(on: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """Which entries of `on`, indexed [entry, row], are one row's turn; and that row for each.

    Where rows overlap, the turn is that of a row which is never on alone; or else it is none.
    """
    is_alone = on.sum(axis=1) == 1
    never_alone = on & ~on[is_alone].any(axis=0)
    turns = np.flatnonzero(is_alone | never_alone.any(axis=1))
    return turns, (on[turns] + 2 * never_alone[turns]).argmax(axis=1)


def _last_round(rows: list[int]) -> list[int]:
    """The turns of the last whole scan, given each turn's row.

    Where they do not repeat, as when dimming darkens some altogether, it is each row's last.
    """
    earlier = rows[-2::-1]
    period = earlier.index(rows[-1]) + 1 if rows[-1] in earlier else 0
    last = rows[-period:]
    if not period or last != rows[-2 * period : -period]:
        return list({row: turn for turn, row in enumerate(rows)}.values())
    # A scan starts after its longest jump, whichever way it counts.
    start = max(range(period), key=lambda turn: (abs(last[turn] - last[turn - 1]), -last[turn]))
    end = len(rows) - (period - start) % period
    return list(range(end - period, end))


def _turns(slots: Slots, panel: Panel) -> Indices:
    """The first slot of each stay on one choice of rows."""
    firsts = np.flatnonzero(np.append(True, (slots.rows[1:] != slots.rows[:-1]).any(axis=1)))
    lengths = np.diff(slots.starts[firsts], append=slots.starts[-1] + slots.lengths[-1])
    # The first and the last may be cut short, or include any amount of idle time.
    usual = lengths[1:-1].mean() if len(lengths) > 2 else 0
    if usual and panel.is_mapped:  # a sketch may stall, or wait after its last row
        usual = min(usual, np.quantile(lengths[1:-1], _USUAL, method="lower"))
    return firsts[lengths >= PASSING * usual]
