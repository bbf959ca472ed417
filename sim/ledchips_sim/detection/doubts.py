"""Why a reading may be wrong, as data. With no doubt, replay is sure."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from ..capture.lookout import Lookout
from .choose import MOST_SEARCHED, Choice
from .image import Fitted
from .propose import Reading
from .request import CLOCK, LATCH, Known
from .sample import Sample
from .scans import MOSTLY
from .score import PROOF_WORDS, is_a_pulse
from .setup import Setup


class Doubt(Enum):
    RIVAL = auto()
    """Another reading scores nearly as well."""
    UNLIKE_LEDS = auto()
    """With no name and no rows to back it, the latch is not as a chain's."""
    FEW_WORDS = auto()
    UNEVEN_WORDS = auto()
    LEFT_OVER = auto()
    ODD_LANES = auto()
    """More than one and no rows; or more than six, and not in threes."""
    NO_LANES = auto()
    """None moves, and a channel that is always high may be a lit one."""
    TWO_ROWS = auto()
    """With one lane, they may be only a chain and a blinking light."""
    PART_OF_A_SCAN = auto()
    LINE_ORDER = auto()
    OVERLAID = auto()
    """Each row shows several pictures in turn, as when an upper address line has no probe."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A reading, and what playing the whole capture through it showed."""

    known: Known
    choice: Choice
    setup: Setup
    fitted: Fitted | None
    word_lengths: Counter[int]
    """Start-up, cut words and commands apart."""
    overlaid: int
    moved_later: frozenset[str]
    """The channels that were quiet in the sample, and moved after it."""

    @property
    def reading(self) -> Reading:
        return self.choice.best

    @property
    def sample(self) -> Sample:
        return self.reading.sample

    @property
    def fits_image(self) -> bool:
        return bool(self.fitted and self.fitted.is_good)

    @cached_property
    def unused(self) -> list[str]:
        """The channels that move and have no role, in the file's order."""
        channels, since = self.known.channels, self.known.request.start_ps
        moving = {
            name
            for name, wave in self.sample.waves.items()
            if wave.moves and (since is None or wave.changes[-1] > since)
        }
        # Whether a design's inner signals move is judged by the sample's stretch alone.
        watched = self.choice.watched
        inner = [name for name in self.choice.unread if name not in watched]
        after = self.sample.starts[0] if since is None else since
        lookout = Lookout(dict.fromkeys(inner[:MOST_SEARCHED], after), self.sample.end)
        lookout.read_rest(
            channels.capture, self.reading.wires[CLOCK].channel or channels.names.all[0]
        )
        moving |= lookout.first_moves.keys()
        used = [wire.channel for wire in self.setup.listed(self.reading).values() if wire.channel]
        aliases = channels.capture.aliases
        signals = {aliases[name] for name in moving | self.moved_later} - {aliases[n] for n in used}
        return channels.distinct(name for name in aliases if aliases[name] in signals)

    @cached_property
    def left_over(self) -> list[str]:
        """Those of them that are neither a design's inner signals, nor waved away by the user."""
        aliases, latch = self.known.channels.capture.aliases, self.reading.wires[LATCH].channel
        excused = {aliases[name] for name in self.known.unused}
        return [
            name
            for name in self.unused
            if aliases[name] not in excused and not self.choice.labels.is_inner(name, latch)
        ]

    @cached_property
    def idle_high(self) -> list[str]:
        """The channels with no role that are always high, as a lane that is always lit is."""
        latch, waves = self.reading.wires[LATCH].channel, self.sample.waves
        return [
            name
            for name in self.choice.labels.channels
            if name not in self.reading.channels | self.moved_later
            and waves[name].first
            and not (waves[name].moves or self.choice.labels.is_inner(name, latch))
        ]

    @cached_property
    def doubts(self) -> list[Doubt]:
        return list(self._doubts())

    def _doubts(self) -> Iterator[Doubt]:
        reading, beat, scan = self.reading, self.reading.beat, self.reading.scan
        if self.choice.rivals:
            yield Doubt.RIVAL
        if scan and not scan.in_order and self.setup.target.panel and not self.fits_image:
            yield Doubt.LINE_ORDER
        if not self.setup.like:  # the user said what it is, and the rules judge the rest
            return

        if LATCH in reading.guessed and not self.fits_image:
            is_a_word = scan or ((beat.pauses >= MOSTLY or reading.enable) and not beat.usual % 8)
            if not (is_a_pulse(beat) and is_a_word):
                yield Doubt.UNLIKE_LEDS
            elif beat.alike < PROOF_WORDS:
                yield Doubt.FEW_WORDS
        if len(self.word_lengths) > 1 and not self.known.request.chain:
            yield Doubt.UNEVEN_WORDS
        if scan and scan.rows == 2 and "a" in reading.guessed and len(reading.lanes) == 1:
            yield Doubt.TWO_ROWS
        if self.left_over:
            yield Doubt.LEFT_OVER
        if self.overlaid > 1:
            yield Doubt.OVERLAID
        if self.fits_image:
            return
        lanes = [role for role, wire in reading.lanes.items() if self.sample[wire].moves]
        if not reading.guessed.isdisjoint(lanes):
            if len(lanes) > 6 and len(lanes) % 3 if scan else len(lanes) > 1:
                yield Doubt.ODD_LANES
        elif not reading.lanes and self.idle_high:
            yield Doubt.NO_LANES
        if scan and not scan.goes_round and not set(scan.lines) <= self.known.wires.keys():
            yield Doubt.PART_OF_A_SCAN
