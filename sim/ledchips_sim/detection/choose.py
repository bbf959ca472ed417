"""Reading as much of a capture as it takes, and choosing among the readings of it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ledchips import InputError

from ..capture.channels import MOST_READINGS
from ..rules.findings import format_time
from ..signals.names import Kind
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
WIDTHS = MAX_CHANNELS, 256
"""The channels in a sample, the likeliest first. The second is for a dump with few usual names."""
_ENOUGH_WORDS = 16
_FEW_CHANGES = 16
"""With no more than these, a channel has not yet shown what it is."""


@dataclass(frozen=True)
class Choice:
    best: Reading
    rivals: tuple[Reading, ...]
    """The other readings that it does not beat clearly."""
    labels: Labels
    known: Known

    @property
    def sample(self) -> Sample:
        return self.best.beat.clock.sample

    @property
    def ties(self) -> list[Reading]:
        return [each for each in self.rivals if self.best.points - each.points < priors.TIE]

    @property
    def watched(self) -> dict[str, int]:
        """The quiet channels, and those that were not read at all."""
        capture, waves = self.known.channels.capture, self.sample.waves
        read = {capture.aliases[name] for name in waves}
        unread = [
            name
            for name in likeliest_first(self.known.channels)
            if capture.aliases[name] not in read
        ]
        return dict.fromkeys(self.quiet, self.sample.end) | dict.fromkeys(
            unread, self.sample.starts[0]
        )

    @property
    def quiet(self) -> list[str]:
        """The channels that may yet turn out to have a role, or another one, after the sample."""
        sure = {
            wire.channel for role, wire in self.best.lanes.items() if role not in self.best.guessed
        }
        waves = {} if self.sample.is_all else self.sample.waves
        return [
            channel
            for channel, wave in waves.items()
            if channel not in sure
            and len(wave.changes) <= _FEW_CHANGES * (channel not in self.best.channels)
        ]


def choose(known: Known, later_ps: Sequence[int] = ()) -> Choice:
    """The sample is the start of what was asked for, and a stretch from each of `later_ps`."""
    capture, request = known.channels.capture, known.request
    given = [wire.channel for wire in known.wires.values() if wire.channel]
    taken = {capture.aliases[channel] for channel in (*given, *known.unused)}
    free = [each for each in likeliest_first(known.channels) if capture.aliases[each] not in taken]

    def read(width: int, size: int, start: int | None) -> Sample:
        names = list(dict.fromkeys([*given, *free]))[:width] or capture.channels[:1]
        sample = read_sample(capture, names, size, start, request.stop_ps)
        if start is not None and sample.end <= start:
            ending = format_time(sample.end / 1000)
            raise InputError(f"{capture.path} ends at {ending}; give an earlier --from")
        for time in later_ps:
            if time > sample.end:
                sample = sample.then(
                    read_sample(capture, names, SIZES[0], time - 1, request.stop_ps)
                )
        return sample

    def readings(sample: Sample) -> tuple[list[Reading], Labels]:
        labels = Labels(known.channels, sample, [each for each in free if each in sample.waves])
        return propose(sample, labels, known), labels

    for size in SIZES:
        for width in WIDTHS:
            sample = read(width, size, request.start_ps)
            found, labels = readings(sample)
            unread = [each for each in free if each not in sample.waves]
            if not unread or (found and _has_all_pins(found[0], labels, unread)):
                break
        if sample.is_all or (found and _has_seen_enough(found[0], labels)):
            break
    if sample.is_all and request.start_ps and not (found and _has_seen_enough(found[0], labels)):
        # So short a stretch shows little, but the wiring was the same before it.
        found, labels = readings(read(width, SIZES[1], None).then(sample))
    if not found:
        raise _no_reading(known, sample, labels)
    return Choice(found[0], _rivals(found, sample), labels, known)


def _has_all_pins(reading: Reading, labels: Labels, unread: Sequence[str]) -> bool:
    """A clock that never rests may be only the system's."""
    latch = reading.wires[LATCH].channel or ""
    is_found = reading.lanes and reading.guessed.isdisjoint((CLOCK, LATCH))
    has_peers = any(labels.is_like(channel, latch) for channel in unread)
    return bool(is_found) and reading.beat.pauses >= MOSTLY and not has_peers


def _has_seen_enough(reading: Reading, labels: Labels) -> bool:
    beat, scan = reading.beat, reading.scan
    if beat.alike < _ENOUGH_WORDS or 2 * beat.alike < len(beat.counts):
        return False
    if reading.enable_is_a_clock:  # such chips may get a command only once a frame
        return beat.kinds_of_pulse > 1
    # Slow channels with no role may be the row lines of a scan that has hardly begun.
    waves = beat.clock.sample.waves
    slow = (
        0 < len(waves[channel].changes) <= _FEW_CHANGES
        for channel in labels.channels
        if channel not in reading.channels and not labels.is_design
    )
    return scan.goes_round if scan else not any(slow)


def _rivals(readings: Sequence[Reading], sample: Sample) -> tuple[Reading, ...]:
    def is_same(one: Reading, other: Reading) -> bool:
        """Twins are no choice, nor are channels that never move."""
        ones, others = (
            {role: wave for role, wire in each.wires.items() if (wave := sample[wire]).moves}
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
