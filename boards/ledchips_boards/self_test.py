"""A design that needs no wiring: the board's oscillator plays the truth tables into a core."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Elaboratable, Module, Signal, Value
from amaranth.build import Attrs, Pins, Resource
from amaranth.lib import data, io, memory, wiring

from ledchips import Core, InputError
from ledchips.truth import Expect, truth_tables

from .graph import Graph
from .platforms import Target
from .signoff import Check, nanoseconds
from .ties import Ties
from .wiring import clock_roles

CYCLES_A_STEP = 4
BLINK_HZ = 2
# The test runs at about 40 MHz on an UltraPlus, which some boards clock at 48.
ULTRAPLUS_MAX_HZ = 24e6


class SelfTest(wiring.Component):
    """Plays every row once. `led` is dark until `done`; then lit, or blinking if `failed`."""

    def __init__(
        self,
        chip: type[Core],
        blink_cycles: int,
        global_buffer: Callable[[Module, Value], Value] | None = None,
    ) -> None:
        self._chip = chip
        self._blink_cycles = blink_cycles
        self._global_buffer = global_buffer
        tables = truth_tables(chip.datasheet)
        self.steps = [step for table in tables for row in table.rows for step in row.script]
        super().__init__(dict.fromkeys(("done", "failed", "led"), wiring.Out(1)))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.chip = chip = self._chip()
        ports = chip.datasheet.ports

        # A step that names an input drives it, and one that names an output expects a value.
        numbers = {port.name: number for number, port in enumerate(ports)}
        widest = max(port.width for port in ports)
        layout = data.StructLayout({"port": range(len(ports)), "value": widest})
        script = [
            {
                "port": numbers[step.port],
                "value": step.value if isinstance(step, Expect) else step.level,
            }
            for step in self.steps
        ]
        # In LUTs: Yosys 0.71 corrupts the contents of an iCE40 block RAM that is not full width.
        m.submodules.script = rom = memory.Memory(
            shape=layout, depth=len(script), init=script, attrs={"rom_style": "logic"}
        )
        reader = rom.read_port()
        step = reader.data

        phase = Signal(range(CYCLES_A_STEP))
        due = Signal()
        m.d.sync += phase.eq(phase + 1)
        m.d.comb += due.eq((phase == CYCLES_A_STEP - 1) & ~self.done)
        with m.If(due):
            m.d.sync += [
                reader.addr.eq(reader.addr + 1),
                self.done.eq(reader.addr == rom.depth - 1),
            ]

        for number, port in enumerate(ports):
            pin, addressed = chip.pin(port.role), due & (step.port == number)
            if not port.is_input:
                with m.If(addressed & (pin != step.value)):
                    m.d.sync += self.failed.eq(1)
                continue
            level = Signal(name=f"{port.name}_level")  # a flip-flop, so a clock cannot glitch
            with m.If(addressed):
                m.d.sync += level.eq(step.value)
            buffer = self._global_buffer if port.role in clock_roles(chip.datasheet) else None
            m.d.comb += pin.eq(buffer(m, level) if buffer else level)

        blink = Signal(range(self._blink_cycles))
        m.d.sync += [blink.eq(blink + 1), self.led.eq(self.done & ~(self.failed & blink[-1]))]
        return m


@dataclass(frozen=True)
class Led:
    pin: str
    resource: Resource


def find_led(target: Target) -> Led:
    """The platform's green LED if it names one, or else its first."""
    platform = target.platform()
    found = (platform.resources.get((name, 0)) for name in ("led_g", "led", "rgb_led"))
    resource = next(filter(None, found), None)
    if resource is None or platform.default_clk is None:
        lacking = "an LED" if resource is None else "a default clock"
        raise InputError(
            f"a self-test needs {lacking}, and the platform of {target.board.title} has none; "
            "add it in a subclass"
        )
    pins = resource.ios[0]
    if not isinstance(pins, Pins):
        pins = next((colour for colour in resource.ios if colour.name == "g"), pins).ios[0]
    if target.board.led_active_low:
        pins = Pins(pins.names[0], dir="o", invert=True)
    attributes = dict(resource.attrs)
    if standard := target.board.led_standard:
        attributes |= dict.fromkeys(target.family.standard, standard)
    return Led(pins.names[0], Resource("verdict", 0, pins, Attrs(**attributes)))


class SelfTestTop(Elaboratable):
    def __init__(self, chip: type[Core], target: Target, led: Led) -> None:
        self._chip = chip
        self._flow = target.family.flow
        self._target = target
        self._led = led

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        is_ultraplus = getattr(platform, "device", "").startswith("iCE40UP")
        if platform.default_clk == "SB_HFOSC" or (
            is_ultraplus and platform.default_clk_frequency > ULTRAPLUS_MAX_HZ
        ):
            platform.default_clk = "SB_HFOSC"  # the FPGA's own oscillator
            platform.hfosc_div = 2  # 12 MHz
        m.submodules.test = test = SelfTest(
            self._chip,
            round(platform.default_clk_frequency / BLINK_HZ),
            self._flow.global_buffer if self._flow else None,
        )
        m.submodules.ties = Ties(self._target.board.ties, self._target.family)
        platform.add_resources([self._led.resource])
        m.submodules.led = led = io.Buffer("o", platform.request("verdict", dir="-"))
        m.d.comb += led.o.eq(test.led)
        return m


def oscillator_check(graph: Graph, hertz: float) -> Check:
    """The slowest path between any two flip-flops, against the oscillator's period."""
    arrivals = graph.spread({flop.output: flop.clock_to_output for flop in graph.flops})
    slowest = max(
        arrivals[node].late + setup
        for flop in graph.flops
        for node, (setup, _) in flop.inputs.items()
        if node in arrivals
    )
    return Check("oscillator_period", nanoseconds(slowest), max_ns=round(1e9 / hertz, 3))
