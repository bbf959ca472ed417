"""What differs between FPGA families: pin attributes, delay lines, and where delays are from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from amaranth import Instance, Module, Signal, Value

from .delay_lines import DelayLine, ecp5_luts, gowin_luts, ice40_carries, ice40_luts
from .gowin_timing import GowinDelays
from .graph import PIN_IN, PIN_OUT, Span
from .ice40_timing import Ice40Delays
from .sdf import SdfDelays


@dataclass(frozen=True, kw_only=True)
class Silicon:
    """One series. Its times are first guesses, in picoseconds at the slow corner."""

    delays: Ice40Delays | SdfDelays | GowinDelays
    lut: int
    """A LUT of a delay line, with its wire."""
    bare_output: Span
    """From the clock to the serial output, at the fast corner and the slow, less its steps."""
    step: Span
    """A step of the serial output's delay line, likewise."""
    finer: DelayLine | None = None
    """That line, where a LUT is too coarse, and too much quicker to fall than to rise."""
    finer_ends: Span = Span(0, 0)  # noqa: RUF009
    """The way into that line and out of it."""


@dataclass(frozen=True, kw_only=True)
class Flow:
    """A family's open toolchain."""

    toolchain: str
    suffix: str
    """Of the bitstream."""
    overrides: Mapping[str, str] = field(default_factory=dict)
    """For Amaranth's build scripts."""
    reporter_overrides: Mapping[str, str] = field(default_factory=dict)
    """More of them, for a design that has a reporter."""
    global_buffer: Callable[[Module, Value], Value] = lambda _m, clock: clock
    """Puts a clock on a global net, where nextpnr needs telling."""
    reporter_buffer: Callable[[Module, Value], Value] | None = None
    """The same in a design that has a reporter, where that needs another way."""
    luts: DelayLine
    select_stages: int
    """To start with. Only for iCE40 does synthesis build on a kept net, rather than beside it."""
    can_adjust: bool = False
    """Whether a placed design can be adjusted and routed again, as in `placement`."""
    ram_parts: int = 1
    """In how many parts to read a block RAM's row, where that saves cells which are scarce."""
    patience: int = 6
    """How many placements are worth trying when all that is left is a warning."""
    series: Mapping[str, Silicon]
    """By how the device's name starts."""

    def silicon(self, platform: Any) -> Silicon:
        device = getattr(platform, "device", None) or platform.part
        return next(silicon for start, silicon in self.series.items() if device.startswith(start))


@dataclass(frozen=True, kw_only=True)
class Family:
    name: str
    standard: Mapping[str, str]
    """The attributes of a 3.3 V pin."""
    pulls: Mapping[str | None, Mapping[str, str | int]]
    """The attributes for each pull resistor that the family has, and for none."""
    flow: Flow | None = None

    def attributes(self, pull: str | None) -> dict[str, str | int]:
        return {**self.standard, **self.pulls.get(pull, self.pulls.get(None, {}))}


# nextpnr places the constant 1 in a corner of the die, and the latch's handshake follows it there.
_GOWIN_LOCAL_ONES = """design -push
read_verilog <<EOT
module VCC(output V); LUT1 #(.INIT(2'b11)) one(.F(V)); endmodule
EOT
design -stash local_ones
design -pop
techmap -map %local_ones t:VCC
write_json top.syn.json"""


# Mapped as one with the reporter, the cores' logic could grow as deep as its longest path.
_APART = "setattr -mod -set keep_hierarchy 1 top.reporter"
_TOGETHER = "setattr -mod -unset keep_hierarchy; flatten; opt_clean"

# A tile's flip-flops share one enable and one reset, so the reporter's many kinds would leave tiles
# half empty. The cores get the least depth on every path, or a command's count misses its setup.
# A kept net's gate is left out of that, so that the gates after it are built on it.
_ICE40_WITH_REPORTER = f"""{_APART}
synth_ice40 -top top -run :map_ffs
dffunmap top.reporter
synth_ice40 -top top -run map_ffs:map_luts
abc -lut 4 -script +strash;if,-K,4,-F,0,-A,0 top top/a:keep %ci1 %d"""


def _ice40_global(m: Module, clock: Value) -> Value:
    """Left to itself, nextpnr takes the latch's level from the pad, and drags `bypass` there."""
    buffered = Signal()
    m.submodules += Instance(
        "SB_GB", i_USER_SIGNAL_TO_GLOBAL_BUFFER=clock, o_GLOBAL_BUFFER_OUTPUT=buffered
    )
    return buffered


def _gowin_global(m: Module, clock: Value) -> Value:
    """nextpnr finds no dedicated route from some clock pins, but can buffer any net."""
    buffered = Signal(attrs={"keep": 1, "CLOCK": "BUFG"})
    m.d.comb += buffered.eq(clock)
    return buffered


def _gowin_buffer_cell(m: Module, clock: Value) -> Value:
    """nextpnr cannot add its own buffer after a LUT that also feeds a flip-flop's data."""
    buffered = Signal()
    m.submodules += Instance("BUFG", i_I=clock, o_O=buffered)
    return buffered


