"""Finds the whole frames among a stream's bytes, and reads their fields."""

import re
from binascii import crc_hqx
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError, find_part
from ledchips.watch_stream import (
    BITS_A_BYTE,
    HEADER,
    IDENTITY,
    NAME_LETTERS,
    STAMP_BITS,
    VERSION,
    Fields,
    Kind,
    Stream,
)

from ..models.track import Packed
from ..signals.edges import Indices

_FIRST, _KIND = 0x80, (1 << HEADER["kind"]) - 1
"""The masks for a frame's first byte."""
_CRC_START = 0xFFFF
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_SEPTETS = [f"{byte % _FIRST:07b}" for byte in range(256)]
_STATUS_FIRSTS = bytes(byte for byte in range(_FIRST, 256) if byte & _KIND == Kind.STATUS)
_STATUS = re.compile(b"[%b][\0-\x7f]{20,200}" % _STATUS_FIRSTS)  # loose, to find later versions'
_HEADER_BITS = sum(HEADER.values())
_IDENTITY_MASK = (1 << sum(IDENTITY.values())) - 1

_Places = list[tuple[str, int, int]]
"""Each field's name, first bit and mask."""


class Status(NamedTuple):
    offset: int
    identity: int
    stream: Stream
    values: dict[str, int]

    @property
    def ticks(self) -> int:
        return self.values["stamp_wraps"] << STAMP_BITS | self.values["stamp"]


class StatusFinder:
    """A status says which chip it is from, so these alone can be read with nothing known."""

    def __init__(self) -> None:
        self.unreadable = ""
        """What is unknown about the last whole status that could not be read."""

    def find(self, data: bytes) -> Iterator[Status]:
        for match in _STATUS.finditer(data):
            frame = match[0]
            bits = int("".join(map(_SEPTETS.__getitem__, reversed(frame))), 2)
            identity = bits >> _HEADER_BITS & _IDENTITY_MASK
            stream, places = _identified(identity)
            length = len(frame) if isinstance(stream, str) else stream.frame_bytes[Kind.STATUS]
            if length > len(frame) or _crc(bits, length, _CRC_START):
                continue
            if isinstance(stream, str):  # no error yet: one damaged frame in 65,536 passes its CRC
                self.unreadable = stream
            else:
                yield Status(match.start(), identity, stream, _values(bits, places))


@lru_cache(maxsize=16)
def _identified(identity: int) -> tuple[Stream | str, _Places]:
    """The stream and its status's fields; or else what is unknown about it."""
    version, name, chain, oscillator_khz = _values(identity, _places(IDENTITY)).values()
    if version != VERSION:
        return f"has version {version}, and this ledchips reads version {VERSION}", []
    letters = (name >> BITS_A_BYTE * place & _FIRST - 1 for place in range(NAME_LETTERS))
    part = bytes(letters).rstrip(b"\0").decode("ascii")
    try:
        stream = Stream(find_part(part), chain, 1000 * oscillator_khz)
    except InputError:
        return f"is from a chip that this ledchips does not know, {part!r}", []
    if not (chain and oscillator_khz):
        return "names no chain or no oscillator", []
    return stream, _places(stream.fields(Kind.STATUS))


def _places(fields: Fields, skip: int = 0) -> _Places:
    firsts = accumulate(fields.values(), initial=skip)
    return [(name, next(firsts), (1 << width) - 1) for name, width in fields.items()]


def _values(bits: int, places: _Places) -> dict[str, int]:
    return {name: bits >> first & mask for name, first, mask in places}


def _crc(bits: int, length: int, start: int) -> int:
    """Of a frame of `length` bytes. It is 0 if they end in their own CRC and any zeros."""
    bits &= (1 << BITS_A_BYTE * length) - 1
    return crc_hqx(bits.to_bytes(length, "little").translate(_REVERSED), start)


@cache
def _crc_terms(length: int) -> NDArray[np.uint16]:
    """A CRC is the exclusive or of a term for each byte. These are indexed [place, byte]."""
    terms = [
        [
            _crc(byte % _FIRST << BITS_A_BYTE * place, length, 0 if place else _CRC_START)
            for byte in range(256)
        ]
        for place in range(length)
    ]
    return np.array(terms, np.uint16)


class Frames:
    """The whole frames in `data`, in order. The statuses among them have been found already."""

    def __init__(self, data: bytes, stream: Stream, status_offsets: list[int]) -> None:
        self._stream = stream
        self._raw = raw = np.frombuffer(data, np.uint8)
        firsts = np.flatnonzero(raw >= _FIRST)
        kinds, lengths = raw.take(firsts) & _KIND, np.array(stream.frame_bytes)
        ends = firsts + lengths.take(kinds)
        is_whole = ends <= np.append(firsts[1:], len(raw))[: len(firsts)]
        is_good = np.zeros(len(firsts), bool)
        is_good[np.searchsorted(firsts, status_offsets)] = True
        for kind in set(stream.kinds) - {Kind.STATUS}:
            if len(which := np.flatnonzero(is_whole & (kinds == kind.value))):
                offsets, crcs = firsts[which], np.zeros(len(which), np.uint16)
                for place, terms in enumerate(_crc_terms(stream.frame_bytes[kind])):
                    crcs ^= terms.take(raw[place:].take(offsets))
                is_good[which] = crcs == 0
        self.offsets, self.ends, self.kinds = firsts[is_good], ends[is_good], kinds[is_good]
        self.unfinished = int(firsts[-1]) if len(firsts) and not is_whole[-1] else len(raw)
        """The offset of a last frame whose end is yet to come."""

    def header(self) -> dict[str, NDArray[np.int64]]:
        places = _places(HEADER)
        return {name: self._read(self.offsets, first, mask) for name, first, mask in places}

    def body(self, kind: Kind, which: Indices) -> dict[str, Packed]:
        """Of the frames with these indices, which are all of `kind`."""
        offsets, fields = self.offsets[which], {}
        for name, first, mask in _places(self._stream.body(kind), _HEADER_BITS):
            lows = range(0, mask.bit_length(), 32)
            fields[name] = np.empty((len(which), len(lows)), np.uint32)
            for column, low in enumerate(lows if len(which) else ()):
                fields[name][:, column] = self._read(offsets, first + low, mask >> low & 0xFFFFFFFF)
        return fields

    def _read(self, offsets: Indices, first: int, mask: int) -> NDArray[np.int64]:
        """Up to 32 bits from each frame."""
        start, skip = divmod(first, BITS_A_BYTE)
        bits = np.zeros(len(offsets), np.int64)
        for place in reversed(range(start, (first + mask.bit_length() - 1) // BITS_A_BYTE + 1)):
            bits <<= BITS_A_BYTE
            bits |= self._raw[place:].take(offsets) & _FIRST - 1
        return bits >> skip & mask
