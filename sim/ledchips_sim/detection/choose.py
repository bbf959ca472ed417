"""Choose: sample as much of a capture as it takes, and pick the best reading of that."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ledchips import InputError
from ledchips.chips import largest_frame
from ledchips.frame_memory import OUTPUTS, STORE

from ..capture.channels import MOST_READINGS, Wire
from ..rules.findings import format_time
from ..signals.names import Kind
from ..signals.trace import MAX_CHANNELS
from . import priors
from .buses import other_bus
from .labels import Labels, likeliest_first
from .measure import MOSTLY
from .propose import propose
from .reading import Reading
from .request import CLOCK, LATCH, Known
from .sample import Sample, read_sample

SIZES = 1 << 17, 1 << 19, 1 << 22
"""The changes in each sample in turn. The first holds a scan of most panels; the last is 32 MiB."""
MOST_SEARCHED = 256
"""The channels of a large dump that are searched, the likeliest first."""
_MOST_STRETCHES = 8
"""Each costs a pass over the file. This allows for the start, and six lanes that begin in turn."""
_ENOUGH_WORDS = 16
"""So many words of one length are more than a start-up has."""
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

    @property
    def is_crossed(self) -> bool:
        """Whether the channels named as the clock and the latch were each found as the other."""
        return self.labels.are_crossed(*(self.best.wires[role].channel for role in (CLOCK, LATCH)))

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
    """Sample the start, and a stretch from each time in `later`, when some channel first moves."""
    capture, start, stop = known.channels.capture, known.request.start_ps, known.request.stop_ps
    given = [wire.channel for wire in known.wires.values() if wire.channel]
    taken = {capture.aliases[channel] for channel in (*given, *known.unused)}
    free = [each for each in likeliest_first(known.channels) if capture.aliases[each] not in taken]
    names = list(dict.fromkeys([*given, *later, *free, *known.unused]))
    moving = set(later)

    def read(channels: list[str], size: int, begin: int | None) -> Sample:
        sample = read_sample(capture, channels, min(size, SIZES[-1]), begin, stop)
        if begin is not None and sample.end <= begin:
            ending = format_time(sample.end / 1000)
            raise InputError(f"{capture.path} ends at {ending}; give an earlier --from")
        for time in sorted(later.values()):
            if time > sample.end and len(sample.starts) < _MOST_STRETCHES:
                sample = sample.then(read_sample(capture, channels, SIZES[0], time - 1, stop))
        moving.update(name for name, wave in sample.waves.items() if wave.moves and begin == start)
        return sample

    def ranked(sample: Sample) -> tuple[Labels, list[Reading]]:
        labels = Labels(known.channels, sample, set(free))
        return labels, propose(sample, labels, known)

    has_listed, is_large = False, len(names) > MAX_CHANNELS
    for size in SIZES[is_large:]:  # a design's counters would fill the smallest
        labels, readings = ranked(sample := read(names[:MAX_CHANNELS], size, start))
        # One pass reads only so many channels. Unless names have settled every role, search more,
        # and move the best into that pass; if they have, only see which of the others move.
        if is_large and not (readings and _is_named_in_full(readings[0])):
            if readings := ranked(read(names[:MOST_SEARCHED], 2 * size, start))[1]:
                names = _promoted(names, readings)
                labels, readings = ranked(sample := read(names[:MAX_CHANNELS], size, start))
        elif is_large and not has_listed:
            clock = filter(
                None, [readings[0].wires[CLOCK].channel]
            )  # a busy channel ends the pass soon
            read([*clock, *names[MAX_CHANNELS:MOST_SEARCHED]], size, start)
        has_listed = True
        if (is_enough := readings and _has_seen_enough(readings[0], labels)) or sample.is_all:
            break
    if start and ((sample.is_all and not is_enough) or (readings and readings[0].protocol)):
        # So short a stretch shows little, and none shows a start-up; but the wiring was the same.
        labels, readings = ranked(sample := read(list(sample.waves), SIZES[1], None).then(sample))
    if not readings:
        raise _no_reading(known, sample, labels)
    return Choice(readings[0], _rivals(readings), labels, frozenset(moving), names[MAX_CHANNELS:])


def _is_named_in_full(reading: Reading) -> bool:
    """Whether names gave every role. A clock that never pauses may still be only the system's."""
    return bool(reading.lanes) and not reading.guessed and reading.framing.pauses >= MOSTLY


