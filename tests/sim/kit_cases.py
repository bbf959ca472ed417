"""cocotb tests of the kit, run by test_kit.py. Those named `fails_...` must fail."""

import os
import sys

import cocotb
import numpy as np
import pytest
from cocotb.triggers import FallingEdge, Timer

from ledchips import (
    CHIPS,
    DN8665S,
    ICND2019,
    RELATIVES,
    SCT2167,
    InputError,
    Lane,
    Panel,
    Role,
    find_chip,
)
from ledchips_sim import Checker, ColumnDriver, Monitor, PanelMonitor, RowDriver
from ledchips_sim.showcase.controller import drive

FM6126A = find_chip("fm6126a")
ON_ICARUS = cocotb.SIM_NAME.startswith("Icarus")  # Verilator has no handle for one bit

if os.environ.get("PUBLIC_TRIGGERS"):  # as on a cocotb that has moved its callbacks
    sys.modules["cocotb.simulator"] = None


def pins(chip):
    names = {Role.CLOCK: "sck", Role.DATA: "mosi", Role.LATCH: "lat", Role.ENABLE: "!oe"}
    if not chip.datasheet.has(Role.LATCH):
        return {}
    return {port.name: names[port.role] for port in chip.datasheet.inputs if port.role in names}


async def attach(chip, dut, chain=1, fail=True, **options):
    kind = ColumnDriver if chip.datasheet.has(Role.LATCH) else RowDriver
    driver = kind(chip, dut, chain=chain, **options, **pins(chip))
    await Timer(1, "us")
    monitor = Monitor(chip, dut, chain=chain, **pins(chip))
    return driver, monitor, Checker(monitor, fail=fail)


async def exercise(driver):
    if isinstance(driver, ColumnDriver):
        for word in 0x55, 0xAA, 0x55:
            await driver.write(word)
        await driver.enable()
        await driver.blank()
    else:
        await driver.select(2)
        await driver.program(1, 2.5)


@cocotb.test()
@cocotb.parametrize(chip=CHIPS, margin=[1, 1.25])
async def legal_at_the_limit_and_by_default(dut, chip, margin):
    driver, _, checker = await attach(chip, dut, margin=margin)
    await exercise(driver)
    assert checker.findings == []


@cocotb.test()
@cocotb.parametrize(case=[(chip, limit) for chip in CHIPS for limit in chip.datasheet.limits])
async def each_limit_can_be_met_exactly_and_broken(dut, case):
    chip, limit = case
    for short in 0, 0.002:
        time = round(limit.safe_ns - short, 3)
        driver, _, checker = await attach(chip, dut, fail=False, timing={limit.rule: time})
        await exercise(driver)
        found = [finding.measured for finding in checker.findings if finding.rule == limit.rule]
        assert found == ([pytest.approx(time, abs=0.0011)] if short else [])


@cocotb.test()
async def words_and_lit_outputs(dut):
    driver, monitor, _ = await attach(SCT2167, dut, chain=2)
    await driver.write(0xC001)
    assert (monitor.words, monitor.lit) == ([0xC001], 0)
    await driver.enable()
    assert (dut.oe.value, monitor.lit) == (1, 0xC001)
    await driver.shift([1, 1])
    await driver.latch()
    assert monitor.words == [0xC001, 0x0007]
    await driver.blank()
    await driver.flash(200)
    assert monitor.lit == 0


@cocotb.test()
async def a_word_is_there_in_the_step_that_latches_it(dut):
    driver, monitor, _ = await attach(SCT2167, dut)
    cocotb.start_soon(driver.write(0x81))
    await FallingEdge(dut.lat)
    await cocotb.triggers.ReadOnly()
    assert monitor.words == [0x81]
    assert monitor.latches[0].time_ns == pytest.approx(cocotb.simtime.get_sim_time("ns"))


