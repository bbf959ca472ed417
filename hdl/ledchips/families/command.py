"""A shift register whose latch pulses are commands, told apart by the clocks that they span."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..datasheet import Commands, Role
from ..domains import CLOSING, SHIFTING, clock_from_pin
from ._column import Column, bypassed_register


class Command(Column):
    """As the latch falls, the shift register goes to the outputs, to a register, or nowhere."""

    def _latch(self, m: Module, shift: Value) -> Value:
        commands = self.datasheet.commands
        assert commands
        clock_from_pin(m, CLOSING, self._input(m, Role.LATCH), "neg")
        length = self._length(m, max(commands.lengths))

        registers = []
        for number, write in enumerate(commands.writes, 1):
            registers.append(Signal(self.datasheet.width, name=f"register{number}"))
            with m.If(length[write.length]):
                m.d[CLOSING] += registers[-1].eq(shift)
        m.d.comb += self.pin(Role.CONFIG).eq(Cat(registers))

        latches = Signal()
        m.d.comb += latches.eq(_latches(commands, length, registers))
        held = Signal(self.datasheet.width)
        with m.If(latches):
            m.d[CLOSING] += held.eq(shift)
        return held

    def _length(self, m: Module, longest: int) -> Value:
        """Bit n is set when the latch has been high for n clocks. The 1 walks off the end.

        Clearing the count with the latch would race with the latch's fall, which samples it.
        Instead the two pass a token: `started` differs from `ended` from a pulse's first clock
        until its fall.
        """
        started = Signal()
        ended = Signal()
        counted = Signal(longest)
        length = Signal(longest + 1)
        m.d.comb += length.eq(Mux(started ^ ended, Cat(0, counted), Const(1, len(length))))
        with m.If(self._input(m, Role.LATCH)):
            m.d[SHIFTING] += [started.eq(~ended), counted.eq(length[:-1])]
        m.d[CLOSING] += ended.eq(started)
        return length

    def _synchronous_latch(self, m: Module, shift: Value) -> tuple[Value, Value]:
        commands = self.datasheet.commands
        assert commands
        latch = self._input(m, Role.LATCH)
        length = Signal(max(commands.lengths) + 1, init=1)
        m.d[SHIFTING] += length.eq(Mux(latch, Cat(0, length[:-1]), 1))
        ended = Mux(latch, 0, Cat(0, length[1:]))  # the length, in the cycle when the latch falls

        registers = [
            bypassed_register(m, f"register{number}", shift, load=ended[write.length])[0]
            for number, write in enumerate(commands.writes, 1)
        ]
        m.d.comb += self.pin(Role.CONFIG).eq(Cat(registers))
        return bypassed_register(m, "held", shift, load=_latches(commands, ended, registers))


def _latches(commands: Commands, length: Value, registers: Sequence[Value]) -> Value:
    """Whether a command sends the word to the outputs. `length` has a bit for each length."""

    def any_of(lengths: Iterable[int]) -> Value:
        return reduce(or_, (length[clocks] for clocks in lengths))

    latches = any_of(commands.latch)
    if commands.ready:
        number, bit = commands.ready
        latches |= registers[number - 1][bit] & any_of(commands.latch_once_ready)
    return latches
