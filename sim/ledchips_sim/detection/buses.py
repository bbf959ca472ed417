"""Tell: which other common bus the traffic resembles, where it does not pass for LED chips'."""

from heapq import nlargest
from itertools import permutations

import numpy as np

from . import priors
from .measure import MOSTLY, distinct, share
from .reading import Reading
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
    if reading and reading.protocol:
        return None
    moving = [wave for wave in sample.waves.values() if wave.moves]
    waves = nlargest(_BUSIEST, moving, key=lambda wave: len(wave.changes))
    is_regular = reading and is_a_pulse(reading.framing) and reading.framing.evenness >= MOSTLY
    if reading and reading.scan and reading.scan.goes_round and (reading.enable or is_regular):
        return None
    if not is_regular and any(_is_i2c(clock, data) for clock, data in permutations(waves, 2)):
        return "I2C"
    if not reading:
        return "a serial port (UART)" if waves and _is_uart(waves[0], sample.period_ps) else None
    if reading.enable and is_regular:
        return None
    if len(reading.lanes) >= _PARALLEL:
        return "a parallel one"
    framing, lengths = reading.framing, reading.framing.word_lengths
    # A select is high between the bursts, for longer than it then takes for the next to start.
    widths = framing.latch.widths
    is_select = not framing.pulse_length and widths.sum() > len(widths) * framing.waits[1]
    if is_select and share(lengths % 8 == 0) >= MOSTLY:
        others = (
            w for w in moving if not (w.is_twin(framing.clock.wave) or w.is_twin(framing.latch))
        )
        data = sum(as_lane(framing, wave) >= priors.MARGIN for wave in others)
        has_reply = data > 1 + bool(reading.serial_delay)
        return "SPI" if has_reply or framing.usual_words < MOSTLY * len(lengths) else None
    is_endless = framing.pauses < 1 - MOSTLY and not reading.enable
    return "I2S audio" if is_endless and not framing.word_length % 8 else None


def _is_i2c(clock: Wave, data: Wave) -> bool:
    """Whether starts and stops, at which data moves under a high clock, frame whole bytes."""
    changes = data.head.changes
    marks = changes[clock.at(changes) & clock.at(changes, before=True)]
    clocks = np.diff(np.searchsorted(clock.rises, marks))
    framed = clocks[(clocks > 1) & (clocks % _I2C_BITS == 1)]
    return len(framed) >= PROOF_WORDS and bool(framed.sum() >= MOSTLY * clocks.sum())


def _is_uart(wave: Wave, sample_ps: float) -> bool:
    """Whether its low times are several whole numbers of one bit, and shorter than a frame."""
    if len(lows := (~wave).widths) < _UART_BITS:
        return False
    bits = lows / lows[lows <= (1 + _BIT_SLACK) * lows.min() + sample_ps].mean()
    whole = (np.abs(bits - np.rint(bits)) < _BIT_SLACK) & (bits < _UART_BITS)
    return share(whole) >= MOSTLY and distinct(np.rint(bits[whole])) >= PROOF_WORDS
