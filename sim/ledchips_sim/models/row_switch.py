"""A shift register with no latch, and a register that is set by counting pulses."""

import numpy as np

from ledchips import Role
from ledchips.datasheet import Edge

from ..signals.edges import Edges
from ..signals.target import Chains
from .events import RegisterWrite
from .rows import Selecting
from .shifter import Shifter
from .track import Track, packed


class Model:
    def __init__(self, chains: Chains) -> None:
        assert chains.datasheet.register
        self._chains, self._register = chains, chains.datasheet.register
        self._clock, self._pulse = chains.pins[Role.CLOCK], chains.pins[Role.CONFIG_CLOCK]
        self._shifter = Shifter(self._clock, chains.pins[Role.DATA], chains.width)
        self._pulses, self._value = 0, self._register.default

    def feed(self, edges: Edges) -> Selecting:
        tape, register = self._shifter.feed(edges), self._register
        rows = Track(tape.rises, tape.words(np.append(-1, tape.rises), self._chains.used))

        pulses = edges.where(self._pulse, Edge.RISE)
        windows = tape.clocks(pulses[~edges.high(self._clock, pulses)])
        counts = np.bincount(windows, minlength=len(tape.rises) + 1)
        counts[0] += self._pulses
        self._pulses = int(counts[-1])
        writing = (counts[:-1] >= register.counts.start) & (counts[:-1] < register.counts.stop)
        commits = tape.rises[writing]
        values = [self._value, *(counts[:-1][writing] - register.first_count).tolist()]
        self._value = values[-1]

        writes = [
            RegisterWrite.of(register, time / 1000, value)
            for time, value in zip(edges.times[commits].tolist(), values[1:], strict=True)
        ]
        chips = self._chains.cascade.length
        in_every_chip = sum(1 << register.width * chip for chip in range(chips))
        config = packed((value * in_every_chip for value in values), register.width * chips)
        return Selecting(rows, tape, writes, commits, Track(commits, config))
