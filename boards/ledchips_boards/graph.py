"""A routed design at one corner, as a graph of delays from package pin to package pin."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ledchips import ToolError
from ledchips.datasheet import Edge

PIN_IN, PIN_OUT = "PIN_IN", "PIN_OUT"
"""The two ends of a pad's cell at the package."""
OWN_LUT = "D"
"""The output of a LUT that is in one cell with the flip-flop that it feeds."""


class Span(NamedTuple):
    """The least and the most that a delay can be, in picoseconds."""

    early: float
    late: float

    def then(self, other: "Span") -> "Span":
        return Span(self.early + other.early, self.late + other.late)

    def either(self, other: "Span") -> "Span":
        return Span(min(self.early, other.early), max(self.late, other.late))

    def scaled(self, factor: float) -> "Span":
        return Span(self.early * factor, self.late * factor)


class Arc(NamedTuple):
    """The delay to a rise of an arc's end, and to a fall."""

    rise: Span
    fall: Span
    follows: bool = True
    """Whether the end makes the edge that the start made. Through a gate it may make either."""


class Node(NamedTuple):
    cell: str
    pin: str


Arrivals = dict[Node, Span]

_NEVER = Span(float("inf"), float("-inf"))


def merged(one: Arrivals, other: Arrivals) -> Arrivals:
    return one | {node: time.either(one.get(node, time)) for node, time in other.items()}


@dataclass(frozen=True)
class Flop:
    clock: Node
    edge: Edge
    output: Node
    clock_to_output: Span
    inputs: Mapping[Node, tuple[float, float]]
    """The setup and the hold that each input needs."""
    clear: tuple[Node, Span] | None = None
    """Its reset input, and the delay from there to its output where the reset is asynchronous."""


@dataclass
class Graph:
    """Pads, wires and gates. No arc crosses a flip-flop."""

    arcs: defaultdict[Node, dict[Node, Arc]] = field(default_factory=lambda: defaultdict(dict))
    flops: list[Flop] = field(default_factory=list)
    pads: list[str] = field(default_factory=list)

    @cached_property
    def _order(self) -> list[Node]:
        try:
            return list(TopologicalSorter(self.arcs).static_order())[::-1]
        except CycleError:
            raise ToolError("cannot time the design: it has a combinational loop") from None

    def spread(self, starts: Arrivals, edge: Edge = Edge.CHANGE) -> Arrivals:
        """When an `edge` at `starts` arrives at each node that it reaches."""
        times = {
            node: (_NEVER if edge is Edge.FALL else time, _NEVER if edge is Edge.RISE else time)
            for node, time in starts.items()
        }
        for node in self._order:
            if node in times:
                both = Span.either(*times[node])
                for sink, arc in self.arcs.get(node, {}).items():
                    rise, fall = times[node] if arc.follows else (both, both)
                    rose, fell = times.get(sink, (_NEVER, _NEVER))
                    times[sink] = rise.then(arc.rise).either(rose), fall.then(arc.fall).either(fell)
        return {node: rise.either(fall) for node, (rise, fall) in times.items()}


class Corners(NamedTuple):
    slow: Graph
    fast: Graph
