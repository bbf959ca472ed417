"""The view of a panel whose chips keep a frame."""

import copy
from collections.abc import Iterator

import numpy as np

from ledchips import InputError

from .exposure import Exposure
from .light import Floats, Light, arranged
from .stored import StoredExposure
from .view import MAX_FRAMES, View, rows_text

_NEARLY_BLACK = 1 / 16
"""A share of white. A driver that sends 12-bit words to a 16-bit chip stays under it."""


def view_of(exposure: Exposure | StoredExposure | None) -> View | None:
    if isinstance(exposure, StoredExposure):
        return StoredView(exposure)
    return View(exposure) if exposure else None


class StoredView(View):
    """A pixel's value is its word over white. How the chips spread that in time is unknown."""

    def __init__(self, exposure: StoredExposure) -> None:
        super().__init__(exposure)
        self._stored = exposure = copy.copy(exposure)  # which a running monitor goes on adding to
        words = exposure.frame.words
        on_own_rows = np.eye(self.panel.rows, len(words)) @ words.reshape(len(words), -1)
        self.words = arranged(self.panel, on_own_rows).astype(np.uint16)
        self.white = exposure.white
        self._brightest = int(words.max())
        self._is_nearly_black = 0 < self._brightest <= _NEARLY_BLACK * self.white

    @property
    def notes(self) -> tuple[str, ...]:
        shown, lacking = self._stored.shown, self.incomplete_rows
        dark = np.flatnonzero(self._light.offered == 0).tolist()
        largest = f"0x{self._brightest:04X}"
        notes = {
            "no frame is stored, or none whose start or end is seen; capture past a VSYNC": (
                not shown.is_stored.any()
            ),
            f"there is less than one whole frame: scan {rows_text(lacking or [0])} incomplete": (
                lacking and shown.is_stored.any()
            ),
            "no frame is stored whole, so the picture is pieced together from several": (
                not (lacking or shown.showing or shown.waiting)
            ),
            "no whole frame is seen to be shown, so the picture is the last one stored": (
                shown.waiting and not shown.showing
            ),
            f"scan {rows_text(dark or [0])} never lit": dark,
            "the frames differ, and the picture is the last one shown; see --gif and --to": (
                shown.frames_differ
            ),
            "the outputs are off at the end, and the picture is the last one shown before that": (
                self._stored.ends_switched_off
            ),
            f"the largest word is {largest}, so the picture is nearly black; see --white": (
                self._is_nearly_black
            ),
        }
        return tuple(note for note, holds in notes.items() if holds)

    @property
    def lit_ns(self) -> Floats:
        raise InputError(f"{self.panel.column_part.name}'s lit times are not published; use words")

    def _pictures(self) -> Iterator[tuple[Light, float]]:
        """Of more frames than an animation may have, every second, or third, and so on."""
        frames = self._stored.frames
        step = max(1, -(-len(frames) // MAX_FRAMES))
        for first in range(0, len(frames), step):
            time_ps = sum(frame.shown_ps for frame in frames[first : first + step])
            yield self._stored.light(frames[first]), time_ps / 1e9
