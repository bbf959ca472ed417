"""Sign-off's figures against a second static timing, of the finished iCE40 bitstream."""

import re
from collections import defaultdict
from functools import cache

import pytest
from icetime import CORNERS, FALL, FAST, RISE, SLOW, database_folder, read_delays, read_netlist

from ledchips import Role
from ledchips.datasheet import Edge, Event
from ledchips.intervals import CLOCK_RISE, LATCH_FALL, LATCH_RISE
from ledchips_boards import ice40_timing
from ledchips_boards.families import ICE40
from ledchips_boards.signoff import sign_off
from ledchips_boards.timing import PinTiming

pytestmark = pytest.mark.needs("icetime")

SWEEP = pytest.mark.sweep
EDGES = {Edge.RISE: RISE, Edge.FALL: FALL}
LATCH_RACES = ("latch_setup", "latch_hold_to_rise")
MARGINS = ("latch_flash_margin", "internal_hold_slack")
# Most figures agree within 0.01. The two can take different lengths of a wire whose route branches.
AGREEMENT_NS = 0.2


class SecondTiming:
    """At one corner, in ns. It works back from each end, where sign-off works forward."""

    def __init__(self, report, corner):
        netlist = read_netlist(report)
        self.delays = read_delays(netlist.device, corner)
        self.flops = [cell for cell in netlist.cells if cell.is_flop]
        self.luts = [c for c in netlist.cells if c.kind == "LogicCell40" and not c.is_flop]
        self.pins = defaultdict(list)
        for wire in report.wiring:
            self.pins[wire.port.role].append(f"pin_{wire.pin.package}")
        self.input_pins = {f"pin_{w.pin.package}" for w in report.wiring if w.port.is_input}
        self.feeds = defaultdict(list)
        for cell in netlist.cells:
            for (kind, start, end), times in self.delays.items():
                wired = kind == cell.kind and {start, end} <= cell.ports.keys()
                if wired and (causes := self._causes(cell, start, end)):
                    self.feeds[cell.ports[end]].append((cell.ports[start], causes, times))
        self.arrivals = cache(self._arrivals)

    @staticmethod
    def _causes(cell, start, end):
        """The edges of `start` that can make `end` rise, and fall. None where there is no path."""
        same, either = ([RISE], [FALL]), ([RISE, FALL], [RISE, FALL])
        if end != "lcout":
            return either if start == "OE" else same
        if cell.is_flop or start not in cell.lut_inputs:
            return None
        return same if len(cell.lut_inputs) == 1 and not cell.settings["LUT_INIT"] & 1 else either

    def _arrivals(self, starts, net, edge):
        """The least and the most time to `edge` on `net`, from `starts`: (net, edge, time)."""
        times = [time for *start, time in starts if start == [net, edge]]
        if net not in self.input_pins:
            times += [
                time + delay[edge] / 1000
                for source, causes, delay in self.feeds[net]
                for cause in causes[edge]
                for time in self.arrivals(starts, source, cause)
            ]
        return [min(times), max(times)] if times else []

    def at(self, starts, net):
        return self.arrivals(starts, net, RISE) + self.arrivals(starts, net, FALL)

    def pin(self, role, edges=(RISE, FALL)):
        return frozenset((self.pins[role][0], edge, 0) for edge in edges)

    def domain(self, event):
        """The flip-flops that an edge of a pin clocks, each with the time of its clock."""
        edge = EDGES.get(event.edge)
        return {
            flop: times[0]
            for flop in self.flops
            if flop.settings["falling"] == edge
            and (times := self.arrivals(self.pin(event.role, (edge,)), flop.ports["clk"], edge))
        }

    def launched(self, domain):
        return frozenset(
            (flop.ports["lcout"], edge, time + delay / 1000)
            for flop, time in domain.items()
            for edge, delay in enumerate(self.delays["LogicCell40", "clk", "lcout"])
        )

    def caused(self, event):
        """An edge sets off its flip-flops. A change is the pin's level, and what that clears."""
        if event.edge in EDGES:
            return self.launched(self.domain(event))
        level = self.pin(event.role)
        return level | {
            (flop.ports["lcout"], edge, time + delay / 1000)
            for flop in self.flops
            if flop.settings["at_once"]
            for time in self.at(level, flop.ports["sr"])
            for delay in self.delays["LogicCell40", "sr", "lcout"]
            for edge in (RISE, FALL)
        }

    def inputs(self, flop):
        return [port for port in (*flop.lut_inputs, "ce", "sr") if port in flop.ports]

    def captures(self, starts, domain):
        """The setup and the hold that each path needs."""
        for flop, clock in domain.items():
            for port in self.inputs(flop):
                if times := self.at(starts, flop.ports[port]):
                    setup = max(self.delays["LogicCell40", port, "setup"]) / 1000
                    yield max(times) + setup - clock, clock - min(times)

    def needs(self, since, until):
        """The least time that the flip-flops need from one event to the next of another."""
        setups = [setup for setup, _ in self.captures(self.caused(since), self.domain(until))]
        holds = [hold for _, hold in self.captures(self.caused(until), self.domain(since))]
        return setups + holds * (since != until)

    def gates(self):
        """When each output's gate shows its stage, its stored word, a close and an opening."""
        shifting = self.domain(CLOCK_RISE)
        closing = self.domain(LATCH_FALL)

        def fed_by(starts, domain):
            return {
                flop: time
                for flop, time in domain.items()
                if any(self.captures(starts, {flop: time}))
            }

        watching = fed_by(self.pin(Role.LATCH), shifting)
        stages = self.launched({f: t for f, t in shifting.items() if f not in watching})
        stores = fed_by(stages, closing)
        sources = (
            stages,
            self.launched(stores),
            self.launched({f: t for f, t in closing.items() if f not in stores}),
            self.launched(self.domain(LATCH_RISE)),
        )
        for lut in self.luts:
            times = [self.at(starts, lut.ports.get("lcout", "")) for starts in sources]
            nets = [lut.ports[port] for port in lut.lut_inputs]
            if all(times) and not any(all(self.at(s, net) for s in sources[1:3]) for net in nets):
                yield times

    def to_pins(self, source, output):
        starts = frozenset().union(*(self.caused(Event(source, edge)) for edge in Edge))
        return [time for pin in self.pins[output] for time in self.at(starts, pin)]


