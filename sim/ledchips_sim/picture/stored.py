"""The picture of chips that keep a frame: their words over white, on the rows that showed them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ledchips.frame_memory import FULL_SCALE, OUTPUTS
from ledchips.panel import Panel
from ledchips.panel.checks import MAX_ROWS

from ..models.frame_memory import GreyWords
from ..models.periods import ALL_ROWS, Period
from ..models.played import Played
from ..signals.target import Target
from .exposure import Exposed, check_kept_bytes
from .light import Floats, Light

_A_ROWS_TIME = 1e6
"""Light is in picoseconds, and here only its ratios mean anything."""


@dataclass(frozen=True)
class Frame:
    words: GreyWords
    """Indexed [line, lane, output]."""
    is_stored: NDArray[np.bool_]
    """For each line, whether all of it was."""
    shares: Floats | None = None
    """Indexed [row, line]: how much of each row's time each line has. None puts each on its own."""
    shown_ps: int = 0


@dataclass(frozen=True)
class Shown:
    """What the periods so far come to."""

    memory: GreyWords
    """Indexed [store, lane, chip], with every store that could be placed."""
    is_stored: NDArray[np.bool_]
    shares: Floats | None = None
    """Of the latest scan that went through every line."""
    waiting: Frame | None = None
    """The last whole frame that was stored."""
    showing: Frame | None = None
    """The last whole frame that was shown."""
    earlier: tuple[Frame, ...] = ()
    """Those before it, if they are kept."""
    frames_differ: bool = False
    has_started: bool = False
    """Whether start-up is over."""
    highest: int = 0
    """The largest word stored. Those of the start-up are forgotten when it ends."""
    lines_shown: int = 0
    scan_ps: int = 0


