"""The ways in which some lines could be selecting rows, each with its points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations, starmap

import numpy as np

from ledchips.panel import RowScheme
from ledchips.panel.description import MAX_ROWS
from ledchips.panel.rows import GROUP

from ..capture.channels import Wire
from ..signals.edges import Indices
from ..signals.trace import Times
from . import priors
from .measure import (
    JUDGED,
    MOSTLY,
    Beat,
    count,
    distinct,
    middle,
    most,
    most_common,
    nearest,
    share,
)
from .request import ROW_CHIP, ROW_LINES, Wires
from .sample import Wave
from .score import PROOF_WORDS, dark_at

_IN_PLACE = 0.7
"""Of a line's changes. The top one has few, so that a stray one counts for much."""
_BLIP = 200
"""A lit time so many times under the long ones shows no row: seven bit planes and a margin."""
_RARE = 8
"""What comes so many times less often than the rest is only start-up, or noise."""
_UNFAIR = 1.6
"""One row is lit as long as another. A lane that follows the bit planes gives 2 or more."""
_SLIGHTLY_UNFAIR = 1.05
"""Too little to rule a line out, but a doubt if it holds for nearly every word."""
_UNEVEN = 3
"""One row may have had two turns to another's one, and 13 rows are uneven on their lower lines."""
_MIDDLE = 0.8
"""Of a lit time. With poor blanking, the rows may change at either end of it."""
_STEADY = 0.1
"""Of a word's time: how far a line's changes may stray from their usual wait."""


