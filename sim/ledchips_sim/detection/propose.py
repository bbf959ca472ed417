"""A few readings of a sample, each scored as it is made.

The clock and the latch come first, since every other role is judged against them. Then each
likely enable, each scan under that enable, and the lanes among what is left.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from heapq import nlargest
from math import log2
from operator import attrgetter

import numpy as np

from ..capture.channels import Wire
from ..signals.names import Kind
from . import priors, score
from .labels import Labels
from .measure import MOSTLY, Beat, Clock
from .request import CLEAR, CLOCK, DATA, ENABLE, LANES, LATCH, ROW_LINES, SERIAL_OUT, Known, Wires
from .sample import Sample, Wave
from .scans import Lines, Scan

_MOST_CLOCKS, _MOST_CLOCKS_IN_A_DESIGN = 4, 24
"""The busiest channels are tried as the clock. A design's counters are busier than it."""
_TELLING = 64
"""A channel's last changes, which are the same as no other's but a twin's."""
_MOST_BEATS, _MOST_OF_A_KIND = 6, 3
"""Clocks with their latches; and enables, scans or data lines for each. They bound the time."""
_CLOCKLIKE = 8
"""Pulses of an enable for each word. One that only blanks has one or two."""

HUB75_WIDTH = 6
"""Lanes."""

_points = attrgetter("points")


@dataclass(frozen=True)
class Reading:
    beat: Beat
    points: float = 0
    wires: Wires = field(default_factory=dict)
    """By role."""
    guessed: frozenset[str] = frozenset()
    """The roles that neither a name nor the user gave."""
    enable: Wave | None = None
    """As it would light a panel, low for lit; None if it never moves."""
    enable_is_inverted: bool = False
    scan: Scan | None = None
    has_row_clock: bool = False
    """Whether a named row line pulses, even if no scan could be read."""
    serial_delay: int = 0

    def plus(self, wires: Wires, points: float, *, guessed: bool = False) -> "Reading":
        guesses = self.guessed.union(wires if guessed else ())
        all_wires = {**self.wires, **wires}
        return replace(self, wires=all_wires, points=self.points + points, guessed=guesses)

    @property
    def sample(self) -> Sample:
        return self.beat.clock.sample

    @property
    def channels(self) -> set[str | None]:
        return {wire.channel for wire in self.wires.values()}

    @property
    def lanes(self) -> dict[str, Wire]:
        return {role: wire for role, wire in self.wires.items() if role in (DATA, *LANES)}

    @property
    def enable_is_a_clock(self) -> bool:
        return bool(self.enable and len(self.enable.rises) >= _CLOCKLIKE * len(self.beat.ends))


def propose(sample: Sample, labels: Labels, known: Known) -> list[Reading]:
    """The best first; none if nothing will do as the clock or the latch."""
    pairs = nlargest(_MOST_BEATS, _pairs(sample, labels, known), key=_points)
    pairs = [pair for pair in pairs if pair.points > pairs[0].points - priors.HOPELESS]
    readings = (each for pair in pairs for each in _Proposer(pair, labels, known).readings())
    return sorted(readings, key=_points, reverse=True)


def _pairs(sample: Sample, labels: Labels, known: Known) -> Iterator[Reading]:
    """Readings with only a clock and a latch."""

    def busy(wire: Wire) -> int:
        return len(sample[wire].changes)

    def options(role: str, kind: Kind, most: int) -> dict[Wire, bool]:
        """Each, with whether it is only a guess."""
        if role in known.wires:
            return {known.wires[role]: False}
        wires = {Wire(each): not labels.hint(each, kind) for each in labels.channels}
        # One of a set of twins stands for all.
        moving = {
            sample[wire].changes[-_TELLING:].tobytes(): wire
            for wire in reversed(wires)
            if busy(wire)
        }
        busiest = nlargest(most, moving.values(), key=busy)
        return {wire: guess for wire, guess in wires.items() if wire in busiest or not guess}

    most_clocks = _MOST_CLOCKS_IN_A_DESIGN if labels.is_design else _MOST_CLOCKS
    latches = options(LATCH, Kind.LATCH, len(labels.channels))
    for clock, clock_is_guessed in options(CLOCK, Kind.CLOCK, most_clocks).items():
        ticks = Clock(known.as_seen(sample, CLOCK, clock), sample)
        for latch, latch_is_guessed in latches.items():
            is_guess = clock_is_guessed or latch_is_guessed
            if is_guess and busy(clock) < score.FEWEST_CLOCKS * busy(latch):
                continue
            if clock == latch and LATCH not in known.wires:
                continue
            beat = Beat(ticks, known.as_seen(sample, LATCH, latch), known.request.start_ps)
            habits, names = score.as_latch(beat), labels.pair_points(clock.channel, latch.channel)
            if not is_guess or habits >= priors.PLAUSIBLE:
                # A design's system clock is the busiest of all, and so may an unrelated one be.
                clocks = 1 if labels.is_design else min(max(beat.usual, 1), priors.USUAL_WORD)
                habits += priors.BUSIER * log2(max(beat.alike, 1) ** 3 * clocks)
                guesses = [clock] * clock_is_guessed + [latch] * latch_is_guessed
                habits += priors.TWIN * sum(labels.has_twin(each.channel) for each in guesses)
                pair = Reading(beat).plus({CLOCK: clock}, names, guessed=clock_is_guessed)
                yield pair.plus({LATCH: latch}, habits, guessed=latch_is_guessed)


