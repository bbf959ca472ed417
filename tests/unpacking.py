"""A finished iCE40 bitstream, turned back into text."""

import shutil
import subprocess

from ledchips_boards.tools import run_packaged


def ice40_asc(report, folder):
    shutil.copy(report.bitstream, folder / "chip.bin")
    run_packaged(["iceunpack", "chip.bin", "chip.asc"], folder)
    return folder / "chip.asc"


def ice40_verilog(report, folder):
    """The module `chip`, with a port `pin_NUMBER` for each package pin."""
    package = report.board.fpga.partition("-")[2].lower()
    command = ["icebox_vlog", "-l", "-s", "-n", "chip", "-d", package, ice40_asc(report, folder)]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout
