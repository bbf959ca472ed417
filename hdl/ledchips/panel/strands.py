"""A panel's chips as chains of one part each. Amaranth and Verilog both build it from here."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

from ..cascade import Cascade
from ..chips import ChipLike
from ..datasheet import Role


@dataclass(frozen=True)
class Strand:
    """One chain of like chips: the ports that feed it, and the bits of an output that it drives.

    An input that no port feeds, such as a clear, is high.
    """

    name: str
    cascade: Cascade
    inputs: Mapping[Role, str]
    output: str
    low: int
    width: int
    after: "Strand | None" = None
    """The strand of another part whose serial output it takes, in place of its data port."""

    @property
    def place(self) -> int:
        """How many strands are nearer the controller on its data wire."""
        return self.after.place + 1 if self.after else 0


def strands_on(
    inputs: Mapping[Role, str], chips: tuple[ChipLike, ...], output: str, low: int, width: int
) -> Iterator[Strand]:
    """Those on one data wire, whose `chips` drive `width` bits of `output` from `low`."""
    strand, end = None, low + width
    for place, (chip, alike) in enumerate(groupby(chips)):
        cascade = Cascade(chip, len(list(alike)))
        name = f"{inputs[Role.DATA]}__chain{place + 1 if place else ''}"
        strand = Strand(name, cascade, inputs, output, low, min(cascade.width, end - low), strand)
        low += cascade.width
        yield strand
