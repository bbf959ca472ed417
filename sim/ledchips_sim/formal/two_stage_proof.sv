`include "two_stage_textbook.sv"

// On the core's own pins nothing is assumed: any inputs may change at any step, together or apart,
// from any first levels.
module proof (input wire clock, data, latch, enable);
  `include "core.vh"  // the core, on nets named for their roles

  wire [WIDTH-1:0] lit;
  wire last;
  two_stage_textbook #(WIDTH) book (clock, data, latch, enable, lit, last);

  always @* begin
    assert ((LIT_LEVEL ? outputs : ~outputs) == lit);
    assert (serial_out == last);
  end

  // The script connects each wire `instance__net` to that net.
  wire [WIDTH-1:0] book__first__shift, book__held, book__shown;

`ifdef PIN_LEMMAS
  // What induction needs to know of hidden state. These are proved too, never assumed.
  wire [WIDTH-1:0] core__shift, core__word, core__shown;
  wire core__bypass, core__opened, core__closed, core__ever_closed, core__dark;
  always @* begin
    assert (core__shift == book__first__shift);
    assert (core__word == book__held);
    assert (core__shown == book__shown);
    if (!latch) assert (!core__bypass);
    if (latch && core__ever_closed) assert (core__opened != core__closed);
    if (!enable) assert (!core__dark);
  end
`endif // PIN_LEMMAS

`ifdef DOMAIN_LEMMAS
  wire [WIDTH-1:0] core__shift, core__held;
  always @* begin
    assert (core__shift == book__first__shift);
    if (!latch || !moved) assert (core__held == book__held);
  end
  wire [WIDTH-1:0] core__shown_next;
  wire core__was_dark;
  always @* begin
    if (!enable) assert (core__shown_next == book__shown);
    if (!moved) assert (core__was_dark == enable);
  end
`endif // DOMAIN_LEMMAS

  reg ever_low = 0;
  always @($global_clock) if (!latch) ever_low <= 1;
  always @* begin
    holds_three_words: cover (lit == 'b1 && book__held == 'b11 && book__first__shift == 'b110);
    shows_through_a_latch_tied_high: cover (latch && !ever_low && lit == 'b101);
    blanks_a_word: cover (enable && book__shown == 'b11);
    reaches_serial_out: cover (serial_out);
  end
endmodule
