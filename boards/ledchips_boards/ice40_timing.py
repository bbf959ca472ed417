"""iCE40 delays by edge and corner: each switch that nextpnr routed, at IceStorm's figure for it.

nextpnr's own SDF has one corner and one edge, and times a LUT's inputs as they were before the
router swapped them. That is too rough for a window barely wider than the silicon's spread.

Wires, buffers and carries keep a rise a rise. Any other gate is taken to make either edge.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ledchips import ToolError
from ledchips.datasheet import Edge

from .graph import OWN_LUT, PIN_IN, PIN_OUT, Arc, Corners, Flop, Graph, Node, Span

PAD_IN, PAD_OUT = "PACKAGEPIN>DOUT", "DIN>PACKAGEPIN"

# IceStorm gives the pads one figure for every corner, and real ones vary. This is an allowance.
FAST_PADS = 0.7

# The wire that ends at each pin of a cell, in the cell's tile. `{z}` is its place there.
_PIN_WIRES = {
    **{f"I{k}": f"lutff_{{z}}:in_{k}_lut" for k in range(4)},
    "CLK": "lutff_global:clk",
    "CEN": "lutff_global:cen",
    "SR": "lutff_global:s_r",
    "D_OUT_0": "io_{z}:D_OUT_0",
    "OUTPUT_ENABLE": "io_{z}:OUT_ENB",
    "USER_SIGNAL_TO_GLOBAL_BUFFER": "fabout",
}
_SITE = re.compile(r"(X\d+/Y\d+)/\D+(\d*)")
_PIP = re.compile(r"X(\d+)/Y(\d+)/(\d+)\.(\d+)\.(.+)\.->\.\d+\.\d+\.(.+)")

# The cell that a switch is, by the wires that it joins: the first that matches `source>sink`.
_SWITCHES = tuple(
    (re.compile(pattern), cell)
    for pattern, cell in (
        (r".*:in_\d>.*_lut", None),
        (r".*:lout>.*", None),
        (r".*>glb2local.*", "Glb2LocalMux"),
        (r".*>local_.*", "LocalMux"),
        (r".*>carry_in_mux", "ICE_CARRY_IN_MUX"),
        (r".*>.*:(clk|.CLK)", "ClkMux"),
        (r".*>.*:(cen|.CLKE)", "CEMux"),
        (r".*>.*:(s_r|RE|WE)", "SRMux"),
        (r".*>(.*:in_\d|ram:.*)", "InMux"),
        (r".*>(io_.*|fabout)", "IoInMux"),
        (r"(lutff_|io_|ram:).*>sp(an)?4.*", "Odrv4"),
        (r"(lutff_|io_|ram:).*>sp(an)?12.*", "Odrv12"),
        (r"sp(an)?12.*>sp(an)?4.*", "Sp12to4"),
        (r".*span4_(horz_[lr]|vert_[tb]).*", "IoSpan4Mux"),  # on or off the ring round the die
        (r".*>sp(an)?4_h.*", "Span4Mux_h{length}"),
        (r".*>sp(an)?4.*", "Span4Mux_v{length}"),
        (r".*>sp(an)?12_h.*", "Span12Mux_h{length}"),
        (r".*>sp(an)?12.*", "Span12Mux_v{length}"),
    )
)


class _Pip(NamedTuple):
    """A switch: its tile, the wire that feeds it, and the names of both wires within a tile."""

    x: int
    y: int
    uphill: str
    source: str
    sink: str


@cache
def figures(column: str) -> dict[str, tuple[int, int]]:
    """Each cell's or path's delay to a rise and to a fall."""
    text = files(__package__).joinpath("ice40_delays.txt").read_text(encoding="utf-8")
    rows = (line.split() for line in text.splitlines() if not line.startswith("#"))
    first = 1 if column == "UltraPlus" else 3
    return {row[0]: (int(row[first]), int(row[first + 1])) for row in rows}


@dataclass(frozen=True)
class Ice40Delays:
    """A series' figures at each corner are one column's, times one factor, but for the pads'."""

    column: Literal["UltraPlus", "HX"]
    slow: float
    fast: float

    @property
    def caveat(self) -> str:
        return (
            "The open data for iCE40 has no fast corner for the pads. As its own allowance, "
            f"sign-off takes them at {FAST_PADS:g} of their stated delay on fast silicon."
        )

    def corners(self, stem: Path) -> Corners:
        (top,) = json.loads(stem.with_suffix(".routed.json").read_bytes())["modules"].values()
        return Corners(*(_Reader(self.at(fast=fast), top).graph for fast in (False, True)))

    def at(self, *, fast: bool) -> dict[str, tuple[float, float]]:
        fabric, pads = (self.fast, FAST_PADS) if fast else (self.slow, 1)
        delays = {}
        for name, (rise, fall) in figures(self.column).items():
            factor = pads if name in (PAD_IN, PAD_OUT) else fabric
            delays[name] = rise * factor, fall * factor
        return delays


