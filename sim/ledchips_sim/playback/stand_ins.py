"""Chips with no limits, to stand in where none is named; and the real ones that would suit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ledchips import Datasheet, Family, find_part
from ledchips.chips import parts
from ledchips.datasheet import Interval

from ..detection.measure import MOSTLY, Framing, median
from ..detection.reading import Reading
from ..detection.request import PORTS
from ..detection.score import dark_at
from ..rules.early_latch import IDLE
from ..rules.limits import surely_below

_LIKE = "-like"


def column_parts() -> list[Datasheet]:
    return [part for part in parts() if part.family.drives_columns]


def row_chip() -> Datasheet:
    return next(part for part in parts() if not part.family.drives_columns)


def _is_written(part: Datasheet, framing: Framing) -> bool:
    assert part.commands
    writes = [write.length for write in part.commands.writes]
    return bool(np.isin(writes, framing.pulse_lengths).all())


def _takes_commands(part: Datasheet, framing: Framing) -> bool:
    """Whether the latch pulses are this part's register writes, or its own way to latch."""
    if not (commands := part.commands):
        return False
    if _is_written(part, framing):
        return framing.pulse_length in (*commands.latch, *commands.latch_once_ready)
    return framing.pulse_length > 1 and framing.pulse_length in commands.latch


def _ignored(part: Datasheet, framing: Framing) -> int:
    """How many lengths of latch pulse mean nothing to a command chip."""
    return (
        len(set(framing.pulse_lengths.tolist()) - set(part.commands.lengths))
        if part.commands
        else 0
    )


def _is_early(reading: Reading) -> bool:
    """Whether the latch rises before each word's last clocks, and no blanking makes that safe."""
    framing = reading.framing
    if not framing.pulse_length or framing.pauses_at_falls < MOSTLY:
        return False
    is_idle = median(framing.latch.widths) > (framing.pulse_length + IDLE) * framing.clock.period
    return is_idle or not reading.enable or dark_at(reading.enable, framing.latch.rises) < MOSTLY


def likeliest_part(
    reading: Reading, *, widest: bool, plain: bool = False, has_clear: bool = False
) -> Datasheet:
    """A part of the family that the latch suggests; or a `plain` one, which takes no commands."""
    framing, is_edge = reading.framing, reading.framing.idles_high
    fitting = [part for part in column_parts() if _takes_commands(part, framing) and not plain]
    if not reading.scan and len(reading.lanes) <= 1:
        # On a single chain, a latch over some clocks is far likelier a mistake than a command.
        fitting = [part for part in fitting if _is_written(part, framing)]
        is_edge |= framing.is_tied or _is_early(reading) or (has_clear and not framing.pulse_length)
    family = Family.EDGE if is_edge else Family.TRANSPARENT
    fitting = fitting or [p for p in column_parts() if p.family is family and not p.limits_from]

    def rank(part: Datasheet) -> tuple[float, ...]:
        spare, width = -framing.word_length % part.width, -part.width if widest else part.width
        return (
            _ignored(part, framing),
            bool(part.limits_from),
            spare,
            width,
            part.serial_delay.max_ns,
        )

    return min(fitting, key=rank)


def stand_in(part: Datasheet) -> Datasheet:
    """Like `part`, but with no limits, and needing no initialisation."""
    ports, commands = part.ports, part.commands
    if part.family.drives_columns:
        ports = tuple(replace(port, name=PORTS.get(port.role, port.name)) for port in ports)
    if commands:
        latches = tuple(sorted((*commands.latch, *commands.latch_once_ready)))
        commands = replace(
            commands, latch=latches, latch_once_ready=(), ready=None, second_stage=False
        )
    return replace(
        part,
        name=part.name + _LIKE,
        verilog_name=f"{part.module}_like",
        ports=ports,
        commands=commands,
        limits=(),
        limits_from=None,
        power_on_reset=True,
    )


def stood_in_for(part: Datasheet) -> Datasheet:
    return find_part(part.name.removesuffix(_LIKE))


def suiting(
    framing: Framing,
    like: Datasheet,
    enable_moves: bool,
    shortest: Mapping[Interval, int],
    sample_ps: float,
) -> list[Datasheet]:
    """The parts that take such a latch, and none of whose limits is surely broken."""

    def works(part: Datasheet) -> bool:
        if part.second_stage and not enable_moves:
            return False
        if like.family is Family.TRANSPARENT:
            return not part.commands and (
                part.family is not Family.EDGE or not framing.pulse_length
            )
        takes_all = _takes_commands(part, framing) and _ignored(part, framing) <= _ignored(
            like, framing
        )
        return part.family is like.family and (not part.commands or takes_all)

    def keeps_up(part: Datasheet) -> bool:
        return all(
            shortest[limit.interval] >= surely_below(limit.safe_ns, sample_ps)
            or (sample_ps and not shortest[limit.interval])
            for limit in part.limits
            if limit.interval in shortest
        )

    return [part for part in column_parts() if works(part) and keeps_up(part)]
