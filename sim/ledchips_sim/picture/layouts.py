"""The known folds and walls that some traffic may be for."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ledchips import InputError
from ledchips.panel import FOLDS, KnownFold, Panel, RowScheme, folded, walled, walls
from ledchips.panel.folds import UNFOLDED

_MOST_ACROSS = 8
_NARROWEST = 16


@dataclass(frozen=True)
class Arrangement:
    panel: Panel
    folds: tuple[KnownFold, ...] = ()
    """Several may be the same at one size."""
    wall: str | None = None
    low_is_lit: bool = False
    is_backwards: bool = False
    """Whether scan row 0 is the last."""

    @property
    def oddities(self) -> list[str]:
        return [
            *filter(None, [self.wall]),
            *[f"{len(self.panel.lanes)} lanes on one wire"] * self.panel.is_mapped,
            *["a low lane is lit"] * self.low_is_lit,
            *["scan rows from the last to the first"] * self.is_backwards,
        ]

    def __str__(self) -> str:
        facts = self.oddities
        if self.folds:
            first, *same = self.folds
            also = f", which at this size is also {' and '.join(str(fold.number) for fold in same)}"
            facts.insert(
                0, f"fold {first.name}, --led-multiplexing={first.number}{also * bool(same)}"
            )
        return f"{self.panel.width}x{self.panel.height}, {'; '.join(facts) or 'not folded'}"


def refolded(flat: Panel, fold: KnownFold, modules: int = 1) -> Panel:
    """One of `modules` that take the traffic of `flat`, a panel with neither fold nor wall."""
    width, uneven = divmod(flat.lane_width, fold.stretch * modules)
    if uneven:
        raise InputError(f"fold {fold} cannot be made of {flat.lane_width} clocks a word")
    kept = [lane for lane in flat.lanes if lane.y < flat.rows * (fold.groups or len(flat.lanes))]
    lanes = [replace(lane, y=lane.y * fold.stretch) for lane in kept]
    binary = {"row_chip": None, "row_scheme": RowScheme.BINARY}
    module = folded(
        flat.refitted(width, lanes=lanes, rows=flat.rows * fold.stretch, **binary), fold
    )
    module = module.with_rows(flat.row_part or flat.row_scheme)
    return module.but(invert=[port for port in flat.invert if port in module.inputs])


def layouts(flat: Panel, width: int, height: int) -> Iterator[Arrangement]:
    """Those of that size, the plainest first."""
    for across in range(1, _MOST_ACROSS + 1):
        for fold in (UNFOLDED, *FOLDS):
            down, uneven = divmod(flat.lane_width, width * fold.stretch)
            if uneven or not down or width % across or (across > 1 and width < _NARROWEST * across):
                continue
            with suppress(InputError):
                module = refolded(flat, fold, across * down)
                folds = () if fold is UNFOLDED else (fold,)
                if module.height * down != height:
                    continue
                if across * down == 1:
                    yield Arrangement(module, folds)
                for name, wall in (
                    walls(module.module_size, across * down) if across * down > 1 else ()
                ):
                    # A whole wall upside down is a mistake to name, not a way to chain.
                    if wall.size == (width, height) and not all(turn for *_, turn in wall.modules):
                        wall_of = f"a wall of {module.width}x{module.height} modules, {name}"
                        yield Arrangement(walled(module, wall), folds, wall_of)
