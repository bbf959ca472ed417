"""The circuits for one input, one output and the serial output, drawn with schemdraw.

The tests read their SPICE netlists from these drawings. Every label is our own fixed text, since
schemdraw escapes none.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from xml.etree import ElementTree

import schemdraw
from schemdraw import elements, logic
from schemdraw.segments import Segment, SegmentText
from schemdraw.types import Halign

from ledchips.datasheet import Port

from .circuit import Circuit, Stage, input_pull
from .components import (
    FPGA_VOLTS,
    INVERTER,
    PANEL_BUFFER,
    PANEL_VOLTS,
    SCHMITT_BUFFER,
    SMALL_N,
    Logic,
    Mosfet,
    ohms_text,
)
from .parts_list import Use
from .top import Design
from .wiring import Group

# Holds a pin within 0.15 V of its rail against an unconfigured FPGA's 150 µA, and moves an open
# drain in about 20 ns.
_PIN_PULL_OHMS = 1000
# As weak as the real chips' own, so that a long chain does not load the controller.
_INPUT_PULL_OHMS = 100_000
# An inverter without power may leak 10 µA, which this keeps well under a gate's threshold.
_UNPOWERED_PULL_OHMS = 10_000
# Keeps the current that charges a gate to about 30 mA, and damps the wire.
_GATE_OHMS = 100
# With 3.3 V on its gate, the small transistor passes 5 mA through the first. Across the second
# that is 5 V at any LED supply, where the high-side gate stands only 8.
_SHIFT_SOURCE_OHMS, _SHIFT_LOAD_OHMS = 470, 1000

_FPGA_PIN, _FOOTPRINT, _LED_SUPPLY = "FPGA pin", "footprint", "LED supply"
_INK, _FAINT = "#1c2128", "#6a737d"
_PIXELS_PER_UNIT, _FONT_SIZE = 36, 12
_UPRIGHT = 1.9  # the length of a resistor that stands on end

_Point = tuple[float, float]
_Label = tuple[str, _Point, Halign]


@dataclass(frozen=True)
class Schematic:
    group: Group
    drawing: schemdraw.Drawing
    uses: tuple[Use, ...]

    def svg(self) -> tuple[ElementTree.Element, float]:
        """A group with its top left corner at the origin, and its height."""
        mode, schemdraw.svgconfig.text = schemdraw.svgconfig.text, "text"
        try:
            root = self.drawing.draw(show=False).getsvg()
        finally:
            schemdraw.svgconfig.text = mode
        left, top, _, height = map(float, root.attrib["viewBox"].split())
        group = ElementTree.Element("g", transform=f"translate({-left} {-top})")
        group.extend(root)
        for element in group.iter():  # the last digits of a sine differ between computers
            element.attrib = {key: _rounded(value) for key, value in element.attrib.items()}
            element.attrib.pop("font-family", None)
        return group, height


def _rounded(text: str) -> str:
    number = r"-?\d+(\.\d+e-\d+|\.\d+|e-\d\d\b)"
    return re.sub(rf"(?<![#\w]){number}", lambda m: f"{round(float(m[0]), 2) + 0:g}", text)


class _Sketch:
    """One drawing, on a grid. `numbers` is shared, so that no designator is used twice."""

    def __init__(self, numbers: Counter[str], times: int) -> None:
        self.drawing = schemdraw.Drawing(
            canvas="svg",
            inches_per_unit=_PIXELS_PER_UNIT / 72,
            color=_INK,
            lw=1.5,
            fontsize=_FONT_SIZE,
        )
        self.uses: list[Use] = []
        self._numbers, self._times = numbers, times

    def wire(self, *points: _Point) -> None:
        for start, end in pairwise(points):
            self.drawing.add(elements.Line().endpoints(start, end))

    def junction(self, at: _Point) -> None:
        self.drawing.add(elements.Dot().at(at))

    def ground(self, at: _Point, colour: str = _INK) -> None:
        self.drawing.add(elements.Ground().at(at).color(colour))

    def supply(self, at: _Point, name: str, colour: str = _INK) -> None:
        self._place(elements.Vdd().color(colour), at, (name, (0, 0.7), "center"))

    def terminal(self, at: _Point, name: str, side: Halign) -> None:
        """`side` is where its name goes; "center" is under it."""
        labels: dict[Halign, _Label] = {
            "left": (name, (-0.3, 0), "right"),
            "right": (name, (0.3, 0), "left"),
            "center": (name, (0, -0.55), "center"),
        }
        self._place(elements.Dot(open=True, radius=0.12), at, labels[side])

    def resistor(
        self, start: _Point, end: _Point, ohms: float, watts: float = 0, only: Sequence[Port] = ()
    ) -> None:
        """`only` names the ports that get it, where the others do not."""
        value = ohms_text(ohms) + (f", {watts:g} W" if watts else "")
        label = f"{self.use('R', value, len(only) or None)}\n{value}"
        if only:
            label += f"\n{' and '.join(port.role.name.lower() for port in only)} only"
        start, end = sorted((start, end))  # drawn upwards, its "bottom" is on the right
        side = "bottom" if start[0] == end[0] else "top"
        self.drawing.add(elements.Resistor().endpoints(start, end).label(label, side, ofst=0.15))

    def pull(self, at: _Point, ohms: float, volts: float = 0, only: Sequence[Port] = ()) -> None:
        end = (at[0], at[1] + (_UPRIGHT if volts else -_UPRIGHT))
        self.junction(at)
        self.resistor(at, end, ohms, only=only)
        if volts:
            self.supply(end, _rail(volts))
        else:
            self.ground(end)

    def gate(self, start: _Point, part: Logic) -> dict[str, _Point]:
        """With its supply drawn above it, and any enable below. Gives its pins."""
        symbol = GateSymbol(part)
        label = f"{self.use('U', part)}\n{part.name}"
        pins = self._place(symbol, start, (label, (1.5, -0.8), "left"))
        self.supply(pins["supply"], _rail(part.supply_volts))
        return pins

    def mosfet(self, gate: _Point, part: Mosfet) -> dict[str, _Point]:
        symbol = elements.NMos() if part.channel == "N" else elements.PMos()
        (left, level), (_, middle) = symbol.anchors["gate"], symbol.anchors["center"]
        upper, lower = "DS" if part.channel == "N" else "SD"
        return self._place(
            symbol,
            (gate[0] - left, gate[1] - level),
            (f"{self.use('Q', part)}\n{part.name}", (0.6, middle), "left"),
            ("G", (left + 0.1, level + 0.25), "center"),
            (upper, (0.25, middle + 0.5), "center"),
            (lower, (0.25, middle - 0.5), "center"),
        )

    def load(self, start: _Point, end: _Point, is_led: bool) -> None:
        """The panel's own, in grey. Current flows from `start`."""
        symbol, name = (elements.LED(), "its LED") if is_led else (elements.RBox(), "its load")
        if end[0] < start[0]:
            symbol.flip()
        symbol.endpoints(start, end).color(_FAINT).label(name, "bottom", ofst=0.35)
        self.drawing.add(symbol)

    def use(self, letter: str, component: Mosfet | Logic | str, times: int | None = None) -> str:
        """Gives the next designator."""
        self._numbers[letter] += 1
        reference = f"{letter}{self._numbers[letter]}"
        self.uses.append(Use(reference, component, self._times if times is None else times))
        return reference

    def _place(self, symbol: elements.Element, at: _Point, *labels: _Label) -> dict[str, _Point]:
        for text, offset, align in labels:
            symbol.segments.append(
                SegmentText(offset, text, align=(align, "center"), fontsize=_FONT_SIZE)
            )
        self.drawing.add(symbol.at(at).theta(0))
        return {name: (point[0], point[1]) for name, point in symbol.absanchors.items()}


