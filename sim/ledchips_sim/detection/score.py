"""Score: how well a role explains a channel's changes, in points. `scans` scores the row lines."""

import numpy as np

from ..rules.wiring import FEWEST_CLOCKS
from ..signals.trace import Times
from . import priors
from .measure import MOSTLY, Framing, count, distinct, median, most, nearest, share, steadiness
from .sample import HEAD, Wave

PROOF_WORDS = 3
"""It takes this many words to show a habit. Two may be alike by chance."""
MOST_UNDER_A_LATCH = 3
"""The clocks for which a latch pulse may be high. Command chips take this many."""
_SOME, _SMALL = 0.1, 0.25
"""Shares: more than start-up and noise would give; and a small part of a word, pulse or period."""
_JITTER = 0.02
"""How far a time that firmware keeps may vary, as a share of a word's time."""
_MOST_PULSES = 2
"""An enable may stop in mid-word, and make up its time with a second pulse after the word."""
_BURST_BITS = 32
"""Log2 of odds that a few bursts of an unrelated signal do not reach by chance."""
_SLOW = 1.5
"""A lane that changes in mid-word changes again within this many words' time."""
_ECHO_CHANGES = 4
"""A repeated stretch must have this many changes, or any two quiet channels would match."""

# Each is a range over which some evidence goes from counting for nothing to counting in full.
_PROOF_BITS = 4, 12  # odds of 16 to 1, and of 4,096 to 1
_NEAR = 0.25, 0.5  # half the changes will do, as a lane may do anything between words
_LOCKED = 0.15, 0.3  # at 2.5 samples a clock, a lane's changes spread over much of the cycle
_IN_TIME = 0.7, 1  # an enable misses no word, while a lane with a shape in it pulses in most


def as_latch(framing: Framing) -> float:
    if not framing.word_length:
        return 0
    if max(median(framing.word_lengths), framing.word_length) < FEWEST_CLOCKS:
        return priors.TOO_SHORT
    high, low = _narrowness(framing)
    widths = (framing.latch if high >= low else ~framing.latch).widths
    if median(widths) >= _SMALL * framing.word_ps:  # so long a low pulse is more like an enable's
        low /= 2
    is_proven = min(1, (framing.usual_words - 1) / (PROOF_WORDS - 1))
    steady = steadiness(widths, _SMALL * median(widths) + framing.sample_ps)
    return (
        priors.EVEN_WORDS * framing.evenness * is_proven
        + priors.NARROW * high
        + priors.NARROW_LOW * low
        + priors.IN_A_PAUSE * framing.pauses
        + priors.STEADY_WIDTH * max(high, low) * steady
        + priors.WHOLE_BYTES * ((framing.word_length - framing.dummies) % 8 == 0)
    )


def _narrowness(framing: Framing) -> tuple[float, float]:
    """The share of the words in which the latch is high for few clocks or none; and low."""
    lengths = framing.pulse_lengths[:HEAD]
    few = min(MOST_UNDER_A_LATCH, int(_SMALL * framing.word_length))
    return share(lengths <= few), share(lengths >= framing.word_length - few)


def is_a_pulse(framing: Framing) -> bool:
    return max(_narrowness(framing)) > 1 / 2


def as_enable(framing: Framing, wave: Wave, row_changes: Times, *, has_twin: bool) -> float:
    """`wave` is low for lit."""
    latches, turn_ons = framing.latch.rises, wave.head.falls
    if len(turn_ons) < 2 or len(latches) < 2:
        return 0
    with_clock = _keeps_phase(framing, wave)
    # Where the clock pauses, an enable has no reason to turn on in mid-word, as data does.
    like_data = framing.pauses * with_clock * share(framing.places(turn_ons) > 0)
    points = (
        priors.PULSES_EACH_WORD
        + priors.DARK_AT_LATCH * dark_at(wave, latches)
        + priors.DARK_AT_ROW_CHANGE * dark_at(wave, row_changes)
        + priors.LIT_SOON * share(nearest(turn_ons, latches) >= -framing.clock.period)
        + priors.TWIN * has_twin
        + priors.LIKE_A_STROBE * _is_a_strobe(framing, wave)
        + priors.LIKE_DATA * like_data
    )
    return points * _ramp(_keeps_time(framing, wave, row_changes, with_clock), _IN_TIME)


def _is_a_strobe(framing: Framing, wave: Wave) -> bool:
    """Whether its pulse is as wide as the latch's, or is a much briefer one inside the latch's."""
    latch, changes = framing.latch.briefer_level, wave.head.changes
    latch_ps, own_ps = median(latch.widths), median(wave.briefer_level.widths)
    is_as_wide = (np.abs(wave.widths - latch_ps) <= framing.sample_ps).all()
    is_inside = most(latch.touches(changes[::2])) and most(latch.touches(changes[1::2]))
    return bool(is_as_wide or (is_inside and 2 * own_ps <= latch_ps + framing.sample_ps))


def _keeps_time(framing: Framing, wave: Wave, row_changes: Times, with_clock: float) -> float:
    """The share of the words in which it pulses, at a fixed time from the latch or by the clock."""
    pulses, latch = framing.pulses_in_words(wave), framing.latch.head
    is_usual = (pulses > 0) & (pulses <= _MOST_PULSES)
    if not most(is_usual):  # it may blank only as the rows change
        once = np.diff(wave.falls.searchsorted(row_changes[:HEAD])) == 1
        return share(once) * dark_at(wave, row_changes)
    at_latch = max(
        steadiness(np.abs(nearest(latches, edges)), framing.sample_ps + _JITTER * framing.word_ps)
        for latches in (latch.rises, latch.falls)
        for edges in (wave.rises, wave.falls)
    )
    return max(at_latch * share(is_usual), with_clock * share(pulses == 1))


