"""What was lit during a stretch of time, as arrays."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ledchips.watch_stream import Stream

from ..models.track import Packed, blank
from ..signals.edges import Indices
from ..signals.trace import Times
from .events import Event, Gap, Outputs, Start

T = TypeVar("T")

KNOWN, OVERFLOW, TOO_FAST, DAMAGE, NOT_YET = range(5)
"""A state: the outputs are known, or why they are not."""
CAUSES: dict[int, Any] = {OVERFLOW: "overflow", TOO_FAST: "too_fast", DAMAGE: "damage"}


class Timeline(NamedTuple):
    """Each entry stands from its time, in ns, until the next. The first was told before."""

    times: Times
    states: NDArray[np.int64]
    enabled: NDArray[np.bool_]
    lit: Packed

    @classmethod
    def unknown(cls, times: Times, states: NDArray[np.int64] | int, outputs: int) -> "Timeline":
        count = len(times)
        states = np.broadcast_to(np.asarray(states, np.int64), count)
        return cls(times, states, np.zeros(count, bool), blank(outputs).repeat(count, axis=0))

    @classmethod
    def merged(cls, *parts: "Timeline") -> "Timeline":
        """At one time, the entries of an earlier part come first."""
        whole = cls(*map(np.concatenate, zip(*parts, strict=True)))
        return whole.only(np.argsort(whole.times, kind="stable"))

    def only(self, which: Indices) -> "Timeline":
        return Timeline._make(array.take(which, axis=0) for array in self)

    @property
    def in_gap(self) -> NDArray[np.bool_]:
        is_gap: NDArray[np.bool_] = (self.states != KNOWN) & (self.states != NOT_YET)
        return is_gap

    def repeats_lit(self) -> NDArray[np.bool_]:
        """For each entry but the first: whether it and the one before have one known word."""
        both_known = (self.states[1:] == KNOWN) & (self.states[:-1] == KNOWN)
        same: NDArray[np.bool_] = both_known & (self.lit[1:] == self.lit[:-1]).all(axis=1)
        return same


@dataclass(frozen=True)
class Stretch:
    stream: Stream
    timeline: Timeline
    end_ns: int
    others: list[Event]
    """The events that are not in the timeline."""
    start: Start | None = None
    """Of the first stretch after a loading of the board."""

    @property
    def lengths(self) -> Times:
        return np.diff(self.timeline.times, append=self.end_ns)

    def events(self) -> Iterator[Event]:
        return self.in_order(_as_outputs, lambda event: event)

    def in_order(
        self, of_words: Callable[[Times, Packed], Iterable[T]], of_other: Callable[[Event], T]
    ) -> Iterator[T]:
        """Something for each event, by time. Changes come in bulk, at up to 33,000 a second."""
        line = self.timeline
        words = line.only(1 + np.flatnonzero((line.states[1:] == KNOWN) & ~line.repeats_lit()))
        gaps = line.only(1 + np.flatnonzero(line.in_gap[1:] & ~line.in_gap[:-1]))
        causes = map(CAUSES.__getitem__, gaps.states.tolist())
        firsts: list[Event] = [self.start] if self.start else []
        lasts = [*map(Gap, gaps.times.tolist(), causes), *self.others]

        made = [*map(of_other, firsts), *of_words(words.times, words.lit), *map(of_other, lasts)]
        first_times, last_times = ([event.time_ns for event in some] for some in (firsts, lasts))
        order = np.argsort(np.concatenate((first_times, words.times, last_times)), kind="stable")
        return map(made.__getitem__, order.tolist())


def _as_outputs(times: Times, words: Packed) -> Iterator[Event]:
    """With no call of a Python function for each."""
    rows = np.ascontiguousarray(words, "<u4").view(f"V{4 * words.shape[1]}").ravel().tolist()
    lit = map(int.from_bytes, rows, repeat("little"))  # type: ignore[arg-type]
    return map(tuple.__new__, repeat(Outputs), zip(times.tolist(), lit, strict=True))
