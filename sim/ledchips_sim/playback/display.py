"""The digits or the matrix that a chain's words are for, where some of their bits select rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ledchips import Lane, Panel
from ledchips.panel.bits import spelled
from ledchips.panel.description import chips_for
from ledchips.panel.lanes import SEGMENTS, bits_of
from ledchips.panel.load import DATA_PORT

from ..detection.choose import Choice
from ..detection.measure import share
from ..detection.request import ROW_LINES, Known
from ..detection.score import follows_the_rise
from ..detection.selects import Select, Traffic
from ..models.track import unpack
from ..picture.digits import UNKNOWN, as_text
from ..picture.scan import FLICKER_HZ
from ..picture.view import View
from ..rules.findings import Finding, Severity
from ..rules.mistakes import cause
from ..signals.target import Chains
from .frame_memory import memory_part
from .play import Pass

_MOST_WORDS, _WIDEST = 1 << 13, 512
"""The last so many words are looked at, if they have no more bits than this."""
_FEWEST_ROWS = _FEWEST_COLUMNS = 4
"""Of a matrix. Fewer bits often go round by chance, so they count only if digits bear them out."""
_STRAYS = 0.01
"""The share of the time for which digits may show no character, as after a lost clock."""
_MOSTLY_ONES = 2 / 3
"""Beyond this share of ones, a 0 is taken as lit whatever the corners show. A heart has 5/8."""
_MOST_OVERLAPS = 0.1
"""Of a matrix's words. More that select several rows are likelier other traffic than a fault."""
_FEW_PATTERNS = 3
"""A letter drawn on a matrix has so few kinds of row that each may well be a character."""
_GARBLING = (
    "latch_in_mid_word",
    "clocks_tied",
    "clock_latch_swapped",
    "data_on_clock_edge",
    "data_hold",
)
"""With these faults the bits land elsewhere than was meant, so their places tell nothing."""


@dataclass(frozen=True)
class Display:
    panel: Panel
    select: Select
    assumed: tuple[str, ...]
    """What traffic cannot tell, and what was taken instead."""
    is_fitted: bool = False
    """Whether an image bears it out."""

    @property
    def evidence(self) -> Iterator[tuple[str, str]]:
        select, lane = self.select, self.panel.lanes[0]
        yield "select", f"bits {spelled(select.bits)}, which are {select.on} one at a time"
        if self.panel.digits:
            where = f"bits {spelled(bits_of(lane))} from segment a, lit by a {lane.on}"
            yield "digits", f"{where}, which makes every pattern a character"
        elif self.is_fitted:
            yield "layout", "the orientation, and the value that lights, which fit the image"


def as_a_chain(choice: Choice, known: Known) -> Choice | None:
    """Without any row lines; or None if it is surely for a panel, or for no display."""
    reading, request = choice.best, known.request
    is_one_lane = sum(reading.sample[wire].moves for wire in reading.lanes.values()) == 1
    if known.panel or request.rows or request.fold is not None or not is_one_lane:
        return None
    if reading.framing.word_length > _WIDEST or reading.protocol or memory_part(reading, known):
        return None
    if not reading.scan:
        return choice
    # A design counts its rows in a register, and a spare probe may toggle with them.
    may_be_other = choice.labels.is_design or "a" in reading.guessed
    if not may_be_other or reading.enable_is_inverted or known.wires.keys() & set(ROW_LINES):
        return None
    wires = {role: wire for role, wire in reading.wires.items() if role not in ROW_LINES}
    chain = replace(reading, scan=None, wires=wires, guessed=reading.guessed - set(ROW_LINES))
    return replace(choice, best=chain, rivals=())


def find_display(
    choice: Choice, chains: Chains, done: Pass, *, is_expected: bool
) -> Display | None:
    """`done` is a pass through `chains`. If a picture `is_expected`, all rows may be the same."""
    traffic, reading, scan = _traffic(done), choice.best, choice.best.scan
    display = _display(traffic, chains, is_expected=is_expected) if traffic else None
    if not display:
        return None
    # Digits that are one bit out, as in the wrong SPI mode, would pass for a matrix.
    lanes = (reading.sample[wire] for wire in reading.lanes.values())
    may_be_out = not (display.panel.digits or _has_whole_bytes(display.select))
    if may_be_out and any(follows_the_rise(reading.framing, lane) for lane in lanes):
        return None
    if not scan:
        return display
    # Where there seem to be row lines too, the bits may be only a diagonal line in the picture.
    outweighs = choice.labels.is_design or len(display.select.bits) > scan.rows
    return display if outweighs and display.select.is_tidy else None


