"""Every rule for a chain or a panel, fed block by block."""

import copy
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from operator import itemgetter

import numpy as np

from ledchips import InputError, Role
from ledchips.chips import ChipLike
from ledchips.datasheet import Edge, Interval, picoseconds
from ledchips.errors import unknown_name
from ledchips.limits import check_limits, known_intervals

from ..models.families import model_of
from ..models.played import Played
from ..models.player import Player
from ..signals.settle import Settler
from ..signals.target import BLANK, Chains, Target
from ..signals.trace import Block
from .bursts import BurstRules
from .causes import only_causes
from .chip import ChipLimits
from .columns import ColumnRules
from .findings import TIMELESS, Finding, Severity
from .frame_memory import MemoryRules
from .mistakes import HINTS
from .rows import RowRules
from .signals import SignalRules
from .tally import Tally

__all__ = ["RULES", "check"]

RULES = tuple(dict.fromkeys([*known_intervals(), *HINTS, *TIMELESS]))
"""The name of every rule."""
_OWN_PULSES = "its own pulses are one sample wide; to judge any timing, sample faster"
_NOT_TO_DROP = "pulses one sample wide may be noise, but real ones are as narrow; sample faster"


def check_waivers(waive: Iterable[str]) -> frozenset[str]:
    waived = frozenset([waive] if isinstance(waive, str) else waive)
    for rule in sorted(waived.difference(RULES)):
        raise unknown_name("rule", rule, RULES)
    return waived


class Rules:
    """How the blocks are cut makes no difference. A lead-in is followed, but draws no finding."""

    def __init__(
        self,
        target: Target,
        *,
        sample_period_ps: float = 0,
        period_is_sure: bool = True,
        waive: Iterable[str] = (),
        limits: Mapping[str, float] | None = None,
        also_time: Iterable[Interval] = (),
        narrow: Iterable[str] = (),
        tied: Iterable[str] = (),
    ) -> None:
        """The columns' intervals in `also_time` are measured, though nothing limits them.

        The `narrow` inputs have real pulses one sample wide, and the `tied` ones are constants.
        """
        self._narrow = set(narrow)
        self.waived = check_waivers(waive)
        chosen = {**(target.panel.limits if target.panel else {}), **check_limits(limits or {})}
        self._limits = [
            (chains, ChipLimits(chains, part, chosen, sample_period_ps, timed))
            for chains in target.chains
            for part in dict.fromkeys(chains.parts)
            for timed in [also_time if chains is target.columns else ()]
        ]
        in_force = {interval.rule for _, each in self._limits for interval in each.intervals}
        for rule in sorted((limits or {}).keys() - in_force):
            raise InputError(f"nothing in {target} has the pins of {rule}; drop that limit")
        pins = [target.pin(name) for name in target.inputs]
        self._signals = SignalRules(pins, sample_period_ps, period_is_sure)
        self._columns: ColumnRules | MemoryRules | None = None
        self._rows = None
        if target.columns and target.columns.datasheet.frame_memory:
            is_narrow = target.columns.pins[Role.ENABLE].name in self._narrow
            self._columns = MemoryRules(target, sample_period_ps, may_lose_pulses=is_narrow)
        else:
            self._columns = ColumnRules(target, sample_period_ps, tied) if target.columns else None
            self._rows = RowRules(target) if target.rows or target.panel else None
        self._bursts = BurstRules(target.rows) if target.rows else None
        self._tally = Tally()
        self._clock, self._clock_edges = target.chains[0].pins[Role.CLOCK], 0
        self._target, self._last_levels = target, 0
        self.moved = 0
        """The inputs that have changed."""

    def feed(self, played: Played) -> None:
        edges, past = played.edges, played.past
        self._tally.from_ps = past.report_from_ps
        tally = Tally() if past.is_lead_in else self._tally
        self._signals.feed(played.recorded, tally)
        if not past.is_lead_in:
            self._clock_edges += len(edges.where(self._clock, Edge.CHANGE))
            self.moved |= int(np.bitwise_or.reduce(edges.changed))
            self._last_levels = int(edges.levels[-1])
        for _, limits in self._limits:
            limits.feed(played, tally)
        for rules in self._columns, self._rows, self._bursts:
            if rules:
                rules.feed(played, tally)

    @property
    def idle_inputs(self) -> tuple[str, ...]:
        """The clock and the latch, if they never moved. A latch that is held open need not."""
        must_move = [self._clock]
        if columns := self._target.columns:
            latch = columns.pins[Role.LATCH]
            is_open = model_of(columns.datasheet).TRANSPARENT and self._last_levels & latch.mask
            if not is_open:
                must_move.append(latch)
        return tuple(pin.name for pin in must_move if not self.moved & pin.mask)

    def findings(self, others: Iterable[Finding] = (), *, goes_on: bool = False) -> list[Finding]:
        """With `others`, which were found by looking at more than the edges.

        `goes_on` says that the levels go on after those that were fed.
        """
        tally = copy.deepcopy(self._tally)
        if self._bursts:
            self._bursts.judge_unfinished(tally, goes_on=goes_on)
        found = [*tally.findings(), *others]
        spikes = (f.count for f in found if f.rule == "spike" and f.pin == self._clock.name)
        is_narrow = 10 * sum(spikes) > self._clock_edges > 100
        if narrow := self._narrow.union([self._clock.name] * is_narrow):
            found = [_beside_real(f, narrow) if f.rule == "spike" else f for f in found]
        replaces: dict[str, str] = {}
        if self._columns:
            found, replaces = self._columns.concluded(found, goes_on=goes_on)
        return only_causes(found, self.waived, replaces)

    @property
    def word_lengths(self) -> Counter[int]:
        """How many words had each number of clocks, start-up and commands apart."""
        return (
            self._columns.words.after_start_up(self._columns.partial_word)
            if isinstance(self._columns, ColumnRules)
            else Counter()
        )

    def shortest_ps(self, chains: Chains) -> dict[Interval, int]:
        """Of each interval that was measured and came about."""
        return {
            key: limits.shortest_ps[key]
            for each, limits in self._limits
            for key in limits.intervals
            if each.pins == chains.pins and key in limits.shortest_ps
        }


