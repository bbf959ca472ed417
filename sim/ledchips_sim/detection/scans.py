"""The ways in which some lines could be selecting rows, each with its points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ledchips.panel import RowScheme
from ledchips.panel.description import MAX_ROWS
from ledchips.panel.rows import GROUP

from ..capture.channels import Wire
from ..signals.edges import Indices
from ..signals.trace import Times
from . import priors
from .measure import JUDGED, Beat, count, middle, most_common, nearest, share
from .request import ROW_CHIP, ROW_LINES
from .sample import Wave

MOSTLY = 0.9
"""A share that leaves room for start-up, a cut in the sample, and noise."""
_IN_PLACE = 0.7
"""Of a line's changes. The top one has few, so that a stray one counts for much."""
_BLIP = 200
"""A lit time so many times under the long ones shows no row; the deepest plane is seldom 8 down."""
_RARE = 8
"""A row that comes so many times less often than most is only start-up, or noise."""
_UNEVEN = 1.6
"""One row is lit as long as another. A lane that follows the bit planes gives 2 or more."""
_MIDDLE = 0.8
"""Of a lit time. With poor blanking, the rows may change at either end of it."""
_TOGETHER = 0.1
"""Of a word's time. Firmware sets the lines one by one."""
_MOST_PERMUTED = 6
_MOST_TURNS = 512


@dataclass(frozen=True)
class Scan:
    scheme: str
    """A `RowScheme`, or `ROW_CHIP`."""
    rows: int
    lines: Mapping[str, Wire]
    goes_round: bool
    """Whether the first row came again, so that all have been seen."""
    changes: Times
    """When the row changed."""
    fit: float
    """From 0 to 1: how well the lines do their parts."""
    counts: bool = True
    """Whether each row follows the one before, up or down."""
    in_order: bool = True
    """Whether the lines' order is known, from their names or from how they step."""

    @property
    def points(self) -> float:
        whole = 1 if self.goes_round else priors.PART_OF_A_SCAN
        return priors.ROW_LINE * len(self.lines) * self.fit * whole

    @property
    def is_shifted(self) -> bool:
        return self.scheme not in (RowScheme.BINARY, RowScheme.DIRECT)