def _traffic(done: Pass) -> Traffic | None:
    latches, found = done.log.latches, done.rules.findings()
    is_garbled = any(f.rule in _GARBLING and f.severity is not Severity.UNDECIDED for f in found)
    if is_garbled or not latches or latches.width > _WIDEST:
        return None
    times, words = latches.last(_MOST_WORDS)
    return Traffic(times, unpack(words, latches.width))


def _has_whole_bytes(select: Select) -> bool:
    return select.is_tidy and not len(select.columns) % 8


def _display(traffic: Traffic, chains: Chains, *, is_expected: bool = False) -> Display | None:
    for select in traffic.selects():
        if not select.columns:  # a running light
            return None
        columns = select.words[:, list(select.columns)]
        is_still, is_a_line = (columns == columns[0]).all(), (columns.sum(axis=1) == 1).all()
        # A running light beside a constant, or beside another, is told from a scan by its speed.
        if (is_still or is_a_line) and select.rounds_hz < FLICKER_HZ and not is_expected:
            continue
        if select.is_tidy and (ways := _segments(select, _STRAYS)):
            return _digits(chains, select, *ways)
        is_large = len(select.bits) >= _FEWEST_ROWS and len(select.columns) >= _FEWEST_COLUMNS
        is_plain = not np.ptp(columns) or ((is_still or is_a_line) and len(select.columns) < 8)
        if is_large and select.overlaps <= _MOST_OVERLAPS and (is_expected or not is_plain):
            return _matrix(chains, select)
    return None


def _segments(select: Select, strays: float) -> list[Lane]:
    """The ways in which all patterns but `strays` are characters, and most are those of a number.

    The one with the fewest points comes first.
    """
    words = select.words
    others = [bit for bit in range(words.shape[1]) if bit not in select.bits]
    varying = {bit for bit in others if (words[:, bit] != words[0, bit]).any()}
    choices = dict.fromkeys(map(tuple, (select.columns, others[:SEGMENTS], others[-SEGMENTS:])))
    ways: list[tuple[tuple[float, float], Lane]] = []
    for bits, on, step in product(choices, (1, 0), (1, -1)):
        if len(bits) % SEGMENTS or not varying <= set(bits):
            continue
        ordered = np.reshape(bits, (-1, SEGMENTS))[:, ::step]
        ordered = ordered[np.ptp(words[:, ordered], axis=(0, 2)) > 0]  # not an unused chip
        patterns = (words[:, ordered] == on) @ (1 << np.arange(SEGMENTS))
        shares = np.bincount(patterns.ravel(), select.shares.repeat(len(ordered)), 256)
        shown = {each: as_text([each]) for each in np.flatnonzero(shares).tolist()}
        unknown, numerals, points = (
            sum(shares[pattern] for pattern, text in shown.items() if set(text) & set(kind))
            for kind in (UNKNOWN, "0123456789- ", ".")
        )
        # Rows that are all on, all off or a lone dot are as likely a matrix's; as are many points.
        is_telling = any(1 < pattern.bit_count() < SEGMENTS for pattern in shown)
        is_telling |= {*shown.values()} - {" "} == {"-"} and len(select.bits) < SEGMENTS - 1
        is_telling &= len(select.bits) < SEGMENTS - 1 or points < len(ordered) / 2
        if unknown <= strays * len(ordered) and is_telling:
            lane = Lane(DATA_PORT, bits=ordered.ravel().tolist(), on=on)
            ways.append(((round(numerals, 6), -round(points, 6)), lane))
    ways.sort(key=lambda way: way[0], reverse=True)
    return [lane for (numerals, _), lane in ways if numerals == ways[0][0][0]]


