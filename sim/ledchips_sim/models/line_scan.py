"""Which line a chip that keeps a frame showed on which row, from one VSYNC to the next."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ledchips.frame_memory import LinePulses

from ..signals.edges import Indices
from ..signals.trace import Times
from .track import NOWHERE, union

MOST_KEPT = 1 << 16
"""Rows, or row pulses, after each VSYNC. Later ones are not looked at, to bound the memory."""
NO_ROW = -1

_SLACK = 1
"""The pulses at each end of a line that count for neither row. No datasheet says which of them are
dark, and an analyser may see the address change on either side of one."""


def _nothing() -> Indices:
    return NOWHERE


@dataclass(frozen=True)
class ScanRecord:
    """What the row lines and the enable did. The first row is the one that VSYNC found."""

    row_times: Times = field(default_factory=_nothing)
    rows: Indices = field(default_factory=_nothing)
    pulses_before: Indices = field(default_factory=_nothing)
    """For each of the `rows`."""
    pulses: int = 0
    pulse_times: Times = field(default_factory=_nothing)
    """Only of a chip that takes a row pulse."""
    restart_times: Times = field(default_factory=_nothing)
    """When each long row pulse ended."""

    def then(self, later: Self) -> Self:
        later = replace(later, pulses_before=later.pulses_before + self.pulses)
        arrays = {
            name: np.append(values, getattr(later, name))[:MOST_KEPT]
            for name, values in vars(self).items()
            if name != "pulses"
        }
        return type(self)(pulses=self.pulses + later.pulses, **arrays)


class Spans(NamedTuple):
    """Each is some pulses for which one line is lit on one row."""

    times: Times
    lines: Indices
    rows: Indices
    pulses: Indices

    def only(self, which: NDArray[np.bool_]) -> "Spans":
        return Spans(*(array[which] for array in self))

    def slipped(self, row_mask: int) -> "Spans":
        """Those on the wrong row, going by the bits of the address in `row_mask`."""
        return self.only((self.lines ^ self.rows) & row_mask != 0)


class Stays(NamedTuple):
    """Each is all the pulses from one change of row to the next."""

    rows: Indices
    pulses: Indices

    @classmethod
    def of(cls, rows: Indices, pulses: Indices) -> Self:
        """Rows that are only passed through, with no pulse, are left out."""
        has_pulses = (pulses > 0) & (rows != NO_ROW)
        rows, pulses = rows[has_pulses], pulses[has_pulses]
        firsts = np.flatnonzero(np.diff(rows, prepend=NO_ROW))
        return cls(rows[firsts], np.add.reduceat(pulses, firsts) if len(firsts) else pulses)


class LineScan(NamedTuple):
    needed: int
    """The pulses that a stay should have."""
    lines_shown: int
    spans: Spans
    stays: Stays


def by_count(record: ScanRecord, lines: int, each: LinePulses) -> LineScan:
    """For a chip that goes to the next line after so many pulses."""
    firsts = record.pulses_before
    total = int(firsts[-1]) if len(firsts) == MOST_KEPT else record.pulses
    total = min(total, MOST_KEPT * each.count)
    line_starts, lit = (
        np.arange(0, total, each.count),
        (max(each.dark, _SLACK), each.count - _SLACK),
    )
    starts = union(firsts, line_starts + lit[0], line_starts + lit[1])
    starts = starts[starts < total]
    number, place = np.divmod(starts, each.count)
    stay = np.searchsorted(firsts, starts, "right") - 1
    rows, weights = record.rows[stay], np.diff(starts, append=total)
    is_lit = (lit[0] <= place) & (place < lit[1]) & (rows != NO_ROW)
    spans = Spans(record.row_times[stay], number % lines, rows, weights).only(is_lit)
    stays = Stays.of(record.rows, np.diff(firsts.clip(max=total), append=total))
    return LineScan(each.count, total // each.count, spans, stays)


def by_row_pulse(record: ScanRecord, lines: int, end_ps: int | None) -> LineScan:
    """`end_ps` is the next VSYNC, if it has come. Until then, the latest line is not over."""
    times = record.pulse_times
    if len(record.rows) == MOST_KEPT:
        times = times[times < record.row_times[-1]]
    elif end_ps is not None and len(times) < MOST_KEPT:
        times = np.append(times, end_ps)
    gaps, times = np.diff(times), times[:-1]
    # The address may move on either side of the pulse, so it is read in the middle of the line.
    # A line that is followed by a pause is taken to be as long as the one before it.
    middles = times + np.minimum(gaps, np.append(gaps[:1], gaps[:-1])) // 2
    rows = record.rows[np.searchsorted(record.row_times, middles, "right") - 1]
    restarts = np.searchsorted(record.pulse_times, record.restart_times) - 1
    restarts = restarts[restarts >= 0]
    # Where there are long pulses, they alone say where line 0 is.
    restarts = restarts if len(restarts) else np.zeros(1, np.intp)
    number = np.arange(len(times))
    latest = np.searchsorted(restarts, number, "right") - 1
    spans = Spans(times, (number - restarts[latest]) % lines, rows, np.ones_like(rows))
    spans = spans.only(latest >= 0)
    stays = Stays.of(spans.rows, spans.pulses)
    return LineScan(1, len(spans.rows), spans.only(spans.rows != NO_ROW), stays)
