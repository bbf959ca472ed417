"""How well each role explains a channel's changes: one function a role, in points."""

import numpy as np

from ..signals.trace import Times
from . import priors
from .measure import (
    JUDGED,
    MOSTLY,
    Beat,
    Clock,
    count,
    distinct,
    middle,
    most,
    nearest,
    share,
    steadiness,
)
from .sample import Wave

FEWEST_CLOCKS = 4
"""In a word. No chip is narrower."""
PROOF_WORDS = 3
"""Of one length. Two may be chance."""
MOST_UNDER_A_LATCH = 3
"""Clocks. Command chips take the most."""
_PROOF_BITS = 4, 12
"""Odds from 16 to 1, which count for nothing, to 4,096 to 1, which count in full."""
_LOCKED = 0.15, 0.3
"""Shares of the changes that are where chance would not put them, from too few to ample. With 2.5
samples a clock and some jitter, a lane's may be in two samples of every three."""
_BURST_BITS = 32
"""Odds that a few bursts of an unrelated signal do not reach by luck."""
_SOME = 0.1
"""A share of a lane's changes that is more than start-up and noise would give."""
_IN_TIME = 0.7, 1
"""Shares of the words. An enable misses none, while a lane with a shape in it pulses in most."""
_MOST_PULSES = 2
"""Of an enable in a word: it may stop in mid-word, and make up its time after it."""
_SMALL = 0.25
"""A share of a word, or of a clock's period."""
_JITTER = 0.02
"""Of a word's time."""
_ECHO_CHANGES = 4
"""The fewest that a repeated stretch must have, or any two quiet channels would match."""


def as_latch(beat: Beat) -> float:
    if not beat.usual:
        return 0
    if middle(beat.counts) < FEWEST_CLOCKS and beat.usual < FEWEST_CLOCKS:
        return priors.TOO_SHORT
    high, low = _narrowness(beat)
    rises, falls = (beat.latch if high >= low else ~beat.latch).pulses()
    low *= 1 if middle(falls - rises) < _SMALL * beat.word_ps else 1 / 2
    steady = max(high, low) * steadiness((falls - rises)[:JUDGED], beat.clock.sample.period_ps)
    return (
        priors.EVEN_WORDS * beat.evenness * min(1, (beat.alike - 1) / (PROOF_WORDS - 1))
        + priors.NARROW * high
        + priors.NARROW_LOW * low
        + priors.IN_A_PAUSE * beat.pauses
        + priors.STEADY_WIDTH * steady
        + priors.WHOLE_BYTES * ((beat.usual - beat.dummies) % 8 == 0)
    )


def _narrowness(beat: Beat) -> tuple[float, float]:
    """The shares of the words in which the latch is high over few clocks or none; and low."""
    under, few = beat.under[:JUDGED], min(MOST_UNDER_A_LATCH, int(_SMALL * beat.usual))
    return share(under <= few), share(under >= beat.usual - few)


def is_a_pulse(beat: Beat) -> bool:
    return max(_narrowness(beat)) > 1 / 2


def as_enable(beat: Beat, wave: Wave, row_changes: Times, *, has_twin: bool) -> float:
    """`wave` is low for lit."""
    if len(wave.falls) < 2 or len(beat.latch.rises) < 2:
        return 0
    with_clock = _keeps_phase(beat, wave)
    # Where the clock pauses, an enable has no reason to turn on in mid-word, as data does.
    like_data = beat.pauses * with_clock * share(beat.places(wave.falls[:JUDGED]) > 0)
    lit_first = nearest(wave.falls[:JUDGED], beat.latch.rises) >= -beat.clock.period
    points = (
        priors.PULSES_EACH_WORD
        + priors.DARK_AT_LATCH * dark_at(wave, beat.latch.rises)
        + priors.DARK_AT_ROW_CHANGE * dark_at(wave, row_changes)
        + priors.TWIN * has_twin
        + priors.LIT_SOON * share(lit_first)
        + priors.LIKE_A_STROBE * _is_a_strobe(beat, wave)
        + priors.LIKE_DATA * like_data
    )
    keeps_time = _keeps_time(beat, wave, row_changes, with_clock)
    return float(np.interp(keeps_time, _IN_TIME, (0, 1)) * points)


def _is_a_strobe(beat: Beat, wave: Wave) -> bool:
    """Whether it is a second latch pulse, or a briefer one within the latch's."""
    (latch, latch_ps), (_, own_ps) = beat.latch.as_pulses(), wave.as_pulses()
    changes, sample_ps = wave.changes[:JUDGED], beat.clock.sample.period_ps
    rises, falls = (edges[:JUDGED] for edges in wave.pulses())
    is_inside = most(latch.touches(changes[::2])) and most(latch.touches(changes[1::2]))
    is_as_wide = np.abs(falls - rises - latch_ps).max() <= sample_ps
    return bool(is_as_wide or (is_inside and 2 * own_ps <= latch_ps + sample_ps))


def _keeps_time(beat: Beat, wave: Wave, row_changes: Times, with_clock: float) -> float:
    """It turns on or off at a fixed time from each latch; or once a word, from the data's DMA."""
    pulses = beat.pulses_in_words(wave)
    each_word = share((pulses > 0) & (pulses <= _MOST_PULSES))
    if each_word < 1 / 2:  # it may blank only as the rows change
        once = np.diff(np.searchsorted(wave.falls, row_changes[:JUDGED])) == 1
        return share(once) * dark_at(wave, row_changes)
    slack = beat.clock.sample.period_ps + _JITTER * beat.word_ps
    offsets = (
        np.abs(nearest(latches[:JUDGED], edges))
        for latches in (beat.latch.rises, beat.latch.falls)
        for edges in (wave.rises, wave.falls)
    )
    at_latch = max(share(np.abs(each - middle(each)) <= slack) for each in offsets)
    return max(at_latch * each_word, with_clock * share(pulses == 1))


