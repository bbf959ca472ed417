"""What an FPGA cannot be, said wherever a user wires one."""

import math
from collections.abc import Iterable, Iterator

from ledchips import Datasheet, Role

from .board import Board
from .components import FPGA_VOLTS
from .platforms import Target
from .signoff import SERIAL_OUT_DELAY, Check, cascade_mhz, cascade_window
from .top import Design


def wiring_notes(design: Design, target: Target, *, signed_off: bool) -> tuple[str, ...]:
    return (*_power(design), *_pins(design, target), *_timing(design, target, signed_off))


def board_cautions(design: Design, board: Board) -> tuple[str, ...]:
    """The board's traps, and the pins of this wiring that are known to be unsafe."""
    unsafe = {pin.package: pin.shared for pin in board.unsafe_pins}
    pins = (wire.pin for wire in design.wiring if wire.pin.package in unsafe)
    of_pins = (f"{pin.connector} is on {unsafe[pin.package]}." for pin in pins)
    return (*board.cautions, *(design.watch.cautions if design.watch else ()), *of_pins)


def timing_warnings(datasheet: Datasheet, checks: Iterable[Check]) -> tuple[str, ...]:
    """For each miss that does not stop the bitstream, what a controller must do about it."""
    return tuple(_warning(datasheet, c) for c in checks if not c.ok and not c.required)


def _warning(datasheet: Datasheet, check: Check) -> str:
    needed, late = (math.ceil(round(10 * ns, 3)) / 10 for ns in (check.value_ns, check.late_ns))
    bound = f"{datasheet.limits_from or datasheet.name}'s {check.max_ns:g} ns"
    if datasheet.limits_from:
        bound += ", which is borrowed"
    if check.name == SERIAL_OUT_DELAY:
        return (
            f"The serial output can be {late:g} ns late: it changes up to {needed:g} ns after the "
            f"clock, against {bound}. A real next chip needs a clock of "
            f"{cascade_mhz(datasheet, check.value_ns):g} MHz or less."
        )
    if not check.gap:
        return f"{check.name} can be {late:g} ns late: it takes {needed:g} ns, against {bound}."
    since, until = (f"{datasheet.port(e.role).label} {e.edge.value}" for e in check.gap)
    return (
        f"{check.name} is not met: after {since}, a controller must leave {needed:g} ns before "
        f"{until}, against {bound}."
    )


def _power(design: Design) -> Iterator[str]:
    yield (
        f"Join the panel's ground to the board's first. In the drawings {FPGA_VOLTS} V is the "
        "board's supply, and 5 V is the panel's logic supply: never join those two."
    )
    if design.connects(Role.OUTPUTS) and not design.datasheet.push_pull:
        yield (
            "Take the transistors' grounds straight to the panel's, with thick wire, so that the "
            "LEDs' current stays out of the board and its ground wire."
        )
    yield "Tie every unused input of a logic package to ground, and leave unused outputs open."


def watch_notes(design: Design) -> Iterator[str]:
    if not design.watch:
        return
    yield (
        "Run `ledchips watch` to see the outputs on the computer. That needs only the ground, the "
        "inputs' circuits and the board's USB cable. Tie any input that the controller does not "
        "drive to its level on the panel."
    )
    outputs = design.datasheet.width * design.chain
    if pinless := outputs - sum(wire.port.role is Role.OUTPUTS for wire in design.wiring):
        yield f"{pinless} of the {outputs} outputs have no pin, and are only watched."


def _pins(design: Design, target: Target) -> Iterator[str]:
    shared: dict[str, list[str]] = {}
    unsafe = {pin.package for pin in target.board.unsafe_pins}  # which get a caution instead
    for wire in design.wiring:
        if wire.pin.shared and wire.pin.package not in unsafe:
            shared.setdefault(wire.pin.shared, []).append(wire.pin.connector)
    for what, pins in shared.items():
        yield f"{', '.join(pins)} {'is' if len(pins) == 1 else 'are'} shared with {what}."
    if not design.datasheet.packages:
        yield f"We have no pinout of {design.datasheet.name}: find its pins by their names."
    if design.datasheet.has(Role.CONFIG) and not design.connects(Role.CONFIG):
        name = design.datasheet.port(Role.CONFIG).name
        yield f"{name} is no pin of the real chip, and is left unconnected."
    if not target.checked:
        yield f"Check in the board's schematic that each pin is free and at {FPGA_VOLTS} V."


def _timing(design: Design, target: Target, signed_off: bool) -> Iterator[str]:
    if design.connects(Role.SERIAL_OUT) and not (design.serial_delay and target.open_flow):
        hold, _ = cascade_window(design.datasheet)
        yield f"The serial output is not delayed, and a real next chip needs {hold:g} ns of hold."
    if design.datasheet.borrowing:
        yield design.datasheet.borrowing
    if signed_off and target.open_flow:
        yield target.open_flow[1].delays.caveat
    if not signed_off:
        yield "Timing is not signed off: only a build that runs the open tools does that."
    yield "Written from the datasheet, and not tried on hardware."
