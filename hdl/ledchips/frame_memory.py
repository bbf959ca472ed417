"""The facts of a column chip that keeps a frame and does its own PWM.

All such chips work alike. Each shifts 16 bits, highest first, and the clock's rises under a latch
pulse, its *length*, are a command. A *store* puts each chip's word in the frame memory. After
VSYNC, store n is for line n div 16 and output 15 - n mod 16. The next VSYNC shows that frame, from
line 0. The chip never sees the row address: pulses on the enable pin take it from line to line.
"""

from dataclasses import dataclass
from functools import cached_property

WORD_BITS = OUTPUTS = 16
FULL_SCALE = (1 << WORD_BITS) - 1

BANKS = 2
"""One is shown while the other is stored. A driver may fill both as it starts."""

STORE, UNLOCK = 1, 14
"""The lengths that every part shares."""
KEY_OPENS, KEY_CLOSES = (0x00AA, 0x01AA), (0x0055, 0x0155)
"""Each is two addressed writes in a row."""
RESTART_CLOCKS = range(8, 17)
"""A row pulse that is high for so many clocks goes back to line 0."""


@dataclass(frozen=True)
class Bits:
    """A field of a register, which is given by its number or its address."""

    register: int
    lowest: int
    width: int = 1

    @property
    def values(self) -> int:
        return 1 << self.width

    def of(self, word: int) -> int:
        return (word >> self.lowest) % self.values


@dataclass(frozen=True)
class LinePulses:
    count: int
    """The rises of the enable pin for which a line is shown."""
    dark: int = 0
    """How many of them, from the first, light nothing."""


ROW_PULSE = LinePulses(1)
"""Of a chip that makes its PWM from the data clock, and takes one pulse for each line."""


@dataclass(frozen=True, kw_only=True)
class FrameMemory:
    writes: tuple[int, ...]
    """The length that writes each register, from register 1. Each needs an unlock just before."""
    addressed: bool = False
    """Whether there is one such length, and a word's high byte is the register's address. An unlock
    then lasts until a command that is no write."""
    has_key: bool = False
    """Whether writes count only from `KEY_OPENS` until `KEY_CLOSES`."""
    vsyncs: tuple[int, ...] = (3,)
    outputs_on: int | None = None
    outputs_off: int | None = None
    others: tuple[tuple[int, str], ...] = ()
    """The length and name of each command that is legal, but does not change the picture."""
    last_line: Bits
    """The number of lines, less one."""
    line_pulses: tuple[LinePulses, ...]
    mode: Bits | None = None
    """Which of the `line_pulses` holds, if there are several."""
    white: int
    """The word that lights an LED fully."""
    also_sold_as: tuple[str, ...] = ()
    is_less_certain: bool = False

    @property
    def has_row_pulse(self) -> bool:
        return self.line_pulses == (ROW_PULSE,)

    @cached_property
    def commands(self) -> dict[int, str]:
        """The name of each length that means something."""
        names: dict[int | None, str] = {STORE: "store", **dict.fromkeys(self.vsyncs, "vsync")}
        names[UNLOCK] = "unlock"
        for number, length in enumerate(self.writes, 1):
            names[length] = "write" if self.addressed else f"write {number}"
        names |= {self.outputs_on: "outputs on", self.outputs_off: "outputs off"}
        return {length: name for length, name in (*names.items(), *self.others) if length}
