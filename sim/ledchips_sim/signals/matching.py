"""Matching signals to a target's inputs by their names, for replay and the monitors alike.

Each answer is a list of candidates: none, one, or several that are as likely as each other.
"""

from collections import Counter
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field

from ledchips import InputError, Role
from ledchips.panel.rows import LINES

from .names import Hint, Kind, clutter, hints, leaf, plain, scope, split_index, words_of
from .target import Target

Candidates = list[str]

HUB75_LANES = tuple(f"{color}{half}" for half in range(1, 6) for color in "rgb")
OPTIONAL = (Role.ENABLE, Role.CLEAR, Role.CONFIG_CLOCK)

KINDS = {
    Role.CLOCK: Kind.CLOCK,
    Role.LATCH: Kind.LATCH,
    Role.ENABLE: Kind.ENABLE,
    Role.CLEAR: Kind.CLEAR,
    Role.DATA: Kind.DATA,
}


@dataclass
class Roles:
    """Which signals play each part, whatever is on the other end."""

    single: dict[Kind, Candidates] = field(default_factory=dict)
    lanes: dict[int, Candidates] = field(default_factory=dict)
    """By their places in `HUB75_LANES`."""
    lines: dict[int, Candidates] = field(default_factory=dict)


class Names:
    """A design's or a capture's signals. A scope ends in a dot, and a vector's bit in `[index]`."""

    def __init__(self, names: Iterable[str]) -> None:
        self.all = list(names)
        split = {name: split_index(name) for name in self.all}
        self.vectors: dict[str, list[str]] = {}
        """Each one's bits, from the lowest."""
        for name in sorted((n for n in self.all if split[n][1] is not None), key=split.__getitem__):
            self.vectors.setdefault(split[name][0], []).append(name)
        bits = {name: bit for names in self.vectors.values() for bit, name in enumerate(names)}
        self.hints = {
            name: hints(leaf(stem), bits.get(name), len(self.vectors[stem]) if name in bits else 1)
            for name, (stem, _) in split.items()
        }

    def hinted(self, kind: Kind) -> list[tuple[str, Hint]]:
        return [(n, hint) for n, its in self.hints.items() for hint in its if hint.kind is kind]

    def called(self, port: str, beside: str | None = None) -> Candidates:
        """The signals that have a port's own name, perhaps with the affix of a neighbour."""
        affix, own = self._affix(beside), words_of(port)
        found = [
            name
            for name in self.all
            if plain(name) == plain(port)
            or (affix and Counter(words_of(leaf(name))) == Counter([*affix, *own]))
        ]
        return _best(
            {name: (plain(name) == plain(port), *_distance(name, beside)) for name in found}
        )

    def roles(
        self,
        beside: str | None,
        taken: Iterable[str] = (),
        *,
        idle: Container[str] = (),
        row_chip: bool = False,
    ) -> Roles:
        """The best of each kind that are not `taken`, in the style of the signal `beside`.

        `idle` signals lose to others. With `row_chip`, its pins beat a counter of the rows.
        """
        affix, skip = self._affix(beside), set(taken)

        def rank(name: str, hint: Hint) -> tuple[int, ...]:
            style = clutter(hint, affix), hint.affix != affix, scope(name) != scope(beside or name)
            tier = -1 if row_chip and hint.stem == "row chip" else hint.tier
            return (*style, name in idle, tier, name.count("."))

        def free(kind: Kind) -> list[tuple[str, Hint]]:
            return [(name, hint) for name, hint in self.hinted(kind) if name not in skip]

        roles = Roles(lanes=_best_set(free(Kind.LANE), rank, _lane_places))
        lanes = {name for names in roles.lanes.values() for name in names}
        if len(roles.lanes) > 1:  # else the one lane may be a `b` or a `g` that is something else
            skip |= lanes
        roles.lines = _best_set(free(Kind.LINE), rank, _line_places)
        if len(roles.lanes) == 1 and not set(roles.lanes) & {0, 3}:
            roles.lanes = {}
        for kind in KINDS.values():
            # A stray word such as `en` proves nothing, unless the neighbour's name has it too.
            sure = (pair for pair in free(kind) if not (pair[1].tier and clutter(pair[1], affix)))
            roles.single[kind] = _best({name: rank(name, hint) for name, hint in sure})
        return roles

    def match(self, target: Target, given: Iterable[str] = ()) -> dict[str, Candidates]:
        """By names alone, for each input that is not `given`."""
        ports = [port for port in target.inputs if port not in set(given)]
        own = {port: self.called(port) for port in ports}
        optional = {
            pin.name for c in target.chains for role, pin in c.pins.items() if role in OPTIONAL
        }
        # Where every port's own name is there, the other usual names are something else.
        all_own = all(own[port] for port in ports if port not in optional)
        latches = self.roles(None).single[Kind.LATCH]
        beside = latches[0] if latches else None
        found = self._assign(self.roles(beside, row_chip=bool(target.rows)), target, beside)
        from_0 = bool(self.called("r0"))
        return {
            port: own[port] if all_own and own[port] and not from_0 else found[port]
            for port in ports
        }

    def _assign(self, roles: Roles, target: Target, beside: str | None) -> dict[str, Candidates]:
        """The candidates for each of the target's inputs."""
        single = roles.single
        if target.columns is None:
            (chains,) = target.chains
            lines = {Role.CLOCK: 0, Role.CONFIG_CLOCK: 1, Role.DATA: 2}
            return {
                pin.name: self.called(pin.name, beside)
                or roles.lines.get(lines.get(role, -1))
                or single.get(KINDS.get(role, Kind.LINE), [])
                for role, pin in chains.pins.items()
            }
        pins = target.columns.pins
        found = {pin.name: single.get(KINDS[role], []) for role, pin in pins.items()}
        any_lane = [name for names in roles.lanes.values() for name in names]
        lanes = pins[Role.DATA].name.split(",")
        if not target.panel:
            found[lanes[0]] = found[lanes[0]] or any_lane
            return found

        in_order = (
            list(roles.lanes.values()) if len(roles.lanes) == len(lanes) else [[]] * len(lanes)
        )
        for place, port in enumerate(lanes):
            if port in HUB75_LANES and roles.lanes:
                found[port] = roles.lanes.get(HUB75_LANES.index(port), [])
            else:
                found[port] = self.called(port, beside) or in_order[place]
            if len(lanes) == 1:
                found[port] = found[port] or single.get(Kind.DATA) or any_lane
        found |= {port: roles.lines.get(LINES.index(port), []) for port in target.panel.row_ports}
        return {port: found[port] for port in target.inputs}

    def _affix(self, name: str | None) -> tuple[str, ...]:
        return min((hint.affix for hint in self.hints.get(name or "", ())), key=len, default=())


