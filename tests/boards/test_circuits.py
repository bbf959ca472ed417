"""The sheet's circuits, read from its drawings and simulated in ngspice.

They cover each kind of chip with each `--outputs`, across the chips' currents and LED supplies. The
models of the transistors, the logic and the FPGA's pin are our own, fitted to a few datasheet
figures at room temperature. They show only that a circuit is wired and sized correctly.
"""

import math
import re
from dataclasses import replace
from functools import cache
from itertools import pairwise, product

import pytest
from amaranth import C, Module
from amaranth.lib import io
from amaranth.sim import Simulator
from pytest import approx
from spice import netlist, simulate

from ledchips import find_chip, find_part, intervals
from ledchips.analog import current_range
from ledchips.chips import parts
from ledchips.datasheet import Switch
from ledchips_boards.catalog import ICEBREAKER
from ledchips_boards.circuit import LEAST_HIGH_SIDE_VOLTS, design_circuit
from ledchips_boards.schematic import schematics
from ledchips_boards.top import Design, drive_pad
from ledchips_boards.wiring import Group, Outputs, default_wiring

pytestmark = pytest.mark.needs("ngspice")

PIN_MAX_VOLTS = 3.6
DARK_MA = 0.005
# An FPGA that does not drive: its pull of 150 µA either way, and the board's supply.
UNCONFIGURED = [("Rweak board pin 22k", 3.3), ("Rweak pin 0 22k", 3.3), ("", 0)]


def kind(part):
    """Parts of one kind get the same circuit, but for its series resistor."""
    return part.lit_level, part.push_pull, isinstance(part.drive, Switch) and part.drive.max_ma


def enable_ns(part):
    """Its shortest lit pulse; for a part that gives none, ten times its own delay."""
    return part.safe_ns(intervals.ENABLE_WIDTH) or 10 * part.turn_off.max_ns


def each(chosen):
    cases = [pytest.param(p, style, id=f"{p.module}-{style}") for p in chosen for style in Outputs]
    return pytest.mark.parametrize(("part", "style"), cases)


# Of each kind that drives a load, the part with the shortest enable pulse.
DRIVERS = {
    kind(part): part for part in sorted(parts(), key=enable_ns, reverse=True) if not part.push_pull
}.values()


def design(part, style):
    wiring = default_wiring(part, 1, ICEBREAKER)
    return Design(
        chip=find_chip(part), chain=1, link=None, wiring=wiring, outputs=style, serial_delay=True
    )


def drawn(part, style, group=Group.OUTPUTS, circuit=None):
    only = design(part, style)
    only = replace(only, wiring=tuple(wire for wire in only.wiring if wire.group is group))
    (schematic,) = schematics(only, circuit or design_circuit(part, style))
    return netlist(schematic.drawing)


@cache
def pad_state(part, style, lit, enabled=True):
    """(level, whether it is driven), from the top level's own logic."""
    m, port = Module(), io.SimulationPort("o", 1)
    m.submodules.pad = pad = io.Buffer("o", port)
    floats = part.push_pull and style is Outputs.CHIP
    level = C(int((lit and (enabled or floats)) == bool(part.lit_level)), 1)
    m.d.comb += drive_pad(design(part, style), pad, level, C(enabled, 1) if floats else None)
    state = []

    async def read(context):
        state.extend((context.get(port.o), context.get(port.oe)))

    simulator = Simulator(m)
    simulator.add_testbench(read)
    simulator.run()
    return tuple(state)


def fpga(rest, pulse=None, width_ns=0):
    """A pin of 40 Ω with no clamp diode, and 20 pF of pad and wire. A pulse starts at its width."""
    sources = [
        f"pulse({a} {b} {width_ns}n 1n 1n {width_ns - 1}n 1)" if pulse else a
        for a, b in zip(rest, pulse or rest, strict=True)
    ]
    return (
        "Vlevel level 0 {}\nVdriven driven 0 {}\n".format(*sources)
        + "Bpin 0 pin I = v(driven) * (v(board) * v(level) - v(pin)) / 40\nCpin pin 0 20p"
    )


