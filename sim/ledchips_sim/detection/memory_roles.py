"""Propose: the other roles where the chips keep a frame, and the rows run apart from the words."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from heapq import nlargest
from itertools import compress
from operator import attrgetter

from ledchips import RowScheme
from ledchips.panel.checks import MAX_ROWS

from ..capture.channels import Wire
from ..signals.names import Kind
from . import priors
from .commands import Commands
from .free_scans import free_scan, moving_together, paces_lines
from .measure import MOSTLY
from .protocols import Protocol, protocol_of
from .reading import Reading
from .request import ENABLE, ROW_LINES
from .roles import Proposer
from .scans import Scan

_EVEN = 0.75
"""Of a grey clock's periods, which pauses at each change of row."""


class MemoryProposer(Proposer):
    """For chips that keep a frame. The rows come first, as the enable is judged against them."""

    @cached_property
    def _commands(self) -> Commands:
        return Commands(self._framing)

    def readings(self) -> list[Reading]:
        """There are none if the traffic is not for such chips."""
        commands = self._commands
        if not (commands.are_commands or (commands.may_be_stores and self._may_have_grey_clock())):
            return []
        readings = [
            self._with_protocol(reading.plus(self._known.wires, 0))
            for scanned in self._with_rows(self._pair)
            for enabled in self._with_enables(scanned)
            for reading in self._with_data(enabled)
        ]
        best = max(readings, key=attrgetter("points"), default=None)
        return readings if best and self._keeps_frames(best) else []

    def _keeps_frames(self, reading: Reading) -> bool:
        """Whether more than the latch bears that out. A command chip takes such lengths too."""
        protocol = reading.protocol
        assert protocol
        if not protocol.commands.are_commands:  # and a plain chip's enable may be dimmed by a timer
            return protocol.pulses_fit and (protocol.row_pulses or 0) > 1
        named, scan = self._known.named_part, reading.scan
        if (
            protocol.commands.has_unlock
            or reading.enable_is_a_clock
            or (named and named.frame_memory)
        ):
            return True
        has_enough_lines = not scan or not protocol.stored_lines or protocol.lines >= scan.rows
        return has_enough_lines and (protocol.pulses_fit or not (reading.enable or named))

    def _may_have_grey_clock(self) -> bool:
        wires = (*self._named.get(ENABLE, ()), *self._guesses(self._pair))
        is_busy = (replace(self._pair, enable=self._sample[w]).enable_is_a_clock for w in wires)
        return any(self._paces(wire) >= MOSTLY for wire in compress(wires, is_busy))

    def _paces(self, wire: Wire) -> float:
        return paces_lines(self._framing, self._sample[wire])

    def _with_rows(self, reading: Reading) -> Iterator[Reading]:
        known, sample, framing = self._known, self._sample, self._framing
        for named in self._with_named(reading, ROW_LINES):
            scan = free_scan(framing, self._row_waves(named), known.scheme, named=True)
            yield replace(named, scan=scan).plus({}, scan.points if scan else 0)
        if known.wires.keys().isdisjoint(ROW_LINES):
            yield reading
            free = {wire: sample[wire] for wire, cost in self._guesses(reading).items() if not cost}
            groups = moving_together(framing, free)
            scans = (free_scan(framing, group, known.scheme, named=False) for group in groups)
            for scan in nlargest(1, filter(None, scans), key=attrgetter("points")):
                yield replace(reading, scan=scan).plus(scan.lines, scan.points, guessed=True)

    def _with_enables(self, pair: Reading) -> Iterator[Reading]:
        readings = list(self._with_named(pair, [ENABLE]))
        if not readings:
            yield pair
            wires = (w for w in self._guesses(pair) if not self._labels.has_twin(w.channel))
            readings = [
                pair.plus({ENABLE: wire}, 0, guessed=True)
                for wire in wires
                if self._paces(wire) >= _EVEN
            ]
        for reading in readings:
            wave = self._known.as_seen(self._sample, ENABLE, reading.wires[ENABLE])
            points = priors.PACES_LINES * self._paces(reading.wires[ENABLE])
            yield replace(reading, enable=wave if wave.moves else None).plus({}, points)

    def _lane_points(self, wire: Wire) -> float:
        """Every lane has the registers' words, which a row line in step with the stores has not."""
        lacks_words = self._writes_have_words and not self._moves_in_writes(wire)
        return 0 if lacks_words else super()._lane_points(wire)

    @cached_property
    def _writes_have_words(self) -> bool:
        return any(map(self._moves_in_writes, self._guesses(self._pair)))

    def _moves_in_writes(self, wire: Wire) -> bool:
        return self._commands.changes_in_writes(self._sample[wire]) > 0

    def _with_protocol(self, reading: Reading) -> Reading:
        commands = self._commands
        lanes = [self._sample[wire] for wire in reading.lanes.values()]
        protocol = protocol_of(commands, reading.enable, reading.scan, lanes)
        scan, lines = reading.scan, min(protocol.lines, MAX_ROWS)
        if scan and _lacks_lines(reading, scan, protocol):
            unseen, lowest = lines // scan.rows, scan.lines[ROW_LINES[0]].channel
            hint = self._labels.hint(lowest, Kind.LINE)
            if (
                not (protocol.pulses_fit or scan.is_shifted or (hint and not hint.place[1]))
                and unseen.bit_count() == 1
            ):
                slower = protocol_of(commands, reading.enable, scan, lanes, unseen)
                if slower.pulses_fit:
                    reading, protocol = _moved_up(reading, scan, unseen.bit_length() - 1), slower
            reading = replace(reading, scan=replace(reading.scan or scan, rows=lines))
        return replace(reading, protocol=protocol).plus(
            {}, priors.KNOWN_PULSES * protocol.pulses_fit
        )


def _lacks_lines(reading: Reading, scan: Scan, protocol: Protocol) -> bool:
    """Whether the frame has rows that no channel could have addressed, or that were not reached."""
    lines = protocol.lines
    probed = sum(role in ROW_LINES for role in reading.wires)
    may_lack = not scan.goes_round or (not scan.is_shifted and probed < (lines - 1).bit_length())
    is_agreed = protocol.register_lines in (None, lines) and not protocol.lacks_vsync
    return scan.scheme != RowScheme.DIRECT and is_agreed and lines > scan.rows and may_lack


def _moved_up(reading: Reading, scan: Scan, places: int) -> Reading:
    """With each address line so many places higher, as the lowest have no probe."""
    lines = dict(zip(ROW_LINES[places:], scan.lines.values(), strict=False))
    others = {role: wire for role, wire in reading.wires.items() if role not in ROW_LINES}
    return replace(reading, wires=others | lines, scan=replace(scan, lines=lines))
