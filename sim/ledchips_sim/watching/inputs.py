"""Follows the inputs from status to status."""

from collections.abc import Iterator, Mapping

from ledchips.watch_stream import COUNT_BITS, Stream

from .events import Activity
from .problems import Problems

ACTIVITY_NS = 125e6


class Inputs:
    def __init__(self, stream: Stream) -> None:
        self._stream, self._problems = stream, Problems(stream)
        self._names = [port.name for port in stream.datasheet.inputs]
        self._before: Mapping[str, int] = {}
        self._edges = dict.fromkeys(self._names, 0)
        self._levels: dict[str, int] = {}
        self._word: tuple[int, int] | None = None
        """Its clocks, and whether they are too many to count."""
        self._told_ns = 0
        self.damaged_bytes = 0

    def add(self, time_ns: int, status: Mapping[str, int]) -> Iterator[Activity]:
        before, self._before = self._before, status
        rises = {
            name: (status[key] - before.get(key, 0)) % (1 << COUNT_BITS)
            for name in self._names
            for key in [f"{name}_rises"]
        }
        self._levels = {name: status[f"{name}_level"] for name in self._names}
        self._problems.add(time_ns, rises, self._levels)
        if not before:
            self._told_ns = time_ns
        # On joining late, the counts may have wrapped already.
        if before or time_ns < self._stream.tick_ns * (1 << self._stream.status_bits - 1):
            self._edges = {name: self._edges[name] + rises[name] for name in self._names}

        # A latch may tear a status's copy of the word's clocks, but not two alike.
        word, previous = ((s.get("word_clocks"), s.get("word_is_long")) for s in (status, before))
        if word == previous and any(word):
            self._word = status["word_clocks"], status["word_is_long"]
        if time_ns - self._told_ns >= ACTIVITY_NS:
            self._told_ns = time_ns
            yield self.activity(time_ns)

    def activity(self, time_ns: int, *, final: bool = False) -> Activity:
        clocks, is_long = self._word or (None, False)
        problems = self._problems.present(time_ns, clocks, bool(is_long), final=final)
        clocks = None if is_long else clocks
        return Activity(
            time_ns, dict(self._edges), dict(self._levels), clocks, self.damaged_bytes, problems
        )
