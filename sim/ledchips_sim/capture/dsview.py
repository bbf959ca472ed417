"""DSView sessions (`.dsl`): a zip archive of a header and each probe's samples.

Probe N's samples are in the members `L-N/0`, `L-N/1` and so on, eight to a byte, the first lowest.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ledchips.errors import InputError

from ..signals.trace import Block, Levels, Times
from .archive import Archive, open_archive
from .base import Capture, Progress, check_length, no_logic_channels
from .condense import condense
from .timebase import period_of_rate, samples_to_ps

CHUNK_BYTES = 1 << 15

_LOGIC_MODE = "0"  # the others are the oscilloscope's and the data logger's
_BYTE_FOR_EACH_BIT = np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").view("<u8")


class DsviewSession(Capture):
    format = "DSView session"

    def __init__(self, archive: Archive, period_ps: Fraction | None = None) -> None:
        self._source, path = archive.source, archive.path
        archive.check_directory()
        header = archive.sections("header", "DSView").get("header")
        if header is None:
            raise InputError(f"{archive.place('header')} is not DSView's; save it again")
        probes = {
            int(key[5:]): name
            for key, name in header.items()
            if re.fullmatch("probe[0-9]{1,9}", key)
        }
        if header.get("device mode", _LOGIC_MODE) != _LOGIC_MODE or not probes:
            raise no_logic_channels(path, list(probes.values()))
        if "data" in archive.members:  # its probes' numbers need not be their bits'
            raise InputError(f"{path} is from an early DSView; open it there, and export it as CSV")
        super().__init__(path, ((probes[n] or f"D{n}", n) for n in sorted(probes)))

        rate = header.get("samplerate", "")
        self._period = period_of_rate(rate, archive.place("header"), period_ps)
        self.sample_period_ps = float(self._period)
        self._members = _sample_members(archive, sorted(probes), header)
        # The header's `total samples` need not agree with what was saved.
        self._length = 8 * archive.total_size(self._members[min(probes)])
        check_length(path, self._length, self._period)

    def _changes(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        return condense(self._runs(signals, progress))

    def _runs(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        start, levels = 0, np.zeros(1, np.uint32)
        yield Block(np.zeros(1, np.int64), levels)  # a capture has a start even with no channels
        with open_archive(self._source) as archive:
            readers = (archive.chunks(self._members[probe], CHUNK_BYTES) for probe in signals)
            for chunks in zip(*readers, strict=True):
                probes = np.frombuffer(b"".join(chunks), np.uint8).reshape(len(chunks), -1)
                samples, levels = _changes_in(probes)
                count = 8 * probes.shape[1]
                yield Block(samples_to_ps(start, samples, count, self._period), levels)
                start += count
                progress(start / self._length)
        yield Block(np.array([round(self._length * self._period)]), levels[-1:])


def _sample_members(
    archive: Archive, probes: Sequence[int], header: Mapping[str, str]
) -> dict[int, list[str]]:
    """Each probe's members, which must all be there, and as long as every other probe's."""
    numbers = [name.partition("/")[2] for name in archive.members if name.startswith("L-")]
    counts = [int(number) + 1 for number in numbers if _is_count(number)]
    stated = header.get("total blocks", "")
    members: dict[int, list[str]] = {probe: [] for probe in probes}
    for block in range(max([*counts, int(stated) if _is_count(stated) else 1])):
        for probe, names in members.items():
            names.append(f"L-{probe}/{block}")
            if archive.size(names[-1]) != archive.size(members[probes[0]][-1]):
                raise InputError(
                    f"{archive.place(names[-1])} is not as long as the other probes'; save it again"
                )
    archive.total_size(name for names in members.values() for name in names)
    return members


def _is_count(text: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,9}", text))


def _changes_in(probes: NDArray[np.uint8]) -> tuple[Times, Levels]:
    """The first sample and those that differ from the one before, from a row of bytes a probe."""
    # Only bytes with a change are unpacked. One without repeats the last bit of the byte before.
    repeated = (probes[:, :-1] >> 7) * np.uint8(0xFF)
    moving = np.flatnonzero(np.append(True, (probes[:, 1:] != repeated).any(axis=0)))
    samples = np.zeros((8 * len(moving), 4), np.uint8)
    for first in range(0, len(probes), 8):
        eight_samples = np.zeros(len(moving), "<u8")
        for bit, probe in enumerate(probes[first : first + 8]):
            eight_samples |= (_BYTE_FOR_EACH_BIT << np.uint64(bit)).take(probe.take(moving))
        samples[:, first // 8] = eight_samples.view(np.uint8)
    levels = samples.view("<u4")[:, 0]
    at = np.flatnonzero(np.append(True, levels[1:] != levels[:-1]))
    return 8 * moving.take(at >> 3) + (at & 7), levels.take(at)
