"""Operations on a chip as timed pin changes, for the cocotb drivers and the demo alike."""

from collections.abc import Iterable
from dataclasses import asdict
from operator import itemgetter

from ledchips import Role
from ledchips.datasheet import picoseconds

from .timing import Timing

Change = tuple[int, Role, int]


class Sequencer:
    """Times are picoseconds. An operation starts at `now`, and :meth:`take` moves `now` past it."""

    def __init__(self, timing: Timing, step_ps: int = 1) -> None:
        """Every time is rounded up to a whole `step_ps`, the simulator's precision."""
        self._step = step_ps
        self._ps = {name: self.whole(ns) for name, ns in asdict(timing).items()}
        self.now = 0
        self._changes: list[Change] = []
        self._data = 0
        self._last_rise = self._last_fall = self._enabled_at = -(1 << 62)
        self._next_rise = self._next_latch = self._next_enable = 0
        self._latch_clocks = timing.latch_clocks

    def whole(self, nanoseconds: float) -> int:
        return -(-picoseconds(nanoseconds) // self._step) * self._step

    def take(self) -> list[Change]:
        """The changes planned so far, in order."""
        changes, self._changes = sorted(self._changes, key=itemgetter(0)), []
        if changes:
            self.now = max(self.now, changes[-1][0])
        return changes

    def shift(self, bits: Iterable[int]) -> None:
        """Clock each of `bits` in. With several data lanes, each is a level for every lane."""
        setup, high, low = (self._ps[name] for name in ("data_setup", "clock_high", "clock_low"))
        for bit in bits:
            rise = max(self._next_rise, self.now + (setup if bit != self._data else 0))
            if bit != self._data:
                self._changes.append((rise - setup, Role.DATA, bit))
            self._pulse(Role.CLOCK, rise, high)
            self._data, self._last_rise, self._last_fall = bit, rise, rise + high
            self._next_rise = rise + high + low

    def write(self, bits: Iterable[int]) -> None:
        """Shift `bits` in and latch them, in whichever way the chip needs."""
        self.command(bits, self._latch_clocks)

    def command(self, bits: Iterable[int], length: int) -> None:
        """Shift `bits` in with the latch high over the last `length` clocks, then drop it."""
        if not length:
            self.shift(bits)
            self.latch()
            return
        levels = list(bits)
        levels[:0] = [0] * (length - len(levels))
        self.shift(levels[:-length])
        first, *rest = levels[-length:]
        earliest = max(self.now, self._next_latch, self._last_rise + self._ps["command_opens"])
        self._next_rise = max(self._next_rise, earliest + self._ps["command_setup"])
        self.shift([first])
        opens = self._last_rise - self._ps["command_setup"]
        self.shift(rest)
        spanned = self._last_rise + self._ps["command_closes"] - opens
        self._latch(opens, max(spanned, self._ps["latch_width"]))

    def write_early(self, bits: Iterable[int], clocks: int) -> None:
        """A fault: pulse the latch with so many `clocks` to come, which do not wait for it."""
        levels = list(bits)
        self.shift(levels[:-clocks])
        self._pulse(Role.LATCH, self._last_fall, self._ps["clock_low"] // 2)
        self.shift(levels[-clocks:])

    def latch(self) -> None:
        """A pulse that spans no clock."""
        opens = max(self.now, self._next_latch, self._last_rise + self._ps["latch_opens"])
        self._latch(opens, self._ps["latch_width"])

    def _latch(self, opens: int, width: int) -> None:
        closes = self._pulse(Role.LATCH, opens, width)
        self._next_rise = max(self._next_rise, closes + self._ps["latch_setup"])
        self._next_latch = closes + self._ps["latch_gap"]
        if settles := self._ps["latch_settles"]:
            self._next_enable = max(self._next_enable, closes + settles)

    def clear(self) -> None:
        start = max(self.now, self._last_fall, self._next_latch - self._ps["clear_setup"])
        end = start + self._ps["clear_width"]
        self._changes += [(start, Role.CLEAR, 0), (end, Role.CLEAR, 1)]
        self._next_rise = max(self._next_rise, end + self._ps["clear_recovery"])
        self._next_latch = max(self._next_latch, end, start + self._ps["clear_setup"])

    def enable(self) -> None:
        self._enabled_at = max(self.now, self._next_enable)
        self._changes.append((self._enabled_at, Role.ENABLE, 0))

    def blank(self) -> None:
        """No sooner than the shortest enable pulse allows."""
        self._blank(max(self.now, self._enabled_at + self._ps["enable_width"]))

    def flash(self, nanoseconds: float) -> None:
        start = max(self.now, self._next_enable)
        self._changes.append((start, Role.ENABLE, 0))
        self._blank(start + self.whole(nanoseconds))

    def _blank(self, at: int) -> None:
        self._changes.append((at, Role.ENABLE, 1))
        self._next_enable = max(self._next_enable, at + self._ps["enable_gap"])

    def burst(self, pulses: int) -> None:
        width = self._ps["burst_pulse"]
        start = max(self.now, self._last_fall + self._ps["guard_before_burst"])
        for pulse in range(pulses):
            end = self._pulse(Role.CONFIG_CLOCK, start + 2 * width * pulse, width)
            self._next_rise = max(self._next_rise, end + self._ps["guard_after_burst"])

    def _pulse(self, role: Role, start: int, width: int) -> int:
        self._changes += [(start, role, 1), (start + width, role, 0)]
        return start + width


def bits_of(word: int, width: int) -> list[int]:
    """In the order of sending: the bit for the farthest output first."""
    return [word >> bit & 1 for bit in reversed(range(width))]
