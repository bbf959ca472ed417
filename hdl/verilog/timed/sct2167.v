// StarChips SCT2167, 8-bit constant-current sink driver.
// Written by ledchips (BSD-2-Clause) from the datasheets; not tried on hardware.
// The pins are the clocks, and there is no reset: initial values give the power-on state.
//
//   in   clk            shifts on the rising edge
//   in   sdi            serial data in
//   in   la             transparent while high, holds while low
//   in   oe_n           high turns every output off
//   out  out_n[7:0]     parallel outputs: low when lit, high when not
//   out  sdo            last stage, changes on the rising edge
//
// A timed model, for simulation only. Parameters:
//   MAX_DELAYS   0: typical propagation delays; 1: the datasheet's maximum
//   CHECKS       0: off; 1: report broken limits; 2: also stop at an error
//   MAX_REPORTS  how many of a rule's violations are printed before only counts are; 0: all
// A chip or chain counts all in `errors` and `warnings`; its task `totals` prints counts.

`timescale 1ns / 1ps

// Verilog-2005 has no `final`, so it is borrowed only where that is known to work.
`ifdef __ICARUS__
  `define LEDCHIPS_FINAL
`elsif VERILATOR
  `define LEDCHIPS_FINAL
`endif
`ifdef LEDCHIPS_FINAL
  `begin_keywords "1800-2005"
