"""Score: what the channels' names suggest, in points.

A *design* is a simulator's dump that has a controller's inner signals as well as its pins.
"""

from collections import defaultdict
from collections.abc import Container
from functools import cache

import numpy as np

from ..capture.channels import Channels
from ..signals.matching import KINDS
from ..signals.names import Hint, Kind, clutter, home, is_pin, is_unnamed, leaf, split_index
from ..signals.trace import MAX_CHANNELS
from . import priors
from .measure import MOSTLY, share
from .request import LANES, PORTS, ROW_LINES
from .sample import Sample, Wave

_FULL_CONNECTOR = 15
"""A package pin ranks with a set of names for this many roles, which is about all of HUB75."""
_FEWEST_IN_A_SET = 3
"""Names in one style make a set if they cover this many roles: a clock, a latch and data."""


def likeliest_first(channels: Channels) -> list[str]:
    """One name for each signal, led by those in a set of one style, as a connector's pins are."""
    hints, company = channels.names.hints, defaultdict[object, set[object]](set)
    for name, its in hints.items():
        for hint in its:
            if hint.kind is not Kind.LINE or hint.place[1] == 0:
                company[home(name), hint.affix].add((hint.kind, hint.place))

    def rank(name: str) -> tuple[int, int, int]:
        if is_pin(name):
            return 0, -_FULL_CONNECTOR, name.count(".")
        if not hints[name]:
            return 2 if is_unnamed(name) else 3, "[" in name, name.count(".")
        roles = max(len(company[home(name), hint.affix]) for hint in hints[name])
        is_stray = min(map(clutter, hints[name])) > 0 and roles < _FEWEST_IN_A_SET
        return is_stray, -roles, name.count(".")

    first: dict[int, str] = {}
    for name in sorted(hints, key=rank):
        first.setdefault(channels.capture.aliases[name], name)
    return list(first.values())


