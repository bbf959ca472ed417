"""A panel's chips wired together in Verilog."""

import re
import textwrap
from dataclasses import replace
from functools import partial

from ..datasheet import Role
from ..limits import limits_in_force
from ..verilog import delays, text
from ..verilog import timed as timing
from ..verilog.export import chain_modules
from ..verilog.lint import Waiver, as_file, waived
from ..verilog.netlist import check_name, core_module
from .bits import Tap, runs
from .description import Panel
from .load import PanelLike, find_panel
from .row_logic import RowLogic
from .strands import Strand

_PASSED_DOWN = ", ".join(".{0}({0})".format(line.split()[1]) for line in timing.PARAMETERS)


def panel_to_verilog(panel: PanelLike, *, name: str | None = None, timed: bool = False) -> str:
    """Verilog-2005 whose top module, `panel` by default, has :class:`PanelCore`'s ports.

    With `timed`, the chips have their delays and check the panel's limits, for simulation only.
    """
    panel = find_panel(panel)
    name = name or "panel"
    check_name(name, (*panel.inputs, *panel.outputs))
    for port in panel.data_ports:
        check_name(port, ())

    pins, body = _inverters(panel)
    modules = {}
    feeding = {strand.after.name for strand in panel.strands if strand.after}
    for strand in panel.strands:
        stem = f"{strand.output}{strand.place + 1 if strand.after else ''}"
        kind = f"{name}__{stem}"
        limits = limits_in_force(strand.cascade.datasheet, panel.limits)
        # The first lane watches the pins that all share.
        if timed and strand.inputs[Role.DATA] in panel.data_ports[1:]:
            kind = f"{name}__other_{stem}"
            limits = [each for each in limits if each[0].interval.pin is Role.DATA]
        if kind not in modules:
            modules[kind] = chain_modules(
                strand.cascade, kind, timed=timed, limits=limits, is_top=False
            )
        links = strand.name in feeding
        body += _instance(strand, kind + (f" #({_PASSED_DOWN})" if timed else ""), pins, links)
    body += _taps(panel, pins, f"{name}__bits__delay" if timed else None)
    if not (panel.row_part or panel.select):
        kind = f"{name}__rows"
        modules[kind] = core_module(partial(RowLogic, panel.row_scheme, panel.rows), kind)
        nets = {port: pins[port] for port in panel.row_ports} | {"rows": "rows"}
        body += text.instance(kind, "rows__logic", nets)

    ports = [f"input  wire {port}" for port in panel.inputs]
    ports += [f"output wire [{width - 1}:0] {port}" for port, width in panel.outputs.items()]
    top = text.module(name, ports, body, timing.PARAMETERS if timed else ())
    top = _waive_lane_names(panel, top)
    rest = [line for lines in modules.values() for line in lines]
    return as_file([*_header(panel, timed), *top, *rest], timed)


def _header(panel: Panel, timed: bool) -> list[str]:
    rows = "row clock, register pulses, row data" if panel.row_part else panel.row_scheme.meaning
    lines = [
        f"A {panel}.",
        text.PROVENANCE,
        "",
        "  clk, lat, oe_n   the column drivers' clock, latch and enable",
        f"  {', '.join(panel.data_ports)}   the lanes' serial data",
    ]
    if not panel.select:
        lines.append(f"  {', '.join(panel.row_ports) or '(none)'}   {rows}")
    if clear := panel.control_ports.get(Role.CLEAR):
        lines.append(f"  {clear}   the chips' clear; tie it high if it is not used")
    lowest = "segment a" if panel.digits else "the last of its bits"
    lines.append(
        "  columns, rows   1 is on; the first lane and "
        f"{lowest if panel.is_mapped else 'the nearest chip'} have the lowest bits"
    )
    if panel.is_mapped:
        lines.append("  bits   every output of the chips, nearest lowest; 1 for a latched 1")
    if not timed:
        return [*text.comment(*lines), ""]
    lines += ["", *timing.header(panel.column_part)]
    lines += ["", "A report gives the chip's name for the pin, and its instance names the lane."]
    return [*text.comment(*lines), "", "`timescale 1ns / 1ps", ""]