@cache
def second_timings(built, chip, board):
    return [SecondTiming(built(chip, board), corner) for corner in (SLOW, FAST)]


def second_figures(report, timings):
    """By the names of the report's checks."""
    datasheet = report.datasheet
    transparent = any(check.name == "latch_flash_margin" for check in report.timing)
    figures = defaultdict(list)
    for timing in timings:
        for check in report.timing:
            if check.gap and not (transparent and check.name in LATCH_RACES):
                figures[check.name] += timing.needs(*check.gap)
        for stage, word, closed, opened in timing.gates() if transparent else ():
            figures["latch_setup"].append(max(closed) - min(stage))
            figures["latch_hold_to_rise"].append(max(stage) - min(opened))
            figures["latch_flash_margin"].append(min(closed) - max(word))
        for source in datasheet.inputs:
            for output in datasheet.outputs:
                is_serial = (source.role, output.role) == (Role.CLOCK, Role.SERIAL_OUT)
                name = "serial_out_delay" if is_serial else f"{source.name}_to_{output.name}"
                figures[name] += timing.to_pins(source.role, output.role)
        for role in (port.role for port in datasheet.inputs):
            for edge in EDGES:
                domain = timing.domain(Event(role, edge))
                holds = timing.captures(timing.launched(domain), domain)
                figures["internal_hold_slack"] += [-hold for _, hold in holds]
    if datasheet.has(Role.SERIAL_OUT_FALLING):  # each half of the period must be long enough
        figures["clock_period"].append(2 * max(figures["clock_high"]))
    worst = {name: max(times) for name, times in figures.items() if times}
    least = {name: min(figures[name]) for name in MARGINS if figures[name]}
    return worst | least | {"serial_out_earliest": min(figures["serial_out_delay"])}


def figures_of(checks):
    (serial,) = (check for check in checks if check.name == "serial_out_delay")
    return {c.name: c.value_ns for c in checks} | {"serial_out_earliest": serial.earliest_ns}