class StoredExposure:
    """Stands where `Exposure` does for other chips."""

    def __init__(self, target: Target, *, keep_frames: bool = False, tick_ps: float = 0) -> None:
        assert target.panel
        self.panel: Panel = target.panel
        self.keep_frames, self._is_sampled = keep_frames, bool(tick_ps)
        stores = OUTPUTS * MAX_ROWS
        memory = np.zeros((stores, len(self.panel.lanes), self.panel.chain), np.uint16)
        self._closed = Shown(memory, np.zeros(stores, bool))
        self._open: Period | None = None
        self._so_far: Shown | None = None

    def add(self, played: Played) -> None:
        *closed, self._open = played.periods
        self._so_far = None
        for period in closed:
            self._closed = self._after(self._closed, period)
        if played.past.is_lead_in:  # only what the chips hold goes on from it
            showing = self._closed.showing
            self._closed = replace(
                self._closed,
                showing=showing and replace(showing, shown_ps=0),
                earlier=(),
                frames_differ=False,
                highest=0,
                lines_shown=0,
                scan_ps=0,
            )

    @property
    def shown(self) -> Shown:
        """Up to the present."""
        if self._so_far is None:
            self._so_far = self._after(self._closed, self._open) if self._open else self._closed
        return self._so_far

    def _after(self, shown: Shown, period: Period) -> Shown:
        """First what the period showed, and then what it stored."""
        if (scan := period.scan) and scan.lines_shown:
            time = (period.end_ps - period.start_ps) * (period.lines or 1)
            lines_shown, scan_ps = shown.lines_shown + scan.lines_shown, shown.scan_ps + time
            shown = replace(shown, lines_shown=lines_shown, scan_ps=scan_ps)
            is_whole = scan.lines_shown >= (period.lines or 1)
            if is_whole or shown.shares is None:
                shown = replace(shown, shares=_shares(period, self.panel.rows, is_whole))
        if period.was_on and shown.waiting:
            shown = self._with_new_frame(shown, shown.waiting)
        if frame := shown.showing:
            time = frame.shown_ps + period.end_ps - period.start_ps
            shown = replace(shown, showing=replace(frame, shares=shown.shares, shown_ps=time))
        return self._with_stores(shown, period) if period.stores and period.can_be_placed else shown

    def _with_new_frame(self, shown: Shown, frame: Frame) -> Shown:
        if (old := shown.showing) and old.shown_ps:  # or it was shown only before --from
            differ = shown.frames_differ or not np.array_equal(old.words, frame.words)
            earlier = (*shown.earlier, old) if self.keep_frames else ()
            check_kept_bytes(len(earlier) * old.words.nbytes)
            shown = replace(shown, earlier=earlier, frames_differ=differ)
        return replace(shown, showing=frame, waiting=None)

    def _with_stores(self, shown: Shown, period: Period) -> Shown:
        needed = OUTPUTS * (period.lines or 1)
        words = period.without_strays() if self._is_sampled else period.stored
        if period.is_one_frame and not shown.has_started:
            shown = replace(shown, has_started=True, highest=0)
        shown = replace(shown, highest=max(shown.highest, int(words.max())))
        words = words[:needed] if period.is_aligned else words[-needed:]
        place = slice(len(words)) if period.is_aligned else slice(needed - len(words), needed)
        memory, is_stored = shown.memory.copy(), shown.is_stored.copy()
        memory[place], is_stored[place] = words, True
        shown = replace(shown, memory=memory, is_stored=is_stored)
        if len(words) == needed:
            shown = replace(shown, waiting=self._frame(shown, needed // OUTPUTS))
        return shown

    def _frame(self, shown: Shown, lines: int) -> Frame:
        by_line = shown.memory[: OUTPUTS * lines].reshape(lines, OUTPUTS, len(self.panel.lanes), -1)
        words = by_line[:, ::-1].transpose(0, 2, 3, 1).reshape(lines, len(self.panel.lanes), -1)
        is_stored = shown.is_stored[: OUTPUTS * lines].reshape(lines, -1).sum(axis=1) == OUTPUTS
        return Frame(words[..., : self.panel.lane_width], is_stored)

    @property
    def frame(self) -> Frame:
        """The last whole one that was shown; or else stored; or else all that the memory holds."""
        shown, lines = self.shown, (self._open and self._open.lines) or self.panel.rows
        if shown.showing:
            return shown.showing
        return replace(shown.waiting or self._frame(shown, lines), shares=shown.shares)

    @property
    def ends_switched_off(self) -> bool:
        """Whether the outputs were turned off after a frame was shown, and not on again."""
        return bool(self._open and not self._open.settings.is_on and self.shown.showing)

    @property
    def white(self) -> int:
        """What the words are drawn against."""
        highest = max(self.shown.highest, int(self.frame.words.max()))
        return self.panel.full_word if highest <= self.panel.full_word else FULL_SCALE

    def light(self, frame: Frame) -> Light:
        shares = self._shares_of(frame)
        lit = shares @ frame.words.reshape(len(frame.words), -1) / self.white
        return Light(_A_ROWS_TIME * lit, _A_ROWS_TIME * shares.sum(axis=1))

    def _shares_of(self, frame: Frame) -> Floats:
        lines = len(frame.words)
        if frame.shares is None or frame.shares.shape[1] != lines:
            return np.eye(self.panel.rows, lines)
        return frame.shares

    def exposed(self) -> Exposed:
        frame = self.frame
        light, lacking = self.light(frame), self._shares_of(frame)[:, ~frame.is_stored].any(axis=1)
        return Exposed(
            light,
            light,
            returns=(self.shown.lines_shown, self.shown.scan_ps),
            incomplete=tuple(np.flatnonzero(lacking).tolist()),
        )

    @property
    def frames(self) -> list[Frame]:
        """Each whole one that was shown, if they are kept."""
        return [*self.shown.earlier, *filter(None, [self.shown.showing])]


def _shares(period: Period, rows: int, is_whole: bool) -> Floats | None:
    """Lines that a short scan did not reach are taken to be on their own rows."""
    if period.row_mask != ALL_ROWS or not (scan := period.scan) or not (lines := period.lines):
        return None
    cells = np.bincount(scan.spans.rows * lines + scan.spans.lines, scan.spans.pulses, rows * lines)
    pulses = cells.reshape(rows, lines).astype(np.float64)
    if not is_whole:
        pulses += np.eye(rows, lines) * np.outer(pulses.sum(axis=1) == 0, pulses.sum(axis=0) == 0)
    shares: Floats = pulses / pulses.sum(axis=1, keepdims=True).clip(1)
    return shares
