"""`PanelCore` and the exported Verilog, on traffic whose result is worked out here."""

import random
import re

import pytest
from amaranth import Cat
from amaranth.sim import Simulator
from icarus import run_icarus

from ledchips import Lane, Panel, PanelCore, find_panel, panel_to_verilog

SMALL = Panel(column_chip="sct2167", chain=1, rows=2, lanes=[Lane("r1"), Lane("g1", "green")])


def in_amaranth(panel, steps, _):
    core, seen = PanelCore(panel), []
    pins = Cat(getattr(core, port) for port in panel.inputs)

    async def bench(ctx):
        for step in steps:
            ctx.set(pins, sum(step[port] << bit for bit, port in enumerate(panel.inputs)))
            seen.append((ctx.get(core.columns), ctx.get(core.rows)))

    simulator = Simulator(core)
    simulator.add_testbench(bench)
    simulator.run()
    return seen


def icarus_lines(panel, steps, folder, *, ns=200, parameters="", **options):
    lines = ["`timescale 1ns / 1ps", "module bench;", f"reg {', '.join(panel.inputs)};"]
    nets = ", ".join(f".{port}({port})" for port in panel.inputs)
    lines += [f"panel {parameters} dut ({nets});", "initial begin"]
    for step in steps:
        lines += [f"{port} <= {step[port]};" for port in panel.inputs]
        lines.append(f'#{ns} $display("%h %h", dut.columns, dut.rows);')
    bench = "\n".join([*lines, "$finish; end endmodule\n"])
    return run_icarus(folder, bench, panel_to_verilog(panel, **options)).stdout.splitlines()


def in_icarus(panel, steps, folder):
    lines = icarus_lines(panel, steps, folder)[: len(steps)]
    return [tuple(int(word, 16) for word in line.split()) for line in lines]


@pytest.fixture(params=[in_amaranth, pytest.param(in_icarus, marks=pytest.mark.needs("iverilog"))])
def play(request, tmp_path):
    """From changes of the levels that the chips are to see, to (columns, rows) after each."""
    return lambda panel, changes: request.param(panel, at_connector(panel, changes), tmp_path)


def at_connector(panel, changes):
    levels, steps = dict.fromkeys(panel.inputs, 0), []
    for change in [{}, *changes]:
        levels |= change
        steps.append({port: level ^ (port in panel.invert) for port, level in levels.items()})
    return steps


def clocked(clock, data, bits):
    return [step for bit in bits for step in ({clock: 0, data: bit}, {clock: 1})]


def rows_after(play, scheme, count, *stages):
    """`rows` at power-on, and at the end of each list of changes."""
    seen = play(SMALL.but(row_scheme=scheme, rows=count), [c for stage in stages for c in stage])
    ends = [sum(map(len, stages[:n])) for n in range(len(stages) + 1)]
    return [seen[end][1] for end in ends]


def test_binary_rows(play):
    stages = [{"a": 1, "g": 1}], [{"f": 1, "e": 1}]
    assert rows_after(play, "binary", 100, *stages) == [1, 1 << 65, 0]


def test_direct_rows(play):
    assert rows_after(play, "direct", 3, [{"a": 1, "c": 1}], [{"b": 1}]) == [0b111, 0b010, 0]


def test_shifted_rows_lag_one_clock(play):
    stages = [clocked("a", "b", [bit]) for bit in (0, 1, 1, 1, 1)]
    assert rows_after(play, "shift", 3, *stages) == [0, 0, 0b001, 0b010, 0b100, 0]


def test_sm5266_rows(play):
    load = [{"c": 1}, *clocked("a", "b", [0, 0, 0, 0, 0, 1, 0, 0])]
    stages = load, [{"c": 0}], [{"d": 1}], [{"d": 0, "e": 1}], [{"d": 1}]
    assert rows_after(play, "sm5266", 20, *stages) == [0, 0, 1 << 2, 1 << 10, 1 << 18, 0]


@pytest.mark.parametrize(
    ("chip", "length"), [("dn8665s", 0), ("74hc595", 0), ("icn2037", 0), ("fm6126a", 3)]
)
def test_any_column_chip_with_spare_outputs(chip, length, play):
    panel = SMALL.refitted(20, column_chip=chip)
    bits = [1] * panel.spare + [int(bit) for bit in f"{0xC0DE5:b}"]
    head, tail = bits[: len(bits) - length], bits[len(bits) - length :]
    changes = [{"oe_n": 1}, *clocked("clk", "g1", head), {"lat": 1}, *clocked("clk", "g1", tail)]
    assert play(panel, [*changes, {"lat": 0}, {"oe_n": 0}])[-1][0] == 0xC0DE5 << 20
    assert list(panel.outputs) == ["columns", "rows"]


