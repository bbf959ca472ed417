"""The chips that keep a frame. They have no core, so `parts()` leaves them out.

Read from Macroblock's MBI5153 datasheet, at 5 V, and from Fine Made's FM6363 programming guide:
those two parts' commands, registers, pulses for each line, and limits. MBI5153's application note
sends VSYNC as 3, where its datasheet has 2. The time that it wants GCLK to rest around VSYNC is not
among the limits here.

From published drivers, captures and owners' reports: all the other parts, for which we claim no
limits; and each part's white but MBI5153's.

Assumed: FM6363 is dark for the first pulses of each line, which lets both the published drivers be
right; FM6373's length 11 turns its outputs on; DP3264's number of lines has 6 bits.
"""

from .. import intervals
from ..datasheet import Datasheet, Delay, Family, Limit, Port, Role
from ..frame_memory import OUTPUTS, ROW_PULSE, Bits, FrameMemory, LinePulses

UNMODELLED_LINE_PULSES = 131, 259, 515, 1027
"""Those of SM16380 and SM16380SC, which must not be taken for a modelled part's that are near."""

NOT_MODELLED = {
    **dict.fromkeys(("SM16380", "SM16380SC", "MBI5264"), "its protocol is unlike its siblings'"),
    "ICND1065": "try FM6373, with a white of 0x0FFF",
    "ICND2065": "try FM6373, which is probably the same",
}
"""What to tell someone who names one, as the nearest name would mislead."""

_UNKNOWN = Delay(0, 0, assumed=True)


def _part(name: str, maker: str, memory: FrameMemory, *limits: Limit) -> Datasheet:
    """The figures that only a build or a wiring sheet would read are left at 0."""
    enable = "ROW" if memory.has_row_pulse else "GCLK"
    doubt = " (less certain)" * memory.is_less_certain
    return Datasheet(
        name=name,
        maker=maker,
        summary=f"16-bit sink driver with a frame memory{doubt}",
        family=Family.FRAME_MEMORY,
        ports=(
            Port("clk", "DCLK", Role.CLOCK),
            Port("sdi", "SDI", Role.DATA),
            Port("le", "LE", Role.LATCH),
            Port("oe_n", enable, Role.ENABLE),
            Port("out_n", "OUT", Role.OUTPUTS, OUTPUTS),
            Port("sdo", "SDO", Role.SERIAL_OUT),
        ),
        lit_level=0,
        power_on_reset=False,
        packages=(),
        limits=limits,
        turn_on=_UNKNOWN,
        turn_off=_UNKNOWN,
        serial_delay=_UNKNOWN,
        drive=None,
        supply_volts=(0, 0),
        ambient_c=(0, 0),
        input_high_volts=0,
        output_max_volts=None,
        frame_memory=memory,
    )


_ADDRESSED_LAST_LINE = Bits(0x02, 0, 6)

# Of two that fit some traffic equally well, replay takes the first.
DATASHEETS = (
    _part(
        "ICN2053",
        "Chipone",
        FrameMemory(
            writes=(4, 6, 8, 10, 2),
            outputs_on=12,
            outputs_off=13,
            last_line=Bits(1, 8, 5),
            line_pulses=(LinePulses(138),),
            white=0xFFFF,
            also_sold_as=("ICND2153", "FM6353"),
        ),
    ),
    _part(
        "FM6363",
        "Fine Made",
        FrameMemory(
            writes=(4, 6, 8, 10, 2),
            outputs_on=12,
            outputs_off=13,
            others=((15, "memory test"),),
            last_line=Bits(1, 8, 6),
            line_pulses=(LinePulses(74, dark=4), LinePulses(78, dark=6)),
            mode=Bits(1, 14),
            white=0x1FFF,
        ),
        Limit(intervals.DATA_SETUP, 3),
        Limit(intervals.DATA_HOLD, 3),
        Limit(intervals.LATCH_HOLD, 7),
        Limit(intervals.LATCH_GAP, 10),
        Limit(intervals.COMMAND_SETUP, 7),
    ),
    _part(
        "MBI5153",
        "Macroblock",
        FrameMemory(
            writes=(4, 8),
            vsyncs=(3, 2),
            others=((10, "reset"), (5, "read 1"), (9, "read 2"), (7, "fault test")),
            last_line=Bits(1, 8, 5),
            line_pulses=(LinePulses(513), LinePulses(257)),
            mode=Bits(1, 6),
            white=0xFFFC,
        ),
        Limit(intervals.CLOCK_PERIOD, intervals.period_ns(30)),
        Limit(intervals.CLOCK_HIGH, 12),
        Limit(intervals.CLOCK_LOW, 12),
        Limit(intervals.DATA_SETUP, 5),
        Limit(intervals.DATA_HOLD, 6),
        Limit(intervals.LATCH_WIDTH, 15),
        Limit(intervals.LATCH_HOLD, 8),
        Limit(intervals.LATCH_GAP, 50),
        Limit(intervals.COMMAND_SETUP, 8),
        Limit(intervals.ENABLE_WIDTH, 12),
        Limit(intervals.ENABLE_GAP, 12),
    ),
    _part(
        "FM6373",
        "Fine Made",
        FrameMemory(
            writes=(5,),
            addressed=True,
            has_key=True,
            outputs_on=11,
            last_line=_ADDRESSED_LAST_LINE,
            line_pulses=(ROW_PULSE,),
            white=0x1FFF,
            also_sold_as=("ICND2055",),
        ),
    ),
    _part(
        "SM16380SH",
        "Sunmoon",
        FrameMemory(
            writes=(5,),
            addressed=True,
            has_key=True,
            last_line=_ADDRESSED_LAST_LINE,
            line_pulses=(ROW_PULSE,),
            white=0x1FFF,
            is_less_certain=True,
        ),
    ),
    _part(
        "DP3264",
        "Depuw",
        FrameMemory(
            writes=(5,),
            addressed=True,
            others=((7, "single-edge mode"),),  # 15 edges of either kind under the latch
            last_line=_ADDRESSED_LAST_LINE,
            line_pulses=(ROW_PULSE,),
            white=0x1FFF,
            also_sold_as=("DP3364", "DP3364S", "DP3265"),
            is_less_certain=True,
        ),
    ),
)
