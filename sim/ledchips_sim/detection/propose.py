"""A few readings of a sample, each scored as it is made.

The clock and the latch come first, since every other role is judged against them. Then each
likely enable, each scan under that enable, and the lanes among what is left.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from ..capture.channels import Wire
from ..signals.names import Kind, is_unnamed
from . import priors, score
from .labels import Labels
from .measure import Beat, Clock
from .request import (
    CLEAR,
    CLOCK,
    DATA,
    ENABLE,
    LANES,
    LATCH,
    ROW_CHIP,
    ROW_LINES,
    SERIAL_OUT,
    Known,
    Wires,
)
from .sample import Sample, Wave
from .scans import MOSTLY, Lines, Scan

_MOST_CLOCKS = 4
"""The busiest channels are tried as the clock: it, and room for three that are busier."""
_MOST_BEATS = 6
_MOST_OF_A_KIND = 3
_HOPELESS = 10.0
"""Points behind the best clock and latch, which the other roles have never made up."""
_MOST_IN_A_CHAIN = 3
"""Data channels among which serial outputs are looked for. More are a panel's lanes."""
_CLOCKLIKE = 8
"""Pulses of an enable for each word. One that only blanks has one or two."""
_NEVER = np.empty(0, np.int64)


@dataclass(frozen=True)
class Reading:
    wires: Wires
    """By role."""
    points: float
    guessed: frozenset[str]
    """The roles that neither a name nor the user gave."""
    beat: Beat
    scan: Scan | None
    has_row_clock: bool
    """Whether a named row line pulses, even if no scan could be read."""
    enable: Wave | None
    """As it would light a panel, low for lit; None if it never moves."""
    enable_is_inverted: bool
    serial_delay: int

    @property
    def sample(self) -> Sample:
        return self.beat.clock.sample

    @property
    def lanes(self) -> dict[str, Wire]:
        return {role: wire for role, wire in self.wires.items() if role in (DATA, *LANES)}

    @property
    def enable_is_a_clock(self) -> bool:
        return bool(self.enable and len(self.enable.rises) >= _CLOCKLIKE * len(self.beat.ends))

    @property
    def channels(self) -> set[str]:
        return {wire.channel for wire in self.wires.values() if wire.channel}


class _Part(NamedTuple):
    """Some of a reading."""

    wires: Wires = {}
    points: float = 0
    guessed: frozenset[str] = frozenset()

    def __or__(self, other: "_Part") -> "_Part":
        wires = {**self.wires, **other.wires}
        return _Part(wires, self.points + other.points, self.guessed | other.guessed)

    @property
    def channels(self) -> set[str | None]:
        return {wire.channel for wire in self.wires.values()}


def propose(sample: Sample, labels: Labels, known: Known) -> list[Reading]:
    """The best first; none if nothing will do as the clock or the latch."""
    beats = nlargest(_MOST_BEATS, _beats(sample, labels, known), key=lambda each: each[0].points)
    readings = (
        reading
        for pair, beat in beats
        if pair.points > beats[0][0].points - _HOPELESS
        for reading in _Proposer(pair, beat, labels, known).readings()
    )
    return sorted(readings, key=lambda reading: -reading.points)


def _as_seen(sample: Sample, known: Known, role: str, wire: Wire) -> Wave:
    """Past any inverter that the panel has."""
    return ~sample[wire] if role in known.inverted else sample[wire]


