"""From a stream's bytes, cut anywhere and perhaps damaged, to stretches of time."""

import math
from collections.abc import Iterator

import numpy as np

from ledchips.watch_stream import STAMP_DELAY, TIME_BITS, Kind, Stream

from ..signals.edges import Indices
from ..signals.trace import Times
from .events import Event, Register, Start
from .frames import Frames, Status, StatusFinder
from .inputs import Inputs
from .placing import MOST_WAITING_BYTES, Placer
from .timeline import DAMAGE, KNOWN, NOT_YET, OVERFLOW, TOO_FAST, Stretch, Timeline

# A time that goes back means a reload, unless so few ticks would take it past the counter's wrap.
_WRAP_ROOM_TICKS = 1 << 28


class Decoder:
    """Time ends after `length_ns`, if that is given."""

    def __init__(self, length_ns: float | None = None) -> None:
        self.finder = StatusFinder()
        self.run: Run | None = None
        self._length_ns = length_ns
        self._waiting = b""
        self._ticks = self._identity = 0
        """Of the last status."""

    @property
    def is_done(self) -> bool:
        return bool(self.run and self.run.is_done)

    def feed(self, data: bytes, *, final: bool = False) -> Iterator[Stretch]:
        data, begin = self._waiting + data, 0
        statuses: list[Status] = []
        for status in self.finder.find(data):
            went_back = 0 < self._ticks - status.ticks < (1 << TIME_BITS) - _WRAP_ROOM_TICKS
            if self.run and (went_back or status.identity != self._identity):
                yield from self.run.decode(data[begin : status.offset], statuses, final=True)
                if self.run.is_done:
                    return
                self.run, statuses, begin = None, [], status.offset
            self._ticks, self._identity = status.ticks, status.identity
            self.run = self.run or Run(status.stream, self._length_ns)
            statuses.append(status._replace(offset=status.offset - begin))
        if self.run:
            yield from self.run.decode(data[begin:], statuses, final=final)
            begin += self.run.used
        self._waiting = data[begin:][-MOST_WAITING_BYTES:]


class Run:
    """The frames from one loading of one bitstream."""

    def __init__(self, stream: Stream, length_ns: float | None) -> None:
        self.stream, self.inputs = stream, Inputs(stream)
        self.used, self.is_done = 0, False
        """How many of the last bytes given are dealt with; and whether the time is up."""
        self._placer = Placer(stream)
        self._length_ns, self._end_ns = length_ns or math.inf, math.inf
        self._last: Timeline | None = None
        self._registers: dict[int, int] = {}

    def decode(self, data: bytes, statuses: list[Status], *, final: bool) -> Iterator[Stretch]:
        stream, start = self.stream, None
        frames = Frames(data, stream, [status.offset for status in statuses])
        which, ticks, follows_loss, self.used, damaged = self._placer.place(
            frames, statuses, final=final
        )
        self.inputs.damaged_bytes += damaged
        times = np.rint((ticks - STAMP_DELAY) * stream.tick_ns).astype(np.int64)
        if not self._last:
            self._last = Timeline.unknown(times[:1], NOT_YET, stream.outputs)
            chips = stream.datasheet.name, stream.chain, stream.outputs
            start = Start(int(times[0]), *chips, round(stream.tick_ns, 3))
            first_status_ns = int(times[frames.kinds[which] == Kind.STATUS][0])
            self._end_ns = max(start.time_ns + self._length_ns, first_status_ns)
        in_time = times <= self._end_ns
        self.is_done = not in_time.all()
        which, times = which[in_time], times[in_time]
        if not (len(which) or final or self.is_done):
            return

        # A loss begins just after the last frame that came through.
        so_far = np.append(self._last.times, times)
        line = self._timeline(frames, which, times, so_far[:-1][follows_loss[in_time]] + 1)
        end_ns = int(so_far[-1])
        self._last = line.only(np.array([-1]))._replace(times=np.array([end_ns], np.int64))
        is_register, is_status = (frames.kinds[which] == k for k in (Kind.REGISTER, Kind.STATUS))
        others: list[Event] = []
        others += self._register_changes(frames, which[is_register], times[is_register])
        self.inputs.problems.has_lit |= bool(line.lit.any())
        self.inputs.problems.is_set_up = any(self._registers.values())
        for status, time in zip(statuses, times[is_status].tolist(), strict=False):
            others += self.inputs.add(time, status.values)
        if final or self.is_done:
            others.append(self.inputs.activity(end_ns, final=True))
        yield Stretch(stream, line, end_ns, others, start)

    def silence(self, sentence: str) -> Stretch:
        """A stretch that takes no time, and has only this problem to tell."""
        assert self._last
        now = int(self._last.times[0])
        activity = self.inputs.activity(now)._replace(problems={"silent": sentence})
        return Stretch(self.stream, self._last, now, [activity])

    def _timeline(self, frames: Frames, which: Indices, times: Times, losses: Times) -> Timeline:
        assert self._last
        outputs = self.stream.outputs
        is_word, is_gap = (frames.kinds[which] == kind for kind in (Kind.OUTPUTS, Kind.GAP))
        words, word_times = frames.body(Kind.OUTPUTS, which[is_word]), times[is_word]
        overflows = frames.body(Kind.GAP, which[is_gap])["overflow"][:, 0]
        states = np.full(len(word_times), KNOWN)
        line = Timeline.merged(
            self._last,
            Timeline(word_times, states, words["enabled"][:, 0] > 0, words["lit"]),
            Timeline.unknown(times[is_gap], np.where(overflows, OVERFLOW, TOO_FAST), outputs),
            Timeline.unknown(losses, DAMAGE, outputs),
        )
        # A word that moved and came back hides a pulse that was too short to read.
        repeats = line.times[1:][line.repeats_lit() & (line.enabled[1:] == line.enabled[:-1])]
        if len(pulses := repeats[words["moved"][np.searchsorted(word_times, repeats), 0] > 0]):
            return Timeline.merged(line, Timeline.unknown(pulses - 1, TOO_FAST, outputs))
        return line

    def _register_changes(self, frames: Frames, which: Indices, times: Times) -> Iterator[Register]:
        if not len(which):
            return
        fields = frames.body(Kind.REGISTER, which)
        numbers, values = fields["number"][:, 0].tolist(), fields["value"][:, 0].tolist()
        for time, number, value in zip(times.tolist(), numbers, values, strict=True):
            if self._registers.get(number) != value:
                self._registers[number] = value
                chip, register = divmod(number, self.stream.registers_a_chip)
                yield Register(time, chip + 1, register + 1, value)
