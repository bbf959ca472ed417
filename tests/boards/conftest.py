from itertools import product

import pytest

from ledchips import CHIPS
from ledchips_boards import BOARDS

# Outside the sweep: the chip with the tightest limits on each family of FPGA.
QUICK = ("sct2167", "icebreaker"), ("sct2167", "ulx3s-12f"), ("sct2167", "tang-nano-9k")


@pytest.fixture(
    params=[
        pytest.param(pair, id="-".join(pair), marks=() if pair in QUICK else pytest.mark.sweep)
        for pair in product((chip.datasheet.module for chip in CHIPS), (b.name for b in BOARDS))
    ]
)
def each_build(request, built):
    return built(*request.param)