def _beside_real(spike: Finding, narrow: set[str]) -> Finding:
    """Where real pulses are one sample wide too, no filter can be advised."""
    if spike.pin in narrow:
        return replace(spike, severity=Severity.UNDECIDED, hint=_OWN_PULSES)
    return replace(spike, hint=_NOT_TO_DROP)


def check(
    chip: ChipLike,
    edges: Iterable[tuple[float, str, int | None]],
    *,
    chain: int = 1,
    sample_period_ns: float = 0,
    waive: Iterable[str] = (),
    limits: Mapping[str, float] | None = None,
) -> list[Finding]:
    """The rules that `edges` break: each is (time in ns, port, level), None being X or Z.

    The earliest time gives the initial levels, which are no edges. An input that has none starts
    low, but for a clear, and for `blank`: the columns' enable, which a row switch takes as an extra
    port. With a `sample_period_ns`, times are only as exact as that, and a finding may be
    undecided. `limits` replace the chip's, by rule and in nanoseconds.
    """
    target = Target.of_chain(chip, chain)
    if not 0 <= sample_period_ns < math.inf:
        raise InputError(f"the sample period is 0 ns or more, not {sample_period_ns}")
    rules = Rules(target, sample_period_ps=sample_period_ns * 1000, waive=waive, limits=limits)
    levels, unknown = target.mask({BLANK} & set(target.inputs)) | target.role_mask(Role.CLEAR), 0
    instants: dict[int, tuple[int, int]] = {}
    for time_ns, port, level in sorted(edges, key=itemgetter(0)):
        if port not in target.inputs:
            raise unknown_name("input", port, target.inputs)
        if level not in (0, 1, None):
            raise InputError(f"{port} is {level!r} at {time_ns} ns; a level is 0, 1 or None")
        mask = target.mask([port])
        levels = levels | mask if level else levels & ~mask
        unknown = unknown | mask if level is None else unknown & ~mask
        instants[picoseconds(time_ns)] = levels, unknown
    settler = Settler(target.idle)
    if instants and (block := settler.feed(Block.of(instants)) or settler.give_up()):
        for played in Player(target, ready="missing_init" in rules.waived).play_all(block):
            rules.feed(played)
    return rules.findings()
