// Chipone ICND2019, 8-channel row switch with a pulse-programmed register.
// Written by ledchips (BSD-2-Clause) from the datasheets; not tried on hardware.
// The pins are the clocks, and there is no reset: initial values give the power-on state.
//
//   in   dck            shifts on the rising edge
//   in   sdi            serial data in
//   in   rck            pulses counted while the clock is low set the register
//   out  out_n[7:0]     parallel outputs: low when lit, high when not
//   out  sdo            last stage, changes on the rising edge
//   out  cfg[3:0]       shows the register; no pin of the real part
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
module icnd2019 #(
/* verilator lint_restore */
  parameter MAX_DELAYS = 0,
  parameter CHECKS = 1,
  parameter MAX_REPORTS = 5
) (
  input  wire dck,
  input  wire sdi,
  input  wire rck,
  output wire [7:0] out_n,
  output wire sdo,
  output wire [3:0] cfg
);
  /* verilator lint_save */
  /* verilator lint_off VARHIDDEN */  // an instance may have the name of one of these
  wire [7:0] each_out_n;
  wire [0:0] each_sdo;
  wire [3:0] each_cfg;
  wire [7:0] late;
  localparam signed [63:0] NEVER = -(64'sd1 <<< 62);
  wire [2:0] settled;
  reg [2:0] level, rose, fell, moved;
  reg signed [63:0] now;
  reg signed [63:0] since [0:4], measured [0:4];  // by rule
  reg [4:0] broken;
  integer n, rule, pulses;
  integer errors = 0, warnings = 0;
  integer count [0:9];  // by kind: each rule's warnings, then its errors
  integer kind, round, kinds_reached = 0;
  reg [8*31:1] words, title [0:9];
  reg [8*23:1] subject;
  reg [8*122:1] hint;
  reg signed [63:0] error_ps, warning_ps;
  reg is_error;
  /* verilator lint_restore */

  icnd2019__chip first (
    .dck(dck),
    .sdi(sdi),
    .rck(rck),
    .out_n(each_out_n[8 * 0 +: 8]),
    .sdo(each_sdo[0]),
    .cfg(each_cfg[4 * 0 +: 4])
  );

  icnd2019__delay #(.WIDTH(8), .RISE_NS(MAX_DELAYS != 0 ? 95 : 95), .FALL_NS(MAX_DELAYS != 0 ? 36 : 36), .START(1'b1)) out_n_delay (
    .in(each_out_n),
    .out(late)
  );
  assign out_n = late;

  icnd2019__delay #(.WIDTH(1), .RISE_NS(MAX_DELAYS != 0 ? 95 : 36), .FALL_NS(MAX_DELAYS != 0 ? 95 : 36), .START(1'b0)) sdo_delay (
    .in(each_sdo[0]),
    .out(sdo)
  );

  assign cfg = each_cfg;

  // Timing checks, in picoseconds. They see the pins 1 ps late, which merges the changes
  // of one instant whatever order the simulator makes them in.
  assign #0.001 settled = {rck, sdi, dck};

  initial begin
    for (n = 0; n <= 4; n = n + 1) begin
      since[n] = NEVER;
      measured[n] = -NEVER;
    end
    broken = 0;
    level = settled;
    pulses = 0;
    if (CHECKS != 0) forever @(settled) begin
      /* verilator lint_save */
      /* verilator lint_off REALCVT */  // rounding to a picosecond is meant
      now = $realtime * 1000.0 - 1.0;
      /* verilator lint_restore */
      // A pin's first level is no edge, and X or Z leaves it at its last one.
      for (n = 0; n < 3; n = n + 1) begin
        rose[n] = now > 0 && level[n] === 1'b0 && settled[n] === 1'b1;
        fell[n] = now > 0 && level[n] === 1'b1 && settled[n] === 1'b0;
        if (settled[n] === 1'b0 || settled[n] === 1'b1) level[n] = settled[n];
      end
      moved = rose | fell;
      if (moved != 0) begin
        // data_setup
        if (moved[1]) since[0] = now;
        if (rose[0] && since[0] != NEVER) begin
          measured[0] = now - since[0];
          since[0] = NEVER;
          broken[0] = measured[0] < 64'sd20000;
        end
        // data_hold
        if (moved[1] && since[1] != NEVER) begin
          measured[1] = now - since[1];
          since[1] = NEVER;
          broken[1] = measured[1] < 64'sd20000;
        end
        if (rose[0]) since[1] = now;
        // deghost_width
        if (rose[0]) since[2] = now;
        if (fell[0] && since[2] != NEVER) begin
          measured[2] = now - since[2];
          since[2] = NEVER;
          broken[2] = measured[2] < 64'sd500000;
        end
        // guard_before_burst
        if (fell[0]) since[3] = now;
        if (rose[2] && since[3] != NEVER) begin
          measured[3] = now - since[3];
          since[3] = NEVER;
        end
        // guard_after_burst
        if (moved[2]) since[4] = now;
        if (rose[0] && since[4] != NEVER) begin
          measured[4] = now - since[4];
          since[4] = NEVER;
        end
        if (rose[2] && level[0] === 1'b0) pulses = pulses + 1;
        if (rose[0]) begin
          if (pulses >= 8 && pulses < 24) begin
            broken[3] = measured[3] < 64'sd100000;
            broken[4] = measured[4] < 64'sd100000;
          end
          pulses = 0;
        end
      end
      for (rule = 0; broken != 0; rule = rule + 1) begin
        if (broken[0]) check;
        broken = broken >> 1;
      end
    end
  end

  initial for (kind = 0; kind < 10; kind = kind + 1) count[kind] = 0;

  // Counts and prints a violation of `rule`.
  task check;
    begin
      case (rule)
        0: begin
          subject = "data_setup: sdi";
          error_ps = 64'sd20000;
          warning_ps = 64'sd0;
          hint = "set the data earlier before the clock rises; or, if another chip sends it, this chip's clock is late, so shorten that wire";
        end
        1: begin
          subject = "data_hold: sdi";
          error_ps = 64'sd20000;
          warning_ps = 64'sd0;
          hint = "change the data on the falling clock edge";
        end
        2: begin
          subject = "deghost_width: dck";
          error_ps = 64'sd0;
          warning_ps = 64'sd500000;
          hint = "the row still shifts, but may ghost; keep the row clock high for longer";
        end
        3: begin
          subject = "guard_before_burst: rck";
          error_ps = 64'sd100000;
          warning_ps = 64'sd0;
          hint = "wait after the row clock falls, then start the burst";
        end
        4: begin
          subject = "guard_after_burst: rck";
          error_ps = 64'sd100000;
          warning_ps = 64'sd0;
          hint = "wait after the burst's last edge, then raise the row clock";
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
module icnd2019__delay #(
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
module icnd2019__chip (
/* verilator lint_restore */
  input  wire dck,
  input  wire sdi,
  input  wire rck,
  output wire [7:0] out_n,
  output wire sdo,
  output reg [3:0] cfg
);
  reg armed;
  reg armed_seen;
  reg [3:0] count;
  wire counting;
  wire pending;
  reg [7:0] shift;
  reg started;
  reg started_seen;
  reg too_many;
  wire wraps;

  initial begin
    armed = 1'h0;
    armed_seen = 1'h0;
    cfg = 4'hf;
    count = 4'h0;
    shift = 8'h00;
    started = 1'h0;
    started_seen = 1'h0;
    too_many = 1'h0;
  end

  always @(posedge dck) begin
    shift <= {shift[6:0], sdi};
    started_seen <= started;
    armed_seen <= armed;
    if (pending & ~too_many) cfg <= count;
  end

  always @(posedge rck) begin
    if (~dck) started <= ~started_seen;
    if (~dck) count <= counting ? (count ^ {(&count[2:0]), (&count[1:0]), count[0], 1'h1}) : 4'h9;
    if (~dck) armed <= wraps ? ~armed_seen : armed;
    if (~dck) too_many <= pending & (too_many | wraps);
  end

  assign out_n = ~shift;
  assign counting = started ^ started_seen;
  assign pending = armed ^ armed_seen;
  assign wraps = counting & (&count);
  assign sdo = shift[7];

  `ifdef __ICARUS__
  // An input's first level is an edge to Icarus, though to no chip. Undo what it did.
  initial #0 begin
    armed <= 1'h0;
    armed_seen <= 1'h0;
    cfg <= 4'hf;
    count <= 4'h0;
    shift <= 8'h00;
    started <= 1'h0;
    started_seen <= 1'h0;
    too_many <= 1'h0;
  end
  `endif
endmodule
