"""What only an expected image can tell: the panel's layout, and the order of lanes and lines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..capture.channels import Wire
from ..detection.propose import Reading
from ..detection.request import ROW_LINES, Known
from ..picture.exposure import Exposed
from ..picture.layouts import Arrangement
from ..picture.light import in_sent_order
from ..signals.names import split_index
from .setup import Setup

if TYPE_CHECKING:
    from ..picture.images import ImageLike


@dataclass(frozen=True)
class Fitted:
    setup: Setup
    is_good: bool
    """Whether it gives the image, or would but for mistakes that have names."""
    rival: Arrangement | None = None
    """Another that fits as well."""


def lanes_are_guessed(reading: Reading, setup: Setup, known: Known) -> bool:
    """Whether no name says which lane is red, as that of a vector's bit does not."""
    panel = setup.target.panel
    if not panel or len(panel.lanes) == 1:
        return False
    names = [wire.channel for role, wire in reading.lanes.items() if role not in known.wires]
    vectors = {split_index(name)[0] for name in names if name}
    return not reading.guessed.isdisjoint(reading.lanes) or 0 < 3 * len(vectors) <= len(names)


def unprobed_lanes(reading: Reading, setup: Setup, known: Known) -> list[int]:
    """Those with no channel; unless the lanes are guesses, and idle channels may be dark ones."""
    assert setup.target.panel
    lanes = [n for n, lane in enumerate(setup.target.panel.lanes) if lane.port in setup.tied_off]
    if len(lanes) == len(setup.target.panel.lanes):  # or nothing would be judged
        return []
    waves = reading.sample.waves
    idle = [name for name, wave in waves.items() if not (wave.moves or name in reading.channels)]
    return [] if lanes_are_guessed(reading, setup, known) and len(idle) >= len(lanes) else lanes


def fitted(
    reading: Reading, setup: Setup, known: Known, exposed: Exposed, expect: "ImageLike"
) -> Fitted | None:
    """None if no layout of the panel has the image's size."""
    # Not before they are needed, as they import Pillow.
    from ..picture.explain import explain
    from ..picture.fit import best_fit
    from ..picture.images import image_pixels, unscaled
    from ..picture.match import Match

    panel, scan, image, rival = setup.target.panel, reading.scan, image_pixels(expect), None
    assert panel
    seen, unprobed = in_sent_order(panel, exposed.light.lit), unprobed_lanes(reading, setup, known)
    any_lanes = lanes_are_guessed(reading, setup, known)
    any_lines = not reading.guessed.isdisjoint(ROW_LINES)
    unordered = any_lines and bool(scan and not scan.in_order)
    if setup.arrangement and known.request.fold is None:
        fit = best_fit(panel, seen, exposed, image, unprobed, unordered=unordered)
        if fit is None:
            return None
        # Lanes that were taken as dark but should be lit would hide the order of the others.
        dark = [lane for lane in range(len(panel.lanes)) if not seen[:, lane].any()]
        if fit.wrong and any_lanes and seen.any() and dark != unprobed:
            without = best_fit(panel, seen, exposed, image, dark, unordered=unordered)
            fit = without if without and not without.wrong else fit
        setup, steps, is_good, rival = setup.arranged(fit.layout), fit.steps, fit.is_good, fit.rival
    elif (any_lanes or any_lines) and (
        meant := unscaled(image, panel.width, panel.height)
    ) is not None:
        match = Match(seen, meant, exposed.incomplete, unprobed)
        steps, wrong = explain(match, panel, unordered=unordered)
        is_good = bool(steps) or not wrong
    else:
        return Fitted(setup, is_good=False)

    # What was only guessed is no mistake of the controller's.
    assert setup.target.panel
    found, lanes = setup.found, [lane.port for lane in setup.target.panel.lanes]
    for step in reversed(steps):
        if step.lanes is not None and any_lanes:
            found = _rewired(found, lanes, step.lanes.tolist())
        if step.lines is not None and any_lines:
            found = _rewired(found, panel.row_ports, step.lines)
    return Fitted(replace(setup, found=found), is_good, rival)


def _rewired(
    wires: Mapping[str, Wire], ports: Sequence[str], carries: Sequence[int]
) -> dict[str, Wire]:
    moved = {port: ports[meant] for port, meant in zip(ports, carries, strict=True)}
    return {moved.get(port, port): wire for port, wire in wires.items()}
