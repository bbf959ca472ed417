"""From a stream's bytes, cut anywhere and perhaps damaged, to stretches of time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ledchips.watch_stream import SEQUENCE_BITS, STAMP_BITS, STAMP_DELAY, TIME_BITS, Kind, Stream

from ..signals.edges import Indices
from ..signals.trace import Times
from .events import Event, Register, Start
from .frames import Frames, Status, StatusFinder
from .inputs import Inputs
from .timeline import DAMAGE, KNOWN, NOT_YET, OVERFLOW, TOO_FAST, Stretch, Timeline

_MOST_WAITING_BYTES = 1 << 16  # the line carries 3,300 between two statuses
_STAMPS = 1 << STAMP_BITS
_UNKNOWN = -1


class Decoder:
    """Time ends after `length_ns`, if that is given."""

    def __init__(self, length_ns: float | None = None) -> None:
        self.finder = StatusFinder()
        self.run: Run | None = None
        self._length_ns = length_ns
        self._waiting = b""
        self._time = self._identity = 0

    @property
    def is_done(self) -> bool:
        return bool(self.run and self.run.is_done)

    def feed(self, data: bytes, *, final: bool = False) -> Iterator[Stretch]:
        data, begin = self._waiting + data, 0
        statuses: list[Status] = []
        for status in self.finder.find(data):
            time = _time(status)
            went_back = (time - self._time) % (1 << TIME_BITS) > 1 << TIME_BITS - 1
            self._time = time
            if self.run and (went_back or status.identity != self._identity):
                yield from self.run.decode(data[begin : status.offset], statuses, final=True)
                if self.run.is_done:
                    return
                self.run, statuses, begin = None, [], status.offset
            self._identity = status.identity
            self.run = self.run or Run(status.stream, self._length_ns)
            statuses.append(status._replace(offset=status.offset - begin))
        if self.run:
            yield from self.run.decode(data[begin:], statuses, final=final)
            begin += self.run.used
        self._waiting = data[begin:][-_MOST_WAITING_BYTES:]


class Run:
    """The frames from one loading of one bitstream."""

    def __init__(self, stream: Stream, length_ns: float | None) -> None:
        self.stream, self.inputs = stream, Inputs(stream)
        self.used, self.is_done = 0, False
        """How many of the last bytes given are dealt with; and whether the time is up."""
        self._length_ns, self._start_ns = length_ns, 0
        self._last: Timeline | None = None
        self._sequence = self._ticks = 0
        """Of the last frame."""
        self._is_broken = False
        """Whether bytes were skipped after it."""
        self._registers: dict[int, int] = {}

    def decode(self, data: bytes, statuses: list[Status], *, final: bool) -> Iterator[Stretch]:
        frames = Frames(data, self.stream, [status.offset for status in statuses])
        header = frames.header()
        breaks = self._breaks(frames, header["sequence"], header["stamp"])
        last_end = max(frames.ends[frames.kinds == Kind.STATUS], default=0)
        gives_up = final or len(data) - last_end > _MOST_WAITING_BYTES
        ticks = self._place(frames, header["stamp"], breaks, statuses, gives_up)
        kept = np.flatnonzero(ticks != _UNKNOWN)
        self._count_damage(frames, kept, gives_up)
        if self._length_ns is not None and len(kept):
            start_ns = self._start_ns if self._last else self._ns(ticks[kept[:1]])[0]
            in_time = self._ns(ticks[kept]) <= start_ns + self._length_ns
            kept, self.is_done = kept[in_time], not in_time.all()

        stretch = None
        if len(kept):
            follows_loss = np.diff(np.cumsum(breaks)[kept], prepend=0) > 0
            stretch = self._stretch(frames, kept, self._ns(ticks[kept]), follows_loss, statuses)
            self._sequence, self._ticks = int(header["sequence"][kept[-1]]), int(ticks[kept[-1]])
        if self._last and (final or self.is_done):
            stretch = stretch or self.idle()
            closing = self.inputs.activity(stretch.end_ns, final=True)
            stretch = replace(stretch, others=[*stretch.others, closing])
        if stretch:
            yield stretch

    def idle(self, *events: Event) -> Stretch:
        """A stretch that takes no time."""
        assert self._last
        return Stretch(self.stream, self._last, int(self._last.times[0]), list(events))

    def _ns(self, ticks: Times) -> Times:
        times: Times = np.rint((ticks - STAMP_DELAY) * self.stream.tick_ns).astype(np.int64)
        return times

    def _breaks(self, frames: Frames, sequences: Times, stamps: Times) -> NDArray[np.bool_]:
        """Whether something is missing before each frame."""
        breaks: NDArray[np.bool_] = (
            (frames.offsets != np.append(0, frames.ends[:-1]))
            | (np.diff(sequences, prepend=self._sequence) % (1 << SEQUENCE_BITS) != 1)
            | (np.diff(stamps, prepend=self._ticks) % _STAMPS > 2 << self.stream.status_bits)
        )
        breaks[:1] |= self._is_broken or not self._last
        return breaks

    def _place(
        self,
        frames: Frames,
        stamps: Times,
        breaks: NDArray[np.bool_],
        statuses: list[Status],
        gives_up: bool,
    ) -> Times:
        """Each frame's whole time, from a status or the frame before; or else `_UNKNOWN`.

        After a break, a stamp may have wrapped any number of times. It has not if the statuses
        on both sides are nearer than a wrap, or if an unbroken run of frames leads to one. With
        a status on one side only, a stamp that is near it is trusted.
        """
        anchors = np.append(-1, np.searchsorted(frames.offsets, [s.offset for s in statuses]))
        times = [self._ticks]
        for status in statuses:
            times.append(times[-1] + (_time(status) - times[-1]) % (1 << TIME_BITS))
        at, runs = np.array(times), np.append(np.cumsum(breaks), 0)  # the last is for anchor -1

        numbers = np.arange(len(stamps))
        before = np.searchsorted(anchors, numbers, "right") - 1
        after = np.minimum(before + 1, len(anchors) - 1)
        forward = at[before] + (stamps - at[before]) % _STAMPS
        backward = at[after] - (at[after] - stamps) % _STAMPS
        has_after = after > before
        has_before, near = (before > 0) | bool(self._last), 2 << self.stream.status_bits
        goes_forward = (runs[:-1] == runs[anchors[before]]) | has_before & np.where(
            has_after, forward == backward, gives_up & (forward - at[before] < near)
        )
        goes_back = has_after & (
            (runs[:-1] == runs[anchors[after]]) | ~has_before & (at[after] - backward < near)
        )
        ticks: Times = np.select([goes_forward, goes_back], [forward, backward], _UNKNOWN)
        return ticks

    def _count_damage(self, frames: Frames, kept: Indices, gives_up: bool) -> None:
        """Frames that have no time yet wait for the next status, and so do the bytes among them."""
        done = int(frames.ends[kept[-1]]) if len(kept) else 0
        self.used = max(done, frames.unfinished) if gives_up else done
        self._is_broken = self.used > done or (self._is_broken and not len(kept))
        damaged = self.used - int((frames.ends - frames.offsets)[kept].sum())
        if not self._last and frames.offsets[0] < self.stream.frame_bytes[Kind.STATUS]:
            damaged -= int(frames.offsets[0])  # the frame that was under way as we joined
        self.inputs.damaged_bytes += damaged

    def _stretch(
        self,
        frames: Frames,
        kept: Indices,
        times: Times,
        follows_loss: NDArray[np.bool_],
        statuses: list[Status],
    ) -> Stretch:
        stream, kinds = self.stream, frames.kinds[kept]
        start = None
        if not self._last:
            self._start_ns, follows_loss[0] = int(times[0]), False
            self._last = Timeline.unknown(times[:1], NOT_YET, stream.outputs)
            chips = stream.datasheet.name, stream.chain, stream.outputs
            start = Start(self._start_ns, *chips, round(stream.tick_ns, 3))

        is_word, is_gap = kinds == Kind.OUTPUTS, kinds == Kind.GAP
        words = frames.body(Kind.OUTPUTS, kept[is_word])
        overflows = frames.body(Kind.GAP, kept[is_gap])["overflow"][:, 0]
        # A loss begins just after the last frame that came through.
        lost_from = np.append(self._last.times, times)[:-1][follows_loss] + 1
        states = np.full(is_word.sum(), KNOWN)
        line = Timeline.merged(
            self._last,
            Timeline(times[is_word], states, words["enabled"][:, 0] > 0, words["lit"]),
            Timeline.unknown(
                times[is_gap], np.where(overflows, OVERFLOW, TOO_FAST), stream.outputs
            ),
            Timeline.unknown(lost_from, DAMAGE, stream.outputs),
        )
        # A word that moved and came back hides a pulse that was too short to read.
        is_same = line.repeats_lit() & (line.enabled[1:] == line.enabled[:-1])
        at = line.times[1:][is_same]
        hidden = at[words["moved"][np.searchsorted(times[is_word], at), 0] > 0]
        if len(hidden):
            line = Timeline.merged(line, Timeline.unknown(hidden - 1, TOO_FAST, stream.outputs))

        is_register = kinds == Kind.REGISTER
        others: list[Event] = [
            *self._register_changes(frames, kept[is_register], times[is_register])
        ]
        for status, time in zip(statuses, times[kinds == Kind.STATUS].tolist(), strict=False):
            others += self.inputs.add(time, status.values)
        self._last = line.only([-1])._replace(times=times[-1:].copy())
        return Stretch(stream, line, int(times[-1]), others, start)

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


def _time(status: Status) -> int:
    return status.values["stamp_wraps"] << STAMP_BITS | status.values["stamp"]
