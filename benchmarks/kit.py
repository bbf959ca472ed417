"""What the kit adds to a test, in cocotb and in Amaranth. Run: python benchmarks/kit.py"""

import operator
import os
import runpy
import statistics
import tempfile
import time
from pathlib import Path

import cocotb
from amaranth import ClockSignal, Module, Signal
from amaranth.sim import Simulator
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, Timer

from ledchips import to_verilog
from ledchips_sim import Checker, ColumnDriver, Monitor, attach, card, simulate

ROUNDS = 15
WORDS = 1000
EXAMPLES = Path(__file__).parent.parent / "examples"
CONTROLLER = EXAMPLES / "controller/controller.v"
CYCLES_A_WORD = 68


async def driven_from_python(dut):
    """The kit's driver writes words into our Verilog."""
    driver = ColumnDriver("sct2167", dut, chain=2)
    for number in range(WORDS):
        await driver.write(number * 0x9E37 & 0xFFFF)


async def counting_cycles(dut):
    """The example controller, with a test that wakes on every cycle of its clock."""
    for number in range(WORDS):
        dut.word.value = number * 0x9E37 & 0xFFFF
        await ClockCycles(dut.clk, CYCLES_A_WORD)


async def sleeping(dut):
    """The same controller, with a test that wakes once a word: the least Python there can be."""
    for number in range(WORDS):
        dut.word.value = number * 0x9E37 & 0xFFFF
        await Timer(20 * CYCLES_A_WORD, "ns")


@cocotb.test()
@cocotb.parametrize(turn=range(ROUNDS), watched=[False, True])
async def measure(dut, turn, watched):
    scenario, pins = globals()[os.environ["SCENARIO"]], {}
    if scenario is not driven_from_python:
        Clock(dut.clk, 20, "ns").start(start_high=False)
        pins = {"clk": "sck", "sdi": "mosi", "la": "lat", "oe_n": "blank"}
    start = time.process_time()
    if watched:
        monitor = Monitor("sct2167", dut, chain=2, **pins)
        checker = Checker(monitor)
    await scenario(dut)
    if watched:
        assert len(monitor.words) >= WORDS - 1
        assert not [finding for finding in checker.findings if finding.severity == "error"]
    with Path(os.environ["TIMES"]).open("a") as file:
        print(time.process_time() - start, file=file)


def hub75_example(watched):
    """The example controller for 20,000 cycles, with its picture."""
    dut = runpy.run_path(EXAMPLES / "hub75_amaranth/hub75.py")["Hub75"](
        (card(32, 16) >> 4).tolist()
    )
    sim = Simulator(dut)
    sim.add_clock(40e-9)
    start = time.process_time()
    panel = attach(sim, "hub75-32x16", dut) if watched else None
    sim.run_until(20_000 * 40e-9)
    if panel:
        assert (panel.view.pixels() == card(32, 16)).all() and not panel.findings
    return time.process_time() - start


def a_bare_counter(watched):
    """One register, with the chips on its clock: the least design there can be for each edge."""
    m = Module()
    m.d.sync += (count := Signal(4)).eq(count + 1)
    sim = Simulator(m)
    sim.add_clock(1e-6)
    start = time.process_time()
    pins = {"clk": ~ClockSignal(), "sdi": count[1], "la": count == 15, "oe_n": 0}
    leds = attach(sim, "sct2167", chain=2, **pins) if watched else None
    sim.run_until(20_000 * 1e-6)
    if leds:
        assert len(leds.words) == 20_000 // 16
        assert not [finding for finding in leds.findings if finding.severity == "error"]
    return time.process_time() - start


def reading_each_word(watched, words=2000):
    """Both runs have the chips attached. The watched one reads `words[-1]` after every word."""
    m = Module()
    m.d.sync += (count := Signal(4)).eq(count + 1)
    sim = Simulator(m)
    sim.add_clock(1e-6)
    pins = {"clk": ~ClockSignal(), "sdi": count[1], "la": count == 15, "oe_n": 0}
    leds = attach(sim, "sct2167", chain=2, **pins)

    async def testbench(ctx):
        await ctx.tick()
        for _ in range(words):
            await ctx.tick().repeat(16)
            assert not watched or leds.words[-1] == 0x3333

    sim.add_testbench(testbench)
    start = time.process_time()
    sim.run()
    assert len(leds.words) == words
    return time.process_time() - start


def reading_each_of_ten_times_as_many(watched):
    return reading_each_word(watched, 20_000)


def report(scenario, simulator, seconds):
    """Ratios of neighbouring runs, since a machine's speed drifts."""
    bare, watched = seconds[::2], seconds[1::2]
    ratio = statistics.median(map(operator.truediv, watched, bare))
    name = scenario.__name__.replace("_", " ")
    print(f"| {name} | {simulator} | {statistics.median(bare):.2f} s | {ratio:.2f} |", flush=True)


def main():
    print("| test | simulator | bare | ratio |\n| --- | --- | --: | --: |")
    with tempfile.TemporaryDirectory() as scratch:
        chain, times = Path(scratch) / "chain.v", Path(scratch) / "times"
        chain.write_text(to_verilog("sct2167", chain=2))
        for scenario in driven_from_python, counting_cycles, sleeping:
            design = (
                (chain, "sct2167") if scenario is driven_from_python else (CONTROLLER, "controller")
            )
            for simulator in "icarus", "verilator":
                times.write_text("")
                env = {"SCENARIO": scenario.__name__, "TIMES": str(times)}
                verdict = simulate([design[0]], design[1], __file__, simulator=simulator, env=env)
                assert verdict.passed, verdict.log
                report(scenario, simulator, [float(line) for line in times.read_text().split()])
    for scenario in hub75_example, a_bare_counter:
        report(scenario, "amaranth", [scenario(watched) for watched in [False, True] * ROUNDS])
    for scenario in reading_each_word, reading_each_of_ten_times_as_many:
        report(scenario, "amaranth", [scenario(watched) for watched in [False, True] * 3])


if __name__ == "__main__":
    main()
