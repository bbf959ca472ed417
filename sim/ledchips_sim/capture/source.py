"""A capture's bytes, from a file, a pipe or inside gzip, to be read any number of times."""

import io
import os
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from ledchips.errors import NO_ROOM, InputError
from ledchips.files import StrPath

MAX_UNPACKED_BYTES = 64 << 30
MAX_COPIED_BYTES = 4 << 30

GZIP_MAGIC = b"\x1f\x8b"
STANDARD_INPUT = Path("standard input")


class Reader(NamedTuple):
    file: IO[bytes]
    fraction_read: Callable[[], float]


class Source:
    """`copy` holds the bytes if `path` cannot be read again; messages still name `path`."""

    def __init__(self, path: Path, copy: IO[bytes] | None = None) -> None:
        self.path = path
        self._copy = copy
        if copy:
            weakref.finalize(self, copy.close)
        self._gzipped = False
        self._gzipped = self.head(2) == GZIP_MAGIC

    @contextmanager
    def open(self) -> Iterator[Reader]:
        """The unpacked bytes, from the start. Readers do not disturb each other."""
        with (
            _reading(self.path),
            io.BufferedReader(_Cursor(self._copy)) if self._copy else self.path.open("rb") as file,
        ):
            size = max(file.seek(0, os.SEEK_END), 1)
            file.seek(0)

            def fraction_read() -> float:
                return min(file.tell() / size, 1.0)

            if self._gzipped:
                with _gunzipping(self.path, file) as unpacked:
                    yield Reader(unpacked, fraction_read)
            else:
                yield Reader(file, fraction_read)

    def head(self, size: int) -> bytes:
        with self.open() as reader:
            return reader.file.read(size)

    def seekable(self) -> "Source":
        """The same bytes, for a format that is not read from front to back."""
        if not self._gzipped:
            return self
        with self.open() as reader:
            return Source(self.path, copy_of(self.path, reader.file))


def find_source(name: StrPath) -> Source:
    """`-` is standard input."""
    if os.fspath(name) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("- stands for standard input; pipe a capture in, or name a file")
        return Source(STANDARD_INPUT, copy_of(STANDARD_INPUT, sys.stdin.buffer))
    with _reading(path := Path(name)):
        if path.is_fifo():
            with path.open("rb") as pipe:
                return Source(path, copy_of(path, pipe))
        if path.exists() and not path.is_file():
            kind = "a folder; name a capture file" if path.is_dir() else "no file; save it as one"
            raise InputError(f"{path} is {kind}")
    return Source(path)


@contextmanager
def scratch_file(path: Path) -> Iterator[IO[bytes]]:
    """A file for a copy of `path` that stays open after the block, unless the block fails.

    The system deletes it as it is closed, so that not even a kill leaves it behind.
    """
    import tempfile

    try:
        file = tempfile.TemporaryFile(prefix="ledchips-")  # noqa: SIM115
        try:
            yield file
            file.flush()
        except BaseException:
            file.close()
            raise
    except OSError as error:
        if error.errno is None:
            raise  # a fault in what is copied, which its reader explains
        raise InputError(
            f"cannot make a temporary copy of {path}: {error.strerror}; "
            "free some space, or set TMPDIR"
        ) from None


def copy_of(path: Path, stream: IO[bytes]) -> IO[bytes]:
    with scratch_file(path) as file:
        while data := stream.read(1 << 20):
            if file.tell() + len(data) > MAX_COPIED_BYTES:
                raise InputError(
                    f"{path} is over the limit of {MAX_COPIED_BYTES >> 30} GiB for a temporary "
                    "copy; save it as a plain file"
                )
            file.write(data)
    return file


class _Cursor(io.RawIOBase):
    """A position of one's own in a file that others read too, perhaps in other threads."""

    _turn = threading.Lock()

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        with self._turn:
            self._file.seek(self._position)
            self._position = self._file.seek(offset, whence)
        return self._position

    def readinto(self, buffer: Any) -> int:
        with self._turn:
            self._file.seek(self._position)
            data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in NO_ROOM:
            raise  # of a copy that is made meanwhile, which `scratch_file` explains
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


@contextmanager
def _gunzipping(path: Path, file: IO[bytes]) -> Iterator[Any]:
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=file) as unpacked:
            yield unpacked
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise InputError(f"{path} is a truncated or damaged gzip file; pack it again") from None
