"""Kingst captures (`.kvdat`): settings in XML, a header, and then each channel's changes.

A change is the number of its sample, in five bytes. A channel's last number is the capture's end.
There is no checksum, so a damaged byte may only move an edge, and a file that is cut between two
channels reads as having fewer.
"""

import html
import os
import re
import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import IO, NamedTuple

import numpy as np

from ledchips.errors import InputError

from ..signals.trace import MAX_CHANNELS, Block, Times
from .base import Capture, Progress, check_length
from .condense import condense
from .source import Source
from .timebase import period_of_rate, ticks_to_ps

MAX_SETTINGS_BYTES = 1 << 20
CHUNK_CHANGES = 1 << 14

_MAGIC, _CHANNEL_MAGIC = b"kvdat\0\0\0", b"##D\0"
_HEADER = struct.Struct("<8xQQ16x")  # samples, and their rate in Hz
_CHANNEL = struct.Struct("<4sBB2xQ")  # magic, number, first level, count of sample numbers
_CHANGE = np.dtype([("low", "<u4"), ("high", "u1")])
_NAME = re.compile(r"<chnShowName([0-9]{1,3})>([^<]*)<")


class _Channel(NamedTuple):
    first_level: int
    offset: int
    """In the file, of its first change."""
    changes: int


class KingstCapture(Capture):
    format = "Kingst capture"

    def __init__(self, source: Source, period_ps: Fraction | None = None) -> None:
        self._source, self.path = source, source.path
        with source.open() as reader:
            settings = self._read_settings(reader.file)
            self._length, hertz = _HEADER.unpack(self._read(reader.file, _HEADER.size))
            self._period = period_of_rate(f"{hertz} Hz", str(self.path), period_ps)
            check_length(self.path, self._length, self._period)
            self._stored = self._find_channels(reader.file)
        self.sample_period_ps = float(self._period)
        names = {int(n): html.unescape(name).strip() for n, name in _NAME.findall(settings)}
        super().__init__(self.path, ((names.get(n) or f"D{n}", n) for n in sorted(self._stored)))

    def _read_settings(self, file: IO[bytes]) -> str:
        settings, found, _ = file.read(MAX_SETTINGS_BYTES + len(_MAGIC)).partition(_MAGIC)
        if len(settings) > MAX_SETTINGS_BYTES:
            raise InputError(
                f"{self.path} has over the limit of {MAX_SETTINGS_BYTES >> 20} MiB of settings; "
                "export it as CSV"
            )
        if not found:
            raise InputError(
                f"{self.path} is truncated, or holds only Kingst's settings; "
                "save the data as .kvdat"
            )
        file.seek(len(settings))
        return settings.decode(errors="replace")

    def _find_channels(self, file: IO[bytes]) -> dict[int, _Channel]:
        """By number. The header cannot say how many there are, as it counts disabled ones too."""
        channels: dict[int, _Channel] = {}
        offset, size = file.tell(), file.seek(0, os.SEEK_END)
        while offset < size or not channels:
            file.seek(offset)
            magic, number, level, count = _CHANNEL.unpack(self._read(file, _CHANNEL.size))
            offset = file.tell() + count * _CHANGE.itemsize
            if magic != _CHANNEL_MAGIC or number in channels or level > 1 or offset > size:
                raise self._damaged()
            channels[number] = _Channel(level, file.tell(), count - 1)
            file.seek(offset - _CHANGE.itemsize)
            if not count or self._read_samples(file, 1)[0] != self._length:
                raise self._damaged()
        return channels

    def _changes(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        return condense(self._runs([self._stored[number] for number in signals], progress))

    def _runs(self, channels: Sequence[_Channel], progress: Progress) -> Iterator[Block]:
        """A row for each change of each channel, in order of time."""
        levels = np.array([sum(c.first_level << bit for bit, c in enumerate(channels))], np.uint32)
        yield Block(np.zeros(1, np.int64), levels)
        with self._source.open() as reader:
            for keys in _merge([self._keys(reader.file, c, bit) for bit, c in enumerate(channels)]):
                samples, bits = keys // MAX_CHANNELS, (keys % MAX_CHANNELS).astype(np.uint32)
                levels = np.bitwise_xor.accumulate(np.uint32(1) << bits) ^ levels[-1]
                yield Block(ticks_to_ps(samples, self._period), levels)
                progress(int(samples[-1]) / self._length)
        yield Block(ticks_to_ps(np.array([self._length]), self._period), levels[-1:])
        progress(1.0)

    def _keys(self, file: IO[bytes], channel: _Channel, bit: int) -> Iterator[Times]:
        """Its changes, each as one number that holds the sample and `bit`, and sorts by time."""
        latest = -1
        for done in range(0, channel.changes, CHUNK_CHANGES):
            file.seek(channel.offset + done * _CHANGE.itemsize)
            samples = self._read_samples(file, min(CHUNK_CHANGES, channel.changes - done))
            if np.diff(samples, prepend=latest, append=self._length).min() <= 0:
                raise self._damaged()
            latest = samples[-1]
            yield samples * MAX_CHANNELS + bit

    def _read_samples(self, file: IO[bytes], count: int) -> Times:
        changes = np.frombuffer(self._read(file, count * _CHANGE.itemsize), _CHANGE)
        samples: Times = changes["high"].astype(np.int64) << 32 | changes["low"]
        return samples

    def _read(self, file: IO[bytes], size: int) -> bytes:
        if len(data := file.read(size)) < size:
            raise self._damaged()
        return data

    def _damaged(self) -> InputError:
        return InputError(f"{self.path} is truncated or damaged; copy or save the file again")


def _merge(streams: Sequence[Iterator[Times]]) -> Iterator[Times]:
    """One rising stream of numbers from several, holding at most two chunks of each."""
    held = dict.fromkeys(streams, np.empty(0, np.int64))
    while True:
        for stream, keys in held.items():
            if len(keys) < CHUNK_CHANGES:  # topping all up keeps the merged chunks long
                held[stream] = np.append(keys, next(stream, keys[:0]))
        if not (held := {stream: keys for stream, keys in held.items() if len(keys)}):
            return
        # No stream has anything still to come that is as low as this.
        settled = min(keys[-1] for keys in held.values())
        ready = []
        for stream, keys in held.items():
            count = keys.searchsorted(settled, "right")
            ready.append(keys[:count])
            held[stream] = keys[count:]
        yield np.sort(np.concatenate(ready))
