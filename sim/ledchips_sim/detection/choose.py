"""Reading as much of a capture as it takes, and choosing among the readings of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ledchips import InputError

from ..capture.channels import MOST_READINGS
from ..rules.findings import format_time
from ..signals.names import Kind, is_pin
from ..signals.trace import MAX_CHANNELS
from . import priors
from .buses import other_bus
from .labels import Labels, likeliest_first
from .propose import Reading, propose
from .request import CLOCK, LATCH, Known
from .sample import Sample, read_sample
from .scans import MOSTLY

SIZES = 1 << 18, 1 << 20, 1 << 22
"""The changes in a sample. The first holds a scan of most panels, and the last takes 32 MiB."""
MOST_SEARCHED = 256
"""Channels, the likeliest first. A sample has only as many as are read in one pass."""
_MOST_LATER_STRETCHES = 8
_ENOUGH_WORDS = 16
_FEW_CHANGES = 16
"""With no more than these, a channel has not yet shown what it is."""


@dataclass(frozen=True)
class Choice:
    best: Reading
    rivals: tuple[Reading, ...]
    """The other readings that it does not beat clearly."""
    labels: Labels
    unread: list[str]
    """The channels that are not in the sample, the likeliest first."""

    @property
    def ties(self) -> list[Reading]:
        return [each for each in self.rivals if self.best.points - each.points < priors.TIE]

    @property
    def watched(self) -> dict[str, int]:
        """The channels whose next move may change the reading, each with the time after which."""
        best, sample, latch = self.best, self.best.sample, self.best.wires[LATCH].channel
        named_lanes = {w.channel for role, w in best.lanes.items() if role not in best.guessed}
        quiet = (
            channel
            for channel, wave in sample.waves.items()
            if not sample.is_all
            and channel not in named_lanes
            and len(wave.changes) <= _FEW_CHANGES * (channel not in best.channels)
        )
        after = dict.fromkeys(quiet, sample.end) | dict.fromkeys(self.unread, sample.starts[0])
        return {
            channel: time
            for channel, time in after.items()
            if channel in best.channels or not self.labels.is_inner(channel, latch)
        }


def choose(known: Known, later: Mapping[str, int]) -> Choice:
    """The sample is the start of what was asked for, and a stretch from each `later` first move."""
    capture, request = known.channels.capture, known.request
    given = [wire.channel for wire in known.wires.values() if wire.channel]
    taken = {capture.aliases[channel] for channel in (*given, *known.unused)}
    free = [each for each in likeliest_first(known.channels) if capture.aliases[each] not in taken]

    def read(width: int, size: int, start: int | None) -> Sample:
        names = list(dict.fromkeys([*given, *free, *known.unused]))[:width]
        sample = read_sample(capture, names, size, start, request.stop_ps)
        if start is not None and sample.end <= start:
            ending = format_time(sample.end / 1000)
            raise InputError(f"{capture.path} ends at {ending}; give an earlier --from")
        for time in sorted(later.values()):
            if time > sample.end and len(sample.starts) <= _MOST_LATER_STRETCHES:
                more = read_sample(capture, names, SIZES[0], time - 1, request.stop_ps)
                sample = sample.then(more)
        return sample

    def readings(sample: Sample) -> tuple[Sample, Labels, list[Reading]]:
        labels = Labels(known.channels, sample, [each for each in free if each in sample.waves])
        return sample, labels, propose(sample, labels, known)

    for size in SIZES:
        sample, labels, found = readings(read(MAX_CHANNELS, size, request.start_ps))
        unread = [each for each in free if each not in sample.waves]
        if unread and not (found and _has_all_pins(found[0], labels, unread)):
            free = _promoted(free, *readings(read(MOST_SEARCHED, 4 * size, request.start_ps)))
            sample, labels, found = readings(read(MAX_CHANNELS, size, request.start_ps))
        if (is_enough := found and _has_seen_enough(found[0], labels)) or sample.is_all:
            break
    if sample.is_all and request.start_ps and not is_enough:
        # So short a stretch shows little, but the wiring was the same before it.
        sample, labels, found = readings(read(MAX_CHANNELS, SIZES[1], None).then(sample))
    if not found:
        raise _no_reading(known, sample, labels)
    unread = [each for each in (*free, *known.unused) if each not in sample.waves]
    return Choice(found[0], _rivals(found), labels, unread)


def _has_all_pins(reading: Reading, labels: Labels, unread: Sequence[str]) -> bool:
    """A clock that never rests may be only the system's."""
    latch = reading.wires[LATCH].channel or ""
    is_named = reading.lanes and not reading.guessed
    has_peers = any(labels.is_like(channel, latch) for channel in unread)
    return bool(is_named) and reading.beat.pauses >= MOSTLY and not has_peers


def _promoted(names: list[str], sample: Sample, labels: Labels, found: list[Reading]) -> list[str]:
    """Those of the best readings first; then the signals that drive their package pins."""
    if not found:
        return names
    chosen = {name for reading in (found[0], *_rivals(found)) for name in reading.channels}
    pins = [sample.waves[name] for name in chosen if is_pin(name)]
    latch = found[0].wires[LATCH].channel

    def rank(name: str) -> tuple[bool, bool, bool]:
        wave = sample.waves.get(name)
        drives = wave and any(wave.is_twin(pin) or wave.is_twin(~pin) for pin in pins)
        is_outer = labels.is_like(name, latch or "") or not labels.is_inner(name, latch)
        return name not in chosen, not (is_outer and wave and wave.moves), not drives

    return sorted(names, key=rank)


def _has_seen_enough(reading: Reading, labels: Labels) -> bool:
    beat, scan, latch = reading.beat, reading.scan, reading.wires[LATCH].channel
    if beat.alike < _ENOUGH_WORDS or 2 * beat.alike < len(beat.counts):
        return False
    if reading.enable_is_a_clock:  # such chips may get a command only once a frame
        return beat.kinds_of_pulse > 1
    if scan:
        return scan.goes_round
    # Slow channels may be the row lines of a scan that has hardly begun.
    return bool(reading.lanes) and not any(
        0 < len(reading.sample.waves[channel].changes) <= _FEW_CHANGES
        and not labels.is_inner(channel, latch)
        for channel in labels.channels
        if channel not in reading.channels
    )


def _rivals(readings: Sequence[Reading]) -> tuple[Reading, ...]:
    def is_same(one: Reading, other: Reading) -> bool:
        """Twins are no choice, nor are channels that never move."""
        ones, others = (
            {role: wave for role, wire in each.wires.items() if (wave := each.sample[wire]).moves}
            for each in (one, other)
        )
        return ones.keys() == others.keys() and all(
            wave.is_twin(others[role]) or wave.is_twin(~others[role]) for role, wave in ones.items()
        )

    kept = [readings[0]]
    for reading in readings[1:]:
        is_close = readings[0].points - reading.points < priors.CLEAR
        if is_close and len(kept) < MOST_READINGS and not any(is_same(reading, k) for k in kept):
            kept.append(reading)
    return tuple(kept[1:])


def _no_reading(known: Known, sample: Sample, labels: Labels) -> InputError:
    has_clock = CLOCK in known.wires or any(labels.is_named(c, Kind.CLOCK) for c in labels.channels)
    kind, port = (Kind.LATCH, known.port(LATCH)) if has_clock else (Kind.CLOCK, known.port(CLOCK))
    cause = f"no channel moves as a {kind.value} does, or has a usual name for {port}"
    if bus := other_bus(sample, None):
        cause = f"this looks like {bus}, and not like LED chips: {cause}"
    return known.channels.error(port, cause)
