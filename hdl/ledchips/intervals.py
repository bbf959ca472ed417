"""Every interval that a datasheet limits, defined once for checkers, models and sign-off."""

from dataclasses import replace

from .datasheet import Edge, Event, Interval, Role

CLOCK_RISE = Event(Role.CLOCK, Edge.RISE)
CLOCK_FALL = Event(Role.CLOCK, Edge.FALL)
DATA_CHANGE = Event(Role.DATA, Edge.CHANGE)
LATCH_RISE = Event(Role.LATCH, Edge.RISE)
LATCH_FALL = Event(Role.LATCH, Edge.FALL)
ENABLE_RISE = Event(Role.ENABLE, Edge.RISE)
ENABLE_FALL = Event(Role.ENABLE, Edge.FALL)
CLEAR_RISE = Event(Role.CLEAR, Edge.RISE)
CLEAR_FALL = Event(Role.CLEAR, Edge.FALL)
PULSE_RISE = Event(Role.CONFIG_CLOCK, Edge.RISE)
PULSE_CHANGE = Event(Role.CONFIG_CLOCK, Edge.CHANGE)

CLOCK_PERIOD = Interval(
    "clock_period", CLOCK_RISE, CLOCK_RISE, Role.CLOCK, "slow the clock down", counts_ties=False
)
CLOCK_HIGH = Interval(
    "clock_high", CLOCK_RISE, CLOCK_FALL, Role.CLOCK, "keep the clock high for longer"
)
CLOCK_LOW = Interval(
    "clock_low", CLOCK_FALL, CLOCK_RISE, Role.CLOCK, "keep the clock low for longer"
)
DATA_SETUP = Interval(
    "data_setup",
    DATA_CHANGE,
    CLOCK_RISE,
    Role.DATA,
    "set the data earlier before the clock rises; or, if another chip sends it, this chip's clock "
    "is late, so shorten that wire",
)
# Data that changes with the edge is taken to lead it, which breaks setup rather than hold.
DATA_HOLD = Interval(
    "data_hold",
    CLOCK_RISE,
    DATA_CHANGE,
    Role.DATA,
    "change the data on the falling clock edge",
    counts_ties=False,
)
LATCH_WIDTH = Interval(
    "latch_width", LATCH_RISE, LATCH_FALL, Role.LATCH, "keep the latch high for longer"
)
LATCH_SETUP = Interval(
    "latch_setup", LATCH_FALL, CLOCK_RISE, Role.LATCH, "wait after the latch falls, then clock"
)
# Makers end the latch's hold at either of its edges, so each part names its own reading.
LATCH_HOLD = Interval(
    "latch_hold",
    CLOCK_RISE,
    LATCH_FALL,
    Role.LATCH,
    "wait after the last clock, then end the latch",
)
LATCH_HOLD_TO_RISE = Interval(
    "latch_hold", CLOCK_RISE, LATCH_RISE, Role.LATCH, "wait after the last clock, then latch"
)
# An edge-triggered latch may be tied to the clock, and then takes the word from before the shift.
LATCH_HOLD_UNLESS_TIED = replace(LATCH_HOLD_TO_RISE, counts_ties=False)
LATCH_GAP = Interval(
    "latch_gap", LATCH_FALL, LATCH_RISE, Role.LATCH, "keep the latch low for longer"
)
COMMAND_SETUP = Interval(
    "command_setup",
    LATCH_RISE,
    CLOCK_RISE,
    Role.LATCH,
    "raise the latch earlier before the first clock that it is to count",
)
CLEAR_WIDTH = Interval(
    "clear_width", CLEAR_FALL, CLEAR_RISE, Role.CLEAR, "keep the clear low for longer"
)
CLEAR_SETUP = Interval(
    "clear_setup", CLEAR_FALL, LATCH_RISE, Role.CLEAR, "wait after the clear falls, then latch"
)
CLEAR_RECOVERY = Interval(
    "clear_recovery", CLEAR_RISE, CLOCK_RISE, Role.CLEAR, "wait after the clear ends, then clock"
)
ENABLE_GAP = Interval(
    "enable_gap", ENABLE_RISE, ENABLE_FALL, Role.ENABLE, "keep the outputs off for longer"
)
ENABLE_WIDTH = Interval(
    "enable_width", ENABLE_FALL, ENABLE_RISE, Role.ENABLE, "lengthen the shortest PWM pulse"
)
DEGHOST_WIDTH = Interval(
    "deghost_width",
    CLOCK_RISE,
    CLOCK_FALL,
    Role.CLOCK,
    "the row still shifts, but may ghost; keep the row clock high for longer",
)
GUARD_BEFORE_BURST = Interval(
    "guard_before_burst",
    CLOCK_FALL,
    PULSE_RISE,
    Role.CONFIG_CLOCK,
    "wait after the row clock falls, then start the burst",
    bursts_only=True,
)
GUARD_AFTER_BURST = Interval(
    "guard_after_burst",
    PULSE_CHANGE,
    CLOCK_RISE,
    Role.CONFIG_CLOCK,
    "wait after the burst's last edge, then raise the row clock",
    bursts_only=True,
)


def period_ns(megahertz: float) -> float:
    return 1000 / megahertz
