"""Holding a picture against the one that was meant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from ledchips import InputError
from ledchips.files import StrPath, check_extension, replacing
from ledchips.panel import Panel
from ledchips.panel.lanes import COLORS

from ..rules.findings import Finding, Severity
from .drawing import Pixels, encode, labelled
from .explain import Cause, explain
from .image_doubts import image_doubt
from .images import ImageLike, for_panel, image_pixels
from .light import Light, in_sent_order
from .match import Mapping, Match
from .placement import Judgement
from .scan import PASSING
from .tone import Marks

__all__ = ["Comparison", "PictureVerdict"]

_MARK = 255, 0, 255
_TONE = "tone_differs"
_LEVELS_SHOWN = 5
_NEGATIVE = "the image's negative, so check whether the data is inverted"


class PictureVerdict(StrEnum):
    SAME = "same"
    TONE = "tone"
    """Every LED is in its place, but the levels do not follow a rising curve."""
    DIFFERENT = "different"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """True if the picture is the one that was meant."""

    findings: tuple[Finding, ...]
    """`picture_differs`, or the mistakes that account for the difference; or `tone_differs`."""
    differs: Marks
    """Indexed [y, x]."""
    meant: Pixels
    seen: Pixels
    unjudged: tuple[str, ...] = ()
    """The lanes that have no channel."""
    digits: bool = False
    """Whether each line of pixels is a digit's segments."""

    @property
    def verdict(self) -> PictureVerdict:
        if any(finding.rule != _TONE for finding in self.findings):
            return PictureVerdict.DIFFERENT
        return PictureVerdict.TONE if self.findings else PictureVerdict.SAME

    def __bool__(self) -> bool:
        return not self.findings

    def __repr__(self) -> str:
        return "\n".join(map(str, self.findings)) or "the picture is the one that was meant"

    def save_png(self, path: StrPath, *, scale: int = 8) -> None:
        """Three labelled panes: the image, the picture, and the differences on a dimmed image."""
        check_extension(path, "PNG")
        where = np.where(self.differs[..., None], _MARK, self.meant // 4).astype(np.uint8)
        panes = {"expected": self.meant, "seen": self.seen, "difference": where}
        image = labelled(panes, scale, digits=self.digits)
        with replacing(path) as scratch:
            image.save(scratch, "PNG")


def compare(
    panel: Panel,
    light: Light,
    image: ImageLike,
    unsure_rows: Sequence[int],
    unprobed_lanes: Sequence[int],
) -> Comparison:
    """Lanes that the capture lacks are not judged, nor rows partly in it, if others are left."""
    given, size = image_pixels(image), (panel.width, panel.height)
    meant = for_panel(given, panel)
    if meant is None:
        raise InputError(
            f"the image is {given.shape[1]}x{given.shape[0]} and the panel "
            f"{panel.width}x{panel.height}; give an image with one pixel an LED"
            + image_doubt(image, size)
        )
    unsure_rows = unsure_rows if len(unsure_rows) < panel.rows else ()
    if panel.select and light.offered.any():  # a sketch's loop seldom gives each row the same time
        light = light.evened(light.offered > PASSING * light.offered.mean())
    seen = in_sent_order(panel, light.lit)
    match, mapping = Match(seen, meant, unsure_rows, unprobed_lanes), Mapping.of(panel)
    judgement = match.judge(mapping)
    marks = judgement.misplaced
    # A dead lane would drag down the curve by which the others are judged.
    dead = marks & ~seen.any(axis=(0, 2), keepdims=True)
    others = Match(seen, meant, unsure_rows, [*unprobed_lanes, *{*np.nonzero(dead)[1].tolist()}])
    is_dead = bool(dead.any() and seen.any() and not others.wrong(mapping).any())
    steps, left = ([], 0) if is_dead else explain(match, panel)
    marks = dead if is_dead else marks
    if not marks.any():
        marks = judgement.off_curve
    if steps and not marks.any():  # the mistake passed for a rising curve
        marks = match.inexact(mapping)
    differs = np.zeros(meant.shape[:2], bool)
    differs[mapping.y[marks], mapping.x[marks]] = True

    causes = [cause for step in steps for cause in step.causes]
    if steps:
        judgement = match.judge(steps[-1].mapping)
    brightness = light.brightness(panel)
    if is_dead:
        hint = "the other lanes are right, but nothing is lit here; check the wires and the probes"
        causes.append(Cause("picture_differs", _ports(panel, dead), hint))
    elif left:
        causes.append(_what_differs(panel, mapping, judgement, light, bool(steps)))
    elif judgement.off_curve.any():
        causes.append(_tone_differs(panel, judgement, 255 * brightness.max()))

    findings = [
        Finding(
            rule=cause.rule,
            severity=Severity.WARNING if cause.rule == _TONE else Severity.ERROR,
            pin=cause.pin,
            count=1,
            hint=cause.hint,
        )
        for cause in causes
    ]
    if findings:
        doubts = image_doubt(image, size)
        negative = Match(seen.max() - seen, meant, unsure_rows, unprobed_lanes).judge(mapping)
        if negative.tone and not (negative.misplaced | negative.off_curve).any():
            doubts = f"; the picture is {'also ' * bool(steps)}{_NEGATIVE}{doubts}"
        findings[-1] = replace(findings[-1], hint=findings[-1].hint + doubts)
    unjudged = tuple(panel.lane_names[number] for number in unprobed_lanes)
    return Comparison(
        tuple(findings), differs, meant, encode(brightness, 1), unjudged, panel.digits
    )


def _ports(panel: Panel, marks: Marks) -> str:
    return ",".join(name for number, name in enumerate(panel.lane_names) if marks[:, number].any())


def _too_plain(panel: Panel, other_fault: str) -> str:
    return (
        f"; on so plain an image {other_fault} could look the same, so try the test card that "
        f"`ledchips card {panel.width}x{panel.height}` writes"
    )


def _tone_differs(panel: Panel, judgement: Judgement, full: float) -> Cause:
    """The levels are those at the deepest fall. `full` is the brightest LED's pixel."""
    tone = judgement.tone
    assert tone
    shown, names = np.rint(tone.shown * full).astype(int), list(COLORS)
    falls = tone.falls().round(4)  # so that the first of equal falls is taken
    in_one_color = falls * np.equal.outer(tone.color, tone.color)
    if in_one_color.any():
        high, low = np.unravel_index(in_one_color.argmax(), falls.shape)
        leading = np.flatnonzero(tone.color[: high + 1] == tone.color[high])
        entries = [*leading[1 - _LEVELS_SHOWN :], low]
        levels, pixels = (" ".join(map(str, row[entries])) for row in (tone.level, shown))
        what = (
            f"the levels do not rise steadily: in {names[tone.color[high]]}, {levels} is shown as "
            f"{pixels}; check the order of the bit planes, that each is lit twice as long as the "
            "last, and any gamma table"
        )
    elif falls.any():
        high, low = np.unravel_index(falls.argmax(), falls.shape)
        bright, dim = (
            f"{names[tone.color[at]]} {tone.level[at]} is shown as {shown[at]}"
            for at in (high, low)
        )
        what = (
            f"the colours follow different curves: {bright}, and {dim}; "
            "look for a white balance, or a gamma table for each colour"
        )
    else:
        what = (
            f"black is lit: 0 is shown as {shown[tone.lit_black()].max()}; "
            "look for a bit plane that is always on"
        )
    hint = f"every LED is in its place, but {what}"
    if judgement.is_plain:
        hint += _too_plain(panel, "LEDs out of order")
    return Cause(_TONE, _ports(panel, judgement.off_curve), hint)


def _what_differs(
    panel: Panel, mapping: Mapping, judgement: Judgement, light: Light, besides: bool
) -> Cause:
    wrong = judgement.misplaced
    y, x = mapping.y[wrong], mapping.x[wrong]
    count = len(np.unique(y * panel.width + x))
    where = ", ".join(
        f"{axis} = {at.min()}" + f" to {at.max()}" * bool(np.ptp(at))
        for axis, at in (("x", x), ("y", y))
    )
    share = f"{count:,} of {panel.width * panel.height:,} pixels"
    hint = f"{share} differ{' besides' * besides}, at {where}"
    if judgement.is_plain and judgement.is_even and judgement.off_curve.any():
        hint += _too_plain(panel, "a fault of tone")
    if not light.lit.any():
        hint = "the panel stays dark; check the enable, and the lanes"
    return Cause("picture_differs", _ports(panel, wrong), hint)
