"""Show a chip's pins, truth table and limits, or work out its current and heat.

examples:
  ledchips info icnd2019
  ledchips info sct2167 --rext 1k2
  ledchips info dn8665s --current 40mA --ambient 60 --duty 1/8
"""

import argparse
import textwrap

from ledchips import Datasheet, InputError, OperatingPoint, find_part, operating_point
from ledchips.analog import Headroom
from ledchips.datasheet import Switch
from ledchips.tables import tables

from .common import add_chip, allow_negative_values, print_table
from .conditions import add_current, parse_conditions


def configure(parser: argparse.ArgumentParser) -> None:
    allow_negative_values(parser)
    add_chip(parser)
    add_current(parser)
    parser.add_argument("--ambient", metavar="CELSIUS", help="default: 25")
    parser.add_argument(
        "--duty", help="the share of time that outputs are on: 50%%, 1/8; default: 1"
    )
    parser.add_argument("--supply", metavar="VOLTS", help="the logic supply; default: 5")
    parser.add_argument(
        "--vout", metavar="VOLTS", help="across an output that is on; default: the datasheet's test"
    )


def run(arguments: argparse.Namespace) -> int:
    datasheet = find_part(arguments.chip)
    conditions = parse_conditions(arguments)
    asked = arguments.rext is not None or arguments.current is not None
    if isinstance(datasheet.drive, Switch) and not asked:
        conditions["current_ma"] = datasheet.drive.max_ma
    elif conditions and not asked and datasheet.drive:
        raise InputError("the heat depends on the current; add --rext or --current")
    point = operating_point(arguments.chip, **conditions) if conditions else None

    print(f"{datasheet.maker} {datasheet.name}, {datasheet.summary}")
    for table in tables(datasheet):
        if not asked or (datasheet.register and table.title == "Register"):
            print(f"\n{table.title}")
            print_table([table.columns, *table.rows])
            if table.note:
                print(textwrap.fill(table.note, 100, initial_indent="  ", subsequent_indent="  "))
    if point:
        _print_point(datasheet, point, conditions)
    return 0


def _print_point(datasheet: Datasheet, point: OperatingPoint, conditions: dict[str, float]) -> None:
    is_switch = isinstance(datasheet.drive, Switch)
    rows = [("current", f"{point.current_ma:.4g} mA an output")]
    if point.rext_ohms is not None:
        rows.append(("resistor", f"{round(point.rext_ohms, 1):.10g} Ω"))
    rows += [
        (f"nearest {part.series}", f"{part.ohms:.10g} Ω, for {part.current_ma:.4g} mA")
        for part in point.standard_resistors
    ]
    lit = "all outputs" if datasheet.family.drives_columns else "one output"
    load = f"{lit} on at {point.output_volts:.3g} V"
    heat = f"{point.dissipation_mw:.0f} mW, {load} and {conditions.get('duty', 1):.1%} duty"
    rows.append(("switch loss" if is_switch else "dissipation", heat))
    rows += [
        (f"{room.package} {room.mounting}", _headroom(room, point.highest_ma))
        for room in point.headroom
    ]
    print(f"\nAt {point.ambient_c:g} °C and {point.supply_volts:g} V")
    print_table(rows)
    for warning in point.warnings:
        print(f"warning: {warning}")


def _headroom(room: Headroom, highest_ma: float) -> str:
    limit = f"limit {room.limit_mw:.0f} mW"
    if round(room.max_current_ma) > highest_ma:
        return f"{limit}, not reached at the chip's highest {highest_ma:g} mA"
    return f"{limit}, reached at {room.max_current_ma:.4g} mA"