class Labels:
    """The names of those channels in a sample to which the user gave no role."""

    def __init__(self, channels: Channels, sample: Sample, free: Container[str]) -> None:
        self._all, self._waves = channels.names, sample.waves
        self._names = {channel: channel for channel in sample.waves if channel in free}
        # A package pin takes the name, and the place, of the inner signal that drives it.
        for pin in sorted(filter(is_pin, self._names), key=lambda name: (len(name), name)):
            named = (each for each in self._names if self._all.hints[each] and not is_pin(each))
            if inner := next((n for n in named if self._waves[pin].is_twin(self._waves[n])), None):
                self._names[pin] = self._names.pop(inner)
        in_file = [name for name in self._all.all if name in self._names]
        firsts = {split_index(name)[0]: n for n, name in reversed(list(enumerate(in_file)))}
        self.channels = sorted(
            in_file, key=lambda n: (firsts[split_index(n)[0]], split_index(n)[1] or 0)
        )
        """In the file's order, but each vector from its lowest bit."""

        signals = channels.distinct(self._all.all)
        clocks = [
            self._waves[name] for name, _ in self._all.hinted(Kind.CLOCK) if name in self._waves
        ]
        # A system clock is beside the pixel clock, or beside a vector of pins that has it.
        is_clocked = any(map(_never_pauses, clocks)) and (
            len(clocks) > 1 or bool(self._all.vectors)
        )
        is_large = len(signals) > MAX_CHANNELS or len(set(map(home, signals))) > 1
        self.is_design = not sample.period_ps and (is_large or is_clocked)
        self.has_twin = cache(self._has_twin)

    def is_inner(self, channel: str, beside: str | None) -> bool:
        """Whether it is in a design, and neither a package pin nor in one vector with `beside`."""
        vector, index = split_index(channel)
        shares_vector = (
            index is not None and vector == split_index(beside or "")[0] and channel != beside
        )
        return self.is_design and not (is_unnamed(channel) or shares_vector)

    def is_counter_bit(self, channel: str) -> bool:
        """Whether it is in a design, and toggles as the bit below it falls. No latch does that."""
        vector, index = split_index(channel)
        below = self._waves.get(f"{vector}[{index - 1}]") if index else None
        if not (self.is_design and below and len(changes := self._waves[channel].head.changes)):
            return False
        falls = below.falls[below.falls <= changes[-1]]
        return 2 * len(changes) > len(falls) and share(np.isin(changes, falls)) >= MOSTLY

    def are_crossed(self, clock: str | None, latch: str | None) -> bool:
        """Whether each has the other's name, and not its own."""
        has_own = self.hint(clock, Kind.CLOCK) or self.hint(latch, Kind.LATCH)
        return bool(self.hint(clock, Kind.LATCH) and self.hint(latch, Kind.CLOCK) and not has_own)

    def _has_twin(self, channel: str | None) -> bool:
        """Never in a design, where any signal may have copies."""
        others = (self._waves[other] for other in self.channels if other != channel)
        return bool(
            channel and not self.is_design and any(map(self._waves[channel].is_twin, others))
        )

    def hint(self, channel: str | None, kind: Kind) -> Hint | None:
        hints = self._all.hints[self._names[channel]] if channel in self._names else ()
        return min((hint for hint in hints if hint.kind is kind), key=clutter, default=None)

    def pair_points(self, clock: str | None, latch: str | None) -> float:
        """What their names are worth as the clock and the latch; nothing, if the user gave them."""
        if self.are_crossed(clock, latch):
            return self.pair_points(latch, clock) + priors.CROSSED
        points, latch_hint = 0.0, self.hint(latch, Kind.LATCH)
        affix = latch_hint.affix if latch_hint else ()
        is_apart = home(clock or "") != home(latch or "")
        for channel, kind, other in (clock, Kind.CLOCK, latch), (latch, Kind.LATCH, clock):
            if hint := self.hint(channel, kind):
                oddities = bool(clutter(hint)) + (hint.affix != affix) + is_apart
                points += priors.USUAL_NAME + priors.WEAKER_NAME * hint.tier
                points += 0 if is_pin(channel or "") else priors.OTHER_STYLE * oddities
                points += priors.LOOSE_PROBE * self._is_loose(kind, hint)
            elif channel in self._names:
                hints = self._all.hints[channel]
                # A lone letter may be anything.
                has_other = len(leaf(channel)) > 1 and any(not clutter(hint) for hint in hints)
                points += self.unnamed_points(channel, other, has_other_role=has_other)
        if latch and self.is_design:
            is_port = is_pin(latch) or bool(latch_hint and affix and not clutter(latch_hint))
            points += priors.INNER_SIGNAL * (is_pin(latch) and not is_pin(clock or ""))
            points += priors.LIKE_A_PORT * is_port + priors.DEEPER * home(latch).count(".")
        return points

    def unnamed_points(self, channel: str, beside: str | None, *, has_other_role: bool) -> float:
        """For a channel in a role that its name does not suggest."""
        if has_other_role:
            return priors.OTHER_ROLES_NAME
        return priors.INNER_SIGNAL * self.is_inner(channel, beside)

    def suggested(
        self, taken: Container[str | None], latch: str | None, *, row_chip: bool
    ) -> dict[str, list[str]]:
        """For each other role, the channels with its name that are most in the latch's style."""
        at_pins = self.is_design and is_pin(latch or "")
        free = {
            name: channel
            for channel, name in self._names.items()
            if channel not in taken and (is_pin(channel) or not at_pins)
        }
        idle = {name for name, channel in free.items() if not self._waves[channel].moves}
        others = (name for name in self._all.all if name not in free)
        roles = self._all.roles(
            self._names.get(latch or "", latch), others, idle=idle, row_chip=row_chip
        )
        names = {PORTS[role]: roles.single[kind] for role, kind in KINDS.items()}
        names |= {LANES[place]: each for place, each in roles.lanes.items()}
        names |= {ROW_LINES[place]: each for place, each in roles.lines.items()}
        return {role: [free[name] for name in each] for role, each in names.items() if each}

    def _is_loose(self, kind: Kind, hint: Hint) -> bool:
        """Whether the role has a firm name, unlike CS, and no channel so named moves."""
        named = (self._waves[each] for each in self.channels if self.hint(each, kind))
        is_sure = kind is Kind.CLOCK or not hint.tier
        return is_sure and not (self.is_design or any(wave.moves for wave in named))


def _never_pauses(wave: Wave) -> bool:
    periods = np.diff(wave.head.rises[1:])
    return len(periods) > 1 and bool(periods.max() < 2 * periods.min())
