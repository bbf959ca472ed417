# amaranth: UnusedElaboratable=no
"""A core inside a clocked design: its clock, and its bus."""

from itertools import product
from types import SimpleNamespace

import pytest
from amaranth import ClockDomain, ClockSignal, Elaboratable, Module, Mux, ResetSignal, Signal
from amaranth.back import rtlil
from amaranth.lib import wiring
from amaranth.sim import Simulator

from ledchips import (
    CHIPS,
    ICND2019,
    RELATIVES,
    SCT2167,
    Chain,
    InputError,
    PanelCore,
    Role,
    find_chip,
)

WORD = 0x81BC


def through(m, value, assignments):
    for _ in range(assignments):
        m.d.comb += (copy := Signal()).eq(value)
        value = copy
    return value


def shown(chip, clock=None, data_hops=1, latch_hops=0):
    """What a chip lights once registers have sent it WORD, a bit every clock, and latched it."""
    m, sheet = Module(), chip.datasheet
    m.submodules.chip = chip
    outputs = chip.pin(Role.OUTPUTS)
    count, rest = Signal(8), Signal(17, init=WORD)
    m.d.sync += [count.eq(count + 1), rest.eq(rest << 1)]
    if clock:
        m.d.comb += chip.pin(Role.CLOCK).eq(clock(m))
    if data_hops:
        m.d.comb += chip.pin(Role.DATA).eq(through(m, rest[16], data_hops - 1))
    else:
        m.d.sync += chip.pin(Role.DATA).eq(rest[15])
    if sheet.has(Role.LATCH):
        clocks = sheet.commands.latch[0] if sheet.commands else 1
        rises = 17 if sheet.has(Role.CLEAR) else 17 - clocks
        latch = Signal() if latch_hops else chip.pin(Role.LATCH)
        m.d.sync += latch.eq((count >= rises - 1) & (count < rises - 1 + clocks))
        if latch_hops:
            m.d.comb += chip.pin(Role.LATCH).eq(through(m, latch, latch_hops - 1))
        m.d.sync += chip.pin(Role.ENABLE).eq(count < 19)
    if sheet.has(Role.CLEAR):
        m.d.comb += chip.pin(Role.CLEAR).eq(1)
    seen = []

    async def testbench(ctx):
        await ctx.tick().repeat(21 if sheet.has(Role.LATCH) else 17)
        seen.append(ctx.get(Mux(sheet.lit_level, outputs, ~outputs)))

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(testbench)
    simulator.run()
    return seen[0]


@pytest.mark.parametrize("data_hops", [0, 1, 4])
@pytest.mark.parametrize(
    "name", ["sct2167", "tb62708n", "74hc595", "icn2037", "icn2038s", "icnd2019"]
)
def test_clocked_from_a_domain(name, data_hops, capsys):
    chip = find_chip(name)
    chips = Chain(chip, 2, domain="sync") if chip.datasheet.width == 8 else chip(domain="sync")
    assert chip.datasheet.port(Role.CLOCK).name not in chips.signature.members
    assert shown(chips, data_hops=data_hops) == WORD
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("name", ["sct2167", "tb62708n", "74hc595"])
@pytest.mark.parametrize(
    ("clock", "data", "latch"), [*product([1, 2], [0, 1, 2], [0, 2]), (7, 0, 0)]
)
def test_a_domains_clock_on_the_pin_is_right_or_warned_of(name, clock, data, latch, capsys):
    def word(**options):
        chip = find_chip(name)
        chips = Chain(chip, 2, **options) if chip.datasheet.width == 8 else chip(**options)
        return shown(chips, lambda m: through(m, ClockSignal(), clock - 1), data, latch)

    unasked = word()
    assert capsys.readouterr().out == ""
    assert word(warn_of_races=True) == unasked
    warnings = capsys.readouterr().out.splitlines()
    if clock <= min(data, latch):
        assert (unasked, warnings) == (WORD, [])
    elif unasked != WORD or clock > data:
        assert len(warnings) == 1 and 'domain="sync"' in warnings[0]


def test_a_595_with_its_clocks_tied_is_one_behind(capsys):
    m = Module()
    m.submodules.chip = chip = find_chip("74hc595")(warn_of_races=True)
    m.d.comb += [chip.srclk.eq(ClockSignal()), chip.rclk.eq(ClockSignal())]
    m.d.comb += [chip.ser.eq(1), chip.srclr_n.eq(1)]
    m.domains.sync = ClockDomain()

    async def testbench(ctx):
        await ctx.tick().repeat(4)
        assert ctx.get(chip.q) == 0b111

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(testbench)
    simulator.run()
    assert capsys.readouterr().out == ""


def test_the_other_edge_is_no_race(capsys):
    shown(Chain(SCT2167, 2, warn_of_races=True), lambda m: ~ClockSignal())
    assert capsys.readouterr().out == ""


def test_a_netlist_is_the_same_when_it_is_made_in_a_testbench():
    def convert():
        return rtlil.convert(Chain(SCT2167, 2), emit_src=False)

    made = []

    async def testbench(ctx):
        made.append(convert())

    simulator = Simulator(Module())
    simulator.add_testbench(testbench)
    simulator.run()
    assert made == [convert()]
    assert "$print" not in made[0]
    assert "$print" in rtlil.convert(Chain(SCT2167(warn_of_races=True), 2))
    assert "$print" in rtlil.convert(PanelCore("hub75-8x8", warn_of_races=True))
    assert "$print" not in rtlil.convert(PanelCore("hub75-8x8"))


