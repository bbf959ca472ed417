"""Saying what was found, how, and how surely. Every sentence is made from a measurement."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ledchips import Family, Role, RowScheme
from ledchips.panel.rows import GROUP

from ..capture.channels import QuestionError, Wire
from ..signals.names import Kind
from .buses import other_bus
from .causes import is_pwm_protocol, scheme_of
from .doubts import Doubt, Outcome
from .image import lanes_are_guessed
from .measure import count
from .propose import Reading
from .request import CLOCK, DATA, ENABLE, LANES, LATCH, ROW_LINES, SERIAL_OUT, Known, ports_by_role
from .score import PROOF_WORDS
from .setup import Setup
from .stand_ins import likeliest_part

__all__ = ["Detected"]

_LISTED = 8
_WITHOUT = {
    Role.ENABLE: "the outputs are taken as always enabled",
    Role.CONFIG_CLOCK: "the register is taken as never programmed",
    Role.DATA: "its LEDs stay dark",
}


@dataclass(frozen=True, kw_only=True)
class Detected:
    """What replay worked out for itself."""

    family: str
    like: str
    """The part whose logic was taken."""
    clocks: int
    """In a word."""
    chain: int
    lanes: int
    rows: int | None = None
    row_scheme: str | None = None
    width: int | None = None
    height: int | None = None
    fold: str | None = None
    multiplexing: int | None = None
    """The fold's `--led-multiplexing` number."""
    evidence: dict[str, str]
    """For each thing that was found, what showed it."""
    unknown: tuple[str, ...]
    """What traffic cannot tell, and what was assumed instead."""
    sure: bool = True
    """False if the replay has `doubts`."""


def question(known: Known, readings: Sequence[Reading]) -> QuestionError:
    """For readings that tie."""
    spelled, options = known.channels.spelled, _differences(known, readings)
    port = next(iter(options[0]))
    names = " or ".join(dict.fromkeys(spelled(each[port]) for each in options))
    asked = f"{port} could be {names}"
    if bus := other_bus(readings[0].sample, readings[0]):
        asked = f"this looks like {bus}; if it is for LED chips, {asked}"
    return QuestionError(asked, list(map(known.channels.options, options)))


def _differences(known: Known, readings: Sequence[Reading]) -> list[dict[str, Wire]]:
    """For each, what to map so as to get it. A clock and a latch bring their other channels."""
    roles = dict.fromkeys(role for reading in readings for role in reading.wires)
    differ = [role for role in roles if len({each.wires.get(role) for each in readings}) > 1]
    if CLOCK in differ or LATCH in differ:
        differ = sorted((CLOCK, LATCH), key=lambda role: role not in differ)
    differ = [role for role in differ if role in known.ports or not known.target] or differ
    options = []
    for reading in readings:
        wires = {known.port(role): reading.wires.get(role, Wire(None)) for role in differ}
        options.append(wires)
    return options


