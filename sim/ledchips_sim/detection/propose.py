"""Propose: a few readings of a sample, each scored as it is made.

The clock and the latch come first, since every other role is judged against them.
"""

from collections.abc import Iterator
from heapq import nlargest
from math import log2
from operator import attrgetter

from ..capture.channels import Wire
from ..rules.wiring import FEWEST_CLOCKS
from ..signals.names import Kind
from . import priors, score
from .commands import Commands
from .labels import Labels
from .measure import Clock, Framing
from .memory_roles import MemoryProposer
from .reading import Reading
from .request import CLOCK, LATCH, Known
from .roles import Proposer
from .sample import Sample

_MOST_CLOCKS, _MOST_CLOCKS_IN_A_DESIGN = 4, 24
"""The busiest channels are tried as the clock. A design's counters may be busier than it."""
_MOST_PAIRS = 6
"""Of clock and latch, to bound the time."""
_CHANGES_COMPARED = 64
"""Channels are taken as copies of one signal if so many of their last changes are the same."""

_points = attrgetter("points")


def propose(sample: Sample, labels: Labels, known: Known) -> list[Reading]:
    """The best comes first. There are none if nothing will do as the clock or the latch."""
    pairs = nlargest(_MOST_PAIRS, _pairs(sample, labels, known), key=_points)
    pairs = pairs or list(_tied_pair(sample, labels, known))
    pairs = [pair for pair in pairs if pair.points > pairs[0].points - priors.HOPELESS]
    readings = (
        each
        for pair in pairs
        for each in MemoryProposer(pair, labels, known).readings()
        or Proposer(pair, labels, known).readings()
    )
    return sorted(readings, key=_points, reverse=True)


def _pairs(sample: Sample, labels: Labels, known: Known) -> Iterator[Reading]:
    """Readings with only a clock and a latch."""

    def changes(wire: Wire) -> int:
        return len(sample[wire].changes)

    def candidates(role: str, kind: Kind, most: int) -> dict[Wire, bool]:
        """The named channels and the busiest, each with whether it is only a guess."""
        if role in known.wires:
            return {known.wires[role]: False}
        wires = {Wire(each): not labels.hint(each, kind) for each in labels.channels}
        signals = {
            sample[w].changes[-_CHANGES_COMPARED:].tobytes(): w
            for w in reversed(wires)
            if changes(w)
        }
        busiest = nlargest(most, signals.values(), key=changes)
        return {wire: guess for wire, guess in wires.items() if wire in busiest or not guess}

    most_clocks = _MOST_CLOCKS_IN_A_DESIGN if labels.is_design else _MOST_CLOCKS
    latches = candidates(LATCH, Kind.LATCH, len(labels.channels))
    latches = {
        wire: is_guessed
        for wire, is_guessed in latches.items()
        if not (is_guessed and labels.is_counter_bit(wire.channel or ""))
    }
    named_latches = sum(not is_guessed for is_guessed in latches.values())
    for clock, clock_is_guessed in candidates(CLOCK, Kind.CLOCK, most_clocks).items():
        ticks = Clock(known.as_seen(sample, CLOCK, clock), sample)
        for latch, latch_is_guessed in latches.items():
            guesses = [clock] * clock_is_guessed + [latch] * latch_is_guessed
            is_too_busy = guesses and changes(clock) < FEWEST_CLOCKS * changes(latch)
            if is_too_busy or (clock == latch and LATCH not in known.wires):
                continue
            framing = Framing(ticks, known.as_seen(sample, LATCH, latch), known.request.start_ps)
            points = score.as_latch(framing) + priors.COMMANDS * Commands(framing).are_commands
            if points < priors.PLAUSIBLE and guesses:
                continue
            points += priors.MORE_WORDS * log2(framing.usual_words or 1)
            if not labels.is_design:  # where the longest words would be the system clock's
                points += priors.MORE_CLOCKS * log2(
                    min(framing.word_length, priors.USUAL_WORD) or 1
                )
            points += priors.TWIN * sum(labels.has_twin(each.channel) for each in guesses)
            points += priors.TIED * (not guesses and named_latches == 1 and framing.is_tied)
            points += labels.pair_points(clock.channel, latch.channel)
            pair = Reading(framing).plus({CLOCK: clock}, 0, guessed=clock_is_guessed)
            yield pair.plus({LATCH: latch}, points, guessed=latch_is_guessed)


def _tied_pair(sample: Sample, labels: Labels, known: Known) -> Iterator[Reading]:
    """If nothing is a latch: the two busiest channels, if they are one clock that sends bytes."""
    wires = nlargest(2, map(Wire, labels.channels), key=lambda wire: len(sample[wire].changes))
    if len(wires) == 2 and known.wires.keys().isdisjoint((CLOCK, LATCH)):
        framing = Framing(Clock(sample[wires[0]], sample), sample[wires[1]])
        if framing.is_tied and framing.burst_length and not framing.burst_length % 8:
            yield Reading(framing).plus(
                dict(zip((CLOCK, LATCH), wires, strict=True)), 0, guessed=True
            )