class _Proposer:
    """The readings that have one clock and one latch. Each step adds roles to a reading."""

    def __init__(self, pair: Reading, labels: Labels, known: Known) -> None:
        self._pair, self._labels, self._known = pair, labels, known
        self._beat, self._sample = beat, sample = pair.beat, pair.sample
        self._beside = pair.wires[LATCH].channel or pair.wires[CLOCK].channel
        row_chip = not known.panel or bool(known.panel.row_part)
        suggested = labels.suggested(pair.channels, self._beside, row_chip=row_chip)
        self._named = {role: list(map(Wire, each)) for role, each in suggested.items()}
        self._named |= {role: [wire] for role, wire in known.wires.items()}
        self._as_lane = cache(
            lambda wire: score.as_lane(beat, sample[wire], has_twin=labels.has_twin(wire.channel))
        )

    def readings(self) -> Iterator[Reading]:
        for enabled in self._enables(self._pair):
            for scanned in self._rows(enabled):
                for reading in self._data(scanned) if self._is_consistent(scanned) else ():
                    clear = next(self._names(reading, [CLEAR]), reading)
                    yield clear.plus(self._known.wires, self._as_enable(reading))

    def _names(self, reading: Reading, roles: Sequence[str]) -> Iterator[Reading]:
        """With these roles as names or the user gave them; in several ways, if names are alike."""
        named = {role: self._named[role] for role in roles if role in self._named}
        for n in range(min(max(map(len, named.values()), default=0), _MOST_OF_A_KIND)):
            wires = {role: each[min(n, len(each) - 1)] for role, each in named.items()}
            free = [wire for role, wire in wires.items() if role not in self._known.wires]
            if reading.channels.isdisjoint(wire.channel for wire in free):
                # One that never moves counts for little, so that the longest vector does not win.
                points = sum(
                    priors.USUAL_NAME if self._sample[w].moves else priors.CLEAR for w in free
                )
                yield reading.plus(wires, points)

    def _guesses(self, reading: Reading) -> dict[Wire, float]:
        """The channels that move and are left, each with the points for its lack of a name."""
        named = {wire for wires in self._named.values() for wire in wires}
        return {
            wire: self._labels.unnamed_points(name, self._beside, has_other_role=wire in named)
            for name in self._labels.channels
            if name not in reading.channels and self._sample[wire := Wire(name)].moves
        }

    def _enables(self, pair: Reading) -> Iterator[Reading]:
        named = [way for each in self._names(pair, [ENABLE]) for way in self._both_ways(each)]
        yield from named
        if ENABLE not in self._known.wires:
            guesses = (
                (way.points + self._as_enable(way), way)
                for wire, points in self._guesses(pair).items()
                if not (points and named)
                for way in self._both_ways(pair.plus({ENABLE: wire}, points, guessed=True))
            )
            best = nlargest(_MOST_OF_A_KIND, guesses, key=lambda guess: guess[0])
            yield from (way for points, way in best if points > pair.points + priors.CLEAR)
            # Without it, a channel called G is free to be a row line.
            if not named or any(self._named.get(n) == self._named[ENABLE] for n in ROW_LINES):
                yield pair

    def _both_ways(self, reading: Reading) -> Iterator[Reading]:
        wave = self._known.as_seen(self._sample, ENABLE, reading.wires[ENABLE])
        yield replace(reading, enable=wave if wave.moves else None)
        if wave.moves and score.dark_at(wave, self._beat.loads) < 1 - MOSTLY:
            yield replace(reading.plus({}, priors.INVERTED), enable=~wave, enable_is_inverted=True)

    def _is_consistent(self, reading: Reading) -> bool:
        """Whether the enable hides the row changes, or need not, or at least hides the latch.

        Only the rows can show that it is inverted, or that a design's inner signal is one.
        """
        enable, scan, is_guess = reading.enable, reading.scan, ENABLE in reading.guessed
        if not enable or (scan and score.dark_at(enable, scan.changes) >= MOSTLY):
            return True
        if reading.enable_is_inverted or (is_guess and self._labels.is_design):
            return False
        return not is_guess or score.dark_at(enable, self._beat.latch.rises) > 1 / 2

    def _as_enable(self, reading: Reading) -> float:
        if not reading.enable:
            return 0
        # A named enable does not choose among named rows, which would hide a fault.
        is_judged = not reading.guessed.isdisjoint((ENABLE, *ROW_LINES))
        changes = reading.scan.changes if reading.scan and is_judged else np.empty(0, np.int64)
        has_twin = ENABLE in reading.guessed and self._labels.has_twin(
            reading.wires[ENABLE].channel
        )
        return score.as_enable(self._beat, reading.enable, changes, has_twin=has_twin)

    def _rows(self, reading: Reading) -> Iterator[Reading]:
        known, sample, beat = self._known, self._sample, self._beat
        for named in self._names(reading, ROW_LINES):
            wires = [(role, wire) for role, wire in named.wires.items() if role in ROW_LINES]
            waves = {wire: known.as_seen(sample, role, wire) for role, wire in wires}
            lines = Lines(beat, reading.enable, waves, named=True)
            scan = max(lines.scans(known.scheme), key=_points, default=None)
            scanned = replace(named, scan=scan, has_row_clock=bool(lines.pulsed))
            yield scanned.plus({}, scan.points if scan else 0)
        given = {role: wire for role, wire in known.wires.items() if role in ROW_LINES}
        if not given:
            yield reading
        unnamed = (wire for wire, points in self._guesses(reading).items() if not points)
        free = [wire for wire in unnamed if not self._labels.has_twin(wire.channel)]
        if free and not known.has_all_lines:
            waves = {wire: sample[wire] for wire in (*given.values(), *free)}
            scans = Lines(beat, reading.enable, waves, named=False).scans(known.scheme)
            scans = [scan for scan in scans if given.items() < scan.lines.items()]
            for scan in nlargest(_MOST_OF_A_KIND, scans, key=_points):
                yield replace(reading, scan=scan).plus(scan.lines, scan.points, guessed=True)

    def _data(self, reading: Reading) -> Iterator[Reading]:
        given = [role for role in (DATA, *LANES) if role in self._known.wires]
        panels = [] if DATA in given else list(self._names(reading, LANES))
        chains = [] if given and panels else list(self._names(reading, [DATA]))
        for named in *panels, *chains:
            yield self._with_lanes(named)
        if panels or chains:
            return
        is_scanned = reading.scan and reading.scan.rows > 2
        yield reading.plus({}, priors.DARK_PANEL if is_scanned else priors.NO_DATA)

        guesses = self._guesses(reading)
        fits = {wire: self._as_lane(wire) + points for wire, points in guesses.items()}
        # A chain must have data, so for that a poor fit is better than none.
        for wire in nlargest(_MOST_OF_A_KIND, filter(self._as_lane, fits), key=fits.__getitem__):
            poor = (priors.NO_DATA + priors.CLEAR) * (self._as_lane(wire) < priors.CLEAR)
            yield self._with_lanes(reading.plus({DATA: wire}, guesses[wire] + poor, guessed=True))
        lanes = [wire for wire, points in fits.items() if points >= priors.CLEAR]
        shaped = [wire for wire in lanes if score.moves_in_words(self._beat, self._sample[wire])]
        lanes = [wire for wire in lanes if wire in shaped or self._is_plain_lane(wire, len(shaped))]
        room = len(self._known.panel.lanes) if self._known.panel else len(LANES)
        best = nlargest(room, lanes, key=fits.__getitem__)
        if len(best) > 1:
            yield self._with_lanes(reading.plus(self._in_places(best, room), 0, guessed=True))

    def _is_plain_lane(self, wire: Wire, shaped: int) -> bool:
        """A debugging pin also moves between words; but alone, and beside lanes with a picture."""
        if not shaped or self._labels.has_twin(wire.channel):
            return True
        bits = self._sample[wire].at(self._beat.clock.rises)
        return bool(shaped % HUB75_WIDTH and bits.any() and not bits.all())

    def _with_lanes(self, reading: Reading) -> Reading:
        """With their points, and any serial output that repeats the only one."""
        reading = reading.plus({}, sum(map(self._as_lane, reading.lanes.values())))
        # Among a design's registers, or a panel's lanes, one may well repeat another.
        if DATA not in reading.wires or self._labels.is_design:
            return reading
        data = self._sample[reading.wires[DATA]]
        others = self._named.get(SERIAL_OUT) or list(filter(self._as_lane, self._guesses(reading)))
        for wire in [] if reading.scan and len(others) > 1 else others:
            if delay := score.echo_delay(self._beat, data, self._sample[wire]):
                echoed = replace(reading, serial_delay=delay)
                return echoed.plus({SERIAL_OUT: wire}, priors.SERIAL_OUTPUT)
        return reading

    def _in_places(self, lanes: list[Wire], room: int) -> Wires:
        """In the file's order. Two are one colour's halves; an idle probe among more is dark."""
        wires = list(map(Wire, self._labels.channels))
        places = sorted(map(wires.index, lanes))
        span = wires[places[0] : places[-1] + 1]
        with_idle = [wire for wire in span if wire in lanes or not self._sample[wire].moves]
        is_hub75 = 3 < len(lanes) < len(with_idle) <= min(room, HUB75_WIDTH) and with_idle == span
        roles = LANES[::3] if len(lanes) == 2 and room > 3 else LANES
        return dict(zip(roles, with_idle if is_hub75 else (wires[n] for n in places), strict=False))