class Teller:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._known, self._setup = outcome, outcome.known, outcome.setup
        self._reading, self._sample = outcome.reading, outcome.sample
        self._beat, self._scan = outcome.reading.beat, outcome.reading.scan
        self._panel, self._request = self._setup.target.panel, outcome.known.request
        ports, found = ports_by_role(self._setup.target), self._setup.found
        self._wires = {role: found[port] for role, port in ports.items() if port in found}
        """By role, as an image may have reordered them."""
        self._lanes = [wire for role, wire in self._wires.items() if role in (DATA, *LANES)]

    def _names(self, wires: Iterable[Wire | str], between: str = " ") -> str:
        return between.join(map(self._known.channels.spelled, wires))

    def _map(self, port: str, wires: Iterable[Wire | str]) -> str:
        return shlex.join(["--map", f"{port}={self._names(wires, ',')}"])

    def detected(self, *, has_picture: bool) -> Detected | None:
        like, columns, panel = self._setup.like, self._setup.target.columns, self._panel
        if not (like and columns):
            return None
        folds = self._setup.arrangement.folds if self._setup.arrangement else ()
        return Detected(
            family=like.family.value,
            like=like.name,
            clocks=self._beat.usual,
            chain=columns.cascade.length,
            lanes=columns.lanes,
            rows=panel and panel.rows,
            row_scheme=panel and scheme_of(panel),
            width=panel and panel.width,
            height=panel and panel.height,
            fold=folds[0].name if folds else None,
            multiplexing=folds[0].number if folds else None,
            evidence=self._evidence(),
            unknown=tuple(self._assumptions()) if has_picture else (),
            sure=not self._outcome.doubts,
        )

    def _evidence(self) -> dict[str, str]:
        beat, setup, fitted = self._beat, self._setup, self._outcome.fitted
        assert setup.like and setup.target.columns
        lines = {} if self._sample.is_all else {"from": self._known.stretch(self._sample)}
        lines |= {what: text for what, (_, text) in self._habits().items()}
        if delay := self._reading.serial_delay:
            echo, data = (self._names([self._reading.wires[role]]) for role in (SERIAL_OUT, DATA))
            lines["serial out"] = f"{echo}, which repeats {data} {delay} clocks later"
        lines["chip"] = f"like {setup.like.name}: {self._latch_style()}"
        if self._request.chip:
            lines["chip"] = f"as named, {setup.like.name}"
        if setup.dummies:
            kept = beat.usual - setup.dummies
            lines["width"] = (
                f"{kept}, as the first {setup.dummies} of {beat.usual} clocks fall off the end"
            )
        if fitted and self._request.fold is None:
            how = "has the image's size; no known layout fits it"
            lines["layout"] = (
                f"{setup.arrangement}, which {'fits the image' if fitted.is_good else how}"
            )
        return lines

    def _habits(self) -> dict[str, tuple[Iterable[str], str]]:
        """For each kind of role that was filled: its roles, and its channels with how they move."""
        beat, reading, scan = self._beat, self._reading, self._scan
        rests = f"comes in bursts of {beat.usual}"
        clock = rests if beat.pauses >= 1 / 2 else f"does not rest between words of {beat.usual}"
        latch = f"follows {beat.usual} clocks in {beat.alike:,} of {len(beat.counts):,} words"
        habits: dict[str, tuple[Iterable[str], str]] = {
            Kind.CLOCK.value: ([CLOCK], self._which([self._wires[CLOCK]], clock)),
            Kind.LATCH.value: ([LATCH], self._which([self._wires[LATCH]], latch)),
        }
        if wire := reading.wires.get(ENABLE):
            habits[Kind.ENABLE.value] = [ENABLE], self._which([wire], self._enable_habit())
        if self._lanes:
            what = Kind.DATA.value if DATA in reading.wires and len(self._lanes) == 1 else "lanes"
            habits[what] = reading.lanes, self._lane_habits()
        if scan and self._panel:
            lines = [self._wires[role] for role in scan.lines if role in self._wires]
            habits["rows"] = ROW_LINES, self._which(lines, self._row_habit())
        return habits

    def _which(self, wires: Sequence[Wire], habit: str) -> str:
        moves = any(self._sample[wire].moves for wire in wires)
        return f"{self._names(wires)}, which {habit if moves else _verb(wires, 'never move')}"

    def _enable_habit(self) -> str:
        enable, scan = self._reading.enable, self._scan
        if not enable:
            return ""
        level = "low" if self._reading.enable_is_inverted else "high"
        times, what = (scan.changes, "row changes") if scan else (self._beat.ends, "latches")
        dark = count(enable.at(times) | enable.at(times, before=True))
        return f"is {level}, for dark, at {dark:,} of {len(times):,} {what}"

    def _lane_habits(self) -> str:
        later, sample = self._outcome.moved_later, self._sample
        moving = [wire for wire in self._lanes if sample[wire].moves or wire.channel in later]
        still = [wire for wire in self._lanes if wire not in moving]
        in_words = any(self._beat.places(sample[wire].changes).any() for wire in moving)
        habit = f"{_verb(moving, 'move')} {'within' if in_words else 'only between'} words"
        if self._outcome.fits_image and lanes_are_guessed(self._reading, self._setup, self._known):
            habit += ", in the order that fits the image"
        facts = [f"{self._names(moving)}, which {habit}"] * bool(moving)
        return "; ".join(
            facts + [f"{self._names(still)} {_verb(still, 'never move')}"] * bool(still)
        )

    def _row_habit(self) -> str:
        scan = self._scan
        assert scan
        if scan.scheme == RowScheme.DIRECT:
            return f"are {'high' if scan.lines['a'].inverted else 'low'} one at a time"
        if scan.scheme == RowScheme.SM5266:
            return f"clock {GROUP} bits for each of {scan.rows} rows"
        if scan.is_shifted:
            return f"clock a single {int(scan.scheme != RowScheme.SHIFT)} along {scan.rows} rows"
        if not scan.goes_round:
            return f"{_verb(scan.lines, 'change')} row {len(scan.changes):,} times"
        verb = _verb(scan.lines, "count" if scan.counts else "take")
        return f"{verb} from 0 to {scan.rows - 1}" + " in an order of their own" * (not scan.counts)

    def _latch_style(self) -> str:
        beat = self._beat
        like = likeliest_part(beat, widest=False)
        if is_pwm_protocol(self._reading):
            return "only to list the words, as this protocol is no known part's"
        if like.commands:
            lengths = sorted(set(beat.under[beat.under > 1].tolist()))[:_LISTED]
            return (
                f"the latch is high over {' and '.join(map(str, lengths))} clocks, as for commands"
            )
        if like.family is Family.EDGE:
            return "the latch idles high, and rises after each word"
        return (
            f"the latch is high over {beat.usual_under or 'none'} of a word's {beat.usual} clocks"
        )

    def _assumptions(self) -> Iterator[str]:
        panel, outcome, fitted = self._panel, self._outcome, self._outcome.fitted
        if not panel:
            return
        yield from self._lane_order()
        if not self._lanes:
            yield "no channel moves as a lane does, so six dark lanes are assumed"
        elif (
            len(self._lanes) < 6 and self._reading.guessed & set(self._reading.lanes) and not fitted
        ):
            high = f", such as {self._names(outcome.idle_high[:_LISTED])}" * bool(outcome.idle_high)
            yield (
                f"a lane that never moves{high}, or has no probe, is not seen, so the panel may "
                "be taller or have more colours; give --expect or --panel"
            )
        if len(panel.lanes) < 3 and not fitted:
            yield (
                "traffic cannot tell the LEDs' colour, or which level of a lane is lit; "
                "red and high are assumed"
            )
        if self._scan and self._scan.scheme == RowScheme.DIRECT and "a" in self._reading.guessed:
            yield "traffic cannot tell which row is the top one, so the first in the file is assumed"
        spare = [
            w for r, w in self._reading.wires.items() if r in ROW_LINES and r not in self._wires
        ]
        if (
            still := [w for w in spare if w.channel and not self._sample[w].moves]
        ) and not panel.row_part:
            yield (
                f"{self._names(still)} {_verb(still, 'never move')}; "
                "if the panel has more scan rows than were seen, name it"
            )
        if self._request.fold is None and not fitted:
            yield (
                "traffic cannot tell a plain panel from a folded one or a wall, so plain is "
                "assumed; if the picture is in pieces, give --expect or --fold"
            )
        if fitted and fitted.rival:
            yield (
                f"the image is too plain to tell this layout from others, such as {fitted.rival}; "
                f"show the test card that `ledchips card {panel.width}x{panel.height}` writes"
            )

    def _lane_order(self) -> Iterator[str]:
        lanes = self._lanes
        if self._outcome.fits_image or not lanes_are_guessed(
            self._reading, self._setup, self._known
        ):
            return
        if self._reading.guessed & set(self._reading.lanes):
            slots = (
                [self._setup.wires[lane.port] for lane in self._panel.lanes] if self._panel else []
            )
            command = self._request.pasted("--map", f"lanes={self._names(slots, ',')}")
            yield (
                "traffic cannot tell which lane is which, so the file's order is assumed; "
                f"give --expect, or reorder them in: {command}"
            )
            return
        other = [
            lane for first in range(0, len(lanes), 3) for lane in lanes[first : first + 3][::-1]
        ]
        command = self._request.pasted("--map", f"lanes={self._names(other, ',')}")
        yield (
            "traffic cannot tell which bit of a vector is red, so the lowest is assumed; "
            f"for the highest: {command}"
        )

    def notes(self, *, has_cause: bool) -> Iterator[str]:
        """For a chain or a panel that the user named, which has no `Detected` to say these."""
        panel, reading, beat = self._panel, self._reading, self._beat
        if self._setup.like:
            return
        spare = (
            reading.wires.get(ROW_LINES[len(panel.row_ports) % len(ROW_LINES)]) if panel else None
        )
        is_taller = panel and not panel.row_part and spare and spare not in self._wires.values()
        if is_taller and spare and self._sample[spare].moves and not has_cause:
            yield f"{self._names([spare])} may be one more address line; is the panel taller?"
        for what, (roles, habit) in self._habits().items():
            if not reading.guessed.isdisjoint(roles):
                yield f"taken by how it moves: the {what}, {habit}"
        yield from self._lane_order()
        like, columns = likeliest_part(beat, widest=False), self._setup.target.columns
        assert columns
        suggests = like.commands or (beat.idles_high and not panel)
        is_proven = beat.alike >= max(PROOF_WORDS - 1, len(beat.counts) / 2) and not has_cause
        if is_proven and suggests and like.family is not columns.datasheet.family:
            yield f"{self._latch_style()}; that suggests --chip {like.name.lower()}"

    def doubts(self) -> tuple[str, ...]:
        """Each with the option that settles it."""
        texts = tuple(map(self._doubt, self._outcome.doubts))
        bus = other_bus(self._sample, self._reading) if texts and self._setup.like else None
        mend = "if it does drive LED chips, name them with --chip and --chain"
        return (f"this looks like {bus}, and not like LED chips; {mend}", *texts) if bus else texts

    def _doubt(self, doubt: Doubt) -> str:
        outcome, beat, wires, scan = self._outcome, self._beat, self._wires, self._scan
        latch, stretch = self._names([wires[LATCH]]), self._known.stretch(self._sample)
        confirm = f"if it is the latch, say so with {self._map(LATCH, [wires[LATCH]])}"
        match doubt:
            case Doubt.RIVAL:
                options = _differences(self._known, [self._reading, *outcome.choice.rivals])
                ours, *theirs = (shlex.join(self._known.channels.options(each)) for each in options)
                return (
                    f"another reading fits nearly as well; give {ours} for this one, "
                    f"or {' or '.join(dict.fromkeys(theirs))}"
                )
            case Doubt.UNLIKE_LEDS:
                return (
                    f"{latch} is high over {beat.usual_under} of {beat.usual} clocks, which "
                    f"{'rest' if beat.pauses >= 1 / 2 else 'do not rest'} between words; that is "
                    f"unusual for LED chips, so {confirm}"
                )
            case Doubt.FEW_WORDS:
                return f"{stretch} has too few words to prove {latch}; capture for longer, or {confirm}"
            case Doubt.UNEVEN_WORDS:
                common = outcome.word_lengths.most_common()
                lengths = ", ".join(
                    f"{words:,} of {clocks}" for clocks, words in common[: _LISTED // 2]
                )
                return (
                    f"the words are not of one length ({lengths}{', ...' * (len(common) > _LISTED // 2)} "
                    "clocks), so this may be no plain chain; if it is, give its --chain or --panel"
                )
            case Doubt.LEFT_OVER:
                left = outcome.left_over
                return (
                    f"{self._names(left)} {_verb(left, 'move')} but {_verb(left, 'fit')} no role; "
                    f"give a role with --map, or leave {'it' if len(left) == 1 else 'them'} out "
                    f"with {self._map('unused', left)}"
                )
            case Doubt.ODD_LANES:
                lanes = [wire for wire in self._lanes if self._sample[wire].moves]
                why = "no panel has that many" if scan else "nothing selects rows"
                return (
                    f"{self._names(lanes)} all move as data does, but {why}; give the lanes as in "
                    f"{self._map('lanes', lanes)}, or one chain's as in {self._map(DATA, lanes[:1])}"
                )
            case Doubt.NO_LANES:
                high = outcome.idle_high
                return (
                    f"no channel moves as a lane does, and {self._names(high)} may be lit all the "
                    f"time; give the lanes with --map lanes=, or else {self._map('unused', high)}"
                )
            case Doubt.TWO_ROWS:
                line = [wires["a"]]
                return (
                    f"{self._names(line)} may select two rows, or only blink; "
                    f"give {self._map('a', line)} or {self._map('unused', line)}"
                )
            case Doubt.PART_OF_A_SCAN:
                return (
                    f"the scan does not go round in {stretch}, so there may be more rows; "
                    "capture for longer, or give --panel"
                )
            case Doubt.LINE_ORDER:
                assert scan
                return (
                    "the row lines do not count, so their order is a guess; give --expect, or "
                    f"list them from the lowest as in {self._map('addr', scan.lines.values())}"
                )
            case Doubt.OVERLAID:
                return (
                    f"each row shows {outcome.overlaid} different pictures in turn, so the rows are "
                    "overlaid and some address lines may be missing; probe those too, or give --panel"
                )


def tied_off_notes(setup: Setup, *, of_lanes: bool) -> Iterator[str]:
    target = setup.target
    for port in setup.tied_off:
        for chains in target.chains:
            for role, pin in chains.pins.items():
                so = _WITHOUT.get(role) if port in pin.name.split(",") else None
                if role is Role.ENABLE and chains is target.rows:
                    so = so and not target.columns and "rows are not checked against lit columns"
                if so and (role is not Role.DATA or (of_lanes and chains is target.columns)):
                    yield f"no channel for {port}, so {so}"


def _verb(subjects: Sequence[object], verb: str) -> str:
    return verb + "s" * (len(subjects) == 1)
