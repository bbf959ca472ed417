"""The stream that a `--watch` bitstream sends. The FPGA and the computer both take it from here.

A frame is its fields, each from its lowest bit, then a CRC and zeros to fill the last byte. A byte
carries 7 of those bits, and its top bit is set only in a frame's first byte. The CRC is sent
from its highest bit. The line has 8 data bits, no parity and one stop bit, and carries 5 to 300 kB
a second.

A status comes about 100 times a second, followed by the present word or gap. The registers follow
every eighth status. So a computer can join at any moment.

Saved streams must open in every later release. A new version keeps the bytes' top bits, the CRC,
and a status as far as its `version`.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from .datasheet import Datasheet, Role

VERSION = 1
BAUD = 3_000_000
"""The top rate of the slowest of the boards' USB bridges."""
BITS_A_BYTE = 7
CRC_BITS = 16
"""CRC-16/IBM-3740, over the bits in the order sent."""

NAME_LETTERS = 10
STAMP_BITS = 24
STAMP_DELAY = 4
"""The ticks of the oscillator from a change to its frame's `stamp`."""
TIME_BITS = 40
COUNT_BITS = 20
SEQUENCE_BITS = 8
WORD_BITS = 12
LONGEST_WORD = 1 << WORD_BITS - 1
"""A word of more clocks may be reported only as long."""

_LONGEST_STATUS_PERIOD_S = 0.011  # in which no count wraps, for inputs of up to 95 MHz


class Kind(IntEnum):
    STATUS = 0
    OUTPUTS = 1
    REGISTER = 2
    GAP = 3


Fields = dict[str, int]
"""Each field's width in bits, in the order sent."""

HEADER: Fields = {"kind": 2, "sequence": SEQUENCE_BITS, "stamp": STAMP_BITS}
"""How every frame starts. `stamp` is the lowest bits of the time, in ticks of the oscillator."""
IDENTITY: Fields = {
    "version": 5,
    "name": NAME_LETTERS * BITS_A_BYTE,
    "chain": 10,
    "oscillator_khz": 16,
}
"""How a status goes on. All other fields depend on the chip that it names."""


@dataclass(frozen=True)
class Stream:
    """The stream of one bitstream."""

    datasheet: Datasheet
    chain: int
    oscillator_hz: int

    @cached_property
    def outputs(self) -> int:
        return self.datasheet.width * self.chain

    @cached_property
    def tick_ns(self) -> float:
        return 1e9 / self.oscillator_hz

    @cached_property
    def status_bits(self) -> int:
        """A status is sent whenever so many of the time's lowest bits are 0."""
        return int(self.oscillator_hz * _LONGEST_STATUS_PERIOD_S).bit_length() - 1

    @cached_property
    def register_width(self) -> int:
        register = self.datasheet.register
        return register.width if register else self.datasheet.width

    @cached_property
    def registers_a_chip(self) -> int:
        if not self.datasheet.has(Role.CONFIG):
            return 0
        return self.datasheet.port(Role.CONFIG).width // self.register_width

    @cached_property
    def registers(self) -> int:
        """How many are reported, from the nearest chip's first. Row switches all hold one value."""
        return self.registers_a_chip * (1 if self.datasheet.register else self.chain)

    @cached_property
    def register_bits(self) -> int:
        return self.registers * self.register_width

    def body(self, kind: Kind) -> Fields:
        """The fields after the header, and after a status's identity."""
        if kind is Kind.OUTPUTS:
            # `moved` is 0 where the word is only said again, for a computer that joins late.
            return {"moved": 1, "enabled": 1, "lit": self.outputs}
        if kind is Kind.REGISTER:
            return {"value": self.register_width, "number": self.registers.bit_length()}
        if kind is Kind.GAP:
            return {"overflow": 1}
        fields = {"stamp_wraps": TIME_BITS - STAMP_BITS}
        for port in self.datasheet.inputs:
            fields |= {f"{port.name}_level": 1, f"{port.name}_rises": COUNT_BITS}
        if self.datasheet.family.drives_columns:
            fields |= {"word_clocks": WORD_BITS, "word_is_long": 1}
        return fields

    def fields(self, kind: Kind) -> Fields:
        return HEADER | (IDENTITY if kind is Kind.STATUS else {}) | self.body(kind)

    @cached_property
    def frame_bytes(self) -> tuple[int, ...]:
        """By kind."""
        bits = (sum(self.fields(kind).values()) + CRC_BITS for kind in Kind)
        return tuple(-(-count // BITS_A_BYTE) for count in bits)

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind for kind in Kind if self.registers or kind is not Kind.REGISTER]

    @cached_property
    def identity(self) -> dict[str, int]:
        name = self.datasheet.name.encode("ascii")
        return {
            "version": VERSION,
            "name": sum(letter << BITS_A_BYTE * place for place, letter in enumerate(name)),
            "chain": self.chain,
            "oscillator_khz": self.oscillator_hz // 1000,
        }
