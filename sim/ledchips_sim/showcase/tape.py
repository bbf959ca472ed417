"""Levels over time, laid down a whole shift at once."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ledchips import InputError, Role

from ..signals.trace import Block, Levels, Times
from ..stimulus.sequencer import Sequencer
from ..stimulus.timing import Timing

_LATEST_PS = 1 << 62


class Pattern:
    """What a sequencer does to send any `count` bits, worked out once with their numbers."""

    def __init__(
        self,
        timing: Timing,
        masks: Mapping[Role, int],
        count: int,
        operation: Callable[[Sequencer, range], None],
    ) -> None:
        sequencer = Sequencer(timing)
        operation(sequencer, range(1, count + 1))
        instants, control, number = [], 0, 0
        for time, role, level in sequencer.take():
            if role is Role.DATA:
                number = level
            else:
                control = control & ~masks[role] | masks[role] * level
            instants.append((time, control, number))
        self.times, self._control, self._numbers = np.array(instants, np.int64).T
        self._lowest_data = masks[Role.DATA] & -masks[Role.DATA]
        self.mask = sum(masks.values())

    def levels(self, bits: ArrayLike) -> Levels:
        """With several data pins, each of `bits` is a level for every one."""
        data = np.append(0, bits)[self._numbers]
        levels: Levels = (self._control | data * self._lowest_data).astype(np.uint32)
        return levels


class Tape:
    """Times are picoseconds."""

    def __init__(self, levels: int) -> None:
        self._now, self._levels = 0, levels
        self._pieces: list[tuple[Times, Levels]] = []
        self.set(0, 0)

    def wait(self, time: int) -> None:
        self._now += time
        if self._now > _LATEST_PS:
            raise InputError("at this panel's limits the demo would last for weeks; shorten them")

    def set(self, mask: int, value: int) -> None:
        """Give `value` to the adjacent pins of `mask`."""
        self._levels = self._levels & ~mask | value * (mask & -mask) & mask
        self._pieces.append((np.array([self._now], np.int64), np.array([self._levels], np.uint32)))

    def play(self, pattern: Pattern, bits: ArrayLike) -> None:
        levels = pattern.levels(bits) | np.uint32(self._levels & ~pattern.mask)
        self._pieces.append((self._now + pattern.times, levels))
        self._levels = int(levels[-1])
        self.wait(int(pattern.times[-1]))

    def pulse(self, mask: int, count: int, width: int) -> None:
        """So many times, be high for `width`, and low for as long."""
        levels = np.tile([self._levels | mask, self._levels & ~mask], count).astype(np.uint32)
        self._pieces.append((self._now + width * np.arange(2 * count), levels))
        self._levels &= ~mask
        self.wait(2 * count * width)

    def block(self) -> Block:
        self.set(0, 0)
        times, levels = zip(*self._pieces, strict=True)
        return condensed(np.concatenate(times), np.concatenate(levels))


def condensed(times: Times, levels: Levels) -> Block:
    """The last levels at each time, where they are new; and the end."""
    last = np.append(times[1:] != times[:-1], True)
    times, levels = times[last], levels[last]
    new = np.append(True, levels[1:] != levels[:-1])
    new[-1] = True
    return Block(times[new], levels[new])
