"""One self-contained file: the core, inside a wrapper if it is chained, floating or timed."""

from ..cascade import Cascade
from ..chips import ChipLike, find_chip
from ..datasheet import Datasheet, Limit, Port, Role
from ..limits import limits_in_force
from . import delays, text
from . import timed as timing
from .checks import checks
from .lint import Waiver, as_file, waived
from .netlist import check_name, core_module


def to_verilog(
    chip: ChipLike,
    *,
    chain: int = 1,
    link: str | None = None,
    high_z: bool = False,
    timed: bool = False,
    name: str | None = None,
) -> str:
    """Verilog-2005 for a chip or a chain, the same text on every run.

    The top module is `name`, by default the chip's in lower case. Any other module in the file is
    `name__something`, so files with different top names compile together. With `high_z`, the
    outputs float when the real part's do: while unlit, or while disabled if they are push-pull.
    With `timed`, the module has the datasheet's delays and checks its limits; it is then for
    simulation only. `link` is as for :class:`Chain`.
    """
    cascade = Cascade(chip, chain, link)
    datasheet = cascade.datasheet
    if name is None:
        name = datasheet.module
    else:
        check_name(name, tuple(port.name for port in datasheet.ports))

    header = _header(datasheet, chain, cascade.link, high_z, timed)
    return as_file(header + chain_modules(cascade, name, high_z, timed), timed)


def chain_modules(
    cascade: Cascade,
    name: str,
    high_z: bool = False,
    timed: bool = False,
    limits: list[tuple[Limit, str]] | None = None,
    is_top: bool = True,
) -> list[str]:
    """`limits`, each with whose it is, are checked in place of the datasheet's.

    `is_top` says that the user names the first module's instances.
    """
    core, length = find_chip(cascade.chip), cascade.length
    if length == 1 and not high_z and not timed:
        return core_module(core, name, is_top)

    datasheet = core.datasheet
    ports = [
        f"{'input ' if port.is_input else 'output'} wire "
        f"{text.bus(port.chain_width(length))}{port.name}"
        for port in datasheet.ports
    ]
    delay = f"{name}__delay" if timed else None
    nets, body = _chips(cascade, f"{name}__chip")
    for port in datasheet.outputs:
        if port.role is Role.OUTPUTS:
            more_nets, lines = _parallel_outputs(datasheet, length, high_z, delay)
            nets += more_nets
        else:
            lines = _other_output(datasheet, port, length, delay)
        body += ["", *lines]
    if length > 1 or high_z:
        nets.append("genvar i, j;" if high_z else "genvar i;")
    if timed:
        checking = checks(datasheet, limits_in_force(datasheet, {}) if limits is None else limits)
        nets += checking.declarations
        body += checking.body
    body = [*(waived(nets, Waiver.VARHIDDEN) if is_top else nets), "", *body]
    if timed:
        lines = ["`timescale 1ns / 1ps", ""]
        lines += timing.module(name, ports, body)
        lines += delays.module(f"{name}__delay")
    else:
        lines = text.module(name, ports, body)
    return lines + core_module(core, f"{name}__chip")


def _header(datasheet: Datasheet, chain: int, link: Port, high_z: bool, timed: bool) -> list[str]:
    lit, unlit = ("high", "low") if datasheet.lit_level else ("low", "high")
    levels = f": {lit} when lit, {'floating' if high_z else unlit} when not"
    if datasheet.push_pull:
        levels = f": a 1 is {lit}; {'floating' if high_z else unlit} while disabled"
    lines = [
        f"{datasheet.maker} {datasheet.name}, {datasheet.summary}.",
        text.PROVENANCE,
        "The pins are the clocks, and there is no reset: initial values give the power-on state.",
    ]
    if chain > 1:
        lines.append(
            f"A chain of {chain}, linked through {link.name}. The chip nearest the controller has "
            "the lowest bits, and the serial outputs are the last chip's."
        )
    lines.append("")
    for port in datasheet.ports:
        wires = port.name + text.bus(port.chain_width(chain)).strip()
        meaning = datasheet.function(port) + (levels if port.role is Role.OUTPUTS else "")
        lines.append(f"  {'in ' if port.is_input else 'out'}  {wires:14} {meaning}")
    if timed:
        lines += ["", *timing.header(datasheet)]
    return [*text.comment(*lines), ""]


