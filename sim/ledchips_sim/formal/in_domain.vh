// The assumption for a core in a domain: its inputs come from that domain. They change together,
// after a rise of the clock and at most once before the next. `synchronous` holds those inputs.
reg domain_started = 0, domain_past_clock, had_moved = 1;
reg [$bits(synchronous)-1:0] past_synchronous;
wire rises = domain_started && clock && !domain_past_clock;
wire changes = domain_started && synchronous != past_synchronous;
wire moved = !rises && (had_moved || changes);  // since the last rise
always @($global_clock)
  {domain_started, domain_past_clock, past_synchronous, had_moved} <= {1'b1, clock, synchronous, moved};
always @* if (rises || had_moved) assume (!changes);

(* anyseq *) wire reset;  // the domain's, which must make no difference