def dark_at(enable: Wave, times: Times) -> float:
    """The share of these times at which the enable is off, or was until that instant."""
    return share(enable.touches(times[:HEAD]))


def as_lane(framing: Framing, wave: Wave, *, has_twin: bool = False) -> float:
    clock, changes = framing.clock, wave.changes
    # A bit may return to zero, so a lane has two changes a clock at the most.
    if not 0 < len(changes) <= 2 * len(clock.rises) + 2 or _runs_free(framing, wave):
        return 0
    # A colour that is always lit rises once, just before the first clock.
    lead = clock.rises[:1] - changes[0]
    if len(changes) == len(wave.rises) == 1 and ((lead >= 0) & (lead <= clock.period)).any():
        return priors.LANE
    # A pulse that no clock reads is a strobe, or noise.
    rises, falls = (clock.count(edges - 1) for edges in wave.head.pulses())
    is_read = _ramp(share(falls > rises), (-_SOME, _SOME)) if len(rises) else 1
    roams = _ramp(1 - framing.keeps_place(wave.head.changes), (0, _SOME))
    points = priors.LANE + priors.ANYWHERE_IN_A_WORD * roams
    return points * is_read * _keeps_phase(framing, wave, has_twin=has_twin)


def _keeps_phase(framing: Framing, wave: Wave, *, has_twin: bool = False) -> float:
    """How surely the clock times the wave's changes, from 0 to 1."""
    near, locked, bits = framing.clock.phase(wave)
    proof = _ramp(locked, _LOCKED) * _ramp(bits, _PROOF_BITS)
    # A plain picture has few changes, but has the same ones on several lanes or in every word.
    if bits > -_PROOF_BITS[0] and (has_twin or _repeats(framing, wave)):
        proof = 1
    # The changes of one burst, such as a button's bounce, are not each a proof.
    words = distinct(framing.ends.searchsorted(wave.changes[: 4 * HEAD]))
    if not (has_twin or bits > _BURST_BITS):
        proof *= min(1, words / min(PROOF_WORDS, framing.usual_words or 1)) ** PROOF_WORDS
    return proof * _ramp(near, _NEAR)


def _repeats(framing: Framing, wave: Wave) -> bool:
    """Whether it changes at a few places in mid-word again and again, as for a dot or a bar."""
    places = framing.places(changes := wave.head.changes)
    clocks, kinds = distinct(framing.clock.count(changes[places > 0])), distinct(places[places > 0])
    return 0 < kinds <= _SMALL * framing.word_length and clocks >= max(2 * kinds, FEWEST_CLOCKS)


def _runs_free(framing: Framing, wave: Wave) -> bool:
    """Whether it takes no notice of the words, as a blinking light or a timer's output does."""
    changes, rises, length = wave.head.changes, wave.head.rises, framing.word_length
    is_slow = len(changes) > 1 and np.diff(changes).min() > _SLOW * framing.word_ps
    if is_slow and len(framing.word_lengths) > PROOF_WORDS:
        return framing.keeps_place(changes) < MOSTLY
    # Only beside a clock that never pauses could a timer seem to be timed by it.
    is_periodic = len(rises) > PROOF_WORDS and np.ptp(np.diff(rises)) <= 2 * framing.sample_ps
    if not is_periodic or framing.pauses >= MOSTLY:
        return False
    clocks = median(np.diff(framing.clock.count(rises)))
    return not (clocks and length and 0 in (length % clocks, clocks % length))


def moves_in_words(framing: Framing, wave: Wave) -> bool:
    return bool(framing.places(wave.changes).any())


def follows_the_rise(framing: Framing, wave: Wave) -> bool:
    """Whether it moves just after the clock rises, as a chip's output does and no input should."""
    clock, changes = framing.clock, wave.head.changes
    offsets = nearest(changes, clock.rises) if len(clock.rises) else changes
    is_soon = (offsets > 0) & (offsets < _SMALL * clock.period + framing.sample_ps)
    return most(is_soon & clock.wave.at(changes))


def serial_delay(framing: Framing, data: Wave, wave: Wave) -> int:
    """The clocks by which `wave` repeats `data`, as a chain's serial output does; or 0."""
    rises = framing.clock.rises[: 2 * HEAD]
    half = len(rises) // 2

    def delay(source: Wave, echo: Wave) -> int:
        tail = echo.at(rises[half:], before=True)
        if count(np.diff(tail)) < _ECHO_CHANGES or np.array_equal(tail, source.at(rises[half:])):
            return 0
        start = source.at(rises[:-FEWEST_CLOCKS]).tobytes().rfind(tail.tobytes())
        clocks = half - start if start >= 0 else 0
        return clocks if clocks <= 2 * framing.word_length and not clocks % FEWEST_CLOCKS else 0

    # A word that is sent again and again repeats both ways. The echo moves under a high clock.
    if (clocks := delay(data, wave)) and delay(wave, data):
        ours, theirs = (most(framing.clock.wave.at(each.head.changes)) for each in (wave, data))
        return clocks if ours and not theirs else 0
    return clocks


def _ramp(value: float, between: tuple[float, float]) -> float:
    """0 up to the range's start, rising evenly to 1 at its end."""
    start, end = between
    return min(1, max(0, (value - start) / (end - start)))
