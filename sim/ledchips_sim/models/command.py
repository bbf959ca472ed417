"""A latch pulse that is a command: its length in clocks says where the word goes."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Edge

from ..signals.edges import Edges, Indices
from ..signals.target import Chains, Pin
from .columns import ColumnModel, Latching
from .events import CommandWrite, RegisterWrite
from .shifter import Tape
from .track import Packed, Track, as_int, pack, union


class CommandLengths:
    """Counts the clocks under each latch pulse."""

    def __init__(self, latch: Pin) -> None:
        self._latch = latch
        self._opened_at = 0  # in clocks since power-on

    def feed(self, edges: Edges, tape: Tape, ends: Indices) -> Indices:
        starts = tape.earlier + tape.clocks(edges.where(self._latch, Edge.RISE))
        if edges.before & self._latch.mask:
            starts = np.append(self._opened_at, starts)
        if len(starts):
            self._opened_at = int(starts[-1])
        return tape.earlier + tape.clocks(ends) - starts[: len(ends)]


class Model(ColumnModel):
    def __init__(self, chains: Chains, *, watch: bool, ready: bool) -> None:
        super().__init__(chains, watch=watch, ready=ready)
        assert chains.datasheet.commands
        self._commands = commands = chains.datasheet.commands
        shape = chains.lanes, chains.cascade.length, len(commands.writes), chains.datasheet.width
        self._registers = np.zeros(shape, bool)
        self._ever_written = ready
        if ready and commands.ready:
            self._registers[:, :, commands.ready[0] - 1, commands.ready[1]] = True
        self._lengths = CommandLengths(self._latch)

    def _take(self, edges: Edges, tape: Tape) -> Latching:
        ends = edges.where(self._latch, Edge.FALL)
        lengths = self._lengths.feed(edges, tape, ends)
        write_lengths = [write.length for write in self._commands.writes]
        writing = np.flatnonzero(np.isin(lengths, write_lengths))
        always = np.isin(lengths, self._commands.latch)
        asked = always | np.isin(lengths, self._commands.latch_once_ready)

        latches, words, unready = [], [self._held], []
        configs, writes = [self._config()], []
        # Which chips are ready changes only at a write, so take the commands between two at once.
        for write, following in pairwise([-1, *writing.tolist(), len(ends)]):
            if write >= 0:
                number = write_lengths.index(lengths[write])
                writes.append(self._write(edges, tape, ends[write : write + 1], number))
                configs.append(self._config())
            which = write + 1 + np.flatnonzero(asked[write + 1 : following])
            ready = self._ready_outputs()
            if not (ready.all() and self._ever_written):
                unready.append(ends[which])
            if not ready.any():
                which = which[always[which]]
            if len(which):
                latches.append(ends[which])
                words.append(self._latched(words[-1][-1:], tape, ends[which], always[which], ready))
        loads = union(ends[:0], *latches)
        return Latching(
            tape,
            Track(loads, np.concatenate(words)),
            loads,
            writes=writes,
            config=Track(ends[writing], np.concatenate(configs)),
            lengths=lengths,
            unready=union(ends[:0], *unready),
        )

    def _write(self, edges: Edges, tape: Tape, at: Indices, number: int) -> RegisterWrite:
        register = self._registers[:, :, number]
        register[...] = tape.stages(at, tape.width).reshape(register.shape)
        self._ever_written = True
        words = tuple(map(as_int, pack(register.reshape(-1, register.shape[-1]))))
        return CommandWrite(
            int(edges.times[at[0]]) / 1000,
            words[0],
            self._commands.writes[number].length,
            register=number + 1,
            words=words,
        )

    def _config(self) -> Packed:
        return pack(self._registers.reshape(1, -1))

    def _ready_outputs(self) -> NDArray[np.bool_]:
        """Indexed [lane, output]."""
        lanes, chips, _, width = self._registers.shape
        ready = np.ones((lanes, chips), bool)
        if self._commands.ready:
            ready = self._registers[:, :, self._commands.ready[0] - 1, self._commands.ready[1]]
        return ready.repeat(width, axis=1)[:, : self._chains.used]

    def _latched(
        self,
        before: Packed,
        tape: Tape,
        at: Indices,
        always: NDArray[np.bool_],
        ready: NDArray[np.bool_],
    ) -> Packed:
        """A chip that is not ready keeps the word of the last command that always latches."""
        words = tape.words(at, self._chains.used)
        if ready.all():
            return words
        last = np.maximum.accumulate(np.where(always, np.arange(1, len(at) + 1), 0))
        mask = pack(ready.reshape(1, -1))
        mixed: Packed = words & mask | np.concatenate((before, words))[last] & ~mask
        return mixed
