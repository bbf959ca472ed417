"""A cocotb test of controller.v. To run it: python test_controller.py [faulty_controller.v]"""

import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from ledchips_sim import Checker, Monitor, simulate


@cocotb.test()
async def shows_its_word(dut):
    leds = Monitor("sct2167", dut, chain=2, clk="sck", sdi="mosi", la="lat", oe_n="blank")
    Checker(leds, strict=True)  # an error or a warning fails the test

    dut.word.value = 0xC0DE
    Clock(dut.clk, 20, "ns").start(start_high=False)
    await Timer(5, "us")
    assert leds.words == [0xC0DE] * 3


if __name__ == "__main__":
    source = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("controller.v")
    verdict = simulate([source], "controller", __file__)
    print(verdict.log)
    sys.exit(not verdict.passed)
