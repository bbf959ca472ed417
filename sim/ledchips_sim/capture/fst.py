"""FST, GTKWave's packed waveform format.

Only the signals that are read are unpacked, a block at a time, so the memory depends on how large
the simulator made its blocks. Damage to another signal goes unnoticed, as may damage to data that
LZ4 or FastLZ compressed.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ledchips.errors import InputError

from ..signals.trace import Block, Times
from .base import Capture, Progress
from .condense import condense
from .fst_blocks import CHANGES, extents, read_outline, refusing_damage, unwrapped
from .fst_changes import ChangeBlock
from .fst_waves import Signal
from .source import Source
from .states import States, all_unknown, as_block
from .timebase import MAX_TIME_PS, TOO_LONG, ticks_to_ps


class FstCapture(Capture):
    format = "FST"

    def __init__(self, source: Source) -> None:
        path = source.path
        with refusing_damage(path):
            self._source = unwrapped(source)
            self._outline = outline = read_outline(self._source)
        if max(outline.end, 1) * outline.tick_ps > MAX_TIME_PS:
            raise InputError(f"{path} lasts {TOO_LONG}; check the simulation's `timescale")
        super().__init__(path, outline.hierarchy.channels)

    def _changes(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        with refusing_damage(self.path):
            yield from condense(self._in_picoseconds(self._states(signals), progress))

    def _in_picoseconds(
        self, runs: Iterator[tuple[Times, States]], progress: Progress
    ) -> Iterator[Block]:
        outline, now = self._outline, 0
        for ticks, states in runs:
            if not now <= ticks[0] <= ticks[-1] <= outline.end:
                raise ValueError("time runs backwards")
            now = int(ticks[-1])
            yield as_block(ticks_to_ps(ticks, outline.tick_ps), states)
            progress(now / outline.end if outline.end else 1.0)

    def _states(self, signals: Sequence[int]) -> Iterator[tuple[Times, States]]:
        """Runs of ticks from the start of the dump to its end, with the state from each on."""
        outline, wanted = self._outline, self._wanted(signals)
        state = all_unknown(len(signals))
        with self._source.open() as (file, _):
            blocks = (
                ChangeBlock(file, extent, wanted)
                for extent in extents(self.path, file)
                if extent.kind in CHANGES
            )
            if block := next(blocks, None):
                state = block.first_state(outline)
            yield np.array([outline.start], np.int64), np.array([state])
            while block:
                for ticks, states in block.changes(state):
                    state = states[-1]
                    yield ticks, states
                block = next(blocks, None)
        yield np.array([outline.end], np.int64), np.array([state])

    def _wanted(self, signals: Sequence[int]) -> dict[int, Signal]:
        widths = self._outline.widths
        columns: dict[int, dict[int, int]] = {}
        for channel, bit in enumerate(map(self._outline.hierarchy.bit, signals)):
            number = int(bit.code)
            if bit.width != widths[number]:
                raise ValueError(bit)
            columns.setdefault(number, {})[channel] = bit.width - 1 - bit.position
        return {number: Signal(int(widths[number]), each) for number, each in columns.items()}
