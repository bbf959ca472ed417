"""One signal's changes in one block of an FST file, decoded with no Python for each.

A change is an integer, which counts the entries of the block's time table since the change before.
A single bit's value is in that integer's low bits. A vector's follows it: eight bits a byte, or
else, if the integer is odd, a letter for each bit.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from .fst_packing import MAX_VARINT_BYTES, varints, varints_at
from .states import INVALID, STATE_OF, UNKNOWN, States
from .text import Bytes, Offsets

Changes = Iterator[tuple[NDArray[np.int64], States]]
"""Runs of changes: how many time entries each comes after the one before, and its state."""

_SCALAR_LETTERS = np.frombuffer(b"0x1z0h1u0w1l0-1?", np.uint8)  # by the integer's low four bits
_DOUBLINGS = 3  # each costs a pass over the bytes, and halves the Python in `_follow`


class Signal:
    """A variable that is read. `columns` gives each channel's bit, counted from the left."""

    def __init__(self, width: int, columns: Mapping[int, int]) -> None:
        self.width = width
        self._columns = columns
        self.mask = np.uint64(sum((UNKNOWN | 1) << channel for channel in columns))
        self._by_byte: dict[int, States] = {}
        for channel, column in columns.items():
            table = self._by_byte.setdefault(column // 8, np.zeros(256, np.uint64))
            table |= (np.arange(256, dtype=np.uint64) >> 7 - column % 8 & 1) << channel

    def spelt(self, letters: Bytes, starts: Offsets) -> States:
        """The states of the values that have a letter for each bit."""
        states = np.zeros(len(starts), np.uint64)
        for channel, column in self._columns.items():
            state = STATE_OF.take(letters.take(starts + column))
            if INVALID in state:
                raise ValueError("a letter is no level")
            states |= state << channel
        return states

    def changes(self, pieces: Iterator[bytes]) -> Changes:
        return self._scalar_changes(pieces) if self.width == 1 else self._vector_changes(pieces)

    def _scalar_changes(self, pieces: Iterator[bytes]) -> Changes:
        binary = self._by_byte[0][[0, 0x80]]
        for heads in varints(pieces):
            gaps, states = heads >> 2, binary.take(heads >> 1 & 1)
            if np.bitwise_or.reduce(heads) & 1:
                odd = np.flatnonzero(heads & 1)
                gaps[odd] >>= 2
                states[odd] = self.spelt(_SCALAR_LETTERS, heads[odd] & 15)
            yield gaps, states

    def _vector_changes(self, pieces: Iterator[bytes]) -> Changes:
        rest = b""
        for piece in pieces:
            data = np.frombuffer(rest + piece, np.uint8)
            head_sizes = _head_sizes(data)
            sizes = np.array([-(-self.width // 8), self.width]).take(data & 1)
            sizes += head_sizes
            bounds = _follow(sizes)
            rest, starts = data[bounds[-1] :].tobytes(), bounds[:-1]
            if not len(starts):
                continue
            heads, values = varints_at(data, starts), starts + head_sizes.take(starts)
            states = np.zeros(len(starts), np.uint64)
            for byte, table in self._by_byte.items():
                states |= table.take(data[byte:].take(values))
            if np.bitwise_or.reduce(heads) & 1:
                odd = np.flatnonzero(heads & 1)
                states[odd] = self.spelt(data, values[odd])
            yield heads >> 1, states
        if rest:
            raise EOFError


class Wave:
    """Hands out a signal's changes as steps, a stretch of the time table at a time."""

    def __init__(self, changes: Changes, state: np.uint64) -> None:
        self._runs = _as_steps(changes, state)
        self._run = next(self._runs, None)

    def add_to(self, steps: States, first: int) -> None:
        """`steps` has an item for each time entry from number `first` on."""
        while self._run:
            entries, mine = self._run
            count = entries.searchsorted(first + len(steps))
            np.add.at(steps, entries[:count] - first, mine[:count])
            if count < len(entries):
                self._run = entries[count:], mine[count:]
                return
            self._run = next(self._runs, None)

    def is_spent(self) -> bool:
        return self._run is None


def _as_steps(changes: Changes, state: np.uint64) -> Iterator[tuple[Offsets, States]]:
    entry = 0
    for gaps, states in changes:
        gaps[:1] += entry
        entries = gaps.cumsum(out=gaps)
        yield entries, np.diff(states, prepend=state)
        entry, state = entries[-1], states[-1]


def _head_sizes(data: Bytes) -> Bytes:
    """The size that an integer would have if it started at each byte."""
    sizes = np.ones(len(data), np.uint8)
    goes_on = data > 0x7F
    more = goes_on
    for index in range(1, MAX_VARINT_BYTES + 1):
        sizes[: len(more)] += more
        more = more[:-1] & goes_on[index:]
        if not more.any():
            break
    return sizes


def _follow(sizes: Offsets) -> Offsets:
    """The bounds of the whole records from 0 on, given the size of one that starts at each byte.

    Only the record before tells where one starts. So Python walks them in leaps of several, by a
    table that is composed with itself, and numpy fills in the records between.
    """
    beyond = len(sizes) + 1
    following = np.arange(beyond + 1)
    following[:-2] += sizes
    following[-2] = beyond
    leaps = np.minimum(following, beyond, out=following)
    for _ in range(_DOUBLINGS):
        leaps = leaps.take(leaps)
    landings, at, leap = [], 0, leaps.data
    while at != beyond:
        landings.append(at)
        at = leap[at]
    rows = [np.array(landings)]
    for _ in range((1 << _DOUBLINGS) - 1):
        rows.append(following.take(rows[-1]))
    bounds = np.stack(rows, axis=1).ravel()
    return bounds[: bounds.searchsorted(beyond)]
