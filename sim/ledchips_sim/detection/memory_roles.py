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
        """None if the traffic is not for such chips."""
        commands = self._commands
        if not (commands.are_commands or (commands.may_be_stores and self._may_have_grey_clock())):
            return []
        readings = [
            self._with_protocol(reading.plus(self._known.wires, 0), commands)
            for scanned in self._with_rows(self._pair)
            for enabled in self._with_enables(scanned)
            for reading in self._with_data(enabled)
        ]
        return [each for each in readings if self._keeps_frames(each)]

    def _keeps_frames(self, reading: Reading) -> bool:
        """Whether more than the latch bears that out. A command chip takes such lengths too."""
        protocol = reading.protocol
        assert protocol
        if not protocol.commands.are_commands:  # and a plain chip's enable may be dimmed by a timer
            return protocol.pulses_fit and (protocol.row_pulses or 0) > 1
        is_named = (named := self._known.named_part) and named.frame_memory
        is_paced = protocol.pulses_fit or reading.enable_is_a_clock or not (reading.enable or named)
        return bool(is_named or is_paced or protocol.commands.has_unlock)

    def _may_have_grey_clock(self) -> bool:
        wires = (*self._named.get(ENABLE, ()), *self._guesses(self._pair))
        is_busy = (replace(self._pair, enable=self._sample[w]).enable_is_a_clock for w in wires)
        return any(self._paces(wire) >= MOSTLY for wire in compress(wires, is_busy))

    def _paces(self, wire: Wire) -> float:
        return paces_lines(self._framing, self._sample[wire])

    def _with_rows(self, reading: Reading) -> Iterator[Reading]:
        known, sample, framing = self._known, self._sample, self._framing
        for named in self._with_named(reading, ROW_LINES):
            wires = [(role, wire) for role, wire in named.wires.items() if role in ROW_LINES]
            waves = {wire: known.as_seen(sample, role, wire) for role, wire in wires}
            scan = free_scan(framing, waves, known.scheme, named=True)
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
        changes = self._commands.changes_in_writes
        most = max(
            map(changes, map(self._sample.__getitem__, self._guesses(self._pair))), default=0
        )
        lacks_words = not changes(self._sample[wire]) and most > 0
        return 0 if lacks_words else super()._lane_points(wire)

    def _with_protocol(self, reading: Reading, commands: Commands) -> Reading:
        lanes = [self._sample[wire] for wire in reading.lanes.values()]
        protocol = protocol_of(commands, reading.enable, reading.scan, lanes)
        reading = replace(reading, protocol=protocol, scan=_with_unprobed_lines(reading, protocol))
        return reading.plus({}, priors.KNOWN_PULSES * protocol.pulses_fit)


def _with_unprobed_lines(reading: Reading, protocol: Protocol) -> Scan | None:
    """The scan, with the rows that the frame has but that no channel could have addressed."""
    scan, lines = reading.scan, protocol.lines
    if not (scan and scan.scheme == RowScheme.BINARY):
        return scan
    is_agreed = protocol.register_lines in (None, lines)
    lacks_probes = not set(RowScheme.BINARY.ports(lines)) <= reading.wires.keys()
    if is_agreed and lines > scan.rows and (lacks_probes or not scan.goes_round):
        return replace(scan, rows=min(lines, MAX_ROWS))
    return scan
