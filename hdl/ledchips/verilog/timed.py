"""What surrounds a timed model's delays and checks: its header, parameters and keywords."""

from ..datasheet import Datasheet
from . import text

PARAMETERS = ("parameter MAX_DELAYS = 0", "parameter CHECKS = 1", "parameter MAX_REPORTS = 5")


def header(datasheet: Datasheet) -> list[str]:
    return [
        "A timed model, for simulation only. Parameters:",
        "  MAX_DELAYS   0: typical propagation delays; 1: the datasheet's maximum",
        "  CHECKS       0: off; 1: report broken limits; 2: also stop at an error",
        "  MAX_REPORTS  how many of a rule's violations are printed before only counts are; 0: all",
        "A chip or chain counts all in `errors` and `warnings`; its task `totals` prints counts.",
        *(["", datasheet.borrowing] if datasheet.borrowing else []),
    ]


def module(name: str, ports: list[str], body: list[str]) -> list[str]:
    return [
        "// Verilog-2005 has no `final`, so it is borrowed only where that is known to work.",
        *("`ifdef __ICARUS__", "  `define LEDCHIPS_FINAL"),
        *("`elsif VERILATOR", "  `define LEDCHIPS_FINAL", "`endif"),
        *with_final('`begin_keywords "1800-2005"'),
        *text.module(name, ports, body, PARAMETERS)[:-1],
        *with_final("`end_keywords", "`undef LEDCHIPS_FINAL"),
        "",
    ]


def with_final(*lines: str) -> list[str]:
    """Lines for only those simulators that have `final`."""
    return ["`ifdef LEDCHIPS_FINAL", *text.indent(lines), "`endif"]
