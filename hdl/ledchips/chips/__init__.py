"""The parts. Each file here holds facts alone: a `DATASHEET`, or a table of `DATASHEETS`.

Nothing imports Amaranth until a core is asked for.
"""

import os
import re
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..datasheet import Datasheet, Family
from ..errors import InputError, unknown_name
from ..frame_memory import OUTPUTS, FrameMemory
from . import _frame_memory

if TYPE_CHECKING:
    from ..core import Core

    CHIPS: tuple[type[Core], ...]
    RELATIVES: tuple[type[Core], ...]
    DN8665S: type[Core]
    ICND2019: type[Core]
    SCT2167: type[Core]
    TB62708N: type[Core]

__all__ = [
    "CHIPS",
    "DN8665S",
    "ICND2019",
    "RELATIVES",
    "SCT2167",
    "TB62708N",
    "ChipLike",
    "find_chip",
    "find_part",
]

ChipLike = str | Datasheet | type["Core"]

_FOUNDING = ("dn8665s", "tb62708n", "sct2167", "icnd2019")


@cache
def parts() -> tuple[Datasheet, ...]:
    """Every part that has a core: the four main chips, then their relatives."""
    files = (name for folder in __path__ for name in os.listdir(folder))  # noqa: PTH208
    stems = sorted(name[:-3] for name in files if re.fullmatch(r"[a-z]\w*\.py", name))
    modules = (
        vars(import_module(f"{__name__}.{stem}")) for stem in dict.fromkeys([*_FOUNDING, *stems])
    )
    return tuple(
        part for names in modules for part in names.get("DATASHEETS") or [names["DATASHEET"]]
    )


def founding_parts() -> tuple[Datasheet, ...]:
    return parts()[: len(_FOUNDING)]


def relatives() -> tuple[Datasheet, ...]:
    """The other parts, family by family."""
    others = parts()[len(_FOUNDING) :]
    return tuple(sorted(others, key=lambda part: (list(Family).index(part.family), part.name)))


def frame_memory_parts() -> tuple[Datasheet, ...]:
    return _frame_memory.DATASHEETS


def frame_memories() -> list[FrameMemory]:
    return [part.frame_memory for part in frame_memory_parts() if part.frame_memory]


def largest_frame() -> int:
    """In stores, of any chip that keeps one."""
    return OUTPUTS * max(memory.last_line.values for memory in frame_memories())


def unmodelled_line_pulses() -> tuple[int, ...]:
    return _frame_memory.UNMODELLED_LINE_PULSES


def class_names() -> list[str]:
    return [part.module.upper() for part in parts()]


def find_part(chip: ChipLike) -> Datasheet:
    """The facts of a part, from its core, its name or a part number, in any letter case."""
    if not isinstance(chip, str):
        datasheet = getattr(chip, "datasheet", chip)
        if not isinstance(datasheet, Datasheet):
            raise InputError(f"a chip is given by its name or its class, not as {chip!r:.60}")
        return datasheet
    by_name = {part.name: part for part in parts()}
    by_name |= {part.module.upper(): part for part in parts()}
    by_name |= {package.part_number: part for part in parts() for package in part.packages}
    for part in frame_memory_parts():
        assert part.frame_memory
        by_name |= dict.fromkeys((part.name, *part.frame_memory.also_sold_as), part)
    try:
        return {_plain(name): part for name, part in by_name.items()}[_plain(chip)]
    except KeyError:
        if advice := _frame_memory.NOT_MODELLED.get(_plain(chip)):
            raise InputError(f"{_plain(chip)} is not modelled; {advice}") from None
        names = (part.name for part in (*parts(), *frame_memory_parts()))
        raise unknown_name("chip", chip, names) from None


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).upper()


def find_chip(chip: ChipLike) -> "type[Core]":
    """The core's class, from itself or from anything that :func:`find_part` takes."""
    from ..families import core_of

    datasheet = find_part(chip)
    if datasheet.frame_memory:
        raise InputError(
            f"{datasheet.name} does its own PWM, and how it spreads the on-time is not published, "
            "so no core could stand in for it; it is modelled for replay, demo and the monitors"
        )
    return chip if isinstance(chip, type) else core_of(datasheet)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if not name.isupper():  # a submodule that is yet to be imported
            raise AttributeError(name)
        groups = {"CHIPS": founding_parts(), "RELATIVES": relatives()}
        if name in groups:
            return tuple(map(find_chip, groups[name]))
        for part in parts():
            if name == part.module.upper():
                return find_chip(part)
        raise AttributeError(f"no part is called {name!r}")
