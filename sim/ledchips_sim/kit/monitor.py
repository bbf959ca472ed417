"""A chain of chips hung on a design's pins in cocotb."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import cocotb
from cocotb.triggers import Event

from ledchips import InputError
from ledchips.chips import ChipLike

from ..rules.checker import Rules
from ..signals.target import Target
from ..signals.trace import Block
from .binding import Source, bind
from .handles import Handles
from .inspection import Inspection
from .probe import Probe
from .recorder import Recorder

__all__ = ["Monitor"]


class CocotbProbe(Probe):
    """Records until the test ends, and then calls its `_finishers`, which may fail the test."""

    def __init__(
        self,
        target: Target,
        dut: Any,
        pins: Mapping[str, Source],
        *,
        initialised: bool,
        keep_frames: bool = False,
    ) -> None:
        super().__init__(target, initialised=initialised, keep_frames=keep_frames)
        bound = bind(Handles(dut), target, pins)
        self._tied = [port for port, wire in bound.items() if isinstance(wire, int)]
        self._recorder = Recorder(bound, self._flush)
        self._finishers: list[Callable[[], None]] = []
        self._ended = False
        self._task = cocotb.start_soon(self._run())

    def inspect(
        self, waive: Iterable[str], limits: Mapping[str, float] | None, at_end: Callable[[], None]
    ) -> Inspection:
        """How a `Checker` joins: the rules listen from now on, and `at_end` may fail the test."""
        rules = Rules(self._target, waive=waive, limits=limits, tied=self._tied)
        if "missing_init" in rules.waived:
            self._take_as_initialised()
        self._finishers.append(at_end)
        return Inspection(self._session, rules, self._catch_up)

    def _catch_up(self) -> None:
        self._flush()

    def _take(self) -> Block:
        return self._recorder.take()

    def _flush(self, *, final: bool = False) -> Block | None:
        return None if self._ended else super()._flush(final=final)

    def _take_as_initialised(self) -> None:
        columns = self._target.columns
        part = columns and columns.datasheet
        if part and (part.commands or part.frame_memory) and not self._initialised:
            if self._last_played is not None:
                raise InputError(
                    "the chips have already run; to waive missing_init this late, give the "
                    "monitor initialised=True"
                )
            self._initialised = True
            self._session.player = self._player()

    async def _run(self) -> None:
        try:
            self._recorder.start()
            await Event().wait()
        finally:  # cocotb cancels every task as the test ends
            self._recorder.stop()
            self._finish()

    def _finish(self) -> None:
        try:
            self._flush(final=True)
            self._ended = True
            for finisher in self._finishers:
                finisher()
        except Exception as failure:
            # Without this the test fails too, but cocotb says only that a cancelled task raised.
            if uncancel := getattr(self._task, "_uncancel", None):
                uncancel()
            else:
                Handles.log.error("%s", failure)
            raise failure from None


class Monitor(CocotbProbe):
    """What a chain of real chips would do on these pins, from now until the test ends.

    Name each input's signal by keyword: a handle, a name under `dut` (`"sck"`, `"!oe"` to invert,
    `"rgb[2]"` for one bit), or 0 or 1 to tie it. One left out is found in `dut` by its own name or
    a usual one. A row switch also takes `blank`, the columns' enable, for the checker's rules on
    rows. With `initialised`, command chips need no writes to their registers before they show.
    """

    def __init__(
        self,
        chip: ChipLike,
        dut: Any = None,
        *,
        chain: int = 1,
        initialised: bool = False,
        **pins: Source,
    ) -> None:
        super().__init__(Target.of_chain(chip, chain), dut, pins, initialised=initialised)
