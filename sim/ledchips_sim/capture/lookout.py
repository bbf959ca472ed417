"""Noting when channels that a run does not use first move."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..signals.trace import Block


class Lookout:
    def __init__(self, after_ps: Mapping[str, int], until_ps: int | None) -> None:
        """`after_ps` has each channel, with the time after which its moves count."""
        self.channels = list(after_ps)
        self._after_ps, self._until_ps = after_ps, until_ps
        self._levels: dict[str, bool] = {}
        self.first_moves: dict[str, int] = {}

    def feed(self, block: Block, channels: Sequence[str], first_bit: int) -> None:
        if not channels:
            return
        high, low = np.bitwise_or.reduce(block.levels), ~np.bitwise_and.reduce(block.levels)
        for bit, channel in enumerate(channels, first_bit):
            if channel in self.first_moves:
                continue
            mask = np.uint32(1 << bit)
            # Most are at one level all through the block, which its first instant then stands for.
            part = slice(None if block.unknown is not None or high & low & mask else 1)
            times, levels = block.times[part], block.levels[part] & mask != 0
            if block.unknown is not None:
                known = block.unknown & mask == 0
                times, levels = times[known], levels[known]
            if len(levels):
                moves = times[
                    levels != np.append(self._levels.get(channel, levels[0]), levels[:-1])
                ]
                self._levels[channel] = bool(levels[-1])
                for time in moves[moves > self._after_ps[channel]][:1].tolist():
                    if self._until_ps is None or time <= self._until_ps:
                        self.first_moves[channel] = time
