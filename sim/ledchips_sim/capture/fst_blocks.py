"""The blocks of an FST file, and what those other than the value changes say."""

import gzip
import io
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import IO, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ledchips.errors import InputError

from .fst_packing import FAULTS, VARINT, unpack_lz4, unpack_table, varint, varints
from .hierarchy import MAX_HEADER_BYTES, Hierarchy
from .source import Source, copy_of

MAX_UNPACKED_BYTES = 4 << 30

# The kinds of block. Those of value changes differ only in their table of positions.
SIGNED_POSITIONS = 8
CHANGES = (1, 5, SIGNED_POSITIONS)
_GZIP_HIERARCHY, _LZ4_HIERARCHY, _TWICE_LZ4_HIERARCHY = _HIERARCHIES = (4, 6, 7)
_HEADER, _DUMP_PAUSES, _WIDTHS, _WRAPPER, _UNUSED = 0, 2, 3, 254, 255
_KINDS = {_HEADER, _DUMP_PAUSES, _WIDTHS, _UNUSED, *CHANGES, *_HIERARCHIES}

_KIND_AND_LENGTH = struct.Struct(">BQ")
_START_END_EXPONENT = struct.Struct(">QQ48xb")
_ENTRY = re.compile(
    rb"\xfe.(?P<scope>[^\0]*)\0[^\0]*\0"
    rb"|(?P<upscope>\xff)"
    rb"|\xfc\0[\x04\x05]%(n)b\0%(n)b|\xfc..[^\0]*\0%(n)b|\xfd"  # attributes
    rb"|(?P<type>[\0-\x1d]).(?P<name>[^\0]*)\0(?P<width>%(n)b)(?P<alias>%(n)b)" % {b"n": VARINT},
    re.DOTALL,
)
_NOT_LOGIC = {0, 3, 4, 18, 20, 21, 29}  # events, reals, ports and strings
_REAL_WIDTH, _STRING_WIDTH = 0, 0xFFFF_FFFF
_REAL_BYTES = 8


class Extent(NamedTuple):
    """A block, and where in the file its content is."""

    kind: int
    start: int
    end: int


@dataclass(frozen=True)
class Outline:
    start: int
    end: int
    tick_ps: Fraction
    hierarchy: Hierarchy
    """A variable's code is the number of its signal, from 0."""
    widths: NDArray[np.int64]
    """The bytes in each signal's value when it is spelt out: for logic, its bits."""


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*FAULTS, struct.error):
        raise InputError(
            f"{path} is truncated or damaged; let the simulation finish, or dump VCD"
        ) from None


def unwrapped(source: Source) -> Source:
    """A file may be one block that holds the real file, gzipped."""
    with source.open() as (file, _):
        if file.read(_KIND_AND_LENGTH.size)[0] != _WRAPPER:
            return source
        _check_size(source.path, int.from_bytes(file.read(8)))
        with _gunzipping(file) as inner:
            return Source(source.path, copy_of(source.path, inner))


def read_outline(source: Source) -> Outline:
    path, entries, widths = source.path, None, None
    with source.open() as (file, _):
        for kind, first, last in extents(path, file):
            if kind == _HEADER:
                start, end, exponent = _START_END_EXPONENT.unpack(
                    file.read(_START_END_EXPONENT.size)
                )
            elif kind in _HIERARCHIES:
                block = file.read(_check_header_size(path, last - first))
                entries = _unpack_hierarchy(path, kind, block)
            elif kind == _WIDTHS:
                widths = _unpack_widths(path, file.read(_check_header_size(path, last - first)))
    if entries is None or widths is None:
        raise EOFError
    tick_ps = Fraction(10) ** (exponent + 12)
    return Outline(start, end, tick_ps, _parse_hierarchy(path, entries), widths)


def extents(path: Path, file: IO[bytes]) -> Iterator[Extent]:
    """Each block, with `file` at its content."""
    size, at = file.seek(0, os.SEEK_END), 0
    while at < size:
        file.seek(at)
        kind, length = _KIND_AND_LENGTH.unpack(file.read(_KIND_AND_LENGTH.size))
        if length <= 8 or kind not in _KINDS or (at == 0) != (kind == _HEADER):
            raise ValueError(kind, length)
        at += 1 + length  # a length counts itself
        _check_size(path, at)
        if at > size:
            raise EOFError
        yield Extent(kind, file.tell(), at)


@contextmanager
def _gunzipping(file: IO[bytes]) -> Iterator[IO[bytes]]:
    try:
        yield cast(IO[bytes], gzip.GzipFile(fileobj=file))
    except gzip.BadGzipFile as error:  # an OSError, which would be blamed on the path
        raise ValueError from error


def _check_size(path: Path, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} is damaged or over the limit of {MAX_UNPACKED_BYTES >> 30} GiB; "
            "dump fewer signals or a shorter time"
        )


def _check_header_size(path: Path, size: int) -> int:
    if size > MAX_HEADER_BYTES:
        raise InputError(
            f"{path} has a hierarchy over the limit of {MAX_HEADER_BYTES >> 20} MiB; "
            "dump fewer signals"
        )
    return size


def _unpack_widths(path: Path, block: bytes) -> NDArray[np.int64]:
    size, packed = _check_header_size(path, int.from_bytes(block[:8])), block[16:]
    widths = np.concatenate([np.zeros(0, np.int64), *varints(unpack_table(packed, size))])
    return np.select([widths == _REAL_WIDTH, widths == _STRING_WIDTH], [_REAL_BYTES, 0], widths)


def _unpack_hierarchy(path: Path, kind: int, block: bytes) -> bytes:
    size, packed = _check_header_size(path, int.from_bytes(block[:8])), block[8:]
    if kind == _GZIP_HIERARCHY:
        with _gunzipping(io.BytesIO(packed)) as entries:
            return entries.read(size + 1)
    if kind == _TWICE_LZ4_HIERARCHY:
        split = next((at for at, byte in enumerate(packed[:10], 1) if byte < 0x80), 0)
        packed = unpack_lz4(packed[split:], _check_header_size(path, varint(packed[:split])))
    return unpack_lz4(packed, size)


def _parse_hierarchy(path: Path, entries: bytes) -> Hierarchy:
    hierarchy = Hierarchy(path)
    at = signals = 0
    while at < len(entries):
        if not (entry := _ENTRY.match(entries, at)):
            raise ValueError(at)
        at = entry.end()
        if entry["scope"] is not None:
            hierarchy.enter(entry["scope"].decode(errors="replace"))
        elif entry["upscope"]:
            hierarchy.leave()
        elif entry["type"]:
            if not (signal := varint(entry["alias"])):
                signal = signals = signals + 1
            if entry["type"][0] not in _NOT_LOGIC:
                name = entry["name"].decode(errors="replace")
                hierarchy.declare(b"%d" % (signal - 1), varint(entry["width"]), name)
    return hierarchy