def test_a_domains_reset_does_not_reach_the_chip():
    m = Module()
    m.domains.pixel = ClockDomain()
    m.submodules.chip = chip = ICND2019(domain="pixel")

    async def testbench(ctx):
        ctx.set(chip.sdi, 1)
        ctx.set(reset, 1)
        for _ in range(3):
            await ctx.tick("pixel")
        assert ctx.get(~chip.out_n) == 0b111

    m.d.comb += ResetSignal("pixel").eq(reset := Signal())
    simulator = Simulator(m)
    simulator.add_clock(1e-6, domain="pixel")
    simulator.add_testbench(testbench)
    simulator.run()


@pytest.mark.parametrize("chip", CHIPS + RELATIVES)
@pytest.mark.parametrize("domain", [None, "sync"])
def test_a_controller_connects(chip, domain):
    controller = chip.controller_signature(clock=not domain).create()
    m = Module()
    m.submodules.chips = chips = Chain(chip, 2, domain=domain)
    assert wiring.Signature.is_compliant(chips.bus.signature, chips.bus)
    assert chips.signature.is_compliant(chips)
    wiring.connect(m, controller, chips.bus)

    async def testbench(ctx):
        for name in controller.signature.members:
            assert ctx.get(getattr(chips, name)) == (name in idle_high)
            ctx.set(getattr(controller, name), name not in idle_high)
            assert ctx.get(getattr(chips, name)) == (name not in idle_high)

    idle_high = {p.name for p in chip.datasheet.inputs if p.role in (Role.ENABLE, Role.CLEAR)}
    assert len(controller.signature.members) == len(chip.datasheet.inputs) - bool(domain)
    simulator = Simulator(m)
    simulator.add_testbench(testbench)
    simulator.run()


def test_the_bus_is_held_to_its_signature():
    bus = SCT2167().bus
    wrong = SimpleNamespace(signature=bus.signature, clk=bus.clk, sdi=bus.sdi, la=bus.la)
    wrong.oe_n = Signal(init=0)
    assert not bus.signature.is_compliant(wrong)
    wrong.oe_n = bus.oe_n
    assert bus.signature.is_compliant(wrong)


@pytest.mark.parametrize("written", ["pins", "bus"])
@pytest.mark.parametrize("read", ["pins", "bus"])
def test_the_bus_and_the_pins_are_the_same_wires(written, read):
    chip = SCT2167()
    sides = {"pins": chip, "bus": chip.bus}
    assert len(list(chip.bus.signature.flatten(chip.bus))) == 4  # a look at the bus changes nothing

    async def testbench(ctx):
        assert chip.bus.signature.is_compliant(chip.bus)
        for name in "sdi", "la", "clk":
            ctx.set(getattr(sides[written], name), 1)
        assert ctx.get(~chip.out_n) == 1  # an enable that nothing drives is low
        for dark in 1, 0:
            ctx.set(sides[written].oe_n, dark)
            assert (ctx.get(~chip.out_n), ctx.get(sides[read].oe_n)) == (not dark, dark)

    simulator = Simulator(chip)
    simulator.add_testbench(testbench)
    simulator.run()


@pytest.mark.parametrize("order", [1, -1])
def test_the_bus_may_be_connected_before_or_after_the_chip_is_elaborated(order):
    chip, controller = SCT2167(), SCT2167.controller_signature().create()

    class Wires(Elaboratable):
        def elaborate(self, platform):
            m = Module()
            wiring.connect(m, controller, chip.bus)
            return m

    async def testbench(ctx):
        for name in "sdi", "la", "clk":
            ctx.set(getattr(controller, name), 1)
        assert ctx.get(~chip.out_n) == 0
        ctx.set(controller.oe_n, 0)
        assert ctx.get(~chip.out_n) == 1

    m = Module()
    m.submodules += [Wires(), chip][::order]
    simulator = Simulator(m)
    simulator.add_testbench(testbench)
    simulator.run()


def test_driving_the_bus_gives_the_netlist_that_driving_the_pin_gives():
    def netlist(side):
        m, dark = Module(), Signal(name="dark")
        m.submodules.chip = chip = SCT2167()
        m.d.sync += side(chip).oe_n.eq(dark)
        ports = [dark, side(chip).oe_n, chip.clk, chip.sdi, chip.la, chip.out_n]
        return rtlil.convert(m, ports=ports, emit_src=False)

    assert netlist(lambda chip: chip.bus) == netlist(lambda chip: chip)


def test_a_chain_of_an_instance():
    assert shown(Chain(SCT2167(domain="sync"), 2)) == WORD


def test_mistakes_are_named():
    with pytest.raises(InputError, match="whole length"):
        Chain(Chain(SCT2167, 2), 2)
    with pytest.raises(InputError, match="name of a clock domain"):
        SCT2167(domain=ClockDomain("pixel"))
    with pytest.raises(InputError, match="rename 'ledchips_shifting'"):
        SCT2167(domain="ledchips_shifting")
