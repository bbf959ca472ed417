`include "column_textbook.sv"

// On the core's own pins nothing is assumed: any inputs may change at any step, together or apart,
// from any first levels.
module proof (input wire clock, data, latch, enable);
  `include "core.vh"  // the core, on nets named for their roles

  wire [WIDTH-1:0] lit;
  wire last, last_falling;
  column_textbook #(WIDTH) book (clock, data, latch, enable, lit, last, last_falling);

  always @* begin
    assert ((LIT_LEVEL ? outputs : ~outputs) == lit);
    assert (serial_out == last);
`ifdef HAS_SERIAL_OUT_FALLING
    assert (serial_out_falling == last_falling);
`endif
  end

  // The script connects each wire `instance__net` to that net.
  wire [WIDTH-1:0] book__shift, book__held;

`ifdef PIN_LEMMAS
  // What induction needs to know of hidden state. These are proved too, never assumed.
  wire [WIDTH-1:0] core__shift, core__word;
  wire core__bypass, core__opened, core__closed, core__ever_closed;
  always @* begin
    assert (core__shift == book__shift);
    assert (core__word == book__held);
    if (!latch) assert (!core__bypass);
    if (latch && core__ever_closed) assert (core__opened != core__closed);
  end
`endif // PIN_LEMMAS

`ifdef DOMAIN_LEMMAS
  wire [WIDTH-1:0] core__shift, core__held;
  always @* begin
    assert (core__shift == book__shift);
    if (!latch || !moved) assert (core__held == book__held);
  end
`endif // DOMAIN_LEMMAS

  reg ever_low = 0;
  always @($global_clock) if (!latch) ever_low <= 1;
  always @* begin
    holds_while_shifting: cover (!latch && lit == 'b101 && book__shift == 'b1010);
    ripples_when_tied_high: cover (latch && !ever_low && lit == 'b101);
    blanks_a_word: cover (enable && book__held == 'b11);
    reaches_serial_out: cover (serial_out && last_falling);
  end
endmodule
