"""The waivers that let an export pass `verilator --lint-only -Wall`."""

from collections.abc import Iterable
from enum import Enum


class Waiver(Enum):
    """A rule and why it is waived. Verilator refuses a rule that it does not know, as 5.006 does
    the newer ones, so those must be met in the code."""

    BLKSEQ = "this is a simulation process, not clocked logic"
    DECLFILENAME = "all the modules are in one file, of any name"
    MULTITOP = "other exports may be compiled beside this one"
    REALCVT = "rounding to a picosecond is meant"
    SYMRSVDWORD = "a lane may be named by a C++ word, which Verilator renames"
    TIMESCALEMOD = "there are no delays, so any timescale will do"
    VARHIDDEN = "an instance may have the name of one of these"


def waived(lines: Iterable[str], *waivers: Waiver) -> list[str]:
    """Restoring, unlike `lint_on`, leaves each rule as the user had it."""
    return [
        "/* verilator lint_save */",
        *(f"/* verilator lint_off {waiver.name} */  // {waiver.value}" for waiver in waivers),
        *lines,
        "/* verilator lint_restore */",
    ]


def as_file(lines: Iterable[str], timed: bool) -> str:
    """An export's text, with waivers on the first line of each module. The first is the top."""
    every_module = [Waiver.DECLFILENAME, *([] if timed else [Waiver.TIMESCALEMOD])]
    written, top_only = [], [Waiver.MULTITOP]
    for line in lines:
        if line.startswith("module "):
            written += waived([line], *every_module, *top_only)
            top_only = []
        else:
            written.append(line)
    return "\n".join(written)