class GateSymbol(elements.Element):
    """schemdraw's symbol for a gate, with leads and a supply pin."""

    def __init__(self, part: Logic) -> None:
        super().__init__()
        self.shape = {
            SCHMITT_BUFFER: logic.Schmitt(),
            INVERTER: logic.SchmittNot(),
            PANEL_BUFFER: logic.Tristate(outputnot=False, controlnot=True),
        }[part]
        lead, length = 0.8, 2.4
        tip = self.shape.anchors["out"][0] if part is INVERTER else logic.Buf().anchors["out"][0]
        middle = lead + logic.Buf().anchors["out"][0] / 2
        self.anchors.update({"in": (0, 0), "out": (length, 0), "supply": (middle, 0.5)})
        if part is PANEL_BUFFER:  # upside down, which leaves its top free for the supply
            self.anchors["enable"] = (middle, -self.shape.anchors["c"][1])
            for segment in self.shape.segments:
                segment.doflip()
        self.segments += [
            *(segment.xform(schemdraw.Transform(0, (lead, 0))) for segment in self.shape.segments),
            Segment([(0, 0), (lead, 0)]),
            Segment([(lead + tip, 0), (length, 0)]),
            Segment([(middle, 0.26), (middle, 0.5)]),
        ]


def _rail(volts: float) -> str:
    return f"{volts:g} V"


def schematics(design: Design, circuit: Circuit) -> tuple[Schematic, ...]:
    """One for each group of wires that the build connects."""
    counts = Counter(wire.group for wire in design.wiring)
    numbers: Counter[str] = Counter()
    drawn = []
    for group in filter(counts.get, Group):
        sketch = _Sketch(numbers, counts[group])
        if group is Group.INPUTS:
            _input(sketch, design.datasheet.inputs)
        elif group is Group.OUTPUTS:
            _output(sketch, circuit)
        else:
            _serial_output(sketch)
        drawn.append(Schematic(group, sketch.drawing, tuple(sketch.uses)))
    return tuple(drawn)


