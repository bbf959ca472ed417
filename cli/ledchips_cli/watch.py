"""Show what a board's chips light, from a bitstream that was built with --watch.

In a terminal the outputs are live, with each input's activity and what is wrong below them.
Ctrl-C ends it. In place of a port, it reads a file that --save wrote.

examples:
  ledchips build sct2167 --chain 2 --watch --program
  ledchips watch
  ledchips watch /dev/ttyUSB1 --panel digits-4
  ledchips watch --for 5s --save run.bin --png run.png
  ledchips watch run.bin --json
"""

import argparse
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ledchips import ToolError
from ledchips.files import check_extension, refuse_to_overwrite
from ledchips.quantities import parse_seconds

from .common import allow_negative_values, note
from .pictures import add_style
from .terminal import unescaped

if TYPE_CHECKING:
    from ledchips_sim.watching import Watch


def configure(parser: argparse.ArgumentParser) -> None:
    allow_negative_values(parser)
    parser.add_argument(
        "source",
        nargs="?",
        metavar="PORT",
        help="a serial port or a saved file (default: the only board's port)",
    )
    parser.add_argument("--panel", help="a TOML file, or matrix-WxH, digits-N or digits-N-static")
    parser.add_argument("--json", action="store_true", help="print a line for each event")
    parser.add_argument(
        "--for", dest="length", metavar="TIME", help="stop after it, such as 5s, 200ms or 10min"
    )
    parser.add_argument("--save", metavar="FILE", help="keep the stream's bytes")
    parser.add_argument("--png", metavar="FILE", help="at the end, draw what was lit")
    add_style(parser)


def run(arguments: argparse.Namespace) -> int:
    from ledchips_sim import watch
    from ledchips_sim.picture.drawing import check_style

    from .screen import show

    check_style(arguments.scale, arguments.gamma)
    check_extension(arguments.png, "PNG")
    check_extension(arguments.save, "a watch stream")
    refuse_to_overwrite([arguments.source, arguments.panel], [arguments.save, arguments.png])
    for_ns = None if arguments.length is None else 1e9 * parse_seconds(arguments.length)
    lost = None
    with watch(
        arguments.source, panel=arguments.panel, for_ns=for_ns, save=arguments.save
    ) as board:
        try:
            with _stopping_on_a_signal(board):
                _print_json(board) if arguments.json else show(board)
        except ToolError as error:
            if not board.glow:
                raise
            lost = error
    if arguments.save:
        note(f"wrote {arguments.save}")
    if arguments.png:
        board.save_png(arguments.png, scale=arguments.scale, gamma=arguments.gamma)
        note(f"wrote {arguments.png}")
    if lost:
        raise lost
    return 0


@contextmanager
def _stopping_on_a_signal(board: "Watch") -> Iterator[None]:
    """Ctrl-C is the usual end of a live watch, and no failure. A second one does not wait."""
    numbers = (signal.SIGINT, signal.SIGTERM) if board.is_live else ()
    handlers = {number: signal.getsignal(number) for number in numbers}

    def restore() -> None:
        for number, handler in handlers.items():
            signal.signal(number, handler)

    def stop(*_: object) -> None:
        if not board.glow:
            raise KeyboardInterrupt
        board.stop()
        restore()

    for number in numbers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        restore()


def _print_json(board: "Watch") -> None:
    from ledchips_sim.watching.json_lines import json_lines

    out = unescaped(sys.stdout)  # JSON escapes its own text
    for stretch in board.stretches:
        out.write(json_lines(stretch))
        out.flush()
