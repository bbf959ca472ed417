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
from contextlib import closing, contextmanager, nullcontext
from typing import TYPE_CHECKING

from ledchips import ToolError
from ledchips.errors import DiskFullError, require_extra
from ledchips.files import check_extension, refuse_to_overwrite, replacing
from ledchips.quantities import parse_seconds

from .common import allow_negative_values, note
from .pictures import add_style
from .terminal import unescaped

if TYPE_CHECKING:
    from ledchips_sim.watching.session import Session
    from ledchips_sim.watching.timeline import Stretch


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
    require_extra("watch", "numpy", "PIL", "rich", "serial")
    from ledchips_sim.picture.drawing import check_style
    from ledchips_sim.watching.session import Session

    from .screen import show

    check_style(arguments.scale, arguments.gamma)
    check_extension(arguments.png, "PNG")
    check_extension(arguments.save, "a watch stream")
    refuse_to_overwrite([arguments.source, arguments.panel], [arguments.save, arguments.png])
    for_ns = None if arguments.length is None else 1e9 * parse_seconds(arguments.length)
    session, failure = Session(arguments.source, arguments.panel, for_ns, arguments.save), None
    # The picture's place is tried first, so that a long watch does not end in finding it wrong.
    with nullcontext() if arguments.png is None else replacing(arguments.png) as png:
        try:
            with _stopping_on_a_signal(session), closing(session.stretches()) as stretches:
                _print_json(stretches) if arguments.json else show(session, stretches)
        except (ToolError, OSError) as error:
            if not session.has_begun:
                raise
            failure = error
        if png:
            session.glow.save_png(png, arguments.scale, arguments.gamma)
    if arguments.save and not isinstance(failure, DiskFullError):
        note(f"wrote {arguments.save}")
    if arguments.png:
        note(f"wrote {arguments.png}")
        for text in session.glow.notes if arguments.json else ():  # else the screen has them
            note(f"note: {text}")
    if failure:
        raise failure
    return 0


@contextmanager
def _stopping_on_a_signal(session: "Session") -> Iterator[None]:
    """Ctrl-C is the usual end of a live watch, and no failure. A second one does not wait."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # no nohup
        numbers.append(signal.SIGHUP)
    handlers = {number: signal.getsignal(number) for number in numbers if session.is_live}

    def stop(number: int, _: object) -> None:
        if not session.has_begun or (session.is_stopped and number == signal.SIGINT):
            raise KeyboardInterrupt
        session.is_stopped = True

    for number in handlers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _print_json(stretches: Iterator["Stretch"]) -> None:
    from ledchips_sim.watching.json_lines import json_lines

    out = unescaped(sys.stdout)  # JSON escapes its own text
    for stretch in stretches:
        out.write(json_lines(stretch))
        out.flush()
