"""Tell: what each channel was taken for, and how surely, in words made from the measurements."""

import shlex
from collections.abc import Iterable, Iterator, Sequence

from ledchips import RowScheme
from ledchips.panel.rows import GROUP
from ledchips.panel.values import counted

from ..capture.channels import QuestionError, Wire
from .buses import other_bus
from .choose import Choice
from .doubts import Doubt, Outcome
from .measure import count
from .reading import HUB75_WIDTH, Reading
from .request import CLOCK, DATA, ENABLE, LANES, LATCH, ROW_LINES, SERIAL_OUT, Known
from .scans import Scan
from .score import moves_in_words

_LENGTHS_SHOWN = 4
_DOUBTS = {
    Doubt.LOST_CLOCKS: "clocks were lost, so the size is a guess; sample faster, or give --panel",
    Doubt.RIVAL: "another reading fits nearly as well; give {this} for this one, or {others}",
    Doubt.LEFT_OVER: "no role fits {left_over}; give {drop_left_over} if unrelated, or {uses}",
    Doubt.UNEVEN_WORDS: (
        "the words are not of one length ({lengths}), so this may be no plain {kind}; "
        "if it is, give its --chip and --chain, or its --panel"
    ),
    Doubt.UNPROVEN_LATCH: (
        "{clock} and {latch} may not be the clock and the latch of LED chips, with {words} words "
        "of {clocks} clocks, {under} of them under the latch; if they are, give {this_pair}"
    ),
    Doubt.UNPROVEN_ROWS: "{lines} may not select the rows; give {these_lines} or {drop_lines}",
    Doubt.UNPROVEN_ENABLE: "{enable} may not be the enable; give {this_enable} or {no_enable}",
    Doubt.UNPROVEN_DATA: (
        "{lanes} may be a device's answer, or unrelated; if it is data for LEDs, give {first_lane}"
    ),
    Doubt.SPARE_LINE: (
        "{spare_line} may be a marker and no row line, as {spare_reason}; "
        "give {these_lines}, or else {drop_spare_line}"
    ),
    Doubt.LINE_ORDER: (
        "the row lines do not count, so their order is a guess; "
        "give --expect, or list them from the lowest as in {these_lines}"
    ),
    Doubt.PART_OF_A_SCAN: (
        "the scan does not repeat in {stretch}, so there may be more rows; "
        "capture for longer, or give --panel"
    ),
    Doubt.MORE_ROWS: "at times the address is beyond the rows that were found; give --panel",
    Doubt.OVERLAID: (
        "each row shows {overlaid} pictures in turn, so the rows are overlaid and some address "
        "lines may be missing; probe those too, or give --panel"
    ),
    Doubt.ODD_LANES: (
        "{lanes} all move as data does, but {lanes_oddity}; "
        "list those that are lanes as in {these_lanes}, or one chain's data as in {first_lane}"
    ),
    Doubt.NO_LANES: (
        "no channel moves as a lane does, and the lanes may be lit, misread or not probed; "
        "give --map lanes=0,0,0,0,0,0 if all are dark, or else their channels for the zeros"
    ),
    Doubt.OTHER_PROTOCOL: "these chips are not modelled, so the size is a guess; give --panel",
    Doubt.SIBLING: "the traffic is as likely to be for {siblings}; give --chip",
    Doubt.NO_COMMANDS: (
        "there is no VSYNC, so this is a plain driver or only part of a frame; capture for longer"
    ),
    Doubt.PART_OF_A_FRAME: (
        "there is no whole frame in {stretch}, so the panel's size is a guess; "
        "capture for longer, or give --panel"
    ),
}


def names(known: Known, wires: Iterable[Wire | str], between: str = " ") -> str:
    return between.join(map(known.channels.spelled, wires))


def question(known: Known, readings: Sequence[Reading]) -> QuestionError:
    """For readings that tie."""
    options = _differences(known, readings)
    port = next(port for option in options for port in option)
    wires = dict.fromkeys(option[port] for option in options if port in option)
    asked = f"{port} could be {names(known, wires, ' or ')}"
    asked = asked if len(wires) > 1 else "the channels can be read in several ways"
    if bus := other_bus(readings[0].sample, readings[0]):
        asked = f"{bus}; if it is for LED chips, {asked}"
    return QuestionError(asked, list(map(known.channels.options, options)))


