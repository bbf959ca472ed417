"""Telling the commonest other buses, to say so where traffic does not pass for LED chips'."""

from heapq import nlargest
from itertools import permutations

import numpy as np

from . import priors
from .measure import JUDGED, MOSTLY, distinct, share
from .propose import Reading
from .sample import Sample, Wave
from .score import PROOF_WORDS, as_lane, is_a_pulse

_BUSIEST = 6
"""The channels among which a bus is looked for."""
_I2C_BITS, _UART_BITS = 9, 10
"""A byte with its acknowledge; and with its start and stop bits."""
_BIT_SLACK = 0.2
"""Of a bit's time, for the sampling."""
_PARALLEL = 4
"""Data lines: the narrowest parallel bus, that of a character LCD."""


def other_bus(sample: Sample, reading: Reading | None) -> str | None:
    bus = _bus(sample, reading)
    return bus and f"this looks like another bus, perhaps {bus}"


def _bus(sample: Sample, reading: Reading | None) -> str | None:
    moving = [wave for wave in sample.waves.values() if wave.moves]
    waves = nlargest(_BUSIEST, moving, key=lambda wave: len(wave.changes))
    is_regular = bool(reading and is_a_pulse(reading.beat) and reading.beat.evenness >= MOSTLY)
    if reading and reading.scan and reading.scan.goes_round and reading.enable and is_regular:
        return None
    if not is_regular and any(_is_i2c(clock, data) for clock, data in permutations(waves, 2)):
        return "I2C"
    if not reading:
        return "a serial port (UART)" if waves and _is_uart(waves[0], sample.period_ps) else None
    beat = reading.beat
    control = beat.clock.wave, beat.latch
    data = sum(
        as_lane(beat, wave) >= priors.CLEAR
        for wave in moving
        if not any(map(wave.is_twin, control))
    )
    if reading.scan and reading.scan.goes_round and (reading.enable or is_regular):
        return None
    if len(reading.lanes) >= _PARALLEL and not (reading.enable and is_regular):
        return "a parallel one"
    # A select is high between the bursts, for longer than it then takes for the next to start.
    rises, falls = beat.latch.pulses()
    is_select = not beat.usual_under and (falls - rises).sum() > len(rises) * beat.waits[1]
    if is_select and share(beat.counts % 8 == 0) >= MOSTLY:
        has_reply = data > 1 + bool(reading.serial_delay) and not reading.enable
        return "SPI" if has_reply or beat.alike < MOSTLY * len(beat.counts) else None
    return None if beat.pauses >= 1 - MOSTLY or beat.usual % 8 or reading.enable else "I2S audio"


def _is_i2c(clock: Wave, data: Wave) -> bool:
    """Whether starts and stops, at which data moves under a high clock, frame whole bytes."""
    changes = data.changes[:JUDGED]
    marks = changes[clock.at(changes) & clock.at(changes, before=True)]
    clocks = np.diff(np.searchsorted(clock.rises, marks))
    framed = clocks[(clocks > 1) & (clocks % _I2C_BITS == 1)]
    return len(framed) >= PROOF_WORDS and bool(framed.sum() >= MOSTLY * clocks.sum())


def _is_uart(wave: Wave, sample_ps: float) -> bool:
    """Whether its low times are several whole numbers of one bit, and shorter than a frame."""
    starts, stops = (edges[:JUDGED] for edges in (~wave).pulses())
    if len(lows := stops - starts) < _UART_BITS:
        return False
    bits = lows / lows[lows <= (1 + _BIT_SLACK) * lows.min() + sample_ps].mean()
    whole = (np.abs(bits - np.rint(bits)) < _BIT_SLACK) & (bits < _UART_BITS)
    return share(whole) >= MOSTLY and distinct(np.rint(bits[whole])) >= PROOF_WORDS
