"""Panasonic DN8665S, "8-Bit Shift Register Latch Constant Current Driver IC".

Read from the datasheet:

- The function table's "SOUT = Q6" is stage 6 before the edge, so stage 7 after it.
- Its last row, "no change" on a falling edge, speaks of the edge alone: EN high still blanks.

Assumed: all is off at power-on; Q0 to Q7 are in pin order; STB's setup runs from its fall, and
its hold until its fall, as most sibling datasheets draw them; CLK's one pulse width holds for both
phases, which agrees with its duty of 40 to 60% at 12 MHz.
"""

from .. import intervals
from ..datasheet import (
    CurrentSource,
    Datasheet,
    Delay,
    Family,
    Limit,
    Package,
    Port,
    PowerRating,
    Role,
)

_OUTPUT_DELAY = Delay(350, 350)

DATASHEET = Datasheet(
    name="DN8665S",
    maker="Panasonic",
    summary="8-bit constant-current sink driver",
    family=Family.TRANSPARENT,
    ports=(
        Port("clk", "CLK", Role.CLOCK),
        Port("sin", "SIN", Role.DATA),
        Port("stb", "STB", Role.LATCH),
        Port("en", "EN", Role.ENABLE),
        Port("q_n", "Q", Role.OUTPUTS, 8),
        Port("sout", "SOUT", Role.SERIAL_OUT),
    ),
    lit_level=0,
    power_on_reset=False,
    packages=(
        Package.of(
            "20-pin",
            "DN8665S",
            "DGND sin clk stb q_n[0] PGND q_n[1] q_n[2] PGND q_n[3] "
            "q_n[4] PGND q_n[5] q_n[6] PGND q_n[7] en sout RC VCC",
            PowerRating("on a board", 1374, 11.0),
            PowerRating("in free air", 718, 5.74),
        ),
    ),
    limits=(
        Limit(intervals.CLOCK_PERIOD, intervals.period_ns(12)),
        Limit(intervals.CLOCK_HIGH, 33),
        Limit(intervals.CLOCK_LOW, 33),
        Limit(intervals.DATA_SETUP, 25),
        Limit(intervals.DATA_HOLD, 20),
        Limit(intervals.LATCH_WIDTH, 33),
        Limit(intervals.LATCH_SETUP, 33),
        Limit(intervals.LATCH_HOLD, 10),
    ),
    turn_on=_OUTPUT_DELAY,
    turn_off=_OUTPUT_DELAY,
    serial_delay=Delay(100, 100),
    # The datasheet's 5·Vcc / (2·R + 50).
    drive=CurrentSource(
        gain_mv=12_500,
        offset_ohms=25,
        follows_supply=True,
        min_ma=0,
        max_ma=60,
        output_volts=1.0,
        supply_ma=55,
        least_lit_volts=((60, 0.8),),
    ),
    supply_volts=(4.5, 5.5),
    ambient_c=(-20, 85),
    input_high_volts=3.5,
    output_max_volts=30,
    slowest_clock_edge_ns=500,
)
