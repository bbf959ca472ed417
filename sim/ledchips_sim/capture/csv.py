"""CSV exports: a row for each sample or each change, and a column for each channel.

Text may be UTF-8, UTF-16 or UTF-32, with any line ending and letter case. Cells may be separated by
commas, semicolons, tabs or bars, and have quotes and decimal commas. A level may be spelt 1, 1.00,
1.0E+00, TRUE, High or H, and likewise for 0; or X or Z. Columns with an index, remarks or analog
values are ignored. If the times are dates, time starts at the first row.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..signals.trace import Block, Levels, Times
from .base import EXPORT_DIGITAL, Capture, Progress
from .condense import condense
from .csv_cells import NUMBER, UNKNOWN, meanings, split_cells
from .csv_layout import read_layout
from .period import period_of_all
from .source import Source
from .stamps import Clock, parse_stamps
from .text import Chunk, Fields, read_chunks
from .timebase import ticks_to_ps


class CsvCapture(Capture):
    def __init__(self, source: Source, period_ps: Fraction | None = None) -> None:
        self._source = source
        head = next(read_chunks(source), Chunk(source.path, 1, b""))
        self._layout = layout = read_layout(head, period_ps)
        analog = self._analog_columns()
        super().__init__(
            source.path,
            ((name, column) for column, name in layout.channels.items() if column not in analog),
            (name for column, name in layout.channels.items() if column in analog),
        )
        self.format = layout.format
        self.sample_period_inferred = layout.period_ps is None
        runs = (run.times for run in self._rows([], lambda _: None))
        self.sample_period_ps = float(layout.period_ps or period_of_all(runs))

    def _analog_columns(self) -> set[int]:
        """Only all of its rows can tell a column of `0.00` and `1.00` from a quiet voltage."""
        layout = self._layout
        logic = set(layout.in_decimals)
        for cells in self._cells(lambda _: None) if logic else ():
            logic = {at for at in logic if NUMBER not in meanings(cells[at :: layout.width])}
            if not logic:
                break
        return layout.in_decimals - logic

    def _changes(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        return condense(self._rows(signals, progress))

    def _cells(self, progress: Progress) -> Iterator[Fields]:
        layout = self._layout
        for chunk in read_chunks(self._source, progress, layout.first_line):
            if len(cells := split_cells(chunk, layout.delimiter, layout.width)):
                yield cells

    def _rows(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        layout = self._layout
        clock = Clock(layout.unit_ps)
        count, sample = 0, None
        for cells in self._cells(progress):
            rows = len(cells) // layout.width
            if layout.time_column is None:
                times = ticks_to_ps(np.arange(count, count + rows), layout.unit_ps)
            else:
                stamps = cells[layout.time_column :: layout.width]
                if layout.first_is_zero and not count:
                    whole, fraction = parse_stamps(stamps[:1])
                    clock.origin = (whole[0], fraction[0])
                times = clock.read(stamps)
                if layout.truncated and layout.period_ps:
                    times, sample = _untruncated(times, sample, layout.period_ps, layout.unit_ps)
            levels, unknown = np.zeros((2, rows), np.uint32)
            for channel, column in enumerate(signals):
                level = _levels(cells[column :: layout.width])
                levels |= (level & 1) << channel
                unknown |= (level >> 1) << channel
            yield Block(times, levels, unknown if unknown.any() else None)
            count += rows
        if layout.rows_are_samples:  # the last one lasts a period too
            end = clock.latest + round(layout.unit_ps)
            if layout.time_column is None:
                end = round(count * layout.unit_ps)
            yield Block(np.array([end]), levels[-1:], unknown[-1:])


def _untruncated(
    times: Times, previous: int | None, period_ps: Fraction, unit_ps: Fraction
) -> tuple[Times, int]:
    """The true times of sigrok's rows, and the last one's sample. `previous` is the one before.

    sigrok divides in floating point and drops the fraction, so a time is up to a whole unit early:
    at 1 MHz, samples 248 and 249 are both at 248 µs. Each row is therefore the first sample that
    is no earlier than its time, and later than the row before.
    """
    rows = np.arange(len(times))
    earliest = np.ceil((times - 0.5) / float(period_ps)).astype(np.int64)  # to the nearest ps
    if previous is not None:
        earliest[0] = max(earliest[0], previous + 1)
    samples = np.maximum.accumulate(earliest - rows) + rows
    latest = times + int(unit_ps)  # which binds only in a file that was edited
    return np.minimum(ticks_to_ps(samples, period_ps), latest), int(samples[-1])


def _levels(cells: Fields) -> Levels:
    levels = meanings(cells)
    if levels.max() > UNKNOWN:
        cells.refuse(levels == NUMBER, f"{{}} is no logic level; if it is analog, {EXPORT_DIGITAL}")
        cells.refuse(
            levels > UNKNOWN,
            "{} is no logic level; write 0, 1, X or Z, with a column for each channel",
        )
    return levels.astype(np.uint32)
