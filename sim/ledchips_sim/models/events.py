"""What a chain was seen to do."""

from dataclasses import dataclass
from typing import Self

from ledchips.datasheet import Register

__all__ = ["CommandWrite", "RegisterWrite", "Word"]


@dataclass(frozen=True)
class Word:
    """Bit 0 of `value` is the nearest chip's output 0, and 1 is lit."""

    time_ns: float
    value: int


@dataclass(frozen=True)
class RegisterWrite:
    time_ns: float
    value: int
    pulses: int
    """The burst's pulses, or the command's length."""
    model: int | None = None
    level_volts: float | None = None
    """What a row switch's value means."""

    @classmethod
    def of(cls, register: Register, time_ns: float, value: int) -> Self:
        return cls(time_ns, value, register.counts[value], *register.decode(value))

    def __str__(self) -> str:
        return f"model {self.model}, {self.level_volts:g} V ({self.pulses} pulses)"


@dataclass(frozen=True, kw_only=True)
class CommandWrite(RegisterWrite):
    """Each chip takes a word of its own. `value` is the nearest chip's, in the first lane."""

    register: int
    """From 1."""
    words: tuple[int, ...]
    """Every chip's, lane by lane, nearest first."""

    @property
    def setting(self) -> str:
        """The register and its word; or up to three words, where the chips differ."""
        words = " or ".join(f"{word:04X}" for word in list(dict.fromkeys(self.words))[:3])
        return f"{self.register} = {words}"

    def __str__(self) -> str:
        return f"{self.setting} (length {self.pulses})"


class AddressedWrite(CommandWrite):
    """Each word's high byte is a register's address. `register` is that of the first lane."""

    @property
    def setting(self) -> str:
        values = dict.fromkeys(word & 0xFF for word in self.words if word >> 8 == self.register)
        return f"0x{self.register:02X} = {' or '.join(f'{v:02X}' for v in list(values)[:3])}"
