"""Mistakes in the bursts of pulses that program a row switch."""

import numpy as np

from ledchips.datasheet import Edge, Role

from ..models.history import ALREADY
from ..models.played import Played
from ..signals.target import Chains
from ..signals.trace import Times
from .mistakes import HINTS, mistake
from .tally import Tally

_PAUSE = 3
"""A wait of this many of a burst's own periods parts it from the next."""
_LONE = 1
"""Many controllers send one pulse for each row, and mean nothing by it."""
_KEPT = 1 << 12


class BurstRules:
    """Judges the pulses in each high or low phase of the clock."""

    def __init__(self, chains: Chains) -> None:
        assert chains.datasheet.register
        self._clock, self._pulse = chains.pins[Role.CLOCK], chains.pins[Role.CONFIG_CLOCK]
        self._counts = chains.datasheet.register.counts
        # The phase in progress: its level, its count, the times of its first pulses, and its last.
        self._high, self._count, self._last = False, 0, 0
        self._times: Times = np.empty(0, np.int64)
        self._unseen_until: int | None = None
        """If the phase began before the levels did: when they began."""
        self._now = 0

    def feed(self, played: Played, tally: Tally) -> None:
        edges, past = played.edges, played.past
        boundaries = edges.where(self._clock, Edge.CHANGE)
        pulses = edges.where(self._pulse, Edge.RISE)
        times, starts = edges.times[pulses], np.searchsorted(pulses, boundaries)
        starts, ends = np.append(0, starts), np.append(starts, len(pulses))
        notable = ends - starts > 1
        notable[[0, -1]] = True
        for phase in np.flatnonzero(notable).tolist():
            self._high = bool(edges.before & self._clock.mask) != bool(phase % 2)
            is_first = not phase and past.bursts_from != ALREADY
            self._unseen_until = past.late_start_ps if is_first else None
            if len(new := times[starts[phase] : ends[phase]]):
                self._times = np.append(self._times, new)[:_KEPT]
                self._count, self._last = self._count + len(new), int(new[-1])
            if phase < len(boundaries):
                self._judge(tally, is_over=True)
                self._times, self._count = self._times[:0], 0
        self._now = int(edges.times[-1])

    def judge_unfinished(self, tally: Tally, *, goes_on: bool) -> None:
        """The phase in progress. Levels that end with a burst do not show it to be over."""
        gaps = np.diff(self._times)
        has_paused = bool(len(gaps) and self._now - self._last > _PAUSE * np.median(gaps))
        is_over = has_paused and not goes_on
        if not self._judge(tally, is_over=is_over) and is_over and self._count in self._counts:
            self._add(tally, "burst_not_committed", None)

    def _judge(self, tally: Tally, *, is_over: bool) -> bool:
        """Whether the phase so far is a mistake."""
        if self._count <= _LONE:
            return False
        if self._high:
            self._add(tally, "burst_while_clock_high", _LONE)
        elif self._is_several():
            self._add(tally, "bursts_ran_together", None)
        elif self._count > self._counts[-1]:
            self._add(tally, "too_many_pulses", self._counts[-1])
        elif self._count < self._counts[0] and is_over and not self._may_be_cut_off():
            self._add(tally, "too_few_pulses", self._counts[0])
        else:
            return False
        return True

    def _add(self, tally: Tally, rule: str, limit: int | None) -> None:
        hint, least, most = HINTS[rule], self._counts[0], self._counts[-1]
        if rule in ("too_few_pulses", "too_many_pulses"):
            hint += f"; send {least} to {most} pulses, which is the register's value plus {least}"
        template = mistake(rule, self._pulse, limit=limit, unit="pulses", hint=hint)
        tally.add(template, np.array([self._last]), np.array([self._count]))

    def _may_be_cut_off(self) -> bool:
        """Whether the levels began so soon before the first pulse that they may have missed one."""
        began = self._unseen_until
        return began is not None and bool(self._times[0] - began <= np.diff(self._times).max())

    def _is_several(self) -> bool:
        """Whether pauses cut the pulses into bursts that would each have been valid."""
        if self._count < 2 * self._counts.start:
            return False
        gaps = np.diff(self._times)
        cuts = np.flatnonzero(gaps > _PAUSE * np.median(gaps)) + 1
        sizes = np.diff(cuts, prepend=0, append=len(self._times))
        return sum(size in self._counts for size in sizes.tolist()) > 1
