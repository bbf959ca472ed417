"""Finding the design's wire for each of a target's inputs, in any simulator."""

import logging
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ledchips import InputError, Role
from ledchips.errors import unknown_name

from ..signals.matching import Names, bus_ports
from ..signals.names import Kind, clutter, plain
from ..signals.target import BLANK, Target

Source = Any
"""A signal; a name under `dut` such as `"sck"`, `"!oe"` or `"bus.rgb[2]"`; or the level 0 or 1.

For a set of inputs: a vector, a number, or a list of sources and vectors.
"""


@dataclass(frozen=True, eq=False)
class Wire:
    name: str
    signal: Any
    position: int
    """Where the bit is in the signal's value, as its simulator counts."""
    inverted: bool = False


Bound = dict[str, Wire | int]


class Signals(ABC):
    """A design's signals, as one simulator shows them."""

    log: logging.Logger
    CLOCKS_ARE_NAMED: bool
    """Whether a system clock is among the names."""

    @abstractmethod
    def find(self, name: str) -> Any:
        """The signal, or None."""

    @abstractmethod
    def wires(self, signal: Any, port: str) -> dict[int, Wire]:
        """Its bits by index, from the lowest. An error names `port`."""

    @abstractmethod
    def names(self) -> Iterator[str]:
        """Every wire that might be a pin; a vector's as `name[index]`."""

    def one(self, port: str, source: Source) -> Wire | int:
        if isinstance(source, int):
            if source not in (0, 1):
                raise InputError(f"{port} can be tied to 0 or 1, not {source}")
            return int(source)
        first, *others = self.all(port, source)
        if others:
            name = first.name.rpartition("[")[0]
            raise InputError(f"{name} is not one bit; pass one of its bits as {port}")
        return first

    def all(self, port: str, source: Source) -> list[Wire]:
        if not isinstance(source, str):
            return list(self.wires(source, port).values())
        parts = re.fullmatch(r"([!~]?)(.*?)(?:\[(\d+)\])?", source, re.DOTALL)
        assert parts
        if (signal := self.find(parts[2])) is None:
            raise InputError(_missing(port, parts[2]))
        wires = self.wires(signal, port)
        if parts[3] and int(parts[3]) not in wires:
            raise InputError(f"{parts[2]} has no bit {parts[3]}; mend the index for {port}")
        chosen = [wires[int(parts[3])]] if parts[3] else wires.values()
        return [replace(wire, inverted=bool(parts[1])) for wire in chosen]


def bind(signals: Signals, target: Target, sources: Mapping[str, Source]) -> Bound:
    """An input that `sources` leaves out is found by name. A clear that is not found is high.

    A bare `en`, `enable` or `clear` is not taken. A bare `clk` or `clock` among the usual names may
    be the system's, so it must be passed. A vector feeds its inputs from its lowest index, and
    bits beyond a panel's row lines lead nowhere. `address` and `lanes` mean `addr` and `rgb`.
    What was matched is logged at level INFO.
    """
    buses = {name: ports for name in sources if (ports := bus_ports(name, None, target))}
    bound: Bound = {}
    for port in sources:
        if port not in buses and port not in target.inputs:
            raise unknown_name(
                "input", port, [*target.inputs, *["addr", "rgb"] * bool(target.panel)]
            )
        if port not in buses:
            bound[port] = signals.one(port, sources[port])
    if not target.columns:
        bound.setdefault(BLANK, 1)
    for bus in buses:
        bound = _bus(signals, target, bus, sources[bus]) | bound
    for bus, ports in buses.items():
        for port in ports:
            if port in target.inputs and port not in bound and signals.find(port) is None:
                raise InputError(f"{bus} has no bit for {port}; pass {port}= too, or a wider {bus}")

    left = [port for port in target.inputs if port not in bound]
    own = {port for port in left if signals.find(port) is not None}
    clear = {port for port in left if target.mask([port]) & target.role_mask(Role.CLEAR)}
    if buses or own | clear != set(left):
        beside_a_bus = {port for ports in buses.values() for port in ports}
        found = _match(signals, target, bound, [port for port in left if port not in beside_a_bus])
    else:
        found = _match(signals, target, bound, [*clear - own])
        if bound:
            _doubt_the_clock(signals, target, bound, own)
    if renamed := [f"{port}={name}" for port, name in found.items() if name != port]:
        signals.log.info("%s: matched by name: %s", target, ", ".join(renamed))
    tied = dict.fromkeys(clear - own, 1)
    bound |= {port: signals.one(port, (tied | found).get(port, port)) for port in left}
    return {port: bound[port] for port in target.inputs}


