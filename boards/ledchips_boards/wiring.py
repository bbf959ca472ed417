"""Which of the chip's wires goes to which of the board's pins."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby

from ledchips import Datasheet, InputError, Role
from ledchips.datasheet import Package, Port

from .board import Board, Pin


def clock_roles(datasheet: Datasheet) -> tuple[Role, ...]:
    """Every input that clocks a flip-flop, the fastest first."""
    roles = (Role.CLOCK, Role.LATCH, Role.CONFIG_CLOCK, *[Role.ENABLE] * datasheet.second_stage)
    return tuple(filter(datasheet.has, roles))


class Outputs(StrEnum):
    """How the parallel outputs drive their pins."""

    CHIP = "chip"
    """As the chip does: open drain, open source, or push-pull while enabled."""
    ACTIVE_HIGH = "active-high"
    ACTIVE_LOW = "active-low"

    def describe(self, datasheet: Datasheet) -> str:
        if self is Outputs.CHIP and datasheet.push_pull:
            return "push-pull, floating while disabled"
        if self is Outputs.CHIP:
            return (
                "open source, high when lit" if datasheet.lit_level else "open drain, low when lit"
            )
        return f"push-pull, {self.removeprefix('active-')} when lit"


class Group(StrEnum):
    """Wires that need the same circuit between the panel and the board."""

    INPUTS = "input"
    OUTPUTS = "output"
    SERIAL = "serial output"


@dataclass(frozen=True)
class Wire:
    """One bit of a port, on one pin of the board."""

    port: Port
    bit: int
    pin: Pin

    @property
    def name(self) -> str:
        """Such as `sdi` or `out_n[11]`."""
        return f"{self.port.name}[{self.bit}]" if self.port.width > 1 else self.port.name

    @property
    def group(self) -> Group | None:
        """None for a register's bit, which goes to no pin of the real chip."""
        if self.port.is_input:
            return Group.INPUTS
        return {Role.OUTPUTS: Group.OUTPUTS, Role.CONFIG: None}.get(self.port.role, Group.SERIAL)

    @property
    def pad(self) -> str:
        """The name of its buffer in the design."""
        return f"pad_{self.port.name}_{self.bit}"

    @property
    def label(self) -> str:
        """The datasheet's name for the pin, such as `OUT3`."""
        return self.port.label + (str(self.bit % self.port.width) if self.port.width > 1 else "")

    def package_pin(self, package: Package) -> int | None:
        """The pin's number on the real chip, if it has such a pin."""
        name = self.port.bits()[self.bit % self.port.width]
        return package.pins.index(name) + 1 if name in package.pins else None

    def chip(self, chain: int) -> int | None:
        """Whose pin it is in a chain, counting from 1 at the controller; None if every chip's."""
        if self.port.per_chip:
            return self.bit // self.port.width + 1
        if self.port.role is Role.DATA:
            return 1
        return None if self.port.is_input else chain


def port_bits(datasheet: Datasheet, chain: int) -> list[tuple[Port, int]]:
    return [(port, bit) for port in datasheet.ports for bit in range(port.chain_width(chain))]


def default_wiring(
    datasheet: Datasheet, chain: int, board: Board, *, watch: bool = False
) -> tuple[Wire, ...]:
    """Clocks on clock pins, the outputs on the second header if they fit, and the rest in order.

    A register, which no real chip brings out, is left out if there is no room for it. With
    `watch`, so are the farthest outputs.
    """
    bits = port_bits(datasheet, chain)
    if len(bits) > len(board.pins):
        bits = [(port, bit) for port, bit in bits if port.role is not Role.CONFIG]
    if watch and (excess := len(bits) - len(board.pins)) > 0:
        farthest = set([(port, bit) for port, bit in bits if port.role is Role.OUTPUTS][-excess:])
        bits = [wire for wire in bits if wire not in farthest]
    if len(bits) > len(board.pins):
        what = f"a chain of {chain} {datasheet.name}" if chain > 1 else datasheet.name
        mend = board.why_no_pins or "leave some outputs unconnected with a pin file (--pins)"
        raise InputError(
            f"{what} needs {len(bits)} pins and {board.title} has {len(board.pins)}; {mend}"
        )
    free = {pin.package: pin for pin in board.pins}
    clocks = [datasheet.port(role) for role in clock_roles(datasheet)]
    chosen = {(port, 0): free.pop(pin) for port, pin in zip(clocks, board.clock_pins, strict=False)}

    outputs = [(port, bit) for port, bit in bits if port.role is Role.OUTPUTS]
    headers = [list(pins) for _, pins in groupby(free.values(), lambda pin: pin.header)]
    if len(headers) > 1 and len(headers[1]) >= len(outputs):
        for output, pin in zip(outputs, headers[1], strict=False):
            chosen[output] = free.pop(pin.package)

    others = iter(free.values())
    return tuple(Wire(port, bit, chosen.get((port, bit)) or next(others)) for port, bit in bits)


def pinouts(datasheet: Datasheet) -> dict[str, Package]:
    """One package for each distinct pinout, by the names of the packages that have it."""
    alike: dict[tuple[str, ...], list[Package]] = {}
    for package in datasheet.packages:
        alike.setdefault(package.pins, []).append(package)
    return {"/".join(package.name for package in same): same[0] for same in alike.values()}