`endif
module sct2167 #(
  parameter MAX_DELAYS = 0,
  parameter CHECKS = 1,
  parameter MAX_REPORTS = 5
) (
  input  wire clk,
  input  wire sdi,
  input  wire la,
  input  wire oe_n,
  output wire [7:0] out_n,
  output wire sdo
);
  wire [7:0] each_out_n;
  wire [0:0] each_sdo;
  genvar i;
  wire [7:0] late;
  wire [7:0] later, staggered;

  sct2167__chip first (
    .clk(clk),
    .sdi(sdi),
    .la(la),
    .oe_n(oe_n),
    .out_n(each_out_n[8 * 0 +: 8]),
    .sdo(each_sdo[0])
  );

  sct2167__delay #(.WIDTH(8), .RISE_NS(MAX_DELAYS != 0 ? 100 : 80), .FALL_NS(MAX_DELAYS != 0 ? 100 : 80), .START(1'b1)) out_n_delay (
    .in(each_out_n),
    .out(late)
  );
  sct2167__delay #(.WIDTH(8), .RISE_NS(30), .FALL_NS(30), .START(1'b1)) stagger_delay (
    .in(late),
    .out(later)
  );
  assign staggered = (later & {1{8'b10101010}}) | (late & ~{1{8'b10101010}});
  assign out_n = staggered;

  sct2167__delay #(.WIDTH(1), .RISE_NS(MAX_DELAYS != 0 ? 40 : 20), .FALL_NS(MAX_DELAYS != 0 ? 40 : 20), .START(1'b0)) sdo_delay (
    .in(each_sdo[0]),
    .out(sdo)
  );

  // Timing checks, in picoseconds. They see the pins 1 ps late, which merges the changes
  // of one instant whatever order the simulator makes them in.
  localparam signed [63:0] NEVER = -(64'sd1 <<< 62);
  wire [3:0] settled;
  assign #0.001 settled = {oe_n, la, sdi, clk};
  reg [3:0] level, rose, fell, moved;
  reg signed [63:0] now;
  integer n;
  reg signed [63:0] clock_period_since = NEVER;
  reg signed [63:0] clock_high_since = NEVER;
  reg signed [63:0] clock_low_since = NEVER;
  reg signed [63:0] data_setup_since = NEVER;
  reg signed [63:0] data_hold_since = NEVER;
  reg signed [63:0] latch_width_since = NEVER;
  reg signed [63:0] latch_setup_since = NEVER;
  reg signed [63:0] latch_hold_since = NEVER;
  reg signed [63:0] enable_width_since = NEVER;

  integer errors = 0, warnings = 0;
  integer count [0:17];  // each rule's warnings, then its errors
  reg [8*56:1] title [0:17];
  initial for (n = 0; n < 18; n = n + 1) count[n] = 0;

  task check(
    input integer number, input [8*24:1] rule, input [8*16:1] pin,
    input signed [63:0] measured, input signed [63:0] error_ps,
    input signed [63:0] warning_ps, input [8*80:1] hint
  );
    reg is_error;
    reg [8*56:1] words;
    integer kind, round;
    if (measured < error_ps || measured < warning_ps) begin
      is_error = measured < error_ps;
      if (is_error) errors = errors + 1;
      else warnings = warnings + 1;
      kind = 2 * number + (is_error ? 1 : 0);
      count[kind] = count[kind] + 1;
      round = 100;
      while (round < count[kind] && round < 1_000_000_000) round = round * 10;
      if (count[kind] == 1) begin
        $sformat(words, "%0s %0s: %0s",
          is_error ? {16'b0, "error"} : "warning", rule, pin);
        title[kind] = words;
      end
      if (MAX_REPORTS == 0 || count[kind] <= MAX_REPORTS)
        $display("VIOLATION %0s at %.3f ns: %.3f ns, limit %.3f ns; %0s (%m)",
          title[kind], now / 1000.0, measured / 1000.0,
          (is_error ? error_ps : warning_ps) / 1000.0, hint);
      else if (count[kind] == MAX_REPORTS + 1 || count[kind] == round)
        $display("COUNT %0s: %0d by %.3f ns, and no more are shown (%m)", title[kind],
          count[kind], now / 1000.0);
      if (CHECKS == 2 && is_error) $fatal(1, "a datasheet limit was broken");
    end
  endtask

  task totals;
    for (n = 0; n < 18; n = n + 1) if (count[n] > 0) $display("TOTAL %0s: %0d (%m)", title[n], count[n]);
  endtask
  `ifdef LEDCHIPS_FINAL
    final for (n = 0; n < 18; n = n + 1) if (MAX_REPORTS != 0 && count[n] > MAX_REPORTS)
      $display("TOTAL %0s: %0d (%m)", title[n], count[n]);
  `endif

  always @(settled) if (CHECKS != 0) begin
    /* verilator lint_off REALCVT */
    now = $realtime * 1000.0 - 1.0;
    /* verilator lint_on REALCVT */
    // A pin's first level is no edge, and X or Z leaves it at its last one.
    for (n = 0; n < 4; n = n + 1) begin
      rose[n] = now > 0 && level[n] === 1'b0 && settled[n] === 1'b1;
      fell[n] = now > 0 && level[n] === 1'b1 && settled[n] === 1'b0;
      if (settled[n] === 1'b0 || settled[n] === 1'b1) level[n] = settled[n];
    end
    moved = rose | fell;
    if (rose[0] && clock_period_since != NEVER) begin
      check(0, "clock_period", "clk", now - clock_period_since, 40000, 0, "slow the clock down");
      clock_period_since = NEVER;
    end
    if (rose[0]) clock_period_since = now;
    if (rose[0]) clock_high_since = now;
    if (fell[0] && clock_high_since != NEVER) begin
      check(1, "clock_high", "clk", now - clock_high_since, 20000, 0, "keep the clock high for longer");
      clock_high_since = NEVER;
    end
    if (fell[0]) clock_low_since = now;
    if (rose[0] && clock_low_since != NEVER) begin
      check(2, "clock_low", "clk", now - clock_low_since, 20000, 0, "keep the clock low for longer");
      clock_low_since = NEVER;
    end
    if (moved[1]) data_setup_since = now;
    if (rose[0] && data_setup_since != NEVER) begin
      check(3, "data_setup", "sdi", now - data_setup_since, 5000, 0, "set the data earlier before the clock rises");
      data_setup_since = NEVER;
    end
    if (moved[1] && data_hold_since != NEVER) begin
      check(4, "data_hold", "sdi", now - data_hold_since, 15000, 0, "change the data on the falling clock edge");
      data_hold_since = NEVER;
    end
    if (rose[0]) data_hold_since = now;
    if (rose[2]) latch_width_since = now;
    if (fell[2] && latch_width_since != NEVER) begin
      check(5, "latch_width", "la", now - latch_width_since, 20000, 0, "keep the latch high for longer");
      latch_width_since = NEVER;
    end
    if (fell[2]) latch_setup_since = now;
    if (rose[0] && latch_setup_since != NEVER) begin
      check(6, "latch_setup", "la", now - latch_setup_since, 5000, 0, "wait after the latch falls, then clock");
      latch_setup_since = NEVER;
    end
    if (rose[0]) latch_hold_since = now;
    if (fell[2] && latch_hold_since != NEVER) begin
      check(7, "latch_hold", "la", now - latch_hold_since, 5000, 0, "wait after the last clock, then end the latch");
      latch_hold_since = NEVER;
    end
    if (fell[3]) enable_width_since = now;
    if (rose[3] && enable_width_since != NEVER) begin
      check(8, "enable_width", "oe_n", now - enable_width_since, 180000, 0, "lengthen the shortest PWM pulse");
      enable_width_since = NEVER;
    end
  end
endmodule
`ifdef LEDCHIPS_FINAL
  `end_keywords
  `undef LEDCHIPS_FINAL
