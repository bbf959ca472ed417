"""Gives frames their whole times, and finds where some are missing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.watch_stream import SEQUENCE_BITS, STAMP_BITS, TIME_BITS, Kind, Stream

from ..signals.edges import Indices
from ..signals.trace import Times
from .frames import Frames, Status

MOST_WAITING_BYTES = 1 << 16  # the line carries 3,300 between two statuses
_STAMPS = 1 << STAMP_BITS
_UNKNOWN = -1


class Placed(NamedTuple):
    """The frames that have a time. Any others are lost, or come after `used` and are to wait."""

    which: Indices
    ticks: Times
    follows_loss: NDArray[np.bool_]
    used: int
    """How many of the bytes are dealt with."""
    damaged: int
    """How many of those were in none of these frames."""


class Placer:
    """A frame has only the time's lowest bits, its stamp. A status has the rest too."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._near = 2 << stream.status_bits
        """In ticks: no two frames in a row are so far apart."""
        self._has_begun = self._skipped_last = False
        self._sequence = self._ticks = 0
        """Of the last frame."""

    def place(self, frames: Frames, statuses: list[Status], *, final: bool) -> Placed:
        header = frames.header()
        breaks = self._breaks(frames, header["sequence"], header["stamp"])
        last_status = max(frames.ends[frames.kinds == Kind.STATUS], default=0)
        can_wait = not final and frames.unfinished - last_status < MOST_WAITING_BYTES // 2
        ticks = self._whole_times(frames, header["stamp"], breaks, statuses, can_wait)
        which = np.flatnonzero(ticks != _UNKNOWN)
        follows_loss = np.diff(np.cumsum(breaks)[which], prepend=0) > 0

        done = int(frames.ends[which[-1]]) if len(which) else 0
        used = done if can_wait else max(done, frames.unfinished)
        damaged = used - int((frames.ends - frames.offsets)[which].sum())
        if not self._has_begun:
            follows_loss[0] = False
            if frames.offsets[0] < self._stream.frame_bytes[Kind.STATUS]:
                damaged -= int(frames.offsets[0])  # the frame that was under way as we joined
        if len(which):
            self._sequence, self._ticks = int(header["sequence"][which[-1]]), int(ticks[which[-1]])
            self._has_begun, self._skipped_last = True, False
        self._skipped_last |= used > done
        return Placed(which, ticks[which], follows_loss, used, damaged)

    def _breaks(self, frames: Frames, sequences: Times, stamps: Times) -> NDArray[np.bool_]:
        """Whether something is missing before each frame."""
        breaks: NDArray[np.bool_] = (
            (frames.offsets != np.append(0, frames.ends[:-1]))
            | (np.diff(sequences, prepend=self._sequence) & (1 << SEQUENCE_BITS) - 1 != 1)
            | (np.diff(stamps, prepend=self._ticks) & _STAMPS - 1 > self._near)
        )
        breaks[:1] |= self._skipped_last or not self._has_begun
        return breaks

    def _whole_times(
        self,
        frames: Frames,
        stamps: Times,
        breaks: NDArray[np.bool_],
        statuses: list[Status],
        can_wait: bool,
    ) -> Times:
        """From the *anchor* before each frame or the one after: a status, or the last frame placed.

        During a break the stamp may have wrapped any number of times. So a time is trusted only if
        no break lies between the frame and an anchor, or if both anchors agree. At the stream's two
        ends, where there is only one, it is trusted if it is near that.
        """
        if not breaks.any():
            return self._ticks + np.cumsum(np.diff(stamps, prepend=self._ticks) & _STAMPS - 1)
        anchors = np.append(-1, np.searchsorted(frames.offsets, [s.offset for s in statuses]))
        times = [self._ticks]
        for status in statuses:
            times.append(times[-1] + (status.ticks - times[-1]) % (1 << TIME_BITS))
        at = np.array(times)
        breaks_so_far = np.cumsum(breaks)
        breaks_at = np.append(0, breaks_so_far[anchors[1:]])

        before = np.searchsorted(anchors, np.arange(len(stamps)), "right") - 1
        after = np.minimum(before + 1, len(anchors) - 1)
        has_before, has_after = (before > 0) | self._has_begun, after > before
        forward = at[before] + (stamps - at[before]) % _STAMPS
        backward = at[after] - (at[after] - stamps) % _STAMPS
        ticks: Times = np.select(
            [
                breaks_so_far == breaks_at[before],
                has_after & (breaks_so_far == breaks_at[after]),
                has_before & has_after & (forward == backward),
                has_before & ~has_after & (not can_wait) & (forward - at[before] < self._near),
                ~has_before & (at[after] - backward < self._near),
            ],
            [forward, backward, forward, forward, backward],
            _UNKNOWN,
        )
        return ticks
