"""A shift register that a pin clears, and a register that loads as the latch rises."""

from amaranth import Module, Signal, Value

from ..datasheet import Role
from ..domains import LATCHING, SHIFTING, clock_from_pin
from ._column import Column, bypassed_register


class Edge(Column):
    """With the clock and the latch tied together, the outputs run one shift behind.

    A disabled output reads as unlit. It is for a pad or a wrapper to float it.
    """

    def _latch(self, m: Module, shift: Value) -> Value:
        clock_from_pin(m, LATCHING, self._input(m, Role.LATCH))
        held = Signal(self.datasheet.width)
        m.d[LATCHING] += held.eq(shift)
        return held

    def _synchronous_latch(self, m: Module, shift: Value) -> tuple[Value, Value]:
        latch = self._input(m, Role.LATCH)
        was_high = Signal()
        m.d[SHIFTING] += was_high.eq(latch)
        return bypassed_register(m, "held", shift, load=latch & ~was_high)
