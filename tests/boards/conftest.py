import fcntl
import pickle
from itertools import product

import pytest

from ledchips import CHIPS
from ledchips_boards import BOARDS, build

# Outside the sweep: the chip with the tightest limits on each family of FPGA.
QUICK = ("sct2167", "icebreaker"), ("sct2167", "ulx3s-12f"), ("sct2167", "tang-nano-9k")


@pytest.fixture(scope="session")
def built(tmp_path_factory, worker_id):
    """`built(chip, board, **options)`: a report that all tests and workers share. Read only."""
    shared = tmp_path_factory.getbasetemp()
    if worker_id != "master":
        shared = shared.parent

    def once(chip, board="icebreaker", **options):
        name = "-".join(["built", chip, board, *(f"{k}={v}" for k, v in options.items())])
        with (shared / f"{name}.pickle").open("a+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            file.seek(0)
            if saved := file.read():
                return pickle.loads(saved)
            report = build(chip, board=board, output=shared / name, **options)
            pickle.dump(report, file)
            return report

    return once


@pytest.fixture(
    params=[
        pytest.param(pair, id="-".join(pair), marks=() if pair in QUICK else pytest.mark.sweep)
        for pair in product((chip.datasheet.module for chip in CHIPS), (b.name for b in BOARDS))
    ]
)
def each_build(request, built):
    return built(*request.param)