@cocotb.test()
async def rows_and_registers(dut):
    driver, monitor, _ = await attach(ICND2019, dut, chain=2)
    for row in 0, 1, 15, 0, 7, None:
        await driver.select(row)
        assert monitor.lit == (0 if row is None else 1 << row)
    await driver.program(ICND2019.Model.MODEL_3, ICND2019.Level.V2_75)
    await driver.program(0, 3.25)
    writes = [(w.value, w.pulses, w.model, w.level_volts) for w in monitor.registers]
    assert writes == [(9, 17, 3, 2.75), (15, 23, 0, 3.25)]


@cocotb.test()
async def handles_bits_of_a_bus_and_ties(dut):
    dut.bus.value = dut.sck.value = 0
    await Timer(1, "us")
    monitor = Monitor("sct2167", clk=dut.sck, sdi=1, la=1, oe_n=0)
    on_the_bus = Monitor("sct2167", dut, clk="bus[5]", sdi="!bus[2]", la=1, oe_n="bus[3]")
    by_index = Monitor("sct2167", clk=dut.bus[5], sdi=1, la=1, oe_n=0) if ON_ICARUS else monitor
    for level in 0, 1, 0, 1, 0:
        dut.sck.value, dut.bus.value = level, level << 3
        await Timer(1, "us")
    assert monitor.lit == on_the_bus.lit == by_index.lit == 0b11


@cocotb.test()
async def more_edges_than_one_block(dut):
    driver, monitor, checker = await attach(SCT2167, dut)
    words = [n * 37 % 256 for n in range(1500)]
    for word in words:
        await driver.write(word)
    assert monitor.words == words
    assert [finding.rule for finding in checker.findings] == ["never_lit"]


@cocotb.test()
async def digits_and_an_enable_that_is_tied_off(dut):
    driver = ColumnDriver(SCT2167, dut, chain=2, sdi="r1", la="lat")
    await Timer(1, "us")
    leds = PanelMonitor("digits-4", dut, chip=SCT2167, clk="clk", sdi="r1")
    dark = Monitor(SCT2167, dut, chain=2, clk="clk", sdi="r1", la="lat", oe_n=1)
    checkers = Checker(leds, strict=True), Checker(dark, strict=True)
    for word in [0xFE06, 0xFDDB, 0xFB4F, 0xF766] * 2:
        await driver.write(word)
        await driver.flash(3000)
    assert leds.view.text == "12.34"
    assert [checker.findings for checker in checkers] == [[], []]


@cocotb.test()
async def a_panel_that_keeps_a_frame(dut):
    panel = Panel(column_chip="fm6373", chain=1, rows=2, lanes=(Lane("r1"),))
    image = np.zeros((2, 16, 3), np.uint8)
    image[..., 0] = 8 * np.arange(32).reshape(2, 16)
    block, pins = drive(panel, image, 1), (dut.clk, dut.lat, dut.oe_n, dut.r1, dut.bus)
    for number, levels in enumerate(block.levels.tolist()):
        for bit, pin in enumerate(pins):
            pin.value = levels >> bit & 1
        await Timer(50, "ns")
        if not number:
            monitor = PanelMonitor(panel, dut, a="bus[2]", clk="clk", oe_n="oe_n")
            checker = Checker(monitor, strict=True)
    assert np.array_equal(monitor.view.pixels(), image)
    assert (checker.findings, monitor.commands["store"]) == ([], 32)


