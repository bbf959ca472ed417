"""Data that the clock's own rise sends out, as in the wrong SPI mode.

On a slow clock that breaks no limit, yet each chip takes the bit before the one that was meant.
"""

import numpy as np

from ledchips.datasheet import Edge, Role

from ..models.played import Played
from ..signals.target import Chains
from ..signals.trace import Times
from .early_latch import IN_RHYTHM
from .findings import Finding
from .mistakes import mistake
from .tally import Tally

_HINT = (
    "data always moves just after the clock rises, so each chip takes the bit before; use SPI mode "
    "0 or 3, or move it as the clock falls. A probe after another chip looks the same, and is no "
    "fault"
)
_SOON = 0.02
"""Of a period. Data that is set by anything but the rise itself comes later."""
_FEWEST = 4
"""So many changes show a habit."""
_MOST_STRAYS, _SOON_FOR_A_STRAY = 8, 10
"""A little noise is let off. After more, the rule stops looking, and so costs no time."""
_FIRST_LOOK = 1 << 10
"""Sound traffic shows itself within so many changes."""


class DataPhase:
    """A change is judged when the next clock comes, which gives the period."""

    def __init__(self, chains: Chains, sample_period_ps: float) -> None:
        self._clock, self._data = chains.pins[Role.CLOCK], chains.pins[Role.DATA]
        self._sample_ps = sample_period_ps
        self._clocks: Times = np.empty(0, np.int64)
        self._waiting: Times = np.empty((2, 0), np.int64)
        """Of each change since the last clock: its time, and whether the clock was still high."""
        self._tally, self._strays = Tally(), 0

    def feed(self, played: Played) -> None:
        if self._strays > _MOST_STRAYS or played.past.is_lead_in:
            return
        edges, kept = played.edges, len(self._clocks)
        clocks = np.append(self._clocks, edges.when(self._clock, Edge.RISE))
        if len(clocks) > kept:
            self._judge(clocks, np.full(self._waiting.shape[1], kept), *self._waiting)
            self._waiting = self._waiting[:, :0]
        moves = edges.where(self._data, Edge.CHANGE)
        for at in moves[:_FIRST_LOOK], moves[_FIRST_LOOK:]:
            if self._strays > _MOST_STRAYS:
                return
            # A change with the rise itself is taken to come first, and has a rule of its own.
            before = kept + edges.count(self._clock, Edge.RISE, at, inclusive=False)
            changes: Times = np.stack((edges.times[at], edges.high(self._clock, at)))
            is_due = before < len(clocks)
            self._judge(clocks, before[is_due], *changes[:, is_due])
            self._waiting = np.hstack((self._waiting, changes[:, ~is_due]))[:, :_FIRST_LOOK]
        self._clocks = clocks[-2:].copy()

    def _judge(self, clocks: Times, before: Times, times: Times, is_high: Times) -> None:
        """`before` is how many of the `clocks` came before each change."""
        before, times, is_high = before[before > 0], times[before > 0], is_high[before > 0]
        last = clocks[before - 1]
        gap = clocks[before] - last
        gap_before = np.where(before > 1, last - clocks[before - 2], gap)
        period = np.minimum(gap, gap_before)
        is_soon = (is_high > 0) & (np.maximum(times - last, self._sample_ps) <= _SOON * period)
        # In a pause of the clock, data may do anything.
        self._strays += int(np.count_nonzero(~is_soon & (gap <= IN_RHYTHM * gap_before)))
        template = mistake("data_on_clock_edge", self._data, unit="ns", hint=_HINT)
        self._tally.add(template, times, times - last, among=is_soon)

    def findings(self) -> list[Finding]:
        fewest = max(_FEWEST, _SOON_FOR_A_STRAY * self._strays)
        is_habit = self._strays <= _MOST_STRAYS
        return [each for each in self._tally.findings() if is_habit and each.count >= fewest]
