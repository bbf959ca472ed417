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

/* verilator lint_save */
/* verilator lint_off DECLFILENAME */  // all the modules are in one file, of any name
/* verilator lint_off TIMESCALEMOD */  // there are no delays, so any timescale will do
/* verilator lint_off MULTITOP */  // other exports may be compiled beside this one
module sct2167 (
/* verilator lint_restore */
  input  wire clk,
  input  wire sdi,
  input  wire la,
  input  wire oe_n,
  output wire [7:0] out_n,
  output wire sdo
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