def dark_at(enable: Wave, times: Times) -> float:
    """The share of these times at which it is dark, on one side at least."""
    times = times[:JUDGED]
    return share(enable.touches(times))


def as_lane(beat: Beat, wave: Wave, *, has_twin: bool = False) -> float:
    clocks = beat.clock.rises
    # A bit may return to zero, so a lane has two changes a clock at the most.
    if (
        not (wave.moves and len(clocks))
        or len(wave.changes) > 2 * len(clocks) + 2
        or _runs_free(beat, wave)
    ):
        return 0
    if not wave.first and len(wave.changes) == 1:  # a colour that is lit from the very first bit
        return priors.LANE * bool(
            0 <= clocks[0] - wave.changes[0] <= beat.clock.period
        ) or priors.LANE * _keeps_phase(beat, wave, has_twin=has_twin)
    # A pulse that no clock reads is a strobe, or noise.
    rises, falls = (beat.clock.count(edges[:JUDGED] - 1) for edges in wave.pulses())
    is_read = min(1, share(falls > rises) / _SOME) if len(rises) else 1
    points = priors.LANE + priors.ANYWHERE_IN_A_WORD * _roams(beat, wave)
    return points * _keeps_phase(beat, wave, has_twin=has_twin) * max(is_read, 1 / 2)


def _keeps_phase(beat: Beat, wave: Wave, *, has_twin: bool = False) -> float:
    """Half of the changes are enough, as a lane may do as it likes between words."""
    near, locked, bits = beat.clock.phase(wave)
    proven = float(np.interp(locked, _LOCKED, (0, 1)) * np.interp(bits, _PROOF_BITS, (0, 1)))
    # A plain picture has few changes, but the same ones on several lanes or in every word.
    if bits > -_PROOF_BITS[0] and (has_twin or _repeats(beat, wave)):
        proven = 1
    # The changes of one burst, such as a button's bounce, are not so many proofs.
    words = distinct(np.searchsorted(beat.ends, wave.changes[: 4 * JUDGED]))
    spread = min(1, words / min(PROOF_WORDS, beat.alike or 1))
    spread = 1 if has_twin or bits > _BURST_BITS else spread
    return float(np.interp(near, (0.25, 0.5), (0, 1))) * proven * spread**3


def _repeats(beat: Beat, wave: Wave) -> bool:
    """Whether it changes at a few places in mid-word again and again, as for a dot or a bar."""
    changes = wave.changes[:JUDGED]
    places = beat.places(changes)
    clocks = distinct(beat.clock.count(changes[places > 0]))
    kinds = distinct(places[places > 0])
    return 0 < kinds <= _SMALL * beat.usual and clocks >= max(2 * kinds, FEWEST_CLOCKS)


def moves_in_words(beat: Beat, wave: Wave) -> bool:
    return bool(beat.places(wave.changes).any())


def _roams(beat: Beat, wave: Wave) -> float:
    return min(1, (1 - beat.keeps_place(wave.changes)) / _SOME)


def _runs_free(beat: Beat, wave: Wave) -> bool:
    """Whether it takes no notice of the words, as a blinking light or a timer's output does."""
    changes = wave.changes[:JUDGED]
    # A shape that starts in mid-word is in the next word too, or ends in this one.
    is_slow = len(changes) > 1 and np.diff(changes).min() > 1.5 * beat.word_ps
    if is_slow and beat.keeps_place(changes) < MOSTLY and len(beat.counts) > PROOF_WORDS:
        return True
    periods = np.diff(wave.rises[:JUDGED])
    is_steady = len(periods) >= PROOF_WORDS and np.ptp(periods) <= 2 * beat.clock.sample.period_ps
    if not is_steady or beat.pauses >= MOSTLY:  # then it would run on through the pauses
        return False
    clocks = middle(np.diff(beat.clock.count(wave.rises[:JUDGED])))
    return not (clocks and beat.usual and 0 in (beat.usual % clocks, clocks % beat.usual))


def follows_the_rise(clock: Clock, wave: Wave) -> bool:
    """Whether it moves just after the clock rises, as a chip's output does and no input should."""
    changes = wave.changes[:JUDGED]
    offsets = nearest(changes, clock.rises) if len(clock.rises) > 1 else changes
    soon = (offsets > 0) & (offsets < _SMALL * clock.period + clock.sample.period_ps)
    return share(soon & clock.wave.at(changes)) > 1 / 2


def echo_delay(beat: Beat, data: Wave, wave: Wave) -> int:
    """The clocks by which `wave` repeats `data`, as the serial output of some chips does; or 0."""
    rises, half = beat.clock.rises[: 2 * JUDGED], min(len(beat.clock.rises) // 2, JUDGED)

    def delay(first: Wave, second: Wave) -> int:
        tail = second.at(rises[half:], before=True)
        if count(np.diff(tail)) < _ECHO_CHANGES or np.array_equal(tail, first.at(rises[half:])):
            return 0
        found = first.at(rises[:-FEWEST_CLOCKS]).tobytes().rfind(tail.tobytes())
        is_of_chips = found >= 0 and half - found <= 2 * beat.usual and not (half - found) % 4
        return half - found if is_of_chips else 0

    # A word that is sent again and again repeats either way round.
    later = delay(data, wave)
    if later and delay(wave, data):
        ours, theirs = (share(beat.clock.wave.at(each.changes[:JUDGED])) for each in (wave, data))
        return later * (ours > 1 / 2 > theirs)
    return later
