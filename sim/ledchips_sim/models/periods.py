"""The traffic of chips that keep a frame, cut into *periods* from one VSYNC to the next.

In each, the chips show the frame that was stored before it, and store the next.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ledchips import Role, RowScheme
from ledchips.chips import largest_frame
from ledchips.datasheet import Edge
from ledchips.frame_memory import OUTPUTS, RESTART_CLOCKS, STORE, WORD_BITS, FrameMemory

from ..signals.edges import Edges, Indices
from ..signals.target import Target
from .frame_memory import CUT_SHORT, GreyWords, Settings, Storing
from .history import Past
from .line_scan import NO_ROW, LineScan, ScanRecord, by_count, by_row_pulse
from .rows import Selecting
from .track import NOWHERE, unpack

ALL_ROWS = -1
"""A mask with every bit of a row's number."""

_MOST_STORES = 2 * largest_frame()
"""That are kept of a period, to bound the memory."""
_TOP_BIT = 1 << WORD_BITS - 1
_MOST_STRAYS = 0.001
"""Of a frame's words. A sending card, sampled five times a clock, gave a third of this."""


@dataclass(frozen=True, kw_only=True)
class Period:
    memory: FrameMemory
    white: int
    panel_rows: int | None
    row_mask: int
    """The bits of a row's number whose lines were probed."""
    enable_is_probed: bool

    start_ps: int
    end_ps: int
    follows_vsync: bool
    is_aligned: bool
    """Whether its first store is a frame's first. If not, it began before the levels did."""
    is_closed: bool = False
    stores: int = 0
    stored: GreyWords
    """Indexed [store, lane, chip]: the first stores, or the last if it is not aligned."""
    settings: Settings
    """As it ends, since drivers write the registers just after VSYNC."""
    was_on: bool
    record: ScanRecord

    @property
    def lines(self) -> int | None:
        """Until the register is seen, it is taken to fit the panel."""
        return next(iter(self.settings.line_counts), self.panel_rows)

    @property
    def is_one_frame(self) -> bool:
        """Whether it stores exactly one frame. Start-up ends with the first period that does."""
        return self.stores > 0 and self.stores == OUTPUTS * (self.lines or 0)

    @property
    def can_be_placed(self) -> bool:
        """With no VSYNC at either end, only a count that fits tells where the stores belong."""
        needed = OUTPUTS * (self.lines or self.memory.last_line.values)
        may_fit = self.stores == needed or (self.stores < needed and self.is_aligned)
        return self.is_closed or self.follows_vsync or may_fit

    @cached_property
    def scan(self) -> LineScan | None:
        """Until the register is seen, in whichever of the chip's modes fits best."""
        if not (self.follows_vsync and self.panel_rows and (lines := self.lines)):
            return None
        if self.memory.has_row_pulse:
            return by_row_pulse(self.record, lines, self.end_ps if self.is_closed else None)
        modes = [mode] if (mode := self.settings.line_pulses) else self.memory.line_pulses
        scans = (by_count(self.record, lines, mode) for mode in modes)
        return min(scans, key=lambda scan: scan.spans.slipped(self.row_mask).pulses.sum())

    def without_strays(self) -> GreyWords:
        """The words, less any top bits that an analyser made up.

        Data that moves in the clock's own sample is sometimes read late, and then one word's last
        bit is taken as the next one's first. That shows where white is far below the top bit.
        """
        above = self.stored[self.stored > self.white]
        is_stray = len(above) <= _MOST_STRAYS * self.stored.size and 2 * self.white < _TOP_BIT
        if is_stray and (above ^ _TOP_BIT <= self.white).all():
            return self.stored % np.uint16(_TOP_BIT)
        return self.stored


