"""Drivers: a controller's side of the pins."""

from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Any

from cocotb.triggers import Timer

from ledchips import InputError, Role, find_part
from ledchips.cascade import check_length
from ledchips.chips import ChipLike
from ledchips.datasheet import ADVISED_COLORS, Commands
from ledchips.errors import unknown_name

from ..stimulus.sequencer import Sequencer, bits_of
from ..stimulus.timing import Timing
from .binding import Source, Wire
from .handles import Handles, now_ps, step_ps

__all__ = ["ColumnDriver", "RowDriver"]


class _Driver:
    _DRIVES_COLUMNS: bool

    def __init__(
        self,
        chip: ChipLike,
        dut: Any = None,
        *,
        chain: int = 1,
        margin: float = 1.25,
        timing: Mapping[str, float] | None = None,
        **pins: Source,
    ) -> None:
        """Bind to `pins`, or to the ports' own names, and set them idle: dark, and not clearing.

        Every interval is at least `margin` times its limit. `timing` makes the intervals that it
        names by rule exactly so many nanoseconds, legal or not. Times are rounded up to the
        simulator's precision. Unlike a monitor, a driver does not look for a pin's usual names.
        """
        self._datasheet = find_part(chip)
        if (
            self._datasheet.family.drives_columns != self._DRIVES_COLUMNS
            or self._datasheet.frame_memory
        ):
            raise InputError(f"{type(self).__name__} cannot drive {self._datasheet.name}")
        self._width = self._datasheet.width * check_length(chain)
        inputs = self._datasheet.inputs
        # Most boards tie the clear high, so a design need not have it.
        tied = {p.name: 1 for p in inputs if p.role is Role.CLEAR and not hasattr(dut, p.name)}
        sources = {port.name: port.name for port in inputs}
        for port in sorted(pins.keys() - sources):
            raise unknown_name("input", port, sources)
        bound = {port: Handles(dut).one(port, its) for port, its in (sources | tied | pins).items()}
        self._wires = {port.role: bound[port.name] for port in inputs}
        for port, wire in bound.items():
            if isinstance(wire, Wire) and len(str(wire.signal.value)) != 1:
                raise InputError(f"a driver cannot set one bit of a bus; give {port} its own wire")
        self._step = max(1, round(step_ps()))
        legal = Timing.of(self._datasheet, margin, timing or {})
        self._sequencer = Sequencer(legal, self._step)
        for role in self._wires:
            self._set(role, role in (Role.ENABLE, Role.CLEAR))
        # The idle levels may be edges themselves, so the first operation keeps clear of them.
        period = legal.clock_high + legal.clock_low
        quiet = max(period, legal.latch_gap, legal.enable_gap, legal.clear_recovery)
        self._ready = now_ps() + self._sequencer.whole(quiet)

    async def shift(self, bits: Iterable[int]) -> None:
        """Clock `bits` in, first to last."""
        levels = list(bits) if isinstance(bits, Iterable) else [None]
        if any(level not in (0, 1) for level in levels):
            raise InputError("shift takes bits, such as [1, 0, 1]; for a word, use write")
        self._plan().shift(map(int, levels))
        await self._play()

    def _plan(self) -> Sequencer:
        # Not in this very step, which a monitor that has just started takes for its first levels.
        self._sequencer.now = max(self._ready, now_ps() + self._step)
        return self._sequencer

    async def _play(self) -> None:
        """Returns one step after the last change, so that its effects can be read."""
        now = now_ps()
        for time, role, level in self._sequencer.take():
            if time > now:
                await Timer(time - now, "ps")
                now = time
            self._set(role, level)
        await Timer(self._step, "ps")

    def _set(self, role: Role, level: int) -> None:
        wire = self._wires[role]
        if isinstance(wire, Wire):
            wire.signal.value = int(level) ^ wire.inverted


