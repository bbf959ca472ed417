"""SPICE netlists read from the wiring sheet's drawings, as a person with a soldering iron would.

Connections come from where the wires and the symbols' pins lie, and values from the printed
labels. The device models are simple ones, fitted to a few figures of each datasheet.
"""

import math
import re
import subprocess

from schemdraw import elements, logic
from schemdraw.segments import SegmentText

from ledchips_boards.schematic import GateSymbol

NETS = {
    "3.3 V": "board",
    "5 V": "panel",
    "LED supply": "leds",
    "FPGA pin": "pin",
    "footprint": "pad",
    "footprint's enable": "enable",
}
# The least threshold, the typical on-resistance at two gate voltages, and the capacitances.
MOSFETS = {
    "FDV303N": (elements.NMos, "vto=0.65 kp=2.1 rd=0.21 cgs=41p cgdmin=9p cgdmax=45p cjo=50p"),
    "FDV304P": (
        elements.PMos,
        "pchan vto=-0.65 kp=0.76 rd=0.51 cgs=52p cgdmin=10p cgdmax=45p cjo=60p",
    ),
    "AO3400A": (elements.NMos, "vto=0.65 kp=33 rd=17m cgs=580p cgdmin=50p cgdmax=400p cjo=100p"),
}
GATES = {"74LVC3G17": logic.Schmitt, "74LVC14A": logic.SchmittNot, "74AHCT125": logic.Tristate}
# A switch senses the input, and an RC gives some 4 ns of delay. An output drives through 25 Ω,
# or without power only leaks 10 µA.
MODELS = "\n".join(
    [
        *(f".model {name} vdmos({fit} ksubthres=0.04)" for name, (_, fit) in MOSFETS.items()),
        """
.model schmitt sw(vt=1.4 vh=0.36 ron=1 roff=1e9)
.model ttl sw(vt=1.4 vh=0.01 ron=1 roff=1e9)
.subckt sense_schmitt a high
Cin a 0 4p
V1 one 0 1
S1 one step a 0 schmitt
R1 step 0 100
R2 step high 5k
C1 high 0 1p
.ends
.subckt 74LVC3G17 a y vcc
X1 a high sense_schmitt
B1 0 y I = v(vcc) > 1 ? (v(vcc) * v(high) - v(y)) / 25 : 10u
.ends
.subckt 74LVC14A a y vcc
X1 a high sense_schmitt
B1 0 y I = v(vcc) > 1 ? (v(vcc) * (1 - v(high)) - v(y)) / 25 : 10u
.ends
.subckt 74AHCT125 a y vcc oe_n
Cin a 0 4p
V1 one 0 1
S1 one step a 0 ttl
R1 step 0 100
R2 step high 5k
C1 high 0 1p
B1 0 y I = v(oe_n) < 1.4 ? (v(vcc) * v(high) - v(y)) / 50 : 0
.ends""",
    ]
)


def label(element):
    texts = [s.text for s in element.segments if isinstance(s, SegmentText)]
    return texts[0].splitlines() if texts else []


def ohms(text):
    number, kilo = re.match(r"([\d.]+) (k?)Ω", text).groups()
    return float(number) * (1000 if kilo else 1)


def _spot(point):
    return round(point[0], 3), round(point[1], 3)


def _nets(drawing):
    """From each place where something can connect, to the name of its net."""
    ends = ("start", "end", "gate", "drain", "source", "in", "out", "supply", "enable")
    spots = {_spot(e.absanchors[a]) for e in drawing.elements for a in ends if a in e.absanchors}
    groups = [{spot} for spot in sorted(spots)]
    for wire in (e for e in drawing.elements if type(e) is elements.Line):
        a, b = _spot(wire.start), _spot(wire.end)
        on_it = {s for s in spots if math.dist(a, s) + math.dist(s, b) < math.dist(a, b) + 1e-6}
        touched = [group for group in groups if group & on_it]
        groups = [group for group in groups if group not in touched] + [set().union(*touched)]
    names = {}
    for element in drawing.elements:
        if isinstance(element, elements.Ground):
            names[_spot(element.start)] = "0"
        elif isinstance(element, elements.Vdd | elements.Dot) and label(element):
            names[_spot(element.start)] = NETS[label(element)[0]]
    nets = {}
    for number, group in enumerate(groups):
        named = {names[spot] for spot in group if spot in names}
        assert len(named) <= 1, f"{named} are shorted"
        nets |= dict.fromkeys(group, min(named, default=f"n{number}"))
    return nets


def netlist(drawing):
    """The drawing's parts. The panel's load is `Xload`, for the bench to define."""
    nets, lines = _nets(drawing), []

    def at(element, *anchors):
        return " ".join(nets[_spot(element.absanchors[anchor])] for anchor in anchors)

    for element in drawing.elements:
        if isinstance(element, elements.LED | elements.RBox):
            lines.append(f"Xload {at(element, 'start', 'end')} load")
        elif isinstance(element, elements.Resistor):
            name, value, *_ = label(element)
            lines.append(f"{name} {at(element, 'start', 'end')} {ohms(value)}")
        elif isinstance(element, elements.NMos | elements.PMos):
            name, part = label(element)
            assert isinstance(element, MOSFETS[part][0])
            lines.append(f"M{name} {at(element, 'drain', 'gate', 'source')} {part}")
        elif isinstance(element, GateSymbol):
            name, part = label(element)
            assert type(element.shape) is GATES[part]
            pins = [pin for pin in ("in", "out", "supply", "enable") if pin in element.absanchors]
            lines.append(f"X{name} {at(element, *pins)} {part}")
        else:
            assert isinstance(
                element, elements.Line | elements.Dot | elements.Ground | elements.Vdd
            )
    return "\n".join(lines)


def simulate(benches, probes, folder, until_ns=None):
    """Runs all of `benches` side by side: at rest, or in time. Gives {probe: [values]} for each.

    A probe is a net of the bench. In time, there is a value for each of 1,000 even steps.
    """
    deck = ["benches", MODELS]
    for number, bench in enumerate(benches):
        deck += [f".subckt bench{number}", bench, ".ends", f"X{number} bench{number}"]
    wanted = " ".join(f"v(x{n}.{probe})" for n in range(len(benches)) for probe in probes)
    analysis = f"tran {until_ns / 1000}n {until_ns}n\nlinearize" if until_ns else "op"
    deck += [".options rshunt=1e9", ".control", "set num_threads=1", analysis, "set wr_singlescale"]
    deck += [f"wrdata out.txt {wanted}", "quit", ".endc", ".end"]
    (folder / "deck.cir").write_text("\n".join(deck))
    (folder / "out.txt").unlink(missing_ok=True)
    run = subprocess.run(
        ["ngspice", "-n", "deck.cir"], cwd=folder, capture_output=True, text=True, input=""
    )
    assert not re.search("error|abort", run.stderr, re.IGNORECASE), run.stderr
    rows = [map(float, line.split()[1:]) for line in (folder / "out.txt").read_text().splitlines()]
    columns = iter(zip(*rows, strict=True))
    return [{probe: next(columns) for probe in probes} for _ in benches]
