"""Replaying a capture file."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

from ledchips import InputError, find_part
from ledchips.chips import ChipLike
from ledchips.datasheet import picoseconds
from ledchips.files import StrPath, check_extension, refuse_to_overwrite
from ledchips.limits import check_limits
from ledchips.panel import Panel, PanelLike
from ledchips.panel.checks import check_white
from ledchips.panel.folds import FoldLike

from ..capture import open_capture
from ..capture.channels import Channels, Given, QuestionError
from ..detection.request import Known, Request
from ..picture.stored_view import view_of
from ..picture.view import View
from ..rules.checker import check_waivers
from ..rules.findings import Finding
from . import frame_memory
from .attempt import Attempt, Attempts
from .describe import Description, tied_off_notes, unused
from .image import Expected
from .play import Options, Pass
from .result import Replay
from .setup import NO_PANEL, Setup
from .stand_ins import row_chip, stood_in_for, suiting

if TYPE_CHECKING:
    from ..picture.images import ImageLike

__all__ = ["replay"]


def replay(
    path: StrPath,
    *,
    chip: ChipLike | None = None,
    chain: int | None = None,
    panel: PanelLike | None = None,
    fold: FoldLike | None = None,
    rows: ChipLike | None = None,
    white: int | None = None,
    channels: Given | None = None,
    sample_rate_hz: float | None = None,
    deglitch: bool = False,
    from_ns: float | None = None,
    to_ns: float | None = None,
    waive: Iterable[str] = (),
    limits: Mapping[str, float] | None = None,
    strict: bool = False,
    expect: "ImageLike | None" = None,
    picture: bool = False,
    vcd: StrPath | None = None,
    keep_frames: bool = False,
    engine: str | None = None,
    progress: Callable[[float], None] | None = None,
    note: Callable[[str], None] | None = None,
) -> Replay:
    """Work out what a capture drove, run it through that, and check it.

    Each of `chip`, `chain`, `panel`, `fold`, `rows` and `channels` takes the place of its part of
    what would be worked out; a `chip` on one data line is a `chain` of 1 by default. `channels`
    maps an input to a channel's name, to `"!name"` for its inverse, or to 0 or 1; `"@0"` is a
    channel called 0. It maps `addr` or `lanes` to a vector or a list, the lowest first, and
    `unused` to the channels that are to have no role. `white` is the word that lights an LED fully,
    on chips that keep a frame.

    `sample_rate_hz` overrides the file's, and 0 takes its times as exact. `deglitch` drops pulses
    one sample wide. `from_ns` and `to_ns` bound what is reported. `limits` replace the chips', by
    rule and in nanoseconds. With `strict`, a warning or a doubt makes the result's `ok` false.
    `expect` is the image that the panel should show. With `picture`, even a single chain is drawn,
    as one row. `vcd` is a file to write inputs and outputs to, and `keep_frames` keeps what an
    animation needs. `engine` is "numpy", or "verilator" or "amaranth" to run the RTL. `progress`
    is told the fraction done, and `note` each remark.
    """
    # First, so that a bad image is refused before the capture is read.
    expected = None if expect is None else Expected.of(expect)
    request = Request(
        path=path,
        chip=chip,
        chain=chain,
        panel=panel,
        fold=fold,
        rows=rows,
        channels=channels or {},
        sample_rate_hz=sample_rate_hz,
        deglitch=deglitch,
        start_ps=_time_ps(from_ns),
        stop_ps=_time_ps(to_ns),
        white=check_white(white),
    )
    if from_ns is not None and to_ns is not None and from_ns >= to_ns:
        raise InputError("--from must be before --to")
    options = Options(
        waive=check_waivers(waive),
        limits=check_limits(limits or {}),
        vcd=vcd,
        keep_frames=keep_frames,
        engine=engine,
        progress=progress,
    )
    check_extension(vcd, "VCD")
    refuse_to_overwrite([path], [vcd])
    target = request.target()
    if (picture or expect is not None) and target and not target.columns:
        raise InputError(NO_PANEL)

    capture = open_capture(path, sample_rate_hz=sample_rate_hz)
    known = Known(request, target, Channels(capture))
    attempts = Attempts(known, options, expected)
    try:
        attempt = drawn = attempts.settle()
    except QuestionError as question:
        raise question.after(request.command()) from None
    choice, setup, done, findings = attempt.choice, attempt.setup, attempt.done, attempt.findings()
    undrawn: tuple[str, ...] = ()
    if choice and attempt.has_picture and not setup.target.panel:
        try:
            as_a_row = picture and bool(not target or choice.best.scan)
            drawn = attempts.drawn(choice, as_a_row=as_a_row) or attempt
        except InputError as refusal:  # asking for a picture must not cost the findings
            undrawn = (f"the chain cannot be drawn: {refusal}",)
        if picture and drawn is attempt and not undrawn:
            raise InputError(NO_PANEL)
    view = view_of(drawn.done.exposure)
    description = Description(choice, attempt, known, findings) if choice else None
    notes = _notes(known, attempt, description, findings, view if drawn is attempt else None)
    if drawn.display and target:  # a named chain has no `detected` to say these
        notes += (f"the words are for this {drawn.setup.target}", *drawn.display.assumed)
    notes += undrawn
    for remark in notes if note else ():
        assert note
        note(remark)
    suits, wires = _suits(known, attempt), setup.listed(choice.best if choice else None)
    return Replay(
        target=str(setup.target),
        format=capture.format,
        engine=done.engine,
        channels={port: known.channels.exact(wire) for port, wire in wires.items()},
        duration_ns=done.duration_ps / 1000,
        sample_period_ns=capture.sample_period_ps / 1000,
        latches=done.log.latches,
        rows=done.log.rows,
        registers=tuple(done.log.registers),
        findings=tuple(findings),
        notes=notes,
        view=view,
        detected=description.detected() if description else None,
        timing=_timing(setup, done),
        suits=suits,
        panel=_real_panel(drawn.setup, known, suits) if view else None,
        comparison=attempt.comparison,
        idle_inputs=done.rules.idle_inputs,
        strict=strict,
        unused=tuple(map(known.channels.exact, unused(attempt, known))),
        doubts=description.doubts if description else (),
        commands=done.log.commands,
    )


def _time_ps(nanoseconds: float | None) -> int | None:
    if nanoseconds is not None and not (math.isfinite(nanoseconds) and abs(nanoseconds) < 4e15):
        raise InputError(f"{nanoseconds:g} ns is no time in a capture")
    return None if nanoseconds is None else picoseconds(nanoseconds)


def _notes(
    known: Known,
    attempt: Attempt,
    description: Description | None,
    findings: Iterable[Finding],
    view: View | None,
) -> tuple[str, ...]:
    setup, rules = attempt.setup, {finding.rule for finding in findings}
    # Where lanes are guesses, one that has no channel is only one that never moves.
    of_lanes = bool(attempt.choice and attempt.choice.best.lanes)
    of_lanes &= not (description and description.lanes_are_guessed)
    notes = [*dict.fromkeys(known.channels.notes), *tied_off_notes(setup, of_lanes=of_lanes)]
    if setup.keeps_frames and attempt.choice:
        reading, moved = attempt.choice.best, attempt.done.rules.moved
        notes += frame_memory.notes(reading, known, setup.target, setup.unprobed(reading), moved)
    elif known.request.white:
        notes.append("--white is for chips that keep a frame, so it changes nothing here")
    notes += description.notes() if description else ()
    if known.panel:
        notes += known.panel.notes
    notes += filter(None, (chains.datasheet.borrowing for chains in setup.target.chains))
    if known.channels.capture.sample_period_inferred:
        notes.append("the sample rate is inferred from the times; --sample-rate sets it")
    # A cause that was named accounts for a picture that is lacking.
    explained = rules & {"address_stuck", "panel_mismatch", "undersampled", "missing_init"}
    explained |= rules & {"never_lit", "latch_in_mid_word", "clock_latch_swapped", "clocks_tied"}
    explained |= rules & {"line_count"}
    return (*notes, *attempt.done.notes, *(view.notes if view and not explained else ()))


def _timing(setup: Setup, done: Pass) -> dict[str, float]:
    """Where parts read a rule in several ways, that of the first part stands."""
    timing: dict[str, float] = {}
    target = setup.target
    for chains in target.chains:
        prefix = "row_" if chains is target.rows and target.columns else ""
        for interval, time in done.rules.shortest_ps(chains).items():
            if interval.rule != "data_on_clock_edge":
                timing.setdefault(prefix + interval.rule, time / 1000)
    return timing


def _suits(known: Known, attempt: Attempt) -> tuple[str, ...] | None:
    like, columns, choice = attempt.setup.like, attempt.setup.target.columns, attempt.choice
    if known.request.chip or attempt.setup.keeps_frames or not (like and columns and choice):
        return None
    if not attempt.has_picture:
        return ()
    reading, shortest = choice.best, attempt.done.rules.shortest_ps(columns)
    sample_ps = known.channels.capture.sample_period_ps
    parts = suiting(reading.framing, like, reading.enable is not None, shortest, sample_ps)
    return tuple(part.name for part in parts)


def _real_panel(setup: Setup, known: Known, suits: tuple[str, ...] | None) -> Panel | None:
    """With real chips for the stand-ins, and an inverter for each input that was inverted."""
    panel, like = setup.target.panel, setup.like
    if panel and setup.keeps_frames and not known.named_part:
        panel = panel.with_chip(stood_in_for(panel.column_part))
    if not (panel and like):
        return panel
    if suits is not None:
        alike = (
            part
            for part in map(find_part, suits)
            if part.family is like.family and (part == like or not part.limits_from)
        )
        panel = panel.with_chip(min(alike, key=lambda part: part.width != like.width, default=like))
    if panel.row_part and not panel.row_part.limits:
        panel = panel.with_rows(row_chip())
    given = known.wires.values()
    inverted = [
        p for p, w in setup.connected.items() if w.inverted and w.channel and w not in given
    ]
    return panel.but(invert=[*panel.invert, *inverted])