class _Reader:
    def __init__(self, delays: Mapping[str, tuple[float, float]], top: Mapping[str, Any]) -> None:
        self.graph = Graph()
        self._delays = delays
        self._pips: dict[str, _Pip] = {}
        for net in top["netnames"].values():
            routing = net["attributes"].get("ROUTING", "").split(";")
            for wire, pip in zip(routing[::3], routing[1::3], strict=False):
                if match := _PIP.fullmatch(pip):
                    x, y, from_x, from_y, source, sink = match.groups()
                    uphill = f"X{from_x}/Y{from_y}/{source}"
                    self._pips[wire] = _Pip(int(x), int(y), uphill, source, sink)
        self._drivers = {
            bit: Node(name, pin)
            for name, cell in top["cells"].items()
            for pin, bits in cell["connections"].items()
            if cell["port_directions"].get(pin) == "output"
            for bit in bits
        }
        for name, cell in top["cells"].items():
            self._add(name, cell)

    def _add(self, name: str, cell: Mapping[str, Any]) -> None:
        wires = {}
        pins = {pin: bits[0] for pin, bits in cell["connections"].items() if bits}
        if cell["type"] in ("ICESTORM_LC", "SB_IO", "SB_GB"):
            site = _SITE.fullmatch(cell["attributes"]["NEXTPNR_BEL"])
            assert site
            tile, z = site.groups()
            wires = {p: f"{tile}/{w.format(z=z)}" for p, w in _PIN_WIRES.items() if p in pins}
            if "CIN" in pins:
                wires["CIN"] = f"{tile}/carry_in_mux" if z == "0" else ""
        elif cell["type"] == "ICESTORM_RAM":
            wires = self._add_ram(name, cell, pins)
        elif "OSC" not in cell["type"]:
            raise ToolError(f"cannot time the design: no delay for {cell['type']}")
        for pin, wire in wires.items():
            if driver := self._drivers.get(pins[pin]):
                if pin != "CIN" and wire not in self._pips:
                    raise ToolError(f"cannot time the design: no route to {wire}")
                self._join(driver, Node(name, pin), *self._route(wire))

        def path(start: str, end: str, *cells: str) -> None:
            self._join(Node(name, start), Node(name, end), *cells)

        if cell["type"] == "SB_GB":
            path("USER_SIGNAL_TO_GLOBAL_BUFFER", "GLOBAL_BUFFER_OUTPUT", "ICE_GB", "GlobalMux")
        elif cell["type"] == "SB_IO":
            self.graph.pads.append(name)
            path(PIN_IN, "D_IN_0", PAD_IN, "PADIN>DIN0")
            path("D_OUT_0", PIN_OUT, "DOUT0>PADOUT", PAD_OUT)
            path("OUTPUT_ENABLE", "PADOEN", "OUTPUTENABLE>PADOEN")
            self._join(Node(name, "PADOEN"), Node(name, PIN_OUT), PAD_OUT, follows=False)
        elif cell["type"] == "ICESTORM_LC":
            self._add_logic(name, cell["parameters"], wires)

    def _add_ram(self, name: str, cell: Mapping[str, Any], pins: Iterable[str]) -> dict[str, str]:
        """Gives the wire that ends at each input, which is in one of the RAM's two tiles."""
        x, y = map(int, re.findall(r"\d+", cell["attributes"]["NEXTPNR_BEL"]))
        inputs = [pin for pin in pins if cell["port_directions"][pin] == "input"]
        outputs = [pin for pin in pins if pin not in inputs]
        for clock, ends in ("RCLK", outputs), ("WCLK", ["stored"]):
            checks = {
                Node(name, pin): (max(self._delays["ram_setup"]), max(self._delays["ram_hold"]))
                for pin in inputs
                if pin != clock and pin.startswith("R") == (clock == "RCLK")
            }
            delay = Span(*sorted(self._delays["RCLK>RDATA"]))
            for end in ends:
                flop = Flop(Node(name, clock), Edge.RISE, Node(name, end), delay, checks)
                self.graph.flops.append(flop)
        lower, upper = (f"X{x}/Y{row}/ram:" for row in (y, y + 1))
        return {pin: (lower if lower + pin in self._pips else upper) + pin for pin in inputs}

    def _add_logic(self, name: str, settings: Mapping[str, str], wires: Mapping[str, str]) -> None:
        # From each of the LUT's inputs, as synthesis numbered them, to the one that it was given.
        inputs = {
            pin: f"in{self._pips[wire].source[-1]}"
            for pin, wire in wires.items()
            if pin.startswith("I") and wire in self._pips
        }
        output = Node(name, "O")
        if int(settings["CARRY_ENABLE"], 2):
            for pin, real in (*inputs.items(), ("CIN", "carryin")):
                if pin in ("I1", "I2", "CIN"):
                    self._join(Node(name, pin), Node(name, "COUT"), f"{real}>carryout")
        table = int(settings["LUT_INIT"], 2)
        inputs = {pin: real for pin, real in inputs.items() if _heeds(table, int(pin[1]))}
        if not int(settings["DFF_ENABLE"], 2):
            for pin, real in inputs.items():
                copies = len(inputs) == 1 and not table & 1
                self._join(Node(name, pin), output, f"{real}>lcout", follows=copies)
                self._join(Node(name, pin), Node(name, "LO"), f"{real}>ltout", follows=copies)
            return
        checks = {
            Node(name, pin): (max(self._delays[f"setup_{real}"]), 0.0)
            for pin, real in (*inputs.items(), ("CEN", "ce"), ("SR", "sr"))
        }
        edge = Edge.FALL if int(settings["NEG_CLK"], 2) else Edge.RISE
        delay = Span(*sorted(self._delays["clk>lcout"]))
        clear = Node(name, "SR"), Span(*sorted(self._delays["sr>lcout"]))
        self.graph.flops.append(Flop(Node(name, "CLK"), edge, output, delay, checks, clear))
        for pin, real in inputs.items():  # a race can meet in the LUT before a flip-flop too
            self._join(Node(name, pin), Node(name, OWN_LUT), f"setup_{real}", follows=False)

    def _route(self, wire: str) -> Iterator[str]:
        """The cells on the way to `wire`, from its end. A span's delay goes by where it is left."""
        after = None
        while pip := self._pips.get(wire):
            if pip.source.endswith("_lut"):  # through a LUT that nothing else uses
                yield f"in{self._pips[pip.uphill].source[-1]}>lcout"
            elif cell := _switch(pip.source, pip.sink):
                length = max(abs(after.x - pip.x), abs(after.y - pip.y)) if after else 0
                yield cell.format(length=min(length, 12 if "12" in cell else 4))
            wire, after = pip.uphill, pip

    def _join(self, start: Node, end: Node, *cells: str, follows: bool = True) -> None:
        rise, fall = (sum(self._delays[cell][edge] for cell in cells) for edge in (0, 1))
        self.graph.arcs[start][end] = Arc(Span(rise, rise), Span(fall, fall), follows)


def _heeds(table: int, pin: int) -> bool:
    """A LUT shares two of its inputs with the carry, and may have no use for them."""
    return any((table >> row ^ table >> (row ^ 1 << pin)) & 1 for row in range(16))


@cache
def _switch(source: str, sink: str) -> str | None:
    for pattern, cell in _SWITCHES:
        if pattern.fullmatch(f"{source}>{sink}"):
            return cell
    raise ToolError(f"cannot time the design: no delay from {source} to {sink}")
