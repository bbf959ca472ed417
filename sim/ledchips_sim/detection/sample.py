"""Measure: a stretch of a capture, held as the times at which each channel changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..capture import Capture
from ..capture.channels import Wire
from ..signals.settle import changes
from ..signals.trace import MAX_CHANNELS, Block, Times, join, part

Marks = NDArray[np.bool_]

HEAD = 2048
"""A channel is judged by this many of its changes, so that a large sample costs no more time."""


@dataclass(frozen=True, eq=False)
class Wave:
    """One channel: its first level, and the times at which it changes."""

    first: bool
    changes: Times

    @cached_property
    def head(self) -> "Wave":
        return Wave(self.first, self.changes[:HEAD])

    @cached_property
    def rises(self) -> Times:
        return self.changes[int(self.first) :: 2].copy()

    @cached_property
    def falls(self) -> Times:
        return self.changes[int(not self.first) :: 2].copy()

    @property
    def last(self) -> bool:
        return self.first ^ bool(len(self.changes) % 2)

    @property
    def moves(self) -> bool:
        return bool(len(self.changes))

    def at(self, times: Times, *, before: bool = False) -> Marks:
        """Whether it is high at each time; with `before`, just ahead of any change at that time."""
        passed = np.searchsorted(self.changes, times, "left" if before else "right")
        high: Marks = (passed & 1).astype(bool) ^ self.first
        return high

    def touches(self, times: Times) -> Marks:
        """Whether it is high at each time, or just before it."""
        return self.at(times) | self.at(times, before=True)

    def pulses(self) -> tuple[Times, Times]:
        """The rise and the fall of each whole high pulse."""
        falls = self.falls[int(self.first) :]
        return self.rises[: len(falls)], falls

    @cached_property
    def widths(self) -> Times:
        """Of the high pulses in its head."""
        return np.diff(self.head.changes)[int(self.first) :: 2]

    @cached_property
    def briefer_level(self) -> "Wave":
        """This wave, or its inverse if the low pulses are the briefer."""
        both = (wave for wave in (self, ~self) if len(wave.widths))
        return min(both, key=lambda wave: np.sort(wave.widths)[len(wave.widths) // 2], default=self)

    def __invert__(self) -> "Wave":
        return Wave(not self.first, self.changes)

    def without_pulses_under(self, width_ps: float) -> "Wave":
        lasting = np.flatnonzero(np.diff(self.changes, append=1 << 62) >= width_ps)
        # Every second change leads to the same level.
        return Wave(self.first, self.changes[lasting[np.diff(lasting, prepend=-1) % 2 == 1]])

    def is_twin(self, other: "Wave") -> bool:
        """Whether both change at the very same times, apart from a first pulse during reset."""
        if not (self.moves and other.moves) or self.changes[-1] != other.changes[-1]:
            return False
        count = max(len(self.changes), len(other.changes))
        count -= 2 * (count >= 4)
        return np.array_equal(self.changes[-count:], other.changes[-count:])


STILL = Wave(False, np.empty(0, np.int64))


@dataclass(frozen=True)
class Sample:
    """The part of a capture that detection reads: one stretch of it, or a few."""

    waves: dict[str, Wave]
    period_ps: float
    """The analyser's, or 0 where times are exact."""
    starts: tuple[int, ...]
    """When each stretch begins. Nothing was read between one's end and the next one's start."""
    end: int
    is_all: bool
    """Whether it reaches the capture's end, or `--to`."""

    def __getitem__(self, wire: Wire) -> Wave:
        wave = self.waves[wire.channel] if wire.channel else STILL
        return ~wave if wire.inverted else wave

    @cached_property
    def grid_ps(self) -> int:
        """The step of which the early changes' times are all multiples, as a system clock's is."""
        times = np.concatenate([wave.head.changes for wave in self.waves.values()])
        return int(np.gcd.reduce(times - times[:1])) or 1

    def then(self, later: "Sample") -> "Sample":
        """This sample, followed by one that ends later."""
        joint = max(self.end, later.starts[0])
        waves = {}
        for name, wave in self.waves.items():
            rest = later.waves[name]
            jumps = wave.last != rest.at(np.array([joint]))[0]
            parts = wave.changes, np.full(int(jumps), joint), rest.changes[rest.changes > joint]
            waves[name] = Wave(wave.first, np.concatenate(parts))
        starts = self.starts + later.starts * (later.starts[0] > self.end)
        return replace(later, waves=waves, starts=starts)


def read_sample(
    capture: Capture, names: Sequence[str], size: int, start_ps: int | None, stop_ps: int | None
) -> Sample:
    """Read at most `size` changes in all, however many channels there are."""
    waves: dict[str, Wave] = {}
    pacer: list[str] = []
    waiting, is_all = list(names), True
    size //= -(-len(names) // MAX_CHANNELS)
    while waiting:
        batch = [*pacer, *waiting[: MAX_CHANNELS - len(pacer)]]
        del waiting[: MAX_CHANNELS - len(pacer)]
        block, is_whole = _stretch(capture, batch, size, start_ps, stop_ps)
        is_all, stop_ps = is_all and is_whole, int(block.times[-1])
        waves |= {name: _wave(block, 1 << bit) for bit, name in enumerate(batch)}
        # Blocks come only when full. Without a busy channel, a pass would run to the file's end.
        pacer = [] if is_all else [max(batch, key=lambda name: len(waves[name].changes))]
    assert stop_ps is not None
    waves = {
        name: Wave(wave.first, wave.changes[: np.searchsorted(wave.changes, stop_ps, "right")])
        for name, wave in waves.items()
    }
    return Sample(waves, capture.sample_period_ps, (int(block.times[0]),), stop_ps, is_all)


def _stretch(
    capture: Capture, names: Sequence[str], size: int, start_ps: int | None, stop_ps: int | None
) -> tuple[Block, bool]:
    """The levels from the start, and whether they reach the stop or the capture's end."""
    kept: list[Block] = []
    last = None
    for block in capture.blocks(names):
        if start_ps is not None and block.times[0] <= start_ps:
            block = part(block, slice(np.searchsorted(block.times, start_ps, "right") - 1, None))
            kept, last = [], None
        before = int(block.levels[0]) if last is None else last
        counts = np.bitwise_count(changes(block.levels, before)).cumsum(dtype=np.int64)
        room = int(np.searchsorted(counts, size, "right"))
        wanted = None if stop_ps is None else int(np.searchsorted(block.times, stop_ps, "right"))
        if stop_ps is not None and wanted is not None and wanted <= min(room, len(counts) - 1):
            whole = join(*kept, part(block, slice(max(wanted, not kept))))
            end = replace(part(whole, slice(-1, None)), times=np.array([stop_ps]))
            return join(whole, end), True
        kept.append(part(block, slice(room)))
        if room < len(counts):
            return join(*kept), False
        size, last = size - int(counts[-1]), int(block.levels[-1])
    return join(*kept), True


def _wave(block: Block, mask: int) -> Wave:
    """X and Z hold the last level, and the first level that is known is no change."""
    times, high = block.times, block.levels & mask != 0
    if block.unknown is not None:
        known = block.unknown & mask == 0
        times, high = times[known], high[known]
    return Wave(bool(high[0]), times[1:][high[1:] != high[:-1]]) if len(high) else STILL
