"""The map from a chain's bits to LEDs and rows: reading it, writing it and checking it.

Bits are numbered as in a word: bit 0 is the nearest chip's output 0, and so the last one sent.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from .values import whole

BitsLike = str | Sequence[int | str]
"""Numbers and inclusive ranges, in order: `"7..0"`, or `[3, 1, "8..11"]`."""

MAX_BITS = 8192
"""The outputs of the longest chain."""


class Tap(NamedTuple):
    """Some of a panel's `bits`, which drive neighbouring bits of an output, from the lowest."""

    bits: tuple[int, ...]
    on: int
    """The value of a bit that lights its LED, or selects its row."""


def parse_bits(name: str, given: Any) -> tuple[int, ...]:
    items = given.split(",") if isinstance(given, str) else given
    if not isinstance(items, list | tuple | range):
        raise InputError(f'{name} must be a list or a range, such as "7..0", not {given!r:.40}')
    bits: list[int] = []
    for item in items:
        first, last = _ends(name, item)
        if min(first, last) < 0 or max(first, last) >= MAX_BITS:
            outside = min(first, last) if min(first, last) < 0 else max(first, last)
            raise InputError(f"bit {outside} in {name} is outside any chain; bits start from 0")
        step = 1 if first <= last else -1
        bits += range(first, last + step, step)
        if len(bits) > MAX_BITS:
            raise InputError(f"{name} has over {MAX_BITS} bits, which is more than any chain")
    return tuple(bits)


def _ends(name: str, item: Any) -> tuple[int, int]:
    if not isinstance(item, str):
        return (whole(f"a bit in {name}", item),) * 2
    if not (ends := re.fullmatch(r"\s*(-?\d{1,9})\s*(?:\.\.\s*(-?\d{1,9})\s*)?", item)):
        raise InputError(f'{item!r:.40} in {name} is no bit; write a range as "0..7" or "7..0"')
    return int(ends[1]), int(ends[2] or ends[1])


def runs(bits: Iterable[int]) -> list[list[int]]:
    """Cut where the bits stop counting up, or down, by one."""
    found: list[list[int]] = []
    for bit in bits:
        run = found[-1] if found else []
        if run and abs(bit - run[-1]) == 1 and (len(run) == 1 or bit != run[-2]):
            run.append(bit)
        else:
            found.append([bit])
    return found


def spelled(bits: Iterable[int]) -> str:
    """As :func:`parse_bits` reads them."""
    return ", ".join(
        f"{run[0]}..{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs(bits)
    )


def check_on(name: str, value: Any) -> int:
    if whole(name, value) not in (0, 1):
        raise InputError(f"{name} is the value that turns a bit on, 0 or 1, not {value!r:.40}")
    return int(value)


def check_uses(uses: Iterable[tuple[str, Sequence[int]]], port: str, outputs: int) -> None:
    """Each use is a name, and the bits that it takes from the chain on `port`."""
    users: dict[int, str] = {}
    for name, bits in uses:
        if outside := [bit for bit in bits if bit >= outputs]:
            raise InputError(
                f"{name} has bit {spelled(outside):.60}, but the chain on {port} has only bits "
                f"0..{outputs - 1}; mend that, or lengthen the chain"
            )
        for bit in bits:
            if bit in users:
                where = f"twice in {name}" if users[bit] == name else f"in {users[bit]} and {name}"
                raise InputError(f"bit {bit} of {port} is {where}; a bit can drive only one thing")
            users[bit] = name
