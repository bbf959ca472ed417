"""Texas Instruments SN74HC595, "8-Bit Shift Registers With 3-State Output Registers"; NXP 74HC595.

Read from the two datasheets, at 4.5 V and -40 to 85 °C, since neither gives 3.3 V or 5 V:

- Where they differ, breaking both makers' limits is an error, and breaking one a warning.
- Only TI gives the clear's setup time.
- The two clocks may be tied together. The outputs then run one shift behind.
- TI's pin table leaves out pin 16, which is VCC, and heads its thermal table with another part.

The delays are the slower maker's. Assumed: all is 0 at power-on.
"""

from .. import intervals
from ..datasheet import Datasheet, Delay, Family, Limit, Package, Port, Role

_PINS = "q[1] q[2] q[3] q[4] q[5] q[6] q[7] GND ser_out srclr_n srclk rclk oe_n ser q[0] VCC"

DATASHEET = Datasheet(
    name="74HC595",
    verilog_name="sn74hc595",
    maker="TI/NXP",
    summary="8-bit shift register with an output register and 3-state outputs",
    family=Family.EDGE,
    ports=(
        Port("srclk", "SRCLK", Role.CLOCK),
        Port("ser", "SER", Role.DATA),
        Port("rclk", "RCLK", Role.LATCH),
        Port("oe_n", "OE", Role.ENABLE),
        Port("srclr_n", "SRCLR", Role.CLEAR),
        Port("q", "Q", Role.OUTPUTS, 8),
        Port("ser_out", "QH'", Role.SERIAL_OUT),
    ),
    lit_level=1,
    push_pull=True,
    power_on_reset=False,
    packages=(
        Package.of("PDIP16", "SN74HC595N", _PINS),
        Package.of("SOIC16", "SN74HC595D", _PINS),
        Package.of("TSSOP16", "SN74HC595PW", _PINS),
        Package.of("DIP16", "74HC595N", _PINS),
        Package.of("SO16", "74HC595D", _PINS),
    ),
    limits=(
        Limit(intervals.CLOCK_PERIOD, intervals.period_ns(25), intervals.period_ns(24)),
        Limit(intervals.CLOCK_HIGH, 19, 20),
        Limit(intervals.CLOCK_LOW, 19, 20),
        Limit(intervals.DATA_SETUP, 13, 25),
        Limit(intervals.DATA_HOLD, warning_ns=3),
        Limit(intervals.LATCH_WIDTH, 19, 20),
        Limit(intervals.LATCH_GAP, 19, 20),
        Limit(intervals.LATCH_HOLD_UNLESS_TIED, 19),
        Limit(intervals.CLEAR_WIDTH, 19, 20),
        Limit(intervals.CLEAR_SETUP, 13),
        Limit(intervals.CLEAR_RECOVERY, 12, 13),
    ),
    turn_on=Delay(20, 44),
    turn_off=Delay(23, 50),
    serial_delay=Delay(19, 40),
    drive=None,
    supply_volts=(2.0, 6.0),
    ambient_c=(-40, 85),
    input_high_volts=3.5,
    output_max_volts=None,
    slowest_clock_edge_ns=500,
)
