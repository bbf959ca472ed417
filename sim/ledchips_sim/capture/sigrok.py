"""sigrok sessions (`.sr`): a zip archive of metadata and raw samples."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from operator import ior
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ledchips.errors import InputError

from ..signals.trace import Block, Levels
from .archive import Archive, open_archive
from .base import Capture, Progress, check_length, no_logic_channels
from .timebase import period_of_rate, samples_to_ps

MAX_UNITSIZE = 128
CHUNK_SAMPLES = 1 << 18


class SigrokSession(Capture):
    format = "sigrok session"

    def __init__(self, archive: Archive, period_ps: Fraction | None = None) -> None:
        self._source, path = archive.source, archive.path
        archive.check_directory()
        place = archive.place("metadata")
        device = _device(archive)
        self._members = _sample_members(archive, device["capturefile"])
        self._period = period_of_rate(device.get("samplerate", ""), place, period_ps)
        self.sample_period_ps = float(self._period)

        unitsize = device.get("unitsize", "")
        if not re.fullmatch("[0-9]{1,9}", unitsize) or not 0 < int(unitsize) <= MAX_UNITSIZE:
            raise InputError(
                f"{place}: unitsize is {unitsize[:40]!r}, not 1 to {MAX_UNITSIZE}; save it again"
            )
        self._unitsize = int(unitsize)
        self._length = archive.total_size(self._members) // self._unitsize
        for name in self._members:
            if archive.size(name) % self._unitsize:
                raise InputError(f"{archive.place(name)} ends within a sample; save it again")
        check_length(path, self._length, self._period)

        probes = sorted(
            (int(key[5:]) - 1, name)
            for key, name in device.items()
            if re.fullmatch("probe[1-9][0-9]{0,8}", key)
        )
        stored = 8 * self._unitsize
        signals = ((name or f"D{bit}", bit) for bit, name in probes if bit < stored)
        super().__init__(path, signals, _analog_names(device))

    def _changes(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        words = _Word.all_of(signals, self._unitsize)
        start = 0
        last = np.zeros(1, np.uint32)
        for data in self._samples():
            count = len(data) // self._unitsize
            columns = [word.column(data) for word in words]
            changed = np.ones(count, np.bool_)
            changed[1:] = reduce(ior, (column[1:] != column[:-1] for column in columns))
            at = np.flatnonzero(changed)
            pairs = zip(words, columns, strict=True)
            levels = reduce(ior, (word.levels.take(column.take(at)) for word, column in pairs))
            new = int(start > 0 and levels[0] == last[0])
            last = levels[-1:].copy()
            yield Block(samples_to_ps(start, at[new:], count, self._period), levels[new:])
            start += count
            progress(start / self._length)
        yield Block(samples_to_ps(start, np.zeros(1, np.int64), 1, self._period), last)

    def _samples(self) -> Iterator[bytes]:
        with open_archive(self._source) as archive:
            yield from archive.chunks(self._members, CHUNK_SAMPLES * self._unitsize)


class _Word:
    """One or two bytes of each sample that hold wanted bits, and the levels by their value."""

    def __init__(self, offset: int, size: int, unitsize: int, bits: Sequence[int]) -> None:
        self._offset, self._type, self._unitsize = offset, np.dtype(f"<u{size}"), unitsize
        self._mask = 0
        self.levels: Levels = np.zeros(1, np.uint32)
        for place in range(8 * size):
            channels = sum(1 << at for at, bit in enumerate(bits) if bit == 8 * offset + place)
            self._mask |= bool(channels) << place
            self.levels = np.append(self.levels, self.levels | np.uint32(channels))

    @classmethod
    def all_of(cls, bits: Sequence[int], unitsize: int) -> list[Self]:
        offsets = {bit // 16 * 2 for bit in bits} or {0}
        return [cls(offset, min(unitsize - offset, 2), unitsize, bits) for offset in offsets]

    def column(self, data: bytes) -> NDArray[np.unsignedinteger[Any]]:
        count = len(data) // self._unitsize
        words = np.ndarray(count, self._type, data, self._offset, self._unitsize)
        masked: NDArray[Any] = words & self._mask
        return masked


def _device(archive: Archive) -> dict[str, str]:
    """The metadata of the device that gave the logic samples."""
    path = archive.path
    if "version" in archive.members and (version := archive.text("version")) not in ("1", "2"):
        raise InputError(
            f"{path} is a sigrok session of version {version[:20]!r}, not 1 or 2; export it as VCD"
        )
    sections = archive.sections("metadata", "sigrok").values()
    devices = [section for section in sections if "capturefile" in section]
    if not devices:
        raise no_logic_channels(path, [name for s in sections for name in _analog_names(s)])
    if len(devices) > 1:
        raise InputError(
            f"{path} has logic channels from {len(devices)} devices; save those of one device"
        )
    return devices[0]


def _analog_names(device: Mapping[str, str]) -> list[str]:
    return [name for key, name in device.items() if key.rstrip("0123456789") == "analog"]


def _sample_members(archive: Archive, stem: str) -> list[str]:
    """The old layout has one member called `stem`; the new one numbers them from `stem-1`."""
    count = sum(name.startswith(f"{stem}-") for name in archive.members)
    return [f"{stem}-{number + 1}" for number in range(count)] or [stem]
