"""The timed models with no Python in the simulation: in Icarus, and in Verilator against it."""

import re
import subprocess
from collections import Counter

import pytest
from activity import random_edges, word_edges
from icarus import bench, run_icarus
from some_parts import ALL_PARTS, EVERY_PART, quick_or_sweep

from ledchips import ICND2019, SCT2167, Role, find_chip, to_verilog
from ledchips.verilog.delays import IN_FLIGHT
from ledchips_sim import check
from ledchips_sim.models.rtl.native import compile_design, verilator

pytestmark = pytest.mark.needs("iverilog")

VIOLATION = re.compile(r"VIOLATION +(\w+) (\w+): (\w+) at ([\d.]+) ns: ([\d.]+) ns, limit ([\d.]+)")


def run(chip, edges, folder, **options):
    return run_icarus(folder, bench(chip.datasheet, edges, **options), to_verilog(chip, timed=True))


@pytest.mark.parametrize("chip", EVERY_PART)
@pytest.mark.parametrize("seed", quick_or_sweep(range(3), [0]))
def test_agrees_with_the_python_checker(chip, seed, tmp_path):
    edges = random_edges(chip.datasheet, seed, 6000)
    groups = {}
    printed = run(chip, edges, tmp_path, parameters="#(.MAX_REPORTS(0))").stdout
    for severity, rule, pin, *numbers in VIOLATION.findall(printed):
        time, measured, limit = map(float, numbers)
        groups.setdefault((severity, rule, pin, limit), []).append((measured, time))
    timing_rules = {limit.rule for limit in chip.datasheet.limits}
    assert {key: (len(cases), min(cases)) for key, cases in groups.items()} == {
        (f.severity, f.rule, f.pin, f.limit): (f.count, (f.measured, f.time_ns))
        for f in check(chip, edges)
        if f.rule in timing_rules
    }
    assert {rule for _, rule, *_ in groups} == timing_rules


@pytest.mark.parametrize(
    ("chip", "parameters", "even", "odd", "serial"),
    [
        ("sct2167", "", 80, 110, 20),
        ("sct2167", "#(.MAX_DELAYS(1))", 100, 130, 40),
        ("tb62708n", "", 200, 200, 30),
        ("tb62708n", "#(.MAX_DELAYS(1))", 500, 500, 70),
        ("dn8665s", "", 350, 350, 100),
    ],
)
def test_column_delays(chip, parameters, even, odd, serial, tmp_path):
    datasheet = (chip := find_chip(chip)).datasheet
    edges = word_edges(datasheet, [1 << datasheet.width - 1 | 0b11], datasheet.width)
    outputs, serial_out = (datasheet.port(role).name for role in (Role.OUTPUTS, Role.SERIAL_OUT))
    body = "".join(
        f'always @({net}) if ($time) $display("%0d", $time % 1000);\n'
        for net in (f"{outputs}[0]", f"{outputs}[1]", serial_out)
    )
    printed = run(chip, edges, tmp_path, parameters=parameters, body=body).stdout
    assert list(map(int, printed.split())) == [serial, even, odd]


def test_rows_turn_on_faster_than_off_and_a_short_gap_is_swallowed(tmp_path):
    edges = [(0, "dck", 0), (0, "sdi", 1), (0, "rck", 0)]
    for rise, bit in (1000, 1), (2000, 0), (3000, 1), (4000, 0), (4050, 1):
        edges += [(rise - 20, "sdi", bit), (rise, "dck", 1), (rise + 25, "dck", 0)]
    body = 'always @(out_n[0]) if ($time) $display("%0d %b", $time, out_n[0]);'
    printed = run(ICND2019, edges, tmp_path, parameters="#(.CHECKS(0))", body=body).stdout
    assert printed.splitlines() == ["1036 0", "2095 1", "3036 0"]


@pytest.mark.parametrize("pulses", [3, IN_FLIGHT])
def test_pulses_shorter_than_the_delay_arrive_while_there_is_room(pulses, tmp_path):
    edges = [(0, "clk", 0), (0, "sdi", 1), (0, "la", 1), (0, "oe_n", 1), (100, "clk", 1)]
    edges += [(1000 + n / 100, "oe_n", n % 2) for n in range(2 * pulses + 1)]
    body = 'always @(out_n[0]) if ($time) $display("%.2f %b", $realtime - 80, out_n[0]);'
    printed = run(SCT2167, edges, tmp_path, parameters="#(.CHECKS(0))", body=body).stdout
    sent = [f"{ns:.2f} {level}" for ns, _, level in edges[5:]]
    *first, last = printed.splitlines()
    assert first[: IN_FLIGHT - 2] == sent[:-1][: IN_FLIGHT - 2]
    assert last.endswith(" 0")


@pytest.mark.parametrize(("checks", "lines", "fatal"), [(0, 0, False), (1, 2, False), (2, 1, True)])
def test_checks_can_be_off_or_fatal(checks, lines, fatal, tmp_path):
    edges = [(0, port.name, 0) for port in SCT2167.datasheet.inputs]
    edges += [(100, "la", 1), (110, "la", 0), (200, "la", 1), (210, "la", 0)]
    result = run(SCT2167, edges, tmp_path, parameters=f"#(.CHECKS({checks}))")
    assert result.stdout.count("VIOLATION") == result.stdout.count("latch_width") == lines
    assert bool(result.returncode) == fatal


