"""Follows the inputs from status to status."""

from collections import deque
from collections.abc import Iterator, Mapping

from ledchips import Role
from ledchips.watch_stream import COUNT_BITS, Stream

from .events import Activity
from .problems import Problems
from .word_length import word_problem

ACTIVITY_NS = 160e6
_LENGTHS_KEPT = 16
_RUN_OF_A_NEW_LENGTH = 8  # after so many alike, the lengths before them are over


class Inputs:
    def __init__(self, stream: Stream) -> None:
        self._stream, self.problems = stream, Problems(stream)
        names = [port.name for port in stream.datasheet.inputs]
        self._counts = [(name, f"{name}_rises") for name in names]
        latches = (port for port in stream.datasheet.inputs if port.role is Role.LATCH)
        self._latch_key = next((f"{port.name}_rises" for port in latches), None)
        self._before: Mapping[str, int] = {}
        self._edges = dict.fromkeys(names, 0)
        self._word: tuple[int, int] | None = None
        """Its clocks, and whether they are too many to count."""
        self._lengths: deque[int] = deque(maxlen=_LENGTHS_KEPT)
        """From each of the last statuses that followed a latch, its word's clocks."""
        self._told_ns, self._just_loaded = 0, False
        self._rises = dict(self._edges)
        """Since the problems last heard of them."""
        self.damaged_bytes = 0

    def add(self, time_ns: int, status: Mapping[str, int]) -> Iterator[Activity]:
        before, self._before = self._before, status
        self._just_loaded = time_ns < self._stream.tick_ns * (1 << self._stream.status_bits - 1)
        are_whole = before or self._just_loaded  # on joining late, the counts may have wrapped
        for name, key in self._counts:
            rises = (status[key] - before.get(key, 0)) % (1 << COUNT_BITS)
            self._rises[name] += rises
            self._edges[name] += rises if are_whole else 0

        # A latch may tear a status's copy of the word's clocks, but not two alike.
        word = status.get("word_clocks", 0), status.get("word_is_long", 0)
        if any(word) and word == (before.get("word_clocks"), before.get("word_is_long")):
            if list(self._lengths)[-_RUN_OF_A_NEW_LENGTH:] == [word[0]] * _RUN_OF_A_NEW_LENGTH:
                self._lengths = deque([word[0]] * _RUN_OF_A_NEW_LENGTH, _LENGTHS_KEPT)
            self._word = word
        if self._latch_key and status[self._latch_key] != before.get(self._latch_key):
            self._lengths.append(0 if word[1] else word[0])
        if not before:
            self._tell_problems(time_ns)  # of all that came before we joined
        elif time_ns - self._told_ns >= ACTIVITY_NS:
            yield self.activity(time_ns)

    def _tell_problems(self, time_ns: int) -> dict[str, int]:
        """Pass on the rises since the last call. Gives the inputs' levels."""
        levels = {name: self._before[f"{name}_level"] for name in self._edges}
        self.problems.add(time_ns, self._rises, levels)
        self._told_ns, self._rises = time_ns, dict.fromkeys(self._rises, 0)
        return levels

    def activity(self, time_ns: int, *, final: bool = False) -> Activity:
        levels = self._tell_problems(time_ns)
        clocks, is_long = self._word or (None, False)
        problems = {} if self._just_loaded else self.problems.present(time_ns, final=final)
        if not problems.keys() & {"no_input", "no_clock", "no_latch"}:
            problems |= word_problem(
                self._stream, clocks, bool(is_long), self._lengths, self._edges
            )
        clocks = None if is_long else clocks
        return Activity(time_ns, dict(self._edges), levels, clocks, self.damaged_bytes, problems)
