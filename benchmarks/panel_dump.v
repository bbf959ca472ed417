// Plays the STEPS levels in levels.hex FRAMES times. A DEPTH of 1 dumps the pins alone, and 0 the
// controller's inside too. With BUSY, the dump has the pins unnamed, among so many random bits.
`timescale 1ns / 1ps

module controller (
    output clk, lat, oe_n,
    output [2:0] rgb1, rgb2,
    output a, b, c
);
  reg [11:0] levels[0:`STEPS-1];
  reg [11:0] pins;
  reg sys_clk = 0;
  reg [15:0] step = 0;
  reg [15:0] frame = 0;
  wire [5:0] column = step[6:1];
  wire shifting = pins[0] & !pins[1];

  assign {c, b, a, rgb2, rgb1, oe_n, lat, clk} = pins;

  initial $readmemh("levels.hex", levels);
  always #500 sys_clk = !sys_clk;
  always @(posedge sys_clk) begin
    pins <= levels[step];
    step <= step == `STEPS - 1 ? 0 : step + 1;
    if (step == `STEPS - 1) frame <= frame + 1;
    if (frame == `FRAMES) $finish;
  end
endmodule

module probes (input [11:0] probe);
  genvar i;
  for (i = 0; i < `BUSY / 16; i = i + 1) begin : busy
    reg [15:0] noise = 0;
    always #(7001 + 13 * i) noise <= $random;
  end
endmodule

module tb;
  wire clk, lat, oe_n, a, b, c;
  wire [2:0] rgb1, rgb2;
  controller dut (clk, lat, oe_n, rgb1, rgb2, a, b, c);
  if (`BUSY) begin : numbered
    probes all (dut.pins);
    initial $dumpvars(0, all);
  end else initial $dumpvars(`DEPTH, tb);
endmodule
