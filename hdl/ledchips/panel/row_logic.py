"""The row schemes as hardware."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring

from ..domains import SHIFTING, clock_from_pin
from .rows import GROUP, RowScheme


class RowLogic(wiring.Component):
    """From a scheme's lines to `rows`, in which a 1 is on. A shift register starts with none on."""

    def __init__(self, scheme: RowScheme, rows: int) -> None:
        self._scheme, self._ports = scheme, scheme.ports(rows)
        super().__init__({name: wiring.In(1) for name in self._ports} | {"rows": wiring.Out(rows)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        lines, count = [getattr(self, name) for name in self._ports], len(self.rows)
        match self._scheme:
            case RowScheme.BINARY:
                # Lint tools accept unread bits in a net with "unused" in its name.
                name = "decoded" if count == 1 << len(lines) else "decoded_partly_unused"
                on: Value = Signal(1 << len(lines), name=name)
                m.d.comb += on.eq(Const(1) << Cat(lines))
            case RowScheme.DIRECT:
                on = ~Cat(lines)
            case RowScheme.SHIFT:
                on = ~_shift_register(m, *lines, length=count + 1, start=-1)[1:]
            case RowScheme.SM5266:
                on = _groups(m, lines, count)
        m.d.comb += self.rows.eq(on)
        return m


def _shift_register(m: Module, clock: Value, data: Value, *, length: int, start: int) -> Signal:
    clock_from_pin(m, SHIFTING, clock)
    stages = Signal(length, init=start)
    m.d[SHIFTING] += stages.eq(Cat(data, stages[:-1]))
    return stages


def _groups(m: Module, lines: list[Value], rows: int) -> Value:
    """Every group's chip gets the same bits, so one shift register stands for all."""
    clock, data, blank, *select = lines
    lit = Signal(min(rows, GROUP))
    m.d.comb += lit.eq(Mux(blank, 0, _shift_register(m, clock, data, length=len(lit), start=0)))
    groups = []
    for number, first in enumerate(range(0, rows, GROUP)):
        groups.append(group := Signal(min(rows - first, GROUP), name=f"group{number}"))
        # In gates, since a comparison draws a width warning in Verilog.
        matches = Cat(line if number >> bit & 1 else ~line for bit, line in enumerate(select))
        m.d.comb += group.eq(Mux(matches.all(), lit[: len(group)], 0))
    return Cat(groups)