class Periods:
    def __init__(self, target: Target, *, ready: bool, unprobed: int) -> None:
        """`unprobed` has a bit for each of the target's inputs whose levels are made up."""
        assert target.columns and target.columns.datasheet.frame_memory
        self._memory = target.columns.datasheet.frame_memory
        self._target, self._is_late = target, ready
        self._enable = target.columns.pins[Role.ENABLE]
        self._row_mask = _probed_rows(target, unprobed)
        self._enable_is_probed = not unprobed & self._enable.mask
        self._open: Period | None = None
        self._clocks_at_rise = NOWHERE
        """The clocks before the row pulse that is high now, if its rise was seen."""

    def feed(self, edges: Edges, done: Storing, rows: Selecting | None, past: Past) -> list[Period]:
        """Those that end in this block, and then the one that is still open."""
        period = self._open or self._first(edges, done)
        pulses, restarts = edges.where(self._enable, Edge.RISE), self._restarts(edges, done)
        periods = []
        for start, end in pairwise([-1, *done.vsyncs.tolist(), len(edges.times)]):
            if start >= 0:
                periods.append(period := replace(period, is_closed=True))
                period = self._next(period, _row_numbers(rows, past, np.array([start - 1])))
            record = period.record
            if period.follows_vsync:
                changes_of_row = rows.rows.where if rows else NOWHERE
                moves, own = (_between(each, start, end) for each in (changes_of_row, pulses))
                later = ScanRecord(
                    edges.times[moves],
                    _row_numbers(rows, past, moves),
                    np.searchsorted(own, moves),
                    len(own),
                    edges.times[own if self._memory.has_row_pulse else NOWHERE],
                    edges.times[_between(restarts, start, end)],
                )
                record = record.then(later)
            settings = [each for at, each in done.settings if at < end]
            changes = [each for at, each in done.settings if start < at < end]
            period = replace(
                _with_stores(period, done, start, end),
                end_ps=int(edges.times[min(end, len(edges.times) - 1)]),
                settings=settings[-1],
                was_on=period.was_on or any(each.is_on for each in changes),
                record=record,
            )
        self._open = period
        return [*periods, period]

    def _first(self, edges: Edges, done: Storing) -> Period:
        panel, now, (_, settings) = self._target.panel, int(edges.times[0]), done.settings[0]
        return Period(
            memory=self._memory,
            white=panel.full_word if panel else self._memory.white,
            panel_rows=panel.rows if panel else None,
            row_mask=self._row_mask,
            enable_is_probed=self._enable_is_probed,
            start_ps=now,
            end_ps=now,
            follows_vsync=False,
            is_aligned=not self._is_late,
            stored=done.grey[:0],
            settings=settings,
            was_on=False,
            record=ScanRecord(),
        )

    @staticmethod
    def _next(period: Period, row: Indices) -> Period:
        return replace(
            period,
            start_ps=period.end_ps,
            follows_vsync=True,
            is_aligned=True,
            is_closed=False,
            stores=0,
            stored=period.stored[:0],
            was_on=period.settings.is_on,
            record=ScanRecord(np.array([period.end_ps]), row, np.zeros(1, np.intp)),
        )

    def _restarts(self, edges: Edges, done: Storing) -> Indices:
        """Where a long row pulse ends."""
        if not self._memory.has_row_pulse:
            return NOWHERE
        rises, falls = (edges.where(self._enable, edge) for edge in (Edge.RISE, Edge.FALL))
        if edges.before & self._enable.mask and not len(self._clocks_at_rise):
            falls = falls[1:]
        at_rises, at_falls = (done.tape.earlier + done.tape.clocks(at) for at in (rises, falls))
        at_rises = np.append(self._clocks_at_rise, at_rises)
        self._clocks_at_rise = at_rises[len(falls) :]
        return falls[np.isin(at_falls - at_rises[: len(falls)], RESTART_CLOCKS)]


def _with_stores(period: Period, done: Storing, start: int, end: int) -> Period:
    first, last = np.searchsorted(done.latches, (start, end)).tolist()
    is_aligned = period.is_aligned
    if not (is_aligned or period.stores):  # other commands come only between two frames
        lengths = done.lengths[(done.ends < end) & (done.lengths != CUT_SHORT)]
        is_aligned = bool(len(lengths)) and lengths[0] in period.memory.commands.keys() - {STORE}
    stored = np.concatenate((period.stored, done.grey[first:last]))
    stored = stored[:_MOST_STORES] if is_aligned else stored[-_MOST_STORES:]
    return replace(
        period, is_aligned=is_aligned, stores=period.stores + last - first, stored=stored
    )


def _between(instants: Indices, start: int, end: int) -> Indices:
    """What shares an instant with a VSYNC comes after it."""
    return instants[slice(*np.searchsorted(instants, (start, end)))]


def _row_numbers(rows: Selecting | None, past: Past, at: Indices) -> Indices:
    """Of several rows that are on, the first."""
    if not rows:
        return np.full(len(at), NO_ROW)
    on = rows.rows.at(at)
    numbers = unpack(on, 32 * on.shape[1]).argmax(axis=1)
    return np.where(on.any(axis=1) & (at >= past.rows_from), numbers, NO_ROW)


def scanning_ports(target: Target) -> list[str]:
    """The row lines, less any that only sets a row chip's register."""
    ports = target.panel.row_ports if target.panel else ()
    return [port for port in ports if not target.mask([port]) & target.role_mask(Role.CONFIG_CLOCK)]


def _probed_rows(target: Target, unprobed: int) -> int:
    panel = target.panel
    if not panel or unprobed & target.role_mask(Role.ENABLE):
        return 0
    lacking = [bool(unprobed & target.mask([port])) for port in scanning_ports(target)]
    if panel.row_scheme is RowScheme.BINARY and not panel.row_part and any(lacking):
        return sum(1 << bit for bit, lacks in enumerate(lacking) if not lacks)
    return 0 if any(lacking) else ALL_ROWS
