"""A channel's changes, counted against a candidate clock and latch. Nothing here concludes."""

from functools import cached_property
from math import lgamma, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..signals.edges import Indices
from ..signals.settle import ONE_SAMPLE
from ..signals.trace import Times
from .sample import Marks, Sample, Wave

JUDGED = 2048
"""Of a channel's changes, or of the words: enough for a share, and the same cost for any sample."""
MOSTLY = 0.9
"""A share that leaves room for start-up, a cut in the sample, and noise."""
_PAUSE = 1.25
"""Periods from one clock to the next, beyond which it has rested. Half a period is the least."""
_REACH = 3
"""Periods from a clock edge within which a change may be timed by that edge."""
_PARTS = 6
"""Of a clock's cycle: at each edge, soon after it, and shortly before the next."""
_SAME_WAIT = 1 / 8
"""Of a period, either way. Firmware that sets six lanes in turn takes eight steps a clock."""
_SKEWED = 10
"""Changes in the clock's own sample for each late one, where the late ones are only skew."""
_MAJORITY = 2
"""Changes on one side of the clock for each on the other. Noise falls on both alike."""
_ALIKE = 0.25
"""How far a time may be from the usual one, as a share of it, and still count as the same."""


class Phase(NamedTuple):
    """How a channel's changes fall against a clock, beside how random instants would."""

    near: float
    """1 if they come while the clock runs, and 0 if no more often than by chance."""
    locked: float
    """The share of those that are in other parts of the clock's cycle than chance would have."""
    bits: float
    """How much likelier they are as timed by the clock than as chance, in doublings."""


class Beside(NamedTuple):
    """How many changes come a sample before a rise of the clock, in its sample, and one after."""

    before: int = 0
    ties: int = 0
    after: int = 0

    @property
    def leads(self) -> bool | None:
        """Whether they come before the clock, if one side clearly has more."""
        fewer, more = sorted((self.before, self.after))
        return self.before > self.after if more > _MAJORITY * fewer else None

    @property
    def is_skew(self) -> bool:
        """Whether the late ones are so few as to be only the skew between two probes."""
        return 0 < _SKEWED * self.after <= self.ties


class Clock:
    def __init__(self, wave: Wave, sample: Sample) -> None:
        self.wave, self.sample, self.rises = wave, sample, wave.rises
        self.period = middle(np.diff(self.rises[:JUDGED]))
        self._phases: dict[int, Phase] = {}

    def count(self, times: Times) -> Indices:
        """The rises up to each time, with any at that very time."""
        return np.searchsorted(self.rises, times, "right")

    def rests_after(self, counts: Indices) -> Marks:
        """Whether it pauses after each of these numbers of rises."""
        inside = (counts > 0) & (counts < len(self.rises))
        rests = np.ones(len(counts), bool)
        gaps = self.rises[counts[inside]] - self.rises[counts[inside] - 1]
        rests[inside] = gaps > _PAUSE * self.period + self.sample.period_ps
        return rests

    def beside(self, times: Times) -> Beside:
        """One that only undoes a change in the rise's own sample tells nothing, and is left out."""
        period = self.sample.period_ps
        if not period or len(self.rises) < 2:
            return Beside()
        offsets = nearest(times, self.rises)
        rises = times - offsets
        alone = ~np.isin(rises, rises[offsets == 0])
        # One that is as near to the next rise as to the last is on neither side.
        close = alone & (np.abs(offsets) < ONE_SAMPLE * period)
        close &= np.abs(nearest(times + offsets, self.rises)) > period / 2
        return Beside(
            count(close & (offsets < 0)), count(offsets == 0), count(close & (offsets > 0))
        )

    def phase(self, wave: Wave) -> Phase:
        if (key := id(wave.changes)) not in self._phases:
            self._phases[key] = self._phase(wave.changes[:JUDGED])
        return self._phases[key]

    def _phase(self, times: Times) -> Phase:
        if len(self.rises) < 2 or not len(times):
            return Phase(0, 0, 0)
        offsets = nearest(times, self.wave.changes)
        parts = _PARTS // 2 * self.wave.at(times) + np.sign(offsets) % 3
        near = np.abs(offsets) <= _REACH * self.period
        seen, chance = np.bincount(parts[near], minlength=_PARTS), self._chance
        if not (total := int(seen.sum())):
            return Phase(0, 0, 0)
        near_by_chance = min(float(chance.sum()), 1)
        chance = chance / chance.sum()
        locked = max((seen / total - chance).clip(0).sum(), self._same_wait(times[near]))
        # The log of their likelihood under some unknown habit (a Dirichlet prior), and by chance.
        by_habit = sum(lgamma(n + 1 / _PARTS) - lgamma(1 / _PARTS) for n in seen.tolist())
        by_luck = float(seen @ np.log(chance.clip(1e-6))) + share(near) * total * log(
            near_by_chance
        )
        nats = by_habit - lgamma(total + 1) - by_luck
        far_by_chance = max(1 - near_by_chance, 1 / JUDGED)
        return Phase(max(0, 1 - share(~near) / far_by_chance), float(locked), nats / log(2))

    def _same_wait(self, times: Times) -> float:
        """The share that are equally long before a rise, beyond chance: for a lopsided clock."""
        waits = self.rises[self.count(times).clip(0, len(self.rises) - 1)] - times
        slack = _SAME_WAIT * self.period + self.sample.period_ps
        return share(np.abs(waits - middle(waits)) <= slack) - 2 * slack / self.period

    @cached_property
    def _chance(self) -> NDArray[np.float64]:
        """The share of all instants that each part of the cycle has."""
        edges = self.wave.changes[: 8 * JUDGED]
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


