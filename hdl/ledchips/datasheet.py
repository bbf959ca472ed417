"""The shape of a chip's facts. Each chip's file fills one in, and everything else reads it."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal, Self

from .frame_memory import FrameMemory

__all__ = [
    "Commands",
    "CurrentSource",
    "Datasheet",
    "Delay",
    "Edge",
    "Event",
    "Family",
    "FrameMemory",
    "Interval",
    "Limit",
    "Package",
    "Port",
    "PowerRating",
    "Register",
    "Role",
    "Switch",
    "Write",
]


class Family(Enum):
    """A behaviour that parts share. Its core, truth cases, proof and model are under its value."""

    TRANSPARENT = "transparent"
    EDGE = "edge"
    TWO_STAGE = "two_stage"
    COMMAND = "command"
    ROW_SWITCH = "row_switch"
    FRAME_MEMORY = "frame_memory"
    """It has a model alone."""

    @property
    def drives_columns(self) -> bool:
        return self is not Family.ROW_SWITCH


class Role(Enum):
    """What a port does. Code goes by role, never by a chip's or a port's name."""

    CLOCK = "shifts on the rising edge"
    DATA = "serial data in"
    LATCH = "takes the word, in a way that the family sets"
    ENABLE = "high turns every output off"
    CONFIG_CLOCK = "pulses counted while the clock is low set the register"
    CLEAR = "low clears the shift register"
    OUTPUTS = "parallel outputs"
    SERIAL_OUT = "last stage, changes on the rising edge"
    SERIAL_OUT_FALLING = "last stage, changes on the falling edge"
    CONFIG = "shows the register; no pin of the real part"


_LATCHES = {
    Family.TRANSPARENT: "transparent while high, holds while low",
    Family.EDGE: "takes the word on the rising edge",
    Family.TWO_STAGE: "transparent while high, holds while low",
    Family.COMMAND: "its fall is a command, chosen by the clocks while it was high",
}
_LATCHES[Family.FRAME_MEMORY] = _LATCHES[Family.COMMAND]
_INPUT_ROLES = (Role.CLOCK, Role.DATA, Role.LATCH, Role.ENABLE, Role.CONFIG_CLOCK, Role.CLEAR)


@dataclass(frozen=True)
class Port:
    name: str
    label: str
    """The datasheet's name for the pin."""
    role: Role
    width: int = 1
    pull: Literal["up", "down"] | None = None

    @property
    def is_input(self) -> bool:
        return self.role in _INPUT_ROLES

    @property
    def per_chip(self) -> bool:
        """Whether each chip of a chain brings out its own."""
        return self.role in (Role.OUTPUTS, Role.CONFIG)

    def chain_width(self, length: int) -> int:
        return self.width * length if self.per_chip else self.width

    def bits(self, length: int = 1) -> tuple[str, ...]:
        """A name for each wire, such as `sdi` or `out_n[3]`, in a chain of `length`."""
        if self.width == 1:
            return (self.name,)
        return tuple(f"{self.name}[{bit}]" for bit in range(self.chain_width(length)))


@dataclass(frozen=True)
class PowerRating:
    mounting: str
    milliwatts: float
    """At 25 °C and below."""
    derating_mw_per_c: float | None
    """None where the datasheet gives none."""

    @classmethod
    def of(cls, celsius_per_watt: float, mounting: str = "as rated") -> Self:
        """From a thermal resistance, derating to nothing at a junction temperature of 150 °C."""
        per_degree = 1000 / celsius_per_watt
        return cls(mounting, (150 - 25) * per_degree, per_degree)


@dataclass(frozen=True)
class Package:
    name: str
    part_number: str
    pins: tuple[str, ...]
    """From pin 1: a port's wire in lower case, or a supply or analog pin in upper case."""
    ratings: tuple[PowerRating, ...]

    @classmethod
    def of(cls, name: str, part_number: str, pins: str, *ratings: PowerRating) -> Self:
        return cls(name, part_number, tuple(pins.split()), ratings)


@dataclass(frozen=True)
class Delay:
    """Where a datasheet gives only one of the two figures, it stands for both."""

    typical_ns: float
    max_ns: float
    assumed: bool = False
    """Whether the datasheet gives neither."""


@dataclass(frozen=True)
class CurrentSource:
    """Constant-current outputs: mA = `gain_mv` / (R + `offset_ohms`) at a 5 V supply."""

    gain_mv: float
    min_ma: float
    max_ma: float
    output_volts: float
    """Across an output that is on, as in the datasheet's test conditions."""
    supply_ma: float
    """The logic supply's highest draw with every output on."""
    offset_ohms: float = 0
    follows_supply: bool = False
    estimate: bool = False
    low_supply_max_ma: float | None = None
    """The recommended maximum at 3.3 V, for a chip that runs there."""
    least_lit_volts: tuple[tuple[float, float], ...] = ()
    """(mA, V) by rising current: the least voltage across a lit output that holds that current."""
    most_lit_volts: float | None = None
    """The most that the datasheet recommends across a lit output."""


@dataclass(frozen=True)
class Switch:
    """Outputs that are plain switches."""

    on_ohms: float
    max_ma: float


@dataclass(frozen=True)
class Register:
    """A register set by a burst of pulses: its value is the count less `first_count`."""

    first_count: int
    width: int
    default: int
    models: tuple[int, ...]
    """The model's number for each value of the upper two bits."""
    volts: tuple[float, ...]
    """The level for each value of the lower two bits."""

    @property
    def counts(self) -> range:
        return range(self.first_count, self.first_count + (1 << self.width))

    def decode(self, value: int) -> tuple[int, float]:
        """The model's number and the level in volts."""
        model, level = divmod(value, len(self.volts))
        return self.models[model], self.volts[level]


