"""What the channels' names suggest, in points."""

import re
from collections import defaultdict
from functools import cached_property

import numpy as np

from ..capture.channels import Channels
from ..signals.names import Hint, Kind, clutter, is_pin, is_unnamed, scope, split_index
from ..signals.trace import MAX_CHANNELS
from . import priors
from .measure import JUDGED
from .sample import Sample, Wave

_FULL_CONNECTOR = 15
"""A package pin is as likely as a name in a set of this many: all of HUB75, or near it."""
_FEWEST_IN_A_SET = 3


def likeliest_first(channels: Channels) -> list[str]:
    """One name for each signal. Pins come in sets of one style, with a name for each role."""
    hints, company = channels.names.hints, defaultdict[object, set[object]](set)
    for name, its in hints.items():
        for hint in its:
            if hint.kind is not Kind.LINE or hint.place[1] == 0:
                company[_style(name, hint)].add((hint.kind, hint.place))

    def rank(name: str) -> tuple[int, int, int]:
        if is_pin(name):
            return 0, -_FULL_CONNECTOR, name.count(".")
        if not hints[name]:
            return 2 if is_unnamed(name) else 3, "[" in name, name.count(".")
        roles = max(len(company[_style(name, hint)]) for hint in hints[name])
        is_stray = min(map(clutter, hints[name])) > 0 and roles < _FEWEST_IN_A_SET
        return is_stray, -roles, name.count(".")

    first: dict[int, str] = {}
    for name in sorted(hints, key=rank):
        first.setdefault(channels.capture.aliases[name], name)
    return list(first.values())


class Labels:
    """Of the channels in a sample. Each is judged `beside` a latch, whose style it should share."""

    def __init__(self, channels: Channels, sample: Sample, among: list[str]) -> None:
        self._channels, self._sample, self._hints = channels, sample, channels.names.hints
        self._names = {channel: channel for channel in among}
        # A package pin takes the name, and the place, of the inner signal that drives it.
        for pin in sorted(filter(is_pin, among), key=_in_natural_order):
            wave = sample.waves[pin]
            for inner in [each for each in self._names if self._hints[each] and not is_pin(each)]:
                if wave.is_twin(sample.waves[inner]) or wave.is_twin(~sample.waves[inner]):
                    self._names[pin] = self._names.pop(inner)
                    break
        self.channels = sorted(self._names, key=channels.capture.channels.index)
        self.sets = {
            kind: channels.names.sets(kind, self._names) for kind in (Kind.LANE, Kind.LINE)
        }
        # A lone `b` or `g` is a row line or an enable.
        self.sets[Kind.LANE] = [
            lanes for lanes in self.sets[Kind.LANE] if len(lanes) > 1 or min(lanes) % 3 == 0
        ]

    @cached_property
    def is_design(self) -> bool:
        """Whether this is a simulator's dump that has a design's inner signals too."""
        capture = self._channels.capture
        distinct = self._channels.distinct(capture.channels)
        return not capture.sample_period_ps and (
            len(distinct) > MAX_CHANNELS
            or len(set(map(scope, distinct))) > 1
            or (
                any(
                    self._hint(c, Kind.CLOCK) and _never_rests(w)
                    for c, w in self._sample.waves.items()
                )
                and sum(bool(self._hint(c, Kind.CLOCK)) or "[" in c for c in distinct) > 1
            )
        )

    def is_named(self, channel: str | None, kind: Kind) -> bool:
        return self._hint(channel, kind) is not None

    def is_inner(self, channel: str, beside: str | None) -> bool:
        """Whether it is in a design, and neither a package pin nor in one vector with `beside`."""
        vector, index = split_index(channel)
        in_its_vector = (
            index is not None and vector == split_index(beside or "")[0] and channel != beside
        )
        return self.is_design and not (is_unnamed(channel) or in_its_vector)

    def points(self, channel: str, kind: Kind, beside: str | None) -> float:
        """For taking `channel` as a `kind`. Lanes and row lines must be in a set to be named."""
        hint, affix = self._hint(channel, kind), self._affix(beside)
        stray = hint and clutter(hint, affix) and not is_pin(channel)
        if not hint or (stray and hint.tier and kind not in self.sets):
            if self._has_other_role(channel):
                return priors.OTHER_ROLES_NAME
            return priors.INNER_SIGNAL * self.is_inner(channel, beside)
        points = priors.USUAL_NAME[hint.tier] * (priors.STRAY_WORDS if stray else 1)
        if kind in (Kind.CLOCK, Kind.LATCH) and self._is_loose(channel, kind):
            points += priors.LOOSE_PROBE
        is_port = hint.affix and hint.affix == affix and not clutter(hint)
        if not beside or (is_pin(channel) and is_pin(beside)):
            return points
        if is_port:
            return points + priors.OTHER_STYLE * (
                channel.count(".") != beside.count(".") or not _is_near(channel, beside)
            )
        if not f"{scope(beside)}.".startswith(f"{scope(channel)}.") and scope(channel):
            return points + priors.OTHER_MODULE
        differences = hint.affix != affix, scope(channel) != scope(beside), is_pin(beside)
        return points + priors.OTHER_STYLE * sum(differences)

    def style_points(self, latch: str) -> float:
        """For how much a latch's name is like that of a port, as against an inner signal."""
        hint = self._hint(latch, Kind.LATCH)
        is_port = is_pin(latch) or bool(hint and hint.affix and not clutter(hint))
        depth = latch.count(".")
        return self.is_design * (priors.LIKE_A_PORT * is_port + priors.DEEPER * depth)

    def _hint(self, channel: str | None, kind: Kind) -> Hint | None:
        if channel not in self._names:
            return None
        if kind in self.sets and not any(channel in each.values() for each in self.sets[kind]):
            return None
        hints = (hint for hint in self._hints[self._names[channel]] if hint.kind is kind)
        return min(hints, key=lambda hint: (clutter(hint), hint.tier), default=None)

    def _affix(self, channel: str | None) -> tuple[str, ...]:
        return min((hint.affix for hint in self._hints.get(channel or "", ())), key=len, default=())

    def _has_other_role(self, channel: str) -> bool:
        hints = filter(None, (self._hint(channel, kind) for kind in Kind))
        return any(not clutter(hint) and hint.tier < 2 for hint in hints)

    def _is_loose(self, channel: str, kind: Kind) -> bool:
        waves = self._sample.waves
        named = (other for other in self.channels if self._hint(other, kind))
        return not (self.is_design or any(waves[other].moves for other in (channel, *named)))


def _style(name: str, hint: Hint) -> object:
    """Amaranth puts each port in a scope of its own, but marks them all with one suffix."""
    return hint.affix if hint.affix and not clutter(hint) else (scope(name), hint.affix)


def _is_near(one: str, other: str) -> bool:
    """Whether they are in one scope, or in scopes that are named after them."""
    return scope(one) == scope(other) or "__" in one


def _never_rests(wave: Wave) -> bool:
    periods = np.diff(wave.rises[1:JUDGED])
    return len(periods) > 1 and bool(periods.max() < 2 * periods.min())


def _in_natural_order(name: str) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(9), name)
