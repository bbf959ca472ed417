"""A chain or a panel hung on a design in Amaranth's own simulator."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from amaranth import Cat, Const
from amaranth.sim import Simulator

from ledchips import Chain, InputError, Role, RowScheme, find_panel, find_part
from ledchips.chips import ChipLike
from ledchips.panel import PanelLike
from ledchips.panel.folds import FoldLike
from ledchips.panel.load import NAME_STARTS, READY_MADE

from ..rules.checker import Rules, check_waivers
from ..rules.findings import Finding, format_time
from ..signals.target import Target
from ..signals.trace import Block
from .binding import Source, Wire, bind
from .inspection import Inspection
from .probe import Probe
from .tap import Tap
from .values import Values

__all__ = ["Attachment", "attach"]

BLOCK_INSTANTS = 1 << 16


def attach(
    sim: Simulator,
    target: ChipLike | PanelLike,
    dut: Any = None,
    *,
    chain: int = 1,
    chip: ChipLike | None = None,
    fold: FoldLike | None = None,
    rows: ChipLike | None = None,
    white: int | None = None,
    waive: Iterable[str] = (),
    limits: Mapping[str, float] | None = None,
    keep_frames: bool = False,
    **pins: Source,
) -> "Attachment":
    """Hang `chain` of a chip, or a panel, on the design in `sim`, and check it as it runs.

    Give each input by keyword: any Amaranth value, or 0 or 1. One left out is found among the ports
    of `dut` by its own name or a usual one. `addr` takes a vector for a panel's row lines, and
    `rgb`, or `rgb1` and `rgb2`, one for its lanes. `chip`, `fold`, `rows` and `white` are as for
    `find_panel`. `waive` names rules to leave out, and `limits` replace the chips', by rule and in
    nanoseconds. `keep_frames` keeps what an animation needs.
    """
    if not isinstance(sim, Simulator):
        raise InputError(f"attach takes an amaranth.sim.Simulator first, not {sim!r:.60}")
    if _is_a_chip(target):
        if (chip, fold, rows, white) != (None,) * 4:
            raise InputError(
                "chip, fold, rows and white describe a panel; drop them, or name a panel"
            )
        hung = Target.of_chain(target, target.length if isinstance(target, Chain) else chain)  # type: ignore[arg-type]
    elif chain != 1:
        raise InputError("a panel has its own chains; drop chain, and name a wider panel")
    else:
        panel = find_panel(target, chip=chip, fold=fold, rows=rows, white=white)  # type: ignore[arg-type]
        hung = Target.of_panel(panel)
    return Attachment(sim, hung, dut, pins, check_waivers(waive), limits, keep_frames)


class Attachment(Probe):
    """What :func:`attach` returns. It can be read at any time, and starts afresh on `sim.reset()`.

    The levels of an instant are those at its end, so delta cycles make no edges.
    """

    def __init__(
        self,
        sim: Simulator,
        target: Target,
        dut: Any,
        pins: Mapping[str, Source],
        waive: frozenset[str],
        limits: Mapping[str, float] | None,
        keep_frames: bool,
    ) -> None:
        self._waive, self._limits, self._strobes = waive, limits, _strobes(target)
        bound = bind(Values(dut), target, pins)
        self._tied = [
            port
            for port, wire in bound.items()
            if not isinstance(wire, Wire) or isinstance(wire.signal, Const)
        ]
        super().__init__(target, initialised="missing_init" in waive, keep_frames=keep_frames)
        levels = Cat(
            wire.signal[wire.position] ^ wire.inverted if isinstance(wire, Wire) else Const(wire, 1)
            for wire in bound.values()
        )
        self._tap = Tap(sim, levels, self._note, self._restart)
        self._begin()

    @property
    def findings(self) -> list[Finding]:
        """The rules that were broken so far, repeats grouped, errors first."""
        return self._inspection.findings()

    def assert_ok(self, *, strict: bool = False) -> None:
        """Raise :class:`RulesBroken` if a finding so far is an error, and log the others.

        With `strict` a warning raises it too, as does a clock or a latch that never moved.
        """
        __tracebackhide__ = True  # so that pytest points at the test's own line
        if failure := self._inspection.failure(Values.log, strict=strict):
            raise failure

    def _power_on(self) -> None:
        super()._power_on()
        rules = Rules(self._target, waive=self._waive, limits=self._limits, tied=self._tied)
        self._inspection = Inspection(self._session, rules, self._news)

    def _begin(self) -> None:
        self._times, self._levels = [self._tap.now_ps], [self._tap.read()]
        # The latest instant with a change, the levels before it, and what a testbench moved in it.
        self._instant, self._before, self._moved = self._times[0], self._levels[0], 0

    def _restart(self) -> None:
        self._power_on()
        self._begin()

    def _note(self, time: int, levels: int, first: bool) -> None:
        if time != self._instant:
            self._instant, self._before, self._moved = time, self._levels[-1], 0
        if not first:
            self._refuse_a_pulse(levels)
        elif not time:
            self._before = levels
        if time == self._times[-1]:
            self._levels[-1] = levels
        else:
            self._times.append(time)
            self._levels.append(levels)
            if len(self._times) > BLOCK_INSTANTS:
                self._flush()

    def _refuse_a_pulse(self, levels: int) -> None:
        """One that a testbench makes within an instant would be lost without a word."""
        away = levels ^ self._before
        if lost := self._moved & ~away & self._strobes:
            raise InputError(
                f"{self._target.inputs[lost.bit_length() - 1]} pulsed in no time at "
                f"{format_time(self._instant / 1000)}, which no chip could follow; let time pass "
                "between its edges, as with await ctx.delay(1e-6)"
            )
        self._moved = away & (self._moved | levels ^ self._levels[-1])

    def _take(self) -> Block:
        if (now := self._tap.now_ps) != self._times[-1]:
            self._times.append(now)
            self._levels.append(self._levels[-1])
        block = Block(np.array(self._times, np.int64), np.array(self._levels, np.uint32))
        del self._times[:-1], self._levels[:-1]
        return block


def _is_a_chip(target: ChipLike | PanelLike) -> bool:
    try:
        return bool(find_part(target))  # type: ignore[arg-type]
    except InputError as no_chip:
        name = str(target).strip().lower()
        a_file = "." in name or "/" in name or Path(str(target)[:200]).exists()
        if isinstance(target, str) and not a_file and not name.startswith(NAME_STARTS):
            raise InputError(f"{no_chip}; or name a panel: a TOML file, {READY_MADE}") from None
        return False


def _strobes(target: Target) -> int:
    """The inputs whose pulses count, however short they are."""
    roles = [Role.CLOCK, Role.LATCH, Role.CONFIG_CLOCK, Role.CLEAR]
    part = target.chains[0].datasheet
    if part.second_stage or part.frame_memory:
        roles.append(Role.ENABLE)
    mask = sum(map(target.role_mask, roles))
    if target.panel and target.panel.row_scheme in (RowScheme.SHIFT, RowScheme.SM5266):
        mask |= target.mask(target.panel.row_ports[:1])
    return mask