@pytest.mark.parametrize("chip", [SCT2167, ICND2019])
def test_a_rules_first_few_are_printed_and_all_are_counted(chip, tmp_path):
    edges = random_edges(chip.datasheet, 0, 6000)
    rules = {limit.rule for limit in chip.datasheet.limits}
    counts = {(f.severity, f.rule): f.count for f in check(chip, edges) if f.rule in rules}
    body = f"initial #{edges[-1][0] + 10} begin chip.totals; "
    body += '$display("END %0d %0d", chip.errors, chip.warnings); end'
    during, sums, at_end = re.split(r"END (.*)", run(chip, edges, tmp_path, body=body).stdout)

    def totals(text):
        return {(s, r): int(n) for s, r, n in re.findall(r"TOTAL (\w+) (\w+): \w+: (\d+)", text)}

    shown = Counter(found[:2] for found in VIOLATION.findall(during))
    assert shown == {kind: min(count, 5) for kind, count in counts.items()}
    assert totals(during) == counts
    assert totals(at_end) == {kind: count for kind, count in counts.items() if count > 5} != {}
    assert list(map(int, sums.split())) == [
        sum(count for kind, count in counts.items() if kind[0] == severity)
        for severity in ("error", "warning")
    ]


def test_a_lasting_fault_takes_few_lines_in_a_simulator_with_no_final(tmp_path):
    edges = [
        (0, "la", 0),
        *((100 * (at // 2 + 1) + at % 2, "la", 1 - at % 2) for at in range(2400)),
    ]
    verilog = "`undef __ICARUS__\n" + to_verilog(SCT2167, timed=True)
    lines = run_icarus(tmp_path, bench(SCT2167.datasheet, edges), verilog).stdout.splitlines()
    assert [line.partition(" by ")[0] for line in lines[5:]] == [
        f"COUNT error latch_width: la: {count}" for count in (6, 100, 1000)
    ]


def test_a_warning_is_never_fatal(tmp_path):
    edges = [(0, "dck", 0), (0, "sdi", 0), (0, "rck", 0), (100, "dck", 1), (150, "dck", 0)]
    result = run(ICND2019, edges, tmp_path, parameters="#(.CHECKS(2))")
    assert "VIOLATION warning deghost_width" in result.stdout
    assert result.returncode == 0


def run_verilator(folder, verilog):
    def write_sources(scratch):
        (scratch / "bench.v").write_text(verilog)
        return ["bench.v"]

    (main := folder / "main.cpp").touch()  # `--main` writes the real one
    options = ["--main", "--timing", "--top-module", "bench"]
    program = compile_design(verilog, write_sources, main=main, options=options, cxx_flags=["-O0"])
    return subprocess.check_output([program], text=True)


@pytest.mark.parametrize("chip", quick_or_sweep(ALL_PARTS, [find_chip("mbi5124")]))
def test_verilator_gives_the_same_outputs_and_reports(chip, tmp_path):
    datasheet = chip.datasheet
    # A picosecond apart, since changes at one instant race, and each simulator has its own order.
    edges = random_edges(datasheet, 0, 300)
    edges = [(ns and ns + n / 1000, port, level) for n, (ns, port, level) in enumerate(edges)]
    body = "".join(
        f'initial #1 forever @({net}) $strobe("OUT {net} %.3f %b", $realtime, {net});\n'
        for net in (port.name for port in datasheet.outputs)
    )
    verilog = bench(datasheet, edges, parameters="#(.MAX_REPORTS(2))", body=body)
    verilog += to_verilog(chip, timed=True)

    def events(printed):
        return set(re.findall(r"^(?:OUT|VIOLATION|COUNT|TOTAL) .*", printed, re.MULTILINE))

    expected = events(run_icarus(tmp_path, verilog).stdout)
    assert {"OUT", "VIOLATION", "TOTAL"} <= {line.split()[0] for line in expected}
    assert events(run_verilator(tmp_path, verilog).replace("(TOP.", "(")) == expected


@pytest.mark.parametrize("chip", quick_or_sweep(ALL_PARTS, [find_chip("fm6126a")]))
@pytest.mark.parametrize("chain", [1, 8])
def test_timing_adds_little_to_the_cpp_that_verilator_writes(chip, chain, tmp_path):
    """A process for each output would break the bound, as would reporting code for each rule."""
    sizes = []
    for timed in (False, True):
        (tmp_path / "chip.v").write_text(to_verilog(chip, chain=chain, timed=timed))
        folder = tmp_path / f"timed_{timed}"
        verilator(["--cc", "--timing", "--public-flat-rw", "--Mdir", folder, "chip.v"], tmp_path)
        sizes.append(sum(file.stat().st_size for file in folder.glob("*.cpp")))
    assert sizes[1] - sizes[0] < 200_000
