"""Adding up how long each LED of a panel is lit, in all and over whole frames."""

from dataclasses import dataclass, field, replace

import numpy as np

from ledchips import InputError
from ledchips.panel import Panel

from ..models.played import Played
from ..models.track import pack, unpack
from ..signals.target import Target
from .frames import Frames, find_frames
from .light import Light, Slots, fingerprints
from .scan import LONG_WAIT_PS, last_scan, waits
from .slots import Showings, SlotCutter, joined

MAX_KEPT_BYTES = 1 << 28

BATCH_BYTES = 1 << 22
BATCH_SLOTS = 1 << 15

_ROUNDS_WITHOUT_FRAMES = 4
"""A matrix whose rows have come round so often has been seen whole."""
_STEADY = 0.05
"""Of full brightness: room for ghosts, in digits that do not change."""
_OVERLAYS = 2, 4, 8
"""The pictures on each row when one, two or three address lines are missing."""


@dataclass(frozen=True)
class Exposed:
    """What has been added up."""

    total: Light
    whole: Light
    """Over whole frames alone."""
    enabled_ps: int = 0
    returns: tuple[int, int] = (0, 0)
    """How many times a row's turn came again, and in how many picoseconds."""
    repeats: bool = False
    slots: int = 0
    """In a frame."""
    incomplete: tuple[int, ...] = ()
    moving: bool = False
    """Whether the frames differ."""
    overlaid: int = 1
    """How many quite different pictures they show in turn."""
    frames: list[tuple[Slots, Frames]] = field(default_factory=list)
    last_print: float | None = None
    """The last whole frame's fingerprint, for each of its slots."""
    long_waits: int = 0
    """How many of the `returns` took long enough for an eye to see."""
    latest: Light | None = None
    """Of digits: their last scan, since an average of several numbers cannot be read."""

    @property
    def light(self) -> Light:
        """For the picture. With no whole frame, what there is beats a black one."""
        if self.latest:
            return self.latest
        return self.whole if self.whole.offered.any() else self.total

    @property
    def refresh_hz(self) -> float | None:
        turns, time_ps = self.returns
        return turns / time_ps * 1e12 if turns else None


