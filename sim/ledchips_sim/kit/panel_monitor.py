"""A panel hung on a design's pins in cocotb."""

from typing import Any, cast

from ledchips import find_panel
from ledchips.chips import ChipLike
from ledchips.panel import PanelLike
from ledchips.panel.folds import FoldLike

from ..picture.view import View
from ..signals.target import Target
from .binding import Source
from .monitor import CocotbProbe

__all__ = ["PanelMonitor"]


class PanelMonitor(CocotbProbe):
    """What a real panel would show on these pins, which are named as for :class:`Monitor`.

    `addr` takes a vector for the row lines, and `rgb`, or `rgb1` and `rgb2`, one for the lanes.
    `chip`, `fold`, `rows` and `white` are as for `find_panel`. `keep_frames` keeps what an
    animation needs.
    """

    def __init__(
        self,
        panel: PanelLike,
        dut: Any = None,
        *,
        chip: ChipLike | None = None,
        fold: FoldLike | None = None,
        rows: ChipLike | None = None,
        white: int | None = None,
        initialised: bool = False,
        keep_frames: bool = False,
        **pins: Source,
    ) -> None:
        target = Target.of_panel(find_panel(panel, chip=chip, fold=fold, rows=rows, white=white))
        super().__init__(target, dut, pins, initialised=initialised, keep_frames=keep_frames)

    @property
    def view(self) -> View:
        """The picture, refresh rate and duty so far."""
        return cast(View, super().view)
