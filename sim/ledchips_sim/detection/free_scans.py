"""Propose the rows and the enable of chips that keep a frame, which keep no time with the words."""

from collections.abc import Iterator, Mapping
from operator import attrgetter

import numpy as np

from ..capture.channels import Wire
from ..signals.trace import Times
from .measure import MOSTLY, Framing, median, most_common, nearest, share, steadiness
from .protocols import pulses_in_rows
from .sample import HEAD, Wave
from .scans import RowLines, Scan

_LONG_GAPS = 0.5, 0.75, 0.97
"""Quantiles of the gaps between the lines' changes. A row is shown in a long gap, and how many
short ones come with it depends on the scheme, so each is tried."""
_FEWEST_CLOCKS_A_ROW = 16
"""A channel that changes more often is a lane or a grey clock."""
_NEAR = 0.25
"""Of a row's time: how far apart the lines may change."""
_FEWEST_PULSES = 8
_LOST_PULSES = 0.03
"""Of a row's, which an analyser may miss."""
_JITTER = 0.5
"""Of a period, which may be only two samples."""


class FreeRowLines(RowLines):
    """Candidate row lines, read in the middle of the long gaps between their own changes."""

    def __init__(
        self, framing: Framing, waves: Mapping[Wire, Wave], quantile: float, *, named: bool
    ) -> None:
        changes = np.unique(np.concatenate([wave.changes for wave in waves.values()]))
        gaps = np.diff(changes)
        is_long = 2 * gaps > np.quantile(gaps, quantile) if len(gaps) else gaps > 0
        self._gaps = changes[:-1][is_long], changes[1:][is_long]
        super().__init__(framing, None, waves, named=named)

    def _lit_times(self) -> tuple[Times, Times]:
        return self._gaps

    def _rests(self, wave: Wave) -> bool:
        return len(self._moments) > 1

    def _moves_with(self, lowest: Wire, line: Wire) -> bool:
        return True

    def _is_slightly_unfair(self, line: Wire) -> bool:
        return False


def free_scan(
    framing: Framing, waves: Mapping[Wire, Wave], scheme: str | None, *, named: bool
) -> Scan | None:
    if not any(wave.moves for wave in waves.values()):
        return None
    scans = (
        scan
        for quantile in _LONG_GAPS
        for scan in FreeRowLines(framing, waves, quantile, named=named).scans(scheme)
        if named or (scan.in_order and scan.rows > 2)
    )
    return max(scans, key=attrgetter("points", "rows"), default=None)


def moving_together(framing: Framing, waves: Mapping[Wire, Wave]) -> Iterator[dict[Wire, Wave]]:
    """For each channel that could pace a scan: it, and those that change only when it does."""
    for lead in waves.values():
        row_ps = median(np.diff(lead.head.rises)) / 2
        if 2 * row_ps < _FEWEST_CLOCKS_A_ROW * framing.clock.period:
            continue
        group = {
            wire: wave
            for wire, wave in waves.items()
            if len(wave.changes) <= len(lead.changes) + 2
            and share(np.abs(nearest(wave.head.changes, lead.changes)) <= _NEAR * row_ps) >= MOSTLY
        }
        if len(group) > 1:
            yield group


def paces_lines(wave: Wave, scan: Scan | None) -> bool:
    """Whether it pulses as the enable of such a chip does: as often in each row, or evenly."""
    if len(wave.rises) < _FEWEST_PULSES:
        return False
    counts = pulses_in_rows(wave, scan) if scan else np.empty(0, np.intp)
    usual = most_common(counts)
    is_steady = steadiness(counts, _LOST_PULSES * usual) >= MOSTLY
    if scan and is_steady and 2 * len(counts) > len(scan.changes):
        return True
    periods = np.diff(wave.rises[:HEAD])
    return steadiness(periods, _JITTER * median(periods)) >= MOSTLY
