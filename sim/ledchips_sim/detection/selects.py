"""Finding the bits of a chain's words that go round one at a time, and so select rows or digits.

A *turn* is a run of words that select one row. In a still picture many a column is on in just one
row, as a select bit is, so several sets of bits may go round. The largest and tidiest comes first.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from ledchips.panel.checks import MAX_ROWS

from ..picture.scan import whose_turns
from ..signals.edges import Indices
from ..signals.trace import Times
from .measure import MOSTLY, count, median, share
from .sample import Marks

Bits = NDArray[np.uint8]

SLOWEST_HZ = 10
"""An eye follows a slower round as a running light, and sees no picture in it."""
_MOST_OVERLAP = 1 / 4
"""Of a select bit's time, for which another is on too. That is a fault, but still a scan."""
_FEW = 16
"""Bits. A larger set is grown from just one of its bits, to bound the time."""
_MOST_TRIED = 32
"""Sets of bits, to bound the time."""
_BY_CHANCE = 0.01
"""Scattered bits count only if as many columns of a random picture would seldom pass for them."""


@dataclass(frozen=True)
class Select:
    bits: tuple[int, ...]
    """From the lowest."""
    in_turn: tuple[int, ...]
    """The same, in the order of the scan."""
    on: int
    is_tidy: bool
    """Whether they are neighbours, or have their bytes to themselves."""
    columns: tuple[int, ...]
    """The other bits, but for the unused outputs of chips that only select."""
    words: Bits
    """Those that select one row, indexed [word, bit]."""
    shares: NDArray[np.float64]
    """Each one's share of the time."""
    rounds_hz: float
    overlaps: float
    """The share of the words that select several rows."""
    is_either: bool
    """Whether it is two bits that are always opposite, and so select by either value."""


