"""Telling a capture's format by its content."""

import re
from fractions import Fraction

from ledchips.errors import InputError, require_extra
from ledchips.files import StrPath, sniff_encoding

from .base import Capture
from .source import GZIP_MAGIC, Source, find_source
from .timebase import SECOND_PS

_HEAD_BYTES = 4096
_FST = rb"(?s)\0{7}\x01\x49|\xfe\0{3}.{13}\x1f\x8b"
_KINGST = rb"(\xef\xbb\xbf)?(<\?xml[^>]*>)?\s*<settings\b"
_LOGICDATA = rb"(?s)\x7f.{0,8}Data save2"  # a version and the title's length stand between
_VCD = r"(?im)^\s*\$(date|version|comment|timescale|scope|var)\b"
_NEAR_MISSES = {
    b"<SALEAE>": "a Saleae binary export; export the data as CSV",
    b"GHDLwave": "a GHDL waveform; run GHDL with --vcd or --fst",
    GZIP_MAGIC: "packed with gzip twice; unpack it",
    b"BZh91AY": "packed with bzip2; unpack it",
    b"\xfd7zXZ": "packed with xz; unpack it",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it",
    b"7z\xbc\xaf": "packed with 7-Zip; unpack it",
    b"version https://git-lfs": "a Git LFS pointer; run: git lfs pull",
}
_OTHER_ARCHIVES = {
    "meta.json": "a Saleae .sal file; in Logic 2 choose File > Export Data, as CSV",
    "[Content_Types].xml": "an Office document; save it as CSV",
}


def open_capture(path: StrPath, *, sample_rate_hz: float | None = None) -> Capture:
    """Open a sigrok, DSView, Kingst, VCD, FST or CSV file, reading no more than it takes to name
    its channels and its sample period. A fault further on is raised by `Capture.blocks`.
    The file may be gzipped, and `-` is standard input.

    `sample_rate_hz` overrides the sample period, and 0 takes the file's times as exact. It moves no
    time that the file gives, and is the rate of the samples or ticks of a file that gives none.
    """
    if sample_rate_hz and not 1 <= sample_rate_hz <= SECOND_PS:
        raise InputError(f"a sample rate is 0, or 1 Hz to 1 THz, not {sample_rate_hz:g} Hz")
    period_ps = SECOND_PS / Fraction(sample_rate_hz) if sample_rate_hz else None
    capture = _open(find_source(path), period_ps)
    if sample_rate_hz is not None:
        capture.sample_period_ps, capture.sample_period_inferred = float(period_ps or 0), False
    return capture


def _open(source: Source, period_ps: Fraction | None) -> Capture:
    """Each format is imported as it is met, since all of them would slow a short replay."""
    path, head = source.path, source.head(_HEAD_BYTES)
    if not head:
        raise InputError(f"{path} is empty; save the capture again")
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return _open_zip(source.seekable(), period_ps)
    if re.match(_KINGST, head):
        from .kingst import KingstCapture

        return KingstCapture(source.seekable(), period_ps)
    if re.match(_FST, head):
        require_extra("replay", "lz4")
        from .fst import FstCapture

        return FstCapture(source.seekable())
    if re.match(_LOGICDATA, head):
        raise InputError(f"{path} is a Saleae .logicdata file; in Logic 1, export the data as CSV")
    for magic, what in _NEAR_MISSES.items():
        if head.startswith(magic):
            raise InputError(f"{path} is {what}")
    if head.startswith(b"ustar", 257):
        raise InputError(f"{path} is a tar archive; unpack it and name the capture inside")
    text = head.decode(sniff_encoding(head), errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is in no known format; save it as sigrok .sr, VCD, FST or CSV")
    if re.search(_VCD, text):
        from .vcd import VcdCapture

        return VcdCapture(source, period_ps)
    from .csv import CsvCapture

    return CsvCapture(source, period_ps)


def _open_zip(source: Source, period_ps: Fraction | None) -> Capture:
    from .archive import open_archive

    with open_archive(source) as archive:
        if "metadata" in archive.members:
            from .sigrok import SigrokSession

            return SigrokSession(archive, period_ps)
        if "header" in archive.members:
            from .dsview import DsviewSession

            return DsviewSession(archive, period_ps)
    what = next(
        (what for name, what in _OTHER_ARCHIVES.items() if name in archive.members),
        "a zip archive but no sigrok or DSView session; unpack it and name the capture inside",
    )
    raise InputError(f"{source.path} is {what}")
