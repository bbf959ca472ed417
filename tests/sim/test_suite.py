"""The cocotb suite on the exported Verilog, and proof that it bites."""

from importlib.resources import files
from xml.etree import ElementTree

import pytest
from some_parts import ALL_PARTS, quick_or_sweep
from wrong_cores import RIGHT_TWINS, WRONG_CORES

from ledchips import CHIPS, InputError, ToolError, find_chip, to_verilog
from ledchips.truth import truth_tables
from ledchips_sim import verify
from ledchips_sim.capture import open_capture

pytestmark = pytest.mark.cocotb

TEXTBOOK = """
module mine(input clk, sdi, la, oe_n, output [7:0] out_n, output sdo);
  wire [7:0] lit;
  column_textbook book(clk, sdi, la, oe_n, lit, sdo, );
  assign out_n = ~lit;
endmodule
"""


def failures(verdict):
    return {case.name: case.message for case in verdict.cases if not case.passed}


@pytest.mark.parametrize("chip", quick_or_sweep(ALL_PARTS, (*CHIPS, find_chip("fm6126a"))))
def test_core(chip):
    verdict = verify(chip)
    assert failures(verdict) == {}
    rows = {row.name for table in truth_tables(chip.datasheet.module) for row in table.rows}
    assert rows < {case.name for case in verdict.cases}


@pytest.mark.parametrize("chip", quick_or_sweep(ALL_PARTS, [find_chip("74hc595")]))
def test_chain_of_four(chip):
    assert failures(verify(chip, chain=4)) == {}


@pytest.mark.parametrize("kind", quick_or_sweep(RIGHT_TWINS, ["column"]))
def test_the_wrong_cores_pass_without_their_mistakes(kind):
    assert failures(verify(RIGHT_TWINS[kind])) == {}


CAUGHT_BY = {
    "edge_triggered_latch": "rise_shifts_outputs",
    "late_serial_out": "rise_shifts_outputs",
    "early_serial_out2": "rise_shifts_outputs",
    "reversed_bits": "rise_shifts_outputs",
    "inverted_enable": "fall_while_blanked",
    "stale_flash": "closing_never_flashes",
    "first_close_flash": "power_on_la_high",
    "deaf_when_tied_high": "latch_tied_high",
    "counter_off_by_one": "pulses_08",
    "counter_wraps": "long_bursts_change_nothing",
    "counter_never_cleared": "repeated_bursts",
    "counts_while_clock_high": "pulses_while_clock_high_do_not_count",
    "open_while_high": "latch_idles_high",
    "latches_on_the_fall": "latch_takes_the_word",
    "clear_waits_for_clock": "clear_spares_the_outputs",
    "clear_reaches_outputs": "clear_then_a_short_word",
    "enable_gates_serial_out": "enable_high_turns_off",
    "one_stage": "a_word_latched_while_lit_waits",
    "copies_as_enable_rises": "enable_shows_the_last_word_latched",
    "copies_the_shift_register": "three_words_at_once",
    "stale_flash_on_enable": "enabling_never_flashes",
    "length_off_by_one": "writes_register_1",
    "length_wraps": "long_commands_do_nothing",
    "length_never_cleared": "random_commands",
    "ready_from_power_on": "ignored_until_ready",
    "registers_swapped": "each_chip_has_its_own_registers",
    "command_skips_second_stage": "latched_while_lit",
}
QUICK = ("stale_flash", "counter_wraps", "stale_flash_on_enable")


# Under Verilator a pin that starts high rises at time 0, which hides these two.
AT_POWER_ON = ("first_close_flash", "deaf_when_tied_high")


@pytest.mark.parametrize(
    "mistake", quick_or_sweep((name for name in WRONG_CORES if name not in AT_POWER_ON), QUICK)
)
def test_a_wrong_core_fails(mistake):
    assert CAUGHT_BY[mistake] in failures(verify(WRONG_CORES[mistake]))


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("mistake", quick_or_sweep(AT_POWER_ON, AT_POWER_ON[:1]))
def test_a_core_that_needs_the_latch_to_rise_fails(mistake):
    assert CAUGHT_BY[mistake] in failures(verify(WRONG_CORES[mistake], simulator="icarus"))