class Traffic:
    """A chain's words, indexed [word, bit], and when each was latched."""

    def __init__(self, times: Times, words: Bits) -> None:
        # Blanking by all zeros or all ones may select every row, but lights none.
        is_mixed = words.any(axis=1) & ~words.all(axis=1)
        times, words = times[is_mixed], words[is_mixed]
        is_new = np.append(True, (words[1:] != words[:-1]).any(axis=1))[: len(words)]
        self._times, self._words = times[is_new], words[is_new]
        gaps = np.diff(self._times)
        # A wait at start-up, or a pause, must not outweigh the scan.
        longest = np.quantile(gaps, MOSTLY, method="lower") if len(gaps) else 1
        self._lengths = np.append(gaps, median(gaps)).clip(1, longest or 1).astype(np.float64)
        # The first word may have begun before the capture did.
        self._varies = (self._words[1:] != self._words[-1:]).any(axis=0)

    def selects(self) -> Iterator[Select]:
        if len(self._words) < 4:
            return
        sets = {(bits, on) for on in (1, 0) for bits in self._exclusive_sets(on)}
        sets |= {
            (bits, on)
            for bits in self._bytes_in_use()
            for on in (1, 0)
            if self._is_sparse(bits, on)
        }
        ranked = sorted(sets, key=lambda each: (self._rank(*each), each[0]))
        width = self._words.shape[1]
        likely = (
            (bits, on)
            for bits, on in ranked
            if self._is_tidy(bits) or min(1, width / 2 ** len(bits)) ** len(bits) < _BY_CHANCE
        )
        for bits, on in islice(likely, _MOST_TRIED):
            if select := self.select(bits, on):
                yield select

    def select(self, bits: Sequence[int], on: int) -> Select | None:
        """None unless these bits go round."""
        active, size = self._words[:, list(bits)] == on, len(bits)
        counts = active.sum(axis=1)
        alone = np.flatnonzero(counts == 1)
        own, rows = whose_turns(active)
        firsts = np.flatnonzero(np.diff(rows, prepend=-1))
        if len(alone) < 2 or not (order := _round(rows[firsts].tolist(), size)):
            return None
        starts = self._times[own[firsts]]
        if (rounds_hz := 1e12 / max(1, median(starts[size:] - starts[:-size]))) < SLOWEST_HZ:
            return None
        others = [bit for bit in range(self._words.shape[1]) if bit not in bits]
        if not self._only_blanks_between(counts == 0, alone, others):
            return None
        spare = self._bytes_of(bits) if self._has_own_bytes(bits) else ()
        shown = alone[alone > 0]
        return Select(
            bits=tuple(sorted(bits)),
            in_turn=tuple(bits[row] for row in order),
            on=on,
            is_tidy=self._is_tidy(bits),
            columns=tuple([bit for bit in others if bit not in spare] or others),
            words=self._words[shown],
            shares=self._lengths[shown] / self._lengths[shown].sum(),
            rounds_hz=rounds_hz,
            overlaps=share(counts[1:] > 1),
            is_either=size == 2 and bool((counts[1:] == 1).all()),
        )

    def _only_blanks_between(self, selects_none: Marks, alone: Indices, others: list[int]) -> bool:
        """Whether each word that selects no row is blank, or has a neighbour's columns."""
        gaps = np.flatnonzero(selects_none)
        if not len(gaps := gaps[(gaps > alone[0]) & (gaps < alone[-1])]):
            return True
        columns, nexts = self._words[:, others], np.searchsorted(alone, gaps)
        is_kept = [(columns[gaps] == columns[alone[nexts - n]]).all(axis=1) for n in (0, 1)]
        moving = columns[gaps][:, self._varies[others]]
        is_blank = (moving == moving[:, :1]).all(axis=1)
        return share(is_kept[0] | is_kept[1] | is_blank) >= MOSTLY

    def _exclusive_sets(self, on: int) -> Iterator[tuple[int, ...]]:
        """From each bit, the set that grows by the nearest bit that is on with none of it."""
        candidates = np.flatnonzero(self._varies)
        active = (self._words[1:, candidates] == on).astype(np.float32)
        together = active.T * self._lengths[1:].astype(np.float32) @ active
        times = together.diagonal()
        fits = together <= _MOST_OVERLAP * np.minimum.outer(times, times)
        grown: set[bytes] = set()
        for seed in np.flatnonzero(fits.any(axis=1)).tolist():
            company = fits[seed] | (np.arange(len(fits)) == seed)
            if company.tobytes() in grown:
                continue
            distances, free = np.abs(candidates - candidates[seed]), fits[seed].copy()
            bits = [int(candidates[seed])]
            while free.any():
                nearest = int(np.flatnonzero(free)[distances[free].argmin()])
                free &= fits[nearest]
                bits.append(int(candidates[nearest]))
                # A column that is on only between scans would spoil the set, so offer it early.
                ends_a_run = not free.any() or distances[free].min() > distances[nearest] + 1
                if len(bits) <= MAX_ROWS and (ends_a_run or self._has_own_bytes(bits)):
                    yield tuple(sorted(bits))
            if len(bits) == count(company) > _FEW:  # with no choice to make, each gives this set
                grown.add(company.tobytes())

    def _bytes_in_use(self) -> Iterator[tuple[int, ...]]:
        """The bits that change in each byte. They may select, yet overlap too much for a set."""
        for first in range(0, len(self._varies), 8):
            yield tuple((first + np.flatnonzero(self._varies[first : first + 8])).tolist())

    def _is_sparse(self, bits: Sequence[int], on: int) -> bool:
        """Whether most words have just one of them on."""
        return len(bits) > 2 and share((self._words[:, list(bits)] == on).sum(axis=1) == 1) > 1 / 2

    def _rank(self, bits: Sequence[int], on: int) -> tuple[int, bool, int, bool, bool]:
        """Among equals, the value that never selects two; then that which the idle bits lack."""
        span = self._bytes_of(bits)
        rest = [bit for bit in span[: len(self._varies) - span.start] if bit not in bits]
        idle = int(bool(rest) and self._words[-1, rest].all())
        overlaps = len(bits) == 2 and bool((self._words[1:, list(bits)] == on).all(axis=1).any())
        spread = max(bits) - min(bits)
        return -len(bits), not self._has_own_bytes(bits), spread, overlaps, on == idle

    def _is_tidy(self, bits: Sequence[int]) -> bool:
        return max(bits) - min(bits) < len(bits) or self._has_own_bytes(bits)

    def _has_own_bytes(self, bits: Sequence[int]) -> bool:
        """Whether no other bit of their bytes ever changes."""
        span = self._bytes_of(bits)
        return count(self._varies[span.start : span.stop]) == len(bits)

    @staticmethod
    def _bytes_of(bits: Sequence[int]) -> range:
        return range(min(bits) // 8 * 8, max(bits) // 8 * 8 + 8)


def _round(turns: list[int], size: int) -> list[int] | None:
    """The order of `size` rows from row 0, if the turns go round. They may skip some at times."""
    followers: dict[int, int] = {}
    is_usual = []
    for row, follower in pairwise(turns):
        is_usual += [followers[row] == follower] if row in followers else []
        followers[row] = follower
    if len(turns) <= max(size, 3) or sum(is_usual) < MOSTLY * len(is_usual):
        return None
    for start in (at for at in range(len(turns) - size) if turns[at] == turns[at + size]):
        if len(set(order := turns[start : start + size])) == size:
            return order[order.index(0) :] + order[: order.index(0)]
    return None
