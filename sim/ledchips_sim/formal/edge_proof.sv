`include "edge_textbook.sv"

// On the core's own pins nothing is assumed: any inputs may change at any step, together or apart,
// from any first levels.
module proof (input wire clock, data, latch, enable, clear);
  `include "core.vh"  // the core, on nets named for their roles

  wire [WIDTH-1:0] lit;
  wire last;
  edge_textbook #(WIDTH) book (clock, data, latch, enable, clear || !CLEARS, lit, last);

  always @* begin
    assert ((LIT_LEVEL ? outputs : ~outputs) == lit);
    assert (serial_out == last);
  end

  // The script connects each wire `instance__net` to that net.
  wire [WIDTH-1:0] book__shift, book__held;

`ifdef PIN_LEMMAS
  // What induction needs to know of hidden state. These are proved too, never assumed.
  wire [WIDTH-1:0] core__shift, core__held;
  always @* begin
    assert (core__shift == book__shift);
    assert (core__held == book__held);
  end
`endif // PIN_LEMMAS

`ifdef DOMAIN_LEMMAS
  wire [WIDTH-1:0] core__shift, core__held_next;
  wire core__was_high;
  always @* begin
    if (clear || !moved) assert (core__shift == book__shift);
    assert (core__held_next == book__held);
    if (!moved) assert (core__was_high == latch);
  end
`endif // DOMAIN_LEMMAS

  reg ever_apart = 0;
  always @($global_clock) if (clock != latch) ever_apart <= 1;
  always @* begin
    holds_with_the_latch_high: cover (latch && lit == 'b101 && book__shift == 'b10100);
`ifndef IN_DOMAIN
    runs_behind_when_tied: cover (!ever_apart && lit == 'b101 && book__shift == 'b1011);
`endif
    keeps_a_word_through_a_clear: cover (!clear && lit == 'b11);
    reaches_serial_out: cover (serial_out && enable);
  end
endmodule
