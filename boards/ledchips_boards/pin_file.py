"""Pin files: TOML with one `port = pin` a line. Files of format 1 must open in every release.

A file may use the header pins that the defaults avoid. On an unchecked board or with `--platform`,
it may use any pin that the platform mentions, and the build warns of one known to be unsafe.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ledchips import Datasheet, InputError
from ledchips.datasheet import Port
from ledchips.errors import unknown_name
from ledchips.files import StrPath, read_toml

from .board import Board
from .wiring import Wire, port_bits

FORMAT = 1


def read_wiring(
    pins: StrPath | Mapping[str, Any],
    datasheet: Datasheet,
    chain: int,
    board: Board,
    *,
    watch: bool = False,
) -> tuple[Wire, ...]:
    """The wiring in a file, or in a mapping like it. Outputs that it leaves out are unconnected."""
    source, table = ("pins", pins) if isinstance(pins, Mapping) else (pins, _read(pins))
    try:
        wiring = _wiring(dict(table), datasheet, chain, board)
        if not watch and all(wire.port.is_input for wire in wiring):
            raise InputError("no output has a pin; connect at least one, or build with --watch")
        return wiring
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _read(path: StrPath) -> dict[str, Any]:
    try:
        return read_toml(path)
    except InputError as error:
        if "not valid TOML" not in str(error):
            raise
        raise InputError(f'{error}, and quote a bit, as in "out_n[0]" = 2') from None


def _wiring(
    table: dict[str, Any], datasheet: Datasheet, chain: int, board: Board
) -> tuple[Wire, ...]:
    if str(version := table.pop("format", FORMAT)) != str(FORMAT):
        raise InputError(f"format {version!r} is not {FORMAT}; mend it, or upgrade ledchips")
    nested = table.pop("pins") if isinstance(table.get("pins"), Mapping) else {}

    known = {_spelling(pin.connector): pin for pin in board.pins + board.spare_pins}
    known |= {_spelling(pin.package): pin for pin in board.spare_pins + board.pins}
    wires: dict[tuple[Port, int], Wire | None] = {}
    users: dict[str, Wire] = {}
    for key, value in (*table.items(), *nested.items()):
        for port, bit, choice in _entries(str(key), value, datasheet, chain):
            name = port.bits(chain)[bit]
            if (port, bit) in wires:
                raise InputError(f"{name} is given twice; remove one")
            wires[port, bit] = None
            if _unconnected(choice):
                continue
            pin = known.get(_spelling(str(choice))) if isinstance(choice, str | int) else None
            if pin is None:
                choices = ", ".join(f"{pin.connector} ({pin.package})" for pin in board.pins)
                raise InputError(
                    f"{name} is on {str(choice)[:40]!r}, which is no usable pin of {board.title}"
                    + (f"; choose from {choices}" if choices else "")
                )
            if earlier := users.get(pin.package):
                raise InputError(
                    f"pin {pin.package} ({pin.connector}) is used twice, by {earlier.name} and "
                    f"{name}; move one"
                )
            wires[port, bit] = users[pin.package] = Wire(port, bit, pin)

    if missing := [port.name for port in datasheet.inputs if not wires.get((port, 0))]:
        raise InputError(f"no pin for the input {', '.join(missing)}; every input needs one")
    return tuple(wire for bit in port_bits(datasheet, chain) if (wire := wires.get(bit)))


def _entries(
    key: str, value: Any, datasheet: Datasheet, chain: int
) -> Iterator[tuple[Port, int, Any]]:
    """Each bit that a line gives a pin: one bit, a list from bit 0, or a table by bit."""
    ports = {port.name: port for port in datasheet.ports}
    name, bracket, index = key.strip().lower().removesuffix("]").partition("[")
    if (port := ports.get(name.strip())) is None:
        raise unknown_name(f"{datasheet.name} port", key, ports)
    width = port.chain_width(chain)
    if bracket:
        value = {index.strip(): value}
    elif isinstance(value, list | tuple):
        value = dict(enumerate(value))
    elif not isinstance(value, Mapping):
        if width > 1 and not _unconnected(value):
            raise InputError(f"{port.name} has {width} bits; give a list of pins, from bit 0")
        value = {0: value}
    for bit, choice in value.items():
        if not re.fullmatch(r"[0-9]{1,6}", str(bit)) or int(bit) >= width:
            longer = ", or lengthen the chain" if port.per_chip else ""
            raise InputError(
                f"{port.name} has no bit {bit}, as its last is {width - 1}; remove that pin{longer}"
            )
        yield port, int(bit), choice


def _unconnected(choice: object) -> bool:
    return str(choice).strip().lower() in ("", "-", "nc", "none", "false")


def _spelling(pin: str) -> tuple[str | int, ...]:
    """The letters and numbers alone, so that `PMOD1A.1` and `pmod1a_01` are one pin."""
    parts = re.findall(r"[0-9]{1,9}|[a-z]+|^-|[+-]$", pin.strip().lower())
    return tuple(int(part) if part.isdigit() else part for part in parts)
