"""FST's compressions and variable-length integers. Damage raises one of `FAULTS`."""

import zlib
from collections.abc import Iterator

import lz4.block
import numpy as np
from numpy.typing import NDArray

from .text import Bytes, Offsets

FAULTS = (EOFError, IndexError, OverflowError, ValueError, lz4.block.LZ4BlockError, zlib.error)
VARINT = rb"[\x80-\xff]{0,9}[\0-\x7f]"
"""Seven bits a byte, the lowest first; the top bit says that more follow."""
MAX_VARINT_BYTES = 9  # what a signed 64-bit integer can hold
PIECE_BYTES = 1 << 16
"""Unpacked at a time: enough to hide Python's overhead, and little enough to stay in the cache."""

_LZ4_MAX_RATIO = 255
_FASTLZ_NEAR = 8191
_FASTLZ_REACH = _FASTLZ_NEAR + (1 << 16)


def varint(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * index for index, byte in enumerate(data))


def varints_at(data: Bytes, starts: Offsets) -> NDArray[np.int64]:
    """The value of the integer at each start."""
    byte = data.take(starts)
    values = (byte & 0x7F).astype(np.int64)
    for index in range(1, MAX_VARINT_BYTES + 1):
        if not (more := byte > 0x7F).any():
            return values
        byte = data[index:].take(starts, mode="clip") * more
        values |= np.left_shift(byte & 0x7F, 7 * index, dtype=np.int64)
    raise ValueError("an integer is too long")


def varints(pieces: Iterator[bytes]) -> Iterator[NDArray[np.int64]]:
    """The values in a stream that holds nothing else, in runs that are never empty."""
    rest = b""
    for piece in pieces:
        data = np.frombuffer(rest + piece, np.uint8)
        bounds = np.flatnonzero(np.append(True, data <= 0x7F))
        rest = data[bounds[-1] :].tobytes()
        if len(rest) > MAX_VARINT_BYTES:
            break
        if len(bounds) > 1:
            yield varints_at(data, bounds[:-1])
    if rest:
        raise EOFError


def unpack_lz4(packed: bytes, size: int) -> bytes:
    if size > _LZ4_MAX_RATIO * len(packed):  # before the memory is taken
        raise ValueError(size)
    unpacked: bytes = lz4.block.decompress(packed, uncompressed_size=size)
    if len(unpacked) != size:
        raise EOFError
    return unpacked


def unpack(method: bytes | None, packed: bytes, size: int) -> Iterator[bytes]:
    """`size` bytes, in pieces. `method` is the file's letter for it, or None for no compression."""
    match method:
        case None:
            pieces = _in_pieces(packed)
        case b"4":
            pieces = _in_pieces(unpack_lz4(packed, size))
        case b"F":
            pieces = _unpack_fastlz(packed, size)
        case _:
            pieces = _unpack_zlib(packed)
    for piece in pieces:
        size -= len(piece)
        if size < 0:
            break
        yield piece
    if size:
        raise EOFError


def unpack_table(packed: bytes, size: int) -> Iterator[bytes]:
    """Tables are packed with zlib, unless that would save nothing."""
    return unpack(None if len(packed) == size else b"Z", packed, size)


def _in_pieces(data: bytes) -> Iterator[bytes]:
    return (data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES))


def _unpack_zlib(packed: bytes) -> Iterator[bytes]:
    stream = zlib.decompressobj()
    for rest in _in_pieces(packed):
        while not stream.eof and (piece := stream.decompress(rest, PIECE_BYTES)):
            yield piece
            rest = stream.unconsumed_tail
    if not stream.eof:
        raise EOFError


def _unpack_fastlz(packed: bytes, size: int) -> Iterator[bytes]:
    """Each instruction is some literal bytes, or a length and a distance back to copy from."""
    is_level_2 = packed[0] >> 5 == 1
    out, at, given = bytearray(), 0, 0
    while at < len(packed):
        length, low = divmod(packed[at] if at else packed[0] & 31, 32)
        at += 1
        if not length:
            out += packed[at : at + low + 1]
            at += low + 1
        else:
            more = length == 7
            while more:
                length += packed[at]
                more = is_level_2 and packed[at] == 255
                at += 1
            distance = low << 8 | packed[at]
            at += 1
            if is_level_2 and distance == _FASTLZ_NEAR:
                distance += packed[at] << 8 | packed[at + 1]
                at += 2
            start, length = len(out) - distance - 1, length + 2
            if start < 0 or length > size:
                raise ValueError(distance, length)
            copy = out[start : start + length]
            # A copy that overlaps its own output repeats.
            out += copy if length <= distance else (copy * (length // len(copy) + 1))[:length]
        if len(out) - given >= PIECE_BYTES or at >= len(packed):
            yield from _in_pieces(bytes(out[given:]))
            del out[:-_FASTLZ_REACH]
            given = len(out)