@cocotb.test()
async def a_panel(dut):
    panel = Panel(column_chip=SCT2167, chain=1, rows=2, lanes=(Lane("r1", "green"),))
    driver = ColumnDriver(SCT2167, dut, sdi="r1", la="lat")
    dut.bus.value = 0
    await Timer(1, "us")
    monitor = PanelMonitor(panel, dut, a="bus[2]")
    checker = Checker(monitor)
    for row in 0, 1, 0, 1:
        dut.bus.value = row
        for word, nanoseconds in (0x80 >> row, 3000), (0x01, 1000):
            await driver.write(word)
            await driver.flash(nanoseconds)
    assert monitor.view.pixels()[..., 1].tolist() == [
        [191, 0, 0, 0, 0, 0, 0, 64],
        [0, 191, 0, 0, 0, 0, 0, 64],
    ]
    assert checker.findings == []
    await driver.enable()
    await Timer(1, "us")
    assert monitor.view.lit_ns[1, 7, 1] == pytest.approx(3000, abs=0.01)
    dut.bus.value = 0
    await Timer(1, "us")
    assert [finding.rule for finding in checker.findings] == ["row_change_while_lit"]


@cocotb.test()
@cocotb.parametrize(chip=[chip for chip in CHIPS + RELATIVES if chip.datasheet.has(Role.LATCH)])
async def every_column_chip(dut, chip):
    driver, monitor, checker = await attach(chip, dut, chain=2)
    if commands := chip.datasheet.commands:
        await driver.initialise()
        assert [write.register for write in monitor.registers] == [1, 2, 3][: len(commands.writes)]
    await driver.write(0xC0DE)
    await driver.enable()
    assert (monitor.words, monitor.lit, checker.findings) == ([0xC0DE], 0xC0DE, [])


@cocotb.test()
async def command_chips_taken_as_initialised(dut):
    driver, dark, checker = await attach(FM6126A, dut, fail=False)
    told = Monitor(FM6126A, dut, initialised=True, **pins(FM6126A))
    waived = Monitor(FM6126A, dut, **pins(FM6126A))
    Checker(waived, waive=["missing_init"])
    await driver.command(0, 0xC0DE)
    assert (dark.words, told.words, waived.words) == ([], [0xC0DE], [0xC0DE])
    assert [finding.rule for finding in checker.findings] == ["missing_init"]
    with pytest.raises(InputError, match="initialised=True"):
        Checker(dark, waive=["missing_init"])


@cocotb.test()
async def limits_of_ones_own(dut):
    driver, monitor, _ = await attach(SCT2167, dut)
    strict = Checker(monitor, limits={"clock_period": 500}, fail=False)
    await driver.write(1)
    assert [(f.rule, f.limit, f.source) for f in strict.findings] == [
        ("clock_period", 500, "yours")
    ]


@cocotb.test()
async def a_panel_by_usual_names_and_by_vectors(dut):
    hub = dut.hub
    hub.hub_addr.value = hub.hub_rgb.value = hub.hub_clk.value = hub.hub_lat.value = 0
    hub.hub_blank.value = 1
    await Timer(1, "us")
    top, bottom = ([f"hub_rgb[{bit}]" for bit in bits] for bits in (range(3), range(3, 6)))
    monitors = [
        PanelMonitor("hub75-16x8", hub),
        PanelMonitor("hub75-16x8", hub, chip="icn2037"),
        PanelMonitor("hub75-16x8", hub, addr=hub.hub_addr, rgb="hub_rgb"),
        PanelMonitor("hub75-16x8", hub, address="hub_addr", rgb1=top, rgb2=bottom),
    ]
    swapped = PanelMonitor("hub75-16x8", hub, addr="!hub_addr", rgb1=bottom, rgb2=0)
    steps = [(hub.hub_addr, 2), (hub.hub_rgb, 0b100001), *[(hub.hub_clk, 1), (hub.hub_clk, 0)] * 16]
    for pin, level in [*steps, (hub.hub_lat, 1), (hub.hub_lat, 0), (hub.hub_blank, 0)]:
        await Timer(1, "us")
        pin.value = level
    await Timer(1, "us")

    def lit(monitor):
        return np.argwhere(monitor.view.lit_ns.all(axis=1)).tolist()

    for monitor in monitors:
        assert lit(monitor) == [[2, 0], [6, 2]]
        assert monitor.words == [0xFFFF << 80 | 0xFFFF]
    assert lit(swapped) == [[1, 2]]


