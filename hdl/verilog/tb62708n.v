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

/* verilator lint_save */
/* verilator lint_off DECLFILENAME */  // all the modules are in one file, of any name
/* verilator lint_off TIMESCALEMOD */  // there are no delays, so any timescale will do
/* verilator lint_off MULTITOP */  // other exports may be compiled beside this one
module tb62708n (
/* verilator lint_restore */
  input  wire clock,
  input  wire serial_in,
  input  wire latch,
  input  wire enable_n,
  output wire [15:0] out,
  output wire serial_out1,
  output reg serial_out2
);
  /* verilator lint_save */
  /* verilator lint_off VARHIDDEN */  // an instance may have the name of one of these
  (* keep *) wire bypass;
  reg closed;
  reg ever_closed;
  reg [15:0] held;
  reg high_at_clock;
  reg opened;
  reg [15:0] shift;
  wire [15:0] word;
  /* verilator lint_restore */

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