class Lines:
    """Candidate row lines, read while each word is shown. `named` ones are in their order."""

    def __init__(
        self, beat: Beat, enable: Wave | None, waves: Mapping[Wire, Wave], *, named: bool
    ) -> None:
        self._beat, self._enable, self._named = beat, enable, named
        starts, stops = beat.loads[:-1], beat.loads[1:]
        if enable and len(beat.ends) and 2 * len(enable.falls) > len(beat.ends):
            starts, stops = (~enable).pulses()
            long = np.quantile(stops - starts, MOSTLY) if len(starts) else 0
            shown = (starts >= beat.latch.changes[0]) & (_BLIP * (stops - starts) > long)
            starts, stops = starts[shown], stops[shown]
        self._moments, self._lit = (starts + stops) // 2, stops - starts
        self._waves = {line: wave for line, wave in waves.items() if named or self._rests(wave)}
        self._levels = {line: wave.at(self._moments) for line, wave in self._waves.items()}
        toggles = {line: count(np.diff(at)) for line, at in self._levels.items()}
        self._moving = sorted(filter(toggles.get, toggles), key=lambda line: -toggles[line])
        self.pulsed = [
            line
            for line, wave in self._waves.items()
            if len(wave.rises) >= 2 and _RARE * toggles[line] < len(wave.changes)
        ]
        """The lines that pulse between the rows, and are at one level while any is shown."""

    def _rests(self, wave: Wave) -> bool:
        """Whether it keeps to one place in the words, and is still while a row is shown."""
        if len(self._moments) < 2:
            return False
        # Crosstalk from the lanes is shorter than a clock; but so may a row clock be.
        lasting = wave.without_pulses_under(self._beat.clock.period)
        wave = lasting if _RARE * len(lasting.changes) > len(wave.changes) else wave
        changes = wave.changes[:JUDGED]
        offsets = nearest(changes, self._moments)
        lit = self._lit[np.searchsorted(self._moments, changes - offsets)]
        in_the_middle = 2 * np.abs(offsets) < _MIDDLE * lit
        return min(share(~in_the_middle), self._beat.keeps_place(wave)) >= _IN_PLACE

    def scans(self) -> list[Scan]:
        shifted = (
            self._shifted(clock, data)
            for clock in self.pulsed
            for data in self._waves
            if data != clock
        )
        scans = [*filter(None, [*shifted, self._direct()]), *self._binary()]
        return [scan for scan in scans if scan.rows <= MAX_ROWS]

    def _number(self, lines: Sequence[Wire]) -> Indices:
        zero = np.zeros(len(self._moments), np.intp)
        bits = (self._levels[line].astype(np.intp) << bit for bit, line in enumerate(lines))
        return sum(bits, zero)

    def _changes(self, lines: Sequence[Wire]) -> Times:
        """One for each change of row, however far apart its lines move."""
        changes = np.sort(np.concatenate([self._waves[line].changes for line in lines]))
        first: Times = changes[np.diff(np.searchsorted(self._moments, changes), prepend=-1) > 0]
        return first

    def _binary(self) -> Iterator[Scan]:
        for lines, fit, in_order in self._addresses():
            number = self._number(lines)
            goes_round, rows = _goes_round(number), 1 << len(lines)
            if goes_round:  # a line that is stuck low hides the upper rows
                stuck = sum(1 << n for n, line in enumerate(lines) if not self._waves[line].moves)
                rows = int((_usual_values(number) | stuck).max()) + 1
            ports = dict(zip(ROW_LINES, lines[: (rows - 1).bit_length()], strict=False))
            fit *= priors.LONE_LINE if len(lines) == 1 else 1
            counts = _counting(_turns(number)) >= MOSTLY
            changes = self._changes(lines)
            if ports:
                yield Scan(
                    RowScheme.BINARY, rows, ports, goes_round, changes, fit, counts, in_order
                )

    def _addresses(self, *but: Wire) -> Iterator[tuple[list[Wire], float, bool]]:
        """The lines of a number, from the lowest; how well they fit; whether their order shows."""
        moving = [line for line in self._moving if line not in but]
        if self._named:
            lines = [line for line in self._waves if line not in but]
            top = max((n + 1 for n, line in enumerate(lines) if line in moving), default=0)
            if top and not _goes_round(self._number(lines[:top])):  # it may be in its upper half
                top = max(n + 1 for n, line in enumerate(lines) if self._levels[line].any())
            if top:
                yield lines[:top], priors.PART_OF_A_SCAN * len(moving) / top, True
            return
        fair = list(filter(self._is_level, moving))
        counters = [each for line in fair for each in self._counters([line], fair)]
        counters = [
            each
            for each in counters
            if self._in_step(each) and (len(each) > 1 or len(self._changes(each)) > 3)
        ]
        longest = max(map(len, counters), default=0)
        for lines in counters:
            if len(lines) >= longest - 1:
                yield lines, 1, True
        even: list[Wire] = []
        for line in fair:
            if self._adds_rows(even, line) and self._is_even(more := [*even, line]):
                even = more if self._in_step(more) else even
        if len(even) > longest and longest < 3:
            order = self._zigzag(even)
            yield order or even, 1 if order else priors.OUT_OF_ORDER, bool(order)

    def _counters(self, lower: list[Wire], among: Sequence[Wire]) -> Iterator[list[Wire]]:
        """Each way in which more lines carry on from these, as the next bits of a count."""
        yield lower
        for line in among:
            if line not in lower and self._adds_rows(lower, line):
                turns = _turns(self._number([*lower, line]))
                carries = np.diff(turns >> len(lower)) != 0
                if min(_counting(turns), _counting(turns, carries) / _IN_PLACE) >= MOSTLY:
                    yield from self._counters([*lower, line], among)

    def _in_step(self, lines: Sequence[Wire]) -> bool:
        """Whether they all change at one time from the latch, or from the enable's edges."""
        beat, enable = self._beat, self._enable
        waves = [self._waves[line].without_pulses_under(beat.clock.period) for line in lines]
        slack = max(2 * beat.clock.period, _TOGETHER * beat.word_ps)
        for anchors in beat.loads, *((enable.falls, enable.rises) if enable else ()):
            if len(anchors) > 1:
                offsets = [nearest(wave.changes[:JUDGED], anchors) for wave in waves]
                usual = middle(np.concatenate(offsets))
                if min(share(np.abs(each - usual) <= slack) for each in offsets) >= _IN_PLACE:
                    return True
        return False

    def _is_level(self, line: Wire) -> bool:
        """Whether it moves only to select rows, and those at either level are lit as long."""
        high = self._levels[line]
        means, toggles = (self._lit[high].mean(), self._lit[~high].mean()), count(np.diff(high))
        lasting = self._waves[line].without_pulses_under(self._beat.clock.period)
        is_fair = toggles <= 2 or max(means) < _UNEVEN * min(means)
        return is_fair and len(lasting.changes) <= 2 * toggles + 1

    def _adds_rows(self, lines: Sequence[Wire], line: Wire) -> bool:
        before, after = (len(_usual_values(self._number(n))) for n in (lines, [*lines, line]))
        return after > before

    def _is_even(self, lines: Sequence[Wire]) -> bool:
        """Whether every value comes about as often, as rows do and data does not."""
        number = self._number(lines)
        counts = np.bincount(number)[_usual_values(number)]
        return bool(counts.max() <= 2 * counts.min() + 2)

    def _zigzag(self, lines: Sequence[Wire]) -> list[Wire] | None:
        """The order in which every second turn counts, as when rows are taken from both ends."""
        if not 3 <= len(lines) <= _MOST_PERMUTED:
            return None
        turns = _turns(self._number(lines))[:_MOST_TURNS]
        orders = np.array(list(permutations(range(len(lines)))))
        numbers = (1 << orders) @ (turns >> np.arange(len(lines))[:, None] & 1)
        steps = (np.abs(numbers[:, 2:] - numbers[:, :-2]) == 1).sum(axis=1)
        # The two turns at each new scan are no steps.
        is_zigzag = steps.max() >= MOSTLY * (len(turns) - 2) * (1 - 2 / 2 ** len(lines))
        return [lines[n] for n in orders[steps.argmax()].argsort()] if is_zigzag else None

    def _direct(self) -> Scan | None:
        for on in False, True:
            lines = [line for line in self._waves if line in self._moving]
            if not self._named:  # each has its turn with at least one other
                lines = [
                    line for line in lines if share(self._levels[line] == on) * MOSTLY <= 1 / 2
                ]
            if not 2 + on <= len(lines) <= len(ROW_LINES):
                continue
            selected = np.array([self._levels[line] == on for line in lines])
            row, fit = selected.argmax(axis=0), share(selected.sum(axis=0) == 1)
            goes_round = _goes_round(row)
            if fit >= MOSTLY and (goes_round or len(lines) > 2):
                if not self._named:  # as they come, from the first in the file
                    order = list(dict.fromkeys(_turns(row).tolist()))
                    lines = [lines[n] for n in np.roll(order, -order.index(min(order)))]
                ports = dict(
                    zip(ROW_LINES, (~line if on else line for line in lines), strict=False)
                )
                changes = self._changes(lines)
                return Scan(RowScheme.DIRECT, len(lines), ports, goes_round, changes, fit)
        return None

    def _shifted(self, clock: Wire, data: Wire) -> Scan | None:
        """If `clock` shifts a single mark on `data` along the rows."""
        rises = self._waves[clock].rises
        bits = self._waves[data].at(rises)
        on = share(bits) <= 1 / 2
        marks = np.flatnonzero(bits == on)
        # The register that shifts a 0 shows it one clock late.
        last_clock = np.searchsorted(rises, self._moments, "right") - 1 - (not on)
        latest = np.searchsorted(marks, last_clock, "right") - 1
        if not (known := latest >= 0).any():
            return None
        row = last_clock[known] - marks[latest[known]]
        seen, goes_round = _usual_values(row), _goes_round(row)
        rows = len(seen)
        if not goes_round:  # the rows before the first mark may be those that are missing after it
            rows = max(int(seen.max()) + 1, len(np.unique(last_clock[~known])))
            rows += -rows % GROUP
        # A second mark must not still be among the rows.
        crowded = share(last_clock[latest > 0] - marks[latest[latest > 0] - 1] < rows)
        if rows < 2 or np.ptp(seen) >= 2 * rows or crowded > 1 - MOSTLY:
            return None

        others = [line for line in self.pulsed if line not in (clock, data)]
        frames = [line for line in others if share(self._waves[line].at(rises)) >= MOSTLY]
        scheme, lines = RowScheme.SHIFT.value, [clock, data]
        if on and frames and most_common(np.diff(_turns(last_clock)))[0] == GROUP >= rows:
            group = max(
                (each for each, _, _ in self._addresses(clock, data, frames[0])),
                key=len,
                default=[],
            )
            row = row + GROUP * self._number(group)[known]
            scheme, lines, goes_round = (
                RowScheme.SM5266,
                [*lines, frames[0], *group],
                _goes_round(row),
            )
            rows = len(_usual_values(row)) if goes_round else GROUP << len(group)
        ports = dict(zip(ROW_LINES, lines, strict=False))
        if on and scheme == RowScheme.SHIFT:
            idle = [line for line in self._waves if self._named and line not in lines]
            scheme, ports = ROW_CHIP, {"a": clock, "c": data}
            ports |= dict(zip("b", [*frames, *others, *idle], strict=False))
        # A pulse that frames the row clock passes for that clock too, but is the wider.
        is_frame = any(share(self._waves[clock].at(self._waves[o].rises)) >= MOSTLY for o in others)
        is_unframed = scheme == ROW_CHIP and others and not frames
        fit = (1 if goes_round else priors.OUT_OF_ORDER) * priors.LONE_LINE ** bool(
            is_frame or is_unframed or rows < 4
        )
        return Scan(scheme, rows, dict(sorted(ports.items())), goes_round, rises, fit)


def _turns(values: Indices) -> Indices:
    """Without repeats."""
    turns: Indices = values[np.diff(values, prepend=-2) != 0]
    return turns


def _counting(turns: Indices, which: slice | np.typing.NDArray[np.bool_] = slice(None)) -> float:
    """The share of the steps that count up or start again; or, if more, that do so downwards."""
    steps = np.diff(turns)
    up, down = (steps == 1) | (turns[1:] == 0), (steps == -1) | (turns[:-1] == 0)
    return share((up if count(up) >= count(down) else down)[which])


def _goes_round(values: Indices) -> bool:
    """One value that comes again in a long scan may be a stray."""
    turns = _turns(values)
    return len(turns) > len(np.unique(turns)) + (len(turns) > 4)


def _usual_values(values: Indices) -> Indices:
    counts = np.bincount(values)
    return np.flatnonzero(_RARE * counts > np.median(counts[counts > 0]))
