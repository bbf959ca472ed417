"""Build the chips for every board, and their relatives for one: the table in docs/signoff.md."""

import re
import tempfile
import time
from itertools import product
from pathlib import Path

from ledchips import CHIPS, RELATIVES, Role, find_part
from ledchips.files import write_text
from ledchips_boards import BOARDS, Check, Report, build

PAGE = Path(__file__).parent.parent / "docs/signoff.md"
TABLE = re.compile(r"(?<=<!-- benchmarks/boards.py -->\n).*?(?=<!-- end -->)", re.DOTALL)
INPUTS = ("data_setup", "data_hold", "latch_setup", "latch_hold")
HEADINGS = (
    "chip",
    "board",
    "cells (for delay)",
    "clock, MHz",
    "data setup",
    "data hold",
    "latch setup",
    "latch hold",
    "input to output",
    "serial out",
    "cascade, MHz",
    "flash margin",
    "build, s",
)


def cells(report: Report, seconds: float) -> list[str]:
    checks = {check.name: check for check in report.timing}
    to_outputs = f"_to_{report.datasheet.port(Role.OUTPUTS).name}"
    outputs = [check for check in report.timing if check.name.endswith(to_outputs)]
    serial = checks["serial_out_delay"]
    return [
        report.datasheet.name,
        report.board.name + ("" if report.passed else " (missed)"),
        f"{report.cells} ({report.delay_cells})",
        f"{1000 / checks['clock_period'].value_ns:.0f}",
        *(figure(checks.get(name)) for name in INPUTS),
        figure(max(outputs, key=lambda check: check.value_ns)),
        f"{serial.earliest_ns:.1f} to {figure(serial)}",
        f"{report.cascade_mhz:.1f}",
        figure(checks.get("latch_flash_margin")),
        f"{seconds:.1f}",
    ]


def figure(check: Check | None) -> str:
    """In bold where it draws a warning."""
    if check is None:
        return ""
    return f"{check.value_ns:.1f}" if check.ok else f"**{check.value_ns:.1f}**"


def row(texts: list[str] | tuple[str, ...]) -> str:
    line = f"| {' | '.join(texts)} |"
    print(line, flush=True)
    return line + "\n"


def main() -> int:
    table = row(HEADINGS) + row(["---", "---", *["--:"] * (len(HEADINGS) - 2)])
    passed = True
    # Relatives whose limits are another's build alike, so one stands for all with its ports.
    relatives = {
        (part.limits_from or part.name, part.ports): part for part in map(find_part, RELATIVES)
    }
    for chip, board in (*product(CHIPS, BOARDS), *product(relatives.values(), BOARDS[:1])):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            report = build(chip, board=board, output=folder)
            table += row(cells(report, time.perf_counter() - start))
        passed &= report.passed
    write_text(PAGE, TABLE.sub(lambda _: table, PAGE.read_text(encoding="utf-8")))
    return 0 if passed else 1


if __name__ == "__main__":
    raise SystemExit(main())
