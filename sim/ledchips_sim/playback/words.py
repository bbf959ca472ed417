"""A long list of words."""

import tempfile
import weakref
from collections.abc import Iterator, Sequence
from typing import IO, overload

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError

from ..models.events import Word
from ..models.track import Packed, as_int
from ..signals.trace import Times

MAX_LOG_BYTES = 1 << 30

BYTES_IN_MEMORY = 1 << 22


class Words(Sequence[Word]):
    """A sequence of :class:`Word`.

    A capture may hold millions, so they are kept packed, and past a few megabytes in a temporary
    file that has no name.
    """

    def __init__(self, width: int = 0) -> None:
        self.width = width
        self._record = np.dtype([("time", np.int64), ("word", np.uint32, (-(-width // 32),))])
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._first = self._end = 0

    def add(self, times: Times, words: Packed) -> None:
        if not len(times):
            return
        if (self._end + len(times)) * self._record.itemsize > MAX_LOG_BYTES:
            raise InputError(
                f"the words pass {MAX_LOG_BYTES >> 30} GiB; take a stretch with --from and --to"
            )
        records = np.empty(len(times), self._record)
        records["time"], records["word"] = times, words
        self._file.seek(self._end * self._record.itemsize)
        self._file.write(records.tobytes())
        self._end += len(times)

    def drop_first(self) -> None:
        self._first += 1

    def last(self, most: int) -> tuple[Times, Packed]:
        records = self._records(max(0, len(self) - most), most)
        return records["time"], records["word"]

    def _records(self, start: int, count: int) -> NDArray[np.void]:
        self._file.seek((self._first + start) * self._record.itemsize)
        return np.frombuffer(self._file.read(count * self._record.itemsize), self._record)

    def _read(self, start: int, count: int) -> list[Word]:
        records = self._records(start, count)
        times = records["time"].tolist()
        return [
            Word(time / 1000, as_int(word))
            for time, word in zip(times, records["word"], strict=True)
        ]

    def hex(self, word: Word) -> str:
        return f"{word.value:0{-(-self.width // 4)}X}"

    def __len__(self) -> int:
        return self._end - self._first

    def __iter__(self) -> Iterator[Word]:
        for start in range(0, len(self), 1 << 12):
            yield from self._read(start, 1 << 12)

    @overload
    def __getitem__(self, index: int) -> Word: ...
    @overload
    def __getitem__(self, index: slice) -> list[Word]: ...
    def __getitem__(self, index: int | slice) -> Word | list[Word]:
        if isinstance(index, slice):
            wanted = range(len(self))[index]
            if wanted.step == 1:
                return self._read(wanted.start, len(wanted))
            return [self[each] for each in wanted]
        return self._read(range(len(self))[index], 1)[0]

    def __reduce__(self) -> tuple[object, ...]:
        """A result may go to another process, which a file cannot."""
        self._file.seek(self._first * self._record.itemsize)
        return Words, (self.width,), self._file.read()

    def __setstate__(self, packed: bytes) -> None:
        self._end = self._file.write(packed) // self._record.itemsize