def _beats(sample: Sample, labels: Labels, known: Known) -> Iterator[tuple[_Part, Beat]]:
    def busy(wire: Wire) -> int:
        return len(sample[wire].changes)

    def options(role: str, kind: Kind, most: int) -> dict[Wire, bool]:
        """Each, with whether it has the role's name. Of twins, the best named stands for all."""
        if role in known.wires:
            return {known.wires[role]: True}
        named = {Wire(each): labels.is_named(each, kind) for each in labels.channels}
        busiest = nlargest(most, filter(busy, named), key=busy)
        kept: dict[Wire, bool] = {}
        for wire in sorted(named, key=lambda wire: -points(wire, kind, wire) - style(wire)):
            is_twin = any(sample[wire].is_twin(sample[other]) for other in kept)
            if named[wire] or (wire in busiest and not is_twin):
                kept[wire] = named[wire]
        return kept

    def points(wire: Wire, kind: Kind, latch: Wire) -> float:
        is_free = wire.channel in labels.channels
        return labels.points(wire.channel, kind, latch.channel) if wire.channel and is_free else 0

    def style(latch: Wire) -> float:
        return labels.style_points(latch.channel) if latch.channel else 0

    # A design has counters that are busier than its pixel clock.
    most_clocks = len(labels.channels) // 2 if labels.is_design else _MOST_CLOCKS
    latches = options(LATCH, Kind.LATCH, len(labels.channels))
    for clock, clock_is_named in options(CLOCK, Kind.CLOCK, most_clocks).items():
        ticks = Clock(_as_seen(sample, known, CLOCK, clock), sample)
        for latch, latch_is_named in latches.items():
            both_named = clock_is_named and latch_is_named
            if clock.channel == latch.channel and not {CLOCK, LATCH} <= known.wires.keys():
                continue
            if not both_named and busy(clock) < score.FEWEST_CLOCKS * busy(latch):
                continue
            beat = Beat(ticks, _as_seen(sample, known, LATCH, latch), known.request.start_ps)
            habits = score.as_latch(beat)
            names = points(clock, Kind.CLOCK, latch) + points(
                latch, Kind.LATCH, latch if latch_is_named else clock
            )
            if both_named or (habits >= priors.PLAUSIBLE_LATCH and habits + min(names, 0) > -2):
                unnamed = {CLOCK: not clock_is_named, LATCH: not latch_is_named}
                wires, guessed = (
                    {CLOCK: clock, LATCH: latch},
                    frozenset(filter(unnamed.get, unnamed)),
                )
                yield _Part(wires, habits + names + style(latch), guessed), beat


