"""What each channel of a capture is, from its name and from how it moves with the clock."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ledchips import InputError
from ledchips.panel.rows import LINES

from ...rules.findings import format_time
from ...signals.matching import HUB75_LANES, Candidates
from ...signals.names import Kind, is_pin, is_unnamed, scope
from ..channels import Channels, QuestionError, Source
from .beat import Beat
from .habits import (
    Rows,
    follows_the_clock,
    has_planes,
    is_data,
    keeps_its_place,
    keeps_time,
    pulses_a_word,
    read_rows,
    wait_after_latch,
)
from .pair import FIRST_READ, MOST_READ, Pair, Pairs, likeliest_first
from .scan import Scan
from .waves import Peek, Wave, last_pulse_before

PEEKS = (1 << 17, 1 << 19, 1 << 22)
_CLOCKLIKE = 8
"""Pulses of an enable for each word. One that only blanks has one or two."""


@dataclass
class Parts:
    """A source for each part that has one. Lanes and lines are by their places, from 0."""

    single: dict[Kind, Source] = field(default_factory=dict)
    lanes: dict[int, Source] = field(default_factory=dict)
    lines: dict[int, Source] = field(default_factory=dict)

    def sources(self) -> list[Source]:
        return [*self.single.values(), *self.lanes.values(), *self.lines.values()]

    def channels(self) -> set[str]:
        return {source.channel for source in self.sources() if source.channel}


@dataclass(frozen=True)
class Wanted:
    """What the survey is for."""

    given: Parts
    ports: Mapping[Kind, str]
    """What to call the single parts in a message."""
    scan: bool = True
    """Whether to look for rows."""
    scheme: str | None = None
    inverted: frozenset[str] = frozenset()
    """The panel's inputs that have an inverter."""
    start_ps: int | None = None
    stop_ps: int | None = None


def survey(channels: Channels, wanted: Wanted, *, look_back: bool = True) -> "Survey":
    """Reads on only as long as the start of the capture leaves something open."""
    likeliest = likeliest_first(channels)
    for instants in PEEKS:
        peek = Peek(channels.capture, instants, wanted.start_ps, wanted.stop_ps)
        peek.read(
            [*wanted.given.channels(), *likeliest[: FIRST_READ - len(wanted.given.channels())]]
        )
        if wanted.start_ps is not None and peek.end <= wanted.start_ps:
            ending = format_time(peek.end / 1000)
            raise InputError(f"{channels.capture.path} ends at {ending}; give an earlier --from")
        pairs = Pairs(channels, peek, wanted.given.single, wanted.given.channels()).best(likeliest)
        last = peek.is_all or instants == PEEKS[-1]
        if last and look_back and wanted.start_ps is not None and pairs:
            beat, latch = pairs[0].beat, pairs[0].latch.channel
            if latch and len(beat.ends) == 1:  # the only word may have begun before the stretch
                start = last_pulse_before(channels.capture, latch, wanted.start_ps)
                return survey(channels, replace(wanted, start_ps=start), look_back=False)
        if last or (pairs and pairs[0].rank[0]):
            found = Survey(channels, peek, wanted, pairs)
            if last or found.is_settled(eagerly=instants == PEEKS[0]):
                return found
    raise AssertionError


