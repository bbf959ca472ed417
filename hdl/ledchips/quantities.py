"""Numbers as people type them: `1k2`, `1.2k`, `470R`, `20mA`, `24 MHz`, `1/8`, `50%`."""

import re

from .errors import InputError

_NUMBER = r"\d{1,12}(?:[.,]\d{0,12})?|[.,]\d{1,12}"


def parse_ohms(text: str) -> float:
    scales = {"": 1, "r": 1, "k": 1e3, "meg": 1e6, "m": 1e6}
    return _parse(text, r"\s*(ohms?|ω)$", scales, "a resistance; write it like 900, 1k2 or 1.2k")


def parse_milliamps(text: str) -> float:
    scales = {"": 1, "m": 1, "ma": 1, "a": 1e3, "ua": 1e-3, "µa": 1e-3, "μa": 1e-3}
    return _parse(text, "", scales, "a current; write it like 20, 20mA or 1.5A")


def parse_volts(text: str) -> float:
    return _parse(text, "", {"": 1, "v": 1, "mv": 1e-3}, "a voltage; write it like 5, 3.3V or 3V3")


def parse_hertz(text: str) -> float:
    scales = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
    return _parse(text, r"\s*(hz|sa?/s|sps)$", scales, "a rate; write it like 24MHz or 500k")


def parse_nanoseconds(text: str) -> float:
    sign, size = _signed(text)
    scales = {"": 1, "ps": 1e-3, "ns": 1, "us": 1e3, "µs": 1e3, "μs": 1e3, "ms": 1e6, "s": 1e9}
    return sign * _parse(size, "", scales, "a time; write it like 33, for ns, or 200us or 1.5ms")


def parse_seconds(text: str) -> float:
    scales = {"": 1, "ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1, "sec": 1}
    scales |= {"m": 60, "min": 60, "h": 3600}
    return _parse(text, "", scales, "a time; write it like 5s, 200ms or 10min")


def parse_word(text: str) -> int:
    """In hexadecimal if it starts with 0x or has a letter, and otherwise in decimal."""
    bare = text.strip().lower()
    if not re.fullmatch(r"(0x)?[0-9a-f]{1,12}", bare):
        raise InputError(f"{text[:40]!r} is not a word; write it like 0x1FFF or 8191")
    return int(bare, 10 if bare.isdigit() else 16)


def _signed(text: str) -> tuple[int, str]:
    return (-1, text.strip()[1:]) if text.strip()[:1] in ("-", "−") else (1, text)


def parse_celsius(text: str) -> float:
    sign, size = _signed(text)
    return sign * _parse(size, r"\s*°?c$", {"": 1}, "a temperature; write it like 25 or 60C")


def parse_share(text: str) -> float:
    what = "a share; write it like 0.5, 50% or 1/8"
    top, slash, bottom = text.partition("/")
    divisor = _parse(bottom, "", {"": 1}, what) if slash else 1
    if not divisor:
        raise InputError(f"{text[:40]!r} is not {what}")
    return _parse(top, "", {"": 1, "%": 0.01}, what) / divisor


def _parse(text: str, unit: str, scales: dict[str, float], what: str) -> float:
    """A scale may stand for the decimal point, as on a schematic."""
    bare = re.sub(unit, "", text.strip().lower())
    if re.match(r"[1-9]\d{0,2},\d{3}(?!\d)", bare):
        raise InputError(f"{text[:40]!r} could be read two ways; drop the comma or use a point")
    match = re.fullmatch(rf"({_NUMBER})(e[+-]?\d\d?)?\s*(\D*?)(\d{{0,6}})", bare)
    if not match or match[3] not in scales or (match[4] and not (match[3] and match[1].isdigit())):
        raise InputError(f"{text[:40]!r} is not {what}")
    number = match[1].replace(",", ".") + (f".{match[4]}" if match[4] else "") + (match[2] or "")
    return float(number) * scales[match[3]]
