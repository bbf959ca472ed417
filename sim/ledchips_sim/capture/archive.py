"""The zip archives in which sigrok and DSView save a capture."""

import configparser
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ledchips.errors import InputError

from .source import MAX_UNPACKED_BYTES, Source

MAX_MEMBERS = 100_000
MAX_METADATA_BYTES = 1 << 20

_DIRECTORY_ENTRY = b"PK\1\2"
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class Archive:
    """An open zip file, whose every fault is an `InputError`."""

    def __init__(self, source: Source, file: zipfile.ZipFile) -> None:
        self.source, self.path, self._file = source, source.path, file
        if len(file.infolist()) > MAX_MEMBERS:
            raise InputError(
                f"{self.path} has over the limit of {MAX_MEMBERS} members; save a shorter range"
            )
        self.members = {member.filename: member for member in file.infolist()}

    def check_directory(self) -> None:
        """The list of members has no checksum, and damage to it could silently hide the last."""
        with _unzipping(str(self.path)):
            for member in self._file.infolist():
                self._file.open(member).close()  # compares the name with its copy beside the data
                if _DIRECTORY_ENTRY in member.extra + member.comment:  # a wrong length swallowed it
                    raise zipfile.BadZipFile

    def place(self, name: str) -> str:
        return f"{self.path}, member {name[:80]}"

    def size(self, name: str) -> int:
        """Unpacked, in bytes."""
        if name not in self.members:
            raise InputError(f"{self.path} lacks its member {name[:80]}; save it again")
        return self.members[name].file_size

    def total_size(self, names: Iterable[str]) -> int:
        size = sum(map(self.size, names))
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{self.path} unpacks to over the limit of {MAX_UNPACKED_BYTES >> 30} GiB; "
                "save a shorter range"
            )
        return size

    def chunks(self, names: Iterable[str], size: int) -> Iterator[bytes]:
        """Each member in turn, `size` bytes at a time. A member's last chunk may be shorter."""
        for name in names:
            left, place = self.size(name), self.place(name)
            # Python unpacks the other methods with no bound on memory, and no analyser writes them.
            if self.members[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{place} is not packed with deflate; save the capture again")
            with _unzipping(place), self._file.open(name) as file:
                while left:
                    data = file.read(wanted := min(size, left))
                    if len(data) < wanted:
                        raise EOFError
                    left -= wanted
                    yield data
                file.read(1)  # so that a member whose size is wrongly 0 fails its checksum

    def text(self, name: str) -> str:
        if self.size(name) > MAX_METADATA_BYTES:
            raise InputError(
                f"{self.place(name)} is over the limit of {MAX_METADATA_BYTES >> 20} MiB; "
                "save the capture again"
            )
        data = b"".join(self.chunks([name], MAX_METADATA_BYTES))
        return data.decode("utf-8-sig", errors="replace").strip()

    def sections(self, name: str, program: str) -> dict[str, dict[str, str]]:
        """The settings in a member that `program` wrote as an INI file."""
        parser = configparser.ConfigParser(delimiters="=", interpolation=None, strict=False)
        try:
            # DSView indents some keys, which Python would join to the value above.
            parser.read_file(line.strip() for line in self.text(name).split("\n"))
        except configparser.Error:
            raise InputError(f"{self.place(name)} is not {program}'s; save it again") from None
        return {title: dict(section) for title, section in parser.items()}


@contextmanager
def open_archive(source: Source) -> Iterator[Archive]:
    with source.open() as reader:
        with _unzipping(str(source.path)):
            file = zipfile.ZipFile(reader.file)
        with file:
            yield Archive(source, file)


@contextmanager
def _unzipping(place: str) -> Iterator[None]:
    try:
        yield
    except _ZIP_ERRORS:
        raise InputError(f"{place} is truncated or damaged; copy or save the file again") from None
