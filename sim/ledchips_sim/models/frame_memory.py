"""The commands of chips that keep a frame: stores, VSYNC, and guarded writes to the registers."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Edge
from ledchips.frame_memory import KEY_CLOSES, KEY_OPENS, STORE, UNLOCK, LinePulses

from ..signals.edges import Edges, Indices
from ..signals.target import Chains
from .columns import ColumnModel, Latching
from .command import CommandLengths
from .events import AddressedWrite, CommandWrite
from .shifter import Tape
from .track import Track

GreyWords = NDArray[np.uint16]

CUT_SHORT = -1
"""In place of the length of a command that began before the levels did."""


@dataclass(frozen=True)
class Settings:
    """What the commands so far have set."""

    is_on: bool
    line_counts: tuple[int, ...] = ()
    """Those that the chips hold, the nearest chip's first; none until that register is written."""
    line_pulses: LinePulses | None = None


@dataclass(kw_only=True)
class Storing(Latching):
    """The `latches` are the stores."""

    grey: GreyWords
    """Indexed [store, lane, chip], with the nearest chip first."""
    ends: Indices
    """Where each command took effect."""
    vsyncs: Indices
    may_be_set_up: bool
    """Whether the chips may have had commands that were not seen."""
    settings: list[tuple[int, Settings]]
    """Each with the instant from which it holds. The first is from before the block."""
    locked_out: list[int] = field(default_factory=list)
    """The writes that had no unlock, by their place among the commands."""
    keyless: list[int] = field(default_factory=list)
    needless_keys: list[int] = field(default_factory=list)
    """The writes that start a key, to a part that has none."""
    wasted_unlocks: list[int] = field(default_factory=list)
    """The commands that follow an unlock, and are nothing that it is for."""


class Model(ColumnModel):
    """With `ready`, the chips may have been in any state, so what was not seen is let pass."""

    def __init__(self, chains: Chains, *, watch: bool, ready: bool) -> None:
        super().__init__(chains, watch=watch, ready=ready)
        assert chains.datasheet.frame_memory
        self._memory = memory = chains.datasheet.frame_memory
        self._lengths = CommandLengths(self._latch)
        self._settings = Settings(is_on=ready or not memory.outputs_on)
        self._is_unlocked = self._has_key = self._key_is_unseen = ready
        self._began_open = False
        self._last_length = self._last_word = CUT_SHORT
        self._line_register = np.full((chains.lanes, chains.cascade.length), -1)
        self._is_live = np.zeros(chains.lanes, bool)
        """The lanes that a write has had a 1 on. Another may just have no probe."""

    def _take(self, edges: Edges, tape: Tape) -> Storing:
        ends = edges.where(self._latch, Edge.FALL)
        lengths = self._lengths.feed(edges, tape, ends)
        if self._ready_from_the_start:
            self._mark_cut_short(edges, tape, ends, lengths)
        stores = ends[lengths == STORE]
        done = Storing(
            tape,
            Track.of(self._held, stores, tape.words(stores, self._chains.used)),
            stores,
            lengths=lengths,
            grey=self._words(tape, stores),
            ends=ends,
            vsyncs=ends[np.isin(lengths, self._memory.vsyncs)],
            may_be_set_up=self._ready_from_the_start,
            settings=[(-1, self._settings)],
        )
        # Of several like commands in a row, such as stores, only the first can change anything.
        repeats = lengths == np.append(self._last_length, lengths[:-1])
        for number in np.flatnonzero(~repeats | np.isin(lengths, (UNLOCK, *self._memory.writes))):
            self._obey(edges, done, int(number))
        return done

    def _mark_cut_short(self, edges: Edges, tape: Tape, ends: Indices, lengths: Indices) -> None:
        """A command is so if the latch was high at the start, or its words were not all seen."""
        self._began_open |= edges.is_first and bool(edges.before & self._latch.mask)
        if self._began_open and len(ends):
            lengths[0], self._began_open = CUT_SHORT, False
        lacks_bits = tape.earlier + tape.clocks(ends) < tape.width
        lengths[lacks_bits & np.isin(lengths, (STORE, *self._memory.writes))] = CUT_SHORT

    def _words(self, tape: Tape, at: Indices) -> GreyWords:
        lanes, chips = self._line_register.shape
        words = tape.words(at, tape.width).view("<u2")
        return words[:, : lanes * chips].reshape(-1, lanes, chips)

    def _obey(self, edges: Edges, done: Storing, number: int) -> None:
        memory, length = self._memory, int(done.lengths[number])
        before, is_a_write = self._settings, length in memory.writes
        if is_a_write:
            self._write(edges, done, number)
        elif length in (memory.outputs_on, memory.outputs_off):
            self._settings = replace(before, is_on=length == memory.outputs_on)
        elif self._last_length == UNLOCK and length != CUT_SHORT:
            done.wasted_unlocks.append(number)
        if length != CUT_SHORT and not (is_a_write and memory.addressed):
            self._is_unlocked = length == UNLOCK
            if self._key_is_unseen:  # from here on, a write's key comes after the start
                self._has_key = self._key_is_unseen = False
        self._last_length = length
        if self._settings != before:
            done.settings.append((int(done.ends[number]), self._settings))

    def _write(self, edges: Edges, done: Storing, number: int) -> None:
        memory, length = self._memory, int(done.lengths[number])
        (words,) = self._words(done.tape, done.ends[number : number + 1])
        self._is_live |= words.any(axis=1)
        lead = int(words[self._is_live.argmax(), 0])
        if not self._is_unlocked:
            done.locked_out.append(number)
            return
        if memory.has_key and not self._key_allows(lead):
            done.keyless.append(number)
            return
        if memory.addressed and not memory.has_key and lead == KEY_OPENS[0]:
            done.needless_keys.append(number)
        register = lead >> 8 if memory.addressed else memory.writes.index(length) + 1
        write = (AddressedWrite if memory.addressed else CommandWrite)(
            int(edges.times[done.ends[number]]) / 1000,
            int(words[0, 0]),
            length,
            register=register,
            words=tuple(words.ravel().tolist()),
        )
        done.writes.append(write)
        registers = words >> 8 if memory.addressed else np.full(words.shape, register)
        if (takes := registers == memory.last_line.register).any():
            self._line_register[takes] = words[takes]
            self._read_line_register()

    def _key_allows(self, word: int) -> bool:
        pair, self._last_word = (self._last_word, word), word
        if pair in (KEY_OPENS, KEY_CLOSES):
            self._has_key, self._key_is_unseen = pair == KEY_OPENS, False
        return self._has_key or word in (*KEY_OPENS, *KEY_CLOSES)

    def _read_line_register(self) -> None:
        memory, is_live = self._memory, self._is_live
        words = self._line_register[is_live if is_live.any() else slice(None)]
        held: list[int] = words[words >= 0].tolist()
        self._settings = replace(
            self._settings,
            line_counts=tuple(dict.fromkeys(memory.last_line.of(word) + 1 for word in held)),
            line_pulses=memory.line_pulses[memory.mode.of(held[0]) if memory.mode else 0],
        )
