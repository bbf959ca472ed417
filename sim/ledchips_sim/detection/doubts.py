"""Choose: why the best reading may be wrong, as data. With no doubt, replay is sure."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ledchips import RowScheme

from ..rules.wiring import FEWEST_CLOCKS
from ..signals.names import Kind, plain
from . import priors
from .choose import Choice
from .measure import MOSTLY, Framing, median
from .reading import HUB75_WIDTH, Reading
from .request import CLOCK, DATA, ENABLE, LATCH, Known
from .sample import Wave
from .score import PROOF_WORDS, as_lane, dark_at, follows_the_rise, is_a_pulse

_MODULE_ROWS = 4
"""The scan rows of a P10, the one common panel that is lit while its enable is high."""
_LATE_LATCH = 4
"""How many times nearer to the next word than to its own a chain's latch may be."""
_ANSWERS = "miso", "cipo", "so", "do", "q7", "qh"
"""Names for what a device sends back."""


class Doubt(Enum):
    """`tell` has the words for each."""

    LOST_CLOCKS = auto()
    RIVAL = auto()
    LEFT_OVER = auto()
    UNEVEN_WORDS = auto()
    UNPROVEN_LATCH = auto()
    UNPROVEN_ROWS = auto()
    UNPROVEN_ENABLE = auto()
    UNPROVEN_DATA = auto()
    SPARE_LINE = auto()
    LINE_ORDER = auto()
    PART_OF_A_SCAN = auto()
    MORE_ROWS = auto()
    OVERLAID = auto()
    ODD_LANES = auto()
    NO_LANES = auto()
    OTHER_PROTOCOL = auto()
    SIBLING = auto()
    PART_OF_A_FRAME = auto()
    NO_COMMANDS = auto()


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What playing the whole capture through the best reading showed."""

    is_named: bool
    """Whether the user said what it drove, so that the rules judge its words and its rows."""
    left_over: Sequence[str]
    word_lengths: Counter[int]
    """How many words had each length, apart from start-up, cut words and commands."""
    overlaid: int
    """How many different pictures each row shows in turn."""
    has_twin_halves: bool
    """Whether the rows differ, but the second half of them shows what the first does."""
    lacks_lanes: bool
    is_modelled: bool
    has_only_stores: bool
    """Of chips that keep a frame, if no finding says why."""
    lost_clocks: bool
    selects_no_row: bool
    fits_image: bool


def idle_high(choice: Choice) -> list[str]:
    """The channels with no role that are always high, as a lane that is always lit is."""
    waves = {name: choice.best.sample.waves[name] for name in choice.labels.channels}
    idle = (name for name, wave in waves.items() if wave.first and name not in choice.moving)
    return [name for name in idle if not (name in choice.best.channels or choice.is_inner(name))]


def doubts(choice: Choice, known: Known, outcome: Outcome) -> list[Doubt]:
    reading, scan, given = choice.best, choice.best.scan, known.wires.keys()
    protocol = reading.protocol
    lanes = [role for role, wire in reading.lanes.items() if reading.sample[wire].moves]
    lanes_are_guessed = not reading.guessed.isdisjoint(lanes)
    is_detected = not outcome.is_named
    is_unconfirmed = is_detected and not outcome.fits_image
    rows_are_guessed = scan and is_unconfirmed and not given >= scan.lines.keys()
    # Lanes come in sixes, but a dark one is not seen.
    is_a_panel = scan or protocol
    odd_lanes = (
        len(lanes) % HUB75_WIDTH * (len(lanes) > HUB75_WIDTH) if is_a_panel else len(lanes) > 1
    )
    knows_lines = protocol and (protocol.stored_lines or protocol.register_lines)
    may_be_a_lane = lanes_are_guessed or outcome.lacks_lanes
    if is_detected and outcome.lost_clocks:  # every other doubt would follow from this one
        return [Doubt.LOST_CLOCKS]
    holds = {
        Doubt.RIVAL: choice.rivals,
        Doubt.LEFT_OVER: outcome.left_over and (is_detected or (known.panel and may_be_a_lane)),
        Doubt.OTHER_PROTOCOL: is_detected and not outcome.is_modelled,
        Doubt.SIBLING: protocol and protocol.rivals and not known.named_part,
        Doubt.PART_OF_A_FRAME: is_unconfirmed
        and protocol
        and (protocol.commands.is_only_start_up or not (knows_lines or (scan and scan.goes_round))),
        Doubt.NO_COMMANDS: outcome.has_only_stores,
        Doubt.UNEVEN_WORDS: is_detected and outcome.is_modelled and len(outcome.word_lengths) > 1,
        Doubt.OVERLAID: is_detected and outcome.overlaid > 1,
        Doubt.UNPROVEN_LATCH: is_unconfirmed
        and LATCH not in given
        and not _latch_is_proven(choice),
        Doubt.UNPROVEN_ENABLE: is_unconfirmed and not _enable_is_proven(choice),
        Doubt.UNPROVEN_DATA: is_unconfirmed and not scan and not _data_is_proven(reading),
        Doubt.UNPROVEN_ROWS: rows_are_guessed and not _rows_are_proven(choice),
        Doubt.SPARE_LINE: scan and rows_are_guessed and _has_spare_line(reading, outcome),
        Doubt.PART_OF_A_SCAN: scan and rows_are_guessed and not (scan.goes_round or protocol),
        Doubt.MORE_ROWS: is_detected and outcome.selects_no_row and scan and not scan.is_shifted,
        Doubt.LINE_ORDER: scan
        and (is_detected or known.panel)
        and not (scan.in_order or outcome.fits_image),
        Doubt.ODD_LANES: is_unconfirmed and lanes_are_guessed and odd_lanes,
        Doubt.NO_LANES: is_detected and not reading.lanes and not _is_surely_black(choice),
    }
    return [doubt for doubt, is_so in holds.items() if is_so]


def _is_surely_black(choice: Choice) -> bool:
    """Whether there are idle channels that could be the lanes, and all of them are low."""
    reading, framing = choice.best, choice.best.framing
    # With a bar in the picture, the only lane passes for an enable.
    enable = reading.enable if ENABLE in reading.guessed else None
    is_a_bar = enable and _moves_like_data(framing, enable)
    has_idle = any(not wave.moves for wave in reading.sample.waves.values())
    return has_idle and not (is_a_bar or idle_high(choice))


def _data_is_proven(reading: Reading) -> bool:
    if DATA not in reading.guessed:
        return True
    data, wave = reading.wires[DATA], reading.sample[reading.wires[DATA]]
    is_late = LATCH in reading.guessed and follows_the_rise(reading.framing, wave)
    is_an_answer = is_late or plain(data.channel or "") in _ANSWERS
    return as_lane(reading.framing, wave) >= priors.MARGIN and not is_an_answer


def _latch_is_proven(choice: Choice) -> bool:
    reading, framing = choice.best, choice.best.framing
    if reading.protocol:
        return True
    if choice.is_crossed or (framing.is_tied and reading.guessed.isdisjoint((CLOCK, LATCH))):
        return True  # the names and the habits agree on a fault, which has a rule
    if framing.word_length < FEWEST_CLOCKS or choice.labels.hint(
        reading.wires[CLOCK].channel, Kind.LATCH
    ):
        return False
    # With no rows, only a word of whole bytes that stands apart from the next is like a chain's.
    stands_apart = not framing.word_length % 8 and (framing.pauses >= MOSTLY or reading.enable)
    # A chip that is read, such as a 74HC165, is loaded just before its clocks.
    follows_its_word = framing.waits[0] <= _LATE_LATCH * framing.waits[1] + framing.clock.period
    is_like_leds = reading.scan or (stands_apart and follows_its_word)
    is_proven = is_a_pulse(framing) and is_like_leds and framing.usual_words >= PROOF_WORDS
    return bool(is_proven) or LATCH not in reading.guessed


def _enable_is_proven(choice: Choice) -> bool:
    """In a design, `en` may enable anything, and a signal with no usual name may be anything."""
    reading, wire = choice.best, choice.best.wires.get(ENABLE)
    if reading.protocol:  # the rules hold it against the rows
        return True
    hint = choice.labels.hint(wire.channel, Kind.ENABLE) if wire else None
    if wire and wire.channel and ENABLE in reading.guessed:
        is_inner = choice.labels.is_inner(wire.channel, reading.wires[LATCH].channel)
        return not (is_inner or _is_odd_enable(reading))
    if not (wire and hint and hint.tier and choice.labels.is_design):
        return True
    wave = reading.enable
    return (
        dark_at(wave, reading.framing.loads) >= MOSTLY if wave else not reading.sample[wire].first
    )


def _is_odd_enable(reading: Reading) -> bool:
    """A busy flag passes for an inverted enable; a chip select, or data, for a chain's enable."""
    if reading.scan:
        return reading.enable_is_inverted and reading.scan.rows != _MODULE_ROWS
    assert reading.enable
    is_brief = 2 * median((~reading.enable).widths) < reading.framing.word_ps
    is_a_select = is_brief and dark_at(reading.enable, reading.framing.clock.rises) < 1 - MOSTLY
    return is_a_select or _moves_like_data(reading.framing, reading.enable)


def _moves_like_data(framing: Framing, wave: Wave) -> bool:
    """Only a clock that pauses can show this, since otherwise it times everything."""
    return framing.pauses * as_lane(framing, wave) > priors.LANE


def _has_spare_line(reading: Reading, outcome: Outcome) -> bool:
    """A pin that toggles with each frame or each bit plane passes for one more address line."""
    scan = reading.scan
    assert scan
    is_guessed = scan.scheme == RowScheme.BINARY and "a" in reading.guessed and not reading.protocol
    return is_guessed and (outcome.has_twin_halves or bool(scan.unfair))


def _rows_are_proven(choice: Choice) -> bool:
    """One line beside few lanes may be a blinking light; a design's may be only a counter."""
    reading, scan = choice.best, choice.best.scan
    assert scan
    if "a" in reading.guessed or reading.protocol:
        return scan.rows > 2 or 2 * len(reading.lanes) > HUB75_WIDTH
    is_lit = reading.enable and dark_at(reading.enable, scan.changes) < 1 / 2
    return not (choice.labels.is_design and is_lit)
