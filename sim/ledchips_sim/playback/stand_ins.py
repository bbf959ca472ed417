"""Chips with no limits, to stand in where none is named; and the real ones that would suit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ledchips import Datasheet, Family
from ledchips.chips import parts
from ledchips.datasheet import Interval

from ..detection.measure import Framing
from ..detection.request import PORTS
from ..rules.limits import surely_below


def column_parts() -> list[Datasheet]:
    return [part for part in parts() if part.family.drives_columns]


def row_chip() -> Datasheet:
    return next(part for part in parts() if not part.family.drives_columns)


def _takes_commands(part: Datasheet, framing: Framing) -> bool:
    """Whether the latch pulses are this part's register writes, or its own way to latch."""
    if not (commands := part.commands):
        return False
    writes = [write.length for write in commands.writes]
    is_written = bool(np.isin(writes, framing.pulse_lengths).all())
    if is_written:
        return framing.pulse_length in (*commands.latch, *commands.latch_once_ready)
    return framing.pulse_length > 1 and framing.pulse_length in commands.latch


def _ignored(part: Datasheet, framing: Framing) -> int:
    """How many lengths of latch pulse mean nothing to a command chip."""
    return (
        len(set(framing.pulse_lengths.tolist()) - set(part.commands.lengths))
        if part.commands
        else 0
    )


def likeliest_part(framing: Framing, *, widest: bool, plain: bool = False) -> Datasheet:
    """A part of the family that the latch suggests; or a `plain` one, which takes no commands."""
    family = Family.EDGE if framing.idles_high else Family.TRANSPARENT
    fitting = [part for part in column_parts() if _takes_commands(part, framing) and not plain]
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
        name=f"{part.name}-like",
        verilog_name=f"{part.module}_like",
        ports=ports,
        commands=commands,
        limits=(),
        limits_from=None,
        power_on_reset=True,
    )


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