class Exposure:
    """Adds up slots in batches of a fixed size, so how the blocks are cut makes no difference."""

    def __init__(self, target: Target, *, keep_frames: bool = False, tick_ps: float = 0) -> None:
        assert target.panel
        self.panel: Panel = target.panel
        self.keep_frames, self._tick_ps = keep_frames, tick_ps
        self._row_stages = target.rows.width if target.rows else 0
        self._cutter = SlotCutter()
        self._exposed = Exposed(Light.of(self.panel), Light.of(self.panel))
        self._so_far: Exposed | None = None
        self._batch: list[Showings] = []
        self._count = self._kept_bytes = 0
        slot_bytes = 32 + (self.panel.outputs["columns"] + self.panel.rows) // 8
        self._enough = max(BATCH_SLOTS, BATCH_BYTES // slot_bytes)
        self._slot_bytes = slot_bytes
        self._start: int | None = None
        self.total_ps = self._last_word_ps = 0

    def add(self, played: Played) -> None:
        if played.past.is_lead_in:
            self._cutter.skip(played)
            return
        self._so_far = None
        times = played.edges.times
        self._start = int(times[0]) if self._start is None else self._start
        self.total_ps = int(times[-1]) - self._start
        if played.columns and len(latches := played.columns.latches):
            self._last_word_ps = int(times[latches[-1]])
        if len((new := self._cutter.cut(played)).known):
            self._batch.append(new)
        self._count += len(new.known)
        self._kept_bytes += len(new.known) * self._slot_bytes * self.keep_frames
        check_kept_bytes(self._kept_bytes)
        # Half a batch stays behind, so that the last one is long enough to show the frames.
        while 2 * self._count >= 3 * self._enough:
            waiting = joined(self._batch)
            self._exposed, used = self._with(waiting.only(slice(self._enough)), final=False)
            self._batch = [waiting.only(slice(used, None))]
            self._count -= used

    def exposed(self) -> Exposed:
        """Up to the present."""
        if self._so_far is None:
            # Kept joined, so that the next call does not join every piece again.
            self._batch = [joined(self._batch)] if self._batch else []
            parts = [*self._batch, *filter(None, [self._cutter.open])]
            self._so_far = self._with(joined(parts), final=True)[0] if parts else self._exposed
        return self._so_far

    def _with(self, batch: Showings, final: bool) -> tuple[Exposed, int]:
        """The sums with `batch` added, and how much of it: the rest is part of a frame to come."""
        panel, before = self.panel, self._exposed
        slots = _traced_back(batch, panel.rows, self._row_stages)
        on_a_row = slots.rows.max(axis=1) > 0
        usable = np.flatnonzero(on_a_row & batch.known)
        cut_short = final and self._cutter.open and self._cutter.is_lit and len(usable) > 1
        cut_short = cut_short and usable[-1] == len(on_a_row) - 1
        frames = find_frames(slots.only(usable[:-1]), self._tick_ps) if cut_short else None
        if frames and frames.repeats:
            usable = usable[:-1]
        else:
            frames = find_frames(slots.only(usable), self._tick_ps)
        framed = usable[frames.numbers >= 0]
        frame_slots = len(framed) // (int(frames.numbers.max(initial=0)) + 1)
        # What is left of a long capture may be too short to show the period that the rest had.
        if before.repeats and final and (not frames.repeats or 3 * frame_slots < 2 * before.slots):
            framed, frames = framed[:0], Frames(frames.numbers * 0 - 1, True)

        used = len(on_a_row)
        if not final and len(framed) and used - framed[-1] < self._enough // 2:
            used = int(framed[-1]) + 1
        counted = slots.only(np.flatnonzero(on_a_row[:used]))
        whole = Light.of(panel, slots.only(framed))
        left_out = on_a_row.copy()
        left_out[framed] = left_out[used:] = False
        waited = waits(counted, panel)
        kept = [(slots.only(usable), frames)] if self.keep_frames else []
        prints = _frame_prints(slots.only(usable), frames)
        # Against the batch before too, or a change between two batches would go unseen.
        last_print = before.last_print
        moved = len(set(prints)) > 1
        if prints and frames.repeats:
            sizes = np.bincount(frames.numbers[frames.numbers >= 0])
            moved |= last_print not in (None, prints[0] / int(sizes[0]))
            last_print = prints[-1] / int(sizes[-1])
        exposed = replace(
            before,
            total=before.total + whole + Light.of(panel, slots.only(left_out)),
            whole=before.whole + whole,
            enabled_ps=before.enabled_ps + int(counted.lengths.sum()),
            returns=(before.returns[0] + len(waited), before.returns[1] + int(waited.sum())),
            repeats=before.repeats or frames.repeats,
            slots=frame_slots,
            moving=before.moving or moved,
            overlaid=max(before.overlaid, _overlaid(panel, slots.only(usable), frames, prints)),
            frames=before.frames + kept,
            last_print=last_print,
            long_waits=before.long_waits + int(np.count_nonzero(waited > LONG_WAIT_PS)),
        )
        if panel.digits:
            # Later batches' words must not count, or the cutting into blocks would matter.
            until = self._last_word_ps if final else int(slots.starts[-1])
            latest, moved = _digits(panel, slots.only(on_a_row & batch.known), until, before.latest)
            exposed = replace(exposed, latest=latest, moving=before.moving or moved)
        # A dimmer on the enable makes the turns uneven, which on a plain chain are no bit planes.
        has_gone_round = panel.select and exposed.returns[0] >= _ROUNDS_WITHOUT_FRAMES
        if (exposed.latest and exposed.latest.offered.all()) or (final and has_gone_round):
            exposed = replace(exposed, incomplete=())
        # One row's turns may repeat, and yet be only the start of a scan.
        elif final and (not exposed.repeats or np.count_nonzero(exposed.total.offered) == 1):
            lacking = exposed.whole.offered == 0
            if frames.lacking is not None:
                lacking |= unpack(slots.rows[usable[frames.lacking]], panel.rows).any(axis=0)
            exposed = replace(exposed, incomplete=tuple(np.flatnonzero(lacking).tolist()))
        return exposed, used


def check_kept_bytes(count: int) -> None:
    if count > MAX_KEPT_BYTES:
        raise InputError(
            f"an animation of this needs over {MAX_KEPT_BYTES >> 20} MiB; "
            "animate a stretch of it, with --from and --to"
        )


def _digits(
    panel: Panel, slots: Slots, last_word_ps: int, before: Light | None
) -> tuple[Light | None, bool]:
    """Their last scan, and whether they have changed since the one `before` these slots."""
    if not len(slots.starts):
        return before and Light(0 * before.lit, before.offered), bool(before)
    latest = last_scan(panel, slots, last_word_ps)
    shares = [light.shares for light in (latest, Light.of(panel, slots), before or latest)]
    # By each digit's own brightest, since a turn that is cut short may lack its blanking.
    shares = [each / np.maximum(each.max(axis=1), each.max() / 2 or 1)[:, None] for each in shares]
    return latest, bool(np.ptp(shares, axis=0).max() > _STEADY)


def _frame_prints(slots: Slots, frames: Frames) -> list[float]:
    """Equal for frames with the same words on the same rows, in any order."""
    framed = frames.numbers >= 0
    shown = fingerprints(np.hstack((slots.columns[framed], slots.rows[framed])))
    mixed = (shown ^ shown >> 29) * np.uint64(0xBF58476D1CE4E5B9) >> 44
    prints: list[float] = np.bincount(frames.numbers[framed], mixed.astype(np.float64)).tolist()
    return prints


def _overlaid(panel: Panel, slots: Slots, frames: Frames, prints: list[float]) -> int:
    periods = (n for n in (1, *_OVERLAYS) if len(prints) > n and prints[n:] == prints[:-n])
    if (period := next(periods, 1)) == 1:
        return 1
    lights = np.array([Light.of(panel, slots.only(frames.numbers == n)).lit for n in range(period)])
    # Dithering in time takes turns too, but by one level.
    return period if np.mean(np.ptp(lights, axis=0) > lights.max() / 4) > 0.02 else 1


def _traced_back(batch: Showings, rows: int, stages: int) -> Slots:
    """Gives rows to the slots before the first 1 entered a chain that takes one clock a row.

    That 1 starts a scan, so the rows before it were the last ones of the scan before.
    """
    slots, clocks = batch.slots, batch.row_clocks
    on_a_row = slots.rows.any(axis=1)
    first = int(on_a_row.argmax()) if stages and on_a_row.any() else 0
    if not first or batch.row_is_known[first - 1]:
        return slots
    if clocks[first] > stages or unpack(slots.rows[first:][:1], rows).argmax():
        return slots
    last = clocks[first - 1]
    if (np.diff(clocks[:first]) > 1).any() or clocks[first] - last > stages - rows + 1:
        return slots
    earlier = pack((rows - 1 - (last - clocks[:first]))[:, None] == np.arange(rows))
    return slots._replace(rows=np.concatenate((earlier, slots.rows[first:])))
