"""Delta cycles. In Amaranth's simulator every combinational assignment takes one.

So a clock that passes through a port comes later than its domain's registers see it, and the data
that they launch can overtake it. In a netlist these assignments are plain wires.
"""

from collections.abc import Mapping

from amaranth import Cat, Const, Module, Print, Signal, Value

from .datasheet import Datasheet, Family, Role
from .domains import PREFIX, clock_from_pin

_DEPTH = 8
"""A race is noticed if the clock passes up to this many more assignments than the data."""
_RISE, _FALL = f"{PREFIX}race_rise", f"{PREFIX}race_fall"


def later(m: Module, value: Value, deltas: int) -> list[Value]:
    """`value`, and its copies from one to `deltas` delta cycles later."""
    copies = [value]
    for _ in range(deltas):
        copies.append(Signal(len(value), name=""))
        m.d.comb += copies[-1].eq(copies[-2])
    return copies


def deltas_held_back(datasheet: Datasheet, role: Role, *, in_domain: bool) -> int:
    """How long a core holds an input back, so that it cannot overtake the clock inside the core.

    The clock takes one assignment to reach the core's registers. A domain's inputs get a second,
    for when they are launched by the clock from which the domain's own is assigned.
    """
    if in_domain:
        return 2
    # A 595's latch is a clock itself, and may be tied to the other.
    return int(role is Role.DATA or (role is Role.LATCH and datasheet.family is not Family.EDGE))


def race_warning(datasheet: Datasheet, pins: Mapping[Role, Value]) -> Module:
    """Prints once if the data or the latch has overtaken the clock on its way to the pins."""
    m = Module()
    clock, latch = pins[Role.CLOCK], pins.get(Role.LATCH, Const(0))
    clock_from_pin(m, _RISE, clock)
    clock_from_pin(m, _FALL, clock, "neg")
    # The 1 arrives when power-on has settled, before which a clock's first level is an edge.
    copies = later(m, Cat(pins[Role.DATA], latch, 1), _DEPTH + 1)
    (data, latch_now, _), (data_before, latch_before, powered) = copies[1], copies[-1]

    early_data, early_latch, warned = (Signal(name="") for _ in range(3))
    m.d[_RISE] += early_data.eq(powered & (data != data_before))
    if datasheet.family is Family.EDGE:
        # This latch may be tied to the clock, and then it has fallen when the clock has.
        m.d[_RISE] += early_latch.eq(powered & latch_now & ~latch_before)
        early_latch &= latch
    elif Role.LATCH in pins:
        m.d[_RISE] += early_latch.eq(powered & ~copies[2][1] & latch_before)

    with m.If(early_data & ~warned):
        m.d[_FALL] += warned.eq(1), Print(_warning(datasheet, Role.DATA))
    if Role.LATCH in pins:
        with m.Elif(early_latch & ~warned):
            m.d[_FALL] += warned.eq(1), Print(_warning(datasheet, Role.LATCH))
    return m


def _warning(datasheet: Datasheet, role: Role) -> str:
    pin, clock = datasheet.port(role).name, datasheet.port(Role.CLOCK).name
    return (
        f"warning: {datasheet.name}'s {pin} changed as its {clock} rose, and got there first, so "
        f'words may be one bit out. If {clock} is a domain\'s clock, give the chip domain="sync" '
        f"in its place; if not, change {pin} while {clock} is steady."
    )
