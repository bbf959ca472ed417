"""Noting when channels that a run does not use first move."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..signals.trace import MAX_CHANNELS, Block, Times
from .base import Capture


class Lookout:
    def __init__(self, after_ps: Mapping[str, int], until_ps: int | None) -> None:
        """`after_ps` has each channel, with the time after which its moves count."""
        self._after_ps, self._until_ps = after_ps, until_ps
        self._waiting = list(after_ps)
        self._levels: dict[str, bool] = {}
        self.first_moves: dict[str, int] = {}

    def take(self, room: int) -> list[str]:
        """Some channels that the caller is to read, and `feed` back."""
        taken, self._waiting = self._waiting[:room], self._waiting[room:]
        return taken

    def read_rest(self, capture: Capture, busy: str) -> None:
        """Blocks come only when they are full, so a `busy` channel is read beside quiet ones."""
        while batch := self.take(MAX_CHANNELS - 1):
            for block in capture.blocks([busy, *batch]):
                self.feed(block, batch, 1)
                is_over = self._until_ps is not None and block.times[-1] >= self._until_ps
                if is_over or self.first_moves.keys() >= set(batch):
                    break

    def feed(self, block: Block, channels: Sequence[str], first_bit: int) -> None:
        if not (waiting := set(channels) - self.first_moves.keys()):
            return
        mixed = np.bitwise_or.reduce(block.levels) & ~np.bitwise_and.reduce(block.levels)
        for bit, channel in enumerate(channels, first_bit):
            if channel in waiting:
                mask = np.uint32(1 << bit)
                # Most are at one level all through the block, which its first instant then shows.
                known = slice(None if mixed & mask else 1)
                which = known if block.unknown is None else block.unknown & mask == 0
                self._note(channel, block.times[which], block.levels[which] & mask != 0)

    def _note(self, channel: str, times: Times, levels: NDArray[np.bool_]) -> None:
        if len(levels):
            moves = times[np.diff(levels, prepend=self._levels.get(channel, levels[0]))]
            self._levels[channel] = bool(levels[-1])
            moves = moves[moves > self._after_ps[channel]]
            if len(moves) and (self._until_ps is None or moves[0] <= self._until_ps):
                self.first_moves[channel] = int(moves[0])
