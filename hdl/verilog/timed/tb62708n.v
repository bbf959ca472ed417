// Toshiba TB62708N, 16-bit constant-current source driver.
// Written by ledchips (BSD-2-Clause) from the datasheets; not tried on hardware.
// The pins are the clocks, and there is no reset: initial values give the power-on state.
//
//   in   clock          shifts on the rising edge
//   in   serial_in      serial data in
//   in   latch          transparent while high, holds while low
//   in   enable_n       high turns every output off
//   out  out[15:0]      parallel outputs: high when lit, low when not
//   out  serial_out1    last stage, changes on the rising edge
//   out  serial_out2    last stage, changes on the falling edge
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
/* verilator lint_save */
/* verilator lint_off DECLFILENAME */  // all the modules are in one file, of any name
/* verilator lint_off MULTITOP */  // other exports may be compiled beside this one
module tb62708n #(
/* verilator lint_restore */
  parameter MAX_DELAYS = 0,
  parameter CHECKS = 1,
  parameter MAX_REPORTS = 5
) (
  input  wire clock,
  input  wire serial_in,
  input  wire latch,
  input  wire enable_n,
  output wire [15:0] out,
  output wire serial_out1,
  output wire serial_out2
);
  /* verilator lint_save */
  /* verilator lint_off VARHIDDEN */  // an instance may have the name of one of these
  wire [15:0] each_out;
  wire [0:0] each_serial_out1;
  wire [0:0] each_serial_out2;
  wire [15:0] late;
  localparam signed [63:0] NEVER = -(64'sd1 <<< 62);
  wire [3:0] settled;
  reg [3:0] level, rose, fell, moved;
  reg signed [63:0] now;
  reg signed [63:0] since [0:8], measured [0:8];  // by rule
  reg [8:0] broken;
  integer n, rule;
  integer errors = 0, warnings = 0;
  integer count [0:17];  // by kind: each rule's warnings, then its errors
  integer kind, round, kinds_reached = 0;
  reg [8*30:1] words, title [0:17];
  reg [8*22:1] subject;
  reg [8*122:1] hint;
  reg signed [63:0] error_ps, warning_ps;
  reg is_error;
  /* verilator lint_restore */

  tb62708n__chip first (
    .clock(clock),
    .serial_in(serial_in),
    .latch(latch),
    .enable_n(enable_n),
    .out(each_out[16 * 0 +: 16]),
    .serial_out1(each_serial_out1[0]),
    .serial_out2(each_serial_out2[0])
  );

  tb62708n__delay #(.WIDTH(16), .RISE_NS(MAX_DELAYS != 0 ? 500 : 200), .FALL_NS(MAX_DELAYS != 0 ? 500 : 200), .START(1'b0)) out_delay (
    .in(each_out),
    .out(late)
  );
  assign out = late;

  tb62708n__delay #(.WIDTH(1), .RISE_NS(MAX_DELAYS != 0 ? 70 : 30), .FALL_NS(MAX_DELAYS != 0 ? 70 : 30), .START(1'b0)) serial_out1_delay (
    .in(each_serial_out1[0]),
    .out(serial_out1)
  );

  tb62708n__delay #(.WIDTH(1), .RISE_NS(MAX_DELAYS != 0 ? 70 : 30), .FALL_NS(MAX_DELAYS != 0 ? 70 : 30), .START(1'b0)) serial_out2_delay (
    .in(each_serial_out2[0]),
    .out(serial_out2)
  );

  // Timing checks, in picoseconds. They see the pins 1 ps late, which merges the changes
  // of one instant whatever order the simulator makes them in.
  assign #0.001 settled = {enable_n, latch, serial_in, clock};

  initial begin
    for (n = 0; n <= 8; n = n + 1) begin
      since[n] = NEVER;
      measured[n] = -NEVER;
    end
    broken = 0;
    level = settled;
    if (CHECKS != 0) forever @(settled) begin
      /* verilator lint_save */
      /* verilator lint_off REALCVT */  // rounding to a picosecond is meant
      now = $realtime * 1000.0 - 1.0;
      /* verilator lint_restore */
      // A pin's first level is no edge, and X or Z leaves it at its last one.
      for (n = 0; n < 4; n = n + 1) begin
        rose[n] = now > 0 && level[n] === 1'b0 && settled[n] === 1'b1;
        fell[n] = now > 0 && level[n] === 1'b1 && settled[n] === 1'b0;
        if (settled[n] === 1'b0 || settled[n] === 1'b1) level[n] = settled[n];
      end
      moved = rose | fell;
      if (moved != 0) begin
        // clock_period
        if (rose[0] && since[0] != NEVER) begin
          measured[0] = now - since[0];
          since[0] = NEVER;
          broken[0] = measured[0] < 64'sd100000;
        end
        if (rose[0]) since[0] = now;
        // clock_high
        if (rose[0]) since[1] = now;
        if (fell[0] && since[1] != NEVER) begin
          measured[1] = now - since[1];
          since[1] = NEVER;
          broken[1] = measured[1] < 64'sd50000;
        end
        // clock_low
        if (fell[0]) since[2] = now;
        if (rose[0] && since[2] != NEVER) begin
          measured[2] = now - since[2];
          since[2] = NEVER;
          broken[2] = measured[2] < 64'sd50000;
        end
        // data_setup
        if (moved[1]) since[3] = now;
        if (rose[0] && since[3] != NEVER) begin
          measured[3] = now - since[3];
          since[3] = NEVER;
          broken[3] = measured[3] < 64'sd50000;
        end
        // data_hold
        if (moved[1] && since[4] != NEVER) begin
          measured[4] = now - since[4];
          since[4] = NEVER;
          broken[4] = measured[4] < 64'sd30000;
        end
        if (rose[0]) since[4] = now;
        // latch_width
        if (rose[2]) since[5] = now;
        if (fell[2] && since[5] != NEVER) begin
          measured[5] = now - since[5];
          since[5] = NEVER;
          broken[5] = measured[5] < 64'sd100000;
        end
        // latch_setup
        if (fell[2]) since[6] = now;
        if (rose[0] && since[6] != NEVER) begin
          measured[6] = now - since[6];
          since[6] = NEVER;
          broken[6] = measured[6] < 64'sd50000;
        end
        // latch_hold
        if (rose[0]) since[7] = now;
        if (fell[2] && since[7] != NEVER) begin
          measured[7] = now - since[7];
          since[7] = NEVER;
          broken[7] = measured[7] < 64'sd30000;
        end
        // enable_width
        if (fell[3]) since[8] = now;
        if (rose[3] && since[8] != NEVER) begin
          measured[8] = now - since[8];
          since[8] = NEVER;
          broken[8] = measured[8] < 64'sd1000000;
        end
      end
      for (rule = 0; broken != 0; rule = rule + 1) begin
        if (broken[0]) check;
        broken = broken >> 1;
      end
    end
  end

  initial for (kind = 0; kind < 18; kind = kind + 1) count[kind] = 0;

  // Counts and prints a violation of `rule`.
  task check;
    begin
      case (rule)
        0: begin
          subject = "clock_period: clock";
          error_ps = 64'sd66667;
          warning_ps = 64'sd100000;
          hint = "slow the clock down";
        end
        1: begin
          subject = "clock_high: clock";
          error_ps = 64'sd30000;
          warning_ps = 64'sd50000;
          hint = "keep the clock high for longer";
        end
        2: begin
          subject = "clock_low: clock";
          error_ps = 64'sd30000;
          warning_ps = 64'sd50000;
          hint = "keep the clock low for longer";
        end
        3: begin
          subject = "data_setup: serial_in";
          error_ps = 64'sd50000;
          warning_ps = 64'sd0;
          hint = "set the data earlier before the clock rises; or, if another chip sends it, this chip's clock is late, so shorten that wire";
        end
        4: begin
          subject = "data_hold: serial_in";
          error_ps = 64'sd15000;
          warning_ps = 64'sd30000;
          hint = "change the data on the falling clock edge";
        end
        5: begin
          subject = "latch_width: latch";
          error_ps = 64'sd25000;
          warning_ps = 64'sd100000;
          hint = "keep the latch high for longer";
        end
        6: begin
          subject = "latch_setup: latch";
          error_ps = 64'sd50000;
          warning_ps = 64'sd0;
          hint = "wait after the latch falls, then clock";
        end
        7: begin
          subject = "latch_hold: latch";
          error_ps = 64'sd15000;
          warning_ps = 64'sd30000;
          hint = "wait after the last clock, then end the latch";
        end
        8: begin
          subject = "enable_width: enable_n";
          error_ps = 64'sd0;
          warning_ps = 64'sd1000000;
          hint = "lengthen the shortest PWM pulse";
        end
        default: ;
      endcase
      is_error = measured[rule] < error_ps;
      if (is_error) errors = errors + 1;
      else warnings = warnings + 1;
      kind = 2 * rule + (is_error ? 1 : 0);
      if (kind >= kinds_reached) kinds_reached = kind + 1;
      count[kind] = count[kind] + 1;
      round = 100;
      while (round < count[kind] && round < 1_000_000_000) round = round * 10;
      if (count[kind] == 1) begin
        $sformat(words, "%0s %0s", is_error ? {16'b0, "error"} : "warning", subject);
        title[kind] = words;
      end
      if (MAX_REPORTS == 0 || count[kind] <= MAX_REPORTS)
        $display("VIOLATION %0s at %.3f ns: %.3f ns, limit %.3f ns; %0s (%m)",
          title[kind], now / 1000.0, measured[rule] / 1000.0,
          (is_error ? error_ps : warning_ps) / 1000.0, hint);
      else if (count[kind] == MAX_REPORTS + 1 || count[kind] == round)
        $display("COUNT %0s: %0d by %.3f ns, and no more are shown (%m)", title[kind],
          count[kind], now / 1000.0);
      if (CHECKS == 2 && is_error) $fatal(1, "a datasheet limit was broken");
    end
  endtask

  task totals;
    for (kind = 0; kind < kinds_reached; kind = kind + 1)
      if (count[kind] > 0) $display("TOTAL %0s: %0d (%m)", title[kind], count[kind]);
  endtask
  `ifdef LEDCHIPS_FINAL
    final for (kind = 0; kind < kinds_reached; kind = kind + 1)
      if (MAX_REPORTS != 0 && count[kind] > MAX_REPORTS)
        $display("TOTAL %0s: %0d (%m)", title[kind], count[kind]);
  `endif
endmodule
`ifdef LEDCHIPS_FINAL
  `end_keywords
  `undef LEDCHIPS_FINAL
`endif

/* verilator lint_save */
/* verilator lint_off DECLFILENAME */  // all the modules are in one file, of any name
module tb62708n__delay #(
/* verilator lint_restore */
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

  /* verilator lint_save */
  /* verilator lint_off BLKSEQ */  // this is a simulation process, not clocked logic
  always begin
    if ($realtime == 0) begin
      {newest, fast, slow} = 0;
      words[0] = {WIDTH{START}};
      out = {WIDTH{START}};
      alarm <= 0;
      #0.001;  // let start-up settle
    end else @(in or posedge alarm);

    if (in !== words[newest]) begin
      if (newest + 1'b1 != slow) newest = newest + 1'b1;  // or the ring is full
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
  /* verilator lint_restore */
endmodule

/* verilator lint_save */
/* verilator lint_off DECLFILENAME */  // all the modules are in one file, of any name
module tb62708n__chip (
/* verilator lint_restore */
  input  wire clock,
  input  wire serial_in,
  input  wire latch,
  input  wire enable_n,
  output wire [15:0] out,
  output wire serial_out1,
  output reg serial_out2
);
  (* keep *) wire bypass;
  reg closed;
  reg ever_closed;
  reg [15:0] held;
  reg high_at_clock;
  reg opened;
  reg [15:0] shift;
  wire [15:0] word;

  initial begin
    closed = 1'h0;
    ever_closed = 1'h0;
    held = 16'h0000;
    high_at_clock = 1'h0;
    opened = 1'h0;
    serial_out2 = 1'h0;
    shift = 16'h0000;
  end

  always @(posedge clock) begin
    shift <= {shift[14:0], serial_in};
    high_at_clock <= latch;
  end

  always @(negedge clock) begin
    serial_out2 <= shift[15];
  end

  always @(negedge latch) begin
    held <= shift;
    closed <= opened;
    ever_closed <= 1'h1;
  end

  always @(posedge latch) begin
    opened <= ~closed;
  end

  assign out = enable_n ? 16'h0000 : word;
  assign bypass = (opened ^ closed) | (high_at_clock & ~ever_closed);
  assign word = bypass ? shift : held;
  assign serial_out1 = shift[15];

  `ifdef __ICARUS__
  // An input's first level is an edge to Icarus, though to no chip. Undo what it did.
  initial #0 begin
    closed <= 1'h0;
    ever_closed <= 1'h0;
    held <= 16'h0000;
    high_at_clock <= 1'h0;
    opened <= 1'h0;
    serial_out2 <= 1'h0;
    shift <= 16'h0000;
  end
  `endif
endmodule
