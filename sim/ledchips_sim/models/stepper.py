"""The array models, driven one change at a time."""

from collections.abc import Mapping

import numpy as np

from ledchips import InputError
from ledchips.chips import ChipLike
from ledchips.errors import unknown_name

from ..signals.target import Target
from ..signals.trace import Block
from .played import Played
from .player import Player
from .track import as_int


class Stepper:
    """A chain at power-on. `inputs` are its first levels, 0 where missing, and are no edges."""

    def __init__(
        self, chip: ChipLike, *, chain: int = 1, inputs: Mapping[str, int] | None = None
    ) -> None:
        self._target = Target.of_chain(chip, chain)
        self._player = Player(self._target, watch=True)
        self._pending, self._writes = [0], list[int]()
        for port, level in (inputs or {}).items():
            self.drive(port, level)
        del self._pending[:-1]
        self._played: Played | None = None

    def drive(self, port: str, level: int) -> None:
        if port not in self._target.inputs:
            raise unknown_name("input", port, self._target.inputs)
        if level not in (0, 1):
            raise InputError(f"{port} can be 0 or 1, not {level!r}")
        mask = self._target.mask([port])
        self._pending.append(self._pending[-1] & ~mask | mask * level)

    def outputs(self) -> dict[str, int]:
        """The pin levels of every output port."""
        return {port: as_int(track.last) for port, track in self._now().outputs.items()}

    @property
    def word(self) -> int:
        """What the latch holds, or the shift register where there is none."""
        played = self._now()
        return as_int(played.columns.held.last) if played.columns else played.last_lit

    @property
    def lit(self) -> int:
        return self._now().last_lit

    @property
    def writes(self) -> list[int]:
        """The value of every register write."""
        self._now()
        return self._writes

    def _now(self) -> Played:
        if self._played is None or len(self._pending) > 1:
            times = np.arange(len(self._pending))
            self._played = self._player.play(Block(times, np.array(self._pending, np.uint32)))
            self._writes += [write.value for write in self._played.writes]
            del self._pending[:-1]
        return self._played
