"""What a board reports. `time_ns` counts from when its bitstream was loaded.

If that was 2^40 ticks ago or more, which is 25 hours at 12 MHz, a new watch starts from the
remainder.
"""

from typing import Literal, NamedTuple


class Start(NamedTuple):
    """The first event. It comes again if the board is reloaded, and time then starts again."""

    time_ns: int
    chip: str
    chain: int
    outputs: int
    tick_ns: float
    """The period of the board's oscillator."""


class Outputs(NamedTuple):
    """A change; or the word that stands at the start, or as a gap ends."""

    time_ns: int
    lit: int
    """Bit 0 is the nearest chip's output 0, and 1 is lit."""


class Gap(NamedTuple):
    """What is lit is unknown from now until the next `Outputs`, and changes may be missed."""

    time_ns: int
    cause: Literal["overflow", "too_fast", "damage"]


class Register(NamedTuple):
    """A change, or the value that stands at the start.

    Registers are sampled one after another, at two ticks each. So the time may be late by one such
    round, and a briefer value may be missed. After an `overflow` or `damage` gap, only the last
    value is reported, with the time of that report.
    """

    time_ns: int
    chip: int
    """From 1, the nearest. Row switches all hold one value, which is given as chip 1's."""
    register: int
    """From 1."""
    value: int


class Activity(NamedTuple):
    """Several times a second, and at the end."""

    time_ns: int
    rising_edges: dict[str, int]
    """Of each input, since the start."""
    levels: dict[str, int]
    word_clocks: int | None
    """The clocks between the last two latches; None if there were none, or too many to count."""
    damaged_bytes: int
    problems: dict[str, str]
    """What is wrong now: a name and a sentence for each."""


Event = Start | Outputs | Gap | Register | Activity