QUICK = ("sct2167", "icebreaker"), ("icnd2019", "icebreaker")
MAIN_BUILDS = [
    pytest.param(chip, board, marks=() if (chip, board) in QUICK else SWEEP)
    for chip in ("sct2167", "dn8665s", "tb62708n", "icnd2019")
    for board in ("icebreaker", "icestick", "upduino-v3")
]
# The one with a clear.
ALL_BUILDS = [*MAIN_BUILDS, pytest.param("74hc595", "icebreaker")]


@pytest.mark.parametrize(("chip", "board"), ALL_BUILDS)
def test_the_second_timing_agrees_on_every_check(built, chip, board):
    report = built(chip, board)
    second = second_figures(report, second_timings(built, chip, board))
    assert figures_of(report.timing) == pytest.approx(second, abs=AGREEMENT_NS)
    for check in report.timing:
        earliest = second["serial_out_earliest" if check.max_ns else check.name]
        assert check.min_ns is None or check.min_ns <= earliest, check.name
        assert check.max_ns is None or second[check.name] <= check.max_ns, check.name


# The kinds of delay that decide a check of these builds, by the names in ice40_delays.txt.
KINDS = {
    "sct2167": "PACKAGEPIN>DOUT DIN>PACKAGEPIN PADIN>DIN0 DOUT0>PADOUT OUTPUTENABLE>PADOEN "
    r"in\d>lcout in\d>carryout carryin>carryout clk>lcout setup_in\d ClkMux GlobalMux ICE_GB "
    "ICE_CARRY_IN_MUX InMux IoInMux LocalMux Odrv4 Odrv12 Span4Mux.* Span12Mux.* IoSpan4Mux",
    "icnd2019": "CEMux Glb2LocalMux",
    "74hc595": "SRMux sr>lcout",
}


@pytest.mark.parametrize(("chip", "kinds"), KINDS.items(), ids=KINDS)
def test_the_second_timing_misses_any_one_kind_of_delay(built, monkeypatch, chip, kinds):
    report = built(chip)
    second = second_figures(report, second_timings(built, chip, "icebreaker"))
    table = ice40_timing.figures("UltraPlus")

    def agrees_without(kind):
        zeroed = table | {name: (0, 0) for name in table if re.fullmatch(kind, name)}
        monkeypatch.setattr(ice40_timing, "figures", lambda _: zeroed)
        corners = ICE40.flow.series["iCE40UP"].delays.corners(report.folder / "project/top")
        timing = PinTiming(corners, report.datasheet, report.wiring)
        checks = sign_off(timing, report.datasheet, serial_delay=True)
        return figures_of(checks) == pytest.approx(second, abs=AGREEMENT_NS)

    assert list(filter(agrees_without, ["nothing", *kinds.split()])) == ["nothing"]


def ram_figures(device, corner):
    """The longest of each kind."""
    text = (database_folder() / f"timings_{device}.txt").read_text()
    lines = text.partition("CELL SB_RAM40_4K\n")[2].partition("\n\n")[0].splitlines()
    return {
        name: [max(float(line.split()[3].split(":")[corner]) for line in lines if kind in line)] * 2
        for name, kind in (("RCLK>RDATA", "IOPATH"), ("ram_setup", "SETUP"), ("ram_hold", "HOLD"))
    }


@pytest.mark.parametrize(
    ("series", "device"),
    [("iCE40UP", "up5k"), ("iCE40HX", "hx1k"), ("iCE40LP", "lp1k"), ("iCE5LP", "u4k")],
)
@pytest.mark.parametrize("corner", CORNERS)
def test_our_figures_are_icestorms(series, device, corner):
    theirs = {}
    for (cell, start, end), times in read_delays(device, CORNERS[corner]).items():
        if cell in ("LogicCell40", "PRE_IO", "IO_PAD"):
            theirs[f"setup_{start}" if end == "setup" else f"{start}>{end}"] = times
        elif cell != "SB_RAM40_4K":
            theirs[cell] = times
    theirs |= ram_figures(device, CORNERS[corner])
    ours = ICE40.flow.series[series].delays.at(fast=corner == "fast")
    assert len(ours) == 77
    assert ours == {name: pytest.approx(theirs[name], abs=1) for name in ours}
