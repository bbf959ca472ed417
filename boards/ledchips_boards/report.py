"""What a build found and wrote.

The keys of `report.json` are below. A figure that does not apply is null.

- `chip`, `chain`, `board`: what was built.
- `bitstream`: its file's name; null after `--no-run`, and in `failed/`.
- `cells`: the logic cells used, each a LUT and its flip-flop; null unless the open tools ran.
- `delay_cells`: how many of those only delay a signal.
- `pins`: each connected wire's FPGA pin, as in `{"out_n[0]": "43"}`. A self-test has only `led`.
- `connectors`: the same wires, with the board's names for the pins.
- `timing`: the checks, each with `name`, `value_ns`, `min_ns`, `max_ns` and `ok`. `value_ns` is the
  worst figure, which for a delay is the latest. A check with a `min_ns` also has `earliest_ns`,
  the figure that is compared with it.
- `cascade_mhz`: the highest clock rate at which a real next chip gets its setup time.
- `buffered_cascade_mhz`: the same, through the wiring sheet's buffers.
- `circuit`: the circuit on each output; null for a self-test. It has:
  - `stage`: `low-side`, `high-side` or `buffer`; `inverter`: whether one follows the FPGA's pin.
  - `transistor`, the `current_ma` asked of it, and `max_supply_volts`, the highest LED supply.
  - `resistor`: the series resistor's `ohms` and `watts`, the `output_volts` that it is sized for,
    and the `current_ma` that it gives.
  - `stretch_ns`: how much longer a lit pulse can be at the load than at the pin.
  - `assumed`: those of `current_ma` and `output_volts` that were not given.
  - `warnings`: a sentence if the current is out of range, is an estimate, or is poorly set.
- `parts`: the parts list, each with `count`, `value`, `references` on the sheet and `description`.
- `ties`: the level of each of the board's own pins that is held.
- `watch`: with `--watch`, the stream's `baud` and `version`, the `oscillator_hz`, and the `pins` of
  the `oscillator` and of `transmit`.
- `warnings`: a sentence for each check that is not `ok` but did not stop the bitstream.
- `cautions`: a sentence for each hazard of the board, and each unsafe pin in use.
- `notes`: those warnings and cautions, then the rest of the wiring sheet's notes.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from ledchips import Datasheet
from ledchips.watch_stream import BAUD, VERSION

from .board import Board, SerialPort, Tie
from .circuit import Circuit
from .circuit_notes import buffered_mhz
from .parts_list import Part
from .signoff import SERIAL_OUT_DELAY, Check, cascade_mhz
from .wiring import Wire


@dataclass(frozen=True, kw_only=True)
class Report:
    datasheet: Datasheet
    chain: int
    board: Board
    folder: Path
    """Where `report.json` is."""
    pins: Mapping[str, str]
    """From each connected wire, such as `out_n[0]`, to the FPGA's package pin."""
    wiring: tuple[Wire, ...] = ()
    notes: tuple[str, ...] = ()
    """What to know before wiring or loading the board."""
    timing: tuple[Check, ...] = ()
    """Empty where nothing was routed, or a vendor's tools did it."""
    cells: int | None = None
    delay_cells: int | None = None
    """Those of `cells` that only delay a signal."""
    bitstream: Path | None = None
    """None if the tools were not run, or the design missed its timing."""
    sheet: Path | None = None
    warnings: tuple[str, ...] = ()
    """The first of `notes`: those that tell of a limit which is missed."""
    ties: tuple[Tie, ...] = ()
    circuit: Circuit | None = None
    """What the sheet draws on each parallel output. None for a self-test."""
    parts: tuple[Part, ...] = ()
    """What the sheet's circuits need, for this wiring."""
    cautions: tuple[str, ...] = ()
    """The next of `notes` after the warnings: traps of the board, and its unsafe pins."""
    watch: SerialPort | None = None
    """Where the bitstream reports, if it was built with `watch`."""

    @property
    def passed(self) -> bool:
        """Whether no check missed, but for those that only warn."""
        return not any(check.fails for check in self.timing)

    @property
    def serial_ns(self) -> float | None:
        """The latest that the serial output changes after the clock, at the FPGA's pins."""
        return next((c.value_ns for c in self.timing if c.name == SERIAL_OUT_DELAY), None)

    @property
    def cascade_mhz(self) -> float | None:
        """The highest clock rate at which a real next chip gets its setup time."""
        return None if self.serial_ns is None else cascade_mhz(self.datasheet, self.serial_ns)

    @property
    def buffered_cascade_mhz(self) -> float | None:
        """The same, with the delays of the sheet's buffers."""
        return None if self.serial_ns is None else buffered_mhz(self.datasheet, self.serial_ns)

    def to_json(self) -> str:
        content = {
            "chip": self.datasheet.module,
            "chain": self.chain,
            "board": self.board.name,
            "bitstream": self.bitstream and self.bitstream.name,
            "cells": self.cells,
            "delay_cells": self.delay_cells,
            "pins": dict(self.pins),
            "connectors": {wire.name: wire.pin.connector for wire in self.wiring},
            "timing": [_row(check) for check in self.timing],
            "cascade_mhz": self.cascade_mhz,
            "buffered_cascade_mhz": self.buffered_cascade_mhz,
            "circuit": self.circuit and _circuit(self.circuit),
            "parts": [asdict(part) for part in self.parts],
            "ties": {tie.package: tie.level for tie in self.ties},
            "watch": self.watch and _watch(self.watch),
            "notes": self.notes,
            "warnings": self.warnings,
            "cautions": self.cautions,
        }
        return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def _circuit(circuit: Circuit) -> dict[str, object]:
    return asdict(circuit) | {
        "transistor": circuit.transistor and circuit.transistor.name,
        "max_supply_volts": circuit.max_supply_volts,
    }


def _watch(port: SerialPort) -> dict[str, object]:
    pins = {"transmit": port.transmit, "oscillator": port.oscillator}
    return {"baud": BAUD, "version": VERSION, "oscillator_hz": port.oscillator_hz, "pins": pins}


def _row(check: Check) -> dict[str, object]:
    earliest = [] if check.earliest_ns is None else ["earliest_ns"]
    keys = ("name", "value_ns", *earliest, "min_ns", "max_ns", "ok")
    return {key: getattr(check, key) for key in keys}
