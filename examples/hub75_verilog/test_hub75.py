"""A cocotb test of hub75.v. To run it: [SIM=verilator] python test_hub75.py"""

import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import Timer
from PIL import Image

from ledchips_sim import Checker, PanelMonitor, simulate

HERE = Path(__file__).parent
PICTURE, BUILD = HERE / "picture.png", HERE / "build"


@cocotb.test()
async def shows_the_picture(dut):
    panel = PanelMonitor("hub75-32x16", dut)  # finds the pins by their names
    Checker(panel, strict=True)  # an error or a warning fails the test

    Clock(dut.clk, 40, "ns").start(start_high=False)
    await Timer(300, "us")  # a little over two frames

    panel.view.save_png(BUILD / "seen.png")
    same = panel.view.compare(PICTURE)
    same.save_png(BUILD / "difference.png")
    assert same, str(same)


if __name__ == "__main__":
    BUILD.mkdir(exist_ok=True)
    pixels = np.array(Image.open(PICTURE).convert("RGB")).reshape(-1, 3) >> 4
    np.savetxt(BUILD / "picture.hex", pixels, "%x", delimiter="")
    verdict = simulate(
        [HERE / "hub75.v"], "hub75", __file__, cwd=BUILD, junit=BUILD / "results.xml"
    )
    print(verdict.log)
    sys.exit(not verdict.passed)
