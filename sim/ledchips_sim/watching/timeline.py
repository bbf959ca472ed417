"""What was lit during a stretch of time, as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.watch_stream import Stream

from ..models.track import Packed, blank
from ..signals.trace import Times
from .events import Event, Gap, Outputs, Start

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

    def only(self, which: Any) -> "Timeline":
        return Timeline(*(array[which] for array in self))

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

    @property
    def is_first(self) -> bool:
        """Of those from one loading of the board."""
        return bool(self.others) and isinstance(self.others[0], Start)

    @property
    def lengths(self) -> Times:
        return np.diff(self.timeline.times, append=self.end_ns)

    def events(self) -> list[Event]:
        """In order of time."""
        line = self.timeline
        new, was_known = line.only(slice(1, None)), line.states[:-1] == KNOWN
        is_word = (new.states == KNOWN) & ~line.repeats_lit()
        is_gap = (new.states != KNOWN) & (was_known | (line.states[:-1] == NOT_YET))
        causes = map(CAUSES.__getitem__, new.states[is_gap].tolist())
        events = [
            *self.others,
            *_made(Outputs, new.times[is_word], _as_ints(new.lit[is_word])),
            *_made(Gap, new.times[is_gap], causes),
        ]
        return sorted(events, key=itemgetter(0))


def _made(kind: type, times: Times, values: Iterator[Any]) -> Iterator[Any]:
    """With no Python call for each, since there are up to 37,000 a second."""
    return map(tuple.__new__, repeat(kind), zip(times.tolist(), values, strict=True))


def _as_ints(words: Packed) -> Iterator[int]:
    rows = np.ascontiguousarray(words, "<u4").view(f"V{4 * words.shape[1]}").ravel().tolist()
    return map(int.from_bytes, rows, repeat("little"))  # type: ignore[arg-type]
