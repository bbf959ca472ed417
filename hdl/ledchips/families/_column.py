"""What the column drivers share: a shift register before the latch, and a gate behind it.

Each has two circuits. On its own pins, the latch's and the enable's edges are clocks. In a domain
there is one clock, and a cycle has two steps: the clock rises, and then the inputs change.
"""

from amaranth import Cat, Module, Mux, Signal, Value

from ..core import Core
from ..datasheet import Role
from ..domains import BLANKING, FALLING, SHIFTING, SHOWING, clock_from_pin


class Column(Core):
    def _circuit(self, m: Module) -> None:
        shift, dark = self._shift_register(m), self._input(m, Role.ENABLE)
        if self.domain:
            word = self._synchronous_stages(m, shift, dark)
        else:
            word = self._latch(m, shift)
            if self.datasheet.second_stage:
                word, dark = self._second_stage(m, word)
        lit = Signal.like(shift, name="lit")
        m.d.comb += [
            lit.eq(Mux(dark, 0, word)),
            self.pin(Role.OUTPUTS).eq(lit if self.datasheet.lit_level else ~lit),
        ]

    def _shift_register(self, m: Module) -> Value:
        clock = self._input(m, Role.CLOCK)
        clear = ~self._input(m, Role.CLEAR) if self.datasheet.has(Role.CLEAR) else None
        clock_from_pin(m, SHIFTING, clock, clear=None if self.domain else clear)

        shift = Signal(self.datasheet.width)
        shifted, last = Cat(self._input(m, Role.DATA), shift[:-1]), shift[-1]
        if self.domain and clear is not None:  # it acts at the next edge, yet shows at once
            shifted, last = Mux(clear, 0, shifted), last & ~clear
        m.d[SHIFTING] += shift.eq(shifted)
        m.d.comb += self.pin(Role.SERIAL_OUT).eq(last)
        if self.datasheet.has(Role.SERIAL_OUT_FALLING):
            clock_from_pin(m, FALLING, clock, "neg")
            m.d[FALLING] += self.pin(Role.SERIAL_OUT_FALLING).eq(last)
        return shift

    def _latch(self, m: Module, shift: Value) -> Value:
        """The latched word, on the chip's own pins. Each family gives this."""
        raise NotImplementedError

    def _synchronous_latch(self, m: Module, shift: Value) -> tuple[Value, Value]:
        """The same in a domain, and what it was before the inputs changed in this cycle."""
        raise NotImplementedError

    def _second_stage(self, m: Module, word: Value) -> tuple[Value, Value]:
        """`word` as the enable last fell, and a copy of the enable that falls once it has loaded.

        The pin itself would fall first and flash the stale word. An enable that is high from
        power-on has had no rising edge, and needs none: `shown` is 0 until its first fall.
        """
        enable = self._input(m, Role.ENABLE)
        clock_from_pin(m, BLANKING, enable)
        clock_from_pin(m, SHOWING, enable, "neg")
        shown = Signal(self.datasheet.width)
        blanked = Signal()
        unblanked = Signal()
        m.d[BLANKING] += blanked.eq(~unblanked)
        m.d[SHOWING] += [shown.eq(word), unblanked.eq(blanked)]

        # Kept, so that synthesis cannot fold this extra gate into those of the outputs.
        dark = Signal(attrs={"keep": 1})
        m.d.comb += dark.eq(blanked ^ unblanked)
        return shown, self.select_delay(m, dark)

    def _synchronous_stages(self, m: Module, shift: Value, dark: Value) -> Value:
        """The word for the outputs, in a domain."""
        word, held = self._synchronous_latch(m, shift)
        if not self.datasheet.second_stage:
            return word
        # It loads after every dark cycle, but only the load as the enable falls is ever seen.
        was_dark = Signal()
        m.d[SHIFTING] += was_dark.eq(dark)
        return bypassed_register(m, "shown", held, load=was_dark)[0]


def bypassed_register(m: Module, name: str, value: Value, *, load: Value) -> tuple[Value, Signal]:
    """A register's next value, which shows a load before the clock does; and the register."""
    register = Signal(len(value), name=name)
    following = Signal(len(value), name=f"{name}_next")
    m.d.comb += following.eq(Mux(load, value, register))
    m.d[SHIFTING] += register.eq(following)
    return following, register
