"""Wires that are crossed, joined or stuck. Each shows only in the traffic as a whole."""

from collections import Counter
from collections.abc import Container, Iterator

import numpy as np

from ledchips.datasheet import Edge, Role

from ..models.families import model_of
from ..models.played import Played
from ..signals.edges import Indices
from ..signals.target import Chains
from .findings import Finding
from .mistakes import HINTS, cause

_SHORTEST_WORD = 4
"""In clocks, since no chip is narrower."""
_FEWEST_DARK_WORDS = 2
"""A controller rightly keeps the outputs off until its first word is in."""
_STUCK = {
    Role.ENABLE: (
        "words are latched, but {} is never low, so the outputs stay off; drive it low or tie it "
        "to ground. If the board inverts it, map it with a !"
    ),
    Role.CLEAR: (
        "words are latched, but {} is never high, so the shift register stays empty; "
        "drive it high or tie it to the supply"
    ),
}


class WiringRules:
    def __init__(self, chains: Chains, tied: Container[str]) -> None:
        """The `tied` inputs are constants that the user chose, and so are no fault."""
        self._chains, self._pins, self._tied = chains, chains.pins, tied
        self._clock, self._latch = self._pins[Role.CLOCK], self._pins[Role.LATCH]
        self._edges = Counter[Role]()
        """The rises of the clock and of the latch, and the changes of the data."""
        self._together = 0
        """The clock's rises that are the latch's too."""
        self._bursts = Counter[int]()
        """How often the latch pulsed so many times between two clocks."""
        self._last_burst = 0, 0
        """The clocks before it, and its pulses so far."""
        self._stuck = set(_STUCK) & self._pins.keys()
        self._words = 0
        self._has_ones = False

    def feed(self, played: Played) -> None:
        edges, done = played.edges, played.columns
        assert done
        clocks, latches = done.tape.rises, edges.where(self._latch, Edge.RISE)
        if self._stuck:
            self._watch_stuck(played)
        if played.past.is_lead_in:
            return
        self._count_bursts(self._edges[Role.CLOCK] + np.searchsorted(clocks, latches))
        recorded = played.recorded
        at = recorded.where(self._latch, Edge.RISE)
        rising = recorded.changed[at] & recorded.levels[at]
        self._together += int(np.count_nonzero(rising & self._clock.mask))
        self._edges[Role.CLOCK] += len(clocks)
        self._edges[Role.LATCH] += len(latches)
        self._edges[Role.DATA] += len(edges.where(self._pins[Role.DATA], Edge.CHANGE))
        self._words += len(done.latches)

    def _watch_stuck(self, played: Played) -> None:
        """From the first clock, since a pin may have any level while the controller is in reset."""
        assert played.columns
        tape, levels = played.columns.tape, played.edges.levels
        since = levels if tape.earlier else levels[tape.rises.min(initial=len(levels)) :]
        self._has_ones |= bool(tape.bits[tape.width :].any())
        for role in list(self._stuck):
            if ((since & self._pins[role].mask != 0) == (role is Role.CLEAR)).any():
                self._stuck.remove(role)

    def _count_bursts(self, clocks_before: Indices) -> None:
        if not len(clocks_before):
            return
        clocks, sizes = np.unique(clocks_before, return_counts=True)
        if clocks[0] == self._last_burst[0]:
            sizes[0] += self._last_burst[1]
        else:
            sizes = np.append(self._last_burst[1], sizes)
        self._bursts.update(sizes[:-1][sizes[:-1] >= _SHORTEST_WORD].tolist())
        self._last_burst = int(clocks[-1]), int(sizes[-1])

    def findings(self, *, goes_on: bool) -> Iterator[Finding]:
        """`goes_on` says that the levels go on after those that were fed."""
        both = f"{self._clock.name},{self._latch.name}"
        clocks, latches, changes = (self._edges[r] for r in (Role.CLOCK, Role.LATCH, Role.DATA))
        bursts = self._bursts + Counter([self._last_burst[1]])
        size, count = max(bursts.items(), key=lambda burst: (burst[1], burst[0]))
        if size >= _SHORTEST_WORD and 2 * count > clocks > 0 and changes >= clocks:
            seen = f"{self._latch.name} pulses {size} times for each pulse of {self._clock.name}"
            yield cause("clock_latch_swapped", both, f"{seen}; {HINTS['clock_latch_swapped']}")

        # Two probes on one wire may see an edge a sample apart.
        are_one = abs(clocks - latches) <= 1 and 2 * self._together > clocks >= _SHORTEST_WORD
        if are_one and model_of(self._chains.datasheet).LATCH_EDGE is Edge.RISE:
            yield cause("clocks_tied", both, HINTS["clocks_tied"])

        if self._words >= _FEWEST_DARK_WORDS and self._has_ones and not goes_on:
            for role, pin in self._pins.items():
                if role in self._stuck and pin.name not in self._tied:
                    yield cause("never_lit", pin.name, _STUCK[role].format(pin.name))