def _differences(known: Known, readings: Sequence[Reading]) -> list[dict[str, Wire]]:
    """For each, what to map so as to get it. All else follows from a clock and a latch."""
    groups = [(CLOCK, LATCH), (ENABLE,), ROW_LINES, (DATA, *LANES)]
    differ = [g for g in groups if len({tuple(map(each.wires.get, g)) for each in readings}) > 1]
    roles = [role for group in (differ[:1] if groups[0] in differ else differ) for role in group]
    roles.sort(key=lambda role: len({each.wires.get(role) for each in readings}) == 1)
    options = []
    for reading in readings:
        wires = {ENABLE: Wire(None), **reading.wires}
        option = {known.port(role): wires[role] for role in roles if role in wires}
        options += [option] * (option not in options)
    return options


def doubts_told(
    doubts: Sequence[Doubt], choice: Choice, known: Known, outcome: Outcome
) -> Iterator[str]:
    """Each with the option that settles it."""

    def option(port: str, wires: Iterable[Wire | str]) -> str:
        return shlex.join(["--map", f"{port}={names(known, wires, ',')}"])

    reading, framing = choice.best, choice.best.framing
    if (
        doubts
        and not (outcome.is_named or known.request.chip)
        and (bus := other_bus(reading.sample, reading))
    ):
        yield f"{bus}; if it does drive LED chips, name them with --chip and --chain"
    pair = {role: reading.wires[role] for role in (CLOCK, LATCH)}
    lines = [Wire(wire.channel) for wire in reading.scan.lines.values()] if reading.scan else []
    lanes = [wire for wire in reading.lanes.values() if reading.sample[wire].moves]
    enable = [reading.wires.get(ENABLE, Wire(None))]
    differences = _differences(known, [reading, *choice.rivals])
    this, *others = (shlex.join(known.channels.options(each)) for each in differences)
    lengths = [
        f"{n:,} with {clocks} clock{'s' * (clocks != 1)}"
        for clocks, n in outcome.word_lengths.most_common()
    ]
    dropped = sorted(known.unused)
    uses = [f"{option(*mapped)} if {use}" for use, mapped in _uses(reading, known, outcome)]
    places = {LANES.index(role): wire for role, wire in reading.lanes.items() if role in LANES}
    in_places = [places.get(n, Wire(None)) for n in range(max(places, default=0) + 1)]
    spare = reading.scan.unfair if reading.scan and not outcome.has_twin_halves else lines[-1:]
    facts = {
        "this": this,
        "others": " or ".join(dict.fromkeys(others)),
        "kind": "panel" if reading.scan else "chain",
        "left_over": names(known, outcome.left_over, ", "),
        "drop_left_over": option("unused", [*dropped, *outcome.left_over]),
        "uses": ", or ".join(uses) or "else map the role",
        "lengths": ", ".join(lengths[:_LENGTHS_SHOWN]) + ", ..." * (len(lengths) > _LENGTHS_SHOWN),
        "clock": names(known, [pair[CLOCK]]),
        "latch": names(known, [pair[LATCH]]),
        "words": framing.usual_words,
        "clocks": framing.word_length,
        "under": framing.pulse_length,
        "this_pair": shlex.join(known.channels.options(pair)),
        "enable": names(known, enable),
        "this_enable": option(known.port(ENABLE), enable),
        "no_enable": option("unused", [*dropped, *(each.channel or "" for each in enable)]),
        "lines": names(known, lines),
        "these_lines": option("addr", lines),
        "drop_lines": option("unused", [*dropped, *lines]),
        "spare_line": names(known, spare),
        "spare_reason": "the rows repeat" if outcome.has_twin_halves else "the rows' times differ",
        "drop_spare_line": option("unused", [*dropped, *spare]),
        "stretch": known.stretch(reading.sample),
        "siblings": " or ".join(p.name for p in reading.protocol.rivals)
        if reading.protocol
        else "",
        "overlaid": outcome.overlaid,
        "lanes": names(known, lanes),
        "lanes_oddity": "no panel has that many"
        if reading.scan or reading.protocol
        else "nothing selects rows",
        "these_lanes": option("lanes", in_places),
        "first_lane": option(known.port(DATA), lanes[:1]),
    }
    yield from (_DOUBTS[doubt].format(**facts) for doubt in doubts)


