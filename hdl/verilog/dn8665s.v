// Panasonic DN8665S, 8-bit constant-current sink driver.
// Written by ledchips (BSD-2-Clause) from the datasheets; not tried on hardware.
// The pins are the clocks, and there is no reset: initial values give the power-on state.
//
//   in   clk            shifts on the rising edge
//   in   sin            serial data in
//   in   stb            transparent while high, holds while low
//   in   en             high turns every output off
//   out  q_n[7:0]       parallel outputs: low when lit, high when not
//   out  sout           last stage, changes on the rising edge

/* verilator lint_save */
/* verilator lint_off DECLFILENAME */  // all the modules are in one file, of any name
/* verilator lint_off TIMESCALEMOD */  // there are no delays, so any timescale will do
/* verilator lint_off MULTITOP */  // other exports may be compiled beside this one
module dn8665s (
/* verilator lint_restore */
  input  wire clk,
  input  wire sin,
  input  wire stb,
  input  wire en,
  output wire [7:0] q_n,
  output wire sout
);
  /* verilator lint_save */
  /* verilator lint_off VARHIDDEN */  // an instance may have the name of one of these
  (* keep *) wire bypass;
  reg closed;
  reg ever_closed;
  reg [7:0] held;
  reg high_at_clock;
  wire [7:0] lit;
  reg opened;
  reg [7:0] shift;
  wire [7:0] word;
  /* verilator lint_restore */

  initial begin
    closed = 1'h0;
    ever_closed = 1'h0;
    held = 8'h00;
    high_at_clock = 1'h0;
    opened = 1'h0;
    shift = 8'h00;
  end

  always @(posedge clk) begin
    shift <= {shift[6:0], sin};
    high_at_clock <= stb;
  end

  always @(negedge stb) begin
    held <= shift;
    closed <= opened;
    ever_closed <= 1'h1;
  end

  always @(posedge stb) begin
    opened <= ~closed;
  end

  assign lit = en ? 8'h00 : word;
  assign q_n = ~lit;
  assign bypass = (opened ^ closed) | (high_at_clock & ~ever_closed);
  assign word = bypass ? shift : held;
  assign sout = shift[7];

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
