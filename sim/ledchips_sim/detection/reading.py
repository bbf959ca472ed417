"""A reading: one guess at what each channel is, with the points that it has earned."""

from dataclasses import dataclass, field, replace

from ledchips import Datasheet

from ..capture.channels import Wire
from .measure import Framing
from .protocols import Protocol
from .request import DATA, LANES, Wires
from .sample import Sample, Wave
from .scans import Scan

HUB75_WIDTH = 6
"""The lanes of one connector."""
_CLOCKLIKE = 8
"""An enable with this many pulses for each word is a clock. One that blanks has one or two."""


@dataclass(frozen=True)
class Reading:
    framing: Framing
    points: float = 0
    wires: Wires = field(default_factory=dict)
    """The channel in each role."""
    guessed: frozenset[str] = frozenset()
    """The roles that neither a name nor the user gave."""
    enable: Wave | None = None
    """Low for lit, whatever the pin's own polarity; None if it never moves."""
    enable_is_inverted: bool = False
    scan: Scan | None = None
    has_row_clock: bool = False
    """Whether a named row line pulses, even if no scan could be read."""
    serial_delay: int = 0
    """The clocks by which the serial output follows the data."""
    protocol: Protocol | None = None
    """If the traffic is for chips that keep a frame."""

    def plus(self, wires: Wires, points: float, *, guessed: bool = False) -> "Reading":
        guesses, all_wires = self.guessed.union(wires if guessed else ()), {**self.wires, **wires}
        return replace(self, wires=all_wires, points=self.points + points, guessed=guesses)

    @property
    def sample(self) -> Sample:
        return self.framing.clock.sample

    @property
    def channels(self) -> set[str | None]:
        return {wire.channel for wire in self.wires.values()}

    @property
    def lanes(self) -> dict[str, Wire]:
        """A panel's data lines, or a chain's one."""
        return {role: wire for role, wire in self.wires.items() if role in (DATA, *LANES)}

    @property
    def believed_part(self) -> Datasheet | None:
        """The chip with a frame memory that the traffic is for, if we model it."""
        return self.protocol.part if self.protocol else None

    @property
    def has_bit_planes(self) -> bool:
        """Whether the enable pulses several times for each row, though about once for each word."""
        enable, scan = self.enable, self.scan
        is_busy = enable and scan and len(enable.rises) > 2 * len(scan.changes)
        return bool(is_busy and not self.enable_is_a_clock)

    @property
    def enable_is_a_clock(self) -> bool:
        return bool(self.enable and len(self.enable.rises) >= _CLOCKLIKE * len(self.framing.ends))
