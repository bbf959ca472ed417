"""The four main chips' iCEBreaker bitstreams, simulated with their delays at both corners."""

import random
import re
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import pytest
from icetime import CORNERS, FAST, SLOW
from some_parts import quick_or_sweep
from timed_bitstream import timed_verilog

from ledchips import CHIPS, Role, intervals, to_verilog
from ledchips_boards.signoff import strictest_ns

pytestmark = pytest.mark.needs("icetime", "iverilog")

NAMES = [chip.datasheet.module for chip in CHIPS]
COLUMNS = [chip.datasheet.module for chip in CHIPS if chip.datasheet.family.drives_columns]
each_chip = pytest.mark.parametrize("chip", quick_or_sweep(NAMES, ["sct2167"]))
each_corner = pytest.mark.parametrize("corner", CORNERS.values(), ids=CORNERS)

WORDS = 24
REST_NS = 1000  # long enough for any output to settle
ROW_PULSE_NS = 20  # for the widths that ICND2019's datasheet leaves open
# Static timing lets a gate make either edge, which can add a nanosecond that no real edge takes.
WELL_INSIDE_NS = 1.5
JUST_OUTSIDE_NS = 0.2


def limits_of(datasheet):
    """The shortest times that the real chip works with, by rule."""
    limits = {limit.rule: strictest_ns(limit) for limit in datasheet.limits}
    if "latch_hold" in limits:
        limits["latch_hold_to_rise"] = limits["latch_hold"]
    return limits