def load(milliamps, drop_volts, is_led=True):
    """Drops `drop_volts` at `milliamps`. The net `ma` shows its current."""
    body = f"R1 b c {1000 * drop_volts / milliamps}"
    if is_led:  # a string of them, where the drop is large
        saturation = milliamps / 1000 * math.exp(-1 / 0.025865)
        body = f"D1 b c led\n.model led d(is={saturation} n={drop_volts} cjo=20p)"
    return f".subckt load a c ma\nVsense a b 0\n{body}\nH1 ma 0 Vsense 1000\n.ends"


def bench(circuit, *more, leds=5, board=3.3):
    supplies = f"Vboard board 0 {board}\nVpanel panel 0 5\nVleds leds 0 {leds}"
    return "\n".join([re.sub(r" load$", " ma load", circuit, flags=re.M), supplies, *more])


def operating_points(part, style):
    """(circuit, its load, LED supply, mA): the default first, and the highest of all last."""
    rated = (other for other in parts() if other.drive or other.absolute_max_ma)
    ranges = [current_range(other) for other in rated if kind(other) == kind(part)]
    most = max(high for _, high in ranges)
    currents = [None, *sorted({max(ma, 1) for low, high in ranges for ma in (low, high / 2, high)})]
    default = design_circuit(part, style)
    highest = default.max_supply_volts
    if isinstance(part.drive, Switch):
        for milliamps, leds in product(currents, (5, highest)):
            circuit = design_circuit(part, style, current_ma=milliamps)
            yield circuit, load(milliamps or most, leds, is_led=False), leds, milliamps or most
        return
    lowest = (LEAST_HIGH_SIDE_VOLTS, 1.8)
    for milliamps, (leds, volts) in product(currents, ((5, None), lowest, (highest, 8))):
        circuit = design_circuit(part, style, current_ma=milliamps, output_volts=volts)
        yield circuit, load(milliamps or 20, leds - (volts or 3)), leds, milliamps or 20


def faults_at_rest(part, style, points, folder, rewire=None):
    """What is wrong with the output circuit, by name."""
    states = {
        "lit": (fpga(pad_state(part, style, True)), 3.3),
        "unlit": (fpga(pad_state(part, style, False)), 3.3),
        **{f"unconfigured {n}": state for n, state in enumerate(UNCONFIGURED)},
    }
    cases = []
    for circuit, panel, leds, asked in points:
        text = rewire or drawn(part, style, circuit=circuit)
        for name, (pin, board) in states.items():
            cases.append(
                (name, asked, bench(text, panel, pin, "Rpin pin 0 1g", leds=leds, board=board))
            )
    results = simulate([text for *_, text in cases], ("ma", "pin"), folder)
    faults = set()
    for (name, asked, _), result in zip(cases, results, strict=True):
        wanted = approx(asked, rel=0.15) if name == "lit" else approx(0, abs=DARK_MA)
        if result["ma"][0] != wanted:
            faults.add(name.split()[0])
        if result["pin"][0] > PIN_MAX_VOLTS:
            faults.add("pin")
    return faults


@each(DRIVERS)
def test_lit_gives_the_current_and_all_else_gives_none(part, style, tmp_path):
    assert faults_at_rest(part, style, operating_points(part, style), tmp_path) == set()


@pytest.mark.parametrize(
    ("wiring", "faults"),
    [
        (
            "Xload leds pad load\nR1 pad d 150\nM1 d pin 0 FDV303N\nR2 pin board 4.7k",
            {"lit", "unlit", "unconfigured"},
        ),
        (
            "Xload leds pad load\nR1 pad d 150\nM1 d pin 0 FDV303N\nR2 pin 0 4.7k",
            {"lit", "unconfigured"},
        ),
        ("Xload leds pad load\nR1 pad pin 110", {"pin", "unconfigured"}),
    ],
    ids=["one-mosfet-pulled-up", "one-mosfet-pulled-down", "led-on-the-pin"],
)
def test_simpler_circuits_on_an_open_drain_fail(wiring, faults, tmp_path):
    points = [(None, load(20, 2), 5, 20)]
    assert faults_at_rest(find_part("sct2167"), Outputs.CHIP, points, tmp_path, wiring) == faults


