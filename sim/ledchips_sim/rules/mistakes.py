"""The mistakes that break no limit but spoil the picture: their names and hints."""

from ..signals.target import Pin
from .findings import Finding, Severity

HINTS = {
    "enabled_before_latch": (
        "real chips power up with garbage; keep the outputs off until a whole word is latched"
    ),
    "latch_count": "the clocks since the last latch do not fit the chain",
    "clock_while_transparent": (
        "the bits ripple through lit outputs; this is no 74HC595, so keep the latch low to shift"
    ),
    "data_on_clock_edge": (
        "data moves as the clock rises, so a chip may take either bit; move it as the clock falls. "
        "A probe after another chip looks the same, and is no fault"
    ),
    "latch_in_mid_word": "wait until the last bit is out and the SPI is no longer busy",
    "clock_latch_swapped": "swap these two wires, or their pin numbers in the controller",
    "clocks_tied": (
        "the shift clock and the latch are one signal, so the outputs are one shift behind, and "
        "show each bit go by; give the latch a pin of its own, and pulse it after the word"
    ),
    "latch_on_clock_edge": "it moves in the clock's own sample; sample faster to see the order",
    "missing_init": "the chips were never initialised",
    "ignored_command": "a latch pulse over this many clocks does nothing",
    "write_ignored": "the chips ignore a write with no",
    "line_count": "make these agree (the register takes the number of lines less one)",
    "row_slip": "the address does not step with the chips",
    "above_white": "some words are above white, which is",
    "burst_not_committed": (
        "a burst takes effect as the row clock next rises; send one, unless the capture ended first"
    ),
    "bursts_ran_together": "with no row clock between them they count as one; clock after each",
    "too_few_pulses": "the register ignores so short a burst",
    "too_many_pulses": "the register ignores so long a burst",
    "burst_while_clock_high": "these pulses are not counted; send them with the row clock low",
    "multiple_rows": "shift one 1 through the whole row chain, or blank the columns meanwhile",
    "no_row_on": (
        "columns are lit for no row; a row clock too many has pushed the 1 past the end, "
        "or none was shifted in"
    ),
    "row_change_while_lit": "the next row shows a ghost; blank the columns around a row change",
    "unknown_input": "X or Z after start-up; drive the pin, or reset what drives it",
    "spike": "pulses one sample wide are noise or undersampling; --deglitch drops them",
}


def mistake(
    rule: str,
    pin: Pin,
    *,
    limit: int | None = None,
    unit: str = "",
    decided: bool = True,
    hint: str | None = None,
) -> Finding:
    severity = Severity.WARNING if decided else Severity.UNDECIDED
    hint = hint or HINTS[rule]
    return Finding(rule=rule, severity=severity, pin=pin.name, limit=limit, unit=unit, hint=hint)


def cause(rule: str, pin: str, hint: str, severity: Severity = Severity.WARNING) -> Finding:
    """One that is true of the traffic as a whole."""
    return Finding(rule=rule, severity=severity, pin=pin, count=1, hint=hint)
