"""Saying what a capture was played through: the evidence, the assumptions and the doubts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ledchips import Family, Role, RowScheme
from ledchips.panel import Panel

from ..capture.channels import Wire
from ..detection import tell
from ..detection.choose import Choice
from ..detection.doubts import Outcome, doubts, idle_high
from ..detection.request import ENABLE, ROW_LINES, Known, ports_by_role, span
from ..rules.findings import Finding
from . import frame_memory
from .attempt import Attempt
from .causes import is_pwm_protocol, scheme_of
from .image import lanes_are_guessed
from .setup import Setup
from .stand_ins import likeliest_part

__all__ = ["Detected"]

_PXMATRIX_STEP = 6 * 32
"""Six lanes of modules that are 32 LEDs wide."""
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
    digits: int | None = None
    """How many, if the LEDs are seven-segment digits."""


def unused(attempt: Attempt, known: Known) -> list[str]:
    """The channels that move and have no role."""
    choice, aliases = attempt.choice, known.channels.capture.aliases
    wires = attempt.setup.listed(choice.best if choice else None).values()
    signals = {aliases[name] for name in (choice.moving if choice else attempt.done.first_moves)}
    signals -= {aliases[wire.channel] for wire in wires if wire.channel}
    return known.channels.distinct(name for name in aliases if aliases[name] in signals)


def tied_off_notes(setup: Setup, *, of_lanes: bool) -> Iterator[str]:
    for chains in setup.target.chains:
        is_rows = chains is setup.target.rows
        for role, pin in chains.pins.items():
            so = _WITHOUT.get(role) if role is not Role.DATA or (of_lanes and not is_rows) else None
            if role is Role.ENABLE and setup.keeps_frames:  # which has a note of its own
                so = None
            if role is Role.ENABLE and is_rows:
                so = None if setup.target.columns else "rows are not checked against lit columns"
            ports = (port for port in pin.name.split(",") if so and port in setup.tied_off)
            yield from (f"no channel for {port}, so {so}" for port in ports)


class Description:
    def __init__(
        self, choice: Choice, attempt: Attempt, known: Known, findings: Sequence[Finding]
    ) -> None:
        self._choice, self._attempt, self._known = choice, attempt, known
        self._reading, self._setup, self._fit = reading, setup, fit = (
            choice.best,
            attempt.setup,
            attempt.fit,
        )
        roles = {port: role for role, port in ports_by_role(setup.target).items()}
        in_use = {p: w for p, w in setup.listed(reading).items() if p not in setup.tied_off}
        self._wires = {roles.get(port, port): wire for port, wire in in_use.items()}
        # The evidence speaks of the enable as it was probed.
        probed = {role: wire for role, wire in reading.wires.items() if role == ENABLE}
        self._habits = tell.habits(choice, known, self._wires | probed)
        display = attempt.display
        self._fits_image = display.is_fitted if display else bool(fit and fit.is_good)
        self._is_early = any(each.rule == "latch_in_mid_word" for each in findings)
        self.lanes_are_guessed = lanes_are_guessed(reading, setup, known)

        aliases = known.channels.capture.aliases
        panel = setup.target.panel
        excused = {aliases[name] for name in known.unused}
        left = (name for name in unused(attempt, known) if aliases[name] not in excused)
        outcome = Outcome(
            is_named=not setup.like,
            left_over=[name for name in left if not choice.is_inner(name)],
            word_lengths=attempt.done.rules.word_lengths,
            overlaid=attempt.overlaid,
            has_twin_halves=attempt.has_twin_halves,
            lacks_lanes=bool(panel and {lane.port for lane in panel.lanes} & {*setup.tied_off}),
            is_modelled=setup.keeps_frames or not is_pwm_protocol(reading),
            has_only_stores=list(attempt.done.log.commands) == ["store"]
            and known.request.start_ps is None
            and not any(each.rule == "missing_init" for each in findings),
            lost_clocks=attempt.lost_clocks,
            selects_no_row=any(each.rule == "no_row_on" for each in findings),
            fits_image=self._fits_image,
        )
        found = doubts(choice, known, outcome)
        self.doubts = tuple(tell.doubts_told(found, choice, known, outcome))

    def detected(self) -> Detected | None:
        like, columns, panel = (
            self._setup.like,
            self._setup.target.columns,
            self._setup.target.panel,
        )
        if not (like and columns):
            return None
        fold = next(iter(self._setup.arrangement.folds if self._setup.arrangement else ()), None)
        framing = self._reading.framing
        return Detected(
            family=like.family.value,
            like=like.name,
            clocks=columns.used if framing.is_tied else framing.word_length,
            chain=columns.cascade.length,
            lanes=len(panel.lanes) if panel else columns.lanes,
            rows=panel.rows if panel else None,
            row_scheme=scheme_of(panel) if panel else None,
            width=panel.width if panel else None,
            height=panel.height if panel else None,
            fold=fold.name if fold else None,
            multiplexing=fold.number if fold else None,
            evidence=dict(self._evidence(like.name)),
            unknown=tuple(self._assumptions(panel)) if panel and self._attempt.has_picture else (),
            sure=not self.doubts,
            digits=panel.height if panel and panel.digits else None,
        )

    def _evidence(self, like: str) -> Iterator[tuple[str, str]]:
        setup, known, clocks = self._setup, self._known, self._reading.framing.word_length
        sample = self._reading.sample
        if not sample.is_all or len(sample.starts) > 1 or known.request.start_ps is not None:
            yield "from", span(sample)
        for what, (_, habit) in self._habits.items():
            is_ordered = what == "lanes" and self._fits_image and self.lanes_are_guessed
            yield what, habit + "; in the order that fits the image" * is_ordered
        yield "chip", f"as named, {like}" if known.request.chip else f"like {like}: {self._latch()}"
        if self._reading.protocol:
            yield from frame_memory.evidence(self._reading.protocol)
        if dummies := setup.dummies:
            yield (
                "width",
                f"{clocks - dummies}, as the first {dummies} of {clocks} clocks fall off the end",
            )
        if display := self._attempt.display:
            yield from display.evidence
        elif self._fit and known.request.fold is None:
            how = "has the image's size; no known layout fits it"
            yield (
                "layout",
                f"{setup.arrangement}, which {'fits the image' if self._fits_image else how}",
            )

    def _latch(self) -> str:
        framing = self._reading.framing
        like = self._setup.like or likeliest_part(self._reading, widest=False)
        if self._reading.protocol and self._setup.keeps_frames:
            return frame_memory.reasons(self._reading.protocol)
        if is_pwm_protocol(self._reading):
            return "only to list the words, as this protocol is no known part's"
        if like.commands:
            *some, last = sorted(
                set(framing.pulse_lengths.tolist()) & set(like.commands.lengths) - {0, 1}
            )
            lengths = f"{', '.join(map(str, some))} or {last}" if some else last
            return f"the latch is high over {lengths} clocks, as for commands"
        if framing.is_tied:
            return "only such a chip can work with its two clocks tied"
        if like.family is Family.EDGE and not (framing.idles_high or framing.pulse_length):
            return "it has a clear"
        if like.family is Family.EDGE and 0 < framing.pulse_length < framing.word_length:
            return f"the latch rises before the last {framing.pulse_length} of a word's clocks"
        if like.family is Family.EDGE:
            return "the latch is high between the words, and rises after each"
        if not framing.pulse_length:
            return "the latch is a pulse between the words"
        return f"the latch is high for {framing.pulse_length} of {framing.word_length} clocks"

    def _assumptions(self, panel: Panel) -> Iterator[str]:
        reading, known, fit = self._reading, self._known, self._fit
        if self._attempt.display:
            yield from self._attempt.display.assumed
            return
        if self._setup.keeps_frames and self._setup.like and not known.named_part:
            yield frame_memory.belief(self._setup.like)
        yield from self._lane_order(panel)
        if not reading.lanes:
            yield f"no channel moves as a lane does, so {len(panel.lanes)} dark are assumed"
        elif len(reading.lanes) < 6 and reading.guessed & reading.lanes.keys() and not fit:
            high = tell.names(known, idle_high(self._choice))
            yield (
                "a lane or a row line with no probe, or that never moves, is not seen, so the "
                "panel may be taller or have more colours"
                f"{f' (always high: {high})' * bool(high)}; give --expect"
            )
        if len(panel.lanes) < 3 and reading.lanes and not fit:
            yield (
                "traffic cannot tell the LEDs' colour, or which level of a lane is lit; "
                "red and high are assumed"
            )
        if panel.row_scheme is RowScheme.DIRECT and "a" in reading.guessed and not fit:
            yield "traffic cannot tell which row is the top, so the first in the file is assumed"
        is_counted = reading.scan and reading.scan.in_order and len(panel.row_ports) > 1
        if (
            panel.row_scheme is RowScheme.BINARY
            and "a" in reading.guessed
            and is_counted
            and not fit
        ):
            yield (
                "traffic cannot tell a scan in order from an interlaced one, so the "
                "fastest row line is taken as the lowest; if the rows are mixed up, give --expect"
            )
        if (still := [wire for wire in self._spare_lines() if wire.channel]) and not panel.row_part:
            yield (
                f"{tell.names(known, still)} never move{'s' * (len(still) == 1)}; "
                "if the panel has more scan rows than were seen, name it"
            )
        if reading.enable_is_inverted and len(panel.lanes) == 1 and not fit:
            yield "one lane that is lit while the enable is high may be a P10; try --panel p10"
        if (
            len(panel.lanes) == 1
            and panel.rows > 1
            and not (fit or reading.protocol or panel.width % _PXMATRIX_STEP)
        ):
            yield (
                "so long a lane may be six on one wire, as PxMatrix has them; "
                "if the picture comes in parts, give --expect"
            )
        if known.request.fold is None and not fit:
            yield (
                "traffic cannot tell a plain panel from a folded one or a wall, so plain is "
                "assumed; if the picture is in pieces, give --expect or --fold"
            )
        if fit and fit.rival:
            yield (
                f"the image is too plain to tell this layout from others, such as {fit.rival}; "
                f"show the test card that `ledchips card {panel.width}x{panel.height}` writes"
            )

    def _spare_lines(self, *, moving: bool = False) -> list[Wire]:
        used = {wire.channel for wire in self._wires.values()}
        lines = (wire for role, wire in self._reading.wires.items() if role in ROW_LINES)
        return [
            w
            for w in lines
            if w.channel not in used and moving == (w.channel in self._choice.moving)
        ]

    def _lane_order(self, panel: Panel) -> Iterator[str]:
        if not self.lanes_are_guessed or self._fits_image:
            return
        lanes = [self._setup.wires[lane.port] for lane in panel.lanes]
        what = "which lane is which, so the file's order is assumed; give --expect, or reorder"
        if not self._reading.guessed & self._reading.lanes.keys():
            what = "which bit of a vector is red, so the lowest is assumed; for the highest"
            lanes = [lane for first in range(0, len(lanes), 3) for lane in lanes[first:][:3][::-1]]
        command = self._known.request.pasted(
            "--map", f"lanes={tell.names(self._known, lanes, ',')}"
        )
        yield f"traffic cannot tell {what}: {command}"

    def notes(self) -> Iterator[str]:
        """For a chain or a panel that the user named, which has no `Detected` to say these."""
        target, framing, has_cause = (
            self._setup.target,
            self._reading.framing,
            bool(self._attempt.causes) or self._is_early,
        )
        if self._setup.like or not target.columns:
            return
        if target.panel and not (target.panel.row_part or target.panel.select or has_cause):
            for line in self._spare_lines(moving=True)[:1]:
                name = self._known.channels.spelled(line)
                yield f"{name} may be one more address line; is the panel taller?"
        for what, (roles, habit) in self._habits.items():
            if not self._reading.guessed.isdisjoint(roles):
                yield f"taken by how it moves: the {what}, {habit}"
        yield from self._lane_order(target.panel) if target.panel else ()
        if self._setup.keeps_frames:
            return
        like = likeliest_part(self._reading, widest=False)
        suggests = like.commands or (framing.idles_high and not target.panel)
        is_proven = framing.usual_words > max(1, len(framing.word_lengths) / 2) and not has_cause
        if is_proven and suggests and like.family is not target.columns.datasheet.family:
            yield f"{self._latch()}; that suggests --chip {like.name.lower()}"
