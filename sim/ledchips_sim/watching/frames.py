"""Finds the whole frames among a stream's bytes, and reads their fields."""

import re
from binascii import crc_hqx
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, repeat
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ledchips import InputError, find_part
from ledchips.watch_stream import (
    BITS_A_BYTE,
    HEADER,
    IDENTITY,
    NAME_LETTERS,
    VERSION,
    Fields,
    Kind,
    Stream,
)

from ..models.track import Packed, pack
from ..signals.edges import Indices

Bytes = NDArray[np.uint8]

_FIRST, _KIND = 0x80, (1 << HEADER["kind"]) - 1
"""The masks for a frame's first byte."""
_CRC_START = 0xFFFF
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_SEPTETS = [f"{byte % _FIRST:07b}" for byte in range(256)]
_STATUS_FIRSTS = bytes(byte for byte in range(_FIRST, 256) if byte & _KIND == Kind.STATUS)
_STATUS = re.compile(b"[%b][\0-\x7f]{20,200}" % _STATUS_FIRSTS)  # loose, to find later versions'


class Status(NamedTuple):
    offset: int
    stream: Stream
    values: dict[str, int]


class StatusFinder:
    """A status says which chip it is from, so these alone can be read with nothing known."""

    def __init__(self) -> None:
        self.unreadable = ""
        """Why the last whole status that could not be read was not."""

    def find(self, data: bytes) -> Iterator[Status]:
        for match in _STATUS.finditer(data):
            frame = match[0]
            bits = int("".join([_SEPTETS[byte] for byte in reversed(frame)]), 2)
            head = _values(bits, HEADER | IDENTITY)
            stream = _stream(*(head[name] for name in IDENTITY))
            length = stream.frame_bytes(Kind.STATUS) if isinstance(stream, Stream) else len(frame)
            bits &= (1 << BITS_A_BYTE * length) - 1
            in_order = bits.to_bytes(length, "little").translate(_REVERSED)
            if length > len(frame) or crc_hqx(in_order, _CRC_START):
                continue
            if isinstance(stream, Stream):
                yield Status(match.start(), stream, _values(bits, stream.fields(Kind.STATUS)))
            else:  # which is no error yet: one damaged frame in 65,536 passes its CRC
                self.unreadable = stream


@lru_cache(maxsize=16)
def _stream(version: int, name: int, chain: int, oscillator_khz: int) -> Stream | str:
    """Or else what is unknown about it."""
    if version != VERSION:
        return f"has version {version}, and this ledchips reads version {VERSION}"
    letters = (name >> BITS_A_BYTE * place & _FIRST - 1 for place in range(NAME_LETTERS))
    part = bytes(letters).rstrip(b"\0").decode("ascii")
    try:
        datasheet = find_part(part)
    except InputError:
        return f"is from a chip that this ledchips does not know, {part!r}"
    if not (chain and oscillator_khz):
        return "names no chain or no oscillator"
    return Stream(datasheet, chain, 1000 * oscillator_khz)


def _values(bits: int, fields: Fields) -> dict[str, int]:
    places = zip(fields.items(), accumulate(fields.values(), initial=0), strict=False)
    return {name: bits >> offset & (1 << width) - 1 for (name, width), offset in places}


class Frames:
    """The whole frames in `data`, in order. The statuses among them have been found already."""

    def __init__(self, data: bytes, stream: Stream, status_offsets: list[int]) -> None:
        self._stream = stream
        self._raw = raw = np.frombuffer(data, np.uint8)
        firsts = np.flatnonzero(raw & _FIRST)
        lengths = np.array([stream.frame_bytes(kind) for kind in Kind])
        kinds = raw[firsts] & _KIND
        is_whole = np.diff(firsts, append=len(raw)) >= lengths[kinds]
        is_good = np.isin(firsts, status_offsets)
        for kind in set(stream.kinds) - {Kind.STATUS}:
            which = np.flatnonzero(is_whole & (kinds == kind))
            is_good[which] = _passes_crc(self._bits(firsts[which], lengths[kind]))
        self.offsets: Indices = firsts[is_good]
        self.kinds = kinds[is_good]
        self.ends: Indices = self.offsets + lengths[self.kinds]
        self.unfinished = int(firsts[-1]) if len(firsts) and not is_whole[-1] else len(raw)
        """The offset of a last frame whose end is yet to come."""

    def header(self) -> dict[str, NDArray[np.int64]]:
        fields = self._read(self.offsets, HEADER)
        return {name: words[:, 0].astype(np.int64) for name, words in fields.items()}

    def body(self, kind: Kind, which: Indices) -> dict[str, Packed]:
        """Of the frames with these indices, which are all of `kind`."""
        return self._read(self.offsets[which], self._stream.body(kind), sum(HEADER.values()))

    def _read(self, offsets: Indices, fields: Fields, skip: int = 0) -> dict[str, Packed]:
        edges = list(accumulate(fields.values(), initial=skip))
        bits = self._bits(offsets, -(-edges[-1] // BITS_A_BYTE))
        return {name: pack(bits[:, edges[n] : edges[n + 1]]) for n, name in enumerate(fields)}

    def _bits(self, offsets: Indices, length: int) -> Bytes:
        if not len(offsets):
            return np.empty((0, BITS_A_BYTE * length), np.uint8)
        rows = sliding_window_view(self._raw, length)[offsets]
        bits = np.unpackbits(rows, bitorder="little").reshape(len(offsets), length, 8)
        return bits[..., :BITS_A_BYTE].reshape(len(offsets), -1)


def _passes_crc(bits: Bytes) -> NDArray[np.bool_]:
    """Bits that end in their own CRC have a CRC of 0, however many zeros follow."""
    packed = np.packbits(bits, axis=1)
    rows = packed.view(f"V{packed.shape[1]}").ravel().tolist()
    residues = np.fromiter(map(crc_hqx, rows, repeat(_CRC_START)), np.uint16, len(rows))
    passes: NDArray[np.bool_] = residues == 0
    return passes
