"""Columns of time stamps, parsed exactly and with no Python for each.

Stamps that differ only in their digits have the same shape. A chunk has few shapes, so a regular
expression finds the parts of each shape once, and numpy reads those parts from all its stamps.
"""

import re
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..signals.trace import Times
from .text import Bytes, Fields, Offsets
from .timebase import MAX_TIME_PS, TOO_LONG, ticks_to_ps

MAX_STAMP_CHARS = 48

Fractions = NDArray[np.float64]

_MAX_DIGITS = 18  # what 64 bits can hold
_QUICK_DIGITS = 16  # two 64-bit words of text
_LAST_BYTES = (np.tri(_QUICK_DIGITS + 1, _QUICK_DIGITS, -1, np.uint8)[:, ::-1] * 255).view("<u8")
_DECIMAL = re.compile(rb"(?=[-+]?[.,]?0)([-+]?)(0*)[.,]?(?P<fraction>0*)(e[-+]?0+)?", re.I)
_ISO_8601 = re.compile(
    rb"0000-00-00T?(00):(00):(00)[.,]?(?P<fraction>0*)(?:Z|([-+])(00):?(00)?)?", re.I
)
_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)


@dataclass
class Clock:
    """Turns a file's stamps into picoseconds, chunk after chunk, and sees that they never fall."""

    unit_ps: Fraction
    origin: tuple[int, float] = (0, 0.0)
    """The whole and fractional units of the stamp that counts as zero."""
    latest: int = -MAX_TIME_PS

    def read(self, stamps: Fields) -> Times:
        whole, fraction = parse_stamps(stamps)
        whole -= self.origin[0]
        limit = min(MAX_TIME_PS // self.unit_ps, 10**_MAX_DIGITS - 1)
        if not -limit < whole.min(initial=0) <= whole.max(initial=0) < limit:
            stamps.refuse(abs(whole + fraction) > limit, f"time {{}} is {TOO_LONG}; start from 0")
        times = ticks_to_ps(whole, self.unit_ps)
        if self.origin[1] or fraction.any():
            times += np.rint((fraction - self.origin[1]) * float(self.unit_ps)).astype(np.int64)
        stamps.refuse(
            times < np.append(self.latest, times[:-1]),
            "time runs backwards at {}; the file is cut, joined or out of order, so save it again",
        )
        if len(times):
            self.latest = int(times[-1])
        return times


def is_date(stamp: bytes) -> bool:
    return bool(_ISO_8601.fullmatch(stamp.translate(_SHAPE)))


def is_number(stamp: bytes) -> bool:
    return len(stamp) <= MAX_STAMP_CHARS and bool(_DECIMAL.fullmatch(stamp.translate(_SHAPE)))


def parse_stamps(stamps: Fields) -> tuple[Times, Fractions]:
    """Each stamp's whole and fractional part. A date counts in seconds from 1970."""
    no_time = "{} is no time; mend the line or export the file again"
    lengths = stamps.ends - stamps.starts
    width = int(lengths.max(initial=1))
    if width <= _QUICK_DIGITS and (whole := _parse_integers(stamps, lengths)) is not None:
        return whole, np.zeros(len(whole))
    stamps.refuse(lengths > MAX_STAMP_CHARS, no_time)
    chars = stamps.padded(width)
    shapes = np.frombuffer(chars.tobytes().translate(_SHAPE), f"S{width}")
    whole, fraction = np.empty(len(stamps), np.int64), np.empty(len(stamps))
    left = np.arange(len(stamps))
    while len(left):
        alike = shapes == shapes[0]
        rows = left[alike]
        try:
            whole[rows], fraction[rows] = _parse_alike(chars.take(rows, 0), shapes[0])
        except ValueError:
            bad = [not _is_valid(row, shapes[0]) for row in chars[rows]]
            stamps[rows].refuse(np.array(bad), no_time)
        left, shapes = left[~alike], shapes[~alike]
    return whole, fraction


def _parse_integers(stamps: Fields, lengths: Offsets) -> Times | None:
    """Eight digits at a time, within 64-bit words. None unless all stamps are bare digits."""
    data = stamps.chunk.data
    if lengths.min(initial=1) < 1 or (
        len(stamps) and not data[stamps.starts[0] : stamps.ends[0]].isdigit()
    ):
        return None
    tails = np.ndarray(len(data) + 1, f"V{_QUICK_DIGITS}", bytes(_QUICK_DIGITS) + data, strides=1)
    digits = tails[stamps.ends].view("<u8")
    digits ^= 0x3030303030303030
    digits &= _LAST_BYTES.take(lengths, 0).ravel()  # what came before becomes leading zeros
    if digits.view(np.uint8).max(initial=0) > 9:
        return None
    # Each step joins neighbours into numbers of twice as many digits.
    for kind, count in ("<u2", 1), ("<u4", 2), ("<u8", 4):
        pairs = digits.view(kind)
        pairs *= 10**count << 8 * count | 1
        pairs >>= 8 * count
    whole: Times = (digits[::2] * 10**8 + digits[1::2]).view(np.int64)
    return whole


def _is_valid(chars: Bytes, shape: bytes) -> bool:
    try:
        _parse_alike(chars[np.newaxis], shape)
    except ValueError:
        return False
    return True


def _parse_alike(chars: Bytes, shape: bytes) -> tuple[Times, Fractions]:
    def number(start: int, end: int) -> Times:
        value = np.zeros(len(chars), np.int64)
        for digit in chars.T[start:end]:
            value *= 10
            value += digit & 15
        return value

    def fraction(match: re.Match[bytes]) -> Fractions:
        start, end = match.span("fraction")
        digits = min(end - start, _MAX_DIGITS)
        return number(start, start + digits) / 10.0**digits

    if match := _ISO_8601.fullmatch(shape):
        seconds = _strings(chars[:, :10]).astype("datetime64[D]").astype(np.int64) * 86400
        west = -1 if match[5] == b"+" else 1
        for group, weight in {1: 3600, 2: 60, 3: 1, 6: 3600 * west, 7: 60 * west}.items():
            seconds += number(*match.span(group)) * weight
        return seconds, fraction(match)
    if not (match := _DECIMAL.fullmatch(shape)):
        raise ValueError(shape)
    if match[4] or len(match[2]) > _MAX_DIGITS:
        text = _strings(np.where(chars == ord(","), ord("."), chars))
        with np.errstate(over="ignore"):
            rest, whole = np.modf(text.astype(np.float64).clip(-2e18, 2e18))
        return whole.astype(np.int64), rest
    sign = -1 if match[1] == b"-" else 1
    return sign * number(*match.span(2)), sign * fraction(match)


def _strings(chars: Bytes) -> NDArray[np.bytes_]:
    return np.frombuffer(chars.tobytes(), f"S{chars.shape[1]}")
