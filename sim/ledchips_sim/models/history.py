"""What came before: the one place that knows how much of the chips' state has been seen.

A simulation starts at power-on. A capture is *late*: it may start at any time, so the chips hold
bits that nobody saw. And a run may have a *lead-in*, which is played in full but not reported.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ledchips import Role
from ledchips.datasheet import Edge

from ..signals.edges import Edges, Indices
from ..signals.target import Chains, Target
from .columns import Latching
from .families import model_of
from .rows import Selecting
from .track import NOWHERE

ALREADY, NOT_YET = -1, 1 << 40
"""In place of an instant's index: before this block, or after it."""
EVER = -(1 << 62)
"""A time before any other, in picoseconds."""


@dataclass(frozen=True, kw_only=True)
class Past:
    """What is known in one block. Each `..._from` is the index of an instant in it."""

    late_start_ps: int | None
    """When the levels start, if that may be after power-on."""
    report_from_ps: int
    is_lead_in: bool
    """Whether the block is before that. None spans it."""
    word_from: int = ALREADY
    """The latch has held a whole word of bits that were seen to go in."""
    shown_from: int = ALREADY
    """What the outputs show is known."""
    rows_from: int = ALREADY
    """Which rows are on is known: a 1 has entered shifted rows, or all have been shifted."""
    bursts_from: int = ALREADY
    """The row clock has moved, so that no later burst of pulses began unseen."""
    word_clocks: Indices
    """For each latch pulse in the block, the clocks since the one before."""
    partial_word: int | None = None
    """The first word's clocks, if it began unseen: it is short, and no later one has its length."""
    stale_word_ps: int | None = None
    """When a latch that was open at the start closed, if that was before any clock."""


class History:
    def __init__(self, target: Target, *, late: bool, report_from_ps: int | None) -> None:
        self._columns, self._rows, self._late = target.columns, target.rows, late
        self._report_from_ps = EVER if report_from_ps is None else report_from_ps
        self._start_ps: int | None = None
        self._reached = set() if late else {"shown", "rows", "bursts"}
        if target.panel and target.panel.is_mapped:  # where the power-on zeros may light LEDs
            self._reached.discard("shown")
        self._clocks_at_latch = 0
        self._has_latched = self._began_open = False
        self._partial_word: int | None = None
        self._stale_word_ps: int | None = None

    def feed(self, edges: Edges, columns: Latching | None, rows: Selecting | None) -> Past:
        if edges.is_first and self._late:
            self._start_ps = int(edges.times[0])
        known, word_clocks = dict[str, int](), NOWHERE
        if self._columns and columns:
            known |= self._of_columns(self._columns, edges, columns)
            word_clocks = self._word_clocks(self._columns, edges, columns)
        if rows and (tape := rows.tape):
            known["rows_from"] = self._from(
                "rows",
                lambda: tape.rises[
                    (tape.bits[tape.width :] != 0)
                    | (tape.earlier + np.arange(1, len(tape.rises) + 1) >= tape.width)
                ],
            )
        if self._rows:
            clock = self._rows.pins[Role.CLOCK]
            known["bursts_from"] = self._from("bursts", lambda: edges.where(clock, Edge.CHANGE))
        return Past(
            late_start_ps=self._start_ps,
            report_from_ps=self._report_from_ps,
            is_lead_in=bool(edges.times[0] < self._report_from_ps),
            word_clocks=word_clocks,
            partial_word=self._partial_word,
            stale_word_ps=self._stale_word_ps,
            **known,
        )

    def _from(self, milestone: str, instants: Callable[[], Indices]) -> int:
        """The first of the `instants` at which a milestone is reached, unless it was already."""
        if milestone in self._reached:
            return ALREADY
        if not len(found := instants()):
            return NOT_YET
        self._reached.add(milestone)
        return int(found.min())

    def _of_columns(self, chains: Chains, edges: Edges, done: Latching) -> dict[str, int]:
        full = self._from("full", lambda: _fills(chains, edges, done))
        word = self._from("word", lambda: _loads(chains, edges, done, full))
        shown = self._from("shown", lambda: done.shown.where[done.shown.where >= word])
        return {"word_from": word, "shown_from": shown}

    def _word_clocks(self, chains: Chains, edges: Edges, done: Latching) -> Indices:
        latch, edge = chains.pins[Role.LATCH], model_of(chains.datasheet).LATCH_EDGE
        if edges.is_first:
            self._began_open = bool(edges.before & latch.mask)
        if not len(pulses := edges.where(latch, edge)):
            return NOWHERE
        clocks = done.tape.earlier + done.tape.clocks(pulses, before=edge is Edge.RISE)
        later = lengths = np.diff(clocks, prepend=self._clocks_at_latch)
        if self._late and not self._has_latched:
            first, later = int(lengths[0]), lengths[1:]
            self._partial_word = first if first < chains.used else None
            self._stale_word_ps = (
                int(edges.times[pulses[0]]) if self._began_open and not first else None
            )
        if self._partial_word is not None and self._partial_word in later:
            self._partial_word = None
        self._clocks_at_latch, self._has_latched = int(clocks[-1]), True
        return lengths


def _fills(chains: Chains, edges: Edges, done: Latching) -> Indices:
    """Where the shift register has no unseen bit left: it is full, or has been cleared."""
    filled = done.tape.rises[chains.needed - done.tape.earlier - 1 :][:1]
    if clear := chains.pins.get(Role.CLEAR):
        return np.append(filled, np.flatnonzero(edges.levels & clear.mask == 0)[:1])
    return filled


def _loads(chains: Chains, edges: Edges, done: Latching, full_from: int) -> Indices:
    """Where the latch takes the shift register, once that is full."""
    model, latch = model_of(chains.datasheet), chains.pins[Role.LATCH]
    loads = done.latches
    if model.TRANSPARENT:
        filling = np.array([full_from] * (ALREADY < full_from < NOT_YET), np.intp)
        loads = np.append(filling[~edges.steady(latch, 0, filling)], edges.where(latch, Edge.RISE))
    return loads[loads > full_from if model.LATCH_EDGE is Edge.RISE else loads >= full_from]
