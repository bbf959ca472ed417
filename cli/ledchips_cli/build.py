"""Build a bitstream, and sign its timing off against the datasheet.

Writes the bitstream, report.json and a wiring sheet. Exits with 1, and writes no bitstream, if
the routed design misses a limit on fast or slow silicon; a miss that a controller can make up
for by waiting is a warning. `ledchips list` shows the boards. The sheet draws the circuits that
the pins need, for 20 mA unless --current or --rext says otherwise.

examples:
  ledchips build sct2167 --board icebreaker -o build/sct2167
  ledchips build sct2167 --outputs active-high --rext 900 --vout 2.9
  ledchips build tb62708n --board ulx3s-12f --chain 8 --pins pins.toml
  ledchips build icnd2019 --board tang-nano-9k --self-test --program
  ledchips build sct2167 --chain 2 --watch --program
"""

import argparse
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from .common import add_chain, add_chip, add_link, note, print_table
from .conditions import add_current, parse_conditions

if TYPE_CHECKING:
    from ledchips_boards import Check, Report


def configure(parser: argparse.ArgumentParser) -> None:
    add_chip(parser)
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--board", metavar="BOARD", help="default: icebreaker")
    target.add_argument("--platform", metavar="MODULE:CLASS", help="any other Amaranth platform")
    parser.add_argument("-o", "--output", metavar="DIR", help="default: build/BOARD/CHIP")
    add_chain(parser, "up to 2048 outputs in all")
    add_link(parser)
    parser.add_argument(
        "--pins", metavar="FILE", help="TOML, `port = pin`; outputs left out are unconnected"
    )
    parser.add_argument(
        "--outputs",
        default="chip",
        metavar="STYLE",
        help="chip (the default: as the real chip), or push-pull: active-high, active-low",
    )
    add_current(parser)
    parser.add_argument(
        "--vout", metavar="VOLTS", help="the LED supply less the LED's drop; default: 3"
    )
    parser.add_argument(
        "--no-serial-delay",
        action="store_true",
        help="do not delay the serial output for the hold time of a real next chip",
    )
    parser.add_argument(
        "--self-test",
        action="store_true",
        help="play the truth table into the core: the LED stays lit for a pass, or blinks",
    )
    parser.add_argument(
        "--watch",
        action="store_true",
        help="also report the outputs on the board's serial port, for `ledchips watch`",
    )
    then = parser.add_mutually_exclusive_group()
    then.add_argument("--no-run", action="store_true", help="only write the project")
    then.add_argument("--program", action="store_true", help="load the board with openFPGALoader")


def run(arguments: argparse.Namespace) -> int:
    from ledchips_boards import build, check_loader, program

    if arguments.platform:
        sys.path.append(str(Path.cwd()))  # for a platform of the user's own
    conditions = parse_conditions(arguments)
    if arguments.program:
        check_loader(board=arguments.board, platform=arguments.platform)
    report = build(
        arguments.chip,
        board=arguments.board,
        platform=arguments.platform,
        output=arguments.output,
        chain=arguments.chain,
        link=arguments.link,
        pins=arguments.pins,
        outputs=arguments.outputs,
        current_ma=conditions.get("current_ma"),
        rext_ohms=conditions.get("rext_ohms"),
        output_volts=conditions.get("output_volts"),
        serial_delay=not arguments.no_serial_delay,
        self_test=arguments.self_test,
        watch=arguments.watch,
        run=not arguments.no_run,
        progress=note,
    )
    count = f"{report.chain} x " if report.chain > 1 else ""
    print(f"{count}{report.datasheet.name} on {report.board.title} ({report.board.fpga})")
    _print_wiring(report)
    _print_timing(report)
    if not report.passed:
        misses = ", ".join(check.name for check in report.timing if check.fails)
        sys.stdout.flush()
        note(
            f"ledchips: sign-off missed {misses}, so there is no new bitstream; try pins nearer "
            f"each other, fewer chips or a faster board (the report is in {report.folder})"
        )
        return 1

    _print_parts(report)
    print()
    for text in report.notes[len(report.warnings) + len(report.cautions) :]:
        print("- " + "\n  ".join(textwrap.wrap(text, 98, break_on_hyphens=False)))
    print()
    _print_files(report)
    sys.stdout.flush()
    of_circuit = report.circuit.warnings if report.circuit else ()
    for text in (*report.cautions, *report.warnings, *of_circuit):
        note(f"ledchips: warning: {text}")
    if arguments.program:
        program(report)
        print(f"Loaded the {report.board.title}")
    return 0


def _print_wiring(report: "Report") -> None:
    if not report.wiring:
        return
    packages = report.datasheet.packages
    rows = [("port", "chip pin", *(package.name for package in packages), "board pin", "FPGA pin")]
    for wire in report.wiring:
        numbers = [str(wire.package_pin(package) or "-") for package in packages]
        chip = wire.chip(report.chain)
        whose = f" of chip {chip}" if chip and report.chain > 1 else ""
        rows.append((wire.name, wire.label + whose, *numbers, wire.pin.connector, wire.pin.package))
    print()
    print_table(rows)


def _print_parts(report: "Report") -> None:
    if report.parts:
        print()
        rows = [(part.value, str(part.count), part.references) for part in report.parts]
        print_table([("part", "count", "on the sheet"), *rows])


def _print_timing(report: "Report") -> None:
    if report.timing:
        print()
        print_table(
            [("timing (ns)", " routed", "    min", "    max", ""), *map(_row, report.timing)]
        )
    for check in report.timing:
        if check.earliest_ns is not None and check.max_ns is not None:
            print(
                f"\n  The serial output changes {check.earliest_ns:.2f} ns after the clock at the "
                f"earliest, and {check.value_ns:.2f} at the latest."
            )
    if report.cascade_mhz:
        print(f"  A real next chip gets its setup time at up to {report.cascade_mhz:g} MHz.")
        print(f"  Through the wiring sheet's buffers, that is {report.buffered_cascade_mhz:g} MHz.")


def _row(check: "Check") -> tuple[str, ...]:
    times = (check.value_ns, check.min_ns, check.max_ns)
    verdict = "ok" if check.ok else "MISS" if check.fails else "warning"
    if check.name.endswith("_period") and check.value_ns > 0:
        verdict += f", up to {1000 / check.value_ns:.0f} MHz"
    return check.name, *("      -" if t is None else f"{t:7.2f}" for t in times), verdict


def _print_files(report: "Report") -> None:
    if report.bitstream is None:
        print(f"Project: {report.folder / 'project'}")
    else:
        delay = f", {report.delay_cells} of them for delay" if report.delay_cells else ""
        cells = f" ({report.cells} logic cells{delay})" if report.cells else ""
        print(f"Bitstream: {report.bitstream}{cells}")
    if report.sheet:
        print(f"Wiring sheet: {report.sheet}")