@dataclass(frozen=True)
class Scan:
    scheme: str
    """A `RowScheme`, or `ROW_CHIP`."""
    rows: int
    lines: Wires
    goes_round: bool
    """Whether the first row came again, so that all have been seen."""
    changes: Times
    """When the row changed."""
    in_order: bool = True
    """Whether the lines' order is known, from their names or from how they step."""
    fit: float = 1
    unfair: tuple[Wire, ...] = ()
    """The lines at whose two levels the rows are not lit for equally long."""

    @property
    def points(self) -> float:
        looseness = priors.LOOSE_SCAN ** ((not self.goes_round) + (not self.in_order))
        flimsiness = priors.FLIMSY_SCAN if self.rows <= 2 else 1
        return priors.ROW_LINE * len(self.lines) * self.fit * looseness * flimsiness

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
        self._toggles = toggles = {line: count(np.diff(at)) for line, at in self._levels.items()}
        self.pulsed = [
            line
            for line, wave in self._waves.items()
            if len(wave.rises) >= 2 and _RARE * toggles[line] < len(wave.changes)
        ]
        """The lines that pulse between the rows, and are at one level while any is shown."""

    def scans(self, scheme: str | None) -> list[Scan]:
        """Only of `scheme`, if that is given."""
        shifted = [self._shifted(clock, data) for clock in self.pulsed for data in self._waves]
        binary = starmap(self._binary, self._addresses())
        scans = filter(None, [*shifted, self._direct(False), self._direct(True), *binary])
        return [scan for scan in scans if scheme in (None, scan.scheme) and scan.rows <= MAX_ROWS]

    def _lasting(self, wave: Wave) -> Times:
        """Its changes, less crosstalk from the lanes; unless all are as brief, as a clock's are."""
        changes = wave.without_pulses_under(self._beat.clock.period).changes
        return changes if _RARE * len(changes) > len(wave.changes) else wave.changes

    def _rests(self, wave: Wave) -> bool:
        """Whether it keeps to one place in the words, and is still while a row is shown."""
        changes = self._lasting(Wave(wave.first, wave.changes[:JUDGED]))
        if len(self._moments) < 2 or self._beat.keeps_place(changes) < _IN_PLACE:
            return False
        offsets = nearest(changes, self._moments)
        lit = self._lit[np.searchsorted(self._moments, changes - offsets)]
        at_ends = 2 * np.abs(offsets) >= _MIDDLE * lit
        # A row's own line may turn it off early, in place of an enable.
        return max(share(at_ends[::2]), share(at_ends[1::2])) >= _IN_PLACE

    def _number(self, lines: Sequence[Wire]) -> Indices:
        bits = (self._levels[line].astype(np.intp) << bit for bit, line in enumerate(lines))
        return sum(bits, np.zeros(len(self._moments), np.intp))

    def _changes(self, lines: Sequence[Wire]) -> Times:
        """One for each change of row, however far apart its lines move."""
        changes = np.sort(np.concatenate([self._waves[line].changes for line in lines]))
        first: Times = changes[np.diff(np.searchsorted(self._moments, changes), prepend=-1) > 0]
        return first

    def _binary(self, lines: list[Wire], lag: int) -> Scan | None:
        if not lines or not (self._named or len(self._changes(lines)) > PROOF_WORDS):
            return None
        number, rows = self._number(lines), 1 << len(lines)
        if goes_round := _goes_round(number):  # a line that is stuck low hides the upper rows
            stuck = sum(1 << n for n, line in enumerate(lines) if not self._waves[line].moves)
            rows = max(2, int((_usual(number) | stuck).max()) + 1)
        ports = dict(zip(ROW_LINES, lines[: (rows - 1).bit_length()], strict=False))
        # Any named lines make some number, so another scheme is the likelier if it fits too.
        moving = sum(bool(self._toggles[line]) for line in lines)
        fit = priors.LOOSE_SCAN * moving / len(lines) if self._named else 1
        fit *= priors.ZIGZAG if lag == 2 else 1
        fit *= 1 if self._named else 1 - priors.SKIPPED_ROWS * (1 - rows / (1 << len(lines)))
        often = (line for line in lines if self._toggles[line] > _RARE)
        unfair = tuple(line for line in often if self._parts_the_times(line))
        changes = self._changes(lines)
        return Scan(RowScheme.BINARY, rows, ports, goes_round, changes, lag > 0, fit, unfair)

    def _addresses(self, *but: Wire) -> list[tuple[list[Wire], int]]:
        """Each is the lines of a number, from the lowest; with the lag that `_in_order` gives."""
        lines = [line for line in self._waves if line not in but]
        if self._named:
            top = max((n + 1 for n, line in enumerate(lines) if self._toggles[line]), default=0)
            if top and not _goes_round(self._number(lines[:top])):  # it may be in its upper half
                top = max(n + 1 for n, line in enumerate(lines) if self._levels[line].any())
            return [(lines[:top], 1)]
        lines = sorted(filter(self._is_level, lines), key=lambda line: -self._toggles[line])
        found: dict[tuple[Wire, ...], tuple[list[Wire], int]] = {}
        for impostor in None, *lines:  # a lane may pass for a line, and keep the real one out
            taken: list[Wire] = []
            for line in lines:
                if line != impostor and self._adds_rows(taken, line):
                    taken.append(line)
            found[tuple(taken)] = self._in_order(taken)
            if len(taken) == len(lines) and found[tuple(taken)][1]:
                break
        # Another set of lines is a rival, but a mere part of one is not.
        wholes = [set(each) for each, (_, lag) in found.items() if lag or len(each) <= 3]
        longest = max(map(len, found))
        return [
            (lines, lag)
            for lines, lag in found.values()
            if len(lines) + bool(lag and longest > 3) >= longest
            and not any(set(lines) < whole for whole in wholes)
        ]

    def _is_level(self, line: Wire) -> bool:
        """Whether it moves only to select rows, and those at either level are lit as long."""
        toggles = self._toggles[line]
        if not toggles or len(self._lasting(self._waves[line])) > 2 * toggles + 1:
            return False
        return toggles <= 2 or self._unfairness(line) < _UNFAIR

    def _unfairness(self, line: Wire) -> float:
        """How many times as long the words are lit at one of its levels as at the other."""
        # A stall, or a gap in the sample, counts as no more than a long bit plane.
        high, lit = self._levels[line], self._lit.clip(1, np.quantile(self._lit, MOSTLY))
        means = lit[high].mean(), lit[~high].mean()
        return float(max(means) / min(means))

    def _parts_the_times(self, line: Wire) -> bool:
        high, ends = self._levels[line], (1 - MOSTLY, MOSTLY)
        short, long = sorted(np.quantile(self._lit[at], ends).tolist() for at in (high, ~high))
        return bool(long[0] > _SLIGHTLY_UNFAIR * short[1] + self._beat.clock.sample.period_ps)

    def _adds_rows(self, lines: Sequence[Wire], line: Wire) -> bool:
        """Whether with it there are more, which all come as often, and it moves with them."""
        number = self._number([*lines, line])
        # The first turn and the last may be cut short.
        steps = np.diff(number) != 0
        inner = number[steps.argmax() + 1 : -1 - steps[::-1].argmax()]
        words = np.bincount(inner if len(inner) else number)
        few, many = np.quantile(words[words > 0], (1 - _IN_PLACE, _IN_PLACE))
        rows = len(_usual(number))
        # A pin that marks the first row from the second scan on seems to add a row, at first.
        is_long = len(_turns(number)) > 2 * rows
        more, fewer = (n[is_long * len(n) // 2 :] for n in (number, self._number(lines)))
        if many > _UNEVEN * few or len(_usual(more)) <= len(_usual(fewer)):
            return False
        most_rows = min(rows * (1 if _goes_round(number) else 2), MAX_ROWS)
        return 2 ** len(lines) < most_rows and self._moves_with(lines, line)

    def _moves_with(self, lines: Sequence[Wire], line: Wire) -> bool:
        """Lines change while it is dark, on one side of the latch; lanes often on the other."""
        beat, enable = self._beat, self._enable
        changes = [self._lasting(self._waves[each])[:JUDGED] for each in (*lines[:1], line)]
        after = [share(beat.is_latched(each)) for each in changes]
        dark = [dark_at(enable, each) if enable else 1 for each in changes]
        if max(np.ptp(after), np.ptp(dark)) > _IN_PLACE:
            return False
        # Each has a wait of its own, as some drivers let one line settle before they set the next.
        slack = max(2 * beat.clock.period, _STEADY * beat.word_ps)
        for anchors in beat.loads, *([enable.changes] if enable else []):
            for side in 0, 1:
                first, new = (
                    each - anchors.take(anchors.searchsorted(each) - side, mode="clip")
                    for each in (changes[0], changes[-1])
                )
                if (
                    share(np.abs(new - middle(new if len(new) > 1 else first)) <= slack)
                    >= _IN_PLACE
                ):
                    return True
        return False

    def _in_order(self, lines: list[Wire]) -> tuple[list[Wire], int]:
        """So that each turn counts on from the one `lag` before it; with that lag, or else 0.

        Some controllers take the rows from both ends in turn, which is a lag of 2.
        """
        turns = _turns(self._number(lines))[: 4 * MAX_ROWS]
        if len(lines) < 2:
            return lines, 1
        orders = np.array(list(permutations(range(len(lines))))[: JUDGED * 4])
        numbers = (1 << orders) @ (turns >> np.arange(len(lines))[:, None] & 1)
        for lag in 1, 2:
            steps = (np.abs(numbers[:, lag:] - numbers[:, :-lag]) == 1).sum(axis=1)
            # Each new scan starts with no step.
            expected = (len(turns) - lag) * (1 - lag / len(_usual(turns))) - lag
            rows = _usual(numbers[steps.argmax()])
            is_whole = not _goes_round(turns) or rows[-1] < len(rows)
            if steps.max() >= MOSTLY * expected > 0 and lag < len(lines) and is_whole:
                return [lines[n] for n in orders[steps.argmax()].argsort()], lag
        return [lines[n] for n in orders[numbers.max(axis=1).argmin()].argsort()], 0

    def _direct(self, on: bool) -> Scan | None:
        """If each line turns one row on, at that level."""
        lines = [line for line in self._waves if self._toggles[line]]
        while len(lines) > 2 and not self._named:  # leave out any that is on beside the others
            selected = np.array([self._levels[line] == on for line in lines])
            if share(crowded := selected.sum(axis=0) > 1) <= 1 - MOSTLY:
                break
            # Of two that are on together, the lane is the one that moves at another time.
            waits = [middle(nearest(self._waves[line].changes, self._beat.loads)) for line in lines]
            odd = np.abs(np.array(waits) - np.median(waits))
            del lines[np.lexsort((odd, selected[:, crowded].sum(axis=1)))[-1]]
        if not 2 + on <= len(lines) <= len(ROW_LINES):
            return None
        selected = np.array([self._levels[line] == on for line in lines])
        row = selected.argmax(axis=0)
        if share(selected.sum(axis=0) == 1) < MOSTLY or not (_goes_round(row) or len(lines) > 2):
            return None
        if not self._named:  # as they come, from the first in the file
            order = list(dict.fromkeys(row.tolist()))
            lines = [lines[n] for n in np.roll(order, -order.index(min(order)))]
        ports = dict(zip(ROW_LINES, (~line if on else line for line in lines), strict=False))
        return Scan(RowScheme.DIRECT, len(lines), ports, _goes_round(row), self._changes(lines))

    def _shifted(self, clock: Wire, data: Wire) -> Scan | None:
        """If `clock` shifts a single mark on `data` along the rows."""
        rises = self._waves[clock].rises
        bits = self._waves[data].at(rises)
        on = share(bits) <= 1 / 2
        marks = np.flatnonzero(bits == on)
        # The register that shifts a 0 shows it one clock late.
        last_clock = np.searchsorted(rises, self._moments, "right") - 1 - (not on)
        latest = np.searchsorted(marks, last_clock, "right") - 1
        if clock == data or not (known := latest >= 0).any():
            return None
        row = last_clock[known] - marks[latest[known]]
        seen, goes_round = _usual(row), _goes_round(row)
        rows = len(seen)
        if not goes_round:  # the rows before the first mark may be those that are missing after it
            rows = max(int(seen.max()) + 1, distinct(last_clock[~known]))
            rows += -rows % GROUP
        has_two_marks = share(last_clock[latest > 0] - marks[latest[latest > 0] - 1] < rows)
        if rows < 2 or np.ptp(seen) >= 2 * rows or has_two_marks > 1 - MOSTLY:
            return None

        def frames(outer: Wire, inner: Wire, *, low: bool = False) -> bool:
            return share(self._waves[outer].at(self._waves[inner].rises) != low) >= MOSTLY

        others = [line for line in self.pulsed if line not in (clock, data)]
        frame = [line for line in others if frames(line, clock) and not most(self._levels[line])][
            :1
        ]
        scheme, ports = RowScheme.SHIFT.value, {"a": clock, "b": data}
        if on and frame and most_common(np.diff(_turns(last_clock)))[0] == GROUP >= rows:
            group = max((lines for lines, _ in self._addresses(clock, data, *frame)), key=len)
            row = row + GROUP * self._number(group)[known]
            scheme, goes_round = RowScheme.SM5266, _goes_round(row)
            rows = len(_usual(row)) if goes_round else GROUP << len(group)
            ports |= dict(zip(ROW_LINES[2:], [*frame, *group], strict=False))
        elif on:  # a row chip's other clock may frame the first, program the chip, or be idle
            third = (
                frame
                or [n for n in others if self._named or frames(clock, n, low=True)]
                or [n for n in self._waves if self._named and n not in (clock, data)]
            )
            scheme, ports = ROW_CHIP, {"a": clock, **dict(zip("b", third, strict=False)), "c": data}
        is_flimsy = any(frames(clock, line) for line in others) or (others and not frame)
        fit = priors.FLIMSY_SCAN if is_flimsy and on and not self._named else 1
        return Scan(scheme, rows, ports, goes_round, rises, fit=fit)


def _turns(values: Indices) -> Indices:
    """Without repeats."""
    turns: Indices = values[np.diff(values, prepend=-2) != 0]
    return turns


def _goes_round(values: Indices) -> bool:
    """One value that comes again in a long scan may be a stray."""
    turns = _turns(values)
    return len(turns) > distinct(turns) + (len(turns) > 4)


def _usual(values: Indices) -> Indices:
    counts = np.bincount(values)
    return np.flatnonzero(_RARE * counts > np.median(counts[counts > 0]))
