"""Replaying a capture file."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ledchips import Family, InputError, find_part
from ledchips.chips import ChipLike
from ledchips.datasheet import picoseconds
from ledchips.files import StrPath, check_extension, refuse_to_overwrite
from ledchips.limits import check_limits
from ledchips.panel import Panel, PanelLike
from ledchips.panel.folds import FoldLike

from ..capture import open_capture
from ..picture.exposure import Exposure
from ..picture.flicker import flicker
from ..picture.view import View
from ..rules.checker import check_waivers
from ..rules.findings import Severity
from .channels import Channels, Given, QuestionError
from .detect.read import named_target, read
from .detect.reading import Reading, Request
from .detect.second_look import address_stuck, second_look
from .detect.stand_ins import row_chip, suiting
from .play import Options, Pass, play
from .result import Replay

if TYPE_CHECKING:
    from ..picture.compare import Comparison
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
    channel called 0. It maps `addr` or `lanes` to a vector or a list, the lowest first.

    `sample_rate_hz` overrides the file's, and 0 takes its times as exact. `deglitch` drops pulses
    one sample wide. `from_ns` and `to_ns` bound what is reported. `limits` replace the chips', by
    rule and in nanoseconds. With `strict`, a warning too makes the result's `ok` false.
    `expect` is the image that the panel should show. With `picture`, even a single chain is drawn,
    as one row. `vcd` is a file to write inputs and outputs to, and `keep_frames` keeps what an
    animation needs. `engine` is "numpy", or "verilator" or "amaranth" to run the RTL. `progress`
    is told the fraction done, and `note` each remark.
    """
    image = None
    if expect is not None:
        from ..picture.images import image_pixels

        image = image_pixels(expect)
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
        picture=picture or expect is not None,
        image_size=None if image is None else (image.shape[1], image.shape[0]),
        start_ps=_time_ps(from_ns),
        stop_ps=_time_ps(to_ns),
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
    target = named_target(request)

    capture = open_capture(path, sample_rate_hz=sample_rate_hz)
    wires = Channels(capture)
    try:
        reading = read(wires, request, target)
    except QuestionError as question:
        raise question.after(request.command()) from None
    if request.picture and not reading.target.panel:
        raise InputError("a picture needs a panel; use --panel in place of --chip, or give neither")
    done = play(wires, request, reading, options)
    if done.exposure and (better := second_look(reading, request, done.exposure.exposed(), image)):
        same = (better.target.panel, better.sources) == (reading.target.panel, reading.sources)
        reading, done = better, done if same else play(wires, request, better, options)

    causes, comparison = list(reading.causes), None
    view = View(done.exposure) if done.exposure else None
    if image is not None and not view:  # it cannot pass unseen
        causes = [replace(cause, severity=Severity.ERROR) for cause in causes]
    if done.exposure:
        causes += address_stuck(reading, done.exposure.exposed(), done.rules.moved)
        causes += flicker(done.exposure)
        if image is not None and reading.image_fits:
            comparison = _compared(reading, done.exposure, image)
            causes += comparison.findings
    findings = tuple(done.rules.findings(causes, goes_on=done.was_stopped))
    notes = _notes(wires, reading, done, view, {finding.rule for finding in findings})
    for remark in notes if note else ():
        assert note
        note(remark)
    suits = _suits(request, reading, done, capture.sample_period_ps)
    return Replay(
        target=str(reading.target),
        format=capture.format,
        engine=done.engine,
        channels={port: wires.exact(source) for port, source in reading.sources.items()},
        duration_ns=done.duration_ps / 1000,
        sample_period_ns=capture.sample_period_ps / 1000,
        latches=done.log.latches,
        rows=done.log.rows,
        registers=tuple(done.log.registers),
        findings=findings,
        notes=notes,
        view=view,
        detected=reading.detected,
        timing=_timing(reading, done),
        suits=suits,
        panel=_real_panel(reading, suits) if view else None,
        comparison=comparison,
        idle_inputs=done.rules.idle_inputs,
        strict=strict,
    )


def _compared(reading: Reading, exposure: Exposure, image: "ImageLike") -> "Comparison":
    """A lane that no channel feeds is left out, unless it may only have been guessed wrongly."""
    from ..picture.compare import compare

    panel, exposed = exposure.panel, exposure.exposed()
    unprobed = () if reading.lanes_are_guessed else reading.assumed
    lanes = [number for number, lane in enumerate(panel.lanes) if lane.port in unprobed]
    return compare(panel, exposed.light, image, exposed.incomplete, lanes)


def _time_ps(nanoseconds: float | None) -> int | None:
    if nanoseconds is not None and not (math.isfinite(nanoseconds) and abs(nanoseconds) < 4e15):
        raise InputError(f"{nanoseconds:g} ns is no time in a capture")
    return None if nanoseconds is None else picoseconds(nanoseconds)


def _notes(
    wires: Channels, reading: Reading, done: Pass, view: View | None, rules: set[str]
) -> tuple[str, ...]:
    notes = [*dict.fromkeys(wires.notes), *reading.notes]
    if reading.target.panel and not reading.detected:
        notes += reading.target.panel.notes
    notes += filter(None, (chains.datasheet.borrowing for chains in reading.target.chains))
    if wires.capture.sample_period_inferred:
        notes.append("the sample rate is inferred from the times; --sample-rate sets it")
    # A cause that was named accounts for a picture that is lacking.
    explained = rules & {"address_stuck", "panel_mismatch", "undersampled", "missing_init"}
    return (*notes, *done.notes, *(view.notes if view and not explained else ()))


def _timing(reading: Reading, done: Pass) -> dict[str, float]:
    """Where parts read a rule in several ways, that of the first part stands."""
    timing: dict[str, float] = {}
    target = reading.target
    for chains in target.chains:
        prefix = "row_" if chains is target.rows and target.columns else ""
        for interval, time in done.rules.shortest_ps(chains).items():
            if interval.rule != "data_on_clock_edge":
                timing.setdefault(prefix + interval.rule, time / 1000)
    return timing


def _suits(
    request: Request, reading: Reading, done: Pass, sample_ps: float
) -> tuple[str, ...] | None:
    columns, found = reading.target.columns, reading.survey
    if request.chip or not (reading.detected and found and columns):
        return None
    if not reading.has_picture:
        return ()
    family, shortest = Family(reading.detected.family), done.rules.shortest_ps(columns)
    parts = suiting(found.beat, family, found.enable is not None, shortest, sample_ps)
    return tuple(part.name for part in parts)


def _real_panel(reading: Reading, suits: tuple[str, ...] | None) -> Panel | None:
    """With real chips for the stand-ins, and an inverter for each input that was inverted."""
    panel, detected = reading.target.panel, reading.detected
    if not (panel and detected):
        return panel
    if suits is not None:
        like = find_part(detected.like)
        alike = (
            part
            for part in map(find_part, suits)
            if part.family is like.family and not part.limits_from
        )
        panel = panel.with_chip(min(alike, key=lambda part: part.width != like.width, default=like))
    if panel.row_part and not panel.row_part.limits:
        panel = panel.with_rows(row_chip())
    found = reading.survey
    given = found.wanted.given.sources() if found else []
    inverted = [
        port for port, s in reading.sources.items() if s.inverted and s.channel and s not in given
    ]
    return panel.but(invert=[*panel.invert, *inverted])
