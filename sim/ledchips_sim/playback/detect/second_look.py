"""What only the picture can tell of a reading: its layout, the lanes' order, a stuck line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ledchips import RowScheme

from ...picture.drawing import Pixels
from ...picture.exposure import Exposed
from ...picture.light import in_sent_order
from ...picture.view import rows_text
from ...rules.findings import Finding, Severity
from ..channels import Source
from .evidence import lane_doubt
from .faults import cause
from .reading import Reading, Request
from .unnamed import FOLD_DOUBT, lay_out, read_unnamed


def second_look(
    reading: Reading, request: Request, exposed: Exposed, image: Pixels | None
) -> Reading | None:
    """A better reading, if the picture shows one."""
    found, panel = reading.survey, reading.target.panel
    assert found and panel
    is_binary = found.scan and found.scan.scheme == RowScheme.BINARY and not panel.fold
    spare = found.parts.lines.get(len(panel.row_ports))
    if (
        reading.detected
        and is_binary
        and spare
        and not found.peek[spare].moves
        and exposed.alternates
    ):
        # Two pictures take turns on each row, so that line should have told them apart.
        given = found.channels.parse(request.channels, None)
        return read_unnamed(found, request, given, rows=2 * panel.rows)
    return None if image is None else _fitted(reading, request, exposed, image)


def _fitted(reading: Reading, request: Request, exposed: Exposed, image: Pixels) -> Reading | None:
    from ...picture.explain import explain
    from ...picture.images import unscaled
    from ...picture.match import Match
    from .fit import best_fit

    found, panel, better = reading.survey, reading.target.panel, replace(reading)
    assert found and panel
    seen = in_sent_order(panel, exposed.light.lit)
    unordered = reading.lines_are_guessed and bool(found.scan and not found.scan.in_order)
    if reading.detected and request.fold is None:
        fit = best_fit(panel, seen, exposed.light.offered, image, exposed.incomplete, unordered)
        if fit is None:
            hint = (
                f"the image is {image.shape[1]}x{image.shape[0]}, but the traffic is for "
                f"{panel.width}x{panel.height}, and no known fold or wall makes one of the other; "
                "check the image, and the size that the controller is set to"
            )
            better.causes = [*reading.causes, cause("panel_mismatch", "lat", hint, Severity.ERROR)]
            better.image_fits = False
            return better
        lay_out(better, fit.layout)
        assert better.detected
        how = "fits the image" if fit.is_good else "has the image's size; no known layout fits it"
        unknown = [
            text
            for text in better.detected.unknown
            if FOLD_DOUBT not in text and "colour" not in text
        ]
        if fit.rivals:
            size = f"{fit.layout.panel.width}x{fit.layout.panel.height}"
            unknown.append(
                f"the image is too plain to tell this layout from others, such as "
                f"{fit.rivals[0]}; show the test card that `ledchips card {size}` writes"
            )
        evidence = better.detected.evidence | {"layout": f"{fit.layout}, which {how}"}
        better.detected = replace(better.detected, evidence=evidence, unknown=tuple(unknown))
        steps, is_good = fit.steps, fit.is_good
    elif (reading.lanes_are_guessed or reading.lines_are_guessed) and (
        meant := unscaled(image, panel.width, panel.height)
    ) is not None:
        steps, wrong = explain(Match(seen, meant, exposed.incomplete), panel, unordered=unordered)
        is_good = bool(steps) or not wrong
    else:
        return None

    # What was only guessed is no mistake of the controller's.
    assert better.target.panel
    if reading.lanes_are_guessed:  # a lane that never moves has no channel, wherever it belongs
        better.notes = [note for note in better.notes if "its LEDs stay dark" not in note]
    lanes = [lane.port for lane in better.target.panel.lanes]
    for step in reversed(steps):
        if step.lanes is not None and reading.lanes_are_guessed:
            better.sources = _rewired(better.sources, lanes, step.lanes.tolist())
        if step.lines is not None and reading.lines_are_guessed:
            better.sources = _rewired(better.sources, panel.row_ports, step.lines)
    if is_good and reading.lanes_are_guessed:
        doubt, sure = lane_doubt(found, request), "the image tells which lane is which"
        better.notes = [note for note in better.notes if note != doubt] + [sure] * (
            not better.detected
        )
        if better.detected:
            spelled = " ".join(found.channels.spelled(better.sources[lane]) for lane in lanes)
            better.detected = replace(
                better.detected,
                evidence=better.detected.evidence
                | {"lanes": f"{spelled}, in the order that fits the image"},
                unknown=tuple(text for text in better.detected.unknown if text != doubt),
            )
    return better


def _rewired(
    sources: dict[str, Source], ports: Sequence[str], carries: Sequence[int]
) -> dict[str, Source]:
    return sources | {
        ports[meant]: sources[port] for port, meant in zip(ports, carries, strict=True)
    }


def address_stuck(reading: Reading, exposed: Exposed, moved: int) -> list[Finding]:
    """`moved` has the inputs that changed."""
    found, target, panel = reading.survey, reading.target, reading.target.panel
    if not found or not panel or panel.row_part or panel.row_scheme is RowScheme.SHIFT:
        return []
    # In less than a scan, any line may be still.
    goes_round = (
        found.scan.goes_round if found.scan else len(found.beat.counts) >= max(24, 4 * panel.rows)
    )
    lines = panel.row_ports[3 if panel.row_scheme is RowScheme.SM5266 else 0 :]
    stuck = [
        port for port in lines if reading.sources[port].channel and not moved & target.mask([port])
    ]
    dark = np.flatnonzero(exposed.light.offered == 0).tolist()
    if not (goes_round and stuck and dark):
        return []
    hint = (
        f"{' and '.join(stuck)} never {'move' if len(stuck) > 1 else 'moves'}, so scan "
        f"{rows_text(dark)} never lit; check that wire, and the controller's number of rows"
    )
    return [cause("address_stuck", ",".join(stuck), hint)]
