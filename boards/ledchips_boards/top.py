"""The FPGA's top level: the chain, a pad buffer for each wire, and delay lines between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from amaranth import Cat, ClockDomain, Elaboratable, Module, Mux, Signal, Value
from amaranth.build import Attrs, Clock, Pins, Resource
from amaranth.lib import io

from ledchips import Chain, Core, Datasheet, Role
from ledchips.watch_stream import Stream

from .board import SerialPort, Tie
from .delay_lines import DelayLine
from .families import Family
from .placement import SELECT_MARK
from .reporter.design import Reporter
from .reporter.timing import OSCILLATOR_PAD
from .sdc import clock_periods
from .ties import Ties
from .wiring import Outputs, Wire


@dataclass(frozen=True, kw_only=True)
class Design:
    """What the user asked for."""

    chip: type[Core]
    chain: int
    link: str | None
    wiring: tuple[Wire, ...]
    outputs: Outputs
    serial_delay: bool
    ties: tuple[Tie, ...] = ()
    watch: SerialPort | None = None
    """Where the reporter sends, if there is one."""

    @property
    def datasheet(self) -> Datasheet:
        return self.chip.datasheet

    def connects(self, role: Role) -> bool:
        return any(wire.port.role is role for wire in self.wiring)


@dataclass(frozen=True)
class Padding:
    """The length of the delay line in each of the signals that can be too early."""

    serial_out: int = 0
    """In the silicon's steps."""
    select: int = 0
    """In LUTs, as are the rest. This one tells the outputs' gates to show the stored word."""
    bypass: int = 0
    """Each shift stage, on its way round the latch to its output's gate."""
    inputs: Mapping[Role, int] = field(default_factory=dict)


def port_name(wire: Wire) -> str:
    """What Amaranth calls the top level's port for a wire's resource."""
    return f"chip_{wire.port.name}_{wire.bit}__io"


def drive_pad(design: Design, pad: io.Buffer, level: Value, enable: Value | None) -> list[Any]:
    """One parallel output, in the style that was asked for."""
    lit_level, outputs = design.datasheet.lit_level, design.outputs
    lit = level if lit_level else ~level
    if enable is not None:
        return [pad.o.eq(level), pad.oe.eq(enable)]
    if outputs is Outputs.CHIP:
        return [pad.o.eq(lit_level), pad.oe.eq(lit)]
    return [pad.o.eq(lit if outputs is Outputs.ACTIVE_HIGH else ~lit)]