def _digits(chains: Chains, select: Select, lane: Lane, *others: Lane) -> Display:
    assumed = [
        "traffic cannot tell which digit is the leftmost, so that of the lowest select bit is "
        "assumed; to change that, edit what --save-panel writes"
    ]
    assumed += [
        f"these few patterns are also characters with bits {spelled(bits_of(other))} from segment "
        f"a, lit by a {other.on}; show more numerals to tell"
        for other in others[:1]
    ]
    if select.is_either:
        assumed.append(
            f"two bits that alternate may select by either value, and a {select.on} is assumed; "
            "by the other, the two digits change places"
        )
    kinds = len(np.unique(select.words[:, list(bits_of(lane))], axis=0))
    if len(select.bits) >= SEGMENTS - 1 and kinds <= _FEW_PATTERNS:
        assumed.append("so few patterns may be a matrix's rows; if so, give --expect or --panel")
    panel = _panel(chains, select.bits, select.on, [lane], digits=True)
    return Display(panel, select, tuple(assumed))


def _lit_value(select: Select, rows: Sequence[int]) -> int:
    """Most pictures are mostly dark, and above all in their corners."""
    columns = select.words[:, list(select.columns)]
    is_at_an_end = (select.words[:, [rows[0], rows[-1]]] == select.on).any(axis=1)
    ones, corners = select.shares @ columns.mean(axis=1), columns[is_at_an_end][:, [0, -1]]
    return int(ones <= (1 / 2 if share(corners.ravel() > 0) > 1 / 2 else _MOSTLY_ONES))


def _matrix(chains: Chains, select: Select) -> Display:
    rows = select.bits if select.is_tidy else select.in_turn
    on = _lit_value(select, rows)
    lane = Lane(DATA_PORT, bits=select.columns[::-1], on=on)
    assumed = [
        f"the matrix's orientation is not known, so bit {rows[0]} is taken as its top row and bit "
        f"{lane.bits[0]} as its left column; give --expect",
        f"a {on} is taken to light an LED; if the picture is a negative, give --expect",
    ]
    moving = np.count_nonzero(np.ptp(select.words[:, list(select.columns)], axis=0))
    if (moving <= SEGMENTS and len(rows) < SEGMENTS) or _segments(select, 1 / 2):
        assumed.append(
            "these may be digits with a pattern that is no character, or with their segments in "
            "an unusual order; if so, say that in the file that --save-panel writes"
        )
    return Display(_panel(chains, rows, select.on, [lane]), select, tuple(assumed))


def _panel(
    chains: Chains, rows: Sequence[int], on: int, lanes: Sequence[Lane], digits: bool = False
) -> Panel:
    return Panel(
        column_chip=chains.cascade.chip,
        lanes=tuple(lanes),
        rows=len(rows),
        select=rows,
        select_on=on,
        digits=digits,
        **chips_for(chains.used, chains.datasheet),
    )


def select_mismatch(panel: Panel, chains: Chains, done: Pass, *, has_image: bool) -> list[Finding]:
    """For a named panel that selects its own rows, where the words are plainly for another."""
    is_whole = all(chains.needed <= length <= chains.width for length in done.rules.word_lengths)
    if not (done.exposure and is_whole and chains.lanes == 1 and (traffic := _traffic(done))):
        return []
    text = "" if has_image else View(done.exposure).text or ""  # an image says more of segments
    fits = traffic.select(panel.select_bits, panel.select_on)
    is_garbage = UNKNOWN in text or text.count(".") == panel.height > 2
    if (fits and not is_garbage) or not (found := _display(traffic, chains)):
        return []
    select, lane, named = found.select, found.panel.lanes[0], panel.lanes[0]
    if not fits and [bit + 1 for bit in select.bits] == sorted(panel.select_bits):
        hint = (
            "every bit lands one output too near; look for SPI mode 1 or 2, a latch that comes a "
            "clock early, or a lost clock"
        )
        return [cause("panel_mismatch", named.port, hint)]
    if not fits and (select.on != panel.select_on or not set(select.bits) <= set(panel.select)):
        seen = (
            f"bits {spelled(select.bits)} select while {select.on}, not "
            f"{spelled(panel.select_bits)} while {panel.select_on}"
        )
    elif found.panel.digits and is_garbage and (lane.bits, lane.on) != (named.bits, named.on):
        seen = f"the segments from a are bits {spelled(bits_of(lane))}, lit by a {lane.on}"
    else:
        return []
    mend = "mend the controller; or, if the display is so, leave out --panel and use --save-panel"
    return [cause("panel_mismatch", named.port, f"in this traffic {seen}; {mend}")]
