"""What the demo's controllers share: a panel's pins, the pace that its chips allow, its rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from ledchips import Datasheet, Panel, Role, RowScheme, intervals
from ledchips.datasheet import Limit, picoseconds
from ledchips.limits import limits_in_force
from ledchips.panel.description import ROW_CHIP_PORTS
from ledchips.panel.rows import GROUP

from ..stimulus.sequencer import Sequencer, bits_of
from ..stimulus.timing import Timing
from .tape import Pattern, Tape

MARGIN = 1.25
"""On every limit."""
_ROW_LOGIC_MARGIN = 5
"""We know no limits of the row schemes, so they run well below the columns' speed."""
_SETTING = 0b0110


def mask_of(panel: Panel, *ports: str) -> int:
    return sum(1 << panel.inputs.index(port) for port in ports)


def masks_of(panel: Panel, ports: Mapping[Role, str]) -> dict[Role, int]:
    return {role: mask_of(panel, port) for role, port in ports.items()}


def slowest(parts: Sequence[Datasheet], panel: Panel) -> Datasheet:
    """The first of `parts`, with the longest of their figures and the panel's for each rule."""
    limits = [
        (limit.interval, max(limit.safe_ns, part.safe_ns(limit.interval)))
        for part in dict.fromkeys(parts)
        for limit, _ in limits_in_force(part, panel.limits)
    ]
    longest = {
        interval: max(ns for other, ns in limits if other.rule == interval.rule)
        for interval, _ in limits
    }
    return replace(parts[0], limits=tuple(Limit(*limit) for limit in longest.items()))


def rest_ps(part: Datasheet) -> int:
    """A pause in which the outputs settle, and after which any edge is legal."""
    limits = (limit.safe_ns for limit in part.limits if limit.interval != intervals.ENABLE_WIDTH)
    return picoseconds(max(part.turn_off.max_ns + part.odd_stagger_ns, *limits, 1) * MARGIN)


class Rows:
    def __init__(self, panel: Panel, tape: Tape, extra_clocks: int) -> None:
        self._panel, self._tape, self._extra = panel, tape, extra_clocks
        self._patterns: dict[int, Pattern] = {}
        part = slowest([panel.row_part] if panel.row_part else panel.column_parts, panel)
        self._rest = rest_ps(part)
        timing = Timing.of(part, MARGIN if panel.row_part else _ROW_LOGIC_MARGIN, {})
        ports = dict(zip((Role.CLOCK, Role.DATA), panel.row_ports, strict=False))
        masks = masks_of(panel, ROW_CHIP_PORTS if panel.row_part else ports)
        self._pattern = partial(Pattern, timing, masks)
        self._stages = panel.row_chain * part.width
        if panel.row_part:
            self._start(part)

    def _start(self, part: Datasheet) -> None:
        def set_and_empty(sequencer: Sequencer, bits: range) -> None:
            if part.register:
                sequencer.burst(part.register.counts[_SETTING])
            sequencer.shift(bits)

        self._tape.play(self._pattern(self._stages, set_and_empty), [0] * self._stages)
        self._tape.wait(self._rest)

    def select(self, row: int) -> None:
        panel, tape, extra = self._panel, self._tape, self._extra
        if panel.row_part:
            # Unused outputs at the chain's end are stepped over, to leave a single 1 in it.
            self._shift([0] if row else [0] * (self._stages - panel.rows) + [1] + [0] * extra)
        elif panel.row_scheme is RowScheme.SHIFT:
            self._shift([*bits_of(~(1 << row), panel.rows), 1] + [1] * extra)
        elif panel.row_scheme is RowScheme.SM5266:
            _, _, blank, *group = panel.row_ports
            tape.set(mask_of(panel, blank), 1)
            tape.wait(self._rest)
            tape.set(mask_of(panel, *group), row // GROUP)
            self._shift(bits_of(1 << row % GROUP, GROUP) + [0] * extra)
            tape.set(mask_of(panel, blank), 0)
        else:
            direct = panel.row_scheme is RowScheme.DIRECT
            tape.set(mask_of(panel, *panel.row_ports), ~(1 << row) if direct else row)

    def _shift(self, bits: list[int]) -> None:
        if len(bits) not in self._patterns:
            self._patterns[len(bits)] = self._pattern(len(bits), Sequencer.shift)
        self._tape.play(self._patterns[len(bits)], bits)
        self._tape.wait(self._rest)