class ColumnDriver(_Driver):
    """Drives a chain of column drivers."""

    _DRIVES_COLUMNS = True

    async def write(self, word: int) -> None:
        """Shift `word` in and latch it. Bit 0 is the nearest chip's output 0, and 1 is lit.

        On a chip with a second stage, it shows when the outputs are next turned on.
        """
        self._plan().write(self._bits(word))
        await self._play()

    async def latch(self) -> None:
        """Pulse the latch, over no clock."""
        self._plan().latch()
        await self._play()

    async def command(self, length: int, word: int) -> None:
        """Shift `word` in with the latch high over the last `length` clocks, then drop it."""
        if not isinstance(length, int) or length < 0:
            raise InputError(f"a command spans 0 clocks or more, not {length!r}")
        self._plan().command(self._bits(word), length)
        await self._play()

    async def program(self, register: int, value: int) -> None:
        """Write `value` to the register with this number, from 1, in every chip."""
        writes, width = self._commands().writes, self._datasheet.width
        if register not in range(1, len(writes) + 1):
            numbers = " and ".join(str(number + 1) for number in range(len(writes)))
            raise InputError(f"no register {register!r}; {self._datasheet.name} has {numbers}")
        if not 0 <= value < 1 << width:
            raise InputError(f"{value:#x} does not fit a register of {width} bits")
        word = sum(value << lowest for lowest in range(0, self._width, width))
        await self.command(writes[register - 1].length, word)

    async def initialise(self, color: str = "red") -> None:
        """Write every register's advised word, which on some chips depends on the LEDs' colour."""
        if color not in ADVISED_COLORS:
            raise unknown_name("color", color, ADVISED_COLORS)
        for register, write in enumerate(self._commands().writes, 1):
            choice = ADVISED_COLORS.index(color) % len(write.advised)
            await self.program(register, write.advised[choice])

    async def clear(self) -> None:
        """Empty the shift register. The outputs keep their word until the next latch."""
        if not isinstance(self._wires.get(Role.CLEAR), Wire):
            raise InputError(f"this {self._datasheet.name} has no clear pin to drive; write 0")
        self._plan().clear()
        await self._play()

    async def enable(self) -> None:
        self._plan().enable()
        await self._play()

    async def blank(self) -> None:
        """Turn the outputs off, once they have been on for the shortest legal pulse."""
        self._plan().blank()
        await self._play()

    async def flash(self, nanoseconds: float) -> None:
        """Turn the outputs on for exactly this long."""
        if not nanoseconds > 0:
            raise InputError(f"a flash lasts more than 0 ns, not {nanoseconds}")
        self._plan().flash(nanoseconds)
        await self._play()

    def _bits(self, word: int) -> list[int]:
        if not 0 <= word < 1 << self._width:
            raise InputError(f"{word:#x} does not fit the chain's {self._width} outputs")
        return bits_of(word, self._width)

    def _commands(self) -> Commands:
        if not self._datasheet.commands:
            raise InputError(f"{self._datasheet.name} has no registers to write")
        return self._datasheet.commands


class RowDriver(_Driver):
    """Drives a chain of row switches. Blank the columns around each call."""

    _DRIVES_COLUMNS = False
    _pattern: int | None = None

    async def shift(self, bits: Iterable[int]) -> None:
        self._pattern = None
        await super().shift(bits)

    async def select(self, row: int | None) -> None:
        """Turn on `row` alone, or none. The next row takes one clock, any other a whole chain's."""
        if row is not None and not 0 <= row < self._width:
            raise InputError(f"the chain has rows 0 to {self._width - 1}, not {row}")
        await self._load(0 if row is None else 1 << row)

    async def burst(self, pulses: int) -> None:
        """Send `pulses` with the clock low. They take effect on the next clock."""
        if pulses < 0:
            raise InputError(f"a burst has 0 pulses or more, not {pulses}")
        self._plan().burst(pulses)
        await self._play()

    async def program(self, model: int | Enum, level: float | Enum) -> None:
        """Set the register, by the chip's enums or by the model's number and the level in volts.

        The clock that commits the value also shifts, so the selected row is then sent again.
        """
        register = self._datasheet.register
        assert register
        value = _code("model", model, register.models) * len(register.volts)
        await self.burst(register.counts[value + _code("level", level, register.volts)])
        await self._load(self._pattern or 0)

    async def _load(self, pattern: int) -> None:
        bits = bits_of(pattern, self._width)
        if self._pattern is not None and bits_of(self._pattern, self._width)[1:] == bits[:-1]:
            bits = bits[-1:]
        await self.shift(bits)
        self._pattern = pattern


def _code(kind: str, choice: float | Enum, choices: tuple[float, ...]) -> int:
    if isinstance(choice, Enum) and type(choice).__name__.lower() == kind:
        return int(choice.value)
    if choice not in choices:
        raise InputError(
            f"no {kind} {choice!r}; choose from {', '.join(map(str, sorted(choices)))}"
        )
    return choices.index(choice)
