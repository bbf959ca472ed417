import gzip
import subprocess
from pathlib import Path
from random import Random

import pytest

from ledchips import InputError
from ledchips_sim.capture import fst_blocks, fst_packing, open_capture

needs_icarus = pytest.mark.needs("iverilog")

BENCH = r"""
`timescale 1ns / 10ps
module part(input clock); endmodule
module tb;
  reg clk = 0, \bit[0] = 0, \bit[1] = 1;
  reg [5:2] addr;
  reg [0:1] up = 1;
  real volts = 0.5;
  event tick;
  part dut(clk);
  initial begin
    #2 $dumpfile("dump"); $dumpvars;
    #3 clk = 1; addr = 4'b01xz; -> tick;
    #0.25 addr = 3; up = 2; \bit[1] = 0; volts = 2;
    repeat (CYCLES) #1 clk = !clk;
    #10 $finish;
  end
endmodule
"""
RANDOM_BENCH = """
`timescale 1ns / 1ns
module tb;
  reg bit1, twin, triplet, rare = 0, glitch, never = 1'bx;
  reg [8:0] nine;
  reg [69:0] wide;
  integer i, dice;
  initial begin
    $dumpfile("dump"); $dumpvars;
    for (i = 0; i < 1500; i = i + 1) begin
      dice = $random;
      #(1 << dice[3:0]) bit1 = dice[6:4] ? dice[7] : 1'bz;
      {twin, triplet} = {2{bit1}};
      if (dice[8]) nine = dice[11:9] ? $random : 9'b1x0;
      if (i % 300 == 0) rare = i % 600 ? 1'bx : 1;
      if (i % 200 < 20) wide = {$random, $random, $random};
      glitch = 1; #0 glitch = 0;
      if (i % 700 == 699) $dumpflush;
      if (i == 900) $dumpoff;
      if (i == 950) $dumpon;
    end
  end
endmodule
"""


@pytest.fixture
def simulate(tmp_path):
    def run(option, cycles=0, bench=BENCH):
        (tmp_path / "tb.v").write_text(bench.replace("CYCLES", str(cycles)))
        for old in tmp_path.glob("dump*"):
            old.unlink()
        for command in (["iverilog", "-o", "tb", "tb.v"], ["vvp", "tb", option]):
            subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        (dump,) = tmp_path.glob("dump*")
        return dump

    return run


@pytest.mark.parametrize("option", ["-vcd", "-fst", "-fst-speed", "-fst-space"])
@needs_icarus
def test_every_packing_reads_as_the_vcd_does(simulate, decode, option):
    path = simulate(option)
    capture = open_capture(path)
    address = [f"tb.addr[{index}]" for index in (5, 4, 3, 2)]
    names = ["tb.clk", *address, "tb.up[0]", "tb.up[1]", r"tb.\bit[0]", r"tb.\bit[1]"]
    assert set(capture.channels) == {*names, "tb.dut.clock"}
    assert capture.aliases["tb.clk"] == capture.aliases["tb.dut.clock"]
    assert (capture.format, capture.sample_period_ps) == (option[1:4].upper(), 0.0)
    assert decode(path, names) == [
        (2000, "0xxxx0101"),
        (5000, "101xx0101"),
        (5250, "100111000"),
        (15_250, "100111000"),
    ]
    assert decode(path, []) == [(2000, ""), (15_250, "")]


@needs_icarus
def test_a_long_dump_streams_and_can_be_left(simulate):
    capture = open_capture(simulate("-fst", cycles=150_000))
    fractions = []
    blocks = capture.blocks(["tb.clk"], fractions.append)
    assert next(blocks).times[:4].tolist() == [2000, 5000, 6250, 7250]
    assert 0 < fractions[-1] < 1
    blocks.close()
    assert sum(len(block.times) for block in capture.blocks(["tb.clk"])) == 150_003


@pytest.mark.parametrize("option", ["-fst", "-fst-speed", "-fst-space"])
@needs_icarus
def test_a_truncated_file(simulate, saved, refusal, option):
    whole = simulate(option).read_bytes()
    for size in range(20, len(whole), 23):
        assert "truncated" in refusal(saved(whole[:size]))


@needs_icarus
def test_damaged_values(simulate, saved, refusal):
    data = bytearray(simulate("-fst").read_bytes())
    data[365:420] = b"\xff" * 55
    assert "damaged" in refusal(saved(data))


@pytest.mark.parametrize("limit", ["MAX_HEADER_BYTES", "MAX_UNPACKED_BYTES"])
@needs_icarus
def test_limits(simulate, refusal, monkeypatch, limit):
    monkeypatch.setattr(fst_blocks, limit, 50)
    assert "over the limit" in refusal(simulate("-fst-space"))


@needs_icarus
def test_passes_may_interleave(simulate, saved):
    capture = open_capture(saved(gzip.compress(simulate("-fst", cycles=140_000).read_bytes())))
    first, second = capture.blocks(["tb.clk"]), capture.blocks(["tb.clk"])
    assert next(first).times.tolist() == next(second).times.tolist()
    del first
    assert list(second)[-1].times[-1] == 140_015_250


@pytest.mark.parametrize("option", ["-fst", "-fst-speed"])
@needs_icarus
def test_random_values_in_several_blocks_read_as_the_vcd_does(
    simulate, decode, monkeypatch, option
):
    names = ["tb.bit1", "tb.twin", "tb.triplet", "tb.rare", "tb.glitch", "tb.never"]
    names += [f"tb.nine[{bit}]" for bit in (0, 1, 8)] + [f"tb.wide[{bit}]" for bit in (0, 40, 69)]
    expected = decode(simulate("-vcd", bench=RANDOM_BENCH), names)
    path = simulate(option, bench=RANDOM_BENCH)
    assert len(expected) > 1000
    for size in 1 << 16, 7:
        monkeypatch.setattr(fst_packing, "PIECE_BYTES", size)
        assert decode(path, names) == expected


def test_verilator_with_its_lz4_hierarchy_and_attributes(decode):
    path = Path(__file__).with_name("verilator.fst")
    names = ["tb.state[1]", "tb.addr[5]", "tb.addr[3]", "tb.rows.rows[1][0]"]
    assert decode(path, names) == [(0, "0011"), (5000, "1100"), (10_000, "1100")]


@pytest.mark.parametrize("option", ["-fst", "-fst-speed", "-fst-space"])
@needs_icarus
def test_a_damaged_byte_is_read_or_refused_plainly(simulate, saved, option):
    whole, random, refused = simulate(option, cycles=100).read_bytes(), Random(1), 0
    for _ in range(100):
        data = bytearray(whole)
        data[random.randrange(len(data))] = random.choice([0, 1, 0x7F, 0x80, 0xFF])
        try:
            capture = open_capture(saved(data))
            list(capture.blocks(capture.channels[:32]))
        except InputError:
            refused += 1
    assert refused > 20
