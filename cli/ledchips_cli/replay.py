"""Work out what a capture drove, and show its words, its picture and the rules that it breaks.

Reads sigrok .sr, DSView .dsl, Kingst .kvdat, VCD, FST, and analysers' CSV; gzipped too.
Each option that says what the capture drove takes the place of that part of the working out.
Exits 0 if clean, 1 on errors (with --strict, on warnings and doubts too), 2 on unusable input.

examples:
  ledchips replay capture.sr --png panel.png
  ledchips replay capture.sr --strict --expect meant.png --save-panel panel.toml
  ledchips replay capture.sr --panel hub75-64x32 --chip icn2037 --limit clock_period=33
  ledchips replay capture.csv --chip tb62708n --chain 4 --map latch='!CS' --json
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ledchips import MAX_CHAIN, InputError
from ledchips.files import check_extension, refuse_to_overwrite, write_text
from ledchips.panel import panel_to_toml
from ledchips.quantities import parse_hertz, parse_nanoseconds, parse_word

from .common import PANEL_HELP, add_panel_changes, allow_negative_values, note, pairs
from .pictures import add_style, save_pictures
from .summary import print_summary

if TYPE_CHECKING:
    from ledchips_sim import Replay


def configure(parser: argparse.ArgumentParser) -> None:
    allow_negative_values(parser)
    parser.add_argument("file", metavar="FILE", help="the capture, or - for standard input")

    what = parser.add_argument_group("what it drove")
    what.add_argument("--panel", help=PANEL_HELP)
    add_panel_changes(what)
    what.add_argument("--chain", type=int, metavar="N", help=f"chips in cascade: 1 to {MAX_CHAIN}")
    what.add_argument(
        "--white", metavar="WORD", help="full brightness, on chips that keep a frame: 0x1FFF, 8191"
    )
    what.add_argument(
        "--map",
        action="append",
        default=[],
        metavar="PORT=CHANNEL",
        help="!CHANNEL inverts it, 0 or 1 ties the port, and @0 is the channel called 0; "
        "addr, lanes and unused take a vector, or channels with commas",
    )

    how = parser.add_argument_group("how to read it")
    how.add_argument(
        "--sample-rate", metavar="RATE", help="overrides the file's: 24MHz, or 0 for exact times"
    )
    how.add_argument("--deglitch", action="store_true", help="drop pulses one sample wide")
    how.add_argument("--from", dest="start", metavar="TIME", help="report from here: 1.5ms, 200us")
    how.add_argument("--to", dest="stop", metavar="TIME", help="and until here")
    how.add_argument("--engine", help="numpy (the default); verilator or amaranth run the RTL")

    checks = parser.add_argument_group("what to hold it to")
    checks.add_argument(
        "--strict", action="store_true", help="fail on a warning or a doubt, for CI"
    )
    checks.add_argument("--expect", metavar="IMAGE", help="the picture that was meant")
    checks.add_argument(
        "--limit", action="append", default=[], metavar="RULE=NS", help="in place of the chip's"
    )
    checks.add_argument(
        "--waive", action="append", default=[], metavar="RULE", help="leave a rule out"
    )

    output = parser.add_argument_group("what to write")
    output.add_argument(
        "-v",
        "--verbose",
        action="store_true",
        help="add the shortest times, and the chips that would work",
    )
    output.add_argument("--json", action="store_true", help="print everything as JSON")
    output.add_argument("--vcd", metavar="FILE", help="inputs and outputs, as a waveform")
    output.add_argument("--png", metavar="FILE", help="what an eye would see on the panel")
    output.add_argument("--gif", metavar="FILE", help="the same, animated")
    output.add_argument(
        "--diff", metavar="FILE", help="where it differs from --expect (default: NAME.diff.png)"
    )
    output.add_argument("--save-panel", metavar="FILE", help="the panel, as a TOML file")
    add_style(output)


def run(arguments: argparse.Namespace) -> int:
    from ledchips_sim import replay
    from ledchips_sim.capture.channels import QuestionError
    from ledchips_sim.picture.drawing import check_style

    check_style(arguments.scale, arguments.gamma)
    if arguments.expect and not arguments.diff:
        beside = Path(arguments.png or Path(arguments.expect).name)
        arguments.diff = beside.parent / f"{beside.stem}.diff.png"
    elif arguments.diff and not arguments.expect:
        raise InputError("--diff shows where the picture differs from an image; add --expect")
    pictures = arguments.png, arguments.gif, arguments.diff, arguments.save_panel
    for path, kind in zip(pictures, ("PNG", "GIF", "PNG", "TOML"), strict=True):
        check_extension(path, kind)
    refuse_to_overwrite(
        [arguments.file, arguments.panel, arguments.expect], [*pictures, arguments.vcd]
    )
    rate, start, stop = arguments.sample_rate, arguments.start, arguments.stop
    limits = pairs("--limit", "RULE=NS, such as clock_period=33", arguments.limit)
    try:
        with _progress_bar() as progress:
            result = replay(
                arguments.file,
                chip=arguments.column_chip,
                chain=arguments.chain,
                panel=arguments.panel,
                fold=arguments.fold,
                rows=arguments.rows,
                white=None if arguments.white is None else parse_word(arguments.white),
                channels=pairs("--map", "PORT=CHANNEL, such as clk=D0", arguments.map),
                sample_rate_hz=None if rate is None else parse_hertz(rate),
                deglitch=arguments.deglitch,
                from_ns=None if start is None else parse_nanoseconds(start),
                to_ns=None if stop is None else parse_nanoseconds(stop),
                waive=[rule for rules in arguments.waive for rule in rules.split(",")],
                limits={rule: parse_nanoseconds(text) for rule, text in limits.items()},
                strict=arguments.strict,
                expect=arguments.expect,
                picture=any(pictures),
                vcd=arguments.vcd,
                keep_frames=arguments.gif is not None,
                engine=arguments.engine,
                progress=progress,
                note=lambda remark: note(f"note: {remark}"),
            )
    except QuestionError as question:
        raise question.after(arguments.command_line) from None
    _save(result, arguments)
    if arguments.json:
        result.write_json(sys.stdout)
    else:
        print_summary(result, verbose=arguments.verbose)
        if not result.ok and replace(result, strict=False).ok:
            idle = " and ".join(result.idle_inputs)
            why = (
                f"{idle} must move"
                if idle
                else f"a {'doubt' if result.doubts else 'warning'} fails"
            )
            print(f"failed: with --strict, {why}")
    return 0 if result.ok else 1


def _save(result: "Replay", arguments: argparse.Namespace) -> None:
    save_pictures(result, arguments)
    if result.comparison is not None and not result.comparison:
        result.comparison.save_png(arguments.diff, scale=arguments.scale)
        note(f"wrote {arguments.diff}: the image, the picture, and where they differ")
    if result.panel and arguments.save_panel:
        write_text(arguments.save_panel, panel_to_toml(result.panel))
        note(f"wrote {arguments.save_panel}")
    if not result.view and (
        arguments.png or arguments.gif or arguments.expect or arguments.save_panel
    ):
        note("note: this capture can give no true picture, so none was drawn or compared")


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None] | None]:
    """Shown only on a terminal, and only once a second has passed."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}% |{bar}| {remaining} left"
    # It moves the cursor, so it writes past the escaping of control characters.
    with tqdm(total=1.0, delay=1, leave=False, bar_format=layout, file=sys.__stderr__) as bar:

        def advance(done: float) -> None:
            bar.update(min(done, 1.0) - bar.n)

        yield advance
