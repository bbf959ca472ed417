"""The shape of a board's facts."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Pin:
    """An FPGA pin that a wire can reach."""

    connector: str
    """As the board's maker names it, such as `PMOD1A.1`."""
    package: str
    """The FPGA's own name for it, such as `4` or `B11`."""
    shared: str = ""
    """What else is on the pin, and what to do about it."""

    @property
    def header(self) -> str:
        """Such as `PMOD1A`; empty on a board that names its pins one by one."""
        return self.connector.replace(":", ".").rpartition(".")[0]


@dataclass(frozen=True)
class Tie:
    """One of the board's own pins, which every bitstream holds at a level."""

    name: str
    package: str
    level: int
    weak: bool = False
    """By a pull resistor alone, where something else may drive the line."""

    def __str__(self) -> str:
        how, level = ("pull", ("down", "up")) if self.weak else ("drive", ("low", "high"))
        return f"{how} {self.name} (pin {self.package}) {level[self.level]}"


@dataclass(frozen=True, kw_only=True)
class SerialPort:
    """What `--watch` needs of a board. Pins go by the FPGA's names."""

    transmit: str
    """The pin on which the FPGA sends to the USB bridge."""
    oscillator: str
    oscillator_hz: int
    """A whole number of kHz, from 12 MHz to 65 MHz."""
    most_outputs: int
    """How many outputs a watched chain may have."""
    most_register_bits: int | None = None
    """How many register bits its chips may have in all, where that is a tighter limit."""
    on_clock_pin: bool = False
    """Whether the oscillator's pin reaches a global clock net by itself, and so gets no buffer."""
    cautions: tuple[str, ...] = ()
    """What the user must do before the port works."""


@dataclass(frozen=True, kw_only=True)
class Board:
    name: str
    title: str
    family: str
    fpga: str
    platform: str
    """The Amaranth platform, as `module:Class`."""
    pins: tuple[Pin, ...]
    """In the order in which ports take them by default. If not `checked`, it may be empty."""
    clock_pins: tuple[str, ...] = ()
    """The package pins, of `pins`, that are clock inputs. Clocks take these first."""
    spare_pins: tuple[Pin, ...] = ()
    """Used only where a pin file asks for them."""
    loader: tuple[str, ...] = ()
    """What tells openFPGALoader about the board."""
    led_standard: str | None = None
    """The I/O standard of the first LED, where the platform has it wrong."""
    ties: tuple[Tie, ...] = ()
    checked: bool = True
    """Whether `pins` were checked against its pinout. If not, the platform's pins are added."""
    unsafe_pins: tuple[Pin, ...] = ()
    """Those of the platform's pins that no port may take by default."""
    why_no_pins: str = ""
    """Why the board has no default pins, and what to do about it."""
    cautions: tuple[str, ...] = ()
    """Sentences for the wiring sheet, about the board's traps."""
    led_active_low: bool = False
    """Whether a low lights the self-test's LED, where the platform does not say so."""
    usb_vendor: str = "0403"
    """The vendor number, in hex, of the USB device that loads it: by default FTDI's."""
    connect_hint: str = "plug it in with a cable that carries data"
    """What to do when openFPGALoader does not find it."""
    own_loader: str = "load the bitstream with the board's own tool"
    """What to do instead, where there is no `loader`."""
    serial_port: SerialPort | None = None


def header(name: str, pins: str, shared: str = "") -> tuple[Pin, ...]:
    """A connector whose positions count from 1. A `-` in `pins` is a supply pin."""
    return tuple(
        Pin(f"{name}.{position}", pin, shared)
        for position, pin in enumerate(pins.split(), 1)
        if pin != "-"
    )


def numbered(prefix: str, pins: Iterable[int], shared: str = "") -> tuple[Pin, ...]:
    """Header pins that are marked with the FPGA's pin numbers."""
    return tuple(Pin(f"{prefix}{pin}", str(pin), shared) for pin in pins)


def unsafe(pins: str, shared: str) -> tuple[Pin, ...]:
    """Pins by the FPGA's names alone, since the platform has the connectors' names for them."""
    return tuple(Pin(pin, pin, shared) for pin in pins.split())