def test_a_users_real_latch_saved_on_windows_with_reports(tmp_path):
    folder = tmp_path / "my rtl"
    folder.mkdir()
    book = files("ledchips_sim").joinpath("formal/column_textbook.sv").read_text()
    (folder / "book.sv").write_text(book.replace("always_latch", "always @*"))
    (folder / "mine.v").write_text(TEXTBOOK, encoding="utf-16", newline="\r\n")
    verdict = verify(
        "sct2167",
        rtl=[folder / "book.sv", folder / "mine.v"],
        junit=folder / "junit.xml",
        waves=folder / "waves.vcd",
    )
    assert failures(verdict) == {}
    assert len(list(ElementTree.parse(folder / "junit.xml").iter("testcase"))) == len(verdict.cases)
    channels = open_capture(folder / "waves.vcd").channels
    assert any(name.endswith("case_latch_tied_high.la") for name in channels)


def test_a_module_with_other_names_and_polarities(tmp_path, cli):
    (tmp_path / "mine.v").write_text(
        "// module old(input a); endmodule\n"
        "module bench; mine dut(); endmodule\n"
        "module mine(input sck, sdi, la, Enable, output [7:0] lit, output sdo);\n"
        "  wire [7:0] dark;\n"
        "  assign lit = ~dark;\n"
        "  inner core(.clk(sck), .sdi(sdi), .la(la), .oe_n(!Enable), .out_n(dark), .sdo(sdo));\n"
        "endmodule\n" + to_verilog("sct2167", name="inner")
    )
    command = ["verify", "sct2167", "--rtl", tmp_path / "mine.v", "--map", "CLK=sck"]
    assert cli(*command, "--map", "oe_n=!Enable", "--map", "out_n=~lit")[0] == 0
    assert cli(*command, "--map", "oe_n=Enable", "--map", "out_n=!lit")[0] == 1
    assert "its ports with --map" in cli(*command)[2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, r"2 top modules \(a, c\); name one with --top"),
        ({"ports": {"clock": "sck"}}, "did you mean clk"),
        ({"ports": {"clk": "a(b), .c"}}, "cannot be a port's name"),
        ({"ports": {"clk": "sdi"}}, "both clk and sdi are on sdi"),
        ({"ports": {"out_n": "!lit"}, "high_z": True}, "cannot be inverted"),
        ({"ports": {"clk": "sck"}, "rtl": ()}, "add --rtl"),
        ({"top": "a", "waves": "x.vcd.gz"}, "VCD or FST"),
    ],
)
def test_what_cannot_be_verified(tmp_path, options, cause):
    (tmp_path / "mine.v").write_text(
        "module a(input c); b #(1) x[1:0] (c); endmodule module b(input i); endmodule\n"
        "module c(input i); endmodule\n"
    )
    with pytest.raises(InputError, match=cause):
        verify("sct2167", **{"rtl": tmp_path / "mine.v"} | options)


def test_a_port_of_the_wrong_width_fails(tmp_path):
    (tmp_path / "two.v").write_text(to_verilog("sct2167", chain=2))
    verdict = verify("sct2167", rtl=tmp_path / "two.v")
    assert "out_n has 16 bits, not 8" in failures(verdict)["rise_shifts_outputs"]


def test_verilog_that_does_not_compile(tmp_path):
    (tmp_path / "mine.v").write_text("module sct2167(input clk); endmodule\n")
    with pytest.raises(InputError, match=r"with the ports clk, .*\(.*sdi"):
        verify("sct2167", rtl=tmp_path / "mine.v")
    with pytest.raises(InputError, match=r"a module other .*--top"):
        verify("sct2167", rtl=tmp_path / "mine.v", top="other")
    (tmp_path / "mine.v").write_text("module sct2167(input clk); wire = ; endmodule\n")
    with pytest.raises(ToolError, match=r"mine\.v:1"):
        verify("sct2167", rtl=tmp_path / "mine.v")
    with pytest.raises(InputError, match="no Verilog file"):
        verify("sct2167", rtl=tmp_path / "missing.v")


@pytest.mark.parametrize(
    "chip", quick_or_sweep(["sct2167", "icnd2019", "74hc595", "icn2037", "fm6126a"], ["sct2167"])
)
def test_timed_exports(chip, tmp_path):
    (tmp_path / "timed.v").write_text(to_verilog(chip, high_z=True, timed=True))
    assert failures(verify(chip, rtl=tmp_path / "timed.v")) == {}


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    "chip",
    quick_or_sweep(["tb62708n", "icnd2019", "74hc595", "tpic6b595"], ["tb62708n"]),
)
def test_unlit_outputs_float(chip):
    assert failures(verify(chip, high_z=True)) == {}


@pytest.mark.needs("iverilog")
def test_driven_outputs_do_not_pass_for_floating(tmp_path):
    (tmp_path / "plain.v").write_text(to_verilog("sct2167"))
    verdict = verify("sct2167", rtl=tmp_path / "plain.v", high_z=True)
    assert "not ZZZZZZZZ" in failures(verdict)["power_on_all_low"]
