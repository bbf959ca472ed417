"""Whether each latched word is as long as the chain."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ledchips import Role

from ..signals.edges import Indices
from ..signals.target import Target
from ..signals.trace import Times
from .findings import Finding
from .mistakes import HINTS, mistake

START_UP_WORDS = 8
"""Drivers write their chips' registers, and blank them, in the first few words."""
_STEADY = 4
"""Start-up is let off only where the words in all are so many times as many."""


@dataclass
class _Seen:
    count: int
    first: int
    last: int
    last_number: int
    """Of the last such word, among all from 0."""


class WordLengths:
    def __init__(self, target: Target) -> None:
        assert target.columns
        self._target, self._chains = target, target.columns
        self._seen: dict[int, _Seen] = {}
        self._words = 0

    def skip(self, words: int) -> None:
        self._words += words

    def add(self, times: Times, lengths: Indices) -> None:
        for length in np.unique(lengths).tolist():
            which = np.flatnonzero(lengths == length)
            seen = self._seen.setdefault(length, _Seen(0, int(times[which[0]]), 0, 0))
            seen.count, seen.last = seen.count + len(which), int(times[which[-1]])
            seen.last_number = self._words + int(which[-1])
        self._words += len(lengths)

    def after_start_up(self, partial_word: int | None) -> Counter[int]:
        """How many words had each length that did not come only at the start."""
        start_up = min(START_UP_WORDS, self._words // _STEADY)
        return Counter(
            {
                length: seen.count
                for length, seen in self._seen.items()
                if length not in (0, partial_word) and seen.last_number >= start_up
            }
        )

    def findings(self, partial_word: int | None) -> list[Finding]:
        """`partial_word` is the length of one that began before the capture did."""
        chains, steady = self._chains, self.after_start_up(partial_word)
        seen = {n: cases for n, cases in self._seen.items() if n not in (0, partial_word)}
        # Words may stop short of outputs that lead nowhere, if that is their habit.
        habit = max(sorted(seen), key=lambda length: seen[length].count, default=0)
        fewest = habit if chains.needed <= habit < chains.used else chains.used
        # A panel's start-up may send a clock too many, which only pushes a bit off the end.
        misfits = {
            n: cases
            for n, cases in seen.items()
            if n < fewest or (n > chains.width and (n in steady or not self._target.panel))
        }
        if not misfits:
            return []
        usual = max(sorted(misfits), key=lambda length: misfits[length].count)
        count = sum(cases.count for cases in misfits.values())
        fitting = sum(cases.count for cases in seen.values()) - count
        hint = f"{HINTS['latch_count']}: {self._would_fit(usual)}"
        is_habit = 2 * misfits[usual].count > count
        if self._target.panel and is_habit and 0 < usual - chains.width < 4:
            extra = usual - chains.width
            lost = "bit of each word falls" if extra == 1 else f"{extra} bits of each word fall"
            hint = f"the first {lost} off the end, which is harmless if meant"
        if fitting >= count:
            hint = (
                f"{fitting:,} other words fit the chain, so look for a lost or extra clock or latch"
            )
        if fitting and not self._target.panel and all(n % 8 == 0 for n in seen):
            hint = "the words are whole bytes, so these may be commands for another kind of chip"
        template = mistake("latch_count", chains.pins[Role.LATCH], unit="clocks", hint=hint)
        return [
            replace(
                template,
                limit=fewest,
                measured=usual,
                count=count,
                time_ns=misfits[usual].first / 1000,
                first_ns=min(cases.first for cases in misfits.values()) / 1000,
                last_ns=max(cases.last for cases in misfits.values()) / 1000,
            )
        ]

    def _would_fit(self, clocks: int) -> str:
        datasheet, panel = self._chains.datasheet, self._target.panel
        chips, left_over = divmod(clocks, datasheet.width)
        if clocks == 1:
            return "a lone clock suggests noise, or a wrong channel as the latch, such as the clock"
        words, uneven = divmod(self._chains.used, clocks)
        if words > 1 and not (uneven or left_over or (panel and panel.row_ports)):
            pieces = "bytes" if clocks == 8 else "words"
            once = f"latch once, after {'both' if words == 2 else f'all {words}'} {pieces}"
            shorter = f"{clocks} clocks would fit a chain of {chips}"
            return f"{once}; or else {shorter}" + f" (--chain {chips})" * (not panel)
        if panel and not panel.is_mapped:
            width, uneven = divmod(clocks * panel.width, panel.lane_width)
            if not uneven and not panel.wall:
                return f"{clocks} clocks would fit a panel {width} wide"
        if left_over:
            return f"{clocks} clocks fill no whole number of {datasheet.width}-bit chips"
        return f"{clocks} clocks would fit a chain of {chips}" + f" (--chain {chips})" * (not panel)