def _waive_lane_names(panel: Panel, module: list[str]) -> list[str]:
    """A lane may be called `far` or `switch`. No C++ word is like the usual `r1` or `g`."""
    words = [port for port in panel.data_ports if not re.fullmatch(r"[a-z]\d*|sdi", port)]
    if not words:
        return module
    first, last = (module.index(f"  input  wire {word},") for word in (words[0], words[-1]))
    ports = waived((line.strip() for line in module[first : last + 1]), Waiver.SYMRSVDWORD)
    return [*module[:first], *text.indent(ports), *module[last + 1 :]]


def _inverters(panel: Panel) -> tuple[dict[str, str], list[str]]:
    """The net that the chips see for each input, and the lines that make those nets."""
    if not panel.invert:
        return {port: port for port in panel.inputs}, []
    nets = {port: f"inputs__inside[{bit}]" for bit, port in enumerate(panel.inputs)}
    ports = panel.inputs[::-1]
    mask = "".join(str(int(port in panel.invert)) for port in ports)
    return nets, [
        "// All inputs pass one gate together, so that an inverted one cannot lose a race.",
        f"wire {text.bus(len(ports))}inputs__inside =",
        f"  {{{', '.join(ports)}}} ^ {len(ports)}'b{mask};",
        "",
    ]


def _taps(panel: Panel, pins: dict[str, str], delay: str | None) -> list[str]:
    """From `bits` to the LEDs and rows. `delay` is the module for delays, if the chips have any."""
    lines, dark = [], pins[panel.control_ports[Role.ENABLE]]
    if delay and not all(tap.on for taps in panel.taps.values() for tap in taps):
        # Dark for as long as any chip's outputs are, so that those which are on at 0 never blip.
        parts = panel.column_parts
        slowest = replace(
            parts[0],
            turn_on=max((part.turn_on for part in parts), key=lambda each: each.max_ns),
            turn_off=min((part.turn_off for part in parts), key=lambda each: each.max_ns),
        )
        enable = slowest.port(Role.ENABLE)
        lines += ["wire bits__off;", *delays.instance(slowest, enable, 1, delay, dark, "bits__off")]
        dark = "bits__off"
    for output, taps in panel.taps.items():
        for number, tap in enumerate(taps):
            width = len(tap.bits)
            target = f"{output}[{(number + 1) * width - 1}:{number * width}]"
            value = _picked(tap) if tap.on else f"~({_picked(tap)} | {{{width}{{{dark}}}}})"
            lines += textwrap.wrap(f"assign {target} = {value};", 96, subsequent_indent="  ")
    return lines


def _picked(tap: Tap) -> str:
    """Verilog can take a run of bits at once only from its highest."""
    parts: list[str] = []
    for run in runs(tap.bits[::-1]):
        parts += [f"{run[0]}:{run[-1]}"] if run[0] > run[-1] else map(str, run)
    picked = ", ".join(f"bits[{part}]" for part in parts)
    return f"{{{picked}}}" if len(parts) > 1 else picked


def _serial_net(strand: Strand) -> str:
    return f"{strand.name}_{strand.cascade.link.name}"


def _instance(strand: Strand, kind: str, pins: dict[str, str], links: bool) -> list[str]:
    """`links` says that another strand takes its serial output."""
    datasheet = strand.cascade.datasheet
    nets = {port.name: "1'b1" for port in datasheet.inputs}
    nets |= {datasheet.port(role).name: pins[port] for role, port in strand.inputs.items()}
    if strand.after:
        nets[datasheet.port(Role.DATA).name] = _serial_net(strand.after)
    declarations, assignments = [], []
    for port in datasheet.outputs:
        net, used = f"{strand.name}_{port.name}", 0
        if port.role is Role.OUTPUTS:
            used = strand.width
            target = f"{strand.output}[{strand.low + used - 1}:{strand.low}]"
            assignments.append(f"assign {target} = {'' if datasheet.lit_level else '~'}{net};")
        elif port.role is Role.CONFIG and datasheet.register:
            used = port.width
            assignments.append(f"assign cfg = {net};")
        elif port.role is Role.SERIAL_OUT:
            used = int(links)
        # Lint tools expect no reader of a net with "unused" in its name.
        parts = {f"{net}_unused": port.chain_width(strand.cascade.length) - used, net: used}
        parts = {part: width for part, width in parts.items() if width}
        declarations += [f"wire {text.bus(width)}{part};" for part, width in parts.items()]
        nets[port.name] = f"{{{', '.join(parts)}}}" if len(parts) > 1 else next(iter(parts))
    return [*declarations, *text.instance(kind, strand.name, nets), *assignments, ""]
