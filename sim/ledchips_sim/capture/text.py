"""Text of any encoding and line ending, as chunks of UTF-8 that numpy can work on."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ledchips.errors import InputError
from ledchips.files import sniff_encoding

from .base import Progress
from .source import MAX_UNPACKED_BYTES, Source

MAX_LINE_CHARS = 1 << 20
CHUNK_CHARS = 1 << 18

Bytes = NDArray[np.uint8]
Offsets = NDArray[np.intp]

_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)


@dataclass(frozen=True)
class Chunk:
    """Whole lines of the file at `path`, starting with number `line`."""

    path: Path
    line: int
    data: bytes

    def error(self, offset: int | np.integer[Any], problem: str) -> InputError:
        line = self.line + self.data.count(b"\n", 0, offset)
        return InputError(f"{self.path}, line {line}: {problem}")

    def after(self, offset: int) -> "Chunk":
        return Chunk(self.path, self.line + _count_lines(self.data, offset), self.data[offset:])

    def followed_by(self, other: "Chunk") -> "Chunk":
        return Chunk(self.path, self.line, self.data + other.data) if self.data else other


@dataclass(frozen=True)
class Fields:
    """Stretches of a chunk: the cells of a column, or words."""

    chunk: Chunk
    starts: Offsets
    ends: Offsets

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: slice | Offsets) -> "Fields":
        return Fields(self.chunk, self.starts[which], self.ends[which])

    def initials(self) -> Bytes:
        return np.frombuffer(self.chunk.data, np.uint8).take(self.starts)

    def padded(self, width: int) -> Bytes:
        """One row of `width` bytes for each field, filled up with zeros."""
        windows = sliding_window_view(np.frombuffer(self.chunk.data + bytes(width), "u1"), width)
        masks = np.tri(width + 1, width, -1, np.uint8)
        rows: Bytes = windows[self.starts] * masks.take(self.ends - self.starts, 0, mode="clip")
        return rows

    def packed(self) -> NDArray[np.uint64]:
        """Each field's first eight bytes, filled up with zeros, as a little-endian integer."""
        # numpy fetches two aligned words in less than half the time of one that is not aligned.
        data = self.chunk.data + bytes(16)
        words = np.frombuffer(data, "<u8", len(data) // 8)
        index, shift = self.starts >> 3, ((self.starts & 7) << 3).view(np.uint64)
        eights: NDArray[np.uint64] = words.take(index) >> shift
        eights |= words[1:].take(index) << 64 - shift
        eights &= _LOW_BYTES.take(self.ends - self.starts, mode="clip")
        return eights

    def refuse(self, bad: NDArray[np.bool_], problem: str) -> None:
        """Raise an error for the first bad field, if any, with its text for `{}` in `problem`."""
        if bad.any():
            start, end = self.starts[bad][0], self.ends[bad][0]
            text = self.chunk.data[start:end].decode(errors="replace")
            raise self.chunk.error(start, problem.replace("{}", repr(text[:40])))


def read_chunks(
    source: Source, progress: Progress = lambda _: None, line: int = 1
) -> Iterator[Chunk]:
    """Read the file from number `line` on. Only its very last line may lack a line feed."""
    encoding = sniff_encoding(source.head(4))
    with source.open() as reader, io.TextIOWrapper(reader.file, encoding, "replace") as text:
        for _ in range(line - 1):
            text.readline(MAX_LINE_CHARS + 1)
        for chunk in split_chunks(source.path, text, line):
            if reader.file.tell() > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source.path} holds over the limit of {MAX_UNPACKED_BYTES >> 30} GiB of "
                    "text; save a shorter range"
                )
            yield chunk
            progress(reader.fraction_read())


def split_chunks(path: Path, text: io.TextIOBase, line: int = 1) -> Iterator[Chunk]:
    while start := text.read(CHUNK_CHARS):
        lines = start + text.readline(MAX_LINE_CHARS + 1)
        tidy = lines.replace("\xa0", " ").replace("\N{MINUS SIGN}", "-").rstrip("\x1a")
        chunk = Chunk(path, line, tidy.encode())
        if len(lines.removesuffix("\n")) - start.rfind("\n") - 1 > MAX_LINE_CHARS:
            raise chunk.error(
                len(chunk.data) - 1,
                f"it is over the limit of {MAX_LINE_CHARS} characters; is this a capture?",
            )
        yield chunk
        line += _count_lines(chunk.data, len(chunk.data))


def _count_lines(data: bytes, end: int) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8)[:end] == ord("\n")))
