"""Delays from the SDF that nextpnr writes, which has no fast corner."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ledchips import ToolError
from ledchips.datasheet import Edge

from .graph import Arc, Corners, Flop, Graph, Node, Span

_NAME = r"((?:\\.|[^\s\\()])+)"
_TIMES = r"((?:\s*\(-?\d+:-?\d+:-?\d+\))+)"
_CELL = re.compile(rf'\(CELLTYPE "([^"]*)"\)\s*\(INSTANCE {_NAME}?\)')
_WIRE = re.compile(rf"\(INTERCONNECT {_NAME} {_NAME}{_TIMES}")
_PATH = re.compile(rf"\(IOPATH {_NAME} {_NAME}{_TIMES}")
_CHECK = re.compile(rf"\(SETUPHOLD \(\w+ {_NAME}\) \((pos|neg)edge (CLK.?)\) (\(\S+\)) (\(\S+\))")
_RAM_CLOCKS = "CLKA", "CLKB"

Paths = Mapping[str, Mapping[tuple[str, str], Span]]
"""Delays through each kind of cell, from one pin to another."""


@dataclass(frozen=True, kw_only=True)
class SdfDelays:
    """What the SDF lacks, in picoseconds at the slow corner. Its callers give the sources."""

    pads: Paths
    missing: Paths = field(default_factory=dict)
    """Delays that nextpnr omits, or gives as zero."""
    clear: tuple[str, Span]
    """A flip-flop's asynchronous reset pin, and the delay from it."""
    allowance: float
    """The factor from a delay at the slow corner to the same at the fast one."""
    least_is_fast: bool = False
    """Whether a cell's least figure is its maker's for fast silicon, and needs no allowance."""

    @property
    def caveat(self) -> str:
        return (
            "The open data for this FPGA has no fast corner. Sign-off takes fast silicon's delays "
            f"as {self.allowance:g} of the least that it gives: an allowance, not data."
        )

    def corners(self, stem: Path) -> Corners:
        text = stem.with_suffix(".sdf").read_text(encoding="utf-8")
        return Corners(self.read(text, 1), self.read(text, self.allowance))

    def read(self, text: str, factor: float) -> Graph:
        if "(TIMESCALE 1ps)" not in text:
            raise ToolError("cannot time the design: nextpnr's SDF is not in picoseconds")
        graph = Graph()

        def join(start: Node, end: Node, delay: Span) -> None:
            graph.arcs[start][end] = Arc(delay, delay)

        for source, sink, times in _WIRE.findall(text):
            join(_node(source), _node(sink), _span(times).scaled(factor))
        drivers = set(graph.arcs)
        sinks = {sink for ends in graph.arcs.values() for sink in ends}
        fed = {sink.cell for sink in sinks}

        timed, kinds = set(), {}
        _, *cells = _CELL.split(text)
        for kind, name, body in zip(cells[::3], cells[1::3], cells[2::3], strict=True):
            cell = _unescaped(name or "")
            kinds[cell] = kind
            if kind in self.pads:
                graph.pads.append(cell)
            paths = {(start, end): _span(times) for start, end, times in _PATH.findall(body)}
            paths |= self.missing.get(kind, {})
            paths = {path: self._in_cell(delay, factor) for path, delay in paths.items()}
            paths |= {path: delay.scaled(factor) for path, delay in self.pads.get(kind, {}).items()}
            checks = _CHECK.findall(body)
            for (start, end), delay in paths.items():
                timed.add(Node(cell, end))
                if start in _RAM_CLOCKS and Node(cell, start) not in sinks:
                    continue  # a port that is not used
                if start == "CLK" or start in _RAM_CLOCKS:
                    graph.flops.append(self._flop(start, Node(cell, end), delay, checks, factor))
                else:
                    join(Node(cell, start), Node(cell, end), delay)
            # A RAM's write port has no output.
            for clock in {check[2] for check in checks} - {start for start, _ in paths}:
                stored = Node(cell, "stored")
                graph.flops.append(self._flop(clock, stored, Span(0, 0), checks, factor))

        # A gate with no delay would cut every path through it, and the checks would pass unseen.
        for driver in drivers - timed:
            if driver.cell in fed and "BUF" not in kinds[driver.cell]:
                raise ToolError(f"cannot time the design: no delay for {kinds[driver.cell]}")
        return graph

    def _in_cell(self, delay: Span, factor: float) -> Span:
        if self.least_is_fast and factor != 1:
            return Span(delay.early, delay.early)
        return delay.scaled(factor)

    def _flop(
        self, clock: str, output: Node, delay: Span, checks: list[tuple[str, ...]], factor: float
    ) -> Flop:
        checks = [check for check in checks if check[2] == clock]
        if not checks:
            raise ToolError(f"cannot time the design: no clock edge for {output.cell}")

        def needed(times: str) -> float:
            return self._in_cell(_span(times), factor).late

        inputs = {
            Node(output.cell, pin): (needed(setup), needed(hold)) for pin, *_, setup, hold in checks
        }
        edge = Edge.RISE if checks[0][1] == "pos" else Edge.FALL
        clear = Node(output.cell, self.clear[0]), self._in_cell(self.clear[1], factor)
        return Flop(Node(output.cell, clock), edge, output, delay, inputs, clear)


def _node(path: str) -> Node:
    cell, _, pin = _unescaped(path).rpartition("/")
    return Node(cell, pin)


def _unescaped(name: str) -> str:
    return re.sub(r"\\(.)", r"\1", name)


def _span(times: str) -> Span:
    numbers = [int(number) for number in re.findall(r"-?\d+", times)]
    return Span(min(numbers), max(numbers))
