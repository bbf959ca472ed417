"""What only an expected image can tell: the panel's layout, and the order of lanes and lines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ledchips.panel import Panel

from ..capture.channels import Wire
from ..detection.reading import Reading
from ..detection.request import LATCH, ROW_LINES, Known
from ..picture.exposure import Exposed
from ..picture.layouts import Arrangement
from ..picture.light import in_sent_order
from ..rules.findings import Finding, Severity
from ..rules.mistakes import cause
from ..signals.names import split_index
from .setup import Setup

if TYPE_CHECKING:
    from ..picture.drawing import Pixels
    from ..picture.images import ImageLike


@dataclass(frozen=True)
class Expected:
    image: "ImageLike"
    """As it was given, which tells whether it is lossy or animated."""
    pixels: "Pixels"

    @classmethod
    def of(cls, image: "ImageLike") -> "Expected":
        from ..picture.images import image_pixels  # not before it is needed, as it imports Pillow

        return cls(image, image_pixels(image))

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]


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
    if not panel or len(panel.data_ports) == 1 or panel.is_mapped:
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
    reading: Reading, setup: Setup, known: Known, exposed: Exposed, image: "Pixels"
) -> Fitted | None:
    """None if no layout of the panel has the image's size."""
    # Not before they are needed, as they import Pillow.
    from ..picture.explain import explain
    from ..picture.fit import best_fit, one_wire_fit
    from ..picture.images import unscaled
    from ..picture.match import Match

    panel, scan, rival = setup.target.panel, reading.scan, None
    assert panel
    seen, unprobed = in_sent_order(panel, exposed.light.lit), unprobed_lanes(reading, setup, known)
    any_lanes = lanes_are_guessed(reading, setup, known)
    any_lines = not reading.guessed.isdisjoint(ROW_LINES)
    unordered = any_lines and bool(scan and not scan.in_order)
    if setup.arrangement and known.request.fold is None:
        fit = best_fit(panel, seen, exposed, image, unprobed, unordered=unordered)
        if len(panel.lanes) == 1 and scan and not setup.keeps_frames and (fit is None or fit.wrong):
            shared = one_wire_fit(panel, seen, exposed, image, unordered=unordered)
            fit = shared if shared and (fit is None or shared.is_good) else fit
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
    found, lanes = setup.connected, [lane.port for lane in setup.target.panel.lanes]
    for step in reversed(steps):
        if step.lanes is not None and any_lanes:
            found = _rewired(found, lanes, step.lanes.tolist())
        if step.lines is not None and any_lines:
            found = _rewired(found, panel.row_ports, step.lines)
    return Fitted(replace(setup, connected=found), is_good, rival)


def _rewired(
    wires: Mapping[str, Wire], ports: Sequence[str], carries: Sequence[int]
) -> dict[str, Wire]:
    moved = {port: ports[meant] for port, meant in zip(ports, carries, strict=True)}
    return {moved.get(port, port): wire for port, wire in wires.items()}


def no_lanes(panel: Panel) -> Finding:
    hint = (
        "no channel moves as data does, so the picture is taken as dark; probe the lanes, "
        "or if they stay at one level, list their channels with --map lanes="
    )
    pins = ",".join(panel.data_ports)
    return cause("picture_differs", pins, hint, Severity.ERROR)


def no_layout(panel: Panel, expect: Expected, overlaid: int) -> Finding:
    from ..picture.image_doubts import image_doubt  # not before it is needed, as it imports Pillow

    width, height = expect.size
    mend = "check the image, and the size that the controller is set to"
    if overlaid > 1:
        mend = f"each row shows {overlaid} pictures in turn, so some address lines may be missing"
    hint = (
        f"the image is {width}x{height}, but the traffic is for {panel.width}x{panel.height}, and "
        f"no known fold or wall makes one of the other; {mend}{image_doubt(expect.image)}"
    )
    return cause("panel_mismatch", LATCH, hint, Severity.ERROR)


def no_position(panel: Panel, expect: Expected) -> Finding:
    seen = f"a matrix of {panel.width}x{panel.height}; give an image with one pixel an LED"
    if panel.digits:
        seen = f"{panel.height} digits; give a picture that --png drew, or check the text instead"
    hint = "the image is {}x{}, but the traffic is for ".format(*expect.size) + seen
    return cause("panel_mismatch", LATCH, hint, Severity.ERROR)


def unusual_layout(layout: Arrangement | None, unprobed: Sequence[int]) -> Iterator[Finding]:
    """Modules of one or two colours are made these ways, but on a full-colour panel it is a bug."""
    lanes = (
        [lane for n, lane in enumerate(layout.panel.lanes) if n not in unprobed] if layout else []
    )
    if not layout or (len({lane.color for lane in lanes}) < 3 and len(layout.panel.lanes) < 6):
        return
    mend = "or, if the panel really is so, keep it with --save-panel and name that file"
    if layout.low_is_lit:
        hint = f"the picture is the image only if a low lane is lit; invert the data, {mend}"
        yield cause("data_inverted", ",".join({lane.port: 0 for lane in lanes}), hint)
    if layout.is_backwards:
        hint = (
            f"the picture is the image only if scan row 0 is the last; count the other way, {mend}"
        )
        yield cause("rows_reversed", ",".join(layout.panel.row_ports), hint)
