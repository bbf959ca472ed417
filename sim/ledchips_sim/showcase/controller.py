"""A panel controller that sends binary-coded PWM, one row at a time."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ledchips import Panel, Role, intervals
from ledchips.datasheet import picoseconds
from ledchips.panel.lanes import COLORS

from ..signals.trace import Block, Levels
from ..stimulus.sequencer import Sequencer, bits_of
from ..stimulus.timing import Timing
from .artwork import lane_values
from .connector import MARGIN, Rows, mask_of, masks_of, rest_ps, slowest
from .faults import FAULTS, Fault, Pixels, find_fault
from .storing import StoringController
from .tape import Pattern, Tape, condensed

__all__ = ["FAULTS", "drive", "slow_sample_period_ps"]

_PLANES = 8
_GHOST_UNITS = 80
_CLOCK_TO_DATA_NS, _SLOW_CLOCK_TO_DATA_NS = 2, 8
_SLOW_PERIOD_NS = 1000
_PAUSE_PERIODS = 4
"""After each word of a slow controller."""
_ROUND_PERIODS: list[int] = [
    ps * 10**power for power in range(12) for ps in (125, 200, 250, 400, 500, 625, 800, 1000)
]


def drive(panel: Panel, image: Pixels, frames: int, fault: str | None = None) -> Block:
    """The levels at `panel`'s connector that show `image`, indexed [y, x, colour], `frames` times.

    Bit `i` is `panel.inputs[i]`.
    """
    how = find_fault(fault, panel)
    # A controller that knows of no initialisation is one for plain chips.
    is_stored = panel.column_part.frame_memory and how.initialises
    sent = (StoringController if is_stored else _Controller)(panel, how).run(
        how.image(image), frames
    )
    times = sent.times
    if how.undersampled:
        period = slow_sample_period_ps(panel)
        times = -(-times // period) * period
    return condensed(times, _at_connector(sent.levels, panel, how))


def slow_sample_period_ps(panel: Panel) -> int:
    """That of a round rate with one or two samples for each clock, which loses some clocks."""
    timing = Timing.of(slowest(panel.column_parts, panel), MARGIN, {})
    clock = picoseconds(timing.clock_high + timing.clock_low)
    return max(period for period in _ROUND_PERIODS if period < 0.95 * clock)


def _at_connector(sent: Levels, panel: Panel, fault: Fault) -> Levels:
    levels, bit = sent.copy(), panel.inputs.index
    for port, source in fault.wiring(panel).items():
        levels &= ~np.uint32(1 << bit(port))
        if source:
            levels |= (sent >> bit(source) & 1) << bit(port)
    return levels ^ np.uint32(mask_of(panel, *panel.invert) ^ mask_of(panel, *fault.inverts))


class _Controller:
    def __init__(self, panel: Panel, fault: Fault) -> None:
        self._panel, self._fault = panel, fault
        self._part = part = slowest(panel.column_parts, panel)
        masks = masks_of(panel, panel.control_ports)
        masks[Role.DATA] = mask_of(panel, *panel.data_ports)
        self._enable, clear = masks.pop(Role.ENABLE), masks.pop(Role.CLEAR, 0)
        self._clocks = panel.word_bits + panel.spare
        timing, hold = Timing.of(part, MARGIN, {}), _CLOCK_TO_DATA_NS
        margin, self._rest = MARGIN, max(map(rest_ps, {part, *panel.column_parts}))
        if fault.is_slow:
            period, hold = timing.clock_high + timing.clock_low, _SLOW_CLOCK_TO_DATA_NS
            margin *= max(1, _SLOW_PERIOD_NS / period)
            self._rest = max(self._rest, picoseconds(_PAUSE_PERIODS * period * margin / MARGIN))
        exact = {intervals.DATA_HOLD.rule: hold} if fault.late_data else {}
        self._pattern = partial(Pattern, Timing.of(part, margin, exact), masks)
        turn_on = max(each.turn_on.max_ns for each in panel.column_parts)
        shortest = max(part.safe_ns(intervals.ENABLE_WIDTH), turn_on) or timing.clock_high
        self._unit = picoseconds(shortest * margin)
        self._tape = Tape(self._enable | clear)
        self._tape.wait(self._rest)
        self._rows = Rows(panel, self._tape, fault.extra_row_clocks)

    def run(self, image: Pixels, frames: int) -> Block:
        if self._fault.initialises:
            self._write_registers()
        words = self._words(image)
        # A controller that knows of no initialisation knows of no latch command either.
        write = Sequencer.write if self._fault.initialises else partial(Sequencer.command, length=0)
        if self._fault.early_clocks:
            write = partial(Sequencer.write_early, clocks=self._fault.early_clocks)
        pattern = self._pattern(words.shape[-1], write)
        weights = 1 << np.arange(_PLANES)
        if self._panel.is_mapped and (words == words[:, :1]).all():  # no grey, so no PWM
            words, weights = words[:, :1], weights.sum(keepdims=True)
        for _ in range(frames):
            for row, planes in enumerate(words):
                self._change_row(row)
                for word, weight in zip(planes, weights.tolist(), strict=True):
                    self._send(pattern, word)
                    self._light(self._unit * weight)
        return self._tape.block()

    def _write_registers(self) -> None:
        part = self._part
        for write in part.commands.writes if part.commands else ():
            word = np.zeros(part.width, np.int64)
            colors = {lane.port: lane.color for lane in reversed(self._panel.lanes)}
            for bit, port in enumerate(self._panel.data_ports):
                advised = write.advised[COLORS[colors[port]].index(1) % len(write.advised)]
                word |= np.array(bits_of(advised, part.width)) << bit
            pattern = self._pattern(self._clocks, partial(Sequencer.command, length=write.length))
            self._send(pattern, np.tile(word, self._panel.chain))

    def _words(self, image: Pixels) -> NDArray[np.uint16]:
        """[row, plane, clock]: a level for every data wire, the first in bit 0."""
        panel, planes = self._panel, np.arange(_PLANES, dtype=np.uint16)[:, None]
        words = np.zeros((panel.rows, _PLANES, self._clocks), np.uint16)
        outputs = words[..., ::-1]  # the last bit sent is output 0
        for lane, values in zip(panel.lanes, lane_values(panel, image), strict=True):
            bits = panel.column_bits(lane)[::-1]
            lit = values[:, None, :] >> planes & 1
            outputs[..., list(bits)] |= (lit ^ 1 - lane.on) << panel.data_ports.index(lane.port)
        if panel.select and not panel.select_on:  # as `~(1 << row)` leaves the rest of its byte
            taken = {bit for taps in panel.taps.values() for tap in taps for bit in tap.bits}
            byte = max(panel.select_bits) // 8 * 8
            outputs[..., sorted({*range(byte, byte + 8)} - taken)] |= 1
        for row, bit in enumerate(panel.select_bits):
            outputs[..., bit] |= ((np.arange(panel.rows) == row) == panel.select_on)[:, None]
        if self._fault.half_words:
            return words[..., : panel.chain // 2 * self._part.width or self._clocks // 2]
        return words

    def _send(self, pattern: Pattern, word: NDArray[np.integer]) -> None:
        # In SPI mode 1 each bit comes with the edge that should have sampled it.
        self._tape.play(pattern, np.append(0, word[:-1]) if self._fault.late_data else word)
        self._tape.wait(self._rest)

    def _light(self, time: int) -> None:
        self._tape.set(self._enable, 0)
        self._tape.wait(time)
        self._tape.set(self._enable, 1)
        self._tape.wait(self._rest)

    def _change_row(self, row: int) -> None:
        if self._fault.blanks or row == 0:
            self._rows.select(row)
            self._tape.wait(self._rest)
            return
        self._tape.set(self._enable, 0)
        self._tape.wait(self._rest)
        self._rows.select(row)
        self._light(self._unit * _GHOST_UNITS)  # the new row shows the old one's brightest plane