def _promoted(names: list[str], readings: list[Reading]) -> list[str]:
    """The best readings' channels first, and then their twins, which may have the better names."""
    best, waves = readings[0], readings[0].sample.waves
    chosen = {name for reading in (best, *_rivals(readings)) for name in reading.channels}
    twins = {n for n, wave in waves.items() for c in chosen if c and wave.is_twin(waves[c])}
    return sorted(names, key=lambda name: (name not in chosen, name not in twins))


def _has_seen_enough(reading: Reading, labels: Labels) -> bool:
    framing, waves = reading.framing, reading.sample.waves
    if protocol := reading.protocol:
        scan, lines = reading.scan, protocol.register_lines
        # Over half a frame shows that its lines need the top address line, probed or not.
        commands = protocol.commands
        agree = scan and scan.rows == lines and 2 * commands.longest_run > OUTPUTS * lines
        agree = agree and commands.is_vsync.any()  # around which the rarer commands come
        return bool(protocol.stored_lines or agree) and (not scan or scan.goes_round)
    if framing.usual_words < _ENOUGH_WORDS or 2 * framing.usual_words < len(framing.word_lengths):
        return False
    votes = [framing.clock.votes(reading.sample[wire].changes) for wire in reading.lanes.values()]
    if any(each.ties for each in votes) and not any(each.before or each.after for each in votes):
        return False  # a later change may yet show which side of the clock the data is on
    if _may_await_vsync(reading):
        return False
    if reading.scan:
        return reading.scan.goes_round
    # Slow channels may be the row lines of a scan that has hardly begun.
    left = (waves[name] for name in labels.channels if name not in reading.channels)
    return bool(reading.lanes) and not any(0 < len(w.changes) <= _FEW_CHANGES for w in left)


def _may_await_vsync(reading: Reading) -> bool:
    """Whether the words may be the stores of a frame that has not ended yet."""
    framing = reading.framing
    is_short = len(framing.ends) <= largest_frame()
    return framing.pulse_length == STORE and is_short and not reading.has_bit_planes


def _rivals(readings: Sequence[Reading]) -> tuple[Reading, ...]:
    def is_same(one: Reading, other: Reading) -> bool:
        """Whether they differ only in twins, or in channels that never move."""
        ones, others = (
            {role: wave for role, wire in each.wires.items() if (wave := each.sample[wire]).moves}
            for each in (one, other)
        )
        return ones.keys() == others.keys() and all(ones[n].is_twin(others[n]) for n in ones)

    kept = [readings[0]]
    for reading in readings[1:]:
        is_close = readings[0].points - reading.points < priors.MARGIN
        if is_close and len(kept) < MOST_READINGS and not any(is_same(reading, k) for k in kept):
            kept.append(reading)
    return tuple(kept[1:])


def _no_reading(known: Known, sample: Sample, labels: Labels) -> InputError:
    has_clock = CLOCK in known.wires or any(labels.hint(c, Kind.CLOCK) for c in labels.channels)
    kind, port = (Kind.LATCH, known.port(LATCH)) if has_clock else (Kind.CLOCK, known.port(CLOCK))
    cause = f"no channel moves as a {kind.value} does, or has a usual name for {port}"
    if not has_clock:
        cause = "no two channels move as a clock and a latch do, or have usual names for them"
    if bus := other_bus(sample, None):
        cause = f"{bus}: {cause}"
    elif not has_clock:
        cause += ", so this may be another bus"
    refusal = known.channels.error(port, cause)
    moving = [channel for channel in labels.channels if sample.waves[channel].moves]
    clock = next((channel for channel in moving if labels.hint(channel, Kind.CLOCK)), None)
    if bus or not clock or len(moving) != 2:
        return refusal
    both = known.channels.options({known.port(role): Wire(clock) for role in (CLOCK, LATCH)})
    return InputError(f"{refusal}. If a 595's two clocks are joined, give {shlex.join(both)}")
