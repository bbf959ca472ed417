"""Measure: the latch pulses as commands to chips that keep a frame."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ledchips.chips import frame_memories
from ledchips.frame_memory import OUTPUTS, STORE, UNLOCK, WORD_BITS

from ..signals.edges import Indices
from .measure import MOSTLY, Framing, count, most_common, share
from .sample import Marks, Wave

VSYNCS = tuple(dict.fromkeys(length for memory in frame_memories() for length in memory.vsyncs))
"""The second is a VSYNC only where there is none of the first, as other parts write with it."""

_LONGEST_WRITE = max(length for memory in frame_memories() for length in memory.writes)
_NOISE = 3
"""The clocks by which a plain driver's word may seem to vary, along with its latch pulse."""
_FEWEST_WRITES = min(len(memory.writes) for memory in frame_memories() if not memory.addressed)
"""The shortest start-up writes each register of the part that has fewest."""
_MOST_WRITES_AN_UNLOCK = 64
"""The longest list of addressed registers that a driver is known to send has 47."""


class Commands:
    """Each array has an entry for each whole pulse of the latch."""

    def __init__(self, framing: Framing) -> None:
        self.framing, self.lengths = framing, framing.pulse_lengths
        self.ends = framing.latch.pulses()[1]
        self._clocks_at_ends = framing.clock.count(self.ends)
        self.clocks = np.diff(self._clocks_at_ends, prepend=0)
        """Since the command before."""
        self.is_store = self.lengths == STORE
        self.is_vsync = self.lengths == VSYNCS[VSYNCS[0] not in self.lengths]

    @cached_property
    def store_clocks(self) -> Indices:
        """From store to store."""
        clocks: Indices = self.clocks[1:][self.is_store[1:] & self.is_store[:-1]]
        return clocks

    @cached_property
    def usual_clocks(self) -> int:
        """How long a store usually is. A start-up has none, so its shortest write is taken."""
        if self.is_only_start_up:
            return int(self.clocks[self._is_unlocked_write].min())
        return most_common(self.store_clocks)

    @property
    def usual_command(self) -> str:
        """The command that `usual_clocks` measures."""
        return "write" if self.is_only_start_up else "store"

    def chips(self, lanes: Sequence[Wave]) -> int:
        """In a lane. Only the last 16 bits of each count, so earlier clocks may be idle."""
        by_stores = self.usual_clocks // WORD_BITS
        if self.is_only_start_up:
            counts = (self._chips_written_alike(lane, by_stores) for lane in lanes)
            return min(counts, default=by_stores)
        by_writes = int(self.clocks[self._is_a_write].max(initial=0)) // WORD_BITS
        is_idling = 0 < by_writes < by_stores and not self.have_more_data(lanes, by_writes)
        return by_writes if is_idling else by_stores

    def _chips_written_alike(self, lane: Wave, most: int) -> int:
        """A write gives each chip in a lane the same word, so earlier bits that differ are idle."""
        words = self._words(lane, self._is_unlocked_write, most)
        return int(np.cumprod((words == words[:, :1]).all(axis=0)).sum())

    def have_more_data(self, lanes: Sequence[Wave], chips: int) -> bool:
        """Whether the stores have words for more chips, as opposed to idle clocks."""
        changes = np.concatenate([self.ends[:0], *(lane.changes for lane in lanes)])
        changes = changes[changes < self.ends[-1]]
        command = self.ends.searchsorted(changes)
        to_come = self._clocks_at_ends[command] - self.framing.clock.count(changes)
        in_a_store = self.is_store[command] & (to_come < self.usual_clocks - 1)
        return share(to_come[in_a_store] > WORD_BITS * chips + 1) > 1 - MOSTLY

    @property
    def _is_a_write(self) -> Marks:
        writes: Marks = (self.lengths > STORE) & ~self.is_vsync & (self.lengths <= _LONGEST_WRITE)
        return writes

    @cached_property
    def _is_unlocked_write(self) -> Marks:
        """A write is so if an unlock came just before it, or before others of its length."""
        before = np.append(0, self.lengths)[:-1]
        starts_a_run = before != self.lengths
        follows_unlock = (before[starts_a_run] == UNLOCK)[np.cumsum(starts_a_run) - 1]
        writes: Marks = self._is_a_write & follows_unlock & (self.clocks >= WORD_BITS)
        return writes

    @cached_property
    def is_only_start_up(self) -> bool:
        """Whether the registers are unlocked and written, but the stores have hardly begun."""
        unlocks = count(self.lengths == UNLOCK)
        if not unlocks or count(self.is_store) >= OUTPUTS:
            return False
        writes = count(self._is_unlocked_write)
        # A plain driver would have many words, whose latch may have the length of either command.
        is_plain = writes > _MOST_WRITES_AN_UNLOCK * unlocks or count(self.is_vsync) > 2 * writes
        return writes >= _FEWEST_WRITES and not is_plain

    @cached_property
    def may_be_stores(self) -> bool:
        """Whether there is a line's worth of stores, nearly all for one length of chain."""
        if (
            count(self.is_store) < OUTPUTS
            or len(self.store_clocks) < OUTPUTS - 1
            or self.usual_clocks < WORD_BITS
        ):
            return False
        return share(np.abs(self.store_clocks - self.usual_clocks) < WORD_BITS) >= MOSTLY

    @cached_property
    def others(self) -> frozenset[int]:
        """The lengths that are neither a store nor a spike."""
        return frozenset(np.unique(self.lengths[self.lengths > STORE]).tolist())

    @cached_property
    def frames(self) -> Indices:
        """The stores between each two VSYNCs that have any, in one stretch of the sample."""
        vsyncs = np.flatnonzero(self.is_vsync)
        stretches = np.searchsorted(self.framing.clock.sample.starts, self.ends[vsyncs])
        stores = np.diff(np.cumsum(self.is_store)[vsyncs])[np.diff(stretches) == 0]
        frames: Indices = stores[stores > 0]
        return frames

    @property
    def longest_run(self) -> int:
        """Of stores with no other command between them."""
        breaks = np.flatnonzero(self.lengths > STORE)
        return int(
            np.diff(np.cumsum(self.is_store)[breaks], prepend=0, append=count(self.is_store)).max()
        )

    @cached_property
    def has_unlock(self) -> bool:
        """Whether one is followed by a command that could need it, and they are not alone."""
        is_followed = (self.lengths[1:][self.lengths[:-1] == UNLOCK] > STORE).any()
        return bool(is_followed) and count(self.lengths > STORE) > 2

    @cached_property
    def are_commands(self) -> bool:
        """Whether there is an unlock, or a VSYNC that is not just noise on a plain latch."""
        if not self.may_be_stores or not (self.has_unlock or self.is_vsync.any()):
            return self.is_only_start_up
        stands_apart = np.abs(self.clocks - self.usual_clocks) > _NOISE
        stands_apart[0] = False  # its clocks may have begun unseen
        are_whole = len(self.frames) > 0 and not (self.frames % OUTPUTS).any()
        return self.has_unlock or are_whole or bool(stands_apart[self.is_vsync].any())

    def changes_in_writes(self, wave: Wave) -> int:
        """How often it changes in the words that the nearest chip's registers are given."""
        lasts = self._clocks_at_ends[self._is_a_write & (self.clocks >= WORD_BITS)] - 1
        firsts, ends = (self.framing.clock.rises[at] for at in (lasts - WORD_BITS + 1, lasts))
        return int((wave.changes.searchsorted(ends) - wave.changes.searchsorted(firsts)).sum())

    def words(self, lane: Wave, length: int) -> list[int]:
        """What the nearest chip held at each command of that length."""
        which = (self.lengths == length) & (self.clocks >= WORD_BITS)
        words: list[int] = self._words(lane, which, 1)[:, 0].tolist()
        return words

    def _words(self, lane: Wave, which: Marks, chips: int) -> Indices:
        """Indexed [command, chip], with the nearest chip first."""
        ages = np.arange(chips * WORD_BITS).reshape(chips, WORD_BITS)
        bits = lane.at(self.framing.clock.rises[self._clocks_at_ends[which, None, None] - 1 - ages])
        words: Indices = bits @ (1 << np.arange(WORD_BITS))
        return words
