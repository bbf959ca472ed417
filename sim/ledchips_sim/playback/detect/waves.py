"""The start of a capture, one channel at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...capture import Capture
from ...signals.settle import changes, hold_last
from ...signals.trace import MAX_CHANNELS, Levels, Times
from ..channels import Source

Marks = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Wave:
    first: bool
    changes: Times

    @cached_property
    def rises(self) -> Times:
        return self.changes[int(self.first) :: 2].copy()

    @cached_property
    def falls(self) -> Times:
        return self.changes[int(not self.first) :: 2].copy()

    @property
    def moves(self) -> bool:
        return bool(len(self.changes))

    def at(self, times: Times, *, before: bool = False) -> Marks:
        passed = np.searchsorted(self.changes, times, "left" if before else "right")
        high: Marks = (passed & 1).astype(bool) ^ self.first
        return high

    def pulses(self) -> tuple[Times, Times]:
        """The rise and the fall of each whole high pulse."""
        falls = self.falls[int(self.first) :]
        return self.rises[: len(falls)], falls

    def __invert__(self) -> "Wave":
        return Wave(not self.first, self.changes)

    def same_as(self, other: "Wave") -> bool:
        """They may start differently, as a pin and its register do while they are X."""
        count = max(len(self.changes), len(other.changes)) - 2
        if count < 2:
            return self.first == other.first and np.array_equal(self.changes, other.changes)
        last = (wave.first ^ bool(len(wave.changes) % 2) for wave in (self, other))
        return len(set(last)) == 1 and np.array_equal(self.changes[-count:], other.changes[-count:])


class Peek:
    """Reads channels as they are asked for, all over the stretch that the first ones set.

    That is `instants` changes from `start_ps`, and never past `stop_ps`.
    """

    def __init__(
        self, capture: Capture, instants: int, start_ps: int | None, stop_ps: int | None
    ) -> None:
        self._capture, self._instants = capture, instants
        self._start, self._stop = start_ps, stop_ps
        self._waves: dict[int, Wave] = {}
        self._busiest: list[str] = []
        self.is_all = True
        """Whether there is no more to read."""
        self.begin = self.end = 0

    def __getitem__(self, source: str | Source) -> Wave:
        if isinstance(source, str):
            self.read([source])
            return self._waves[self._capture.aliases[source]]
        wave = self[source.channel] if source.channel else Wave(False, np.empty(0, np.int64))
        return ~wave if source.inverted else wave

    def has(self, name: str) -> bool:
        return self._capture.aliases[name] in self._waves

    def read(self, names: Iterable[str]) -> None:
        new = list(
            {self._capture.aliases[name]: name for name in names if not self.has(name)}.values()
        )
        while new:
            # Blocks come only when they are full, so a busy channel keeps quiet ones from being
            # read to the file's end.
            room = MAX_CHANNELS - len(self._busiest)
            self._read([*new[:room], *self._busiest])
            new = new[room:]

    def _read(self, names: list[str]) -> None:
        times, levels, count, last = list[Times](), list[Levels](), 0, 0
        for block in self._capture.blocks(names):
            known = (
                block.levels
                if block.unknown is None
                else hold_last(block.levels, block.unknown, last)
            )
            last, first = int(known[-1]), 0
            if self._start is not None and block.times[0] <= self._start:
                times, levels, count = [], [], 0
                first = int(np.searchsorted(block.times, self._start, "right")) - 1
            times.append(block.times[first:])
            levels.append(known[first:])
            count += len(levels[-1])
            if self._stop is not None and block.times[-1] >= self._stop:
                break
            if count > self._instants and not self._waves:
                break
        when, level = np.concatenate(times), np.concatenate(levels)
        end = int(when[-1])
        if self._stop is not None:
            kept = max(1, int(np.searchsorted(when, self._stop, "right")))
            when, level = when[:kept], level[:kept]
        if not self._waves:
            if len(when) > self._instants:
                when, level = when[: self._instants], level[: self._instants]
                self._stop, self.is_all = int(when[-1]), False
            self.begin, self.end = int(when[0]), end if self._stop is None else min(end, self._stop)
        changed = changes(level, int(level[0]))
        moving = int(np.bitwise_or.reduce(changed))
        for bit, name in enumerate(names):
            moves = when[changed & 1 << bit != 0] if moving >> bit & 1 else when[:0]
            self._waves[self._capture.aliases[name]] = Wave(bool(level[0] >> bit & 1), moves)
        if not self.is_all and not self._busiest:
            self._busiest = [max(names, key=lambda name: len(self[name].changes))]


def last_pulse_before(capture: Capture, name: str, time_ps: int) -> int | None:
    """The earlier of a channel's last two changes before a time, if it has two."""
    times: Times = np.empty(0, np.int64)
    last = None
    for block in capture.blocks([name]):
        moved = changes(block.levels, int(block.levels[0]) if last is None else last) != 0
        times = np.append(times, block.times[moved & (block.times <= time_ps)])[-2:]
        last = int(block.levels[-1])
        if block.times[-1] >= time_ps:
            break
    return int(times[0]) if len(times) == 2 else None


def most_common(values: NDArray[np.integer]) -> tuple[int, float]:
    """The value, and its share of them all."""
    if not len(values):
        return 0, 0
    kinds, counts = np.unique(values, return_counts=True)
    return int(kinds[counts.argmax()]), float(counts.max() / len(values))


def middle(values: NDArray[np.integer]) -> int:
    return int(np.sort(values)[len(values) // 2]) if len(values) else 0


def share(marks: Marks) -> float:
    return float(np.mean(marks)) if len(marks) else 0.0
