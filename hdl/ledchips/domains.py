"""The clock domains inside a core, each named for what happens at its edge.

Amaranth lets no domain share its name with one of the design around it, so ours have a prefix.
"""

from typing import Literal

from amaranth import ClockDomain, Module, Value

PREFIX = "ledchips_"

SHIFTING, FALLING = f"{PREFIX}shifting", f"{PREFIX}falling"
"""The clock's rise and its fall."""
OPENING, CLOSING = f"{PREFIX}opening", f"{PREFIX}closing"
"""The latch's rise and its fall."""
LATCHING = f"{PREFIX}latching"
"""The rise of a latch that is a clock, as a 595's is."""
BLANKING, SHOWING = f"{PREFIX}blanking", f"{PREFIX}showing"
"""The enable's rise and its fall."""
COUNTING = f"{PREFIX}counting"
"""The rise of a pulse that programs a row switch."""


def clock_from_pin(
    m: Module,
    name: str,
    pin: Value,
    edge: Literal["pos", "neg"] = "pos",
    *,
    clear: Value | None = None,
) -> None:
    """Add a local domain. It has no reset but `clear`, which acts at once and while it is high."""
    clears = clear is not None
    domain = ClockDomain(name, clk_edge=edge, reset_less=not clears, async_reset=clears, local=True)
    m.domains += domain
    for signal, source in (domain.clk, pin), (domain.rst, clear):
        if source is not None:
            signal.name = signal.name.removeprefix(PREFIX)  # for waveforms and timing reports
            m.d.comb += signal.eq(source)
