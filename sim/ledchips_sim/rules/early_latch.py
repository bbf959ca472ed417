"""A latch that comes before its word has all gone out.

The count of clocks from latch to latch is then still right, so only the clock's rhythm shows it:
the clock runs on past the latch, and pauses some clocks later, where the word really ends.
"""

import copy
from dataclasses import replace

import numpy as np

from ledchips.datasheet import Edge, Role
from ledchips.panel.values import counted

from ..models.families import model_of
from ..models.played import Played
from ..signals.edges import Indices
from ..signals.target import Target
from ..signals.trace import Times
from .findings import Finding
from .mistakes import HINTS, mistake
from .tally import Tally

IN_RHYTHM = 1.25
"""A clock has paused if two rises are more periods apart than this."""
_PAUSE = 2
"""A word ends at a gap that is so many times as long as the latch's own."""
_BYTE_GAP, _LONG_PAUSE = 5, 8
"""An SPI may rest for so many periods between bytes. A latch there needs a far longer pause."""
IDLE = 4
"""A latch that stays high for so many periods after the last clock is idle, and is no pulse."""
_LONGEST_WORD = 1 << 14
"""In clocks: twice the longest chain. It bounds what is kept while the next latch is awaited."""
_BYTE = 8
_STRAY = (
    "{} clocks in the word, and a stray one after the latch. If the clock is left high, the first "
    "bit gets no rising edge; set the clock low before each word"
)


