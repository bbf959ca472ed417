"""Why a picture is wrong: a search over the few ways in which wiring and code misplace it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from heapq import nlargest
from itertools import combinations, permutations
from math import log2, prod

import numpy as np

from ledchips.panel import Panel, RowScheme

from ..signals.edges import Indices
from .match import Mapping, Match
from .tone import Marks

_Faults = Callable[[Mapping], Marks]

_MOST_STEPS = 3
_TRIED_IN_FULL = 6
_MOST_SHIFT = 64
_MOST_LINES_TO_PERMUTE = 5
_LEFT_OF_ALL, _LEFT_OF_LAST = 0.1, 0.5
"""What a mistake may leave wrong: of the LEDs at first, and of those that the last one left."""
_LEAST_GAIN = 0.01
"""In likeness, for a mistake that mends little alone to be followed up with another."""
_ODDS = 20
"""Against chance, before a mirror or a shift is named."""
_FEWEST_EXACT_LEVELS = 8
"""With fewer, a low bit depth too can turn some of the levels into their neighbours."""
_LATE = "look for too few clocks, or data that comes late"
_EARLY = "look for too many clocks, or data that comes early"


@dataclass(frozen=True)
class Cause:
    rule: str
    pin: str
    hint: str


@dataclass(frozen=True)
class Step:
    """One mistake, and the mapping with it made."""

    causes: tuple[Cause, ...]
    mapping: Mapping
    lanes: Indices | None = None
    """Of swapped lanes: the one whose picture each carries."""
    lines: tuple[int, ...] | None = None
    """Of swapped address lines: the bit of the address that each carries."""
    rivals: int = 1
    """Of a mirror or a shift: how many are as plain, and so as likely to fit by chance."""


def explain(match: Match, panel: Panel, *, unordered: bool = False) -> tuple[list[Step], int]:
    """The mistakes that account for nearly all that is misplaced, and how many LEDs they leave so.

    With the row lines `unordered`, and perhaps the lanes, neither shows until both are right.
    """
    mapping = Mapping.of(panel)
    judgement = match.judge(mapping)
    wrong = int(judgement.misplaced.sum())
    if not (wrong or judgement.off_curve.any() or judgement.is_plain):
        return [], 0
    passes_for_a_curve = judgement.is_even or 2 * wrong < judgement.misplaced.size
    if passes_for_a_curve and (step := _exact_step(match, panel, unordered)):
        return [step], 0
    if wrong:
        steps, left = _search(match, panel, unordered, match.wrong)
        is_shift = any(step.causes[0].rule == "picture_shifted" for step in steps)
        if is_shift and judgement.is_even and match.judge(steps[-1].mapping).off_curve.any():
            return [], wrong  # it only trades one odd curve for another
        return steps, left

    def misfits(mapping: Mapping) -> Marks:
        judgement = match.judge(mapping)
        return judgement.misplaced | judgement.off_curve

    # Swapped address lines on a ramp look like swapped bit planes, and are the graver fault.
    steps, left = _search(match, panel, unordered, misfits)
    return [] if left else steps, 0


def _exact_step(match: Match, panel: Panel, unordered: bool) -> Step | None:
    """A shifted ramp is also a ramp on another curve; but no curve gives just the same levels."""
    mapping = Mapping.of(panel)

    def is_telling(step: Step) -> bool:
        levels = np.unique(match.meant(step.mapping)[match.judged(step.mapping)])
        is_enough = (step.mapping.y >= 0).all() or len(levels) >= _FEWEST_EXACT_LEVELS
        return bool(is_enough) and _is_no_accident(match, mapping, [step], match.inexact)

    if not match.inexact(mapping).any():
        return None
    steps = _steps(match, panel, mapping, unordered)
    exact = (step for step in steps if not match.inexact(step.mapping).any() and is_telling(step))
    return max(exact, key=lambda step: match.judged(step.mapping).sum(), default=None)


def _search(match: Match, panel: Panel, unordered: bool, faults: _Faults) -> tuple[list[Step], int]:
    start = mapping = Mapping.of(panel)
    wrong = int(faults(mapping).sum())
    best: tuple[list[Step], int] = [], wrong
    steps: list[Step] = []
    while best[1] and len(steps) < _MOST_STEPS:
        kinds = {kind for step in steps for kind in _kinds(step)}
        # Only the likeliest are kept, since a mapping is as large as the picture.
        options = (
            (match.likeness(step.mapping), step)
            for step in _steps(match, panel, mapping, unordered)
            if _kinds(step).isdisjoint(kinds)
        )
        ranked = nlargest(_TRIED_IN_FULL, options, key=lambda option: round(option[0], 6))
        likeliest = [step for _, step in ranked]
        tried = [(int(faults(step.mapping).sum()), step) for step in likeliest]
        for left, step in sorted(tried, key=lambda each: each[0]):
            if (
                left <= min(_LEFT_OF_ALL * wrong, _LEFT_OF_LAST * best[1])
                and _is_no_accident(match, mapping, [step], faults)
                and (not steps or _is_no_accident(match, start, [*steps, step], faults))
            ):
                best = [*steps, step], left
                break
        else:
            nearer = (step for step in likeliest if _gain(match, mapping, step) >= _LEAST_GAIN)
            if not (first := next(nearer, None)):
                break
            step = first
        steps, mapping = [*steps, step], step.mapping
    return best


def _gain(match: Match, before: Mapping, step: Step) -> float:
    """In likeness, other than by letting wrong LEDs off."""
    without = max(match.likeness(before), match.likeness(before.within(step.mapping)))
    return match.likeness(step.mapping) - without


def _is_no_accident(match: Match, before: Mapping, steps: list[Step], faults: _Faults) -> bool:
    """Whether they put more LEDs right than chance would, among all the mistakes that are tried.

    The LEDs that a shift lets off are no evidence: a dead edge or lane would pass for one.
    """
    after, rivals = steps[-1].mapping, prod(step.rivals for step in steps)
    if not match.covers(after):
        return False
    if 2 * np.count_nonzero(after.y < 0) >= after.y.size:
        rest = before._replace(y=np.where(after.y < 0, before.y, -1))
        if not faults(rest).any() and match.evidence(rest, match.judged(rest)):
            return False  # one half is in its place, and is shown twice
    right = faults(before.within(after)) & ~faults(after)
    return match.evidence(after, right) > (log2(_ODDS * rivals) if rivals > 1 else 0)


def _kinds(step: Step) -> set[tuple[str, str]]:
    """Each is made once at the most; shifts along and across the rows differ in their pins."""
    return {(cause.rule, cause.pin * (cause.rule == "picture_shifted")) for cause in step.causes}


def _steps(match: Match, panel: Panel, mapping: Mapping, unordered: bool) -> Iterator[Step]:
    """The plainest first, which is the one chosen among equals."""
    data = ",".join(panel.data_ports)
    free = mapping.y < 0
    flipped = np.where(free, -1, match.height - 1 - mapping.y), match.width - 1 - mapping.x
    for y, x, way, mend in (
        (mapping.y, flipped[1], "left to right", "send each row's bits in the other order"),
        (flipped[0], mapping.x, "top to bottom", "count the rows from the other end"),
        (*flipped, "both ways, as if turned by 180 degrees", "turn the panel, or the picture"),
    ):
        cause = Cause("picture_mirrored", data, f"the picture is mirrored {way}; {mend}")
        yield Step((cause,), Mapping(y, x, mapping.color), rivals=3)

    order = match.best_lanes(mapping)
    if causes := _lane_causes(panel, order):
        yield Step(causes, mapping.taken(order, 1), lanes=order)
    for step in _address_swaps(panel, mapping):
        if unordered:
            order = match.best_lanes(step.mapping)
            both = step.causes + _lane_causes(panel, order)
            step = Step(both, step.mapping.taken(order, 1), order, step.lines)
        yield step
    yield from _shifts(match, panel, mapping, data)


def _lane_causes(panel: Panel, order: Indices) -> tuple[Cause, ...]:
    lanes = [replace(lane, port=n) for lane, n in zip(panel.lanes, panel.lane_names, strict=True)]
    pairs = [(lane, lanes[other]) for lane, other in zip(lanes, order, strict=True)]
    kinds = {
        "colors_swapped": [(a, b) for a, b in pairs if a.color != b.color],
        "halves_swapped": [(a, b) for a, b in pairs if (a.x, a.y) != (b.x, b.y)],
    }
    return tuple(
        Cause(
            rule,
            ",".join(a.port for a, _ in moved),
            _carries([(a.port, b.port) for a, b in moved], "picture"),
        )
        for rule, moved in kinds.items()
        if moved
    )


def _carries(pairs: list[tuple[str, str]], what: str) -> str:
    swaps = [pair for pair in pairs if pair[::-1] in pairs]
    facts = [
        f"{a} and {b} are swapped" for a, b in swaps if pairs.index((a, b)) < pairs.index((b, a))
    ]
    facts += [f"{a} carries the {what} meant for {b}" for a, b in pairs if (a, b) not in swaps]
    return f"{', '.join(facts)}; change those wires, or the controller's order of them"


def _address_swaps(panel: Panel, mapping: Mapping) -> Iterator[Step]:
    ports, rows = panel.row_ports, np.arange(panel.rows)
    if panel.row_part or panel.row_scheme not in (RowScheme.BINARY, RowScheme.DIRECT):
        return
    lines = list(range(len(ports)))
    orders = [
        tuple(b if n == a else a if n == b else n for n in lines) for a, b in combinations(lines, 2)
    ]
    orders += permutations(lines) if len(lines) <= _MOST_LINES_TO_PERMUTE else [tuple(lines[::-1])]
    for order in dict.fromkeys(orders):
        if moved := [(ports[line], ports[bit]) for line, bit in enumerate(order) if line != bit]:
            meant = np.array(order)
            if panel.row_scheme is RowScheme.BINARY:
                meant = sum(((rows >> line & 1) << bit for line, bit in enumerate(order)), rows * 0)
            cause = Cause("address_swapped", ",".join(a for a, _ in moved), _carries(moved, "bit"))
            yield Step(
                (cause,), mapping.taken(np.where(meant < len(rows), meant, -1), 0), lines=order
            )


def _shifts(match: Match, panel: Panel, mapping: Mapping, data: str) -> Iterator[Step]:
    rows, _, bits = mapping.y.shape
    row_pins = ",".join(panel.row_ports) or data
    tangled = bool(panel.fold or panel.wall)

    def step(pin: str, how: str, mend: str, moved: Mapping) -> Step:
        cause = Cause("picture_shifted", pin, f"{how}; {mend}")
        return Step((cause,), moved, rivals=4 * size)  # up, down, left or right, by up to `size`

    def outside(y: Indices, x: Indices) -> Mapping:
        inside = (mapping.y >= 0) & (y >= 0) & (y < match.height) & (x >= 0) & (x < match.width)
        return Mapping(np.where(inside, y, -1), np.where(inside, x, 0), mapping.color)

    for size in range(1, _MOST_SHIFT + 1):
        for by in size, -size:
            columns, lines = (f"{size} {unit}{'s' * (size > 1)}" for unit in ("column", "row"))
            if 2 * size <= match.width:
                how = f"the picture is {columns} to the {'right' if by > 0 else 'left'}"
                late = (by > 0) != panel.mirror
                mend = _LATE if late else _EARLY
                yield step(
                    data,
                    how,
                    "check the picture's origin" if tangled else mend,
                    outside(mapping.y, mapping.x - by),
                )
            if tangled and 2 * size <= bits:
                order = np.arange(bits) - by
                how = (
                    f"each bit lands {size} {'short of' if by > 0 else 'past'} its LED in the chain"
                )
                yield step(
                    data,
                    how,
                    "count the clocks before the latch",
                    mapping.taken(np.where((order >= 0) & (order < bits), order, -1), 2),
                )
            way = "down" if by > 0 else "up"
            if 2 * size < rows or 2 * by == rows:
                how = f"each scan row's picture is {lines} {way}"
                mend = "select the row of the word that is latched, not of the one being shifted"
                order = np.arange(rows) - by
                yield step(row_pins, how, mend, mapping.taken(order % rows, 0))
                yield step(
                    row_pins,
                    how,
                    mend,
                    mapping.taken(np.where(order == order % rows, order, -1), 0),
                )
            if 2 * size <= match.height:
                yield step(
                    row_pins,
                    f"the picture is {lines} {way}",
                    "check the picture's origin",
                    outside(mapping.y - by, mapping.x),
                )
