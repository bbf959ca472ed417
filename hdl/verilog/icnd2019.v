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

/* verilator lint_save */
/* verilator lint_off DECLFILENAME */  // all the modules are in one file, of any name
/* verilator lint_off TIMESCALEMOD */  // there are no delays, so any timescale will do
/* verilator lint_off MULTITOP */  // other exports may be compiled beside this one
module icnd2019 (
/* verilator lint_restore */
  input  wire dck,
  input  wire sdi,
  input  wire rck,
  output wire [7:0] out_n,
  output wire sdo,
  output reg [3:0] cfg
);
  /* verilator lint_save */
  /* verilator lint_off VARHIDDEN */  // an instance may have the name of one of these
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
  /* verilator lint_restore */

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