def _pull_modes(attribute: str) -> dict[str | None, Mapping[str, str | int]]:
    return {pull: {attribute: (pull or "none").upper()} for pull in ("up", "down", None)}


_ULTRA = Silicon(
    delays=Ice40Delays("UltraPlus", slow=1, fast=0.37123),
    lut=2700,
    bare_output=Span(8500, 20_500),
    step=Span(121, 336),
    finer=ice40_carries,
    finer_ends=Span(1100, 3000),
)

ICE40 = Family(
    name="iCE40",
    standard={"IO_STANDARD": "SB_LVCMOS"},
    pulls={"up": {"PULLUP": 1}},
    flow=Flow(
        toolchain="IceStorm",
        suffix=".bin",
        reporter_overrides={
            "script_after_read": _ICE40_WITH_REPORTER,
            "synth_opts": "-run map_luts:",
            "script_after_synth": _TOGETHER,
        },
        luts=ice40_luts,
        global_buffer=_ice40_global,
        select_stages=0,
        can_adjust=True,
        ram_parts=8,
        patience=3,
        series={
            "iCE40UP": _ULTRA,
            "iCE5LP": _ULTRA,
            "iCE40HX": Silicon(
                delays=Ice40Delays("HX", slow=1, fast=0.80378),
                lut=1070,
                bare_output=Span(6900, 9200),
                step=Span(760, 1030),
            ),
            "iCE40LP": Silicon(
                delays=Ice40Delays("HX", slow=1.47387, fast=0.93292),
                lut=1580,
                bare_output=Span(7700, 12_200),
                step=Span(880, 1520),
            ),
        },
    ),
)

# For a delay that the open data gives only on slow silicon. It leaves a line of ECP5 LUTs about 0.4
# as long on fast silicon: as on the UltraPlus, which has the widest spread in any open data.
_ALLOWANCE = 0.5

ECP5 = Family(
    name="ECP5",
    standard={"IO_TYPE": "LVCMOS33"},
    pulls=_pull_modes("PULLMODE"),
    flow=Flow(
        toolchain="Trellis",
        suffix=".bit",
        # A wide multiplexer in an output's gate would have hazards of its own.
        overrides={"synth_opts": "-nowidelut"},
        reporter_overrides={"script_after_read": _APART, "script_after_synth": _TOGETHER},
        luts=ecp5_luts,
        select_stages=2,
        series={
            "": Silicon(
                delays=SdfDelays(
                    # Trellis's PIO at LVCMOS33 and the slowest speed grade.
                    pads={
                        "TRELLIS_IO": {
                            (PIN_IN, "O"): Span(990, 1140),
                            ("I", PIN_OUT): Span(1988, 2674),
                            ("T", PIN_OUT): Span(2203, 3023),
                        }
                    },
                    # An allowance: nextpnr gives the global clock tree no delay.
                    missing={"DCCA": {("CLKI", "CLKO"): Span(2000, 2000)}},
                    clear=("LSR", Span(430, 2000)),  # an allowance too
                    allowance=_ALLOWANCE,
                ),
                lut=680,
                bare_output=Span(3200, 7500),
                step=Span(250, 680),
            )
        },
    ),
)

GOWIN = Family(
    name="Gowin",
    standard={"IO_TYPE": "LVCMOS33"},
    pulls=_pull_modes("PULL_MODE"),
    flow=Flow(
        toolchain="Apicula",
        suffix=".fs",
        # LUTs alone: they are the only logic whose delays are known here.
        overrides={"synth_opts": "-nowidelut -noalu", "script_after_synth": _GOWIN_LOCAL_ONES},
        reporter_overrides={
            "script_after_read": _APART,
            "script_after_synth": f"{_TOGETHER}\n{_GOWIN_LOCAL_ONES}",
            # Few ordinary pins can reach a global net, and an edge counter needs none.
            "nextpnr_opts": "--vopt disable_gp_clock_routing",
        },
        global_buffer=_gowin_global,
        reporter_buffer=_gowin_buffer_cell,
        luts=gowin_luts,
        select_stages=1,
        series={
            "GW1": Silicon(
                delays=GowinDelays(_ALLOWANCE),
                lut=1500,
                bare_output=Span(3700, 8500),
                step=Span(950, 1500),
            ),
            "GW2": Silicon(
                delays=GowinDelays(_ALLOWANCE),
                lut=710,
                bare_output=Span(2800, 6800),
                step=Span(420, 710),
            ),
        },
    ),
)

# Families that only their vendors' tools build, by the name of Amaranth's platform class.
VENDOR_FAMILIES = {
    "XilinxPlatform": Family(
        name="AMD",
        standard={"IOSTANDARD": "LVCMOS33"},
        pulls={"up": {"PULLUP": "TRUE"}, "down": {"PULLDOWN": "TRUE"}},
    ),
    "AlteraPlatform": Family(
        name="Altera",
        standard={"io_standard": "3.3-V LVTTL"},
        pulls={"up": {"weak_pull_up_resistor": "ON"}},
    ),
    "LatticePlatform": Family(name="Lattice", standard=ECP5.standard, pulls=ECP5.pulls),
}
