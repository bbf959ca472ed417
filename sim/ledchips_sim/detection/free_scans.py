"""Propose the rows and the enable of chips that keep a frame, which keep no time with the words."""

from collections.abc import Iterator, Mapping
from operator import attrgetter

import numpy as np

from ..capture.channels import Wire
from ..signals.trace import Times
from .measure import MOSTLY, Framing, median, nearest, share, steadiness
from .sample import Wave
from .scans import RowLines, Scan

_LONG_GAPS = 0.5, 0.75, 0.97, 0.995
"""Quantiles of the gaps between the lines' changes. A row is shown in a long gap, and how many
short ones come with it depends on the scheme, so each is tried. The last is for a shift register
that is sent as many as 64 bits for each row."""
FEWEST_CLOCKS_A_ROW = 16
"""A channel that changes more often is a lane or a grey clock."""
_NEAR = 0.25
"""Of a row's time: how far apart the lines may change."""
_BETWEEN_PAUSES = 0.25
"""A quantile of a line's periods, which leaves out those that span a pause in the scan."""
_BRIEF = 0.25
"""Of its period: the most for which a row pulse lasts."""
_FEWEST_PULSES = 8
_JITTER = 0.25
"""Of a grey clock's period."""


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

    def _could_be_address(self, line: Wire) -> bool:
        """The scan may pause on any row, so the rows' times say nothing."""
        wave = self._waves[line]
        is_busiest = all(len(wave.changes) >= len(each.changes) for each in self._waves.values())
        is_a_row_pulse = is_busiest and paces_lines(self._framing, wave) > 1 / 2
        return not is_a_row_pulse and 0 < len(self._lasting(wave)) <= 2 * self._toggles[line] + 1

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
    # A high quantile may take the pauses between frames for rows, but those do not go round.
    return max(scans, key=attrgetter("points", "goes_round", "rows"), default=None)


def moving_together(framing: Framing, waves: Mapping[Wire, Wave]) -> Iterator[dict[Wire, Wave]]:
    """For each channel that could pace a scan: it, and those that change only when it does."""
    for lead in waves.values():
        periods = np.diff(lead.head.rises)
        row_ps = np.quantile(periods, _BETWEEN_PAUSES) / 2 if len(periods) else 0
        if 2 * row_ps < FEWEST_CLOCKS_A_ROW * framing.clock.period:
            continue
        group = {
            wire: wave
            for wire, wave in waves.items()
            if len(wave.changes) <= len(lead.changes) + 2
            and share(np.abs(nearest(wave.head.changes, lead.changes)) <= _NEAR * row_ps) >= MOSTLY
        }
        if len(group) > 1:
            yield group


def paces_lines(framing: Framing, wave: Wave) -> float:
    """From 0 to 1: how evenly it pulses as a grey clock does, or briefly as a row pulse does."""
    if len(wave.rises) < _FEWEST_PULSES:
        return 0
    periods, widths = np.diff(wave.head.rises), wave.briefer_level.widths
    period, width = median(periods), median(widths)
    is_a_clock = len(wave.rises) >= _FEWEST_PULSES * len(framing.ends) or (
        period < FEWEST_CLOCKS_A_ROW * framing.clock.period
    )
    if is_a_clock:
        return steadiness(periods, _JITTER * period + framing.sample_ps)
    return steadiness(widths, _BRIEF * width + framing.sample_ps) * (width <= _BRIEF * period)