class Top(Elaboratable):
    def __init__(self, design: Design, family: Family, padding: Padding) -> None:
        self._design = design
        self._family = family
        self._padding = padding
        self._periods = clock_periods(design.datasheet)
        self.watches = design.watch is not None

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, padding = self._design, self._padding
        m.submodules.chain = chain = Chain(
            design.chip,
            design.chain,
            link=design.link,
            select_delay=self._select,
            bypass_delay=self._bypass,
        )
        m.submodules.ties = Ties(design.ties, self._family)
        pads = {wire: self._pad(platform, wire) for wire in design.wiring}
        levels = {
            wire.port.role: self._input(m, wire.port.role, pad.i)
            for wire, pad in pads.items()
            if wire.port.is_input
        }
        pins = dict(levels)
        # Where the pads do the blanking, the core must not: they would glitch to the unlit level.
        floats = design.outputs is Outputs.CHIP and design.datasheet.push_pull
        enable = ~levels.pop(Role.ENABLE) if floats else None
        m.d.comb += [chain.pin(role).eq(level) for role, level in levels.items()]
        for wire, pad in pads.items():
            m.submodules[wire.pad] = pad
            level = chain.pin(wire.port.role)[wire.bit]
            if wire.port.role is Role.OUTPUTS:
                m.d.comb += drive_pad(design, pad, level, enable)
            elif wire.port.role is Role.SERIAL_OUT and self._family.flow:
                finer = self._family.flow.silicon(platform).finer
                m.d.comb += pad.o.eq(self._line(m, level, padding.serial_out, finer))
            elif not wire.port.is_input:
                m.d.comb += pad.o.eq(level)
        if design.watch:
            # Not through the delay lines, which are there for the cores' sake.
            unbuffered = (w for w in pads if w.port.is_input and w.port.role not in self._periods)
            pins |= {wire.port.role: pads[wire].i for wire in unbuffered}
            self._add_reporter(m, platform, design.watch, chain, pins, enable)
        return m

    def _add_reporter(
        self,
        m: Module,
        platform: Any,
        port: SerialPort,
        chain: Chain,
        pins: Mapping[Role, Value],
        enable: Value | None,
    ) -> None:
        datasheet = chain.datasheet
        attributes = Attrs(**self._family.attributes(None))
        rate = Clock(port.oscillator_hz)
        platform.add_resources(
            [
                Resource("oscillator", 0, Pins(port.oscillator, dir="i"), rate, attributes),
                Resource("transmit", 0, Pins(port.transmit, dir="o"), attributes),
            ]
        )
        oscillator = io.Buffer("i", platform.request("oscillator", dir="-"))
        transmit = io.Buffer("o", platform.request("transmit", dir="-"))
        m.submodules[OSCILLATOR_PAD], m.submodules.pad_transmit = oscillator, transmit
        m.domains.sync = sync = ClockDomain(reset_less=True)
        stream, flow = Stream(datasheet, chain.length, port.oscillator_hz), self._family.flow
        m.submodules.reporter = reporter = Reporter(stream, pins, flow.ram_parts if flow else 1)
        lit = chain.pin(Role.OUTPUTS) if datasheet.lit_level else ~chain.pin(Role.OUTPUTS)
        m.d.comb += [
            sync.clk.eq(oscillator.i if port.on_clock_pin else self._as_clock(m, oscillator.i)),
            reporter.lit.eq(lit if enable is None else Mux(enable, lit, 0)),
            reporter.registers.eq(chain.pin(Role.CONFIG) if datasheet.has(Role.CONFIG) else 0),
            transmit.o.eq(reporter.line),
        ]

    def _select(self, m: Module, select: Value) -> Value:
        marked = Signal(attrs={SELECT_MARK: 1})
        m.d.comb += marked.eq(self._line(m, select, self._padding.select))
        return marked

    def _bypass(self, m: Module, shift: Value) -> Value:
        return Cat(self._line(m, stage, self._padding.bypass) for stage in shift)

    def _input(self, m: Module, role: Role, level: Value) -> Value:
        if luts := self._padding.inputs.get(role):
            # The first flip-flop takes the LUT before it for its own.
            level = self._line(m, level, luts + (role is Role.DATA))
        return self._as_clock(m, level) if role in self._periods else level

    def _as_clock(self, m: Module, level: Value) -> Value:
        if not (flow := self._family.flow):
            return level
        return ((self.watches and flow.reporter_buffer) or flow.global_buffer)(m, level)

    def _pad(self, platform: Any, wire: Wire) -> io.Buffer:
        name, direction = f"chip_{wire.port.name}", "i" if wire.port.is_input else "o"
        parts = [
            Pins(wire.pin.package, dir=direction),
            Attrs(**self._family.attributes(wire.port.pull)),
        ]
        # The open tools do best with their own guess, and sign-off judges what they make.
        if wire.port.role in self._periods and not self._family.flow:
            parts.append(Clock(1e9 / self._periods[wire.port.role]))
        platform.add_resources([Resource(name, wire.bit, *parts)])
        return io.Buffer(direction, platform.request(name, wire.bit, dir="-"))

    def _line(self, m: Module, level: Value, steps: int, line: DelayLine | None = None) -> Value:
        if not self._family.flow:
            return level
        return (line or self._family.flow.luts)(m, level, steps)
