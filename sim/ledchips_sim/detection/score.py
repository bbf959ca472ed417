"""How well each role explains a channel's changes: one function a role, in points."""

from collections.abc import Sequence

import numpy as np

from ..capture.channels import Wire
from ..signals.trace import Times
from . import priors
from .measure import JUDGED, Beat, Clock, count, middle, nearest, share, steadiness
from .sample import Wave

FEWEST_CLOCKS = 4
"""In a word. No chip is narrower."""
PROOF_WORDS = 3
"""Of one length. Two may be chance."""
MOST_UNDER_A_LATCH = 3
"""Clocks. Command chips take the most."""
_PROOF_BITS = 4, 12
"""Odds from 16 to 1, which count for nothing, to 4,096 to 1, which count in full."""
_SOME = 0.1
"""A share of a lane's changes that is more than start-up and noise would give."""
_STRICTNESS = 4
"""A power. An enable misses no word, while a lane with a shape in it pulses in most."""
_PLANE_STEP = 1.8
"""Twice, less jitter."""
_ECHO_CHANGES = 4
"""The fewest that a repeated stretch must have, or any two quiet channels would match."""


def as_latch(beat: Beat) -> float:
    if not beat.usual:
        return 0
    if middle(beat.counts) < FEWEST_CLOCKS and beat.usual < FEWEST_CLOCKS:
        return priors.TOO_SHORT
    high, low = _narrowness(beat)
    rises, falls = (beat.latch if high >= low else ~beat.latch).pulses()
    return (
        priors.EVEN_WORDS * beat.evenness * min(1, (beat.alike - 1) / (PROOF_WORDS - 1))
        + priors.NARROW * high
        + priors.NARROW_LOW * low
        + priors.IN_A_PAUSE * beat.pauses
        + priors.STEADY_WIDTH
        * max(high, low)
        * steadiness((falls - rises)[:JUDGED], beat.clock.sample.period_ps)
        + priors.WHOLE_BYTES * ((beat.usual - beat.dummies) % 8 == 0)
    )


