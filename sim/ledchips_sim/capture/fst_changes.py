"""A block of value changes in an FST file, of which only the wanted signals are unpacked.

It holds, in order: every signal's value at its start; each signal's changes, packed on their own;
a table of where those are; and a table of times. The last two are found from the block's end.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import IO

import numpy as np

from ..signals.trace import Times
from .fst_blocks import SIGNED_POSITIONS, Extent, Outline
from .fst_packing import VARINT, unpack, unpack_table, varint, varints
from .fst_waves import Signal, Wave
from .hierarchy import MAX_HEADER_BYTES
from .states import States

_VARINT = re.compile(VARINT)
_LONGEST_VARINT = 10
_HEAD_BYTES = 24  # its first and last time, and a hint of the memory that it needs
_TAIL_BYTES = 24  # the time table's size, packed size and number of entries


class ChangeBlock:
    """`signals` are those that are read, by their number from 0."""

    def __init__(self, file: IO[bytes], extent: Extent, signals: Mapping[int, Signal]) -> None:
        self._file, self._extent, self._signals = file, extent, signals
        self._values_size, at = self._varint(extent.start + _HEAD_BYTES)
        packed_size, at = self._varint(at)
        _, at = self._varint(at)  # the number of signals, here and after their values
        self._values = at, at + packed_size
        _, self._waves_start = self._varint(at + packed_size)

        tail = extent.end - _TAIL_BYTES
        self._times_size, packed_size, self._entries = map(self._u64, range(tail, extent.end, 8))
        self._times = tail - packed_size, tail
        end = tail - packed_size - 8
        self._positions = end - self._u64(end), end

    def first_state(self, outline: Outline) -> np.uint64:
        if self._values_size > MAX_HEADER_BYTES:
            raise ValueError(self._values_size)
        values = b"".join(unpack_table(self._read(*self._values), self._values_size))
        letters, state = np.frombuffer(values, np.uint8), np.uint64(0)
        for number, signal in self._signals.items():
            state |= signal.spelt(letters, outline.widths[:number].sum(keepdims=True))[0]
        return state

    def changes(self, state: np.uint64) -> Iterator[tuple[Times, States]]:
        """Runs of ticks, with the state from each on. `state` is that before the block."""
        method = self._read(self._waves_start, self._waves_start + 1)
        places = self._places()
        waves = [
            Wave(signal.changes(self._unpacked(method, *places[number])), state & signal.mask)
            for number, signal in self._signals.items()
            if number in places
        ]
        entries = now = 0
        for gaps in varints(unpack_table(self._read(*self._times), self._times_size)):
            gaps[:1] += now
            ticks = gaps.cumsum(out=gaps)
            if ticks.min() < 0:
                raise OverflowError
            steps = np.zeros(len(ticks), np.uint64)
            for wave in waves:
                wave.add_to(steps, entries)
            entries, now = entries + len(ticks), ticks[-1]
            if len(moves := np.flatnonzero(steps != 0)):
                states = steps.take(moves).cumsum() + state
                state = states[-1]
                yield ticks.take(moves), states
        if entries != self._entries or not all(wave.is_spent() for wave in waves):
            raise EOFError

    def _unpacked(self, method: bytes, start: int, end: int) -> Iterator[bytes]:
        size, start = self._varint(start)
        packed = self._read(start, end)
        return unpack(method, packed, size) if size else unpack(None, packed, len(packed))

    def _places(self) -> dict[int, tuple[int, int]]:
        """Where each signal's changes start and end, if it has any. Equal ones are stored once."""
        starts: dict[int, int] = {}
        twins: dict[int, int] = {}
        number, at, twin = 0, self._waves_start, -1
        is_signed = self._extent.kind == SIGNED_POSITIONS
        items = (item[0] for item in _VARINT.finditer(self._read(*self._positions)))
        for item in items:
            value = varint(item)
            if value and not value & 1:  # so many signals with no changes
                number += value >> 1
                continue
            if is_signed and item[-1] & 0x40:
                value -= 1 << 7 * len(item)
            if value >> 1 > 0:
                starts[number] = at = at + (value >> 1)
            else:
                if not is_signed:
                    twin = varint(next(items, b"")) - 1
                elif value < 0:  # else it is the same as the last
                    twin = ~(value >> 1)
                if twin not in starts:
                    raise ValueError(twin)
                twins[number] = twin
            number += 1
        if at >= self._positions[0]:
            raise ValueError(at)
        places = dict(zip(starts, pairwise([*starts.values(), self._positions[0]]), strict=True))
        return places | {number: places[twin] for number, twin in twins.items()}

    def _read(self, start: int, end: int) -> bytes:
        if not self._extent.start <= start <= end <= self._extent.end:
            raise EOFError
        self._file.seek(start)
        return self._file.read(end - start)

    def _u64(self, at: int) -> int:
        return int.from_bytes(self._read(at, at + 8))

    def _varint(self, at: int) -> tuple[int, int]:
        """Its value, and where it ends."""
        if not (match := _VARINT.match(self._read(at, at + _LONGEST_VARINT))):
            raise ValueError(at)
        return varint(match[0]), at + match.end()
