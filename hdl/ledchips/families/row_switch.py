"""A shift register with no latch, and a register that is set by counting pulses."""

from collections.abc import Iterable
from types import new_class
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, enum

from ..core import Core
from ..datasheet import Role
from ..domains import COUNTING, SHIFTING, clock_from_pin


class RowSwitch(Core):
    """`Config` is a view of one chip's `cfg`: `Config(chip.cfg).model == Model.MODEL_0`.

    Its `level` is a `Level`, the de-ghosting level in volts, such as `Level.V2_75`.
    """

    Model: Any
    Level: Any
    Config: Any

    def __init_subclass__(cls) -> None:
        if "datasheet" in vars(cls) and (facts := cls.datasheet.register):
            cls.Model = _enum("Model", (f"MODEL_{model}" for model in facts.models))
            cls.Level = _enum("Level", (f"V{volts:.2f}".replace(".", "_") for volts in facts.volts))
            fields = {"__annotations__": {"level": cls.Level, "model": cls.Model}}
            cls.Config = new_class("Config", (data.Struct,), None, lambda body: body.update(fields))
            for inner in cls.Model, cls.Level, cls.Config:  # where pickle is to look for them
                inner.__module__, inner.__qualname__ = (
                    cls.__module__,
                    f"{cls.__name__}.{inner.__name__}",
                )

    def _circuit(self, m: Module) -> None:
        facts = self.datasheet.register
        assert facts
        clock = self._input(m, Role.CLOCK)
        clock_from_pin(m, SHIFTING, clock)
        clock_from_pin(m, COUNTING, self._input(m, Role.CONFIG_CLOCK))

        shift = Signal(self.datasheet.width)
        m.d[SHIFTING] += shift.eq(Cat(self._input(m, Role.DATA), shift[:-1]))
        m.d.comb += [
            self.pin(Role.OUTPUTS).eq(shift if self.datasheet.lit_level else ~shift),
            self.pin(Role.SERIAL_OUT).eq(shift[-1]),
        ]

        # Clearing the counter with dck would race with dck sampling it. Instead the two clocks
        # pass tokens: a pair differs from the rck edge that sets it until dck ends the window.
        started = Signal()
        started_seen = Signal()
        armed = Signal()
        armed_seen = Signal()
        m.d[SHIFTING] += [started_seen.eq(started), armed_seen.eq(armed)]

        # `count` is the pulses so far less 8, so it is the register's next value. Its first wrap
        # arms the write and its second cancels it. The lone pulse that many controllers send
        # arms nothing, so it cannot touch the register however close to dck it comes.
        count = Signal(facts.width)
        too_many = Signal()
        counting = Signal()
        pending = Signal()
        wraps = Signal()
        m.d.comb += [
            counting.eq(started ^ started_seen),
            pending.eq(armed ^ armed_seen),
            wraps.eq(counting & count.all()),
        ]
        after_one_pulse = (1 - facts.first_count) % len(facts.counts)
        with m.If(~clock):
            m.d[COUNTING] += [
                started.eq(~started_seen),
                count.eq(Mux(counting, _incremented(count), after_one_pulse)),
                armed.eq(Mux(wraps, ~armed_seen, armed)),
                too_many.eq(pending & (too_many | wraps)),
            ]

        register = Signal(facts.width, init=facts.default)
        with m.If(pending & ~too_many):
            m.d[SHIFTING] += register.eq(count)
        m.d.comb += self.pin(Role.CONFIG).eq(register)


def _incremented(value: Value) -> Value:
    """`value + 1` in gates: no carry chain on an FPGA, and no width warning in Verilog."""
    return value ^ Cat(1, value[0], *(value[:bit].all() for bit in range(2, len(value))))


def _enum(name: str, members: Iterable[str]) -> type:
    codes = {member: code for code, member in enumerate(members)}
    shape = {"shape": (len(codes) - 1).bit_length()}
    return new_class(name, (enum.Enum,), shape, lambda body: body.update(codes))
