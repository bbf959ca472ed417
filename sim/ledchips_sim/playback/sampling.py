"""What an analyser's sample rate does to a capture: edges in one sample, and lost pulses.

Data that shares a sample with the clock's rise is taken to come first, unless its other changes are
more often one sample after the clock than one before. A latch edge is put on the side where the
clock pauses; failing that, where its other edges are; failing that, as for exact times. Probes can
be skewed, so a rare edge that is one sample late may be taken to come first too.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Edge, Role
from ledchips.frame_memory import STORE, WORD_BITS

from ..detection.measure import (
    AT_THE_LIMIT,
    MOSTLY,
    Clock,
    Framing,
    Votes,
    count,
    median,
    most,
    most_common,
    one_sample_wide,
    share,
)
from ..detection.reading import Reading
from ..detection.request import CLOCK, ENABLE, LATCH, ROW_LINES
from ..detection.sample import HEAD, Marks, Wave
from ..detection.score import PROOF_WORDS
from ..rules.findings import Finding, Severity
from ..rules.mistakes import cause
from ..rules.wiring import FEWEST_CLOCKS
from ..signals.edges import Indices
from ..signals.order import Order
from ..signals.settle import ONE_SAMPLE
from ..signals.trace import Times
from .setup import Setup

_SAMPLES_A_CLOCK = 5
"""To advise: two for each half of the clock, and one to spare for an uneven duty."""
_SOME = 0.02
"""A share of the words or the bits that is more than a stray."""
_FEWEST_SIGNS = 3
"""Odd words, or unread pulses. Start-up, or a pin's other job between words, accounts for two."""
_IDLE_LENGTHS, _MOST_IDLE = 3, 12
"""More idle clocks than this are likelier the next longer chain's word, with some clocks lost."""
_AMPLY_SAMPLED = 32
"""Samples a clock, beyond which even a clock with brief pulses is seldom missed."""


class Tie(NamedTuple):
    """The order that is taken for some changes in the clock's own sample, and why."""

    order: Order
    reason: str


def ties(reading: Reading) -> list[Tie]:
    """Where nothing shows the latch's order, the chips' models take their usual one."""
    framing, sample = reading.framing, reading.sample
    # Traffic with no real words has no habits either, so its votes would only be chance.
    repeats = framing.usual_words >= min(PROOF_WORDS, len(framing.word_lengths))
    if not (sample.period_ps and repeats and framing.word_length >= FEWEST_CLOCKS):
        return []
    found = [_data_tie(framing.clock, [sample[wire] for wire in reading.lanes.values()])]
    for edge, times in (Edge.RISE, framing.latch.rises), (Edge.FALL, framing.latch.falls):
        if (leads := framing.latch_leads(is_rise=edge is Edge.RISE)) is not None:
            votes = framing.clock.votes(times)
            reason = _tally(votes) if votes.leads == leads else "that is where the words part"
            found.append(Tie(Order(Role.LATCH, edge, leads, leads and votes.is_skew), reason))
    return found


def _data_tie(clock: Clock, lanes: Sequence[Wave]) -> Tie:
    def total(edges: Iterable[Times]) -> Votes:
        counts = [clock.votes(each) for each in edges]
        return Votes(*map(sum, zip(*counts, strict=True)))

    rises = clock.rises[: 8 * HEAD]
    read_first, read_second = (
        sum(count(np.diff(lane.at(rises, before=before))) for lane in lanes)
        for before in (False, True)
    )
    if 2 * read_second < read_first:  # each 1 is a pulse that starts with the clock's
        order = Order(Role.DATA, Edge.RISE, True, total(lane.rises for lane in lanes).is_skew)
        return Tie(order, "the clock would otherwise read few of its pulses")
    votes = total(lane.changes for lane in lanes)
    reason = _tally(votes) if votes.leads is not None else "nothing shows otherwise"
    return Tie(Order(Role.DATA, Edge.CHANGE, votes.leads is not False), reason)


def _tally(votes: Votes) -> str:
    return f"it moves {votes.before:,} times a sample before the clock, and {votes.after:,} after"


