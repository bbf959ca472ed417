"""Reading the files that people hand us, and writing ours so that a failure loses nothing."""

import codecs
import os
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import NO_ROOM, InputError, full_disk, naming_full_disk

StrPath = str | os.PathLike[str]

MAX_TOML_BYTES = 1 << 20

# The formats that we write, then those that someone may hope for. The usual extension comes first.
_EXTENSIONS = {
    "VCD": ".vcd",
    "FST": ".fst",
    "PNG": ".png",
    "GIF": ".gif",
    "SVG": ".svg",
    "TOML": ".toml",
    "JSON": ".json",
    "XML": ".xml",
    "Verilog": ".v .sv .vh .svh",
    "a watch stream": ".bin",
    "another waveform format": (
        ".ghw .lxt .lxt2 .vzt .fsdb .wlf .vpd .evcd .sr .sal .logicdata .dsl .kvdat"
    ),
    "another picture format": ".jpg .jpeg .bmp .tif .tiff .webp .avif .heic .ico .ppm .pgm .pbm",
    "a film": ".mp4 .webm .avi .mov .mkv",
    "a document": ".pdf .html .htm",
    "a table": ".csv .tsv .xls .xlsx",
    "YAML": ".yaml .yml",
    "VHDL": ".vhd .vhdl",
    "a netlist": ".il .rtlil .blif .edif .edf",
    "a packed file": ".gz .xz .bz2 .zst .lz4 .zip .7z",
}


def sniff_encoding(head: bytes) -> str:
    """The codec for a text file that starts with `head`."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[1:4:2] == b"\0\0" and b"\0" not in head[0:4:2]:
        return "utf-16-le"
    if head[0:4:2] == b"\0\0" and b"\0" not in head[1:4:2]:
        return "utf-16-be"
    return "utf-8-sig"


def read_toml(path: StrPath) -> dict[str, Any]:
    """Read TOML in any Unicode encoding and line ending, with every key in lower case."""
    try:
        with Path(path).open("rb") as file:
            raw = file.read(MAX_TOML_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > MAX_TOML_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_TOML_BYTES >> 20} MiB for a TOML file")
    # Everything that matters in our files is ASCII, so a legacy code page only harms comments.
    text = raw.decode(sniff_encoding(raw), errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")
    try:
        table: dict[str, Any] = _lower_keys(tomllib.loads(text), path)
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path} nests too deeply; write it as in the docs") from None
    except ValueError as error:
        raise InputError(
            f'{path} is not valid TOML: {error}; write one name = "value" a line'
        ) from None
    return table


def _lower_keys(value: Any, path: StrPath) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {}
    for key, item in value.items():
        if (lower := key.strip().lower()) in lowered:
            raise InputError(f"{path} gives {lower!r} twice; remove one")
        lowered[lower] = _lower_keys(item, path)
    return lowered


def check_extension(path: StrPath | None, kind: str, *other_kinds: str) -> str:
    """Which of the kinds that can be written `path` asks for; `kind` if its extension is unknown.

    An extension that promises any other format is refused. None is no file.
    """
    kinds = (kind, *other_kinds)
    usual = " or ".join(_EXTENSIONS[name].split()[0] for name in kinds)
    suffix = Path(path or "").suffix
    asked = next((name for name, its in _EXTENSIONS.items() if suffix.lower() in its.split()), kind)
    if asked not in kinds:
        raise InputError(
            f"cannot write {path}: {suffix} stands for {asked}, and this output is "
            f"{' or '.join(kinds)}; end its name in {usual}"
        )
    return asked


def refuse_to_overwrite(
    inputs: Iterable[StrPath | None], outputs: Iterable[StrPath | None]
) -> None:
    """No output may take the place of an input or of another output. None is no file."""
    taken = {Path(path).resolve() for path in inputs if path is not None and Path(path).is_file()}
    for path in outputs:
        if path is not None:
            if Path(path).resolve() in taken:
                raise InputError(f"{path} is named twice and would be lost; write to another file")
            taken.add(Path(path).resolve())


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path whose file takes the place of `path` only if the block succeeds."""
    target = Path(path)
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder; name a file")
    if target.exists() and not target.is_file():
        with naming_full_disk(path):
            yield target  # a device or a pipe, which must not be replaced
        return
    target = target.resolve()
    scratch = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
    except OSError as error:
        if error.errno in NO_ROOM:
            raise full_disk(path) from None
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None
    try:
        with naming_full_disk(path):
            yield scratch
            scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: StrPath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