def _input(sketch: _Sketch, inputs: Sequence[Port]) -> None:
    sketch.terminal((0, 0), _FOOTPRINT, "left")
    sketch.wire((0, 0), (1.2, 0), (3.8, 0))
    for pull, volts in (("up", PANEL_VOLTS), ("down", 0)):
        if pulled := [port for port in inputs if input_pull(port) == pull]:
            sketch.pull((1.2, 0), _INPUT_PULL_OHMS, volts, only=pulled)
    output = sketch.gate((3.8, 0), SCHMITT_BUFFER)["out"]
    sketch.wire(output, (7.6, 0))
    sketch.terminal((7.6, 0), _FPGA_PIN, "right")


def _serial_output(sketch: _Sketch) -> None:
    pins = _buffer(sketch, _from_pin(sketch, inverter=False))
    sketch.ground(pins["enable"])


def _output(sketch: _Sketch, circuit: Circuit) -> None:
    high_when_lit = _from_pin(sketch, inverter=circuit.inverter)
    if circuit.transistor is None:
        x, y = _buffer(sketch, high_when_lit)["enable"]
        sketch.wire((x, y), (x, -1.8), (x + 2.7, -1.8))
        sketch.terminal((x + 2.7, -1.8), "footprint's enable", "right")
        return
    gate = (high_when_lit[0] + 2.4, 0)
    sketch.resistor(high_when_lit, gate, _GATE_OHMS)
    if circuit.stage is Stage.LOW_SIDE:
        pins = sketch.mosfet(gate, circuit.transistor)
        sketch.ground(pins["source"])
        corner = (pins["drain"][0], pins["drain"][1] + 0.3)
        sketch.wire(pins["drain"], corner)
        pad, far = _to_footprint(sketch, corner, circuit)
        sketch.load(far, pad, is_led=bool(circuit.resistor))
        sketch.supply(far, _LED_SUPPLY, _FAINT)
    else:
        pad, far = _to_footprint(sketch, _high_side(sketch, gate, circuit.transistor), circuit)
        sketch.load(pad, far, is_led=bool(circuit.resistor))
        sketch.ground(far, _FAINT)


def _from_pin(sketch: _Sketch, *, inverter: bool) -> _Point:
    """Gives the end of a wire that is high when lit, and low while the FPGA does not drive."""
    sketch.terminal((0, 0), _FPGA_PIN, "left")
    sketch.wire((0, 0), (1.2, 0), (2.8, 0))
    sketch.pull((1.2, 0), _PIN_PULL_OHMS, FPGA_VOLTS if inverter else 0)
    if not inverter:
        return (2.8, 0)
    sketch.wire(sketch.gate((2.8, 0), INVERTER)["out"], (6.8, 0), (7.6, 0))
    sketch.pull((6.8, 0), _UNPOWERED_PULL_OHMS)
    return (7.6, 0)


def _buffer(sketch: _Sketch, start: _Point) -> dict[str, _Point]:
    pins = sketch.gate((start[0] + 0.6, 0), PANEL_BUFFER)
    sketch.wire(start, pins["in"])
    end = (pins["out"][0] + 1.4, 0)
    sketch.wire(pins["out"], end)
    sketch.terminal(end, _FOOTPRINT, "right")
    return pins


def _high_side(sketch: _Sketch, gate: _Point, transistor: Mosfet) -> _Point:
    """Gives the end of a wire from the P-channel's drain."""
    small = sketch.mosfet(gate, SMALL_N)
    x, y = small["source"]
    sketch.resistor((x, y), (x, y - _UPRIGHT), _SHIFT_SOURCE_OHMS)
    sketch.ground((x, y - _UPRIGHT))
    tap, rail = (x, 2.2), (x, 2.2 + _UPRIGHT)
    sketch.wire(small["drain"], tap, (x + 1.8, tap[1]))
    sketch.junction(tap)
    sketch.resistor(tap, rail, _SHIFT_LOAD_OHMS)
    sketch.supply(rail, _LED_SUPPLY)
    sketch.junction(rail)
    pins = sketch.mosfet((x + 1.8, tap[1]), transistor)
    sketch.wire(pins["source"], (pins["source"][0], rail[1]), rail)
    corner = (pins["drain"][0], -0.4)
    sketch.wire(pins["drain"], corner)
    return corner


def _to_footprint(sketch: _Sketch, start: _Point, circuit: Circuit) -> tuple[_Point, _Point]:
    """Gives the footprint's pad, and the far end of the panel's load."""
    x, y = start
    if circuit.resistor:
        sketch.resistor(start, (x + 3.4, y), circuit.resistor.ohms, circuit.resistor.watts)
    else:
        sketch.wire(start, (x + 3.4, y))
    pad = (x + 4, y)
    sketch.wire((x + 3.4, y), pad)
    sketch.terminal(pad, _FOOTPRINT, "center")
    return pad, (x + 7.6, y)
