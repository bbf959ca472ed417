"""What an eye would have seen on a panel."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError
from ledchips.files import StrPath, check_extension, replacing
from ledchips.panel import Panel

from .digits import read
from .drawing import Pixels, draw, encode, paletted, write_png
from .exposure import Exposure
from .light import Floats, Light, arranged
from .stored import StoredExposure

if TYPE_CHECKING:
    from .compare import Comparison
    from .images import ImageLike

__all__ = ["View"]

MAX_FRAMES = 200
_EYE_PS = 20e9
_UNEVEN = 3
"""Between the brightest digit and the dimmest. An eye hardly sees less."""


class View:
    """A pixel's value is its LED's share of the time that its row was enabled, to the 1/`gamma`.

    At a gamma of 1 that is the number the controller sent, if it sends plain PWM. Only whole frames
    count, if there are any. Digits are those of the last whole scan, each a line of 8 pixels.
    """

    def __init__(self, exposure: Exposure | StoredExposure) -> None:
        self._exposed = exposed = exposure.exposed()
        self._keeps_frames = exposure.keep_frames
        self._light = exposed.light
        self.panel: Panel = exposure.panel
        self.duty: float | None = None
        """The share of the time for which the columns were enabled and a row was on.

        None for chips that keep a frame, which time their own outputs.
        """
        if isinstance(exposure, Exposure):
            self.duty = exposed.enabled_ps / (exposure.total_ps or 1)
        self.words: NDArray[np.uint16] | None = None
        """Of chips that keep a frame: the picture's words as stored, indexed [y, x, colour]."""
        self.white: int | None = None
        """The word that is drawn as 255."""
        self.refresh_hz = exposed.refresh_hz
        """How often a row gets its turn; None if none got two."""
        self.incomplete_rows = exposed.incomplete
        """With less than a whole frame: the scan rows that lack some or all of their turns."""

    @property
    def text(self) -> str | None:
        """What digits read: a blank one is a space, and one that is no character is `?`."""
        return read(self._light.brightness(self.panel)) if self.panel.digits else None

    @property
    def notes(self) -> tuple[str, ...]:
        """What the picture lacks, or mixes."""
        exposed, dark = self._exposed, np.flatnonzero(self._light.offered == 0).tolist()
        notes, is_round = [], self.panel.digits or (self.panel.select and self.refresh_hz)
        if not self._light.offered.any():
            notes.append("no row is ever lit; check the enable, which is low for lit, and the rows")
        elif self.incomplete_rows:
            notes.append(
                f"there is less than one whole frame: "
                f"scan {rows_text(self.incomplete_rows)} incomplete"
            )
        elif dark:
            notes.append(f"scan {rows_text(dark)} never lit")
        elif not exposed.repeats and self.panel.rows > 1 and not is_round:
            notes.append(
                "the scan is never seen to repeat, so rows or bit planes may be incomplete"
            )
        times = exposed.total.offered[self._light.offered > 0]
        if (
            self.panel.digits
            and self.refresh_hz
            and not exposed.moving
            and times.max() > _UNEVEN * times.min()
        ):
            notes.append(
                f"one digit is lit {times.max() / times.min():.0f} times as long as another, "
                "which the picture does not show"
            )
        if exposed.moving and self.panel.digits:
            notes.append("the digits change, and only their last scan is shown; see --gif and --to")
        elif exposed.moving:
            notes.append(
                "the frames differ, and a still picture is their average; "
                "see --gif, --from and --to"
            )
        return tuple(notes)

    @property
    def lit_ns(self) -> Floats:
        """Each LED's lit time in all, indexed [y, x, colour] with the colours red, green, blue."""
        return arranged(self.panel, self._exposed.total.lit) / 1000

    def pixels(self, *, gamma: float = 1) -> Pixels:
        """The picture with one pixel an LED, indexed like :attr:`lit_ns`."""
        return encode(self._light.brightness(self.panel), gamma)

    def compare(self, image: "ImageLike") -> "Comparison":
        """Hold the picture against the one that was meant: a file, an array or a Pillow image.

        Bit depth, brightness and any rising curve make no difference. The result is true on a
        match; its `verdict` tells a difference of tone alone from LEDs that are out of place.
        """
        from .compare import compare

        return compare(self.panel, self._light, image, self.incomplete_rows, [])

    def save_png(self, path: StrPath, *, scale: int = 8, gamma: float = 1) -> None:
        """Each LED is `scale` pixels wide, and round from a scale of 4. A segment is so thick."""
        write_png(path, self.pixels(gamma=gamma), scale, digits=self.panel.digits)

    def save_gif(self, path: StrPath, *, scale: int = 8, gamma: float = 1) -> None:
        """Each picture adds up whole frames; a short capture plays in slow motion."""
        check_extension(path, "GIF")
        if not self._keeps_frames:
            raise InputError("an animation needs the frames kept; pass keep_frames=True")
        lights = list(self._pictures()) or [(self._light, 0)]
        each = (encode(light.brightness(self.panel), gamma) for light, _ in lights)
        frames = [paletted(draw(one, scale, len(lights), digits=self.panel.digits)) for one in each]
        # Viewers slow down a frame shorter than 20 ms, and the format ends at 655 s.
        durations = [min(ms, 600_000) if ms >= 15 else 200 for _, ms in lights]
        with replacing(path) as scratch:
            frames[0].save(
                scratch,
                "GIF",
                save_all=True,
                append_images=frames[1:],
                duration=[max(20, round(ms, -1)) for ms in durations],
                loop=0,
            )

    def _pictures(self) -> Iterator[tuple[Light, float]]:
        """Each one's light, and its length in milliseconds."""
        batches = [(slots, frames.numbers) for slots, frames in self._exposed.frames]
        if self.panel.rows == 1 and not self._exposed.repeats:  # no scan: each word is a picture
            batches = [(slots, np.arange(len(numbers))) for slots, numbers in batches]
        count = sum(int(numbers.max(initial=-1)) + 1 for _, numbers in batches)
        for slots, numbers in batches:
            if (frames := int(numbers.max(initial=-1)) + 1) == 0:
                continue
            frame_ps = (
                (slots.starts[-1] + slots.lengths[-1] - slots.starts[0])
                * np.mean(numbers >= 0)
                / frames
            )
            as_an_eye = min(round(_EYE_PS / frame_ps), count // 8)
            together = max(1, as_an_eye, -(-count // (MAX_FRAMES - len(batches))))
            pictures = numbers // together
            for picture in range(pictures.max() + 1):
                share = min(together, frames - picture * together)
                yield Light.of(self.panel, slots.only(pictures == picture)), share * frame_ps / 1e9


def rows_text(rows: Sequence[int]) -> str:
    """Such as "rows 0 to 3, 7 are"."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
    listed = ", ".join(
        f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs
    )
    return f"row {listed} is" if len(rows) == 1 else f"rows {listed} are"
