"""Why a reading may be wrong, as data. With no doubt, replay is sure."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ..signals.names import Kind, plain
from . import priors
from .choose import Choice
from .measure import MOSTLY
from .request import CLOCK, DATA, ENABLE, LATCH, Known
from .score import FEWEST_CLOCKS, PROOF_WORDS, as_lane, dark_at, follows_the_rise, is_a_pulse

_LATE_LATCH = 4
"""How many times nearer to the next word than to its own a chain's latch may be."""
_ANSWERS = "miso", "cipo", "so", "do", "q7", "qh"
"""Names for what a device sends back."""


class Doubt(Enum):
    RIVAL = auto()
    LEFT_OVER = auto()
    UNEVEN_WORDS = auto()
    UNPROVEN_LATCH = auto()
    UNPROVEN_ROWS = auto()
    UNPROVEN_ENABLE = auto()
    UNPROVEN_DATA = auto()
    LINE_ORDER = auto()
    PART_OF_A_SCAN = auto()
    OVERLAID = auto()
    ODD_LANES = auto()
    NO_LANES = auto()
    OTHER_PROTOCOL = auto()


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What playing the whole capture through the best reading showed."""

    is_named: bool
    """Whether the user said what it drove, so that the rules judge its words and its rows."""
    left_over: Sequence[str]
    word_lengths: Counter[int]
    """Start-up, cut words and commands apart."""
    overlaid: int
    """How many different pictures each row shows in turn."""
    is_modelled: bool
    fits_image: bool


def idle_high(choice: Choice) -> list[str]:
    """The channels with no role that are always high, as a lane that is always lit is."""
    waves = {name: choice.best.sample.waves[name] for name in choice.labels.channels}
    idle = (name for name, wave in waves.items() if wave.first and name not in choice.moving)
    return [name for name in idle if not (name in choice.best.channels or choice.is_inner(name))]


def doubts(choice: Choice, known: Known, outcome: Outcome) -> Iterator[Doubt]:
    reading, beat, scan = choice.best, choice.best.beat, choice.best.scan
    lanes = [role for role, wire in reading.lanes.items() if reading.sample[wire].moves]
    lanes_are_guessed = not reading.guessed.isdisjoint(lanes)
    if choice.rivals:
        yield Doubt.RIVAL
    if outcome.left_over and (not outcome.is_named or (known.panel and lanes_are_guessed)):
        yield Doubt.LEFT_OVER
    if scan and not (scan.in_order or outcome.fits_image) and (known.panel or not outcome.is_named):
        yield Doubt.LINE_ORDER
    if outcome.is_named:
        return
    if not (_enable_is_proven(choice) or outcome.fits_image):
        yield Doubt.UNPROVEN_ENABLE
    if not outcome.is_modelled:
        yield Doubt.OTHER_PROTOCOL
    elif len(outcome.word_lengths) > 1 and not known.request.chain:
        yield Doubt.UNEVEN_WORDS
    if outcome.overlaid > 1:
        yield Doubt.OVERLAID
    if outcome.fits_image:
        return
    if LATCH not in known.wires and not _latch_is_proven(choice):
        yield Doubt.UNPROVEN_LATCH
    if scan and known.wires.keys().isdisjoint(scan.lines):
        yield from [Doubt.UNPROVEN_ROWS] * (not _rows_are_proven(choice))
        yield from [Doubt.PART_OF_A_SCAN] * (not scan.goes_round)
    # Lanes come in threes, but a dark one is not seen.
    if lanes_are_guessed and (len(lanes) > 6 and len(lanes) % 3 if scan else len(lanes) > 1):
        yield Doubt.ODD_LANES
    # With a bar in the picture, the only lane passes for an enable.
    is_bar = (
        ENABLE in reading.guessed
        and reading.enable
        and beat.pauses * as_lane(beat, reading.enable) > priors.LANE
    )
    has_idle = any(not wave.moves for wave in reading.sample.waves.values())
    if not reading.lanes and (idle_high(choice) or is_bar or not has_idle):
        yield Doubt.NO_LANES
    if DATA in reading.guessed and not scan:
        data = reading.wires[DATA]
        is_poor = as_lane(beat, reading.sample[data]) < priors.CLEAR
        is_late = LATCH in reading.guessed and follows_the_rise(beat.clock, reading.sample[data])
        yield from [Doubt.UNPROVEN_DATA] * (
            is_late or is_poor or plain(data.channel or "") in _ANSWERS
        )


def _latch_is_proven(choice: Choice) -> bool:
    reading, beat = choice.best, choice.best.beat
    if beat.usual < FEWEST_CLOCKS or choice.labels.hint(reading.wires[CLOCK].channel, Kind.LATCH):
        return False
    # With no rows, only a word of whole bytes that stands apart from the next is like a chain's.
    is_a_word = not beat.usual % 8 and (beat.pauses >= MOSTLY or reading.enable)
    # A chip that is read, such as a 74HC165, is loaded just before its clocks.
    is_a_word = reading.scan or (
        is_a_word and beat.waits[0] <= _LATE_LATCH * beat.waits[1] + beat.clock.period
    )
    is_proven = is_a_pulse(beat) and is_a_word and beat.alike >= PROOF_WORDS
    return bool(is_proven) or LATCH not in reading.guessed


def _enable_is_proven(choice: Choice) -> bool:
    """In a design, `en` may enable anything, and a signal with no usual name may be anything."""
    reading, wire = choice.best, choice.best.wires.get(ENABLE)
    hint = choice.labels.hint(wire.channel, Kind.ENABLE) if wire else None
    if wire and wire.channel and ENABLE in reading.guessed:
        return not choice.labels.is_inner(wire.channel, reading.wires[LATCH].channel)
    if not (wire and hint and hint.tier and choice.labels.is_design):
        return True
    wave = reading.enable
    return dark_at(wave, reading.beat.loads) >= MOSTLY if wave else not reading.sample[wire].first


def _rows_are_proven(choice: Choice) -> bool:
    """Two beside few lanes may be a blinking light; and a design may count its rows only inside."""
    reading, scan = choice.best, choice.best.scan
    assert scan
    if "a" in reading.guessed:
        return scan.rows > 2 or len(reading.lanes) > 3
    is_lit = (
        ENABLE in reading.wires and reading.enable and dark_at(reading.enable, scan.changes) < 1 / 2
    )
    return not (choice.labels.is_design and is_lit)
