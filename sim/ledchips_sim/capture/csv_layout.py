"""Which columns of a CSV export hold the times and the channels, judged by its first rows."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from .csv_cells import NUMBER, TEXT, meaning
from .csv_header import (
    SAMPLES,
    Header,
    bare,
    first_row,
    is_comment,
    split,
    time_unit,
    unit_in_label,
)
from .stamps import is_date, is_number
from .text import Chunk
from .timebase import ASK_FOR_RATE, UNIT_PS

MAX_COLUMNS = 1024

_ROWS_LOOKED_AT = 100
_GROUPED = re.compile(rb"-?(0|[1-9]\d{0,2}([.,]\d{3})*)")
_FORMAT_OF_TIME_LABEL = {
    "time [s]": "Saleae Logic 2 CSV",
    "time[s]": "Saleae Logic 1 or Kingst CSV",
    "time(s)": "DSView CSV",
}


@dataclass(frozen=True)
class Layout:
    format: str
    first_line: int
    delimiter: str
    width: int
    channels: dict[int, str]
    """The names of the logic and analog columns, by their index."""
    in_decimals: set[int]
    """Those that are written like `1.00`, and so may be analog."""
    period_ps: Fraction | None
    time_column: int | None
    unit_ps: Fraction
    """What the time column counts, or a row lasts if there is none."""
    first_is_zero: bool
    """Whether times count from the first row."""
    rows_are_samples: bool
    truncated: bool
    """Whether the times were cut down to whole units, as sigrok's are after version 0.5.

    That is tested only on files made by following sigrok's source.
    """


@dataclass(frozen=True)
class _Column:
    index: int
    label: str
    unit: str
    """From the row under the labels."""
    cells: list[bytes]

    @cached_property
    def numbers(self) -> list[float]:
        return [float(cell.replace(b",", b".")) for cell in self.cells if is_number(cell)]

    @property
    def steps(self) -> set[float]:
        """From row to row. Empty unless it holds only numbers, and more than levels."""
        if len(self.numbers) < len(self.cells) or set(self.numbers) <= {0, 1}:
            return set()
        return {after - before for before, after in pairwise(self.numbers)}

    @property
    def counts(self) -> bool:
        """Whether it is an index, which may skip rows that were filtered out."""
        return all(cell.isdigit() for cell in self.cells) and min(self.steps, default=0) > 0

    @property
    def rises(self) -> bool:
        return is_date(self.cells[0]) or (len(self.cells) > 2 and min(self.steps, default=0) > 0)

    @property
    def stated_unit(self) -> str | None:
        """What its heading says that its times count, if anything. None if it holds no times."""
        in_label = unit_in_label(self.label)
        if in_label is None:
            bracketed = re.search(r"[\[(].*[\])]$", self.label)
            unit = bracketed[0] if bracketed else self.unit
            return unit if time_unit(unit) and self.rises else None
        if self.index and len(self.cells) > 2 and all(len(cell) == 1 for cell in self.cells):
            return (in_label or self.unit) if self.rises else None  # a channel called SAMPLE
        return in_label or self.unit

    @property
    def is_channel(self) -> bool:
        """Most cells decide, so that a few wrong levels are errors and hide no channel."""
        kinds = [meaning(cell) for cell in self.cells if cell]
        return 2 * sum(kind < TEXT for kind in kinds) >= max(len(kinds), 1)

    @property
    def in_decimals(self) -> bool:
        longer = sum(len(cell) > 1 and is_number(cell) for cell in self.cells)
        fractions = sum(meaning(cell) == NUMBER and not cell.isdigit() for cell in self.cells)
        return 2 * longer > len(self.cells) or fractions > 1


def read_layout(head: Chunk, period_ps: Fraction | None = None) -> Layout:
    """`period_ps` stands in where the file states no sample rate."""
    lines = head.data.decode().split("\n")
    start, delimiter = first_row(head.path, lines)
    table = [split(line, delimiter) for line in lines[: start + _ROWS_LOOKED_AT]]
    width = len(table[start])
    header = Header(head.path, period_ps)
    for at in range(start):
        header.read(at, lines[at], table[at], sum(map(bool, table[start])))
    if width > MAX_COLUMNS:
        raise header.error(f"it is over the limit of {MAX_COLUMNS} columns; export fewer", start)
    rows = [row for row in table[start:] if any(row) and len(row) == width]
    labels, units = (cells + [""] * width for cells in (header.labels, header.units))
    columns = [
        _Column(at, labels[at], units[at], [bare(row[at]) for row in rows]) for at in range(width)
    ]

    times = _time_column(header, columns)
    channels = [c for c in columns if c.is_channel and c.stated_unit is None and not c.counts]
    channels = [column for column in channels if column is not times]
    names = _names(header, columns, channels, times, start)
    if rows_are_samples := times is None:
        times = _index_for_times(header, columns, channels)
    if times is None or rows_are_samples:
        if header.period is None:
            raise header.error(
                "there is no time column and no sample rate; head the times 'Time [s]', "
                f"or {ASK_FOR_RATE}"
            )
        unit, first_is_zero = header.period, True
    else:
        unit, first_is_zero = _time_unit(header, times, delimiter)
    in_sigroks_unit = header.period is not None and unit == _sigroks_unit(header.period)
    truncated = header.by_sigrok and in_sigroks_unit and not first_is_zero
    # A damaged first row must be reported, not passed over as a title.
    while start - 1 > header.last_line and header.labels_times and not is_comment(lines[start - 1]):
        start -= 1
    label = times.label.lower() if times else ""
    return Layout(
        _FORMAT_OF_TIME_LABEL.get(label, "sigrok CSV" if header.by_sigrok else "CSV"),
        start + 1,
        delimiter,
        width,
        {column.index: names[column.index] for column in channels},
        {column.index for column in channels if column.in_decimals},
        header.period,
        times.index if times else None,
        unit,
        first_is_zero,
        rows_are_samples,
        truncated,
    )


def _time_column(header: Header, columns: list[_Column]) -> _Column | None:
    """A real unit is preferred to none, and that to sample numbers."""
    found = [column for column in columns if column.stated_unit is not None]
    if len({column.label for column in found}) < len(found):
        raise header.error("there are several time columns; export with one")
    if not found and header.listed_names and not any(header.labels):
        return next((c for c in columns if len(set(c.cells) - {b"0", b"1"}) > 1 and c.rises), None)

    def rank(column: _Column) -> int:
        unit = time_unit(column.stated_unit or "")
        return 1 if unit is None else 2 if unit == SAMPLES else 0

    return min(found, key=rank, default=None)


def _index_for_times(
    header: Header, columns: list[_Column], channels: list[_Column]
) -> _Column | None:
    """Where no heading names the times, an index numbers the samples, unless it may be a time."""
    rising = [
        c for c in columns if c.counts or (c.rises and (c in channels or is_date(c.cells[0])))
    ]
    if any(column.steps != {1} for column in rising):
        raise header.error("no time column is found; head it 'Time [s]', or with its own unit")
    return rising[0] if rising else None


def _names(
    header: Header, columns: list[_Column], channels: list[_Column], times: _Column | None, row: int
) -> dict[int, str]:
    labels = [column.label for column in channels]
    if not header.labels or "logic" in (label.lower() for label in labels):  # sigrok's are units
        # Its list leaves out the times, so it cannot move along with a table that has them.
        if (
            header.listed_names
            and times
            and (header.list_was_moved or any(c.index < times.index for c in channels))
        ):
            raise header.error(
                "the columns were moved away from their names in the comment; "
                "head each with its name"
            )
        labels = header.listed_names or [""] * len(channels)
        # A spreadsheet may have made the list a row of labels. If a channel's name then stands over
        # the times, a column was deleted.
        if len(labels) == len(columns) and (
            not times or unit_in_label(labels[times.index]) is not None
        ):
            labels = [labels[column.index] for column in channels]
        matched = len(labels) == len(channels)
    else:
        last = max(column.index for column in columns if any(column.cells))
        matched = last < len(header.labels) and not any(header.labels[len(columns) :])
    if not matched:
        raise header.error("the cells do not match the names above; export it again", row)
    return {
        column.index: label or f"D{number}"
        for number, (column, label) in enumerate(zip(channels, labels, strict=True))
    }


def _sigroks_unit(period_ps: Fraction) -> Fraction:
    """sigrok counts in the largest unit that is no longer than a sample."""
    return next(unit for unit in UNIT_PS.values() if unit <= period_ps)


def _time_unit(header: Header, times: _Column, delimiter: str) -> tuple[Fraction, bool]:
    """What the times count, and whether they count from the first row."""
    if is_date(times.cells[0]):
        return UNIT_PS["s"], True
    if (
        all(map(_GROUPED.fullmatch, times.cells))
        and (
            min(times.steps, default=0) < 0 or (delimiter == "," and b"," in b"".join(times.cells))
        )
        and any(len(cell) > 3 for cell in times.cells)
    ):
        raise header.error("the times seem to have thousands separators; save them without")
    stated, period = (times.stated_unit or "").lower(), header.period
    name = time_unit(stated)
    if name and time_unit(times.unit) not in (None, name):
        raise header.error(f"the times are in both {stated} and {times.unit}; remove one unit")
    whole = times.numbers and all(number.is_integer() for number in times.numbers)
    in_digits = all(time.lstrip(b"-").isdigit() for time in times.cells)
    if not stated and not (whole if header.by_sigrok else in_digits):
        stated = name = "s"
    if name == SAMPLES and period is None:
        raise header.error(f"the times count samples, at no known rate; {ASK_FOR_RATE}")
    unit = period if name == SAMPLES else UNIT_PS.get(name or "")
    if header.by_sigrok and period:
        # Version 0.5 starts at one period, and rounds the period down to whole units, which at
        # 24 MHz loses 1.6%.
        own = _sigroks_unit(period)
        if stated in ("", "sample_rate") or unit == own:
            step = period // own
            return (period / step, True) if times.numbers[:1] == [step] else (own, False)
    if unit is None:
        raise header.error("the times have no known unit; head them 'Time [s]' or 'Time [ns]'")
    return unit, False