@each(DRIVERS)
def test_the_shortest_pulse_comes_through(part, style, tmp_path):
    width = enable_ns(part)
    pin = fpga(pad_state(part, style, False), pad_state(part, style, True), width)
    points = list(operating_points(part, style))
    points = [points[0], points[-1]]  # the default, and the highest current and supply
    benches = [bench(drawn(part, style, circuit=c), pin, led, leds=v) for c, led, v, _ in points]
    results = simulate(benches, ("ma", "pin"), tmp_path, until_ns=5 * width)
    for (circuit, *_, asked), result in zip(points, results, strict=True):
        lit_ns = sum(ma > asked / 2 for ma in result["ma"]) * 5 * width / 1000
        assert any(ma == approx(asked, rel=0.15) for ma in result["ma"][380:400])
        assert circuit.stretch_ns / 2 < lit_ns - width < circuit.stretch_ns
        assert abs(result["ma"][-1]) < asked / 100
        assert max(result["pin"]) < PIN_MAX_VOLTS


@pytest.mark.parametrize("leds", [LEAST_HIGH_SIDE_VOLTS, 20])
def test_the_high_side_gate_is_driven_within_its_ratings(leds, tmp_path):
    circuit = drawn(find_part("tb62708n"), Outputs.ACTIVE_HIGH)
    gate = re.search(r"^M\w+ \w+ (\w+) leds FDV304P", circuit, re.M)[1]
    lit = bench(circuit, fpga((1, 1)), load(20, leds - 3), leds=leds)
    (result,) = simulate([lit], [gate], tmp_path)
    assert 2.7 < leds - result[gate][0] < 8


@each([part for part in parts() if part.push_pull])
def test_logic_outputs_are_5_v_and_float_while_disabled(part, style, tmp_path):
    circuit, halfway = drawn(part, style), "Rup pad panel 10k\nRdown pad 0 10k"
    cases = [
        (fpga(pad_state(part, style, lit, enabled)), 3.3, enabled, 5 * lit if enabled else 2.5)
        for lit, enabled in product((True, False), repeat=2)
    ] + [(pin, board, True, 0) for pin, board in UNCONFIGURED]
    benches = [
        bench(circuit, halfway, pin, f"Venable enable 0 {0 if enabled else 5}", board=board)
        for pin, board, enabled, _ in cases
    ]
    results = simulate(benches, ("pad", "pin"), tmp_path)
    assert [r["pad"][0] for r in results] == approx([volts for *_, volts in cases], abs=0.1)
    assert max(r["pin"][0] for r in results) < PIN_MAX_VOLTS


def test_the_serial_output_is_5_v_and_low_until_configured(tmp_path):
    circuit = drawn(find_part("sct2167"), Outputs.CHIP, Group.SERIAL)
    pins = [(fpga((1, 1)), 3.3), (fpga((0, 1)), 3.3), *UNCONFIGURED]
    benches = [bench(circuit, pin, "Rnext pad panel 100k", board=board) for pin, board in pins]
    results = simulate(benches, ("pad", "pin"), tmp_path)
    assert [r["pad"][0] for r in results] == approx([5, 0, 0, 0, 0], abs=0.1)
    assert max(r["pin"][0] for r in results) < PIN_MAX_VOLTS


def test_a_slow_noisy_5_v_edge_reaches_the_pin_once_at_3_3_v(tmp_path):
    part = find_part("dn8665s")  # which has one pull, so that the drawing is its enable's circuit
    circuit, edge = drawn(part, Outputs.CHIP, Group.INPUTS), part.slowest_clock_edge_ns
    clock = f"Vclock ramp 0 pulse(0 5 0 {edge}n {edge}n 100n 1)\nVnoise pad ramp sin(0 0.25 50meg)"
    benches = [bench(circuit, "Cpin pin 0 20p", source) for source in (clock, "")]
    clocked, unplugged = simulate(benches, ("pad", "pin"), tmp_path, until_ns=3 * edge)

    def crossings(volts):
        return sum((a > 1.4) != (b > 1.4) for a, b in pairwise(volts))

    assert crossings(clocked["pad"]) > crossings(clocked["pin"]) == 2
    assert 3 < max(clocked["pin"]) < PIN_MAX_VOLTS
    assert min(unplugged["pin"]) > 3
