import itertools
import os
import re
import subprocess
import sys

import pytest
from activity import word_edges
from icarus import bench, run_icarus
from some_parts import EVERY_PART, ONE_OF_EACH, quick_or_sweep

from ledchips import CHIPS, MAX_CHAIN, InputError, find_part, panel_to_verilog, to_verilog
from ledchips_sim.models.stepper import Stepper

VARIANTS = [{}, {"high_z": True}, {"chain": 3}, {"chain": 2, "high_z": True, "timed": True}]
LONGEST = pytest.param(MAX_CHAIN, marks=pytest.mark.sweep)


def every_export(chips):
    for number, (chip, options) in enumerate(itertools.product(chips, VARIANTS)):
        yield to_verilog(chip, name=f"top{number}", **options)
    yield to_verilog("tb62708n", chain=4, link="serial_out2", name="linked")
    for name, panel in ("binary", "hub75-32x20"), ("chips", "hub75-32x20-icnd2019"):
        yield panel_to_verilog(panel, name=name)


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("chips", quick_or_sweep([CHIPS[-2:], ONE_OF_EACH], [CHIPS[-2:]]))
def test_all_exports_compile_together(chips, tmp_path):
    sources = list(every_export(chips))
    assert run_icarus(tmp_path, *sources).returncode == 0
    modules = re.findall(r"^module (\w+)", "".join(sources), re.MULTILINE)
    assert len(modules) == len(set(modules))


@pytest.mark.parametrize("chip", EVERY_PART)
@pytest.mark.parametrize("options", quick_or_sweep(VARIANTS, VARIANTS[-1:]))
def test_header_documents_the_ports_and_nothing_is_local(chip, options, root):
    verilog = to_verilog(chip, **options)
    header, _, rest = verilog.partition("\nmodule ")
    assert rest.startswith(f"{chip.datasheet.module} ")
    for port in chip.datasheet.ports:
        assert re.search(rf"//   (in |out)  {port.name}\b", header)
    assert str(root) not in verilog
    assert not re.search(r"\.py|\b_\d+_\b|\\\$", verilog)


def test_same_text_from_a_cold_cache_in_another_process(tmp_path):
    env = os.environ | {"PYTHONHASHSEED": "7", "LEDCHIPS_CACHE": str(tmp_path)}
    command = [sys.executable, "-m", "ledchips_cli", "verilog", "icnd2019", "--chain", "2"]
    printed = subprocess.check_output(command, env=env, cwd=tmp_path, text=True)
    assert printed == to_verilog("icnd2019", chain=2)


