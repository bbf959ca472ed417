"""Propose and score the rows: each way in which some channels could be selecting them.

A *scan* takes the rows in turn, by an address, by one line for each, or through a shift register.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, permutations, starmap

import numpy as np

from ledchips.panel import RowScheme
from ledchips.panel.checks import MAX_ROWS
from ledchips.panel.rows import GROUP

from ..capture.channels import Wire
from ..signals.edges import Indices
from ..signals.trace import Times
from . import priors
from .measure import MOSTLY, Framing, count, distinct, median, most, most_common, nearest, share
from .request import ROW_CHIP, ROW_LINES, Wires
from .sample import Wave
from .score import PROOF_WORDS

_IN_PLACE = 0.7
"""The share of a line's changes that must keep a habit. The top line has too few to ask more."""
_RARE = 8
"""What comes this many times less often than the rest is only start-up, or noise."""
_UNFAIR = 1.6
"""All rows are lit equally long. A lane that follows the bit planes gives a ratio of 2 or more."""
_SLIGHTLY_UNFAIR = 1.05
"""Too small a ratio to rule a line out, but a doubt if it holds for nearly every word."""
_UNEVEN = 3
"""A row may come this many times as often as another, as when the capture cuts a scan short."""
_MIDDLE = 0.8
"""The share of a lit time in which rows hold still. With poor blanking they change at its ends."""
_STEADY = 0.1
"""How far a line's changes may stray from their usual time, as a share of a word's time."""
_FEW_LINES = 3
"""Any this many lines may seem to count by chance, so counting is no reason to prefer them."""
_MOST_ORDERS = 5040
"""All the orders of seven lines. A panel's address has at most six."""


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
    """Whether the lines' order is known, from their names or from how they count."""
    fit: float = 1
    """A factor on the points, under 1 for a scan that chance could have made."""
    unfair: tuple[Wire, ...] = ()
    """The lines whose rows are lit longer at one level than at the other."""

    @property
    def points(self) -> float:
        looseness = priors.LOOSE_SCAN ** ((not self.goes_round) + (not self.in_order))
        flimsiness = priors.FLIMSY_SCAN if self.rows <= 2 and self.scheme != RowScheme.DIRECT else 1
        return priors.ROW_LINE * len(self.lines) * self.fit * looseness * flimsiness

    @property
    def is_shifted(self) -> bool:
        return self.scheme not in (RowScheme.BINARY, RowScheme.DIRECT)


