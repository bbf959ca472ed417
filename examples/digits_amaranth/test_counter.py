"""A test of counter.py, in Amaranth's simulator. To run it, in this folder: pytest"""

from pathlib import Path

from amaranth.sim import Simulator
from counter import Counter

from ledchips_sim import attach

DISPLAY = Path(__file__).with_name("display.toml")
BUILD = Path(__file__).with_name("build")
SCAN = 4 * 64  # cycles to show each digit once


def test_it_counts():
    dut = Counter()
    sim = Simulator(dut)
    sim.add_clock(1e-6)
    leds = attach(sim, DISPLAY, dut)  # finds the pins by their names

    async def testbench(ctx):
        for more, text in [(999, "09.99"), (1, "10.00"), (234, "12.34")]:
            ctx.set(dut.count, 1)
            await ctx.tick().repeat(more)
            ctx.set(dut.count, 0)
            await ctx.tick().repeat(3 * SCAN)  # the text is that of the last whole scan
            assert leds.view.text == text

    sim.add_testbench(testbench)
    sim.run()

    BUILD.mkdir(exist_ok=True)
    leds.view.save_png(BUILD / "seen.png")
    leds.assert_ok(strict=True)  # an error or a warning fails the test
