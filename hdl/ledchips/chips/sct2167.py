"""StarChips SCT2167, "8-bit Serial-In/Parallel-Out Constant Current Driver".

Read from the datasheet:

- The bar in "LA/" inverts nothing: the latch is transparent while the pin is high.
- The pin table calls REXT a "synchronous signal"; it takes the current-setting resistor.
- The load-regulation row's 42 mA at 900 Ω is a misprint for 21 mA.
- A lit output is recommended 1 to 4 V, but may have less at less current: 20 mA holds to 0.5 V.
  A note allows 0.6 V at that current.

Assumed: the truth table's first three rows are rising edges and the last two falling; LA/'s setup
runs from its fall, and its hold until its fall, as most sibling datasheets draw them.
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

_PINS = (
    "GND sdi clk la out_n[0] out_n[1] out_n[2] out_n[3] "
    "out_n[4] out_n[5] out_n[6] out_n[7] oe_n sdo REXT VDD"
)
_OUTPUT_DELAY = Delay(80, 100)

DATASHEET = Datasheet(
    name="SCT2167",
    maker="StarChips",
    summary="8-bit constant-current sink driver",
    family=Family.TRANSPARENT,
    ports=(
        Port("clk", "CLK", Role.CLOCK),
        Port("sdi", "SDI", Role.DATA),
        Port("la", "LA/", Role.LATCH, pull="down"),
        Port("oe_n", "OE/", Role.ENABLE, pull="up"),
        Port("out_n", "OUT", Role.OUTPUTS, 8),
        Port("sdo", "SDO", Role.SERIAL_OUT),
    ),
    lit_level=0,
    power_on_reset=True,
    packages=(
        Package.of("SSOP16", "SCT2167CSSG", _PINS, PowerRating.of(117)),
        Package.of("SOP16", "SCT2167CSOG", _PINS, PowerRating.of(85)),
    ),
    limits=(
        Limit(intervals.CLOCK_PERIOD, intervals.period_ns(25)),
        Limit(intervals.CLOCK_HIGH, 20),
        Limit(intervals.CLOCK_LOW, 20),
        Limit(intervals.DATA_SETUP, 5),
        Limit(intervals.DATA_HOLD, 15),
        Limit(intervals.LATCH_WIDTH, 20),
        Limit(intervals.LATCH_SETUP, 5),
        Limit(intervals.LATCH_HOLD, 5),
        Limit(intervals.ENABLE_WIDTH, 180),
    ),
    turn_on=_OUTPUT_DELAY,
    turn_off=_OUTPUT_DELAY,
    serial_delay=Delay(20, 40),
    odd_stagger_ns=30,
    drive=CurrentSource(
        gain_mv=30 * 630,
        min_ma=5,
        max_ma=45,
        low_supply_max_ma=30,
        output_volts=1.0,
        supply_ma=10,
        least_lit_volts=((20, 0.5), (45, 1.0)),
        most_lit_volts=4.0,
    ),
    supply_volts=(3.0, 5.5),
    ambient_c=(-40, 85),
    input_high_volts=3.5,
    output_max_volts=17,
    slowest_clock_edge_ns=500,
    schmitt_inputs=True,
    clock_filter_advised=True,
)
