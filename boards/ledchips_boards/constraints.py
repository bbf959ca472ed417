"""Pin and timing constraints for other flows, with the ports of `ledchips verilog --high-z`.

`python -m ledchips_boards.constraints FOLDER [CHIP...]` writes them: the default pins as
`BOARD/CHIP.pcf`, `.lpf` or `.cst`, and the timing limits as `CHIP.sdc`. To use them on iCE40:

    ledchips verilog sct2167 --high-z -o sct2167.v
    yosys -p 'synth_ice40 -top sct2167 -json sct2167.json' sct2167.v
    nextpnr-ice40 --up5k --package sg48 --json sct2167.json --asc sct2167.asc --pcf PINS.pcf
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ledchips import Datasheet, LedchipsError, Role
from ledchips.chips import ChipLike, find_part, founding_parts
from ledchips.files import write_text

from .catalog import BOARDS
from .families import ECP5, GOWIN, ICE40, Family
from .sdc import chip_sdc, clock_periods
from .wiring import Wire, default_wiring


def constraint_files(*chips: ChipLike) -> dict[str, str]:
    """Every file's text, by its path in the folder; by default, for the founding chips."""
    files = {}
    for datasheet in map(find_part, chips or founding_parts()):
        source = f"for `ledchips verilog {datasheet.module} --high-z`. Generated: do not edit."
        files[f"{datasheet.module}.sdc"] = [f"# {datasheet.name} {source}", *chip_sdc(datasheet)]
        for board in BOARDS:
            suffix, comment, lines = _FORMATS[board.family]
            wiring = default_wiring(datasheet, 1, board)
            ports = {wire.port for wire in wiring}
            chores = [f"leave {p.name} unconnected" for p in datasheet.ports if p not in ports]
            files[f"{board.name}/{datasheet.module}.{suffix}"] = [
                f"{comment} {datasheet.name} on the {board.title} ({board.fpga}), {source}",
                f"{comment} The pins are 3.3 V, and not 5 V tolerant.",
                *(f"{comment} Your top level should {chore}." for chore in (*chores, *board.ties)),
                *lines(datasheet, wiring),
            ]
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def _megahertz(datasheet: Datasheet) -> str:
    return f"{1000 / clock_periods(datasheet)[Role.CLOCK]:.4g}"


def _attributes(family: Family, wire: Wire) -> str:
    return " ".join(f"{key}={value}" for key, value in family.attributes(wire.port.pull).items())


def _pcf(datasheet: Datasheet, wiring: Sequence[Wire]) -> Iterator[str]:
    for wire in wiring:
        pull = "-pullup yes " if wire.port.pull == "up" else ""
        lack = "; fit a pull-down, which iCE40 lacks" if wire.port.pull == "down" else ""
        yield f"set_io {pull}{wire.name} {wire.pin.package}  # {wire.pin.connector}{lack}"
    yield f"set_frequency {datasheet.port(Role.CLOCK).name} {_megahertz(datasheet)}"


def _lpf(datasheet: Datasheet, wiring: Sequence[Wire]) -> Iterator[str]:
    for wire in wiring:
        yield f'LOCATE COMP "{wire.name}" SITE "{wire.pin.package}";  # {wire.pin.connector}'
        yield f'IOBUF PORT "{wire.name}" {_attributes(ECP5, wire)};'
    clock = datasheet.port(Role.CLOCK).name
    yield f'FREQUENCY PORT "{clock}" {_megahertz(datasheet)} MHZ;'


def _cst(_datasheet: Datasheet, wiring: Sequence[Wire]) -> Iterator[str]:
    for wire in wiring:
        yield f'IO_LOC "{wire.name}" {wire.pin.package};'
        yield f'IO_PORT "{wire.name}" {_attributes(GOWIN, wire)};'


_FORMATS: dict[str, tuple[str, str, Callable[[Datasheet, Sequence[Wire]], Iterator[str]]]] = {
    ICE40.name: ("pcf", "#", _pcf),
    ECP5.name: ("lpf", "#", _lpf),
    GOWIN.name: ("cst", "//", _cst),
}


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit("usage: python -m ledchips_boards.constraints FOLDER [CHIP...]")
    try:
        for name, text in constraint_files(*sys.argv[2:]).items():
            write_text(Path(sys.argv[1], name), text)
    except LedchipsError as error:
        sys.exit(f"ledchips: {error}")