def _chips(cascade: Cascade, kind: str) -> text.Fragment:
    """Every chip's outputs, side by side in one `each_` bus a port."""
    datasheet, length = cascade.datasheet, cascade.length

    def chip(name: str, index: str, position: int) -> list[str]:
        links = {port.name: cascade.feed(port, position) for port in datasheet.inputs}
        nets = {port: f"each_{link.name}[i - 1]" if link else port for port, link in links.items()}
        for port in datasheet.outputs:
            part = f"{port.width} * {index} +: {port.width}" if port.width > 1 else index
            nets[port.name] = f"each_{port.name}[{part}]"
        return text.instance(kind, name, nets)

    # The first stands apart, since any net between it and the data pin would race with the clock.
    others = text.repeat("i", length, "chips", chip("chip", "i", 1), 1)
    nets = [f"wire [{port.width * length - 1}:0] each_{port.name};" for port in datasheet.outputs]
    if length == 1:
        return text.Fragment(nets, chip("first", "0", 0))
    for port in datasheet.outputs:
        if not port.per_chip and port != cascade.link:
            bits = f"[{length - 2}:0]"
            nets.append(f"wire {bits} unused_{port.name} = each_{port.name}{bits};")
    return text.Fragment(nets, chip("first", "0", 0) + others)


def _other_output(datasheet: Datasheet, port: Port, length: int, delay: str | None) -> list[str]:
    """From the `each_` bus to a serial output, which is the last chip's, or to the registers."""
    if port.per_chip:
        return [f"assign {port.name} = each_{port.name};"]
    last = f"each_{port.name}[{length - 1}]"
    if delay:
        return delays.instance(datasheet, port, length, delay, last, port.name)
    return [f"assign {port.name} = {last};"]


def _parallel_outputs(
    datasheet: Datasheet, length: int, high_z: bool, delay: str | None
) -> text.Fragment:
    """From the `each_` bus to the port, through any delays and three-state drivers."""
    port = datasheet.port(Role.OUTPUTS)
    width, levels = port.chain_width(length), f"each_{port.name}"
    nets, body = [], []
    if delay:
        nets.append(f"wire {text.bus(width)}late;")
        body += delays.instance(datasheet, port, length, delay, levels, "late")
        levels = "late"
    if delay and datasheet.odd_stagger_ns:
        nets.append(f"wire {text.bus(width)}later, staggered;")
        body += delays.stagger(datasheet, length, delay, "late", "later")
        odd_bits = "".join(str(bit % 2) for bit in reversed(range(port.width)))
        odd = f"{{{length}{{{port.width}'b{odd_bits}}}}}"
        body.append(f"assign staggered = (later & {odd}) | (late & ~{odd});")
        levels = "staggered"
    if not high_z:
        return text.Fragment(nets, [*body, f"assign {port.name} = {levels};"])

    bit = f"[{port.width} * i + j]"
    if datasheet.push_pull:
        enable = datasheet.port(Role.ENABLE)
        if delay:
            nets.append("wire floating;")
            body += delays.instance(datasheet, enable, length, delay, enable.name, "floating")
        level = f"{'floating' if delay else enable.name} ? 1'bz : {levels}{bit}"
    else:
        level = f"{levels}{bit} ? " + ("1'b1 : 1'bz" if datasheet.lit_level else "1'bz : 1'b0")
    # Two loops, since Verilator 5.006 refuses one of more than 1024 turns.
    drivers = text.block(
        f"for (j = 0; j < {port.width}; j = j + 1)", [f"assign {port.name}{bit} = {level};"], "bits"
    )
    return text.Fragment(nets, body + text.repeat("i", length, "outputs", drivers))
