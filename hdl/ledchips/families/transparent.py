"""A shift register, a latch that is open while its pin is high, and a gate."""

from amaranth import Cat, Module, Mux, Signal, Value

from ..datasheet import Role
from ..domains import CLOSING, OPENING, SHIFTING, clock_from_pin
from ._column import Column


class Transparent(Column):
    """Shifts on the rising clock edge; the latch is transparent while high and holds while low.

    Amaranth has no latch, and place-and-route cannot time a loop. So `held` is a register that
    loads as the latch closes, and `bypass` shows `shift` in its place until it has loaded.
    """

    def _latch(self, m: Module, shift: Value) -> Value:
        latch = self._input(m, Role.LATCH)
        clock_from_pin(m, OPENING, latch)
        clock_from_pin(m, CLOSING, latch, "neg")
        held = Signal(self.datasheet.width)
        m.d[CLOSING] += held.eq(shift)

        word = Signal(self.datasheet.width)
        select = self.select_delay(m, self._bypass(m))
        m.d.comb += word.eq(Mux(select, self.bypass_delay(m, shift), held))
        return word

    def _bypass(self, m: Module) -> Value:
        """High while the latch is open, and falling only after `held` has loaded.

        The pin itself would fall first and flash the stale word. This comes from flip-flops
        clocked with `held`, through one more gate than `held` passes.
        """
        opened = Signal()
        closed = Signal()
        m.d[OPENING] += opened.eq(~closed)
        m.d[CLOSING] += closed.eq(opened)

        # A latch that is high from power-on has had no rising edge. The clock notices it instead,
        # which is soon enough: before the first clock, `shift` and `held` are equal.
        high_at_clock = Signal()
        ever_closed = Signal()
        m.d[SHIFTING] += high_at_clock.eq(self._input(m, Role.LATCH))
        m.d[CLOSING] += ever_closed.eq(1)

        # Kept, so that synthesis cannot fold the extra gate into the multiplexers.
        bypass = Signal(attrs={"keep": 1})
        m.d.comb += bypass.eq((opened ^ closed) | (high_at_clock & ~ever_closed))
        return bypass

    def _synchronous_latch(self, m: Module, shift: Value) -> tuple[Value, Value]:
        latch = self._input(m, Role.LATCH)
        held = Signal(self.datasheet.width)
        shifted = Cat(self._input(m, Role.DATA), shift[:-1])
        with m.If(latch):
            m.d[SHIFTING] += held.eq(shifted)
        return Mux(latch, shift, held), held