def bus_ports(bus: str, width: int | None, target: Target | None) -> tuple[str, ...] | None:
    """The inputs that `width` wires feed, or all, from the lowest, if `bus` names a set of them."""
    panel = target and target.panel
    lanes = panel.data_ports if panel else HUB75_LANES
    if target and (not panel or bus in target.inputs):
        return None
    if bus in ("addr", "address"):
        # A controller may have more lines than the panel, and the upper ones then lead nowhere.
        return tuple(LINES[:width])
    if bus not in ("lanes", "rgb", "rgb1", "rgb2"):
        return None
    ports = lanes[3:6] if bus == "rgb2" else lanes[:3] if bus == "rgb1" else lanes
    if width and width > len(ports):
        raise InputError(f"{bus} takes up to {len(ports)} wires ({' '.join(ports)}), not {width}")
    return ports[:width]


def _distance(name: str, beside: str | None) -> tuple[int, int]:
    return scope(name) != scope(beside or name), name.count(".")


def _best(ranks: dict[str, tuple[int, ...]]) -> Candidates:
    least = min(ranks.values(), default=())
    return [name for name, rank in ranks.items() if rank == least]


def _best_set(
    hinted: list[tuple[str, Hint]],
    rank: Callable[[str, Hint], tuple[int, ...]],
    places: Callable[[dict[str, Hint]], dict[str, int]],
) -> dict[int, Candidates]:
    """Of the sets that share a stem and an affix, the best; ties give each place several names."""
    sets: dict[tuple[str, tuple[str, ...]], dict[str, Hint]] = {}
    for name, hint in hinted:
        sets.setdefault((hint.stem, hint.affix), {})[name] = hint
    ranked: list[tuple[tuple[int, ...], dict[int, Candidates]]] = []
    for members in sets.values():
        by_place: dict[int, dict[str, tuple[int, ...]]] = {}
        for name, place in places(members).items():
            by_place.setdefault(place, {})[name] = rank(name, members[name])
        if by_place:
            best = min(min(ranks.values()) for ranks in by_place.values())
            if len(by_place) > 1 or not best[0]:
                chosen = {place: _best(by_place[place]) for place in sorted(by_place)}
                ranked.append(((*best[:-1], len(by_place) == 1, best[-1]), chosen))
    merged: dict[int, Candidates] = {}
    for key, chosen in ranked:
        if key == min(key for key, _ in ranked):
            for place, names in chosen.items():
                merged.setdefault(place, []).extend(names)
    return merged


def _lane_places(members: dict[str, Hint]) -> dict[str, int]:
    """Halves are numbered from 0 or from 1. Colours with no number need their red."""
    first = min(1, *(hint.place[0] for hint in members.values()))
    if first < 0 and not any(hint.place[1] == 0 for hint in members.values()):
        return {}
    colors = {hint.place[1] for hint in members.values()}
    places = {
        name: 3 * (hint.place[0] - first) + hint.place[1]
        for name, hint in members.items()
        if first >= 0 or hint.place[1] < 2 or 1 in colors  # a lone `b` is a row line
    }
    return {name: place for name, place in places.items() if place < len(HUB75_LANES)}


def _line_places(members: dict[str, Hint]) -> dict[str, int]:
    """Lines start at `a`, 0 or 1, and only those up to the first gap count."""
    numbers = {hint.place[1] for hint in members.values()}
    stem = next(iter(members.values())).stem
    first = int(stem.endswith("0") and 0 not in numbers)
    if stem == "row chip":
        return {name: hint.place[1] for name, hint in members.items() if 0 in numbers}
    places = {name: hint.place[1] - first for name, hint in members.items()}
    count = next(count for count in range(len(LINES) + 3) if first + count not in numbers)
    if stem.endswith("a") and count:  # a row chip needs no `b`
        count = max(count, 3 * (2 in numbers))
    return {name: place for name, place in places.items() if place < min(count, len(LINES))}
