"""A panel's chips wired together in Verilog."""

import re
from functools import partial

from ..datasheet import Role
from ..limits import limits_in_force
from ..verilog import text
from ..verilog import timed as timing
from ..verilog.export import chain_modules
from ..verilog.lint import Waiver, as_file, waived
from ..verilog.netlist import check_name, core_module
from .description import Panel, Strand
from .load import PanelLike, find_panel
from .row_logic import RowLogic

_PASSED_DOWN = ", ".join(".{0}({0})".format(line.split()[1]) for line in timing.PARAMETERS)


def panel_to_verilog(panel: PanelLike, *, name: str | None = None, timed: bool = False) -> str:
    """Verilog-2005 whose top module, `panel` by default, has :class:`PanelCore`'s ports.

    With `timed`, the chips have their delays and check the panel's limits, for simulation only.
    """
    panel = find_panel(panel)
    name = name or "panel"
    check_name(name, (*panel.inputs, *panel.outputs))
    for lane in panel.lanes:
        check_name(lane.port, ())

    pins, body = _inverters(panel)
    modules = {}
    for index, strand in enumerate(panel.strands):
        kind = f"{name}__{strand.output}"
        limits = limits_in_force(strand.cascade.datasheet, panel.limits)
        if timed and 0 < index < len(panel.lanes):  # the first lane watches the pins that all share
            kind = f"{name}__other_{strand.output}"
            limits = [each for each in limits if each[0].interval.pin is Role.DATA]
        if kind not in modules:
            modules[kind] = chain_modules(
                strand.cascade, kind, timed=timed, limits=limits, is_top=False
            )
        body += _instance(strand, kind + (f" #({_PASSED_DOWN})" if timed else ""), pins)
    if not panel.row_part:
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
        f"  {', '.join(lane.port for lane in panel.lanes)}   the lanes' serial data",
        f"  {', '.join(panel.row_ports) or '(none)'}   {rows}",
        "  columns, rows   1 is on; the first lane and the nearest chip have the lowest bits",
    ]
    if not timed:
        return [*text.comment(*lines), ""]
    lines += ["", *timing.header(panel.column_part)]
    lines += ["", "A report gives the chip's name for the pin, and its instance names the lane."]
    return [*text.comment(*lines), "", "`timescale 1ns / 1ps", ""]


def _waive_lane_names(panel: Panel, module: list[str]) -> list[str]:
    """A lane may be called `far` or `switch`. No C++ word is like the usual `r1` or `g`."""
    words = [lane.port for lane in panel.lanes if not re.fullmatch(r"[a-z]\d*", lane.port)]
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


def _instance(strand: Strand, kind: str, pins: dict[str, str]) -> list[str]:
    datasheet = strand.cascade.datasheet
    nets = {port.name: "1'b1" for port in datasheet.inputs}
    nets |= {datasheet.port(role).name: pins[port] for role, port in strand.inputs.items()}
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
        # Lint tools expect no reader of a net with "unused" in its name.
        parts = {f"{net}_unused": port.chain_width(strand.cascade.length) - used, net: used}
        parts = {part: width for part, width in parts.items() if width}
        declarations += [f"wire {text.bus(width)}{part};" for part, width in parts.items()]
        nets[port.name] = f"{{{', '.join(parts)}}}" if len(parts) > 1 else next(iter(parts))
    return [*declarations, *text.instance(kind, strand.name, nets), *assignments, ""]