`endif

module sct2167__delay #(
  parameter WIDTH = 1,
  parameter real RISE_NS = 1,
  parameter real FALL_NS = 1,
  parameter [0:0] START = 0
) (
  input  wire [WIDTH-1:0] in,
  output reg  [WIDTH-1:0] out
);
  localparam real FAST_NS = RISE_NS < FALL_NS ? RISE_NS : FALL_NS;
  localparam real SLOW_NS = RISE_NS < FALL_NS ? FALL_NS : RISE_NS;
  localparam real ROUNDING_NS = 0.0005;

  // A ring of recent words. `fast` and `slow` are the last to have passed each delay.
  reg [WIDTH-1:0] words [0:1023];
  realtime sent_at [0:1023];
  reg [9:0] newest, fast, slow, n;
  reg [WIDTH-1:0] merged;
  reg alarm;

  always begin
    if ($realtime == 0) begin
      {newest, fast, slow} = 0;
      words[0] = {WIDTH{START}};
      out = {WIDTH{START}};
      alarm <= 0;
      #0.001;  // let start-up settle
    end else @(in or posedge alarm);

    if (in !== words[newest]) begin
      // Within one instant, or if the ring is full, the newest word is replaced.
      if (newest == slow || (sent_at[newest] != $realtime && newest + 1'b1 != slow))
        newest = newest + 1'b1;
      words[newest] = in;
      sent_at[newest] = $realtime;
      alarm <= #(FAST_NS) 1;
      if (SLOW_NS > FAST_NS) alarm <= #(SLOW_NS) 1;
    end

    if (alarm) begin
      alarm <= 0;
      for (n = fast + 1'b1; fast != newest && $realtime - sent_at[n] > FAST_NS - ROUNDING_NS; n = n + 1'b1)
        fast = n;
      for (n = slow + 1'b1; slow != newest && $realtime - sent_at[n] > SLOW_NS - ROUNDING_NS; n = n + 1'b1)
        slow = n;
      // Between the two, a bit shows the level that is quicker to arrive.
      merged = words[fast];
      for (n = slow; n != fast; n = n + 1'b1)
        merged = RISE_NS < FALL_NS ? merged | words[n] : merged & words[n];
      out = merged;
    end
  end
endmodule

module sct2167__chip (
  input  wire clk,
  input  wire sdi,
  input  wire la,
  input  wire oe_n,
  output wire [7:0] out_n,
  output wire sdo
);
  (* keep *) wire bypass;
  reg closed = 1'h0;
  reg ever_closed = 1'h0;
  reg [7:0] held = 8'h00;
  reg high_at_clock = 1'h0;
  wire [7:0] lit;
  reg opened = 1'h0;
  reg [7:0] shift = 8'h00;
  wire [7:0] word;

  always @(posedge clk) begin
    shift <= {shift[6:0], sdi};
    high_at_clock <= la;
  end

  always @(negedge la) begin
    held <= shift;
    closed <= opened;
    ever_closed <= 1'h1;
  end

  always @(posedge la) begin
    opened <= ~closed;
  end

  assign lit = oe_n ? 8'h00 : word;
  assign out_n = ~lit;
  assign bypass = (opened ^ closed) | (high_at_clock & ~ever_closed);
  assign word = bypass ? shift : held;
  assign sdo = shift[7];

  `ifdef __ICARUS__
  // An input's first level is an edge to Icarus, though to no chip. Undo what it did.
  initial #0 begin
    closed <= 1'h0;
    ever_closed <= 1'h0;
    held <= 8'h00;
    high_at_clock <= 1'h0;
    opened <= 1'h0;
    shift <= 8'h00;
  end
  `endif
endmodule
