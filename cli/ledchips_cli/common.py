"""Arguments and printing that several commands share."""

import argparse
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from ledchips import MAX_CHAIN, InputError
from ledchips.chips import founding_parts
from ledchips.panel import RowScheme
from ledchips.panel.load import READY_MADE
from ledchips.printable import printable

CHIP_HELP = (
    f"{', '.join(part.name.lower() for part in founding_parts())}, another that "
    "`ledchips list` shows, or a full part number"
)
PANEL_HELP = f"a TOML file, or {READY_MADE}"


def allow_negative_values(parser: argparse.ArgumentParser) -> None:
    """Or "-40C" and "-2ms" are taken for options. argparse has no public setting for this."""
    parser._negative_number_matcher = re.compile(r"-[\d.]")  # noqa: SLF001


def add_chip(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chip", metavar="CHIP", help=CHIP_HELP)


def add_chain(parser: argparse.ArgumentParser, limit: str = f"1 to {MAX_CHAIN}") -> None:
    parser.add_argument(
        "--chain", type=int, default=1, metavar="N", help=f"chips in cascade: {limit}"
    )


def add_link(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--link",
        metavar="PORT",
        help="the serial output that feeds each next chip (default: the rising-edge one)",
    )


def add_panel_changes(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--chip",
        dest="column_chip",
        metavar="CHIP",
        help="the column chip: one that `ledchips list` shows, or a full part number",
    )
    parser.add_argument(
        "--fold", help="a known fold: its name, such as stripe, or its --led-multiplexing number"
    )
    parser.add_argument("--rows", help=f"the panel's rows: {', '.join(RowScheme)} or a row chip")


def panel_changes(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as keywords for `find_panel`."""
    given = {"chip": arguments.column_chip, "fold": arguments.fold, "rows": arguments.rows}
    return {name: value for name, value in given.items() if value is not None}


def note(message: str) -> None:
    """Say something that is no part of the result, so that stdout stays fit for a pipe."""
    print(message, file=sys.stderr, flush=True)


def print_table(rows: Iterable[Sequence[str]], *, indent: str = "  ") -> None:
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(indent + "  ".join(cells).rstrip())


def pairs(option: str, like: str, given: Iterable[str]) -> dict[str, str]:
    """The values of a repeated option that takes `NAME=VALUE`, as `like` shows."""
    values: dict[str, str] = {}
    for pair in given:
        name, _, value = pair.partition("=")
        name = name.strip().lower()
        if not value:
            raise InputError(f"{option} takes {like}, not {pair[:80]!r}")
        if values.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} twice; drop one")
    return values
