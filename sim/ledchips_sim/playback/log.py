"""Collecting the latched words, selected rows and register writes."""

from collections import Counter

import numpy as np

from ledchips import Role
from ledchips.datasheet import Edge

from ..models.events import RegisterWrite
from ..models.families import model_of
from ..models.frame_memory import CUT_SHORT
from ..models.played import Played
from ..models.track import Packed
from ..signals.target import Target
from ..signals.trace import Times
from .words import Words


class Log:
    def __init__(self, target: Target) -> None:
        columns, rows = target.columns, target.rows
        self.latches = Words(columns.lanes * columns.used if columns else 0)
        self.rows = Words(target.panel.rows if target.panel else rows.used if rows else 0)
        self.registers: list[RegisterWrite] = []
        self._lengths = Counter[int]()
        self._memory = columns and columns.datasheet.frame_memory
        self._last: Played | None = None
        transparent = columns and model_of(columns.datasheet).TRANSPARENT
        self._open_latch = _OpenLatch(target) if transparent else None

    @property
    def lit(self) -> int:
        """The outputs that are on now, if the player watches them."""
        return self._last.last_lit if self._last else 0

    @property
    def commands(self) -> dict[str, int]:
        """How many of each command chips that keep a frame were sent, the commonest first."""
        counts = Counter[str]()
        for length, count in self._lengths.most_common():
            if self._memory and length != CUT_SHORT:
                counts[self._memory.commands.get(length, f"length {length}")] += count
        return dict(counts)

    def add(self, played: Played) -> None:
        if self._open_latch:
            self._open_latch.add(played)
        if played.past.is_lead_in:
            return
        times = played.edges.times
        if done := played.columns:
            self.latches.add(times[done.latches], done.held.at(done.latches))
            self._lengths.update(done.lengths.tolist() if self._memory else ())
        if played.rows:
            self.rows.add(times[played.rows.rows.where], played.rows.rows.values[1:])
        self.registers += played.writes
        self._last = played

    def end(self) -> None:
        """At a capture's end. A latch that idles high gives each word long before it closes."""
        if not (self._last and (latch := self._open_latch)):
            return
        past = self._last.past
        has_stale_word = (
            past.stale_word_ps is not None and past.stale_word_ps >= past.report_from_ps
        )
        if has_stale_word and (latch.is_open or latch.idles_high):
            self.latches.drop_first()
        if latch.is_open and latch.word and latch.word[0][0] >= past.report_from_ps:
            self.latches.add(*latch.word)


class _OpenLatch:
    """Follows a transparent latch, which may still be open as a capture ends."""

    def __init__(self, target: Target) -> None:
        assert target.columns
        self._pin = target.columns.pins[Role.LATCH]
        self.is_open = False
        self.word: tuple[Times, Packed] | None = None
        """What it holds, if that is newer than its last closing."""
        self._fresh = False
        self._last_change: Times = np.empty(0, np.int64)
        self._high_ps = self._low_ps = 0

    @property
    def idles_high(self) -> bool:
        return 4 * self._high_ps > self._low_ps

    def add(self, played: Played) -> None:
        edges, done = played.edges, played.columns
        assert done
        rises, closes = done.tape.rises, done.latches
        self.is_open = bool(edges.levels[-1] & self._pin.mask)

        changes = np.append(self._last_change, edges.when(self._pin, Edge.CHANGE))
        self._last_change = changes[-1:].copy()
        latest_first = np.diff(changes)[::-1]
        self._high_ps += int(latest_first[int(self.is_open) :: 2].sum())
        self._low_ps += int(latest_first[int(not self.is_open) :: 2].sum())

        last_close, last_clock = (int(each.max(initial=-1)) for each in (closes[-1:], rises[-1:]))
        self._fresh = last_clock > last_close or (self._fresh and not len(closes))
        loaded = max(last_clock, int(edges.where(self._pin, Edge.RISE)[-1:].max(initial=-1)))
        if not self._fresh:
            self.word = None
        elif loaded >= 0:
            self.word = edges.times[loaded : loaded + 1].copy(), done.held.last
