"""What the cocotb monitors and `attach` share: all but where the levels come from."""

import copy
from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import replace

import numpy as np

from ..models.events import RegisterWrite, Word
from ..models.player import Player
from ..picture.stored_view import view_of
from ..picture.view import View
from ..playback.log import Log
from ..playback.session import Session
from ..signals.settle import Settler
from ..signals.target import Target
from ..signals.trace import Block, join, part


class Probe(ABC):
    """Chips on a running design's pins. They are played in blocks, and when they are looked at."""

    def __init__(self, target: Target, *, initialised: bool, keep_frames: bool = False) -> None:
        self._target, self._initialised, self._keep_frames = target, initialised, keep_frames
        self._power_on()

    @property
    def latches(self) -> list[Word]:
        """Each word that the latch took, with its time."""
        present = self._read_new_latches()
        return self._latches + present

    @property
    def words(self) -> list[int]:
        """The latched words alone. Bit 0 is the nearest chip's output 0, and 1 is lit.

        A panel's word has its lanes side by side, the first one lowest.
        """
        present = self._read_new_latches()
        return self._words + [word.value for word in present]

    @property
    def lit(self) -> int:
        """The outputs that are on now, as a word."""
        return self._logs()[-1].lit

    @property
    def registers(self) -> list[RegisterWrite]:
        """Each write to a register."""
        return [write for log in self._logs() for write in log.registers]

    @property
    def commands(self) -> dict[str, int]:
        """For chips that keep a frame: how many of each command were sent, by its name."""
        return dict(sum((Counter(log.commands) for log in self._logs()), Counter[str]()))

    @property
    def view(self) -> View | None:
        """A panel's picture, refresh rate and duty so far."""
        self._flush()
        return view_of(self._session.exposure)

    @abstractmethod
    def _take(self) -> Block:
        """The instants from the last one that was taken, which may have changed, to the present."""

    def _power_on(self) -> None:
        self._settler = Settler(self._target.idle)
        self._session = Session(self._player(), keep_frames=self._keep_frames)
        self._last_played: int | None = None
        self._latches: list[Word] = []
        self._words: list[int] = []

    def _player(self) -> Player:
        return Player(self._target, watch=True, ready=self._initialised)

    def _flush(self, *, final: bool = False) -> Block | None:
        """Play every instant that is over. The present, which is returned, is not until `final`."""
        block = self._take()
        past = block if final else _just_short_of_its_end(block)
        settled = self._settler.feed(past) if len(past.times) else None
        if settled := settled or (self._settler.give_up() if final else None):
            self._session.feed(settled)
            self._last_played = int(settled.levels[-1])
        return part(block, slice(-1, None))

    def _news(self) -> Block | None:
        """What has changed in the present instant. It may change again, so it is played aside."""
        present = self._flush()
        if not present or (present.unknown is None and present.levels[0] == self._last_played):
            return None
        return copy.copy(self._settler).feed(present)

    def _read_new_latches(self) -> list[Word]:
        """Unpack each word only once. Those of the present instant are returned, and not kept."""
        past, *present = self._logs()
        new = past.latches[len(self._latches) :]
        self._latches += new
        self._words += (word.value for word in new)
        return [word for log in present for word in log.latches]

    def _logs(self) -> list[Log]:
        if not (news := self._news()):
            return [self._session.log]
        log = Log(self._target)
        log.add(self._session.player.fork().play(news))
        return [self._session.log, log]


def _just_short_of_its_end(block: Block) -> Block:
    """Without its last instant, yet lasting until then, so that a picture counts all the time."""
    end, past = block.times[-1] - 1, part(block, slice(-1))
    if not len(past.times) or past.times[-1] == end:
        return past
    return join(past, replace(part(past, slice(-1, None)), times=np.array([end])))