def _bus(signals: Signals, target: Target, bus: str, source: Source) -> Bound:
    ports = bus_ports(bus, None, target) or ()
    wires: list[Wire | int]
    if isinstance(source, int):
        if not 0 <= source < 1 << len(ports):
            raise InputError(f"{bus} cannot be tied to {source}; it has {len(ports)} wires at most")
        wires = [source >> bit & 1 for bit in range(len(ports))]
    else:
        wires = []
        for each in source if isinstance(source, list | tuple) else [source]:
            wires += [signals.one(bus, each)] if isinstance(each, int) else signals.all(bus, each)
    fed = zip(bus_ports(bus, len(wires), target) or (), wires, strict=False)
    return {port: wire for port, wire in fed if port in target.inputs}


def _match(signals: Signals, target: Target, bound: Bound, ports: list[str]) -> dict[str, str]:
    """By the usual names. A design has many inner signals, so a doubtful name is refused."""
    if not ports:
        return {}
    names = Names(signals.names())
    candidates = names.match(target)
    taken = {wire.name for wire in bound.values() if isinstance(wire, Wire)}
    found: dict[str, str] = {}
    for port in ports:
        role = next((role for role in Role if target.mask([port]) & target.role_mask(role)), None)
        free = [name for name in candidates[port] if name not in taken]
        if role in (Role.ENABLE, Role.CLEAR):  # `en` and `clear` are likelier a design's inputs
            free = [name for name in free if _is_sure(names, name)]
        free = [name for name in free if plain(name) == plain(port)] or free
        if not free and port not in taken and signals.find(port) is not None:
            free = [port]
        bus = next((b for b in ("addr", "rgb") if port in (bus_ports(b, None, target) or ())), "")
        as_a_vector = f"; {bus}= takes a vector for all such pins" * bool(bus)
        if len(free) > 1:
            choices = " or ".join(free[:6])
            raise InputError(f'{port} might be {choices}; pass {port}="NAME"{as_a_vector}')
        if not free and role is not Role.CLEAR:
            raise InputError(_missing(port, port) + as_a_vector)
        if free:
            found[port] = free[0]

    clock = target.chains[0].pins[Role.CLOCK].name
    if signals.CLOCKS_ARE_NAMED and _is_a_bare_clock(names, found.get(clock, "")):
        raise InputError(
            f'{found[clock]} may be the system\'s clock; pass {clock}="{found[clock]}" if the '
            "chips do get it, or else the name of theirs"
        )
    for port, name in found.items():
        if (first := next(p for p in found if found[p] == name)) != port:
            raise InputError(f'{name} might be {first} or {port}; pass {port}="NAME"')
    return found


def _is_sure(names: Names, name: str) -> bool:
    """Whether the name means little else, or has the affix of a pin or of a latch."""
    latches = {hint.affix for _, hint in names.hinted(Kind.LATCH)}
    return any(
        not hint.tier
        or (
            set(hint.affix) - {"i", "in", "io", "n"}
            and (hint.affix in latches or not clutter(hint))
        )
        for hint in names.hints[name]
    )


def _is_a_bare_clock(names: Names, name: str) -> bool:
    return name in dict(names.hinted(Kind.CLOCK)) and not _is_sure(names, name)


def _doubt_the_clock(signals: Signals, target: Target, bound: Bound, own: set[str]) -> None:
    clock = target.chains[0].pins[Role.CLOCK].name
    if signals.CLOCKS_ARE_NAMED and clock in own:
        names = Names(signals.names())
        taken = {wire.name for wire in bound.values() if isinstance(wire, Wire)}
        likelier = [n for n in names.roles(None, taken).single[Kind.CLOCK] if _is_sure(names, n)]
        if likelier and _is_a_bare_clock(names, clock):
            signals.log.warning(
                '%s: the chips get %s, not %s; if that is wrong, pass %s="%s"',
                *(target, clock, likelier[0], clock, likelier[0]),
            )


def _missing(port: str, name: str) -> str:
    return f"the design has no signal {name!r}; pass {port}=dut.SIGNAL, or tie it with {port}=0"
