"""Adds up how long each output is lit, as lamps or as the LEDs of a panel."""

import copy
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledchips import InputError
from ledchips.files import StrPath
from ledchips.panel import Panel
from ledchips.panel.lanes import COLORS
from ledchips.watch_stream import Stream

from ..models.taps import tapped
from ..models.track import NOWHERE, Packed, Track, unpack
from ..picture.digits import read
from ..picture.drawing import encode, write_png
from ..picture.light import Floats, Light, Slots, led_places
from ..picture.scan import last_scan
from ..picture.view import rows_text
from ..signals.trace import Times
from .timeline import KNOWN, NOT_YET, Stretch

LAMPS_A_LINE = 16
_SLOTS_KEPT = 4096  # of digits: many scans, even where a dimmer cuts each turn up
_NO_CHARACTER = np.array([1, 0, 0, 0, 0, 0, 0, 0])[:, None]  # segment a alone
_LONG_GAP_NS = 100_000  # one that may hide much of a row's turn
_A_WHILE_NS = 200e6  # longer than any scan that an eye takes for a steady picture


def check_panel(panel: Panel) -> None:
    """A board sees one chain's outputs, and no other wire of a panel."""
    if len(panel.data_ports) > 1 or (panel.rows > 1 and not panel.select):
        raise InputError(
            "this panel has rows or data on wires that a board does not watch; give one that is "
            "all on one chain, such as digits-4 or matrix-8x8"
        )
    if panel.invert:
        raise InputError(
            "a board shows the chips' own outputs, behind any inverters; remove the panel's invert"
        )