def with_orders(findings: Iterable[Finding], reading: Reading) -> list[Finding]:
    """Those on changes in the clock's own sample, with the order that was taken, and why."""
    hints = {
        f"{order.role.name.lower()}_on_clock_edge": (
            f"where it shares a sample with the clock, it is taken to come "
            f"{'first' if order.leads else 'second'}, as {reason}; sample faster to be sure"
        )
        for order, reason in ties(reading)
    }
    return [
        replace(each, hint=hints[each.rule])
        if each.rule in hints and each.severity is Severity.UNDECIDED
        else each
        for each in findings
    ]


def has_lost_clocks(reading: Reading, setup: Setup) -> bool:
    framing, protocol = reading.framing, reading.protocol
    if not reading.sample.period_ps:
        return False
    if (setup.keeps_frames or reading.enable_is_a_clock) and _stores_lose_clocks(framing):
        return True
    lengths = protocol.commands.store_clocks if protocol else framing.word_lengths
    is_idling = protocol and _only_idle_clocks_vary(lengths)
    return (not is_idling and _words_vary(framing, lengths)) or _outruns_clock(reading)


def _stores_lose_clocks(framing: Framing) -> bool:
    """Whether the clock is barely seen, and is often missing under the latch pulse of a store."""
    is_at_the_limit = one_sample_wide(framing.clock.wave, framing.sample_ps) > AT_THE_LIMIT
    return is_at_the_limit and all(share(framing.pulse_lengths == n) > _SOME for n in (0, STORE))


def _only_idle_clocks_vary(stores: Indices) -> bool:
    """A sending card's stores have a few lengths, all a little over the chain's."""
    counts = np.bincount(stores)
    chips, idle = np.divmod(np.flatnonzero(counts > _SOME * len(stores)), WORD_BITS)
    return 0 < len(idle) <= _IDLE_LENGTHS and not np.ptp(chips) and idle.max() <= _MOST_IDLE


def _words_vary(framing: Framing, lengths: Indices) -> bool:
    """Whether words are a few clocks out, from a clock whose pulses only just show."""
    # A lost latch joins whole words, and a command is whole bytes, or another length altogether.
    off = np.abs(lengths - framing.word_length)
    near = (off > 0) & (2 * off < framing.word_length) & ((lengths | framing.word_length) % 8 > 0)
    narrow = one_sample_wide(framing.clock.wave, framing.sample_ps)
    # Noise on the clock leaves most words whole, so where it does not, fewer such pulses will do.
    is_at_the_limit = narrow > (_SOME if most(off > 0) else AT_THE_LIMIT)
    return count(near) >= _FEWEST_SIGNS and share(near) > _SOME and is_at_the_limit


def undersampled(reading: Reading, setup: Setup, bits: int | None) -> Finding | None:
    """`bits` is the length of a word, if the user gave it."""
    if not has_lost_clocks(reading, setup):
        return None
    framing = reading.framing
    rate = clock_hz = 1e12 / reading.sample.period_ps
    if (
        bits and framing.clock.period and bits > framing.word_length > 0
    ):  # the bursts still last as long as they did
        gaps = np.diff(framing.clock.rises[:HEAD])
        words = max(1, len(reading.enable.rises) / len(framing.ends)) if reading.enable else 1
        burst_ps = framing.word_length / words * float(gaps[gaps < 4 * median(gaps)].mean())
        clock_hz = max(1e12 * bits / burst_ps, 2 * rate / _SAMPLES_A_CLOCK)
    hint = (
        f"the analyser lost clocks at {_rate(rate)}, so the words are wrong; "
        f"sample at {_rate(_rounded_up(_SAMPLES_A_CLOCK * clock_hz))} or faster"
    )
    pin = setup.target.chains[0].pins[Role.CLOCK].name
    return cause("undersampled", pin, hint, Severity.ERROR)


def _outruns_clock(reading: Reading) -> bool:
    """Whether the lanes have bits that no clock reads, both ones and zeros.

    Some controllers do clear each bit before they set the next, but that hides only zeros.
    """
    framing, sample_ps = reading.framing, reading.sample.period_ps
    lanes = [reading.sample[wire] for wire in reading.lanes.values()]
    # At about one sample a clock, the clock looks slow. Its bits are then one sample wide.
    looks_slow = framing.clock.period > _AMPLY_SAMPLED * sample_ps
    suspects = lanes if looks_slow else [framing.clock.wave, *lanes]
    if all(one_sample_wide(wave, sample_ps) < _SOME for wave in suspects):
        return False
    for waves in lanes, [~lane for lane in lanes]:
        unread = np.concatenate([np.empty(0, bool), *(_unread(framing, wave) for wave in waves)])
        if count(unread) <= _FEWEST_SIGNS or share(unread) < (MOSTLY if looks_slow else _SOME):
            return False
    return True


