"""Whether a board can report on a chain."""

from collections.abc import Iterable

from ledchips import Datasheet, InputError
from ledchips.watch_stream import Stream

from ..board import Board, SerialPort
from ..catalog import BOARDS
from ..wiring import Wire


def watch_port(board: Board, datasheet: Datasheet, chain: int) -> SerialPort:
    if not (port := board.serial_port):
        boards = ", ".join(known.name for known in BOARDS if known.serial_port)
        raise InputError(
            f"we do not know the serial port of {board.title}; drop --watch, or use one of {boards}"
        )
    if chain > (most := longest_chain(port, datasheet)):
        raise InputError(
            f"with --watch, {board.title} holds at most {most} x {datasheet.name} "
            f"({most * datasheet.width} outputs); use --chain {most} to watch the nearest chips"
        )
    return port


def longest_chain(port: SerialPort, datasheet: Datasheet) -> int:
    most, chip = port.most_outputs // datasheet.width, Stream(datasheet, 1, port.oscillator_hz)
    if port.most_register_bits and chip.registers:
        return min(most, port.most_register_bits // chip.register_bits)
    return most


def check_pins_are_free(port: SerialPort, wiring: Iterable[Wire]) -> None:
    uses = {port.oscillator: "oscillator", port.transmit: "serial port"}
    for wire in wiring:
        if use := uses.get(wire.pin.package):
            raise InputError(
                f"{wire.name} is on {wire.pin.connector}, which --watch needs for the {use}; "
                "move it in a pin file"
            )