ADVISED_COLORS = ("red", "green", "blue")


@dataclass(frozen=True)
class Write:
    """The command that loads one register of each chip from its shift register."""

    length: int
    advised: tuple[int, ...]
    """The word to send at start-up; or three, for red, green and blue."""


@dataclass(frozen=True, kw_only=True)
class Commands:
    """What a latch pulse does as it ends, by its length: the clock's rises while it was high."""

    latch: tuple[int, ...]
    writes: tuple[Write, ...]
    """From register 1, which is lowest in `cfg`. Each is as wide as the chip and starts at 0."""
    second_stage: bool
    """Whether a latched word waits for the enable's next fall, as in the two-stage family."""
    latch_once_ready: tuple[int, ...] = ()
    ready: tuple[int, int] | None = None
    """The register's number, and the bit in it, that lets a chip take `latch_once_ready`."""

    @property
    def lengths(self) -> set[int]:
        """Every length that can do something."""
        return {*self.latch, *self.latch_once_ready, *(write.length for write in self.writes)}


class Edge(Enum):
    RISE = "rises"
    FALL = "falls"
    CHANGE = "changes"


@dataclass(frozen=True)
class Event:
    role: Role
    edge: Edge


@dataclass(frozen=True)
class Interval:
    """The time from a `since` to the next `until`, which a datasheet bounds from below."""

    rule: str
    since: Event
    until: Event
    pin: Role
    """The pin that a finding blames."""
    hint: str
    counts_ties: bool = True
    """Whether an `until` at the very instant of a `since` is the next one."""
    bursts_only: bool = False
    """Holds only around a burst that programs the register."""


@dataclass(frozen=True)
class Limit:
    """An interval shorter than `error_ns` is an error; else one under `warning_ns`, a warning."""

    interval: Interval
    error_ns: float | None = None
    warning_ns: float | None = None

    @property
    def rule(self) -> str:
        return self.interval.rule

    @property
    def safe_ns(self) -> float:
        """The shortest interval that draws no finding."""
        return max(self.error_ns or 0, self.warning_ns or 0)


def picoseconds(nanoseconds: float) -> int:
    """The whole number in which every checker compares times, so that all agree at a bound."""
    return round(nanoseconds * 1000)


@dataclass(frozen=True, kw_only=True)
class Datasheet:
    name: str
    maker: str
    summary: str
    family: Family = Family.TRANSPARENT
    ports: tuple[Port, ...]
    lit_level: Literal[0, 1]
    """A lit output's level: 0 sinks current and 1 sources it. An unlit one floats."""
    push_pull: bool = False
    """Whether an unlit output is driven too, so that the outputs float only while disabled."""
    power_on_reset: bool
    packages: tuple[Package, ...]
    """Empty where the pinout is unknown."""
    limits: tuple[Limit, ...]
    turn_on: Delay
    turn_off: Delay
    serial_delay: Delay
    odd_stagger_ns: float = 0
    drive: CurrentSource | Switch | None
    """None where nothing is known from which to work out a current."""
    supply_volts: tuple[float, float]
    ambient_c: tuple[float, float]
    input_high_volts: float
    """The lowest sure high at a 5 V supply."""
    output_max_volts: float | None
    register: Register | None = None
    commands: Commands | None = None
    limits_from: str | None = None
    """The part whose limits stand in for this one's, where we have no datasheet."""
    verilog_name: str | None = None
    """For a part whose own name is no identifier."""
    slowest_clock_edge_ns: float | None = None
    """The longest rise or fall that the clock may have."""
    schmitt_inputs: bool = False
    clock_filter_advised: bool = False
    """Whether the datasheet suggests an RC filter on the clock, which slows its edges."""
    absolute_max_ma: float | None = None
    """An output's absolute maximum, for a part whose recommended range is unknown."""
    frame_memory: FrameMemory | None = None

    @property
    def module(self) -> str:
        return self.verilog_name or self.name.lower()

    @property
    def inputs(self) -> tuple[Port, ...]:
        return tuple(port for port in self.ports if port.is_input)

    @property
    def outputs(self) -> tuple[Port, ...]:
        return tuple(port for port in self.ports if not port.is_input)

    @property
    def width(self) -> int:
        return self.port(Role.OUTPUTS).width

    @property
    def second_stage(self) -> bool:
        """Whether a latched word waits for the enable's next fall."""
        return self.commands.second_stage if self.commands else self.family is Family.TWO_STAGE

    @property
    def borrowing(self) -> str | None:
        """What to tell the user of a part whose limits are not its own."""
        return self.limits_from and (
            f"We have no datasheet for {self.name}. Its limits and delays are borrowed from "
            f"{self.limits_from}'s datasheet, and the limits are only warnings."
        )

    def has(self, role: Role) -> bool:
        return any(port.role is role for port in self.ports)

    def port(self, role: Role) -> Port:
        return {port.role: port for port in self.ports}[role]

    def function(self, port: Port) -> str:
        """What a port does, in a few words."""
        if port.role is Role.LATCH:
            return _LATCHES[self.family]
        if port.role is Role.ENABLE and self.frame_memory:
            return "its rises take the chip from line to line"
        if port.role is Role.ENABLE and self.second_stage:
            return f"{port.role.value}; its fall shows the latched word"
        if port.role is Role.CONFIG and self.commands and len(self.commands.writes) > 1:
            return "shows the registers, the first lowest; no pin of the real part"
        return str(port.role.value)

    def limit(self, interval: Interval) -> Limit | None:
        return next((limit for limit in self.limits if limit.interval == interval), None)

    def safe_ns(self, interval: Interval) -> float:
        """The shortest `interval` that draws no finding; 0 where the datasheet sets no limit."""
        limit = self.limit(interval)
        return limit.safe_ns if limit else 0