class Controller:
    """Random traffic in which every interval comes, again and again, at exactly its limit.

    The data is wrong outside its setup and hold, so that a chip which needs more takes a wrong bit.
    """

    def __init__(self, datasheet, limits):
        self.limits, self.now, self.events = limits, REST_NS, []
        self.random = random.Random(1)
        self.width = datasheet.width
        for _ in range(WORDS // 3):
            self.columns() if datasheet.family.drives_columns else self.rows()

    def set(self, time, role, level):
        self.events.append((round(1000 * time), role, level))

    def shift(self, count):
        """Gives the time of the last rising edge. `now` is then the earliest for the next."""
        limits = self.limits
        high = limits.get("clock_high") or limits["deghost_width"]
        low = limits.get("clock_low") or ROW_PULSE_NS
        period = max(limits.get("clock_period", 0), high + low)
        for _ in range(count):
            rise, bit = self.now, self.random.getrandbits(1)
            self.set(rise - limits["data_setup"], Role.DATA, bit)
            self.set(rise, Role.CLOCK, 1)
            if limits["data_hold"] + limits["data_setup"] < period:
                self.set(rise + limits["data_hold"], Role.DATA, 1 - bit)
            self.fall = rise + self.random.choice((high, period - low))
            self.set(self.fall, Role.CLOCK, 0)
            self.now += period
        return rise

    def latch(self, fall):
        self.set(fall - self.limits["latch_width"], Role.LATCH, 1)
        self.set(fall, Role.LATCH, 0)

    def columns(self):
        limits = self.limits
        # The latch closes as soon as it may after a clock, and as late as it may before one.
        self.latch(self.shift(self.width) + limits["latch_hold"])
        self.shift(self.width)
        self.now += limits["latch_width"] + limits["latch_setup"]
        self.latch(self.now - limits["latch_setup"])
        # It opens as soon as it may, and stays open while a few more bits ripple through.
        self.set(self.shift(self.width) + limits["latch_hold_to_rise"], Role.LATCH, 1)
        self.now += limits["latch_width"]
        self.shift(2)
        self.set(self.now, Role.LATCH, 0)
        pulse = limits.get("enable_width", limits["latch_width"])
        for time, level in ((1, 1), (2, 0), (2 + pulse / REST_NS, 1), (4, 0)):
            self.set(self.now + time * REST_NS, Role.ENABLE, level)
        self.now += 5 * REST_NS

    def rows(self):
        for count in (1, self.random.randrange(8, 24), self.random.randrange(8, 24), 30):
            self.shift(2)
            time = self.fall + self.limits["guard_before_burst"]
            for edge in range(2 * count):
                self.set(time + edge * ROW_PULSE_NS, Role.CONFIG_CLOCK, 1 - edge % 2)
            self.now = time + (2 * count - 1) * ROW_PULSE_NS + self.limits["guard_after_burst"]
        self.shift(1)


@dataclass
class Run:
    levels: dict
    """For each chip in the bench and each of its output pins, the levels that it went through."""
    errors: dict
    """For each timed model, the rules that it reported; a warning's name ends in a "?"."""


class Bench:
    """The FPGA, with our timed model after it as the next chip. Beside them on the same inputs are
    a timed model that judges the traffic, and two cores with no delays to say what is right."""

    def __init__(self, report, corner, folder):
        self.datasheet = datasheet = report.datasheet
        self.folder = folder
        data, serial = (datasheet.port(role).name for role in (Role.DATA, Role.SERIAL_OUT))
        inputs = [port.name for port in datasheet.inputs]

        def chip(kind, name, source):
            wires = {pin: source if pin == data else pin for pin in inputs}
            wires |= {port.name: f"{name}_{port.name}" for port in datasheet.outputs}
            return f"{kind} {name}({', '.join(f'.{p}({w})' for p, w in wires.items())});"

        lines = ["`timescale 1ps / 1ps", "module bench;", f"reg {' = 0, '.join(inputs)} = 0;"]
        for name in ("fpga", "next", "judge", "first", "second"):
            for port in datasheet.outputs:
                lines.append(f"wire [{port.width - 1}:0] {name}_{port.name};")
                for bit in range(port.width):
                    level = f"{name}_{port.name}[{bit}]"
                    if port.role is Role.OUTPUTS:  # lit or not: an unlit pin floats
                        level = f"{level} === {datasheet.lit_level}"
                    # The cores' own races last no time, and a delay of 1 ps drops those.
                    probe = f"{name}_{port.name}_{bit}"
                    show = f'$display("{name} {port.name}{bit} %b", {probe})'
                    lines.append(f"wire {'#1' * (name != 'fpga')} {probe} = {level};")
                    lines.append(f"always @({probe}) if ($time > {500 * REST_NS}) {show};")
        pins = (
            f".pin_{w.pin.package}({w.name if w.port.is_input else f'fpga_{w.port.name}[{w.bit}]'})"
            for w in report.wiring
        )
        lines += [
            f"fpga fpga({', '.join(pins)});",
            chip("timed #(.MAX_REPORTS(1))", "next", f"fpga_{serial}"),
            chip("timed #(.MAX_REPORTS(1))", "judge", data),
            chip("core", "first", data),
            chip("core", "second", f"first_{serial}"),
            "integer file; time at; reg [7:0] levels;",
            'initial begin file = $fopen("events.txt", "r");',
            '  while ($fscanf(file, "%d %b", at, levels) == 2)',
            f"    #(at - $time) {{{', '.join(inputs)}}} = levels;",
            f"  #{1000 * REST_NS} $finish;",
            "end",
            "endmodule",
        ]
        sources = (
            timed_verilog(report, corner),
            *_models(datasheet.module),
            "\n".join(lines),
        )
        for number, source in enumerate(sources):
            (folder / f"{number}.v").write_text(source)
        files = [f"{number}.v" for number in range(len(sources))]
        subprocess.run(["iverilog", "-g2005", "-s", "bench", *files], cwd=folder, check=True)

    def run(self, **changes):
        """With the datasheet's limits, but for `changes`."""
        controller = Controller(self.datasheet, limits_of(self.datasheet) | changes)
        levels = dict.fromkeys((port.role for port in self.datasheet.inputs), 0)
        steps = {}
        for time, role, level in sorted(controller.events, key=lambda event: event[0]):
            levels[role] = level
            steps[time] = "".join(map(str, levels.values()))
        (self.folder / "events.txt").write_text("".join(f"{t} {b}\n" for t, b in steps.items()))
        log = subprocess.check_output(["vvp", "-n", "a.out"], cwd=self.folder, text=True)
        run = Run(defaultdict(lambda: defaultdict(str)), defaultdict(set))
        for name, pin, level in re.findall(r"^(\w+) (\w+) (.)$", log, re.MULTILINE):
            run.levels[name][pin] += level
        for kind, rule, name in re.findall(r"^VIOLATION (\w+) (\w+):.*bench\.(\w+)", log, re.M):
            run.errors[name].add(rule + "?" * (kind == "warning"))
        return run


@cache
def _models(chip):
    return to_verilog(chip, name="core"), to_verilog(chip, timed=True, name="timed")


@pytest.fixture(scope="session")
def bench(built, tmp_path_factory):
    @cache
    def compiled(chip, corner, **options):
        return Bench(built(chip, **options), corner, tmp_path_factory.mktemp("bench"))

    return compiled


def errors(run, name):
    return {rule for rule in run.errors[name] if "?" not in rule}


def at_rate(datasheet, megahertz):
    period = max(1000 / megahertz, datasheet.safe_ns(intervals.CLOCK_PERIOD))
    return {"clock_period": period, "clock_high": period / 2, "clock_low": period / 2}


@each_chip
def test_the_traffic_is_at_exactly_the_datasheets_limits(bench, chip):
    simulation = bench(chip, SLOW)
    limits = limits_of(simulation.datasheet)
    assert errors(simulation.run(), "judge") == set()
    shaved = simulation.run(**{rule: ns - 0.002 for rule, ns in limits.items()})
    broken = {rule.rstrip("?") for rule in shaved.errors["judge"]}
    assert broken == limits.keys() - {"latch_hold_to_rise"}


@each_chip
@each_corner
def test_at_the_datasheets_limits_every_word_is_right_and_no_output_glitches(bench, chip, corner):
    simulation = bench(chip, corner)
    run = simulation.run()
    assert run.levels["fpga"] == run.levels["first"]
    assert len(run.levels["fpga"]) == sum(port.width for port in simulation.datasheet.outputs)


@each_chip
@each_corner
def test_a_next_chip_gets_its_hold_and_its_words_at_the_printed_rate(bench, built, chip, corner):
    report = built(chip)
    run = bench(chip, corner).run(**at_rate(report.datasheet, report.cascade_mhz))
    assert errors(run, "next") == set()
    # Only where the recommended hold does not fit in the datasheet's own delay is it missed.
    (serial,) = (check for check in report.timing if check.name == "serial_out_delay")
    short = corner == FAST and serial.earliest_ns < report.datasheet.safe_ns(intervals.DATA_HOLD)
    assert ("data_hold?" in run.errors["next"]) == short
    assert short == (chip == "tb62708n" and corner == FAST)
    assert run.levels["next"] == run.levels["second"] != {}


@pytest.mark.parametrize("chip", ["sct2167", "icnd2019"])
def test_a_next_chip_lacks_its_setup_just_over_the_printed_rate(bench, built, chip):
    report = built(chip)
    run = bench(chip, SLOW).run(**at_rate(report.datasheet, 1.01 * report.cascade_mhz))
    assert errors(run, "next") == {"data_setup"}


@each_chip
def test_a_next_chip_lacks_its_hold_with_no_serial_delay(bench, built, chip):
    report = built(chip, serial_delay=False)
    run = bench(chip, FAST, serial_delay=False).run(**at_rate(report.datasheet, 1))
    assert errors(run, "next") == {"data_hold"}


RACES = [
    pytest.param(chip, rule, marks=() if chip == "sct2167" else pytest.mark.sweep)
    for chip in NAMES
    for rule in ("data_setup", "data_hold", "latch_setup", "latch_hold", "latch_hold_to_rise")
    if chip in COLUMNS or rule.startswith("data")
]


@pytest.mark.parametrize(("chip", "rule"), RACES)
def test_the_reports_figure_is_enough_and_well_inside_it_is_not(bench, built, chip, rule):
    (needed,) = (check.value_ns for check in built(chip).timing if check.name == rule)
    right = bench(chip, SLOW).run().levels["first"]

    def works(ns):
        runs = (bench(chip, corner).run(**{rule: ns}) for corner in (SLOW, FAST))
        return all(run.levels["fpga"] == right for run in runs)

    assert works(needed + JUST_OUTSIDE_NS)
    assert not works(needed - WELL_INSIDE_NS)