class Survey:
    def __init__(self, channels: Channels, peek: Peek, wanted: Wanted, pairs: list[Pair]) -> None:
        self.channels, self.peek, self.wanted = channels, peek, wanted
        given, ports = wanted.given, wanted.ports
        if not pairs:
            lacking = (
                Kind.LATCH
                if Kind.CLOCK in given.single or channels.names.hinted(Kind.CLOCK)
                else Kind.CLOCK
            )
            cause = f"no channel moves as a {lacking.value} does, or has a usual name for"
            raise channels.error(ports[lacking], f"{cause} {ports[lacking]}")
        if len(pairs) > 1:
            readings = [{ports[Kind.CLOCK]: p.clock, ports[Kind.LATCH]: p.latch} for p in pairs]
            raise self.question(readings)
        (pair,) = pairs
        self.beat: Beat = (
            Beat(self.wave(pair.clock, "clk"), self.wave(pair.latch, "lat"))
            if wanted.inverted & {"clk", "lat"}
            else pair.beat
        )
        self.parts = Parts(
            given.single | {Kind.CLOCK: pair.clock, Kind.LATCH: pair.latch},
            dict(given.lanes),
            dict(given.lines),
        )
        self.unnamed: set[Kind] = set()
        """The parts that were told by their behaviour alone."""
        for kind in Kind.CLOCK, Kind.LATCH:
            hints = channels.names.hints.get(self.parts.single[kind].channel or "", ())
            if kind not in given.single and all(hint.kind is not kind for hint in hints):
                self.unnamed.add(kind)
        self.beside = pair.latch.channel or pair.clock.channel
        self.doubts: dict[Source, Candidates] = {}
        """For a channel that was only the first of several that could play its part: all."""
        self.scan: Scan | None = None
        self.enable_is_inverted = self.rows_are_shifted = False
        self._by_name()
        self._by_behaviour()

    def wave(self, source: Source, port: str = "") -> Wave:
        """As the chips see it."""
        return ~self.peek[source] if port in self.wanted.inverted else self.peek[source]

    @property
    def enable(self) -> Wave | None:
        source = self.parts.single.get(Kind.ENABLE)
        return self.wave(source, "oe_n") if source and self.peek[source].moves else None

    @property
    def enable_is_a_clock(self) -> bool:
        enable = self.enable
        return enable is not None and len(enable.rises) >= _CLOCKLIKE * len(self.beat.ends)

    @property
    def has_data(self) -> bool:
        return bool(self.parts.lanes) or Kind.DATA in self.parts.single

    def question(self, readings: list[dict[str, Source]]) -> QuestionError:
        spelled = self.channels.spelled
        port = next(p for p in readings[0] if len({reading[p] for reading in readings}) > 1)
        options = " or ".join(dict.fromkeys(spelled(reading[port]) for reading in readings))
        return QuestionError(
            f"{port} could be {options}", list(map(self.channels.options, readings))
        )

    def is_settled(self, *, eagerly: bool) -> bool:
        if len(self.beat.counts) < 8 or (not self.has_data and self.silent()):
            return False
        if eagerly and self.enable_is_a_clock:  # such chips may get a command only once a frame
            return False
        if not self.wanted.scan:
            return True
        if self.parts.lines or self.scan:
            few_lanes = Kind.LANE in self.unnamed and len(self.parts.lanes) < 6 and self.silent()
            return bool(self.scan and self.scan.goes_round and not (few_lanes and eagerly))
        return len(self.beat.counts) > 300 or not self.silent()

    def silent(self) -> list[str]:
        return [name for name in self._pool() if not self.peek[name].moves]

    def _by_name(self) -> None:
        parts, names = self.parts, self.channels.names
        aliases = self.channels.capture.aliases
        used = {aliases[name] for name in parts.channels()}
        taken = [name for name in names.all if aliases[name] in used]
        roles = names.roles(self.beside, taken)
        everyone = [*roles.single.values(), *roles.lanes.values(), *roles.lines.values()]
        self.peek.read([name for candidates in everyone for name in candidates][:MOST_READ])
        self._pins = sorted((n for n in names.all if is_pin(n) and self.peek.has(n)), key=_natural)
        roles = names.roles(self.beside, taken, self._doubt)
        for kind in Kind.CLOCK, Kind.LATCH:
            if kind not in self.wanted.given.single:
                parts.single[kind] = self._at_a_pin(parts.single[kind])

        for kind in Kind.ENABLE, Kind.CLEAR, Kind.DATA:
            if kind not in parts.single and (one := self._one(roles.single[kind])):
                parts.single[kind] = one
        for found, named in (parts.lanes, roles.lanes), (parts.lines, roles.lines):
            for place, candidates in named.items():
                if place not in found and (one := self._one(candidates)):
                    found[place] = one

    def _doubt(self, kind: Kind, name: str) -> int:
        if not self.peek.has(name):
            return 3
        wave = self.peek[name]
        if not wave.moves:
            return 2
        if kind in (Kind.DATA, Kind.LANE):
            return int(not self.beat.carries_data(wave))
        return int(kind is Kind.ENABLE and not pulses_a_word(self.beat, wave))

    def _one(self, candidates: Candidates) -> Source | None:
        """Copies of a signal are no choice, nor is one that never moves beside one that does."""
        distinct: list[str] = []
        for name in self.channels.distinct(candidates)[:FIRST_READ]:
            if not any(self.peek[name].same_as(self.peek[other]) for other in distinct):
                distinct.append(name)
        distinct = [name for name in distinct if self.peek[name].moves] or distinct[:1]
        # One that drives a package pin is the one that a chip would see.
        pins = [self._at_a_pin(Source(name)) for name in distinct]
        pins = [pin for pin in pins if is_pin(pin.channel or "")]
        if len(pins) == 1:
            return pins[0]
        if not pins and distinct and self.peek[distinct[0]].moves and self._is_at_pins:
            return None
        if len(distinct) > 1:
            self.doubts[Source(distinct[0])] = distinct
        return Source(distinct[0]) if distinct else None

    @property
    def _is_at_pins(self) -> bool:
        """Whether this is a design's inside, in which the clock was found at a package pin."""
        clock = self.parts.single[Kind.CLOCK].channel or ""
        return is_pin(clock) and len(self.channels.capture.channels) > FIRST_READ

    def _at_a_pin(self, source: Source) -> Source:
        """The package pin that an inner signal drives, which is what a chip would see."""
        wave = self.peek[source]
        twins = (
            pin
            for pin in self._pins
            if wave.moves
            and pin not in self.parts.channels()
            and (self.peek[pin].same_as(wave) or self.peek[pin].same_as(~wave))
        )
        return source if is_pin(source.channel or "") else Source(next(twins, source.channel))

    def _pool(self, *, any_name: bool = False) -> list[str]:
        """The channels that no name accounts for, among which a part may be looked for."""
        names, clock = self.channels.names, self.parts.single[Kind.CLOCK].channel or ""
        aliases = self.channels.capture.aliases
        used = {aliases[name] for name in self.parts.channels()}
        any_name |= Kind.CLOCK in self.unnamed and not is_unnamed(clock)
        misnamed = bool(self.unnamed & {Kind.CLOCK} and names.hints.get(clock))
        pool = [
            name
            for name in names.all
            if aliases[name] not in used
            and scope(name) == scope(clock)
            and (is_unnamed(name) or (any_name and (misnamed or not names.hints[name])))
        ]
        pool = self.channels.distinct(pool)[:MOST_READ]
        self.peek.read(pool)
        return pool

    def _by_behaviour(self) -> None:
        parts, beat, peek = self.parts, self.beat, self.peek
        needs_data = not self.has_data
        moving = [Source(name) for name in self._pool(any_name=needs_data) if peek[name].moves]
        gates: list[Source | None] = []
        if Kind.ENABLE not in parts.single and len(moving) > needs_data:
            # A lane with an upright line in it pulses in every word too, but alike and in mid-word.
            gates += (
                source
                for source in moving
                if pulses_a_word(beat, wave := peek[source])
                and (
                    beat.inside(wave) < 0.9
                    or has_planes(wave)
                    or not needs_data
                    or (len(moving) > 6 and not beat.pauses)
                )
            )
        # So may a row chip's lines. The enable is the one that makes sense of the others.
        gate, rows = max(
            ((gate, self._rows(moving, gate)) for gate in gates or [None]), key=self._sense
        )
        if gate:
            parts.single[Kind.ENABLE] = gate
            self.unnamed.add(Kind.ENABLE)
        self.scan, self.enable_is_inverted, self.rows_are_shifted = rows
        if self.scan and not parts.lines:
            parts.lines = {LINES.index(port): line for port, line in self.scan.ports.items()}
            self.unnamed.add(Kind.LINE)
        if needs_data:
            taken = parts.channels()
            data = [s for s in moving if s.channel not in taken and is_data(beat, peek[s])]
            in_step = [source for source in data if follows_the_clock(beat, peek[source])]
            self._take_lanes(in_step if len(in_step) == 1 else data)

    def _rows(self, moving: list[Source], gate: Source | None) -> Rows:
        if not self.wanted.scan:
            return Rows(None, False, False)
        lines = {line: self.wave(line, LINES[n]) for n, line in sorted(self.parts.lines.items())}
        if not (named := bool(lines)):
            others = (source for source in moving if source != gate)
            lines = {s: self.peek[s] for s in others if keeps_its_place(self.beat, self.peek[s])}
        enable = self.wave(gate, "oe_n") if gate else self.enable
        rows = read_rows(self.beat, enable, lines, named=named, scheme=self.wanted.scheme)
        if named or not (scan := rows.scan) or scan.rows >= 4:
            return rows
        # So few rows prove little: any dimmer or blinking line would make them.
        is_sure = scan.goes_round and keeps_time(self.beat, scan.changes)
        leaves_data = self.has_data or set(moving) - {gate, *scan.ports.values()}
        return rows if is_sure and leaves_data else Rows(None, False, False)

    def _sense(self, reading: tuple[Source | None, Rows]) -> tuple[float, ...]:
        gate, (scan, inverted, shifted) = reading
        if gate is None:
            return ()
        wave = self.peek[gate]
        return (
            bool(scan) and (not shifted or (scan is not None and scan.is_shifted)),
            not inverted,
            -wait_after_latch(self.beat, wave).bit_length(),
            scan.rows if scan else 0,
            -self.beat.inside(wave),
        )

    def _take_lanes(self, data: list[Source]) -> None:
        if len(data) == 1:
            self.parts.single[Kind.DATA] = data[0]
            self.unnamed.add(Kind.DATA)
        elif data:
            order = {name: place for place, name in enumerate(self.channels.capture.channels)}
            first, last = (order[data[end].channel or ""] for end in (0, -1))
            # A lane that is all dark never moves; the likeliest lie among the others.
            silent = sorted(self.silent(), key=lambda n: max(first - order[n], order[n] - last, 0))
            if len(data) > 3:
                data += map(Source, silent[: -len(data) % 3])
            data.sort(key=lambda source: order[source.channel or ""])
            step = 3 if len(data) == 2 else 1
            self.parts.lanes = {
                step * n: source for n, source in enumerate(data[: len(HUB75_LANES)])
            }
            self.unnamed.add(Kind.LANE)


def _natural(name: str) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(9), name)
