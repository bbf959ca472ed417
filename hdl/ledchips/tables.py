"""A chip's facts as tables of text, for `ledchips info` and the docs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from . import intervals
from .datasheet import ADVISED_COLORS, CurrentSource, Datasheet, Delay, Event, Limit, Port, Role
from .frame_memory import KEY_CLOSES, KEY_OPENS, Bits, FrameMemory
from .truth import truth_tables


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[str, ...]
    rows: list[tuple[str, ...]]
    note: str | None = None


def tables(datasheet: Datasheet) -> list[Table]:
    ports = Table(
        "Ports",
        ("port", "pin name", "direction", "function"),
        [_port_row(datasheet, port) for port in datasheet.ports],
    )
    limits = Table(
        "Limits",
        ("rule", "from", "until", "error under", "warning under"),
        [_limit_row(datasheet, limit) for limit in datasheet.limits],
        datasheet.borrowing,
    )
    if datasheet.frame_memory:
        return [ports, *_protocol(datasheet.frame_memory), *[limits] * bool(limits.rows)]
    return [
        ports,
        *_pinout(datasheet),
        *(
            Table(table.title, table.columns, [row.cells for row in table.rows])
            for table in truth_tables(datasheet)
        ),
        *_start_up(datasheet),
        limits,
        _delays(datasheet),
        Table("Electrical", ("what", "the datasheet gives"), list(_electrical_rows(datasheet))),
    ]


def _port_row(datasheet: Datasheet, port: Port) -> tuple[str, ...]:
    function = datasheet.function(port)
    if port.role is Role.OUTPUTS:
        function = "a lit one sources current" if datasheet.lit_level else "a lit one sinks current"
        if datasheet.push_pull:
            function = "driven high or low; all float while disabled"
    if port.pull:
        function += f"; pulled {port.pull}"
    name = port.name + (f"[{port.width - 1}:0]" if port.width > 1 else "")
    return name, port.label, "in" if port.is_input else "out", function


def _pinout(datasheet: Datasheet) -> list[Table]:
    packages = datasheet.packages
    columns = {f"{package.name} ({package.part_number})": package.pins for package in packages}
    if not columns:
        return []
    note = None
    if len(columns) > 2 and len(set(columns.values())) == 1:  # too wide to repeat
        columns, note = {"name": packages[0].pins}, f"In {', '.join(columns)}."
    rows = [
        (str(number), *names)
        for number, names in enumerate(zip_longest(*columns.values(), fillvalue=""), 1)
    ]
    return [Table("Pinout", ("pin", *columns), rows, note)]


def _start_up(datasheet: Datasheet) -> list[Table]:
    if not datasheet.commands:
        return []
    rows: list[tuple[str, ...]] = []
    for number, write in enumerate(datasheet.commands.writes, 1):
        words = [f"0x{word:0{datasheet.width // 4}X}" for word in write.advised]
        if len(words) > 1:
            words = list(map("{} for {}".format, words, ADVISED_COLORS))
        rows.append((str(number), str(write.length), ", ".join(words)))
    return [Table("Start-up", ("register", "length", "advised word"), rows)]


def _protocol(memory: FrameMemory) -> list[Table]:
    def bits(field: Bits) -> str:
        register = f"0x{field.register:02X}" if memory.addressed else field.register
        which = f"s {field.lowest + field.width - 1} to" * (field.width > 1)
        return f"register {register}, bit{which} {field.lowest}"

    registers = "addressed by the word's high byte" if memory.addressed else "one length each"
    if memory.has_key:
        registers += "; a write counts after {:04X} {:04X}, until {:04X} {:04X}".format(
            *KEY_OPENS, *KEY_CLOSES
        )
    pulses = " or ".join(str(mode.count) for mode in memory.line_pulses)
    facts: list[tuple[str, ...]] = [
        ("registers", registers),
        ("lines less one", bits(memory.last_line)),
        ("pulses a line", pulses + (f", by {bits(memory.mode)}" if memory.mode else "")),
        ("white", f"0x{memory.white:04X}"),
    ]
    if memory.also_sold_as:
        facts.append(("also taken for", " ".join(memory.also_sold_as)))
    commands: list[tuple[str, ...]] = [
        (str(length), name) for length, name in sorted(memory.commands.items())
    ]
    return [
        Table("Commands", ("clocks under the latch", "command"), commands),
        Table("Frame memory", ("what", "we take it to be"), facts),
    ]


def _limit_row(datasheet: Datasheet, limit: Limit) -> tuple[str, ...]:
    def edge(event: Event) -> str:
        return f"{datasheet.port(event.role).name} {event.edge.value}"

    def bound(ns: float | None) -> str:
        if ns is None:
            return "-"
        is_period = limit.interval.since == limit.interval.until
        return f"{ns:.4g} ns" + (f" ({1000 / ns:g} MHz)" if is_period else "")

    since, until = edge(limit.interval.since), edge(limit.interval.until)
    if limit.interval == intervals.LATCH_HOLD_UNLESS_TIED:
        until += ", unless tied"
    return limit.rule, since, until, bound(limit.error_ns), bound(limit.warning_ns)


def _delays(datasheet: Datasheet) -> Table:
    stagger = datasheet.odd_stagger_ns
    delays = {
        "an input to an output on": datasheet.turn_on,
        "an input to an output off": datasheet.turn_off,
        "clock to serial output": datasheet.serial_delay,
        **({"odd outputs after even": Delay(stagger, stagger)} if stagger else {}),
    }
    return Table(
        "Delays",
        ("path", "typical", "maximum"),
        [
            (path + " (assumed)" * d.assumed, f"{d.typical_ns:g} ns", f"{d.max_ns:g} ns")
            for path, d in delays.items()
        ],
    )


def _electrical_rows(datasheet: Datasheet) -> Iterator[tuple[str, ...]]:
    yield "logic supply", "{:g} to {:g} V".format(*datasheet.supply_volts)
    if datasheet.schmitt_inputs:
        yield "inputs", "Schmitt triggers"
    if datasheet.slowest_clock_edge_ns:
        yield "clock's rise and fall", f"{datasheet.slowest_clock_edge_ns:g} ns at most"
    if datasheet.clock_filter_advised:
        yield "clock's wiring", "an RC filter is advised, against radiated noise"
    drive = datasheet.drive
    if isinstance(drive, CurrentSource):
        yield "output current", f"{drive.min_ma:g} to {drive.max_ma:g} mA recommended"
        bounds = [f"at least {volts:g} V for {ma:g} mA" for ma, volts in drive.least_lit_volts]
        if drive.most_lit_volts:
            bounds.append(f"at most {drive.most_lit_volts:g} V")
        if bounds:
            yield "across a lit output", "; ".join(bounds).replace("; at least", ",")
    elif drive:
        yield "output current", f"{drive.max_ma:g} mA at most"
    elif datasheet.absolute_max_ma:
        yield "output current", f"{datasheet.absolute_max_ma:g} mA absolute maximum"
