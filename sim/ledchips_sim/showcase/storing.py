"""A controller for chips that keep a frame. It stores one, sends VSYNC, and scans the rows."""

from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError, Panel, Role
from ledchips.datasheet import picoseconds
from ledchips.frame_memory import (
    FULL_SCALE,
    KEY_CLOSES,
    KEY_OPENS,
    OUTPUTS,
    STORE,
    UNLOCK,
    WORD_BITS,
)

from ..signals.trace import Block
from ..stimulus.sequencer import Sequencer, bits_of
from ..stimulus.timing import Timing
from .artwork import lane_values
from .connector import MARGIN, Rows, mask_of, masks_of, rest_ps, slowest
from .faults import Fault, Pixels
from .tape import Pattern, Tape

_AROUND_VSYNC_PS = 1_500_000
"""The longest that any of the parts wants its grey clock to rest there, and a little more."""
_ROW_PULSE, _FIRST_ROW_PULSE, _LINE = 4, 12, 80
"""In clocks, about as a sending card has them."""
_TOO_FEW = 0.7
"""Of the pulses for each row, when they are to slip."""


class StoringController:
    """It sets only the number of lines, and leaves every other register at 0."""

    def __init__(self, panel: Panel, fault: Fault) -> None:
        part = slowest(panel.column_parts, panel)
        assert part.frame_memory
        self._panel, self._fault, self._memory = panel, fault, part.frame_memory
        if panel.rows > (most := self._memory.last_line.values):
            raise InputError(f"{part.name} keeps at most {most} lines, not {panel.rows} scan rows")
        self._timing = Timing.of(part, MARGIN, {})
        self._rest = max(rest_ps(part), picoseconds(self._timing.clock_low))
        self._masks = masks_of(panel, panel.control_ports)
        self._masks[Role.DATA] = mask_of(panel, *panel.data_ports)
        self._enable = self._masks.pop(Role.ENABLE)
        self._tape = Tape(0)
        self._tape.wait(self._rest)
        self._rows = Rows(panel, self._tape, fault.extra_row_clocks)
        self._pattern = cache(self._new_pattern)

    def run(self, image: Pixels, frames: int) -> Block:
        self._set_up()
        stores = self._stores(image)
        for _ in range(frames):
            for bits in stores:
                self._command(STORE, bits)
            self._scan()  # of the frame before; some parts want pulses between a store and VSYNC
            self._tape.wait(_AROUND_VSYNC_PS)
            self._command(self._memory.vsyncs[0])
            self._tape.wait(_AROUND_VSYNC_PS)
        self._scan()
        self._scan()
        return self._tape.block()

    def _set_up(self) -> None:
        memory, field = self._memory, self._memory.last_line
        lines = self._panel.rows
        if self._fault.miscounts_lines:
            lines = 2 * lines if 2 * lines <= field.values else lines // 2
        word = lines - 1 << field.lowest
        self._command(memory.vsyncs[0])  # drivers begin so, which shows that nothing came before
        if memory.outputs_on:
            self._command(UNLOCK)
            self._command(memory.outputs_on)
        if memory.addressed:
            words = [field.register << 8 | word]
            self._write(
                memory.writes[0], *([*KEY_OPENS, *words, *KEY_CLOSES] if memory.has_key else words)
            )
        else:
            for number, length in enumerate(memory.writes, 1):
                self._write(length, word * (number == field.register))

    def _write(self, length: int, *words: int) -> None:
        if self._fault.unlocks:
            self._command(UNLOCK)
        every_lane = (1 << len(self._panel.lanes)) - 1
        for word in words:
            self._command(length, every_lane * np.tile(bits_of(word, WORD_BITS), self._panel.chain))

    def _stores(self, image: Pixels) -> NDArray[np.int64]:
        """Indexed [store, clock]: a level for every lane, the first in bit 0."""
        panel = self._panel
        white = FULL_SCALE if self._fault.overdrives else panel.full_word
        words = np.rint(np.array([*lane_values(panel, image)], float) * white / 255).astype(
            np.int64
        )
        words = np.pad(words, ((0, 0), (0, 0), (panel.spare, 0)))
        # Each store has a word for each chip, and the first is for its leftmost LED.
        words = words.reshape(len(words), panel.rows, panel.chain, OUTPUTS).swapaxes(2, 3)
        bits = words[..., None] >> np.arange(WORD_BITS)[::-1] & 1
        levels: NDArray[np.int64] = np.tensordot(1 << np.arange(len(bits)), bits, 1)
        return levels.reshape(panel.rows * OUTPUTS, -1)

    def _scan(self) -> None:
        pulses = self._memory.line_pulses[0].count
        if self._fault.slips:
            pulses = int(_TOO_FEW * pulses) or 2
        for row in range(self._panel.rows):
            self._rows.select(row)
            self._tape.wait(self._rest)
            if not self._memory.has_row_pulse:
                self._tape.pulse(self._enable, pulses, self._rest)
                continue
            for pulse in range(pulses):
                self._tape.set(self._enable, 1)
                self._command(0, np.zeros(_ROW_PULSE if row or pulse else _FIRST_ROW_PULSE, int))
                self._tape.set(self._enable, 0)
                self._command(0, np.zeros(_LINE, int))

    def _command(self, length: int, bits: NDArray[np.int64] | None = None) -> None:
        """With a `length` of 0, only the clocks."""
        bits = np.zeros(length, int) if bits is None else bits
        self._tape.wait(self._rest)
        self._tape.play(self._pattern(len(bits), length), bits)
        self._tape.wait(self._rest)

    def _new_pattern(self, clocks: int, length: int) -> Pattern:
        operation = partial(Sequencer.command, length=length) if length else Sequencer.shift
        return Pattern(self._timing, self._masks, clocks, operation)
