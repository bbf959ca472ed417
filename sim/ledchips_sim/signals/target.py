"""What hangs on a controller's pins: a chain or a panel, seen the same way by every tool."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ledchips import Datasheet, Family, Role
from ledchips.cascade import Cascade
from ledchips.chips import ChipLike
from ledchips.panel import Panel

BLANK = "blank"
"""A row chain's optional extra input: the columns' enable, high while they are dark."""


@dataclass(frozen=True)
class Pin:
    """Where a pin is in a block's levels. A bus has neighbouring bits, and only changes."""

    name: str
    mask: int

    @property
    def shift(self) -> int:
        return max((self.mask & -self.mask).bit_length() - 1, 0)

    def narrowed(self, mask: int) -> str:
        """The name of just those wires that are in `mask`."""
        wires = enumerate(self.name.split(","), self.shift)
        return ",".join(name for bit, name in wires if mask >> bit & 1) or self.name


@dataclass(frozen=True)
class Chains:
    """Like chains on shared pins, one for each wire of the data pin."""

    cascade: Cascade
    """Where the parts differ, as if all were the one whose latch is the last to close."""
    pins: dict[Role, Pin]
    used: int
    """How many of each one's outputs are in its word, from the nearest."""
    needed: int
    """The clocks that it takes to reach the farthest output that leads somewhere."""
    parts: tuple[Datasheet, ...]
    """Each chip of one chain, nearest first."""

    @cached_property
    def width(self) -> int:
        return sum(part.width for part in self.parts)

    @property
    def datasheet(self) -> Datasheet:
        return self.cascade.datasheet

    @property
    def lanes(self) -> int:
        return self.pins[Role.DATA].mask.bit_count()


class Target:
    """Input `i` is bit `i` of a block's levels."""

    def __init__(self, inputs: Iterable[str], panel: Panel | None = None) -> None:
        self.inputs = tuple(inputs)
        self.panel = panel
        self.columns: Chains | None = None
        self.rows: Chains | None = None
        self.flip = self.mask(panel.invert if panel else ())
        """The inputs that pass an inverter before they reach a chip."""

    @classmethod
    def of_chain(cls, chip: ChipLike, length: int = 1, used: int | None = None) -> "Target":
        cascade = Cascade(chip, length)
        names = {port.role: port.name for port in cascade.datasheet.inputs}
        names.setdefault(Role.ENABLE, BLANK)
        target = cls(names.values())
        pins = {role: target.pin(name) for role, name in names.items()}
        used = used or cascade.width
        target._hang(Chains(cascade, pins, used, used, (cascade.datasheet,) * length))
        return target

    @classmethod
    def of_panel(cls, panel: Panel) -> "Target":
        target = cls(panel.inputs, panel)
        pins = {role: target.pin(port) for role, port in panel.control_ports.items()}
        pins[Role.DATA] = target.pin(*panel.data_ports)
        parts = panel.column_parts
        lead = min(parts, key=lambda part: (part.family is Family.EDGE, part.second_stage))
        tapped = [bit for taps in panel.taps.values() for tap in taps for bit in tap.bits]
        needed = max((bit % panel.word_bits + 1 for bit in tapped), default=panel.word_bits)
        target._hang(Chains(Cascade(lead, panel.chain), pins, panel.word_bits, needed, parts))
        if panel.row_part:
            rows = panel.strands[-1]
            pins = {role: target.pin(port) for role, port in rows.inputs.items()}
            parts = (panel.row_part,) * panel.row_chain
            target._hang(Chains(rows.cascade, pins, panel.rows, panel.rows, parts))
        return target

    def _hang(self, chains: Chains) -> None:
        if chains.datasheet.family.drives_columns:
            self.columns = chains
        else:
            self.rows = chains

    @property
    def chains(self) -> list[Chains]:
        return [chains for chains in (self.columns, self.rows) if chains]

    @property
    def ports(self) -> dict[str, int]:
        """The bit of each input that the hardware has."""
        extra = None if self.columns else BLANK
        return {name: bit for bit, name in enumerate(self.inputs) if name != extra}

    @property
    def outputs(self) -> dict[str, int]:
        """The width of each output port."""
        if self.panel:
            return self.panel.outputs
        cascade = self.chains[0].cascade
        return {port.name: port.chain_width(cascade.length) for port in cascade.datasheet.outputs}

    def pin(self, *names: str) -> Pin:
        return Pin(",".join(names), self.mask(names))

    def mask(self, names: Iterable[str]) -> int:
        return sum(1 << self.inputs.index(name) for name in names)

    def role_mask(self, role: Role) -> int:
        return sum(chains.pins[role].mask for chains in self.chains if role in chains.pins)

    @property
    def idle(self) -> int:
        """The levels of inputs that have never been driven: nothing lit, latched or cleared."""
        return (self.role_mask(Role.ENABLE) | self.role_mask(Role.CLEAR)) ^ self.flip

    def __str__(self) -> str:
        first = self.chains[0]
        return str(self.panel or f"{first.cascade.length} x {first.datasheet.name}")
