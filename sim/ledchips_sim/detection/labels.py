"""What the channels' names suggest, in points."""

import re
from collections import defaultdict

import numpy as np

from ..capture.channels import Channels
from ..signals.names import Hint, Kind, clutter, home, is_pin, is_unnamed, split_index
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
    """Of the channels in a sample. Each is judged `beside` a latch, whose style it should share."""

    def __init__(self, channels: Channels, sample: Sample, among: list[str]) -> None:
        self._waves, self._hints = sample.waves, channels.names.hints
        self._names = {channel: channel for channel in among}
        # A package pin takes the name, and the place, of the inner signal that drives it.
        for pin in sorted(filter(is_pin, among), key=_in_natural_order):
            wave = sample.waves[pin]
            for inner in [each for each in self._names if self._hints[each] and not is_pin(each)]:
                if wave.is_twin(sample.waves[inner]) or wave.is_twin(~sample.waves[inner]):
                    self._names[pin] = self._names.pop(inner)
                    break
        self.channels = [name for name in channels.capture.channels if name in self._names]
        lanes, lines = (channels.names.sets(kind, self._names) for kind in (Kind.LANE, Kind.LINE))
        # A lone `b` or `g` is a row line or an enable.
        lanes = [each for each in lanes if len(each) > 1 or min(each) % 3 == 0]
        self.sets = {Kind.LANE: lanes, Kind.LINE: lines}

        signals = channels.distinct(channels.capture.channels)
        clocks = [wave for name, wave in self._waves.items() if self._says(name, Kind.CLOCK)]
        has_system_clock = any(map(_never_rests, clocks)) and (
            len(clocks) > 1 or any(split_index(name)[1] is not None for name in signals)
        )
        is_large = len(signals) > MAX_CHANNELS or len(set(map(home, signals))) > 1
        self.is_design = not sample.period_ps and (is_large or has_system_clock)
        """Whether this is a simulator's dump that has a design's inner signals too."""

    def is_named(self, channel: str | None, kind: Kind) -> bool:
        return self._hint(channel, kind) is not None

    def is_inner(self, channel: str, beside: str | None) -> bool:
        """Whether it is in a design, and neither a package pin nor in one vector with `beside`."""
        vector, index = split_index(channel)
        in_its_vector = index is not None and vector == split_index(beside or "")[0]
        return self.is_design and not (is_unnamed(channel) or (in_its_vector and channel != beside))

    def points(self, channel: str, kind: Kind, beside: str | None) -> float:
        """For taking `channel` as a `kind`. Lanes and row lines must be in a set to be named."""
        hint, affix = self._hint(channel, kind), self._affix(beside)
        if self.is_design and is_pin(beside or "") and not is_pin(channel):
            return priors.INNER_SIGNAL
        is_stray = hint and clutter(hint, affix) and not is_pin(channel)
        if not hint or (is_stray and hint.tier and kind not in self.sets):
            if self._has_other_role(channel):
                return priors.OTHER_ROLES_NAME
            return priors.INNER_SIGNAL * self.is_inner(channel, beside)
        in_a_set = priors.USUAL_NAME[0] + priors.WEAKER_SET * hint.tier
        points = in_a_set if kind in self.sets else priors.USUAL_NAME[hint.tier]
        points *= priors.STRAY_WORDS if is_stray else 1
        # An idle chip select is no latch that has come loose.
        if (kind is Kind.CLOCK or (kind is Kind.LATCH and not hint.tier)) and self._is_loose(
            channel, kind
        ):
            points += priors.LOOSE_PROBE
        if not beside or is_pin(channel):
            return points
        if home(channel) and not f"{home(beside)}.".startswith(f"{home(channel)}."):
            return points + priors.OTHER_MODULE
        return points + priors.OTHER_STYLE * (
            (hint.affix != affix) + (home(channel) != home(beside))
        )

    def style_points(self, latch: str) -> float:
        """For how much a latch's name is like that of a port, as against an inner signal."""
        hint = self._hint(latch, Kind.LATCH)
        is_port = is_pin(latch) or bool(hint and hint.affix and not clutter(hint))
        depth = home(latch).count(".")
        return self.is_design * (priors.LIKE_A_PORT * is_port + priors.DEEPER * depth)

    def is_like(self, channel: str, latch: str) -> bool:
        """Whether a channel, which need not be in the sample, has a name in the latch's style."""
        affixes = (hint.affix for hint in self._hints[channel])
        is_beside = home(channel) == home(latch) and self._affix(latch) in affixes
        return is_pin(channel) if is_pin(latch) else is_beside

    def _says(self, name: str, kind: Kind) -> list[Hint]:
        return [hint for hint in self._hints[name] if hint.kind is kind]

    def _hint(self, channel: str | None, kind: Kind) -> Hint | None:
        if channel not in self._names:
            return None
        if kind in self.sets and not any(channel in each.values() for each in self.sets[kind]):
            return None
        hints = self._says(self._names[channel], kind)
        return min(hints, key=lambda hint: (clutter(hint), hint.tier), default=None)

    def _affix(self, channel: str | None) -> tuple[str, ...]:
        return min((hint.affix for hint in self._hints.get(channel or "", ())), key=len, default=())

    def _has_other_role(self, channel: str) -> bool:
        hints = filter(None, (self._hint(channel, kind) for kind in Kind))
        return any(not clutter(hint) and hint.tier < 2 for hint in hints)

    def _is_loose(self, channel: str, kind: Kind) -> bool:
        named = (other for other in self.channels if self._hint(other, kind))
        return not (self.is_design or any(self._waves[other].moves for other in named))


def _never_rests(wave: Wave) -> bool:
    periods = np.diff(wave.rises[1:JUDGED])
    return len(periods) > 1 and bool(periods.max() < 2 * periods.min())


def _in_natural_order(name: str) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(9), name)
