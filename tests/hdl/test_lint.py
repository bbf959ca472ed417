"""Every export under `verilator --lint-only -Wall`."""

import itertools
import re

import pytest
from some_parts import ALL_PARTS, EVERY_PART, quick_or_sweep

from ledchips import (
    MAX_CHAIN,
    Lane,
    Panel,
    Role,
    Wall,
    find_panel,
    panel_to_verilog,
    to_verilog,
)
from ledchips.verilog import text
from ledchips.verilog.lint import Waiver
from ledchips_sim.models.rtl.native import verilator

TIMESCALE = "`timescale 1ns / 1ps\n"
BOTH = (False, True)


@pytest.fixture
def lint(tmp_path):
    """What Verilator prints of some files, given by name. A warning raises `ToolError`."""

    def run(*options, **files):
        for name, verilog in files.items():
            (tmp_path / f"{name}.v").write_text(verilog)
        return verilator(["--lint-only", "-Wall", *options, *(f"{n}.v" for n in files)], tmp_path)

    return run


def links(chip):
    serial = (Role.SERIAL_OUT, Role.SERIAL_OUT_FALLING)
    return [port.name for port in chip.datasheet.outputs if port.role in serial]


@pytest.mark.parametrize("chip", EVERY_PART)
def test_a_chip_with_no_option_and_with_all(chip, lint):
    assert lint(export=to_verilog(chip)) == ""
    verilog = to_verilog(chip, chain=2, link=links(chip)[-1], high_z=True, timed=True, name="leds")
    assert lint(leds=verilog) == ""


@pytest.mark.sweep
@pytest.mark.parametrize("chip", ALL_PARTS)
@pytest.mark.parametrize("chain", [1, 2, 3])
def test_every_combination_of_options(chip, chain, lint):
    name = chip.datasheet.module
    for link, high_z, timed in itertools.product(links(chip), BOTH, BOTH):
        verilog = to_verilog(chip, chain=chain, link=link, high_z=high_z, timed=timed)
        assert lint(export=verilog) == ""
        assert lint("--timing", "--top-module", name, **{name: verilog}) == ""


@pytest.mark.sweep
@pytest.mark.parametrize("chip", ["tb62708n", "icnd2019", "74hc595", "mbi5124"])
@pytest.mark.parametrize("options", [{}, {"high_z": True, "timed": True}])
def test_the_longest_chain(chip, options, lint):
    assert lint(export=to_verilog(chip, chain=MAX_CHAIN, **options)) == ""


SMALL = Panel(column_chip="sct2167", chain=2, rows=2, lanes=[Lane("r1"), Lane("g1", "green")])
PANELS = {
    "ready-made": find_panel("hub75-64x32"),
    "p10": find_panel("p10"),
    "one row": SMALL.but(rows=1),
    "spare addresses and outputs": SMALL.but(rows=5, spare=3),
    "direct": find_panel("hub75-8x6-direct"),
    "shift, inverted": find_panel("hub75-8x256-shift").but(invert=["a", "oe_n"]),
    "part of a group": find_panel("hub75-8x6-sm5266"),
    "groups": find_panel("hub75-20x40-sm5266", chip="fm6126a"),
    "row chips": find_panel("hub75-20x20-icnd2019"),
    "one row chip": find_panel("hub75-16x16-icnd2019"),
    "digits": find_panel("digits-4"),
    "one digit": find_panel("digits-1", chip="tb62708n"),
    "mixed": Panel(
        column_chip=["sct2167", "tb62708n", "74hc595"],
        chain=3,
        spare=2,
        rows=2,
        select=[29, 8],
        lanes=[Lane("far", bits="0..3, 7, 6", on=0), Lane("g", "green", bits="9..14")],
    ),
    "folded": find_panel("hub75-32x16", fold=4),
    "wall": SMALL.but(wall=Wall(module=(8, 2), modules=[(0, 0, 0), (0, 1, 180)])),
    "own limits": SMALL.but(limits={"clock_high": 1e9, "data_hold": 0, "latch_gap": 5}),
    "lanes named like C++ and our nets": SMALL.but(
        lanes=[Lane(name, y=2 * n) for n, name in enumerate(["far", "r1", "switch", "rule"])]
    ),
}
QUICK_PANELS = ["spare addresses and outputs", "groups", "row chips"]


