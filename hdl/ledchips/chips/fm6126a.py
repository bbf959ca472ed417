"""Fine Made FM6126A, a 16-channel double-buffered LED driver. Its datasheet is in Chinese.

Read from the datasheet:

- The section on commands gives SIN 3 ns of setup and of hold, and the general table 5: under the
  one is an error here, and under the other a warning. It gives LE 7 ns of hold in place of 5.
- The first page's 25 MHz is what the clock's widths allow; the tables say 30.
- A soft reset is listed with a length of ">1" and no explanation. It is not modelled.
- The current is that at full gain. The registers' bits and defaults are not given.
- No least voltage is given for a lit output. Its regulation is specified from 1 V, at 15 mA.

From controllers and owners' reports: the advised words, and that a panel is dark without them.
Registers 1 and 2 get 0x7FFF and 0x0040 from rpi-rgb-led-matrix, which then latches with length 0;
0x07E0 and 0x0040 from ESP32-HUB75-MatrixPanel-DMA (length 1); and 0xFFC0 and 0x0040 from DMD_STM32
(length 3). The gain lies in about bits 10 to 5 of register 1. Owners call bit 6 of register 2 an
output enable, which would differ from our reading only for length 3 before any start-up.

Assumed: a command acts as LE falls; all is 0 at power-on; lengths 0 to 2 latch once bit 6 of
register 2 is set.
"""

from .. import intervals
from ..datasheet import (
    Commands,
    CurrentSource,
    Datasheet,
    Delay,
    Family,
    Limit,
    Package,
    PowerRating,
    Write,
)
from . import _sinks

DATASHEET = Datasheet(
    name="FM6126A",
    maker="Fine Made",
    summary="16-bit constant-current sink driver with commands and a second stage",
    family=Family.COMMAND,
    ports=_sinks.ports("SIN", registers=2),
    lit_level=0,
    power_on_reset=False,
    packages=(Package.of("SSOP24", "FM6126A", _sinks.PINS, PowerRating.of(39.15, "on a board")),),
    limits=(
        Limit(intervals.CLOCK_PERIOD, intervals.period_ns(30)),
        Limit(intervals.CLOCK_HIGH, 20),
        Limit(intervals.CLOCK_LOW, 20),
        Limit(intervals.DATA_SETUP, 3, 5),
        Limit(intervals.DATA_HOLD, 3, 5),
        Limit(intervals.LATCH_WIDTH, 20),
        Limit(intervals.LATCH_SETUP, 5),
        Limit(intervals.LATCH_HOLD, 7),
        Limit(intervals.LATCH_GAP, 10),
        Limit(intervals.COMMAND_SETUP, 7),
        Limit(intervals.ENABLE_WIDTH, 40),
        Limit(intervals.ENABLE_GAP, 40),
    ),
    turn_on=Delay(22, 25),
    turn_off=Delay(22, 26),
    serial_delay=Delay(22, 30),
    drive=CurrentSource(
        gain_mv=15 * 1230,
        min_ma=0.5,
        max_ma=45,
        low_supply_max_ma=25,
        output_volts=1.0,
        supply_ma=12,
        least_lit_volts=((15, 1.0),),
    ),
    supply_volts=(3.3, 5.5),
    ambient_c=(-40, 85),
    input_high_volts=3.5,
    output_max_volts=13,
    slowest_clock_edge_ns=500,
    schmitt_inputs=True,
    commands=Commands(
        latch=(3,),
        latch_once_ready=(0, 1, 2),
        ready=(2, 6),
        writes=(Write(11, (0x7FFF,)), Write(12, (0x0040,))),
        second_stage=True,
    ),
)
