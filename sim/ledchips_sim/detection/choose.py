"""Reading as much of a capture as it takes, and choosing among the readings of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ledchips import InputError

from ..capture.channels import MOST_READINGS
from ..rules.findings import format_time
from ..signals.names import Kind
from ..signals.trace import MAX_CHANNELS
from . import priors
from .buses import other_bus
from .labels import Labels, likeliest_first
from .measure import MOSTLY
from .propose import Reading, propose
from .request import CLOCK, LATCH, Known
from .sample import Sample, read_sample

SIZES = 1 << 17, 1 << 19, 1 << 22
"""The changes in a sample. The first holds a scan of most panels, and the last takes 32 MiB."""
MOST_SEARCHED = 256
"""Channels of a large dump, the likeliest first. A sample has only as many as one pass reads."""
_MOST_STRETCHES = 8
"""Each costs a pass up to it. This is enough for the start and for six lanes that come in turn."""
_ENOUGH_WORDS = 16
"""Of one length: more than a start-up has."""
_FEW_CHANGES = 16
"""With no more than these, a channel has not yet shown what it is."""


@dataclass(frozen=True)
class Choice:
    best: Reading
    rivals: tuple[Reading, ...]
    """The other readings that it does not beat clearly."""
    labels: Labels
    moving: frozenset[str]
    """The channels that were seen to move."""
    unread: Sequence[str]
    """The channels that are not in the sample."""

    @property
    def ties(self) -> list[Reading]:
        return [each for each in self.rivals if self.best.points - each.points < priors.TIE]

    def is_inner(self, channel: str) -> bool:
        is_used = channel in self.best.channels
        return not is_used and self.labels.is_inner(channel, self.best.wires[LATCH].channel)

    @property
    def watched(self) -> dict[str, int]:
        """The channels whose next move may change the reading, each with the time after which."""
        best, sample = self.best, self.best.sample
        after = dict.fromkeys(self.unread, sample.starts[0]) | {
            channel: sample.end
            for channel, wave in sample.waves.items()
            if len(wave.changes) <= _FEW_CHANGES * (channel not in best.channels)
            and not sample.is_all
        }
        return {channel: time for channel, time in after.items() if not self.is_inner(channel)}


def choose(known: Known, later: Mapping[str, int]) -> Choice:
    """The sample is the start of what was asked for, and a stretch from each `later` first move."""
    capture, start, stop = known.channels.capture, known.request.start_ps, known.request.stop_ps
    given = [wire.channel for wire in known.wires.values() if wire.channel]
    taken = {capture.aliases[channel] for channel in (*given, *known.unused)}
    free = [each for each in likeliest_first(known.channels) if capture.aliases[each] not in taken]
    names = list(dict.fromkeys([*given, *later, *free, *known.unused]))
    moving = set(later)

    def read(width: int, size: int, begin: int | None) -> Sample:
        sample = read_sample(capture, names[:width], size, begin, stop)
        if begin is not None and sample.end <= begin:
            ending = format_time(sample.end / 1000)
            raise InputError(f"{capture.path} ends at {ending}; give an earlier --from")
        for time in sorted(later.values()):
            if time > sample.end and len(sample.starts) < _MOST_STRETCHES:
                sample = sample.then(read_sample(capture, names[:width], SIZES[0], time - 1, stop))
        moving.update(name for name, wave in sample.waves.items() if wave.moves and begin == start)
        return sample

    def readings(sample: Sample) -> tuple[Labels, list[Reading]]:
        labels = Labels(known.channels, sample, set(free))
        return labels, propose(sample, labels, known)

    wide = None
    for size in SIZES:
        labels, found = readings(sample := read(MAX_CHANNELS, size, start))
        is_named = found and _is_named_in_full(found[0])
        if len(names) > MAX_CHANNELS and not (wide and is_named):
            wide = read(MOST_SEARCHED, min(size * MOST_SEARCHED // MAX_CHANNELS, SIZES[-1]), start)
            if not is_named and (found := readings(wide)[1]):
                names = _promoted(names, found)
                labels, found = readings(sample := read(MAX_CHANNELS, size, start))
        if (is_enough := found and _has_seen_enough(found[0], labels)) or sample.is_all:
            break
    if sample.is_all and start and not is_enough:
        # So short a stretch shows little, but the wiring was the same before it.
        labels, found = readings(sample := read(MAX_CHANNELS, SIZES[1], None).then(sample))
    if not found:
        raise _no_reading(known, sample, labels)
    return Choice(found[0], _rivals(found), labels, frozenset(moving), names[MAX_CHANNELS:])


def _is_named_in_full(reading: Reading) -> bool:
    """A clock that never rests may be only the system's."""
    return bool(reading.lanes) and not reading.guessed and reading.beat.pauses >= MOSTLY


def _promoted(names: list[str], found: list[Reading]) -> list[str]:
    """Those of the best readings first, and then their twins, which may have the better names."""
    chosen = {name for reading in (found[0], *_rivals(found)) for name in reading.channels}
    waves = found[0].sample.waves
    twins = {n for n, wave in waves.items() for c in chosen if c and wave.is_twin(waves[c])}
    return sorted(names, key=lambda name: (name not in chosen, name not in twins))


def _has_seen_enough(reading: Reading, labels: Labels) -> bool:
    beat, waves = reading.beat, reading.sample.waves
    if beat.alike < _ENOUGH_WORDS or 2 * beat.alike < len(beat.counts):
        return False
    if reading.enable_is_a_clock:  # such chips may get a command only once a frame
        return beat.kinds_of_pulse > 1
    if reading.scan:
        return reading.scan.goes_round
    # Slow channels may be the row lines of a scan that has hardly begun.
    left = (waves[name] for name in labels.channels if name not in reading.channels)
    return bool(reading.lanes) and not any(0 < len(w.changes) <= _FEW_CHANGES for w in left)


def _rivals(readings: Sequence[Reading]) -> tuple[Reading, ...]:
    def is_same(one: Reading, other: Reading) -> bool:
        """Twins are no choice, nor are channels that never move."""
        ones, others = (
            {role: wave for role, wire in each.wires.items() if (wave := each.sample[wire]).moves}
            for each in (one, other)
        )
        return ones.keys() == others.keys() and all(ones[n].is_twin(others[n]) for n in ones)

    kept = [readings[0]]
    for reading in readings[1:]:
        is_close = readings[0].points - reading.points < priors.CLEAR
        if is_close and len(kept) < MOST_READINGS and not any(is_same(reading, k) for k in kept):
            kept.append(reading)
    return tuple(kept[1:])


def _no_reading(known: Known, sample: Sample, labels: Labels) -> InputError:
    has_clock = CLOCK in known.wires or any(labels.hint(c, Kind.CLOCK) for c in labels.channels)
    kind, port = (Kind.LATCH, known.port(LATCH)) if has_clock else (Kind.CLOCK, known.port(CLOCK))
    cause = f"no channel moves as a {kind.value} does, or has a usual name for {port}"
    if bus := other_bus(sample, None):
        cause = f"{bus}: {cause}"
    return known.channels.error(port, cause)
