"""The propagation delays of a timed model."""

from ..datasheet import Datasheet, Delay, Port, Role
from . import text
from .lint import Waiver, waived

IN_FLIGHT = 1024
"""How many changes of a port can be on their way at once. Further ones are merged."""


def module(name: str) -> list[str]:
    """A transport delay for a whole port, so that a pulse shorter than the delay still arrives.

    Verilator writes separate C++ for every process of every instance, so there is one process a
    port, not one a bit. It also keeps only the latest value of a delayed assignment, so the words
    wait in a ring buffer, and only a constant is ever delayed.
    """
    index = text.bus((IN_FLIGHT - 1).bit_length())
    process = [
        "if ($realtime == 0) begin",
        "  {newest, fast, slow} = 0;",
        "  words[0] = {WIDTH{START}};",
        "  out = {WIDTH{START}};",
        "  alarm <= 0;",
        "  #0.001;  // let start-up settle",
        "end else @(in or posedge alarm);",
        "",
        "if (in !== words[newest]) begin",
        "  if (newest + 1'b1 != slow) newest = newest + 1'b1;  // or the ring is full",
        "  words[newest] = in;",
        "  sent_at[newest] = $realtime;",
        "  alarm <= #(FAST_NS) 1;",
        "  if (SLOW_NS > FAST_NS) alarm <= #(SLOW_NS) 1;",
        "end",
        "",
        "if (alarm) begin",
        "  alarm <= 0;",
        *text.indent([*_advance("fast"), *_advance("slow")]),
        "  // Between the two, a bit shows the level that is quicker to arrive.",
        "  merged = words[fast];",
        "  for (n = slow; n != fast; n = n + 1'b1)",
        "    merged = RISE_NS < FALL_NS ? merged | words[n] : merged & words[n];",
        "  out = merged;",
        "end",
    ]
    return text.module(
        name,
        ["input  wire [WIDTH-1:0] in", "output reg  [WIDTH-1:0] out"],
        [
            "localparam real FAST_NS = RISE_NS < FALL_NS ? RISE_NS : FALL_NS;",
            "localparam real SLOW_NS = RISE_NS < FALL_NS ? FALL_NS : RISE_NS;",
            "localparam real ROUNDING_NS = 0.0005;",
            "",
            "// A ring of recent words. `fast` and `slow` are the last to have passed each delay.",
            f"reg [WIDTH-1:0] words [0:{IN_FLIGHT - 1}];",
            f"realtime sent_at [0:{IN_FLIGHT - 1}];",
            f"reg {index}newest, fast, slow, n;",
            "reg [WIDTH-1:0] merged;",
            "reg alarm;",
            "",
            *waived(text.block("always", process), Waiver.BLKSEQ),
        ],
        [
            "parameter WIDTH = 1",
            "parameter real RISE_NS = 1",
            "parameter real FALL_NS = 1",
            "parameter [0:0] START = 0",
        ],
    )


def _advance(pointer: str) -> list[str]:
    waited = f"$realtime - sent_at[n] > {pointer.upper()}_NS - ROUNDING_NS"
    return [
        f"for (n = {pointer} + 1'b1; {pointer} != newest && {waited}; n = n + 1'b1)",
        f"  {pointer} = n;",
    ]


def instance(
    datasheet: Datasheet, port: Port, length: int, kind: str, source: str, target: str
) -> list[str]:
    """The delay of one port of a chain. That of the enable is when the outputs float."""
    rise = fall = datasheet.serial_delay
    start = 0
    if port.role is Role.OUTPUTS:
        on, off = datasheet.turn_on, datasheet.turn_off
        rise, fall = (on, off) if datasheet.lit_level else (off, on)
        start = 1 - datasheet.lit_level
    elif port.role is Role.ENABLE:
        rise, fall, start = datasheet.turn_off, datasheet.turn_on, 1
    settings = _settings(port.chain_width(length), _corner(rise), _corner(fall), start)
    return text.instance(f"{kind} {settings}", f"{port.name}_delay", {"in": source, "out": target})


def stagger(datasheet: Datasheet, length: int, kind: str, source: str, target: str) -> list[str]:
    """The further delay of the odd outputs, applied to all."""
    ns = f"{datasheet.odd_stagger_ns:g}"
    settings = _settings(datasheet.width * length, ns, ns, 1 - datasheet.lit_level)
    return text.instance(f"{kind} {settings}", "stagger_delay", {"in": source, "out": target})


def _settings(width: int, rise: str, fall: str, start: int) -> str:
    return f"#(.WIDTH({width}), .RISE_NS({rise}), .FALL_NS({fall}), .START(1'b{start}))"


def _corner(delay: Delay) -> str:
    return f"MAX_DELAYS != 0 ? {delay.max_ns:g} : {delay.typical_ns:g}"
