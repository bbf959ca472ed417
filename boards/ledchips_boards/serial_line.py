"""How long the serial output's delay line should be: at first, and after routing.

The links inside a chain need no line. Nor does TB62708N's `serial_out2`, which changes half a
period after the edge that samples it.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from ledchips import Datasheet, intervals

from .families import Silicon
from .graph import Span
from .signoff import cascade_window

# Picoseconds at the slow corner: another placement moves the serial output by less than this.
_PLACING_NOISE = 2500
# Keeps clear of the window's ends by as much as icetime's figures differ from ours.
_GUARD = 0.003
# In steps: with less room than the first a trim would fit only by luck, and a detour gains the
# difference between the two.
_ROOM_THAT_A_DETOUR_MENDS = (1, -2)


class _Steps(NamedTuple):
    """How many steps to add to a line: what will do, and the best of that."""

    fewest: float
    best: int
    most: float


def first_serial_steps(datasheet: Datasheet, silicon: Silicon) -> int:
    steps = _more_steps(datasheet, silicon, silicon.bare_output).best
    return steps + spare_steps(datasheet, silicon) if steps > 0 else 0


def spare_steps(datasheet: Datasheet, silicon: Silicon) -> int:
    """Where placing could miss the window, a carry chain is made too long and trimmed in place."""
    steps = _more_steps(datasheet, silicon, silicon.bare_output)
    noise = _PLACING_NOISE / silicon.step.late
    return round(2 * noise) if silicon.finer and steps.most - steps.fewest < noise else 0


def serial_steps(datasheet: Datasheet, silicon: Silicon, steps: int, delay: Span) -> int:
    """How long the line should be, now that `steps` gave `delay`: the same, if they will do."""
    if steps > 8 and not silicon.finer:  # a long line of LUTs shows how long its wires are
        lengthened = (now - bare for now, bare in zip(delay, silicon.bare_output, strict=True))
        silicon = replace(silicon, step=Span(*lengthened).scaled(1 / steps))
    more = _more_steps(datasheet, silicon, delay)
    if more.fewest <= 0 and (more.most >= 0 or steps <= 1):
        return steps
    if not steps:
        more = _more_steps(datasheet, silicon, delay.then(silicon.finer_ends))
    return max(steps + (more.best or (1 if more.fewest > 0 else -1)), 1)


def needs_detour(datasheet: Datasheet, silicon: Silicon, delay: Span) -> bool:
    """Whether a rise is so much slower than a fall that the two barely fit the window together."""
    required, _, allowed = _steps_to_bounds(datasheet, silicon, delay)
    enough, hopeless = _ROOM_THAT_A_DETOUR_MENDS
    return bool(silicon.finer) and hopeless < allowed - required < enough


def _steps_to_bounds(
    datasheet: Datasheet, silicon: Silicon, delay: Span
) -> tuple[float, float, float]:
    """To the hold that is required, to the one that is recommended, and to the longest delay."""
    earliest, latest = cascade_window(datasheet)
    required, recommended = (
        (1000 * hold * (1 + _GUARD) - delay.early) / silicon.step.early
        for hold in (earliest, datasheet.safe_ns(intervals.DATA_HOLD))
    )
    return required, recommended, (1000 * latest * (1 - _GUARD) - delay.late) / silicon.step.late


def _more_steps(datasheet: Datasheet, silicon: Silicon, delay: Span) -> _Steps:
    """Enough for the recommended hold if the window allows. More would slow a cascade."""
    required, recommended, allowed = _steps_to_bounds(datasheet, silicon, delay)
    noise = _PLACING_NOISE / silicon.step.late
    # Where both ends cannot be met, the hold comes first.
    if silicon.finer and required > allowed:
        return _Steps(required, math.ceil(required) + 1, required + noise / 2)
    if not silicon.finer and required > allowed - 1:
        return _Steps(required, round(required + noise / 2), required + 2 * noise)
    fewest = max(required, min(recommended, allowed - 1.5 * noise))
    best = min(fewest + 1.25 * noise, (fewest + allowed) / 2)
    return _Steps(fewest, round(best), min(allowed, fewest + 4 * noise))
