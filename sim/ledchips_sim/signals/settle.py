"""From levels as recorded to levels as a chip takes them: no X, and optionally no spikes."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from .trace import Block, Levels, Times, join, part

ONE_SAMPLE = 1.5
"""Periods. Times are rounded, so any interval under this is one sample long."""


def changes(levels: Levels, before: int) -> Levels:
    """The bits that differ from the previous instant, `before` being the one ahead of all."""
    changed = np.empty_like(levels)
    changed[0] = levels[0] ^ before
    np.bitwise_xor(levels[1:], levels[:-1], out=changed[1:])
    return changed


def hold_last(levels: Levels, doubtful: Levels, before: int) -> Levels:
    """`levels` with every `doubtful` bit replaced by that channel's last sure level."""
    held = levels & ~doubtful
    channels = int(np.bitwise_or.reduce(doubtful))
    padded = np.concatenate((np.array([before], levels.dtype), levels))
    positions = np.arange(1, len(padded))
    for mask in (1 << bit for bit in range(channels.bit_length()) if channels >> bit & 1):
        last_sure = np.maximum.accumulate(np.where(doubtful & mask, 0, positions))
        held |= padded[last_sure] & mask
    return held


class Settler:
    """Drops start-up, and from then on holds an X or Z at its last level.

    Start-up ends when every channel is known, or just before a known one first moves. A channel
    that has never been known is at its level in `idle`.
    """

    def __init__(self, idle: int) -> None:
        self._levels = idle
        self._start_up: Block | None = None
        self._started = False

    def feed(self, block: Block) -> Block | None:
        if not self._started:
            begun = self._skip_start_up(block)
            if begun is None:
                return None
            block = begun
        if block.unknown is not None:
            levels = hold_last(block.levels, block.unknown, self._levels)
            block = Block(block.times, levels, block.unknown)
        self._levels = int(block.levels[-1])
        return block

    def give_up(self) -> Block | None:
        """At the end of a trace that never left start-up: its last instant, X and all."""
        if self._started or self._start_up is None:
            return None
        self._started = True
        return self.feed(self._start_up)

    def _skip_start_up(self, block: Block) -> Block | None:
        if self._start_up is not None:
            block = join(self._start_up, block)
        if block.unknown is not None:
            unknown = block.unknown
            moves = (block.levels[1:] ^ block.levels[:-1]) & ~(unknown[1:] | unknown[:-1])
            ends = (unknown == 0) | np.append(moves != 0, False)
            if not ends.any():
                self._start_up = part(block, slice(-1, None))
                return None
            block = part(block, slice(int(ends.argmax()), None))
        self._started = True
        return block


def spike_bits(times: Times, changed: Levels, sample_period_ps: float) -> Levels:
    """For every instant but the last, the channels whose new level lasts only one sample."""
    spikes = changed[:-1] & changed[1:]
    spikes *= np.diff(times) < math.ceil(ONE_SAMPLE * sample_period_ps)  # integers are faster
    return spikes


class SpikeFilter:
    """Accepts a new level only if it lasts two samples. Real edges keep their times."""

    def __init__(
        self, sample_period_ps: float, from_ps: int | None = None, to_ps: int | None = None
    ) -> None:
        """Only the spikes between the two times count as `dropped`."""
        self._period = sample_period_ps
        self._from_ps = -math.inf if from_ps is None else from_ps
        self._to_ps = math.inf if to_ps is None else to_ps
        self.dropped = 0

    def apply(self, blocks: Iterable[Block]) -> Iterator[Block]:
        waiting = None  # the latest instant, whose length is not known yet
        raw = filtered = 0
        for block in blocks:
            if waiting is None:
                raw = filtered = int(block.levels[0])
            else:
                block = join(waiting, block)
            waiting = part(block, slice(-1, None))
            if len(block.times) > 1:
                ready = part(block, slice(-1))
                spikes = spike_bits(block.times, changes(block.levels, raw), self._period)
                counted = (self._from_ps <= ready.times) & (ready.times <= self._to_ps)
                self.dropped += int(np.bitwise_count(spikes[counted]).sum())
                levels = hold_last(ready.levels, spikes, filtered)
                raw, filtered = int(ready.levels[-1]), int(levels[-1])
                yield Block(ready.times, levels, ready.unknown)
        if waiting is not None:
            yield waiting