def _narrowness(beat: Beat) -> tuple[float, float]:
    """The shares of the words in which the latch is high over few clocks or none; and low."""
    under, few = beat.under[:JUDGED], min(MOST_UNDER_A_LATCH, beat.usual // 4)
    return share(under <= few), share(under >= beat.usual - few)


def is_a_pulse(beat: Beat) -> bool:
    return max(_narrowness(beat)) > 1 / 2


def as_enable(beat: Beat, wave: Wave, row_changes: Times, *, has_twin: bool) -> float:
    """`wave` is low for lit."""
    starts, stops = (edges[:JUDGED] for edges in (~wave).pulses())
    ends, sample_ps = beat.loads[:JUDGED], beat.clock.sample.period_ps
    pulses, regular = beat.pulses_a_word(wave)
    if len(starts) < 2 or len(ends) < 2:
        return 0
    if not pulses:  # it may blank only as the rows change
        once = np.diff(np.searchsorted(wave.falls, row_changes[:JUDGED])) == 1
        regular = share(once) * dark_at(wave, row_changes)
    lit = stops - starts
    # It turns on, or off, a fixed time from the latch; or it comes from the same DMA as the data.
    slack = sample_ps + middle(np.diff(starts)) / 50
    offsets = (nearest(edges, beat.loads) for edges in (starts, stops))
    at_latch = max(share(np.abs(each - middle(each)) <= slack) for each in offsets)
    with_clock = _keeps_phase(beat.clock, wave)
    keeps_time = regular**_STRICTNESS * max(at_latch, with_clock) / max(pulses, 1)

    following = np.searchsorted(starts, ends[:-1] - beat.clock.period).clip(0, len(starts) - 1)
    soon = share(2 * starts[following] <= ends[:-1] + ends[1:] + 2 * beat.clock.period)
    rises, falls = beat.latch.pulses()
    outlasts = beat.idles_high or lit.max() > middle(falls - rises) + sample_ps
    planes = bool(lit.max() > _PLANE_STEP * lit.min() + sample_ps)
    pulse_ps = min(middle(falls - rises), middle(rises[1:] - falls[:-1]))
    is_brief = np.abs(starts[1:] - stops[:-1] - pulse_ps).max() <= sample_ps
    like_another = max(has_twin or is_brief, beat.pauses * with_clock * _roams(beat, wave))
    return keeps_time * (
        priors.PULSES_EACH_WORD
        + priors.DARK_AT_LATCH * (dark_at(wave, ends) + dark_at(wave, rises)) / 2
        + priors.DARK_AT_ROW_CHANGE * dark_at(wave, row_changes)
        + priors.LIT_AFTER_LATCH * (soon + outlasts) / 2
        + priors.BIT_PLANES * planes
        + priors.LIKE_ANOTHER_ROLE * like_another
    )


def dark_at(enable: Wave, times: Times) -> float:
    """The share of these times at which it is dark, on one side at least."""
    times = times[:JUDGED]
    return share(enable.at(times) | enable.at(times, before=True))


def as_lane(beat: Beat, wave: Wave) -> float:
    clocks = beat.clock.rises
    # A bit may return to zero, so a lane has two changes a clock at the most.
    if not wave.moves or len(wave.changes) > 2 * len(clocks) + 2 or _runs_free(beat, wave):
        return 0
    # A pulse that no clock reads is a strobe, or noise.
    rises, falls = (beat.clock.count(edges[:JUDGED] - 1) for edges in wave.pulses())
    is_read = min(1, share(falls > rises) / _SOME) if len(rises) else 1
    points = priors.LANE + priors.ANYWHERE_IN_A_WORD * _roams(beat, wave)
    return points * _keeps_phase(beat.clock, wave) * max(is_read, 1 / 2)


def in_unison(beat: Beat, wires: Sequence[Wire]) -> list[Wire]:
    """The lanes that change in mid-word as the surest one does: one controller moves them all."""
    clock, parts = beat.clock, {}
    for wire in wires:
        changes = clock.sample[wire].changes[:JUDGED]
        parts[wire] = clock.parts(changes[beat.places(changes) > 0])
    in_words = [wire for wire in wires if len(parts[wire])]
    leader = max(in_words, key=lambda wire: clock.phase(clock.sample[wire]).bits, default=None)
    return [w for w in wires if not leader or share(~np.isin(parts[w], parts[leader])) <= 2 * _SOME]


def _keeps_phase(clock: Clock, wave: Wave) -> float:
    """Half of the changes are enough, as a lane may do as it likes between words."""
    near, locked, bits = clock.phase(wave)
    return min(1, 2 * near) * locked * float(np.interp(bits, _PROOF_BITS, (0, 1)))


def _roams(beat: Beat, wave: Wave) -> float:
    return min(1, (1 - beat.keeps_place(wave.changes)) / _SOME)


def _runs_free(beat: Beat, wave: Wave) -> bool:
    """Whether it has one period, which takes no notice of the words, as a timer's output has."""
    periods = np.diff(wave.rises[:JUDGED])
    if len(periods) < PROOF_WORDS or np.ptp(periods) > 2 * beat.clock.sample.period_ps:
        return False
    clocks = middle(np.diff(beat.clock.count(wave.rises[:JUDGED])))
    return not (clocks and beat.usual and 0 in (beat.usual % clocks, clocks % beat.usual))


def echo_delay(clock: Clock, data: Wave, wave: Wave) -> int:
    """The clocks by which `wave` repeats `data`, as a serial output does; or 0.

    A word that is sent again and again repeats either way round, but a chip's output follows the
    clock's rise more closely than a controller's does.
    """
    rises = clock.rises[: 2 * JUDGED]

    def delay(first: Wave, second: Wave) -> int:
        half = len(rises) // 2
        tail = second.at(rises[half:], before=True)
        if count(tail[1:] != tail[:-1]) < _ECHO_CHANGES:
            return 0
        found = first.at(rises[:-FEWEST_CLOCKS]).tobytes().rfind(tail.tobytes())
        return half - found if found >= 0 else 0

    def lag(each: Wave) -> int:
        changes = each.changes[:JUDGED]
        return middle(changes - clock.rises[(clock.count(changes) - 1).clip(0)])

    return delay(data, wave) * (not delay(wave, data) or lag(wave) < lag(data))