def _unread(framing: Framing, lane: Wave) -> Marks:
    """Its high pulses that no clock reads: in mid-word, or several in a row between two words."""
    starts, stops = lane.head.pulses()
    # A change in the clock's own sample may be on either side of it, so that clock may read it.
    clocks = framing.clock.count(stops)
    is_unread = framing.clock.count(starts - 1) == clocks
    in_a_row = np.bincount(clocks, is_unread)[clocks] >= _FEWEST_SIGNS
    unread: Marks = is_unread & (
        in_a_row | (framing.places(starts) > 1) & (framing.places(stops) > 1)
    )
    return unread


def narrow_ports(reading: Reading, setup: Setup) -> list[str]:
    """Those whose own pulses are one sample wide at times, and which `--deglitch` would harm."""
    framing, sample = reading.framing, reading.sample
    control = {
        CLOCK: framing.clock.wave,
        LATCH: framing.latch,
        ENABLE: reading.enable or framing.latch,
    }
    usual_pulses = most_common(framing.pulses_in_words(control[ENABLE]))

    def whole_words(waves: dict[str, Wave]) -> int:
        """How many have the usual clocks, and the enable's usual pulses."""
        after = Framing(Clock(waves[CLOCK], sample), waves[LATCH])
        pulses = np.diff(np.searchsorted(waves[ENABLE].falls, after.ends))
        return count(
            (np.diff(after.clocks_at_ends) == framing.word_length) & (pulses == usual_pulses)
        )

    def is_narrow(role: str, wave: Wave) -> bool:
        if role in ROW_LINES and not (reading.scan and reading.scan.is_shifted):
            return False  # an address line has no pulses of its own
        spikes = one_sample_wide(wave, sample.period_ps)
        if not 0 < spikes < 1 / 2:
            return spikes > 0
        if (protocol := reading.protocol) and role in (LATCH, ENABLE):  # noise would garble these
            is_whole = protocol.commands.lengths.all() and protocol.part is not None
            return bool(is_whole if role == LATCH else protocol.pulses_fit or protocol.loses_pulses)
        widths = np.diff(wave.changes) / sample.period_ps
        if role not in control:  # a pulse of nearly two samples shows as one only at times
            return share(widths < 1 + ONE_SAMPLE) > AT_THE_LIMIT
        if role == CLOCK and _are_half_cycles(widths, framing.clock.period / sample.period_ps):
            return True
        filtered = control[role].without_pulses_under(ONE_SAMPLE * sample.period_ps)
        return whole_words(control | {role: filtered}) < whole_words(control)

    narrow = {wire.channel for role, wire in reading.wires.items() if is_narrow(role, sample[wire])}
    return [port for port, wire in setup.connected.items() if wire.channel in narrow]


def _are_half_cycles(widths: NDArray[np.float64], period: float) -> bool:
    """Whether a clock's one-sample pulses keep its rhythm, where noise would split a half cycle."""
    three_halves = np.convolve(widths, np.ones(3), "same")[widths < ONE_SAMPLE]
    return most((period < three_halves) & (three_halves < 2 * period))


def deglitched_away(reading: Reading, setup: Setup) -> Finding | None:
    if not (ports := narrow_ports(reading, setup)):
        return None
    hint = "these pulses are real though one sample wide, and --deglitch drops them; leave it out"
    return cause("undersampled", ",".join(ports), hint, Severity.ERROR)


def _rounded_up(value: float) -> float:
    step = 10 ** math.floor(math.log10(value)) / 2
    return float(math.ceil(value / step - 1e-9) * step)


def _rate(hertz: float) -> str:
    return f"{hertz / 1e6:.4g} MHz" if hertz >= 1e6 else f"{hertz / 1e3:.4g} kHz"