def test_export_needs_no_cache(tmp_path, monkeypatch):
    expected = to_verilog("sct2167")
    (tmp_path / "file").touch()
    monkeypatch.setenv("LEDCHIPS_CACHE", str(tmp_path / "file"))
    assert to_verilog("sct2167") == expected


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("chip", EVERY_PART)
@pytest.mark.parametrize(
    "variant",
    quick_or_sweep(
        itertools.product(["-g2005", "-g2012"], [{}, {"chain": 2}, {"timed": True}]),
        [("-g2005", {"timed": True}), ("-g2012", {})],
    ),
)
def test_no_x_at_start_up_whatever_the_inputs_idle_at(chip, variant, tmp_path):
    generation, options = variant
    datasheet, lines = chip.datasheet, ["`timescale 1ns / 1ps"]
    idles = list(itertools.product((0, 1), repeat=len(datasheet.inputs)))
    for number, levels in enumerate(idles):
        inputs = [
            f"reg {p.name} = {level};" for p, level in zip(datasheet.inputs, levels, strict=True)
        ]
        nets = ", ".join(f".{p.name}({p.name})" for p in datasheet.inputs)
        outputs = "{" + ", ".join(f"chip.{p.name}" for p in datasheet.outputs) + "}"
        # Moving every input once also brings out an X in any hidden register.
        moves = " ".join(f"#1000 {p.name} = !{p.name};" for p in 3 * datasheet.inputs)
        show = f'$display("%b", {outputs});'
        lines += [f"module idle{number};", *inputs, f"{datasheet.module} chip ({nets});"]
        lines.append(f"initial begin #1 {show} {moves} #1000 {show} end endmodule")
    verilog = to_verilog(chip, **options)
    printed = run_icarus(tmp_path, "\n".join(lines), verilog, flags=[generation]).stdout.split()
    assert len(printed) == 2 * len(idles)
    assert set("".join(printed)) == {"0", "1"}
    dark = Stepper(datasheet.module, chain=options.get("chain", 1)).outputs()
    widths = {port.name: port.chain_width(options.get("chain", 1)) for port in datasheet.outputs}
    assert set(printed[: len(idles)]) == {"".join(f"{dark[n]:0{w}b}" for n, w in widths.items())}


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("options", VARIANTS)
def test_inputs_that_leave_x_together_leave_none_behind(options, tmp_path):
    edges = [(100, "dck", 1), (100, "sdi", 0), (100, "rck", 0)]
    body = 'initial #1000 $display("%b", out_n);'
    testbench = bench(CHIPS[3].datasheet, edges, chain=options.get("chain", 1), body=body)
    printed = run_icarus(tmp_path, testbench, to_verilog("icnd2019", **options)).stdout
    assert set(printed.strip()) == {"z" if options.get("high_z") else "1"}


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("length", [3, LONGEST])
def test_a_bit_crosses_the_whole_chain(length, tmp_path):
    datasheet = CHIPS[1].datasheet
    clocks = f"repeat ({16 * length}) begin #1 clock = 1; #1 clock = 0; serial_in = 0; end"
    show = f'#1 $display("%b %b %b", out[{16 * length - 1} -: 2], serial_out1, serial_out2);'
    start = [(0, "clock", 0), (0, "serial_in", 1), (0, "latch", 0), (0, "enable_n", 0)]
    body = f"initial begin {clocks} #1 latch = 1; {show} end"
    testbench = bench(datasheet, start, chain=length, body=body, end_ns=40 * length)
    verilog = to_verilog("tb62708n", chain=length, link="serial_out2")
    assert run_icarus(tmp_path, testbench, verilog).stdout.split() == ["10", "1", "1"]


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("timed", [False, True])
def test_push_pull_outputs_float_only_while_disabled(timed, tmp_path):
    datasheet = find_part("74hc595")
    edges = [(0, "srclr_n", 1), *word_edges(datasheet, [0xA1], 8), (50_000, "oe_n", 1)]
    body = 'always #20000 $display("%b %b", q, ser_out);'
    testbench = bench(datasheet, edges, body=body, end_ns=15_000)
    printed = run_icarus(
        tmp_path, testbench, to_verilog("74hc595", high_z=True, timed=timed)
    ).stdout
    assert printed.splitlines() == ["zzzzzzzz 0", "10100001 1", "zzzzzzzz 1"]


@pytest.mark.needs("iverilog")
def test_a_timed_model_says_that_its_limits_are_borrowed(tmp_path):
    verilog = to_verilog("sct2024", timed=True)
    assert "borrowed from SCT2167" in verilog.partition("\nmodule")[0]
    edges = [(0, "la", 0), (100, "la", 1), (110, "la", 0)]
    testbench = bench(find_part("sct2024"), edges, parameters="#(.CHECKS(2))")
    result = run_icarus(tmp_path, testbench, verilog)
    assert re.fullmatch(r"VIOLATION warning latch_width.*borrowed from SCT2167.*\n", result.stdout)
    assert result.returncode == 0


@pytest.mark.parametrize(
    "name",
    ["", "2fast", "a b", "a;b", "x\nendmodule", "a__b", "é", "module", "logic", "clk", "a" * 101],
)
def test_a_name_that_would_not_compile_is_refused(name):
    with pytest.raises(InputError, match="name"):
        to_verilog("sct2167", name=name)