@cocotb.test()
async def mistakes_in_use_are_named(dut):
    driver, *_ = await attach(SCT2167, dut)
    rows, *_ = await attach(ICND2019, dut)
    for mistake, cause in (
        (lambda: Monitor("sct2167", dut), 'la might be lat or rck; pass la="NAME"'),
        (lambda: Monitor("sct2167", dut, la="le"), "no signal 'le'; pass la=dut.SIGNAL"),
        (lambda: Monitor("sct2167", dut, la=dut), "la takes a signal"),
        (lambda: Monitor("sct2167", dut.ours), "clk may be the system's clock"),
        (lambda: PanelMonitor("hub75-16x64", dut.hub, addr="hub_addr"), "addr has no bit for e"),
        (lambda: PanelMonitor("hub75-16x8", dut.hub, rgb1="hub_rgb"), "rgb1 takes up to 3"),
        (lambda: Monitor("sct2167", dut, lat="lat"), "did you mean la"),
        (lambda: Monitor("icnd2019", dut, sdi=dut.bus), "not one bit"),
        (lambda: Monitor("icnd2019", dut, sdi="bus[0]"), "has no bit 0"),
        (lambda: RowDriver("sct2167", dut), "cannot drive SCT2167"),
        (lambda: RowDriver("icnd2019", dut, sdi="bus[2]"), "one bit of a bus"),
        (lambda: RowDriver("icnd2019", dut, timing={"latch_width": 1}), "unknown ICND2019 limit"),
        (
            lambda: RowDriver("icnd2019", dut, timing={"data_setup": 1, "data_hold": 1}),
            "no waveform",
        ),
    ):
        with pytest.raises(InputError, match=cause):
            mistake()
    for operation in (
        driver.write(0x100),
        rows.select(8),
        rows.program(4, 2.5),
        rows.shift([2]),
        rows.burst(-1),
    ):
        with pytest.raises(InputError):
            await operation


@cocotb.test()
async def warnings_and_waived_errors_pass(dut):
    driver = ColumnDriver(SCT2167, dut, timing={"latch_width": 5}, **pins(SCT2167))
    await Timer(1, "us")
    Checker(Monitor(SCT2167, dut, chain=3, **pins(SCT2167)), waive=["latch_width"])
    await driver.write(1)


@cocotb.test()
async def a_checker_that_joins_late_knows_what_came_before(dut):
    driver = ColumnDriver(DN8665S, dut, **pins(DN8665S))
    await Timer(1, "us")
    monitor = Monitor(DN8665S, dut, **pins(DN8665S))
    await driver.write(0xA5)
    await driver.enable()
    await driver.shift([1, 0, 1])
    assert monitor.words == [0xA5]
    Checker(monitor, strict=True)
    await driver.shift([0] * 5)
    await driver.latch()


@cocotb.test()
async def fails_on_a_warning_when_strict(dut):
    driver, monitor, _ = await attach(SCT2167, dut)
    Checker(monitor, strict=True)
    await driver.shift([1] * 7)
    await driver.latch()


@cocotb.test()
async def fails_on_flicker_when_strict(dut):
    dut.sck.value = dut.lat.value = dut.bus.value = 0
    panel = PanelMonitor("hub75-8x4", dut, clk="sck", lat="lat", oe_n=0, rgb=0, addr="bus")
    Checker(panel, strict=True)
    for turn in range(6):
        dut.bus.value = turn % 2
        await Timer(12.5, "ms")


@cocotb.test()
async def fails_with_one_cause_told_once(dut):
    driver, *_ = await attach(SCT2167, dut, timing={"clock_high": 10, "clock_low": 10})
    await driver.write(1)


@cocotb.test()
async def fails_on_an_error_with_no_call_to_ask(dut):
    driver, *_ = await attach(SCT2167, dut, timing={"latch_width": 5})
    await driver.write(1)
