"""Propose: the other roles, once a clock and a latch have been chosen.

First come the likely enables, then the scans under each enable, and then the lanes among the
channels that are left. At each step a role goes to the channel that the user gave, or else to one
with the role's usual name, or else to a guess.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from heapq import nlargest
from operator import attrgetter

import numpy as np

from ..capture.channels import Wire
from . import priors, score
from .labels import Labels
from .measure import MOSTLY
from .reading import HUB75_WIDTH, Reading
from .request import CLEAR, CLOCK, DATA, ENABLE, LANES, LATCH, ROW_LINES, SERIAL_OUT, Known, Wires
from .sample import Wave
from .scans import RowLines

_MOST_OF_A_KIND = 3
"""To bound the time: the enables, scans or data for each clock and latch."""
_COLORS = 3
"""The lanes of one half of a panel."""

_points = attrgetter("points")


class Proposer:
    """Makes the readings that share one clock and one latch. Each step adds roles to a reading."""

    def __init__(self, pair: Reading, labels: Labels, known: Known) -> None:
        self._pair, self._labels, self._known = pair, labels, known
        self._framing, self._sample = pair.framing, pair.sample
        self._beside = pair.wires[LATCH].channel or pair.wires[CLOCK].channel
        row_chip = not known.panel or bool(known.panel.row_part)
        suggested = labels.suggested(pair.channels, self._beside, row_chip=row_chip)
        self._named = {role: list(map(Wire, each)) for role, each in suggested.items()}
        self._named |= {role: [wire] for role, wire in known.wires.items()}
        self._as_lane = cache(self._lane_points)

    def readings(self) -> Iterable[Reading]:
        for enabled in self._with_enables(self._pair):
            for scanned in filter(self._is_consistent, self._with_rows(enabled)):
                enable_points = self._enable_points(scanned)
                for reading in self._with_data(scanned):
                    cleared = next(self._with_named(reading, [CLEAR]), reading)
                    yield cleared.plus(self._known.wires, enable_points)

    def _with_named(self, reading: Reading, roles: Sequence[str]) -> Iterator[Reading]:
        """With these roles as the user or the names gave them; in several ways, if names tie."""
        named = {role: self._named[role] for role in roles if role in self._named}
        for n in range(min(max(map(len, named.values()), default=0), _MOST_OF_A_KIND)):
            wires = {role: each[min(n, len(each) - 1)] for role, each in named.items()}
            free = [wire for role, wire in wires.items() if role not in self._known.wires]
            if reading.channels.isdisjoint(wire.channel for wire in free):
                moves = [self._sample[wire].moves for wire in free]
                points = sum(priors.USUAL_NAME if each else priors.IDLE_NAME for each in moves)
                yield reading.plus(wires, points)

    def _guesses(self, reading: Reading) -> dict[Wire, float]:
        """The moving channels that are left, each with the points that its name costs it."""
        named = {wire for wires in self._named.values() for wire in wires}
        return {
            wire: self._labels.unnamed_points(name, self._beside, has_other_role=wire in named)
            for name in self._labels.channels
            if name not in reading.channels and self._sample[wire := Wire(name)].moves
        }

    def _with_enables(self, pair: Reading) -> Iterator[Reading]:
        named = [way for each in self._with_named(pair, [ENABLE]) for way in self._polarities(each)]
        yield from named
        if ENABLE in self._known.wires:
            return
        guesses = (
            (way.points + self._enable_points(way), way)
            for wire, points in self._guesses(pair).items()
            if not (points and named)
            for way in self._polarities(pair.plus({ENABLE: wire}, points, guessed=True))
        )
        best = nlargest(_MOST_OF_A_KIND, guesses, key=lambda guess: guess[0])
        yield from (way for points, way in best if points > pair.points + priors.MARGIN)
        # There may be no enable, and then a channel called G is free to be a row line.
        if not named or any(self._named.get(line) == self._named[ENABLE] for line in ROW_LINES):
            yield pair

    def _polarities(self, reading: Reading) -> Iterator[Reading]:
        """With the enable lit while low; and while high, if it is low at the latches."""
        wave = self._known.as_seen(self._sample, ENABLE, reading.wires[ENABLE])
        yield replace(reading, enable=wave if wave.moves else None)
        if wave.moves and score.dark_at(wave, self._framing.loads) < 1 - MOSTLY:
            yield replace(reading.plus({}, priors.INVERTED), enable=~wave, enable_is_inverted=True)

    def _is_consistent(self, reading: Reading) -> bool:
        """Whether the enable is believable beside the scan."""
        enable, scan, is_guess = reading.enable, reading.scan, ENABLE in reading.guessed
        if not enable or (scan and score.dark_at(enable, scan.changes) >= MOSTLY):
            return True
        # Only the rows can show that it is inverted, or that a design's inner signal is one.
        if reading.enable_is_inverted or (is_guess and self._labels.is_design):
            return False
        return not is_guess or score.dark_at(enable, self._framing.latch.rises) > 1 / 2

    def _enable_points(self, reading: Reading) -> float:
        if not reading.enable:
            return 0
        # A named enable does not choose among named rows, since that would hide a fault.
        is_judged = not reading.guessed.isdisjoint((ENABLE, *ROW_LINES))
        changes = reading.scan.changes if reading.scan and is_judged else np.empty(0, np.int64)
        twin = ENABLE in reading.guessed and self._labels.has_twin(reading.wires[ENABLE].channel)
        return score.as_enable(self._framing, reading.enable, changes, has_twin=twin)

    def _row_waves(self, reading: Reading) -> dict[Wire, Wave]:
        wires = ((role, wire) for role, wire in reading.wires.items() if role in ROW_LINES)
        return {wire: self._known.as_seen(self._sample, role, wire) for role, wire in wires}

    def _with_rows(self, reading: Reading) -> Iterator[Reading]:
        known, sample, framing = self._known, self._sample, self._framing
        for named in self._with_named(reading, ROW_LINES):
            lines = RowLines(framing, reading.enable, self._row_waves(named), named=True)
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
            scans = RowLines(framing, reading.enable, waves, named=False).scans(known.scheme)
            scans = [scan for scan in scans if given.items() < scan.lines.items()]
            for scan in nlargest(_MOST_OF_A_KIND, scans, key=_points):
                yield replace(reading, scan=scan).plus(scan.lines, scan.points, guessed=True)

    def _with_data(self, reading: Reading) -> Iterator[Reading]:
        """With named lanes or data; or else with none, with one guess, and with all that fit."""
        given = [role for role in (DATA, *LANES) if role in self._known.wires]
        panels = [] if DATA in given else list(self._with_named(reading, LANES))
        chains = [] if given and panels else list(self._with_named(reading, [DATA]))
        yield from map(self._with_lane_points, panels + chains)
        if panels or chains:
            return
        is_scanned = reading.scan and reading.scan.rows > 2
        yield reading.plus({}, priors.DARK_PANEL if is_scanned else priors.NO_DATA)

        guesses = self._guesses(reading)
        fits = {wire: self._as_lane(wire) + points for wire, points in guesses.items()}
        for wire in nlargest(_MOST_OF_A_KIND, filter(self._as_lane, fits), key=fits.__getitem__):
            yield self._with_lane_points(reading.plus({DATA: wire}, guesses[wire], guessed=True))
        lanes = [wire for wire, points in fits.items() if points >= priors.MARGIN]
        shaped = [wire for wire in lanes if score.moves_in_words(self._framing, self._sample[wire])]
        lanes = [wire for wire in lanes if wire in shaped or self._is_plain_lane(wire, len(shaped))]
        room = len(self._known.panel.data_ports) if self._known.panel else len(LANES)
        if len(best := nlargest(room, lanes, key=fits.__getitem__)) > 1:
            yield self._with_lane_points(reading.plus(self._in_places(best, room), 0, guessed=True))

    def _lane_points(self, wire: Wire) -> float:
        has_twin = self._labels.has_twin(wire.channel)
        return score.as_lane(self._framing, self._sample[wire], has_twin=has_twin)

    def _is_plain_lane(self, wire: Wire, shaped: int) -> bool:
        """Whether a channel that moves only between words is a lane, and no debugging pin.

        `shaped` lanes move within words. Beside those, it must have a twin or fill a gap.
        """
        if not shaped or self._labels.has_twin(wire.channel):
            return True
        bits = self._sample[wire].at(self._framing.clock.rises)
        return bool(shaped % HUB75_WIDTH and bits.any() and not bits.all())

    def _with_lane_points(self, reading: Reading) -> Reading:
        """And with a serial output, if some channel repeats the only data line."""
        reading = reading.plus({}, sum(map(self._as_lane, reading.lanes.values())))
        # Among a design's registers, or a panel's lanes, one may well repeat another.
        if DATA not in reading.wires or self._labels.is_design:
            return reading
        data = self._sample[reading.wires[DATA]]
        others = self._named.get(SERIAL_OUT) or list(filter(self._as_lane, self._guesses(reading)))
        for wire in [] if reading.scan and len(others) > 1 else others:
            if delay := score.serial_delay(self._framing, data, self._sample[wire]):
                echoed = replace(reading, serial_delay=delay)
                return echoed.plus({SERIAL_OUT: wire}, priors.SERIAL_OUTPUT)
        return reading

    def _in_places(self, lanes: list[Wire], room: int) -> Wires:
        """The lanes in the channels' order. Just two are taken as one colour's two halves."""
        wires = list(map(Wire, self._labels.channels))
        places = sorted(map(wires.index, lanes))
        # Among most of a connector's lanes, an idle channel is a dark one.
        span = wires[places[0] : places[-1] + 1]
        is_connector = _COLORS < len(lanes) < len(span) <= min(room, HUB75_WIDTH)
        is_connector &= all(wire in lanes or not self._sample[wire].moves for wire in span)
        roles = LANES[::_COLORS] if len(lanes) == 2 and room > _COLORS else LANES
        return dict(zip(roles, span if is_connector else (wires[n] for n in places), strict=False))