def check_panel_fits(panel: Panel, stream: Stream) -> None:
    if panel.word_bits > stream.outputs:
        chain = -(-panel.word_bits // stream.datasheet.width)
        raise InputError(
            f"the panel takes {panel.word_bits} outputs, and the bitstream has "
            f"{stream.outputs}; build it with --chain {chain}"
        )


class Glow:
    """Of one stretch, and of those that are then added.

    Time in a gap counts for nothing. Where gaps cut into a scan, its rows are evened out.
    """

    def __init__(self, stretch: Stretch, panel: Panel | None) -> None:
        self.stream, self.panel = stretch.stream, panel
        line, lengths = stretch.timeline, stretch.lengths
        self.state_ns = np.bincount(line.states, lengths, minlength=NOT_YET + 1)
        """The time in each state."""
        self._end_ns = stretch.end_ns
        long_gaps = (line.times + lengths)[line.in_gap & (lengths > _LONG_GAP_NS)]
        self._long_gap_ns = float(long_gaps[-1]) if len(long_gaps) else -math.inf
        """When the last one ended."""
        self._lit_ns = np.zeros(self.stream.outputs)
        self._light: Light | None = None
        self._recent: Slots | None = None
        """Of digits, in place of `_light`."""
        self._scan_ns = self._overlap_ns = 0
        """With a row selected, and with several."""
        # Disabled outputs read 0, which is *on* for some panels' bits.
        if len(shown := np.flatnonzero(line.enabled & (lengths > 0))):
            shown = shown[-_SLOTS_KEPT:] if panel and panel.digits else shown
            self._take(line.times[shown], lengths[shown], line.lit.take(shown, axis=0))

    def _take(self, times: Times, lengths: Times, words: Packed) -> None:
        if not (panel := self.panel):
            self._lit_ns = lengths.astype(np.float64) @ unpack(words, self.stream.outputs)
            return
        taps = {name: tapped(Track(NOWHERE, words), its).values for name, its in panel.taps.items()}
        rows = taps.get("rows", np.ones((len(times), 1), np.uint32))
        selected = np.bitwise_count(rows).sum(axis=1)
        self._scan_ns, self._overlap_ns = (int(lengths[selected > n].sum()) for n in (0, 1))
        slots = Slots(times, lengths, taps.get("columns", words), rows)
        if not panel.digits:
            self._light = Light.of(panel, slots)
        elif self._scan_ns:
            self._recent = slots.only(selected > 0)

    def __add__(self, later: "Glow") -> "Glow":
        both = copy.copy(later)
        vars(both).pop("_panel_light", None)
        both.state_ns, both._lit_ns = self.state_ns + later.state_ns, self._lit_ns + later._lit_ns
        both._long_gap_ns = max(self._long_gap_ns, later._long_gap_ns)
        both._scan_ns += self._scan_ns
        both._overlap_ns += self._overlap_ns
        if self._light:
            both._light = self._light + later._light if later._light else self._light
        if self._recent:
            parts = [self._recent, later._recent] if later._recent else [self._recent]
            both._recent = Slots.joined(parts).only(slice(-_SLOTS_KEPT, None))
        return both

    def brightness(self) -> Floats:
        """From 0 to 1, indexed [y, x, colour]. Digits are their last scan, as in replay."""
        if not (panel := self.panel):
            width = min(self.stream.outputs, LAMPS_A_LINE)
            shares = self._lit_ns / max(int(self.state_ns[KNOWN]), 1)
            lamps = np.pad(shares, (0, -len(shares) % width)).reshape(-1, width, 1)
            return lamps * np.array(COLORS["red"], np.float64)
        return self._panel_light.brightness(panel)

    @property
    def _has_holes(self) -> bool:
        """Whether the slots that make a panel's picture have long gaps among them."""
        since = self._recent.starts[-1] - _A_WHILE_NS if self._recent else -math.inf
        return bool(self._long_gap_ns > since)

    @cached_property
    def _panel_light(self) -> Light:
        panel = self.panel
        assert panel
        light, recent = self._light or Light.of(panel), self._recent
        if recent and (panel.rows == 1 or not self._has_holes):
            return last_scan(panel, recent, int(recent.starts[-1]))
        if recent:
            light = Light.of(panel, recent.only(_last_turns(recent, panel.rows)))
        return light.evened(light.offered > 0) if self._has_holes and self._scan_ns else light

    @property
    def _unseen_rows(self) -> list[int]:
        if not (self.panel and self._has_holes):
            return []
        return np.flatnonzero(self._panel_light.offered == 0).tolist()

    @property
    def notes(self) -> Iterator[str]:
        """Why a panel's picture may mislead."""
        if unseen := self._unseen_rows:
            yield f"scan {rows_text(unseen)} not seen between the gaps, and may be lit"
        if 2 * self._overlap_ns > self._scan_ns:
            yield (
                "several rows are selected at once: the display is wired in another way than this "
                "panel; give a panel file with its select, select_on and bits (docs/panels.md)"
            )
        if self._recent and not self._has_holes:
            dark_ns = self._end_ns - self._recent.starts[-1] - self._recent.lengths[-1]
            if dark_ns > _A_WHILE_NS:
                yield f"dark for {dark_ns / 1e9:.1f} s: this is the digits' last scan"

    def save_png(self, path: StrPath, scale: int, gamma: float) -> None:
        digits = bool(self.panel and self.panel.digits)
        write_png(path, encode(self.brightness(), gamma), scale, digits=digits)

    @property
    def text(self) -> str | None:
        """A digit that only gaps may have held is `?`."""
        if not (self.panel and self.panel.digits):
            return None
        brightness = self.brightness()
        places, _ = led_places(self.panel)
        brightness[places[self._unseen_rows].ravel()] = _NO_CHARACTER * (brightness.max() or 1)
        return read(brightness)


def _last_turns(slots: Slots, rows: int) -> NDArray[np.bool_]:
    """The slots of each row's last turn, but for one that a gap has left only a trace of."""
    turns = np.cumsum(np.append(False, (slots.rows[1:] != slots.rows[:-1]).any(axis=1)))
    firsts = np.flatnonzero(np.diff(turns, prepend=-1))
    lengths = unpack(slots.rows[firsts], rows).T * np.bincount(turns, slots.lengths)
    usable = (np.flatnonzero(its > its.max() / 4) for its in lengths)
    return np.isin(turns, [its[-1] for its in usable if len(its)])