def written(word, bits):
    shifted = clocked("clk", "sdi", [word >> bit & 1 for bit in reversed(range(bits))])
    return [{"oe_n": 1, "srclr_n": 1}, *shifted, {"lat": 1}, {"lat": 0}, {"oe_n": 0}, {"oe_n": 1}]


def test_two_parts_in_hardware(play):
    panel = find_panel("digits-4").but(column_chip=["sct2167", "tb62708n"], select_on=1)
    assert play(panel, written(0x00045B, 24))[-2:] == [(0x5B, 0b0100), (0, 0)]


def test_a_bit_that_is_on_at_0_is_off_while_the_chips_are(play):
    assert play(find_panel("digits-4"), written(0xFD06, 16))[-2:] == [(0x06, 0b0010), (0, 0)]


def test_a_matrix_has_its_rightmost_led_lowest(play):
    panel = find_panel("matrix-8x8").but(lanes=[Lane("sdi", bits="0..7")])
    assert play(panel, written(0x2003, 16))[-2] == (0xC0, 0x20)


@pytest.mark.needs("iverilog")
def test_timed_rows_never_blip_as_the_enable_moves(tmp_path):
    panel, changes = find_panel("digits-4"), written(0xFD06, 16)
    slowly = [step for change in changes for step in [change, *[{}] * 19]]
    lines = icarus_lines(panel, at_connector(panel, slowly), tmp_path, ns=5, timed=True)
    assert {line.split()[1] for line in lines[-50:] if len(line.split()) == 2} == {"0", "2"}


@pytest.mark.parametrize("invert", ["clk a", "r1 b", "clk r1 lat oe_n a b"])
def test_inverters_change_nothing_else_even_when_data_moves_with_its_clock(invert, play):
    rng, plain = random.Random(1), SMALL.but(row_scheme="shift")
    groups = [("clk", "r1", "g1"), ("clk", "r1", "g1"), ("a", "b"), ("lat",), ("oe_n",)]
    changes = [{port: rng.getrandbits(1) for port in rng.choice(groups)} for _ in range(300)]
    expected = play(plain, changes)
    assert len(set(expected)) > 20
    assert play(plain.but(invert=invert.split()), changes) == expected


@pytest.mark.parametrize(
    ("panel", "timed"),
    [
        (find_panel("p10"), False),
        (find_panel("hub75-20x40-sm5266", chip="fm6126a"), False),
        (find_panel("hub75-8x2-direct"), False),
        (find_panel("hub75-8x256-shift").but(invert=["a"]), True),
        (find_panel("hub75-16x20-icnd2019"), True),
    ],
)
def test_no_net_has_a_name_of_yosyss_making(panel, timed):
    assert not re.search(r"\b_\d+_\b", panel_to_verilog(panel, timed=timed))


@pytest.mark.needs("iverilog")
class TestTimed:
    @pytest.fixture
    def run(self, tmp_path):
        def lines(panel, changes, **options):
            steps = at_connector(panel, changes)
            return icarus_lines(panel, steps, tmp_path, timed=True, **options)

        return lines

    @staticmethod
    def reports(lines):
        found = (re.match(r"VIOLATION \w+ (\w+).*dut\.(\w+?)__chain", line) for line in lines)
        return sorted(match.groups() for match in found if match)

    def test_a_shared_pin_is_reported_once_and_data_by_its_lane(self, run):
        panel, changes = SMALL.but(limits={"clock_high": 300}), [{"clk": 1, "g1": 1}, {"clk": 0}]
        assert self.reports(run(panel, changes)) == [("clock_high", "r1"), ("data_setup", "g1")]
        assert self.reports(run(panel, changes, parameters="#(.CHECKS(0))")) == []

    def test_a_limit_of_the_panel_replaces_the_chips(self, run):
        pulse = [{"clk": 1}, {"clk": 0}, {}]
        assert self.reports(run(SMALL, pulse, ns=8)) == [("clock_high", "r1")]
        assert self.reports(run(SMALL.but(limits={"clock_high": 8}), pulse, ns=8)) == []

    def test_delays_are_passed_down(self, run):
        panel = SMALL.with_chip("74hc595")
        delay = panel.column_part.turn_on
        changes = [{"r1": 1, "g1": 1}, {"clk": 1}, {"lat": 1}]
        ns = (delay.typical_ns + delay.max_ns) / 2
        for parameters, word in ("", "0101"), ("#(.MAX_DELAYS(1))", "0000"):
            assert run(panel, changes, ns=ns, parameters=parameters)[3].split()[0] == word


def test_command_line(cli):
    options = "--chip", "mbi5026", "--fold", "4", "--rows", "direct"
    panel = find_panel("hub75-32x16", chip="mbi5026", fold=4, rows="direct")
    printed = cli("verilog", "--panel", "hub75-32x16", "--timed", *options)[1]
    assert printed == panel_to_verilog(panel, timed=True)
    status, _, error = cli("verilog", "sct2167", "--fold", "4")
    assert status
    assert "give --panel" in error
