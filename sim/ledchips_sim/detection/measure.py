"""Measure: a channel's changes, counted against a candidate clock and latch.

A *word* is the clocks from one latch pulse to the next. A *share* is a fraction, from 0 to 1.
"""

from functools import cached_property
from math import lgamma, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..rules.early_latch import IN_RHYTHM
from ..rules.wiring import probe_skew_ps
from ..signals.edges import Indices
from ..signals.settle import ONE_SAMPLE
from ..signals.trace import Times
from .sample import HEAD, Marks, Sample, Wave

MOSTLY = 0.9
"""A share that leaves room for start-up, a cut in the sample, and noise."""
AT_THE_LIMIT = 0.1
"""The share of a channel's pulses that are one sample wide, beyond which it is not just noise."""
_REACH = 3
"""A change more periods than this from every clock edge is not timed by the clock."""
_PARTS = 6
"""A clock's cycle is cut into six parts: on, just after and just before each of its edges."""
_SAME_WAIT = 1 / 8
"""A share of a period. Firmware that sets six lanes in turn takes eight steps for each clock."""
_SKEWED = 10
"""Late changes are put down to skew between probes if ties outnumber them by this factor."""
_MAJORITY = 2
"""One side of the clock wins a vote by this factor. Noise falls on both sides alike."""
_MOST_DUMMIES, _FEWEST_BITS_WITH_DUMMIES = 3, 16
"""Some controllers send a few clocks too many. In a short word, an odd length is meant."""


class Phase(NamedTuple):
    """How a channel's changes fall against a clock, compared with random instants."""

    near: float
    """1 if they all come while the clock runs; 0 if no more do than would by chance."""
    locked: float
    """The share that keep to some parts of the clock's cycle, beyond what chance gives."""
    bits: float
    """Log2 of the odds that the clock times them, against chance."""


class Votes(NamedTuple):
    """How many changes come one sample before a rise of the clock, with it, and one after."""

    before: int = 0
    ties: int = 0
    after: int = 0

    @property
    def leads(self) -> bool | None:
        """Whether the channel moves before the clock; None if neither side clearly has more."""
        fewer, more = sorted((self.before, self.after))
        return self.before > self.after if more > _MAJORITY * fewer else None

    @property
    def is_skew(self) -> bool:
        return 0 < _SKEWED * self.after <= self.ties


