"""Dispatch, and the turning of errors into messages and exit codes."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from ledchips import LedchipsError
from ledchips.errors import naming_full_disk

from .terminal import escaping_output

# Each module has `configure(parser)` and `run(arguments) -> int`; its docstring is its help. They
# import the extras inside `run`, so that a missing one stops only the command that needs it.
COMMANDS = {
    "list": "listing",
    "info": "info",
    "verilog": "verilog",
    "build": "build",
    "watch": "watch",
    "verify": "verify",
    "replay": "replay",
    "demo": "demo",
    "card": "card",
}

UNUSABLE = 2
BROKEN_PIPE = 141  # what a shell shows after SIGPIPE, which Windows lacks


class _Parser(argparse.ArgumentParser):
    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        sys.stdout.flush()  # while a failure can still be told
        super().exit(status, message)

    def error(self, message: str) -> NoReturn:
        self.exit(UNUSABLE, f"ledchips: {message}; see '{self.prog} --help'\n")


class _Version(argparse.Action):
    """Looks the version up only when asked: importing the metadata slows every start."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"ledchips {version('ledchips')}")
        parser.exit()


def _parser(first: str) -> argparse.ArgumentParser:
    """With only the command `first`, if that is one, since the others' imports take time."""
    parser = _Parser(
        prog="ledchips",
        description="LED driver chips as Verilog, FPGA bitstreams and checkers of controllers.",
        epilog="Exit status: 0 done, 1 a check failed, 2 unusable input or a missing tool.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in [first] if first in COMMANDS else COMMANDS:
        command = import_module(f"{__package__}.{COMMANDS[name]}")
        description = command.__doc__ or ""
        subparser = commands.add_parser(
            name,
            help=description.partition("\n")[0],
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.configure(subparser)
        subparser.set_defaults(run=command.run)
    return parser


@escaping_output()
def run(argv: Sequence[str] | None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    try:
        with naming_full_disk("the output or the temporary folder"):
            arguments = _parser(argv[0] if argv else "").parse_args(argv)
            arguments.command_line = ["ledchips", *argv]
            status: int = arguments.run(arguments)
            sys.stdout.flush()
        return status
    except BrokenPipeError:
        _drop_output()
        return BROKEN_PIPE
    except (LedchipsError, OSError) as error:
        print(f"ledchips: {error}", file=sys.stderr)
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        return UNUSABLE


def _drop_output() -> None:
    """Or Python would try to write it again as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
