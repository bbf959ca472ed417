"""The list of cases for a chip: its truth tables, power-on, its family's, and random activity.

The truth tables and the reference models were written from the datasheets, apart from the cores.
They take only sizes, polarity and command lengths from a part's facts.
"""

import random
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from types import ModuleType

from ledchips import Datasheet, Family, Role
from ledchips.truth import Drive, Row, truth_tables

from ..stimulus.sequencer import bits_of
from . import command_cases, edge_cases, row_cases, transparent_cases, two_stage_cases
from .bench import Bench

# Each has `CASES`, of which those in `ONLY_IF` are not for every part. The column drivers' also
# have `FROM_LATCH_HIGH`, whose latch is high at power-on.
_FAMILIES: dict[Family, ModuleType] = {
    Family.TRANSPARENT: transparent_cases,
    Family.EDGE: edge_cases,
    Family.TWO_STAGE: two_stage_cases,
    Family.COMMAND: command_cases,
    Family.ROW_SWITCH: row_cases,
}


@dataclass(frozen=True)
class Plan:
    name: str
    run: Callable[[Bench], Awaitable[None]]
    idle: Mapping[str, int] = field(default_factory=dict)
    """The inputs that are high at power-on."""


def plans(datasheet: Datasheet, chain: int) -> list[Plan]:
    """The truth tables speak of one chip, so a chain gets all but them."""
    tables = truth_tables(datasheet) if chain == 1 else ()
    listed = [Plan(row.name, partial(_truth_row, row)) for table in tables for row in table.rows]
    names = [port.name for port in datasheet.inputs]
    for levels in product((0, 1), repeat=len(names)):
        high = [name for name, level in zip(names, levels, strict=True) if level]
        name = f"power_on_{'_'.join(high)}_high" if high else "power_on_all_low"
        listed.append(Plan(name, _power_on, dict.fromkeys(high, 1)))
    family = _FAMILIES[datasheet.family]
    idle = {port.name: 1 for port in datasheet.inputs if port.role is Role.CLEAR}
    unfit = {case for case, fits in vars(family).get("ONLY_IF", {}).items() if not fits(datasheet)}
    listed += [Plan(case.__name__, case, idle) for case in family.CASES if case not in unfit]
    if datasheet.family.drives_columns:
        open_latch = idle | {datasheet.port(Role.LATCH).name: 1}
        listed += [Plan(case.__name__, case, open_latch) for case in family.FROM_LATCH_HIGH]
    return [*listed, Plan("random_activity", _random_activity, idle)]


async def _truth_row(row: Row, bench: Bench) -> None:
    for step in row.script:
        if isinstance(step, Drive):
            await bench.drive(step.port, step.level)
        else:
            bench.expect(step.port, step.value)


async def _power_on(bench: Bench) -> None:
    """Dark and free of X from the start, and the first word arrives whatever the idle levels."""
    # A simulator may take a clock that starts high for an edge, and so shift one bit in early.
    certain = not (bench.levels[Role.CLOCK] and bench.levels[Role.DATA])
    if certain:
        bench.compare()
    for port in bench.datasheet.outputs:
        if "X" in bench.read(port.name):
            raise AssertionError(f"{port.name} is unknown at power-on; give it an initial value")

    word = bench.pattern()
    if bench.datasheet.has(Role.CLEAR):
        await bench.set(Role.CLEAR, 1, check=certain)
    await bench.shift(bits_of(word, bench.width), check=certain)
    bench.compare()
    if bench.datasheet.family.drives_columns:
        await bench.set(Role.ENABLE, 0)
        await (bench.write(word) if bench.datasheet.commands else bench.pulse(Role.LATCH))
        if bench.datasheet.second_stage:
            await bench.show()
    bench.expect_lit(word)


async def _random_activity(bench: Bench) -> None:
    chance = random.Random(bench.width)
    roles = list(bench.levels)
    for _ in range(40):
        # Each spell favours other pins, which makes for whole words and for long bursts.
        weights = [chance.choice((1, 5, 40)) for _ in roles]
        for role in chance.choices(roles, weights, k=50):
            await bench.set(role, 1 - bench.levels[role])
