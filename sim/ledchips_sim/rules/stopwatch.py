"""Measuring an interval: the time from one kind of edge to the next of another."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ledchips.datasheet import Edge, Interval, Role

from ..signals.edges import Edges, Indices
from ..signals.target import Pin
from ..signals.trace import Levels, Times

NEVER = 1 << 62

_NONE: Times = np.empty(0, np.int64)


class Lap:
    """The intervals that ended in one block, in picoseconds.

    Several starts may lead to one end, or several ends follow one start; then `pairs` is alike for
    all of them, and only the nearest is an interval. Most blocks need nothing but the shortest.
    """

    def __init__(
        self, ends: Times, lengths: Times, pairs: Indices | None = None, *, keep_last: bool = False
    ) -> None:
        self._ends, self._lengths, self._pairs, self._keep_last = ends, lengths, pairs, keep_last
        self.shortest = int(lengths.min(initial=NEVER))

    def intervals(self) -> tuple[Times, Times]:
        """The end and the length of each."""
        if self._pairs is None or not len(self._pairs):
            return self._ends, self._lengths
        differs = self._pairs[1:] != self._pairs[:-1]
        nearest = np.flatnonzero(
            np.append(differs, True) if self._keep_last else np.append(True, differs)
        )
        return self._ends.take(nearest), self._lengths.take(nearest)


class Stopwatch:
    def __init__(self, interval: Interval, pins: Mapping[Role, Pin]) -> None:
        self._interval = interval
        self._since, self._until = pins[interval.since.role], pins[interval.until.role]
        self._open: Times = _NONE
        self._latest: tuple[Times, Times] = _NONE, _NONE

    def feed(self, edges: Edges, writes: Times) -> Lap:
        """`writes` are the times at which a burst took effect."""
        lap = self._measure(edges)
        if self._interval.bursts_only:
            lap = Lap(*self._at_writes(*lap.intervals(), writes))
        return lap

    def _measure(self, edges: Edges) -> Lap:
        since, until = (
            (self._since, self._interval.since.edge),
            (self._until, self._interval.until.edge),
        )
        starts, ends, carried = edges.when(*since), edges.when(*until), len(self._open)
        if carried:
            starts = np.concatenate((self._open, starts))
        if not len(starts) or not len(ends):
            self._open = starts[-1:].copy()
            return Lap(_NONE, _NONE)
        ties = self._interval.counts_ties
        # By place and not by time, since changes in one sample may have been put in order.
        last_start, last_end = edges.where(*since)[-1:], edges.where(*until)[-1]
        still_open = (last_start > last_end if ties else last_start >= last_end).any()
        self._open = starts[-1:].copy() if still_open else _NONE

        if self._since == self._until:  # they alternate
            ends = ends[int(ends[0] <= starts[0]) :]
            return Lap(ends, ends - starts[: len(ends)])
        if len(starts) <= len(ends):  # looking from the rarer edge is the cheap way
            following = edges.count(*until, edges.where(*since), inclusive=not ties)
            following = np.append(0, following) if carried else following
            following = following[: np.searchsorted(following, len(ends))]
            ends = ends.take(following)
            return Lap(ends, ends - starts[: len(ends)], following, keep_last=True)
        preceding = edges.count(*since, edges.where(*until), inclusive=ties) + (carried - 1)
        first = np.searchsorted(preceding, 0)
        return Lap(ends[first:], ends[first:] - starts.take(preceding[first:]), preceding[first:])

    def _at_writes(self, times: Times, measured: Times, writes: Times) -> tuple[Times, Times]:
        """Only a window's end tells that it held a burst, so judge its latest interval then."""
        times = np.concatenate((self._latest[0], times))
        measured = np.concatenate((self._latest[1], measured))
        self._latest = times[-1:], measured[-1:]
        latest = np.searchsorted(times, writes, "right") - 1
        return writes[latest >= 0], measured[latest[latest >= 0]]


class LaneWatch:
    """Tells which wires of a bus move close to the clock; a stopwatch sees only the nearest."""

    def __init__(self, interval: Interval, pins: Mapping[Role, Pin]) -> None:
        self._bus, self._leads = pins[interval.pin], interval.since.role is interval.pin
        other = interval.until if self._leads else interval.since
        self._other, self._edge = pins[other.role], other.edge
        self._side = "left" if interval.counts_ties == self._leads else "right"
        self._waiting: tuple[Times, Levels] = _NONE, np.empty(0, np.uint32)
        self._last_other = np.array([-NEVER])

    def feed(self, edges: Edges, within: int, wanted: bool) -> tuple[Times, Levels] | None:
        """If `wanted`, how far each change of the bus is from the clock, and its wires."""
        times, others = edges.when(self._bus, Edge.CHANGE), edges.when(self._other, self._edge)
        first = 0 if wanted else int(np.searchsorted(times, edges.times[-1] - within))
        times, wires = times[first:], edges.changed[edges.where(self._bus, Edge.CHANGE)[first:]]
        side: Any = self._side
        if not self._leads:
            before, self._last_other = (
                self._last_other,
                np.append(self._last_other, others[-1:])[-1:],
            )
            if not wanted:
                return None
            return times - np.append(before, others)[np.searchsorted(others, times, side)], wires
        times, wires = np.append(self._waiting[0], times), np.append(self._waiting[1], wires)
        following = np.searchsorted(others, times, side)
        waits = (following == len(others)) & (times >= edges.times[-1] - within)
        self._waiting = times[waits], wires[waits]
        return (np.append(others, NEVER)[following] - times, wires) if wanted else None