class Beat:
    """A clock, and a latch that cuts its rises into words."""

    def __init__(self, clock: Clock, latch: Wave, since_ps: int | None = None) -> None:
        """Only words that end after `since_ps` set the length, if there are any."""
        self.clock, self.latch = clock, latch
        # A latch that idles high ends each word with a rise, and may never fall after the last.
        by_rises = len(latch.rises) > 0 and len(latch.falls) < len(latch.rises) + latch.first
        self.ends = latch.rises if by_rises else latch.falls
        self.clocks = self._count(self.ends, is_rise=by_rises)
        """The clock's rises up to each end."""
        counts = np.diff(self.clocks, prepend=0)
        # A word may have begun before its stretch did.
        firsts = np.searchsorted(self.ends, clock.sample.starts)
        whole = counts > 0
        whole[firsts[firsts < len(whole)]] = False
        if since_ps is not None and (whole & (self.ends > since_ps)).any():
            whole &= self.ends > since_ps
        self.usual = most_common(counts[whole] if whole.any() else counts[counts > 0])[0]
        """The clocks in most words."""
        self.counts = counts[whole | ((counts == self.usual) & (counts > 0))]
        """The clocks in each whole word."""
        self.alike = count(self.counts == self.usual)

    def latch_leads(self, *, is_rise: bool) -> bool | None:
        """Whether that edge of the latch comes before a clock in the same sample, if it shows."""
        clock, both = self.clock, (self.latch.falls, self.latch.rises)
        edges, others = both[is_rise], both[not is_rise]
        # It belongs in the pause beside that clock, if there is one.
        clocks = clock.count(edges)[clock.count(edges) != clock.count(edges - 1)]
        first, last = (share(clock.rests_after(clocks - n)) > 1 / 2 for n in (1, 0))
        beside = clock.beside(edges)
        if first != last or beside.leads is not None:
            return first if first != last else beside.leads
        # A pulse that began between two clocks, and ends with the second, was not meant for it.
        return True if beside.ties and not is_rise and not clock.beside(others).ties else None

    def _count(self, edges: Times, *, is_rise: bool) -> Indices:
        clock, counts = self.clock, self.clock.count(edges)
        sample_ps = clock.sample.period_ps
        has_ties = sample_ps and (counts != clock.count(edges - 1)).any()
        if has_ties and self.latch_leads(is_rise=is_rise):
            skew = round(ONE_SAMPLE * sample_ps) if clock.beside(edges).is_skew else 1
            return clock.count(edges - skew)
        return counts

    @property
    def evenness(self) -> float:
        """The share of the clocks that are in words of the usual length, cut words apart."""
        after_last = len(self.clock.rises) - int(self.clocks[-1:].sum())
        judged = self.counts.sum() + max(0, after_last - self.usual)
        return float(self.alike * self.usual / judged) if judged else 0

    @cached_property
    def under(self) -> Indices:
        """The clocks under each high pulse of the latch."""
        rises, falls = self.latch.pulses()
        return self._count(falls, is_rise=False) - self._count(rises, is_rise=True)

    @cached_property
    def usual_under(self) -> int:
        return most_common(self.under[:JUDGED])[0]

    @cached_property
    def kinds_of_pulse(self) -> int:
        return distinct(self.under)

    @property
    def is_chip_select(self) -> bool:
        """Whether the latch falls before a word's clocks and rises after them, and no more."""
        return not self.usual_under and self.idles_high

    @property
    def loads(self) -> Times:
        """When each word goes to the outputs."""
        return self.latch.rises if self.is_chip_select else self.ends

    @cached_property
    def pauses(self) -> float:
        """The share of the words after which the clock rests."""
        clocks = self.clocks[:JUDGED]
        inside = clocks[(clocks > 0) & (clocks < len(self.clock.rises))]
        return share(self.clock.rests_after(inside if len(inside) else clocks))

    @cached_property
    def word_ps(self) -> int:
        return middle(np.diff(self.ends[:JUDGED]))

    @property
    def dummies(self) -> int:
        """Up to three clocks over two bytes or more, which some controllers send first."""
        return self.usual % 8 if self.usual > 16 and self.usual % 8 < 4 else 0

    @cached_property
    def idles_high(self) -> bool:
        """Whether the latch stays high from a word's end until the next is about to start."""
        if 2 * self.usual_under >= self.usual:
            return self.usual_under > 0
        (since, until), (rises, falls) = self.waits, self.latch.pulses()
        longest = max(self.clock.period, until, since // 2)
        return not self.usual_under and until > 0 and middle(falls - rises) > 2 * longest

    @cached_property
    def waits(self) -> tuple[int, int]:
        """From the last clock to the latch's rise, and from its fall to the next clock."""
        clocks = self.clock.rises
        rises, falls = self.latch.rises[:JUDGED], self.latch.falls[:JUDGED]
        lasts, nexts = self.clock.count(rises) - 1, np.searchsorted(clocks, falls)
        had, comes = lasts >= 0, nexts < len(clocks)
        return middle(rises[had] - clocks[lasts[had]]), middle(clocks[nexts[comes]] - falls[comes])

    def places(self, times: Times) -> Indices:
        """How many of its word's clocks have come before each time; 0 between words."""
        began = np.append(self.clocks[:1].sum() - self.usual, self.clocks)
        clocks = self.clock.count(times - 1) - began[np.searchsorted(self.ends, times)]
        places: Indices = clocks % (self.usual or 1)
        return places

    def is_latched(self, times: Times) -> Marks:
        """Whether at each time there has been a latch since the last clock."""
        last_clocks = self.clock.rises[(self.clock.count(times) - 1).clip(0)]
        latched: Marks = self.loads.searchsorted(times) > self.loads.searchsorted(last_clocks)
        return latched

    def keeps_place(self, changes: Times) -> float:
        """The share of the changes that are at one place in their words, or at the next."""
        counts = np.bincount(self.places(changes[:JUDGED]), minlength=self.usual or 1)
        return float((counts + np.roll(counts, 1) * (len(counts) > 1)).max() / max(counts.sum(), 1))

    def pulses_in_words(self, wave: Wave) -> Indices:
        """How many times it falls from each latch's sample up to the next's."""
        bounds = self.latch.rises[:JUDGED] - round(ONE_SAMPLE * self.clock.sample.period_ps)
        return np.diff(np.searchsorted(wave.falls, bounds))


def nearest(times: Times, to: Times) -> Times:
    """How long after the nearest of `to` each time is; negative if before it."""
    nexts = np.searchsorted(to, times)
    after, before = times - to.take(nexts - 1, mode="clip"), times - to.take(nexts, mode="clip")
    offsets: Times = np.where(np.abs(after) <= np.abs(before), after, before)
    return offsets


def steadiness(times: Times, slack: float) -> float:
    """The share of these lengths of time that are much like the middle one."""
    usual = middle(times)
    return share(np.abs(times - usual) <= _ALIKE * usual + slack)


def most_common(values: NDArray[Any]) -> tuple[int, float]:
    """The value, and its share of them all."""
    if not len(values):
        return 0, 0
    kinds, counts = np.unique(values, return_counts=True)
    return int(kinds[counts.argmax()]), float(counts.max() / len(values))


def middle(values: NDArray[Any]) -> int:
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
