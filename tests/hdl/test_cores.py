# amaranth: UnusedElaboratable=no
"""The cores in Amaranth's own simulator. The cocotb suite covers the exported Verilog."""

import pytest
from activity import random_drives
from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.sim import Simulator
from some_parts import ALL_PARTS, ONE_OF_EACH
from wrong_cores import WRONG_CORES

from ledchips import ICND2019, MAX_CHAIN, SCT2167, TB62708N, Chain, InputError, Role, find_chip
from ledchips.truth import Drive, truth_tables
from ledchips_sim.models.stepper import Stepper

SINK = "clk sdi le oe_n > out_n:16 sdo"
PORTS = {
    "dn8665s": "clk sin stb en > q_n:8 sout",
    "sct2167": "clk sdi la oe_n > out_n:8 sdo",
    "tb62708n": "clock serial_in latch enable_n > out:16 serial_out1 serial_out2",
    "icnd2019": "dck sdi rck > out_n:8 sdo cfg:4",
    "sn74hc595": "srclk ser rclk oe_n srclr_n > q:8 ser_out",
    "tpic6b595": "srclk ser rclk oe_n srclr_n > drain_n:8 ser_out",
    **dict.fromkeys(("sct2110", "sct2168", "sct2169"), "clk sdi la oe_n > out_n:8 sdo"),
    **dict.fromkeys(("sct2210", "sct2024", "sct2026", "sct2027"), "clk sdi la oe_n > out_n:16 sdo"),
    **dict.fromkeys(("mbi5026", "stp16cp05", "icn2037", "fm6124"), SINK),
    **dict.fromkeys(("fm6126a", "icn2038s"), f"{SINK} cfg:32"),
    "fm6127": f"{SINK} cfg:48",
    "mbi5124": f"{SINK} cfg:16",
}


def simulate(design, testbench, process=None):
    simulator = Simulator(design)
    simulator.add_testbench(testbench)
    if process:
        simulator.add_process(process)
    simulator.run()


@pytest.mark.parametrize("name", PORTS)
def test_ports(name):
    chip = find_chip(name)
    expected = {}
    for flow, ports in zip(
        (wiring.In, wiring.Out), PORTS[chip.datasheet.module].split(">"), strict=True
    ):
        for port, _, width in (port.partition(":") for port in ports.split()):
            expected[port] = flow(int(width or 1))
    assert chip().signature.members == wiring.Signature(expected).members


@pytest.mark.parametrize("chip", ALL_PARTS)
def test_truth_tables(chip):
    core = chip()

    async def testbench(ctx):
        for row in (row for table in truth_tables(chip.datasheet.module) for row in table.rows):
            for step in row.script:
                if isinstance(step, Drive):
                    ctx.set(getattr(core, step.port), step.level)
                else:
                    assert ctx.get(getattr(core, step.port)) == step.value, row.name

    simulate(core, testbench)


@pytest.mark.parametrize(
    ("chip", "link"), [*((chip, None) for chip in ONE_OF_EACH), (TB62708N, "serial_out2")]
)
def test_chain_follows_the_reference(chip, link):
    chain, reference = Chain(chip, 3, link=link), Stepper(chip.datasheet.module, chain=3)

    async def testbench(ctx):
        for drive in random_drives(chip.datasheet, 1, 2000):
            ctx.set(getattr(chain, drive.port), drive.level)
            reference.drive(drive.port, drive.level)
            expected = reference.outputs()
            assert {port: ctx.get(getattr(chain, port)) for port in expected} == expected

    simulate(chain, testbench)


@pytest.mark.sweep
def test_the_longest_chain_simulates():
    chain = Chain("sct2167", MAX_CHAIN)

    async def testbench(ctx):
        ctx.set(chain.la, 1)
        for bit in 1, *[0] * 9:
            for pin, level in (chain.sdi, bit), (chain.clk, 1), (chain.clk, 0):
                ctx.set(pin, level)
        assert ctx.get(~chain.out_n) == 1 << 9

    simulate(chain, testbench)
    assert len(chain.out_n) == 8 * MAX_CHAIN >= 8 * 256


@pytest.mark.parametrize("length", [0, -1, MAX_CHAIN + 1, 2.0, True])
def test_chain_length_is_checked(length):
    with pytest.raises(InputError, match=f"1 to {MAX_CHAIN} chips"):
        Chain(SCT2167, length)


def test_link_must_be_a_serial_output():
    with pytest.raises(InputError, match="choose from sdo"):
        Chain(SCT2167, 2, link="serial_out2")


@pytest.mark.parametrize(
    ("chip", "flashes"), [(SCT2167, False), (WRONG_CORES["stale_flash"], True)]
)
def test_closing_the_latch_changes_no_output_in_any_delta_cycle(chip, flashes):
    core, seen = chip(), []

    async def watch(ctx):
        async for (value,) in ctx.changed(core.out_n):
            seen.append(value)

    async def testbench(ctx):
        for role, level in (Role.DATA, 1), (Role.CLOCK, 1), (Role.LATCH, 1):
            ctx.set(core.pin(role), level)
        seen.clear()
        ctx.set(core.la, 0)

    simulate(core, testbench, watch)
    assert seen == ([0xFF, 0xFE] if flashes else [])


def test_a_595_with_its_clocks_tied_runs_one_shift_behind():
    m, clock = Module(), Signal()
    m.submodules.chain = chain = Chain("74hc595", 2)
    m.d.comb += [chain.srclk.eq(clock), chain.rclk.eq(clock), chain.srclr_n.eq(1), chain.ser.eq(1)]

    async def testbench(ctx):
        for rise in range(12):
            ctx.set(clock, 1)
            assert ctx.get(chain.q) == (1 << rise) - 1
            ctx.set(clock, 0)

    simulate(m, testbench)


def test_register_reads_as_enums():
    m = Module()
    m.submodules.chip = chip = ICND2019()
    config, is_model_2 = ICND2019.Config(chip.cfg), Signal()
    m.d.comb += is_model_2.eq(config.model == ICND2019.Model.MODEL_2)

    async def testbench(ctx):
        assert ctx.get(config.model) is ICND2019.Model.MODEL_0
        assert ctx.get(config.level) is ICND2019.Level.V3_25
        for level in 13 * (1, 0):
            ctx.set(chip.rck, level)
        ctx.set(chip.dck, 1)
        assert ctx.get(is_model_2)
        assert ctx.get(config.level) is ICND2019.Level.V2_75

    simulate(m, testbench)