class RowLines:
    """Candidate row lines, each read in the middle of each time that the panel is lit."""

    def __init__(
        self, framing: Framing, enable: Wave | None, waves: Mapping[Wire, Wave], *, named: bool
    ) -> None:
        """`named` lines are known to be row lines, and come in order from the lowest."""
        self._framing, self._enable, self._named = framing, enable, named
        starts, stops = self._lit_times()
        self._moments, self._lit = (starts + stops) // 2, stops - starts
        self._waves = {line: wave for line, wave in waves.items() if named or self._rests(wave)}
        self._levels = {line: wave.at(self._moments) for line, wave in self._waves.items()}
        self._toggles = toggles = {line: count(np.diff(at)) for line, at in self._levels.items()}
        self.pulsed = [
            line
            for line, wave in self._waves.items()
            if len(wave.rises) >= 2 and _RARE * toggles[line] < len(wave.changes)
        ]
        """The lines that pulse only between the lit times, as a row clock does."""

    def scans(self, scheme: str | None) -> list[Scan]:
        """Only those of `scheme`, if it is given."""
        shifted = [self._shifted(clock, data) for clock in self.pulsed for data in self._waves]
        binary = starmap(self._binary, self._addresses())
        scans = filter(None, [*shifted, self._direct(False), self._direct(True), *binary])
        return [scan for scan in scans if scheme in (None, scan.scheme) and scan.rows <= MAX_ROWS]

    def _lit_times(self) -> tuple[Times, Times]:
        """When each starts and stops."""
        framing, enable = self._framing, self._enable
        if not (enable and len(framing.ends) and 2 * len(enable.falls) > len(framing.ends)):
            return framing.loads[:-1], framing.loads[1:]
        starts, stops = (~enable).pulses()
        after_a_latch = starts >= framing.latch.changes[0]
        return starts[after_a_latch], stops[after_a_latch]

    def _lasting(self, wave: Wave) -> Times:
        """Its changes without brief crosstalk; unless nearly all are brief, as a clock's are."""
        changes = wave.without_pulses_under(self._framing.clock.period).changes
        return changes if _RARE * len(changes) > len(wave.changes) else wave.changes

    def _rests(self, wave: Wave) -> bool:
        """Whether it changes at one place in the words, and holds still while a row is lit."""
        changes = self._lasting(wave.head)
        if len(self._moments) < 2 or self._framing.keeps_place(changes) < _IN_PLACE:
            return False
        offsets = nearest(changes, self._moments)
        lit = self._lit[self._moments.searchsorted(changes - offsets)]
        at_ends = 2 * np.abs(offsets) >= _MIDDLE * lit
        # One kind of edge will do: a row's own line may turn it off early, in place of an enable.
        return max(share(at_ends[::2]), share(at_ends[1::2])) >= _IN_PLACE

    def _number(self, lines: Sequence[Wire]) -> Indices:
        """The lines as a binary number, the first lowest, at each lit time."""
        bits = (self._levels[line].astype(np.intp) << bit for bit, line in enumerate(lines))
        return sum(bits, np.zeros(len(self._moments), np.intp))

    def _changes(self, lines: Sequence[Wire]) -> Times:
        """One time for each change of row, however far apart its lines move."""
        changes = np.sort(np.concatenate([self._waves[line].changes for line in lines]))
        first: Times = changes[np.diff(self._moments.searchsorted(changes), prepend=-1) > 0]
        return first

    def _binary(self, lines: list[Wire], lag: int) -> Scan | None:
        if not lines or not (self._named or len(self._changes(lines)) > PROOF_WORDS):
            return None
        number, rows = self._number(lines), 1 << len(lines)
        if goes_round := _goes_round(number):  # a line that is stuck low hides the upper rows
            stuck = sum(1 << n for n, line in enumerate(lines) if not self._waves[line].moves)
            rows = max(2, int((_usual(number) | stuck).max()) + 1)
        if self._named:  # any lines make some number, so another scheme that fits is likelier
            fit = priors.LOOSE_SCAN * sum(bool(self._toggles[line]) for line in lines) / len(lines)
        else:
            fit = 1 - priors.SKIPPED_ROWS * (1 - rows / (1 << len(lines)))
            fit *= priors.ZIGZAG if lag == 2 else 1
        ports = dict(zip(ROW_LINES, lines[: (rows - 1).bit_length()], strict=False))
        changes, unfair = self._changes(lines), tuple(filter(self._is_slightly_unfair, lines))
        return Scan(RowScheme.BINARY, rows, ports, goes_round, changes, lag > 0, fit, unfair)

    def _addresses(self, *but: Wire) -> list[tuple[list[Wire], int]]:
        """The sets of lines that could be an address, each as `_in_order` gives it."""
        lines = [line for line in self._waves if line not in but]
        if self._named:
            top = max((n + 1 for n, line in enumerate(lines) if self._toggles[line]), default=0)
            if top and not _goes_round(self._number(lines[:top])):  # it may be in its upper half
                top = max(n + 1 for n, line in enumerate(lines) if self._levels[line].any())
            return [(lines[:top], 1)]
        lines = sorted(filter(self._could_be_address, lines), key=lambda line: -self._toggles[line])
        addresses: dict[tuple[Wire, ...], tuple[list[Wire], int]] = {}
        # A lane may pass for a line and keep the real one out, so try without each in turn.
        for left_out in None, *lines:
            taken: list[Wire] = []
            for line in lines:
                if line != left_out and self._adds_rows(taken, line):
                    taken.append(line)
            _, lag = addresses[tuple(taken)] = self._in_order(taken)
            if lag and taken == lines:
                break
        # Keep the longest, and those one line shorter that count; but no mere part of a good one.
        good = [set(each) for each, lag in addresses.values() if lag or len(each) <= _FEW_LINES]
        longest = max(map(len, addresses))
        return [
            (lines, lag)
            for lines, lag in addresses.values()
            if len(lines) + bool(lag and longest > _FEW_LINES) >= longest
            and not any(set(lines) < whole for whole in good)
        ]

    def _could_be_address(self, line: Wire) -> bool:
        """Whether it moves only to select rows, and the rows at both levels are lit as long."""
        toggles, high = self._toggles[line], self._levels[line]
        if not toggles or len(self._lasting(self._waves[line])) > 2 * toggles + 1:
            return False
        # A stall, or a gap in the sample, counts as no more than a long bit plane.
        lit = self._lit.clip(1, np.quantile(self._lit, MOSTLY))
        return toggles <= 2 or bool(1 / _UNFAIR < lit[high].mean() / lit[~high].mean() < _UNFAIR)

    def _is_slightly_unfair(self, line: Wire) -> bool:
        """Whether nearly every lit time at one level is longer than those at the other."""
        if self._toggles[line] <= _RARE:
            return False
        high, ends = self._levels[line], (1 - MOSTLY, MOSTLY)
        short, long = sorted(np.quantile(self._lit[at], ends).tolist() for at in (high, ~high))
        return bool(long[0] > _SLIGHTLY_UNFAIR * short[1] + self._framing.sample_ps)

    def _adds_rows(self, lines: Sequence[Wire], line: Wire) -> bool:
        """Whether one more line gives more rows, all about as common, and moves with the others."""
        number = self._number([*lines, line])
        # The capture may have cut the first row and the last short.
        steps, rows = np.diff(number) != 0, len(_usual(number))
        inner = number[steps.argmax() + 1 : -1 - steps[::-1].argmax()]
        words = np.bincount(inner if len(inner) else number)
        few, many = np.quantile(words[words > 0], (1 - _IN_PLACE, _IN_PLACE))
        # Skip the first scans if we can. A marker pin that starts late seems to add a row there.
        skipped = len(number) // 2 if len(_turns(number)) > 2 * rows else 0
        more, fewer = (_usual(each[skipped:]) for each in (number, self._number(lines)))
        if many > _UNEVEN * few or len(more) <= len(fewer):
            return False
        most_rows = min(rows if _goes_round(number) else 2 * rows, MAX_ROWS)
        return 2 ** len(lines) < most_rows and self._moves_with([*lines, line][0], line)

    def _moves_with(self, lowest: Wire, line: Wire) -> bool:
        """Whether it changes on the same side of the latch, and at a steady time."""
        framing, enable = self._framing, self._enable
        both = [self._lasting(self._waves[each].head) for each in (lowest, line)]
        if np.ptp([share(framing.is_latched(each)) for each in both]) > _IN_PLACE:
            return False
        # Each line may have its own time, as some drivers let one settle before they set the next.
        slack = max(2 * framing.clock.period, _STEADY * framing.word_ps)
        for anchors in framing.loads, *([enable.changes] if enable else []):
            for side in 0, 1:
                lowests, own = (
                    t - anchors.take(anchors.searchsorted(t) - side, mode="clip") for t in both
                )
                if (
                    share(np.abs(own - median(own if len(own) > 1 else lowests)) <= slack)
                    >= _IN_PLACE
                ):
                    return True
        return False

    def _in_order(self, lines: list[Wire]) -> tuple[list[Wire], int]:
        """The lines from the lowest, and a lag: each row is next to the one that many before it.

        The lag is 1 for counting, 2 for taking rows from both ends in turn, and 0 for no order.
        """
        turns = _turns(self._number(lines))[: 4 * MAX_ROWS]
        if len(lines) < 2:
            return lines, 1
        orders = np.array(list(islice(permutations(range(len(lines))), _MOST_ORDERS)))
        numbers = (1 << orders) @ (turns >> np.arange(len(lines))[:, None] & 1)
        for lag in 1, 2:
            steps = (np.abs(numbers[:, lag:] - numbers[:, :-lag]) == 1).sum(axis=1)
            # Each new scan starts with a jump.
            expected = (len(turns) - lag) * (1 - lag / len(_usual(turns))) - lag
            rows = _usual(best := numbers[steps.argmax()])
            has_no_gap = not _goes_round(turns) or rows[-1] < len(rows)
            # The top line has too few changes to spoil the count, so see that each is a carry.
            top_two = (best[1:] ^ best[:-1]) >> len(lines) - 2
            carries = count(top_two == 0b11) >= count(top_two == 0b10)
            if steps.max() >= MOSTLY * expected > 0 and lag < len(lines) and has_no_gap and carries:
                return [lines[n] for n in orders[steps.argmax()].argsort()], lag
        return [lines[n] for n in orders[numbers.max(axis=1).argmin()].argsort()], 0

    def _direct(self, on: bool) -> Scan | None:
        """The scan in which each line turns one row on, at level `on`."""
        lines = [line for line in self._waves if self._toggles[line]]
        while len(lines) > 2 and not self._named:  # leave out any that is on beside the others
            selected = np.array([self._levels[line] == on for line in lines])
            if share(crowded := selected.sum(axis=0) > 1) <= 1 - MOSTLY:
                break
            del lines[selected[:, crowded].sum(axis=1).argmax()]
        if not 2 + on <= len(lines) <= len(ROW_LINES):
            return None
        selected = np.array([self._levels[line] == on for line in lines])
        row = selected.argmax(axis=0)
        if share(selected.sum(axis=0) == 1) < MOSTLY or not (_goes_round(row) or len(lines) > 2):
            return None
        if not self._named:  # in the order in which they come, from the first in the file
            order = list(dict.fromkeys(row.tolist()))
            lines = [lines[n] for n in np.roll(order, -order.index(min(order)))]
        ports = dict(zip(ROW_LINES, (~line if on else line for line in lines), strict=False))
        fit = priors.FLIMSY_SCAN if len(lines) == 2 and not self._named else 1
        changes = self._changes(lines)
        return Scan(RowScheme.DIRECT, len(lines), ports, _goes_round(row), changes, fit=fit)

    def _shifted(self, clock: Wire, data: Wire) -> Scan | None:
        """The scan in which `clock` shifts a single mark on `data` along the rows."""
        rises = self._waves[clock].rises
        bits = self._waves[data].at(rises)
        marks = np.flatnonzero(bits != (marks_with_0 := most(bits)))
        # The register that shifts a 0 shows it one clock late.
        last_clock = rises.searchsorted(self._moments, "right") - 1 - marks_with_0
        latest = marks.searchsorted(last_clock, "right") - 1
        if clock == data or not (is_marked := latest >= 0).any():
            return None
        row = last_clock[is_marked] - marks[latest[is_marked]]
        seen, goes_round = _usual(row), _goes_round(row)
        rows = len(seen)
        if not goes_round:  # the rows before the first mark may be those that are missing after it
            rows = max(int(seen.max()) + 1, distinct(last_clock[~is_marked]))
            rows += -rows % GROUP
        has_two_marks = share(last_clock[latest > 0] - marks[latest[latest > 0] - 1] < rows)
        if rows < 2 or np.ptp(seen) >= 2 * rows or has_two_marks > 1 - MOSTLY:
            return None
        if marks_with_0:
            return Scan(RowScheme.SHIFT, rows, {"a": clock, "b": data}, goes_round, rises)

        def high_at(outer: Wire, inner: Wire) -> float:
            return share(self._waves[outer].at(self._waves[inner].rises))

        # A gate is a third line, which is high around the row clock's pulses.
        others = [line for line in self.pulsed if line not in (clock, data)]
        gates = [n for n in others if high_at(n, clock) >= MOSTLY and not most(self._levels[n])][:1]
        is_flimsy = any(high_at(clock, line) >= MOSTLY for line in others) or (others and not gates)
        fit = priors.FLIMSY_SCAN if is_flimsy and not self._named else 1
        if gates and most_common(np.diff(_turns(last_clock))) == GROUP >= rows:
            group = max((lines for lines, _ in self._addresses(clock, data, *gates)), key=len)
            row = row + GROUP * self._number(group)[is_marked]
            rows = len(_usual(row)) if _goes_round(row) else GROUP << len(group)
            ports = dict(zip(ROW_LINES, [clock, data, *gates, *group], strict=False))
            return Scan(RowScheme.SM5266, rows, ports, _goes_round(row), rises, fit=fit)
        # A row chip's second clock is such a gate, or programs it under a low clock, or is idle.
        programs = [n for n in others if self._named or high_at(clock, n) <= 1 - MOSTLY]
        idle = [n for n in self._waves if self._named and n not in (clock, data)]
        ports = {"a": clock, **dict(zip("b", gates or programs or idle, strict=False)), "c": data}
        return Scan(ROW_CHIP, rows, ports, goes_round, rises, fit=fit)


def _turns(values: Indices) -> Indices:
    """The values, with each run of equal ones cut down to one."""
    turns: Indices = values[np.diff(values, prepend=-2) != 0]
    return turns


def _goes_round(values: Indices) -> bool:
    """Whether the values come again. In all but the shortest scan, one repeat may be a stray."""
    turns = _turns(values)
    return len(turns) > distinct(turns) + (len(turns) > PROOF_WORDS + 1)


def _usual(values: Indices) -> Indices:
    """The different values, without the rare ones."""
    counts = np.bincount(values)
    return np.flatnonzero(_RARE * counts > np.median(counts[counts > 0]))