@pytest.mark.parametrize("name", quick_or_sweep(PANELS, QUICK_PANELS))
@pytest.mark.parametrize("timed", BOTH)
def test_a_panel(name, timed, lint):
    assert lint(export=panel_to_verilog(PANELS[name], timed=timed)) == ""


@pytest.mark.sweep
@pytest.mark.parametrize("chip", [c for c in ALL_PARTS if c.datasheet.family.drives_columns])
@pytest.mark.parametrize("timed", BOTH)
def test_a_panel_of_any_chip(chip, timed, lint):
    verilog = panel_to_verilog(SMALL.refitted(20, column_chip=chip), timed=timed, name="sign")
    assert lint("--timing", "--top-module", "sign", sign=verilog) == ""


def users_top(chip, instance="leds", extra=()):
    """A clean module, `mine`, that drives each of a chip's inputs from a register."""
    inputs, outputs = chip.datasheet.inputs, chip.datasheet.outputs
    ports = ["input wire tick", f"input wire {text.bus(len(inputs))}wanted"]
    ports += [f"output wire {text.bus(port.width)}{port.name}" for port in outputs]
    nets = {port.name: f"pins[{bit}]" for bit, port in enumerate(inputs)}
    nets |= {port.name: port.name for port in outputs}
    body = [f"reg {text.bus(len(inputs))}pins;", "always @(posedge tick) pins <= wanted;"]
    body += text.instance(chip.datasheet.module, instance, nets)
    return "\n".join(text.module("mine", ports, [*body, *extra]))


@pytest.mark.parametrize("chip", quick_or_sweep(ALL_PARTS, ALL_PARTS[:1]))
@pytest.mark.parametrize("timed", BOTH)
def test_under_a_users_top_module(chip, timed, lint):
    export = to_verilog(chip, timed=timed)
    mine = users_top(chip, extra=["always @(posedge tick) leds.totals;"] * timed)
    assert lint(export=export, mine=mine) == ""
    assert lint(export=export, mine=TIMESCALE + mine) == ""
    assert lint(mine=TIMESCALE + mine, export=export) == ""
    # With no timescale, and ahead of a file that has one, the warning is the user's own.
    assert lint(*["--timescale", "1ns/1ps"] * timed, mine=mine, export=export) == ""


@pytest.mark.parametrize(("name", "timed"), [("shift", False), ("count", True)])
def test_a_module_or_instance_may_have_the_name_of_an_inner_net(name, timed, lint):
    chip = ALL_PARTS[0]
    assert lint(export=to_verilog(chip, timed=timed, name=name)) == ""
    assert lint(export=to_verilog(chip, timed=timed), mine=users_top(chip, name)) == ""


def test_exports_together(lint):
    files = {
        "one": to_verilog("sct2167", chain=2, name="plain"),
        "two": to_verilog("sct2167", timed=True),
        "three": panel_to_verilog(SMALL),
    }
    assert lint(**files) == lint(**dict(reversed(files.items()))) == ""


def test_a_users_own_warnings_stay_as_they_were(lint):
    """In one file with the export, as after an `include`, where a waiver could leak."""
    export = to_verilog("sct2167", timed=True)
    ports = ["input wire tick", "output integer whole"]
    faulty = "\n".join(text.module("faulty", ports, ["always @(posedge tick) whole = $realtime;"]))
    rules = ["BLKSEQ", "REALCVT"]
    printed = lint("-Wno-fatal", "--top-module", "faulty", both=export + faulty)
    assert sorted(re.findall(r"%Warning-(\w+)", printed)) == rules
    silenced = "".join(f"/* verilator lint_off {rule} */\n" for rule in rules)
    assert lint("--top-module", "faulty", both=silenced + export + faulty) == ""


def test_the_manual_lists_each_waiver(root):
    listed = re.findall(r"^\| `([A-Z]+)` \|.*\|.*\|$", (root / "docs/verilog.md").read_text(), re.M)
    assert listed == [waiver.name for waiver in Waiver]
