"""Wires that are crossed, joined or stuck. Each shows only in the traffic as a whole."""

from collections import Counter
from collections.abc import Container, Iterator

import numpy as np

from ledchips.datasheet import Edge, Role

from ..models.families import model_of
from ..models.history import EVER
from ..models.played import Played
from ..signals.edges import Indices
from ..signals.settle import ONE_SAMPLE
from ..signals.target import Chains
from ..signals.trace import Times
from .findings import Finding
from .mistakes import HINTS, cause

_PROBE_SKEW_PS = 5000
FEWEST_CLOCKS = 4
"""In a word, since no chip is narrower."""
_FEWEST_DARK_WORDS = 2
"""In a simulation, which may be looked at just as the first is in. A capture needs only one."""
_STUCK = {
    Role.ENABLE: (
        "words are latched, but {} is never low, so the outputs stay off; drive it low or tie it "
        "to ground. If the board inverts it, put a ! before the signal's name"
    ),
    Role.CLEAR: (
        "words are latched, but {} is never high, so the shift register stays empty; "
        "drive it high or tie it to the supply"
    ),
}


def probe_skew_ps(sample_period_ps: float) -> float:
    """How far apart two probes on one wire may see its edge."""
    return max(ONE_SAMPLE * sample_period_ps, _PROBE_SKEW_PS)


class WiringRules:
    def __init__(self, chains: Chains, tied: Container[str], sample_period_ps: float) -> None:
        """The `tied` inputs are constants that the user chose, and so are no fault."""
        self._pins, self._tied = chains.pins, tied
        self._clock, self._latch = self._pins[Role.CLOCK], self._pins[Role.LATCH]
        self._edges = Counter[Role]()
        """The rises of the clock and of the latch, and the changes of the data."""
        self._may_be_tied = model_of(chains.datasheet).LATCH_EDGE is Edge.RISE
        self._skew = probe_skew_ps(sample_period_ps)
        self._together = 0
        """The clock's rises that are the latch's too."""
        self._last_rises = np.full((2, 1), EVER)
        self._bursts = Counter[int]()
        """How often the latch pulsed so many times between two clocks."""
        self._last_burst = 0, 0
        """The clocks before it, and its pulses so far."""
        self._stuck = set(_STUCK) & self._pins.keys()
        self._words, self._takes_commands = 0, bool(chains.datasheet.commands)
        self._has_ones = self._is_capture = False

    def feed(self, played: Played) -> None:
        edges, done = played.edges, played.columns
        assert done
        clocks, latches = done.tape.rises, edges.where(self._latch, Edge.RISE)
        self._is_capture = played.past.late_start_ps is not None
        if self._stuck:
            self._watch_stuck(played)
        if played.past.is_lead_in:
            return
        self._count_bursts(self._edges[Role.CLOCK] + np.searchsorted(clocks, latches))
        if self._may_be_tied:
            self._count_together(edges.when(self._clock, Edge.RISE), edges.times[latches])
        self._edges[Role.CLOCK] += len(clocks)
        self._edges[Role.LATCH] += len(latches)
        self._edges[Role.DATA] += len(edges.where(self._pins[Role.DATA], Edge.CHANGE))
        self._words += len(done.latches if self._takes_commands else latches)

    def _watch_stuck(self, played: Played) -> None:
        """From the first clock, since a pin may have any level while the controller is in reset."""
        assert played.columns
        tape, levels = played.columns.tape, played.edges.levels
        since = levels if tape.earlier else levels[tape.rises.min(initial=len(levels)) :]
        self._has_ones |= bool(tape.bits[tape.width :].any())
        for role in list(self._stuck):
            if ((since & self._pins[role].mask != 0) == (role is Role.CLEAR)).any():
                self._stuck.remove(role)

    def _count_together(self, clocks: Times, latches: Times) -> None:
        """Each pair at its later edge."""
        clocks, latches = map(np.append, self._last_rises, (clocks, latches))
        last_clocks = clocks[np.searchsorted(clocks, latches[1:], "right") - 1]
        self._together += int(np.count_nonzero(latches[1:] - last_clocks <= self._skew))
        next_clocks = np.searchsorted(clocks[1:], latches, "right") + 1
        waits = clocks[next_clocks[next_clocks < len(clocks)]] - latches[next_clocks < len(clocks)]
        self._together += int(np.count_nonzero(waits <= self._skew))
        self._last_rises = np.array([clocks[-1:], latches[-1:]])

    def _count_bursts(self, clocks_before: Indices) -> None:
        if not len(clocks_before):
            return
        clocks, sizes = np.unique(clocks_before, return_counts=True)
        if clocks[0] == self._last_burst[0]:
            sizes[0] += self._last_burst[1]
        else:
            sizes = np.append(self._last_burst[1], sizes)
        self._bursts.update(sizes[:-1][sizes[:-1] >= FEWEST_CLOCKS].tolist())
        self._last_burst = int(clocks[-1]), int(sizes[-1])

    def findings(self, *, goes_on: bool) -> Iterator[Finding]:
        """`goes_on` says that the levels go on after those that were fed."""
        both = f"{self._clock.name},{self._latch.name}"
        clocks, latches, changes = (self._edges[r] for r in (Role.CLOCK, Role.LATCH, Role.DATA))
        bursts = self._bursts + Counter([self._last_burst[1]])
        size, count = max(bursts.items(), key=lambda burst: (burst[1], burst[0]))
        if size >= FEWEST_CLOCKS and 2 * count > clocks > 0 and changes >= clocks:
            seen = f"{self._latch.name} pulses {size} times for each pulse of {self._clock.name}"
            yield cause("clock_latch_swapped", both, f"{seen}; {HINTS['clock_latch_swapped']}")

        if abs(clocks - latches) <= 1 and 2 * self._together > clocks >= FEWEST_CLOCKS:
            yield cause("clocks_tied", both, HINTS["clocks_tied"])

        if (
            self._words >= (1 if self._is_capture else _FEWEST_DARK_WORDS)
            and self._has_ones
            and not goes_on
        ):
            for role, pin in self._pins.items():
                if role in self._stuck and pin.name not in self._tied:
                    yield cause("never_lit", pin.name, _STUCK[role].format(pin.name))