class EarlyLatch:
    """A latch is judged when the next one comes, and the last when the findings are asked for."""

    def __init__(self, target: Target, sample_period_ps: float) -> None:
        assert target.columns
        self._chains, self._slack = target.columns, sample_period_ps
        self._clock, self._latch = (target.columns.pins[role] for role in (Role.CLOCK, Role.LATCH))
        self._is_transparent = model_of(target.columns.datasheet).TRANSPARENT
        self._clocks: Times = np.empty(0, np.int64)
        self._rises: Times = np.empty((2, 0), np.int64)
        self._falls = self._rises
        """The latch's edges: the time of each, and how many of `_clocks` came before it."""
        self._word_start = self._now = 0
        """Where the word of the first of `_rises` began, among `_clocks`."""
        self._tally = Tally()
        self._by: set[int] = set()
        """The numbers of clocks by which latches were early."""
        self._first_word = 0
        """The clocks before the first latch that follows any."""
        self._unexplained = 0
        """The latches that the clock did not pause for, and yet were not early."""

    @staticmethod
    def applies(target: Target) -> bool:
        """On a panel with row lines, other chips' latches often overlap a clock on purpose."""
        assert target.columns
        part, panel = target.columns.datasheet, target.panel
        is_plain = target.columns.lanes == 1 and not (panel and panel.row_ports)
        return not part.commands and (is_plain or not model_of(part).TRANSPARENT)

    def feed(self, played: Played) -> None:
        assert played.columns
        edges, kept = played.edges, len(self._clocks)
        self._tally.from_ps, self._now = played.past.report_from_ps, int(edges.times[-1])

        def latch(edge: Edge) -> Indices:
            at = edges.where(self._latch, edge)
            clocks = edges.count(self._clock, Edge.RISE, at, inclusive=edge is Edge.FALL)
            return np.stack((edges.times[at], kept + clocks))

        self._clocks = np.append(self._clocks, edges.when(self._clock, Edge.RISE))
        self._rises = np.hstack((self._rises, latch(Edge.RISE)))
        self._falls = np.hstack((self._falls, latch(Edge.FALL)))
        counts = self._rises[1] + played.columns.tape.earlier - kept
        self._first_word = self._first_word or int(counts[counts > 0][:1].sum())
        self._judge()
        self._forget()

    def findings(self) -> list[Finding]:
        final: EarlyLatch = copy.deepcopy(self, {id(self._chains): self._chains})
        return final._finished()

    def _finished(self) -> list[Finding]:
        self._clocks = np.append(self._clocks, self._now)  # as if a word began now, and ended
        self._rises = np.hstack((self._rises, [[self._now], [len(self._clocks)]]))
        self._judge()
        found = (each for each in self._tally.findings() if each.count > self._unexplained)
        return list(map(self._told, found))

    def _told(self, finding: Finding) -> Finding:
        if finding.rule == "latch_count":
            return replace(finding, hint=_STRAY.format(int(finding.measured or 0)))
        by = "up to " * (len(self._by) > 1) + counted(max(self._by), "clock")
        return replace(finding, hint=f"the latch comes {by} before the word's end; {finding.hint}")

    def _judge(self) -> None:
        """Every latch but the last."""
        (times, at), next_at = self._rises[:, :-1], self._rises[1, 1:]
        if not len(at):
            return
        # gaps[n] ends at clock n, so a latch that follows n clocks is in it.
        gaps = np.zeros(len(self._clocks) + 2, np.int64)
        np.subtract(self._clocks[1:], self._clocks[:-1], out=gaps[1:-2])
        ends = _longest_gaps(gaps, at + 1, next_at)
        # The latch's own gap, the one before it, and the pause that is `early` clocks later.
        own, before, pause, early = gaps[at], gaps[at - 1], gaps[ends], ends - at
        is_judged = (at >= 2) & (early > 0) & (next_at - at <= _LONGEST_WORD)
        in_rhythm = (at >= 2) & (own <= IN_RHYTHM * before + self._slack)

        # A chip select stays high into that pause, which shows the word's end whatever the rhythm.
        falls = np.hstack((self._falls, [[self._now], [len(self._clocks) - 1]]))
        fell, fell_at = falls[:, np.searchsorted(self._falls[0], times, "right")]
        held = fell - self._clocks.take(ends - 1, mode="clip") if len(self._clocks) else 0 * fell
        idles = (fell_at == ends) & (held >= np.maximum(pause / 2, IDLE * before))
        between_bytes = (early % _BYTE == 0) & (own <= _BYTE_GAP * before)
        between_bytes &= pause >= _LONG_PAUSE * own
        runs_on = in_rhythm | idles | between_bytes | (early == 1)
        runs_on &= is_judged & (pause >= _PAUSE * own)

        # From pause to pause there must be a word, or the pause is only an interrupt.
        starts = np.append(self._word_start, np.where(runs_on, ends, at))
        self._word_start, lengths = int(starts[-1]), ends - starts[:-1]
        chains = self._chains
        runs_on &= (lengths % _BYTE == 0) | ((chains.needed <= lengths) & (lengths <= chains.width))
        # Code may wait between two bytes, or send another device's after the latch. Then the first
        # word is whole, or the latch has a longer gap than the bytes do.
        is_like_a_byte = own <= IN_RHYTHM * gaps[(at - _BYTE).clip(0)] + self._slack
        by_bytes = (in_rhythm | is_like_a_byte | (at <= _BYTE)) & (self._first_word < chains.needed)
        runs_on &= (early % _BYTE > 0) | by_bytes
        is_stray = runs_on & (early == 1) & ~in_rhythm
        is_early = runs_on & ~is_stray
        if self._is_transparent:  # it takes the word as it closes, which may be after the last bit
            is_early &= idles | (fell_at < ends)
            early = np.where(idles, early, ends - fell_at)

        is_reported = times >= self._tally.from_ps
        self._unexplained += int(np.count_nonzero(in_rhythm & ~is_early & is_reported))
        self._by.update(early[is_early & is_reported].tolist())
        template = mistake("latch_in_mid_word", self._latch, unit="clocks")
        self._tally.add(template, times, early, among=is_early)
        hint = HINTS["latch_count"]
        stray = mistake("latch_count", self._latch, limit=chains.used, unit="clocks", hint=hint)
        self._tally.add(stray, times, lengths - 1, among=is_stray & (lengths % _BYTE == 0))

    def _forget(self) -> None:
        """Keep the last latch, unless its word is too long to judge, and the clocks around it."""
        self._rises, clocks = self._rises[:, -1:], len(self._clocks)
        first = max(0, int(self._rises[1].min(initial=clocks)) - _BYTE - 1)
        self._falls = self._falls[:, self._falls[0] > self._rises[0].min(initial=self._now)]
        self._clocks, self._word_start = self._clocks[first:].copy(), self._word_start - first
        back = np.array([[0], [first]], np.int64)
        self._rises, self._falls = self._rises - back, self._falls - back
        if len(self._clocks) > 2 * _LONGEST_WORD:  # the middle of it will never be looked at
            self._word_start -= len(self._clocks) - 2 * _LONGEST_WORD
            self._clocks = np.append(self._clocks[:_LONGEST_WORD], self._clocks[-_LONGEST_WORD:])


def _longest_gaps(gaps: Times, firsts: Indices, ends: Indices) -> Indices:
    """Where the longest gap is in each range, if it is a pause; or else just before the range."""
    longest = np.maximum.reduceat(gaps, np.column_stack((firsts, ends)).ravel())[::2]
    found, sizes = firsts - 1, (ends - firsts).clip(0)
    which = np.flatnonzero((sizes > 0) & (longest >= _PAUSE * gaps[firsts - 1]))
    if len(which):
        sizes = sizes[which]
        offsets = np.cumsum(sizes) - sizes
        places = np.arange(sizes.sum()) + np.repeat(firsts[which] - offsets, sizes)
        hits = np.flatnonzero(gaps[places] == np.repeat(longest[which], sizes))
        found[which] = places[hits[np.searchsorted(hits, offsets)]]
    return found