def _uses(
    reading: Reading, known: Known, outcome: Outcome
) -> Iterator[tuple[str, tuple[str, Sequence[Wire | str]]]]:
    """Each role that has room for what is left over, with the port and the channels to map."""
    left, scan, lanes = outcome.left_over, reading.scan, reading.lanes
    if ENABLE not in reading.wires and len(left) == 1:
        yield "it dims or blanks the LEDs", (known.port(ENABLE), left)
    if scan and scan.scheme == RowScheme.BINARY:
        yield "it selects rows", ("addr", [*scan.lines.values(), *left])
    if scan and reading.guessed.issuperset(lanes):
        if room := -len(lanes) % HUB75_WIDTH:
            yield "it is data", ("lanes", [*lanes.values(), *left[:room]])
    elif scan and (empty := [role for role in LANES[:HUB75_WIDTH] if role not in lanes]):
        yield "it is data", (known.port(empty[0]), left[:1])


def habits(
    choice: Choice, known: Known, wires: dict[str, Wire]
) -> dict[str, tuple[list[str], str]]:
    """For each kind of role: its roles, and how their channels move.

    `wires` has the roles that are in use, whose order an image may have changed.
    """
    reading, framing, scan = choice.best, choice.best.framing, choice.best.scan
    lanes = [role for role in wires if role in (DATA, *LANES)]
    in_words = any(moves_in_words(framing, reading.sample[wires[role]]) for role in lanes)
    pauses = max(framing.pauses, framing.pauses_at_falls)
    bursts = "comes in bursts of" if pauses >= 1 / 2 else "does not pause between words of"
    data = "data" if DATA in reading.wires and len(lanes) == 1 else "lanes"
    words = f"{framing.usual_words:,} of {len(framing.word_lengths):,} words"
    echoed = f"{names(known, reading.lanes.values())} {reading.serial_delay} clocks later"
    kinds = {
        "clock": ([CLOCK], f"{bursts} {framing.word_length}"),
        "latch": ([LATCH], f"follows {framing.word_length} clocks in {words}"),
        "enable": ([ENABLE], _enable_habit(reading)),
        data: (lanes, f"move{{s}} {'within' if in_words else 'only between'} words"),
        "serial out": ([SERIAL_OUT], f"repeats {echoed}" if reading.serial_delay else "was given"),
        "rows": (list(scan.lines), _row_habit(scan)) if scan else ([], ""),
    }
    if framing.is_tied:
        kinds["clock"] = [CLOCK], f"comes in bursts of {framing.burst_length}"
        kinds["latch"] = [LATCH], "rises with each clock"
        kinds[data] = lanes, "move{s} between clocks"
    if protocol := reading.protocol:
        commands, pulses = protocol.commands, protocol.row_pulses
        stores = f"{count(commands.is_store):,} of {len(commands.lengths):,} commands"
        clocks, command = commands.usual_clocks, commands.usual_command
        kinds["clock"] = [CLOCK], f"rises {clocks} times for each {command}"
        kinds["latch"] = [LATCH], f"is high over one clock, for a store, in {stores}"
        each_row = f"has {counted(pulses, 'pulse')} in each row" if pulses else "pulses"
        kinds["enable"] = [ENABLE], each_row
    found = {}
    for what, (roles, habit) in kinds.items():
        if used := [wires[role] for role in roles if role in wires]:
            moving = [
                wire for wire in used if wire.channel in choice.moving or reading.sample[wire].moves
            ]
            still = [wire for wire in used if wire not in moving]
            facts = (
                f"{names(known, some)}, which {verb.replace('{s}', 's' * (len(some) == 1))}"
                for some, verb in ((moving, habit), (still, "never move{s}"))
                if some
            )
            found[what] = roles, "; ".join(facts)
    return found


def _enable_habit(reading: Reading) -> str:
    enable, scan = reading.enable, reading.scan
    times, what = (scan.changes, "row changes") if scan else (reading.framing.loads, "latches")
    dark = count(enable.touches(times)) if enable else 0
    level = "low" if reading.enable_is_inverted else "high"
    return f"is {level}, for dark, at {dark:,} of {len(times):,} {what}"


def _row_habit(scan: Scan) -> str:
    if scan.scheme == RowScheme.DIRECT:
        return "are low one at a time"
    if scan.scheme == RowScheme.SM5266:
        return f"clock {GROUP} bits for each of {scan.rows} rows"
    if scan.is_shifted:
        return f"clock a single {int(scan.scheme != RowScheme.SHIFT)} along {scan.rows} rows"
    if scan.goes_round:
        return f"select{{s}} rows up to {min(scan.rows, 1 << len(scan.lines)) - 1}"
    return f"change{{s}} row {len(scan.changes):,} times, without repeating"