class Clock:
    def __init__(self, wave: Wave, sample: Sample) -> None:
        self.wave, self.sample, self.rises = wave, sample, wave.rises
        self.period = median(np.diff(self.rises[:HEAD]))
        self._phases: dict[int, Phase] = {}

    def count(self, times: Times) -> Indices:
        """The number of rises up to each time, including one at that very time."""
        return self.rises.searchsorted(times, "right")

    def pauses_after(self, counts: Indices) -> Marks:
        """Whether the clock pauses after each of these numbers of rises."""
        inside = (counts > 0) & (counts < len(self.rises))
        pauses = np.ones(len(counts), bool)
        gaps = self.rises[counts[inside]] - self.rises[counts[inside] - 1]
        pauses[inside] = gaps > IN_RHYTHM * self.period + self.sample.period_ps
        return pauses

    def votes(self, times: Times) -> Votes:
        sample_ps = self.sample.period_ps
        if not sample_ps or len(self.rises) < 2:
            return Votes()
        offsets = nearest(times, self.rises)
        rises = times - offsets
        # A change has no vote if it only undoes a tie, or lies midway between two rises.
        near = ~np.isin(rises, rises[offsets == 0]) & (np.abs(offsets) < ONE_SAMPLE * sample_ps)
        near &= np.abs(nearest(times + offsets, self.rises)) > sample_ps / 2
        return Votes(count(near & (offsets < 0)), count(offsets == 0), count(near & (offsets > 0)))

    def phase(self, wave: Wave) -> Phase:
        if (key := id(wave.changes)) not in self._phases:
            self._phases[key] = self._phase(wave.head.changes)
        return self._phases[key]

    def _phase(self, times: Times) -> Phase:
        if len(self.rises) < 2:
            return Phase(0, 0, 0)
        offsets = nearest(times, self.wave.changes)
        parts = _PARTS // 2 * self.wave.at(times) + np.sign(offsets) % 3
        near = np.abs(offsets) <= _REACH * self.period
        seen = np.bincount(parts[near], minlength=_PARTS)
        if not (total := int(seen.sum())):
            return Phase(0, 0, 0)
        chance, near_by_chance = self._chance / self._chance.sum(), min(self._chance.sum(), 1)
        locked = max((seen / total - chance).clip(0).sum(), self._same_wait(times[near]))
        # Two log-likelihoods: under some unknown habit (a Dirichlet prior), and by chance.
        by_habit = sum(lgamma(n + 1 / _PARTS) - lgamma(1 / _PARTS) for n in seen.tolist())
        by_chance = seen @ np.log(chance.clip(1e-6)) + share(near) * total * log(near_by_chance)
        bits = (by_habit - lgamma(total + 1) - by_chance) / log(2)
        far = share(~near) / max(1 - near_by_chance, 1 / HEAD)
        return Phase(max(0, 1 - far), float(locked), float(bits))

    def _same_wait(self, times: Times) -> float:
        """The share that come equally long before a rise. A lopsided clock's parts hide this."""
        waits = self.rises.take(self.count(times), mode="clip") - times
        slack = _SAME_WAIT * self.period + self.sample.period_ps
        return steadiness(waits, slack) - 2 * slack / self.period

    @cached_property
    def _chance(self) -> NDArray[np.float64]:
        """The share of all instants that fall in each part of the cycle."""
        edges = self.wave.changes[: 8 * HEAD]  # a lane changes less often than its clock
        gaps, sample = np.diff(edges), self.sample
        tick = sample.period_ps or sample.grid_ps
        ticks, reach = np.rint(gaps / tick).clip(1), _REACH * self.period // tick
        parts = np.ones(len(gaps)), *(np.minimum((ticks - n) // 2, reach) for n in (0, 1))
        # The gap after the first edge is at the level that the wave did not start at.
        low, high = (slice(int(level == self.wave.first), None, 2) for level in (False, True))
        sums = np.array([part[level].sum() for level in (low, high) for part in parts])
        is_whole = len(edges) == len(self.wave.changes)
        span = sample.end - sample.starts[0] if is_whole else edges[-1] - edges[0]
        chance: NDArray[np.float64] = sums * tick / span
        return chance


class Framing:
    """A clock, and a latch that cuts the clock's rises into words."""

    def __init__(self, clock: Clock, latch: Wave, since_ps: int | None = None) -> None:
        """Only the words that end after `since_ps` set the length, if there are any."""
        self.clock, self.latch, self.sample_ps = clock, latch, clock.sample.period_ps
        # A latch that idles high ends each word with a rise, and may never fall after the last.
        by_rises = len(latch.rises) > 0 and len(latch.falls) < len(latch.rises) + latch.first
        self.ends = latch.rises if by_rises else latch.falls
        self.clocks_at_ends = self._clocks_before(self.ends, is_rise=by_rises)
        lengths = np.diff(self.clocks_at_ends, prepend=0)
        # The first word of a stretch may have begun before the stretch did.
        firsts, whole = self.ends.searchsorted(clock.sample.starts), lengths > 0
        whole[firsts[firsts < len(whole)]] = False
        if since_ps is not None and (whole & (self.ends > since_ps)).any():
            whole &= self.ends > since_ps
        self.word_length = most_common(lengths[whole if whole.any() else lengths > 0])
        """The commonest, in clocks."""
        self.word_lengths = lengths[whole | ((lengths == self.word_length) & (lengths > 0))]
        self.usual_words = count(self.word_lengths == self.word_length)
        """How many words have the commonest length."""

    def latch_leads(self, *, is_rise: bool) -> bool | None:
        """Whether that edge of the latch comes before a clock in the same sample, if that shows."""
        clock, both = self.clock, (self.latch.falls, self.latch.rises)
        edges, others = both[is_rise], both[not is_rise]
        # If the clock pauses on just one side of the tied rise, the latch belongs in that pause.
        tied = clock.count(edges)[clock.count(edges) != clock.count(edges - 1)]
        pause_before, pause_after = (most(clock.pauses_after(tied - n)) for n in (1, 0))
        if pause_before != pause_after:
            return pause_before
        if (votes := clock.votes(edges)).leads is not None:
            return votes.leads
        # A pulse that begins between two clocks, and ends with the second, was not meant for it.
        return True if votes.ties and not is_rise and not clock.votes(others).ties else None

    def _clocks_before(self, edges: Times, *, is_rise: bool) -> Indices:
        clock, counts = self.clock, self.clock.count(edges)
        has_ties = self.sample_ps and (counts != clock.count(edges - 1)).any()
        if has_ties and self.latch_leads(is_rise=is_rise):
            skew = round(ONE_SAMPLE * self.sample_ps) if clock.votes(edges).is_skew else 1
            return clock.count(edges - skew)
        return counts

    @property
    def evenness(self) -> float:
        """The share of the clocks that are in words of the commonest length, cut words apart."""
        after_last = len(self.clock.rises) - int(self.clocks_at_ends[-1:].sum())
        judged = self.word_lengths.sum() + max(0, after_last - self.word_length)
        return float(self.usual_words * self.word_length / judged) if judged else 0

    @cached_property
    def pulse_lengths(self) -> Indices:
        """The number of clocks under each high pulse of the latch."""
        rises, falls = self.latch.pulses()
        return self._clocks_before(falls, is_rise=False) - self._clocks_before(rises, is_rise=True)

    @cached_property
    def pulse_length(self) -> int:
        return most_common(self.pulse_lengths[:HEAD])

    @property
    def loads(self) -> Times:
        """When each word goes to the outputs. A chip select loads it by rising."""
        return self.latch.rises if self.idles_high and not self.pulse_length else self.ends

    @cached_property
    def pauses(self) -> float:
        """The share of the words after which the clock pauses."""
        return self._pauses(self.clocks_at_ends[:HEAD])

    @cached_property
    def pauses_at_falls(self) -> float:
        """The same for the latch's falls, which are in the pauses even if it rises early."""
        return self._pauses(self.clock.count(self.latch.head.falls))

    def _pauses(self, clocks: Indices) -> float:
        inside = clocks[(clocks > 0) & (clocks < len(self.clock.rises))]
        return share(self.clock.pauses_after(inside if len(inside) else clocks))

    @cached_property
    def word_ps(self) -> int:
        return median(np.diff(self.ends[:HEAD]))

    @property
    def dummies(self) -> int:
        """The clocks beyond whole bytes, if they are few. Their bits fall off the chain's end."""
        extra = self.word_length % 8
        is_few = extra <= _MOST_DUMMIES and self.word_length > _FEWEST_BITS_WITH_DUMMIES
        return extra if is_few else 0

    @cached_property
    def idles_high(self) -> bool:
        """Whether the latch stays high from a word's end until the next is about to start."""
        if 2 * self.pulse_length >= self.word_length:
            return self.pulse_length > 0
        since, until = self.waits
        longest = max(self.clock.period, until, since // 2)
        return not self.pulse_length and until > 0 and median(self.latch.widths) > 2 * longest

    @cached_property
    def is_tied(self) -> bool:
        """Whether the latch is the clock, as far as two probes on one wire would show."""
        rises, latches = self.clock.rises, self.latch.rises
        is_alike = self.word_length == 1 and len(rises) > 1 and abs(len(rises) - len(latches)) <= 1
        return is_alike and most(np.abs(nearest(latches, rises)) <= probe_skew_ps(self.sample_ps))

    @property
    def burst_length(self) -> int:
        """The commonest number of clocks between two long pauses, whatever the latch does."""
        gaps = np.diff(self.clock.rises[: 8 * HEAD])
        ends = np.flatnonzero(gaps > max(_REACH * self.clock.period, gaps.max(initial=0) / _REACH))
        return most_common(np.diff(ends, prepend=-1))

    @cached_property
    def waits(self) -> tuple[int, int]:
        """The usual times from the last clock to the latch's rise, and its fall to the next."""
        clocks, rises, falls = self.clock.rises, self.latch.head.rises, self.latch.head.falls
        lasts, nexts = self.clock.count(rises) - 1, clocks.searchsorted(falls)
        had, comes = lasts >= 0, nexts < len(clocks)
        return median(rises[had] - clocks[lasts[had]]), median(clocks[nexts[comes]] - falls[comes])

    def places(self, times: Times) -> Indices:
        """How many of its word's clocks have come before each time; 0 between words."""
        began = np.append(self.clocks_at_ends[:1].sum() - self.word_length, self.clocks_at_ends)
        clocks = self.clock.count(times - 1) - began[self.ends.searchsorted(times)]
        places: Indices = clocks % (self.word_length or 1)
        return places

    def keeps_place(self, changes: Times) -> float:
        """The share of the changes that are at one place in their words, or one clock later."""
        counts = np.bincount(self.places(changes), minlength=self.word_length or 1)
        return float((counts + np.roll(counts, 1) * (len(counts) > 1)).max() / max(counts.sum(), 1))

    def is_latched(self, times: Times) -> Marks:
        """Whether, at each time, a word has been latched since the last clock."""
        last_clocks = np.append(self.clock.sample.starts[0], self.clock.rises)[
            self.clock.count(times)
        ]
        latched: Marks = self.loads.searchsorted(times) > self.loads.searchsorted(last_clocks)
        return latched

    def pulses_in_words(self, wave: Wave) -> Indices:
        """How often the wave falls from each rise of the latch to the next, allowing for skew."""
        bounds = self.latch.head.rises - round(ONE_SAMPLE * self.sample_ps)
        return np.diff(wave.falls.searchsorted(bounds))


def nearest(times: Times, to: Times) -> Times:
    """How long after the nearest of `to` each time is; negative if it is before."""
    nexts = to.searchsorted(times)
    after, before = times - to.take(nexts - 1, mode="clip"), times - to.take(nexts, mode="clip")
    offsets: Times = np.where(np.abs(after) <= np.abs(before), after, before)
    return offsets


def steadiness(times: Times, slack: float) -> float:
    """The share of these lengths of time that are within `slack` of their median."""
    return share(np.abs(times - median(times)) <= slack)


def most_common(values: Indices) -> int:
    kinds, counts = np.unique(values, return_counts=True)
    return int(kinds[counts.argmax()]) if len(values) else 0


def median(values: NDArray[Any]) -> int:
    return int(np.sort(values)[len(values) // 2]) if len(values) else 0


def distinct(values: NDArray[Any]) -> int:
    """How many different values there are."""
    return count(np.diff(np.sort(values)) != 0) + bool(len(values))


def count(marks: Marks) -> int:
    return int(np.count_nonzero(marks))


def most(marks: Marks) -> bool:
    return 2 * count(marks) > len(marks)


def share(marks: Marks) -> float:
    return count(marks) / len(marks) if len(marks) else 0.0


def one_sample_wide(wave: Wave, sample_ps: float) -> float:
    return share(np.diff(wave.changes) < ONE_SAMPLE * sample_ps) if sample_ps else 0
