`include "command_textbook.sv"

// One assumption: the clock does not rise in the very step in which the latch changes, when no real
// chip could say whether that clock counts. All else is free, first levels included.
module proof (input wire clock, data, latch, enable);
  `include "core.vh"  // the core, on nets named for their roles

  reg past_clock, past_latch, started = 0;
  always @($global_clock) {started, past_clock, past_latch} <= {1'b1, clock, latch};
  always @* if (started && clock && !past_clock) assume (latch == past_latch);

  wire [WIDTH-1:0] lit;
  wire last;
  wire [WIDTH*REGISTERS-1:0] registers;
  command_textbook #(
    WIDTH, REGISTERS, SECOND_STAGE, LATCH, LATCH_ONCE_READY, WRITES, READY_BIT
  ) book (clock, data, latch, enable, lit, last, registers);

  always @* begin
    assert ((LIT_LEVEL ? outputs : ~outputs) == lit);
    assert (serial_out == last);
    assert (config_out == registers);
  end

  // The script connects each wire `instance__net` to that net.
  wire [WIDTH-1:0] book__shift, book__held, book__shown;
  wire [7:0] book__length;

`ifdef PIN_LEMMAS
  // What induction needs to know of hidden state. These are proved too, never assumed.
  wire [WIDTH-1:0] core__shift, core__held;
  wire [LONGEST:0] core__length;
  always @* begin
    assert (core__shift == book__shift);
    assert (core__held == book__held);
    assert (core__length == (LONGEST + 1)'(256'b1 << book__length));
  end
`ifdef HAS_SECOND_STAGE
  wire [WIDTH-1:0] core__shown;
  wire core__dark;
  always @* begin
    assert (core__shown == book__shown);
    if (!enable) assert (!core__dark);
  end
`endif // HAS_SECOND_STAGE
`endif // PIN_LEMMAS

`ifdef DOMAIN_LEMMAS
  wire [WIDTH-1:0] core__shift, core__held, core__held_next;
  wire [LONGEST:0] core__length;
  always @* begin
    assert (core__shift == book__shift);
    assert (core__held_next == book__held);
    if (latch || !moved) assert (core__length == (LONGEST + 1)'(256'b1 << book__length));
    if (latch && !moved) assert (book__length != 0);
  end
`ifdef HAS_SECOND_STAGE
  wire [WIDTH-1:0] core__shown_next;
  wire core__was_dark;
  always @* begin
    if (!enable) assert (core__shown_next == book__shown);
    if (!moved) assert (core__was_dark == enable && core__held == book__held);
  end
`endif // HAS_SECOND_STAGE
`endif // DOMAIN_LEMMAS

`ifdef SEARCH
  // Only the hunt for a counterexample is narrowed, so that it reaches long commands in seconds:
  // the clock or the latch moves at every step, and the latch seldom.
  reg [2:0] moves = 0;
  always @($global_clock) if (started && latch != past_latch) moves <= moves + 1;
  always @* if (started) assume (moves < 4 && (clock != past_clock) != (latch != past_latch));
`endif

  reg [7:0] past_length = 0;
  always @($global_clock) past_length <= book__length;
  wire closes = started && past_latch && !latch;
  always @* begin
    shows_a_latched_word: cover (lit == 'b101);
    writes_the_last_register: cover (config_out[WIDTH*(REGISTERS-1) +: WIDTH] == 'b101);
    takes_its_shortest_latch: cover (closes && past_length == SHORTEST_LATCH && book__held == 'b10);
    ignores_a_long_command: cover (closes && past_length > LONGEST && book__shift && !book__held);
    reaches_serial_out: cover (serial_out);
  end
endmodule