class _Proposer:
    """The readings that have one clock and one latch."""

    def __init__(self, pair: _Part, beat: Beat, labels: Labels, known: Known) -> None:
        self._pair, self._beat, self._labels, self._known = pair, beat, labels, known
        self._sample = sample = beat.clock.sample
        self._beside = pair.wires[LATCH].channel or pair.wires[CLOCK].channel
        self._free = [Wire(each) for each in labels.channels if each not in pair.channels]
        self._moving = [wire for wire in self._free if sample[wire].moves]
        self._as_lane = cache(lambda wire: score.as_lane(beat, sample[wire]))

    def readings(self) -> Iterator[Reading]:
        for enable, wave, is_inverted in self._enables():
            for rows, scan, has_row_clock in self._rows(enable, wave):
                control = self._pair | enable | rows
                if wave:
                    # A named enable does not choose among named rows: that would hide a fault.
                    changes = scan.changes if scan and (enable | rows).guessed else _NEVER
                    control |= _Part(points=self._as_enable(enable, wave, changes))
                if is_inverted and not (scan and score.dark_at(wave, scan.changes) >= MOSTLY):
                    continue
                for data, delay in self._data(control, has_rows=bool(scan and scan.rows > 2)):
                    all_ = control | data | self._named(CLEAR, Kind.CLEAR, control | data)[0]
                    yield Reading(
                        {**all_.wires, **self._known.wires},
                        all_.points,
                        all_.guessed,
                        self._beat,
                        scan,
                        has_row_clock,
                        wave,
                        is_inverted,
                        delay,
                    )

    def _name_points(self, wire: Wire, kind: Kind) -> float:
        assert wire.channel
        return self._labels.points(wire.channel, kind, self._beside)

    def _named(self, role: str, kind: Kind, taken: _Part) -> list[_Part]:
        """What the user gave; or else each channel with that name, the best first, and then none."""
        if role in self._known.wires:
            return [_Part({role: self._known.wires[role]})]
        parts = [
            # One that moves is the likelier to be wired.
            _Part({role: wire}, points + priors.CLEAR * self._sample[wire].moves)
            for wire in self._free
            if wire.channel not in taken.channels and (points := self._name_points(wire, kind)) > 0
        ]
        return [*nlargest(_MOST_OF_A_KIND, parts, key=lambda part: part.points), _Part()]

    def _sets(self, kind: Kind, roles: tuple[str, ...], taken: _Part) -> list[_Part]:
        """The sets of lanes or of row lines that names give, with what the user gave of them."""
        given = {role: wire for role, wire in self._known.wires.items() if role in roles}
        parts = []
        for named in self._labels.sets[kind]:
            wires = {roles[place]: Wire(channel) for place, channel in named.items()}
            wires = {role: wire for role, wire in wires.items() if role not in given}
            if taken.channels.isdisjoint(wire.channel for wire in wires.values()):
                points = sum(
                    self._name_points(wire, kind) * (1 if wire in self._moving else priors.STILL)
                    for wire in wires.values()
                )
                all_wires = {role: wire for role in roles if (wire := (wires | given).get(role))}
                parts += [_Part(all_wires, points)] * (points > 0)
        parts = nlargest(_MOST_OF_A_KIND, parts, key=lambda part: part.points)
        return parts or [_Part(given)] * bool(given)

    def _has_twin(self, wire: Wire) -> bool:
        others = (other for other in self._moving if other != wire)
        is_twin = self._sample[wire].is_twin
        return not self._labels.is_design and any(is_twin(self._sample[each]) for each in others)

    def _as_enable(
        self, part: _Part, wave: Wave, row_changes: np.typing.NDArray[np.int64]
    ) -> float:
        has_twin = ENABLE in part.guessed and self._has_twin(part.wires[ENABLE])
        return score.as_enable(self._beat, wave, row_changes, has_twin=has_twin)

    def _enables(self) -> Iterator[tuple[_Part, Wave | None, bool]]:
        """Each with its wave as it would light a panel, and whether that is its inverse."""
        parts = self._named(ENABLE, Kind.ENABLE, self._pair)
        if ENABLE not in self._known.wires:
            unnamed = (
                _Part({ENABLE: wire}, points, frozenset([ENABLE]))
                for wire in self._moving
                if (points := self._name_points(wire, Kind.ENABLE)) <= 0
            )
            fits = [
                (
                    part.points
                    + max(self._as_enable(part, each, _NEVER) for each in (wave, ~wave)),
                    part,
                )
                for part in unnamed
                if (wave := self._sample[part.wires[ENABLE]])
            ]
            best = nlargest(_MOST_OF_A_KIND, fits, key=lambda fit: fit[0])
            parts += (part for points, part in best if points > priors.PULSES_EACH_WORD)
        for part in parts:
            wire = part.wires.get(ENABLE)
            wave = _as_seen(self._sample, self._known, ENABLE, wire) if wire else None
            yield part, wave if wave and wave.moves else None, False
            if wave and wave.moves and score.dark_at(wave, self._beat.ends) < 1 - MOSTLY:
                yield part | _Part(points=priors.INVERTED), ~wave, True

    def _rows(self, enable: _Part, lit: Wave | None) -> Iterator[tuple[_Part, Scan | None, bool]]:
        known, taken = self._known, self._pair | enable

        def scans(lines: Lines) -> list[Scan]:
            return [scan for scan in lines.scans() if known.scheme in (None, scan.scheme)]

        sets = self._sets(Kind.LINE, ROW_LINES, taken)
        if DATA in known.wires and known.target and not known.panel:
            sets = []  # a chain whose data was given has no more to be found
        for named in sets:
            waves = {
                wire: _as_seen(self._sample, known, n, wire) for n, wire in named.wires.items()
            }
            lines = Lines(self._beat, lit, waves, named=True)
            scan = max(scans(lines), key=lambda scan: (scan.points, scan.rows), default=None)
            is_row_chip = scan and scan.scheme == ROW_CHIP and self._labels.is_design
            points = (scan.points if scan else 0) + priors.ROW_CHIP_PINS * bool(is_row_chip)
            yield named | _Part(points=points), scan, bool(lines.pulsed)
        if any(role in known.wires for role in ROW_LINES):
            return
        yield _Part(), None, False
        waves = {
            wire: self._sample[wire]
            for wire in self._moving
            if wire.channel not in taken.channels
            and self._name_points(wire, Kind.LINE) == 0
            and not self._has_twin(wire)
        }
        found = scans(Lines(self._beat, lit, waves, named=False))
        for scan in nlargest(_MOST_OF_A_KIND, found, key=lambda scan: scan.points):
            yield _Part(scan.lines, scan.points, frozenset(scan.lines)), scan, False

    def _data(self, taken: _Part, *, has_rows: bool) -> Iterator[tuple[_Part, int]]:
        """Each choice of lanes, and the delay of any serial output beside them."""
        known, sample = self._known, self._sample
        free = [wire for wire in self._moving if wire.channel not in taken.channels]
        is_given = any(role in known.wires for role in (DATA, *LANES))
        sets = [] if DATA in known.wires else self._sets(Kind.LANE, LANES, taken)
        singles = [] if is_given and sets else self._named(DATA, Kind.DATA, taken)
        for named in [*sets, *singles]:
            if is_given and not named.wires:
                continue
            fits = sum(self._as_lane(wire) for wire in named.wires.values())
            part = named | _Part(points=fits)
            if DATA in named.wires or is_given:
                yield self._with_serial_output(part, free)
                continue
            # Numbered probes may stand beside named lanes; other names only where there are none.
            likely = [
                wire
                for wire in free
                if wire.channel not in named.channels
                and (not named.wires or is_unnamed(wire.channel or ""))
                and self._as_lane(wire) + self._name_points(wire, Kind.LANE) >= priors.CLEAR
                and not self._labels.is_named(wire.channel, Kind.LANE)
                and not self._labels.is_named(wire.channel, Kind.DATA)
            ]
            if len(likely) > 1:
                leader = sample[
                    max(likely, key=lambda wire: self._beat.clock.phase(sample[wire]).bits)
                ]
                likely = [
                    w for w in likely if score.agreement(self._beat, sample[w], leader) >= 0.8
                ]
            if named.wires or likely:
                yield from self._guesses(part, likely, free)
                continue
            yield _Part(points=0 if has_rows else priors.NO_DATA), 0
            # A chain needs data, so a poor fit is better than none.
            for wire in free:
                if self._as_lane(wire) > 0 and not has_rows:
                    points = self._as_lane(wire) + self._name_points(wire, Kind.DATA)
                    yield _Part({DATA: wire}, points, frozenset([DATA])), 0

    def _guesses(
        self, named: _Part, lanes: list[Wire], free: list[Wire]
    ) -> Iterator[tuple[_Part, int]]:
        """Unnamed lanes in the file's order, in the places that no named one has."""
        if not named.wires and len(lanes) <= _MOST_IN_A_CHAIN:
            for wire in lanes:
                chain = _Part({DATA: wire}, self._as_lane(wire), frozenset([DATA]))
                part, delay = self._with_serial_output(chain, free)
                if delay or len(lanes) == 1 or self._room == 1:
                    yield part, delay
            if len(lanes) == 1 or self._room == 1:
                return
        places = [role for role in LANES[: self._room] if role not in named.wires]
        best = nlargest(len(places) + 1, lanes, key=self._as_lane)
        # With too many for the panel, the last to get in has a rival in the first to be left out.
        for left_out in best[-2:] if len(best) > len(places) else [None]:
            kept = [wire for wire in lanes if wire in best and wire != left_out]
            points = sum(map(self._as_lane, kept))
            wires = dict(zip(places, kept, strict=False)) if named.wires else self._spread(kept)
            yield named | _Part(wires, points, frozenset(wires)), 0

    @property
    def _room(self) -> int:
        return len(self._known.panel.lanes) if self._known.panel else len(LANES)

    def _spread(self, lanes: list[Wire]) -> dict[str, Wire]:
        """Two are one colour's halves. Among more, a dark lane is likeliest between the others."""
        if len(lanes) == 2 and self._room > 3:
            return dict(zip(LANES[::3], lanes, strict=False))
        order = {wire: place for place, wire in enumerate(self._free)}
        first, last = (order[wire] for wire in (lanes[0], lanes[-1])) if lanes else (0, 0)
        still = [
            wire
            for wire in self._free
            if not self._sample[wire].moves and self._name_points(wire, Kind.LANE) == 0
        ]
        still.sort(
            key=lambda wire: (
                self._sample[wire].first,
                max(first - order[wire], order[wire] - last, 0),
            )
        )
        lanes = sorted(
            [*lanes, *still[: -len(lanes) % 3 * (len(lanes) > 3)]], key=order.__getitem__
        )
        return dict(zip(LANES, lanes, strict=False))

    def _with_serial_output(self, data: _Part, free: list[Wire]) -> tuple[_Part, int]:
        given = self._known.wires.get(SERIAL_OUT)
        if DATA in data.wires and not self._labels.is_design:
            source = self._sample[data.wires[DATA]]
            for wire in [given] if given else free:
                if wire.channel not in data.channels:
                    if delay := score.echo_delay(self._beat.clock, source, self._sample[wire]):
                        return data | _Part({SERIAL_OUT: wire}, priors.SERIAL_OUTPUT), delay
        return data, 0
