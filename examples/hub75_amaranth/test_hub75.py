"""A test of hub75.py, in Amaranth's simulator. To run it, in this folder: pytest"""

from pathlib import Path

import numpy as np
from amaranth.sim import Simulator
from hub75 import Hub75
from PIL import Image

from ledchips_sim import attach

PICTURE = Path(__file__).with_name("picture.png")
BUILD = Path(__file__).with_name("build")


def test_it_shows_the_picture():
    dut = Hub75((np.array(Image.open(PICTURE).convert("RGB")) >> 4).tolist())
    sim = Simulator(dut)
    sim.add_clock(40e-9)
    panel = attach(sim, "hub75-32x16", dut)  # finds the pins by their names
    sim.run_until(300e-6)  # a little over two frames

    BUILD.mkdir(exist_ok=True)
    panel.view.save_png(BUILD / "seen.png")
    same = panel.view.compare(PICTURE)
    same.save_png(BUILD / "difference.png")
    assert same
    panel.assert_ok(strict=True)  # an error or a warning fails the test
