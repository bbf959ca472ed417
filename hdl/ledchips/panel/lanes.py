"""A panel's lanes, and what is asked of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError, unknown_name
from .bits import BitsLike, check_on, check_uses, parse_bits, spelled
from .values import whole

COLORS = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "yellow": (1, 1, 0),
    "white": (1, 1, 1),
}
SEGMENTS = 8
"""Of a digit: a to g, and the point."""


@dataclass(frozen=True)
class Lane:
    """LEDs of one colour on the chain of the data input `port`: a block with its top left at x, y.

    They take the whole chain, or else its `bits`: from the leftmost LED, or from segment a of the
    first digit. A bit that has the value `on` lights its LED. Lanes with `bits` may share a port.
    """

    port: str
    color: str = "red"
    x: int = 0
    y: int = 0
    bits: BitsLike = ()
    on: int = 1


def bits_of(lane: Lane) -> tuple[int, ...]:
    """Of a lane in a panel, which has been through :func:`tidy_lane`."""
    return lane.bits  # type: ignore[return-value]


def tidy_lane(lane: object) -> Lane:
    if not isinstance(lane, Lane):
        raise InputError(f'a lane is given as Lane("r1"), not as {lane!r:.40}')
    if not isinstance(lane.port, str) or not re.fullmatch(r"[a-z](_?[a-z0-9]){0,30}", lane.port):
        raise InputError(f"{lane.port!r:.40} cannot name a lane; use a short name such as r1")
    if str(lane.color) not in COLORS:
        raise unknown_name("color", str(lane.color), COLORS)
    x, y = whole("x", lane.x), whole("y", lane.y)
    if min(x, y) < 0:
        raise InputError(f"lane {lane.port} is at {x}, {y}; x and y start from 0")
    bits, on = parse_bits("bits", lane.bits), check_on("on", lane.on)
    if not (bits or on):
        raise InputError(f"lane {lane.port} has on = 0 and no bits; add them, or invert the port")
    return Lane(lane.port, lane.color, x, y, bits, on)


def lane_names(lanes: Sequence[Lane]) -> tuple[str, ...]:
    """Each one's port; and where lanes share that, its first and last bit too."""
    ports = [lane.port for lane in lanes]
    return tuple(
        f"{lane.port}[{lane.bits[0]}..{lane.bits[-1]}]"
        if lane.bits and ports.count(lane.port) > 1
        else lane.port
        for lane in lanes
    )


def check_map(lanes: Sequence[Lane], select: Sequence[int], outputs: int) -> None:
    """`select` is on the first lane's chain. Each chain has so many `outputs`."""
    for number, lane in enumerate(lanes, 1):
        if not lane.bits:
            raise InputError(
                f'lane {number} ({lane.port}) needs its bits too; add them, as in bits = "0..7"'
            )
        if len(lane.bits) != len(lanes[0].bits):
            raise InputError(
                f"lane {number} has {len(lane.bits)} bits and lane 1 has {len(lanes[0].bits)}; "
                "give every lane as many"
            )
    for port in dict.fromkeys(lane.port for lane in lanes):
        uses = [
            (f"lane {number}", bits_of(lane))
            for number, lane in enumerate(lanes, 1)
            if lane.port == port
        ]
        check_uses([*uses, *[("select", select)] * (port == lanes[0].port)], port, outputs)


def check_digits(lanes: Sequence[Lane]) -> None:
    for lane in lanes:
        if len(lane.bits) % SEGMENTS and len(lane.bits) != SEGMENTS - 1:
            raise InputError(
                f"bits {spelled(bits_of(lane)):.60} make no whole digits; give {SEGMENTS} for "
                f"each (a to g, then the point), or just {SEGMENTS - 1} if there is no point"
            )
        if lane.x:
            raise InputError("a lane of digits has no x; y is the number of its first digit")
