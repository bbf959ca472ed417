"""The LEDs of one module: how far they reach, and whether two bits share one."""

from collections.abc import Iterator, Sequence
from itertools import product

from ..errors import InputError
from .geometry import Fold, Place
from .lanes import SEGMENTS, Lane


class Layout:
    """`spots` is the place of each of a lane's bits in a module, from the lane's own corner.

    A digit is a line of LEDs, from segment a at x = 0 to the point; y is the digit's number.
    """

    def __init__(
        self,
        lanes: Sequence[Lane],
        bits: int,
        row_y: Sequence[int],
        fold: Fold | None,
        mirror: bool,
        digits: bool,
    ) -> None:
        self._lanes, self._row_y, self._digits = lanes, row_y, digits
        self.spots = [fold.place(bit) if fold else Place(bit, 0) for bit in range(bits)]
        if digits:  # the first spot is the highest bit of `columns`, so that segment a is bit 0
            self.spots = [
                Place(bit % SEGMENTS, bit // SEGMENTS * len(row_y)) for bit in range(bits)[::-1]
            ]
        xs, ys, *_ = zip(*self.spots, strict=True)
        self._left, self._top, right = min(xs), min(ys), max(xs)
        if mirror:
            self.spots = [Place(self._left + right - x, y) for x, y, *_ in self.spots]
        self.size = (
            SEGMENTS if digits else max(lane.x for lane in lanes) + right + 1,
            max(lane.y for lane in lanes) + max(ys) + max(row_y) + 1,
        )
        for lane in lanes:
            for axis, least in ("x", lane.x + self._left), ("y", lane.y + self._top + min(row_y)):
                if least < 0:
                    raise InputError(
                        f"the fold takes lane {lane.port} to {axis} = {least}; x and y start from 0"
                    )

    def overlap(self) -> str | None:
        """Words for the first two bits that reach one LED of one colour, if any do."""
        if self._one_to_one():
            return None
        seen: dict[tuple[str, int, int], tuple[str, object, int]] = {}
        for led, source in self._leds():
            if led in seen:
                first, second = (
                    "bit {1} of {0} in row {2}".format(*s) for s in (seen[led], source)
                )
                color, x, y = led
                where = f"of digit {y}" if self._digits else f"at x = {x}, y = {y}"
                return f"{first} and {second} both reach the {color} LED {where}"
            seen[led] = source
        return None

    def _one_to_one(self) -> bool:
        """Each set of LEDs is the bits of one integer, since searches make panels in hundreds."""
        width, highest = self.size[0], min(self._row_y)
        line = block = 0
        for x, y, *_ in self.spots:
            line |= 1 << (y - self._top) * width + x - self._left
        for y in self._row_y:
            block |= line << (y - highest) * width
        colors: dict[str, int] = {}
        for lane in self._lanes:
            corner = (lane.y + self._top + highest) * width + lane.x + self._left
            colors[lane.color] = colors.get(lane.color, 0) | block << corner
        reached = sum(leds.bit_count() for leds in colors.values())
        return reached == len(self._lanes) * len(self._row_y) * len(self.spots)

    def _leds(self) -> Iterator[tuple[tuple[str, int, int], tuple[str, object, int]]]:
        for (row, down), lane in product(enumerate(self._row_y), self._lanes):
            bits = lane.bits[:: -1 if self._digits else 1] or range(len(self.spots))
            for bit, (x, y, *_) in zip(bits, self.spots, strict=False):
                yield (lane.color, lane.x + x, lane.y + y + down), (lane.port, bit, row)
