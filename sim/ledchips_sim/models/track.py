"""A value that changes at some of a block's instants."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..signals.edges import Indices

Packed = NDArray[np.uint32]
"""A word in each row, 32 bits a column from the lowest."""

NOWHERE: Indices = np.empty(0, np.intp)


class Track(NamedTuple):
    """Instants are given by their index in the block; -1 is the one before it."""

    where: Indices
    values: NDArray[Any]
    """The value before the block, then the one after each instant in `where`."""

    @classmethod
    def of(cls, before: NDArray[Any], where: Indices, after: NDArray[Any]) -> "Track":
        """`before` holds one value, as :attr:`last` does."""
        return cls(where, np.concatenate((before, after)))

    def at(self, instants: Indices) -> NDArray[Any]:
        return self.values[np.searchsorted(self.where, instants, "right")]

    @property
    def last(self) -> NDArray[Any]:
        return self.values[-1:].copy()


def changes_of(words: Track) -> Track:
    """Without the instants at which the word stays as it was."""
    changes = (words.values[1:] != words.values[:-1]).any(axis=1)
    return Track(words.where[changes], words.values[np.append(True, changes)])


def union(*instants: Indices) -> Indices:
    """Of sorted arrays. A stable sort merges those in one pass, which `np.union1d` does not."""
    merged = np.sort(np.concatenate(instants), kind="stable")
    return merged[np.append(True, merged[1:] != merged[:-1])] if len(merged) else merged


def blank(width: int) -> Packed:
    return np.zeros((1, -(-width // 32)), np.uint32)


def pack(bits: NDArray[Any]) -> Packed:
    """Each row of `bits` as a word; any value but 0 is a 1."""
    count, width = bits.shape
    octets = np.zeros((count, 4 * -(-width // 32)), np.uint8)
    octets[:, : -(-width // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return octets.view("<u4")


def unpack(words: Packed, width: int) -> NDArray[np.uint8]:
    octets = np.ascontiguousarray(words, "<u4").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=width, bitorder="little")


def packed(values: Iterable[int], width: int) -> Packed:
    columns = -(-width // 32)
    raw = b"".join(value.to_bytes(4 * columns, "little") for value in values)
    return np.frombuffer(raw, "<u4").reshape(-1, columns)


def as_int(word: NDArray[Any]) -> int:
    return int.from_bytes(word.astype("<u4").tobytes(), "little")
