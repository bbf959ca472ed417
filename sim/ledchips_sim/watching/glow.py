"""Adds up how long each output is lit, as lamps or as the LEDs of a panel."""

import numpy as np

from ledchips import InputError
from ledchips.files import StrPath, check_extension, replacing
from ledchips.panel import Panel
from ledchips.panel.lanes import COLORS
from ledchips.watch_stream import Stream

from ..models.taps import tapped
from ..models.track import NOWHERE, Track, unpack
from ..picture.digits import read
from ..picture.drawing import draw, encode
from ..picture.light import Floats, Light, Slots
from ..picture.scan import last_scan
from .timeline import CAUSES, KNOWN, Stretch

LAMPS_A_LINE = 16
_SLOTS_KEPT = 4096  # of digits: many scans, even where a dimmer cuts each turn up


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


class Glow:
    """Time in a gap counts for nothing."""

    def __init__(self, stream: Stream, panel: Panel | None) -> None:
        if panel and panel.word_bits > stream.outputs:
            chain = -(-panel.word_bits // stream.datasheet.width)
            raise InputError(
                f"the panel takes {panel.word_bits} outputs, and the bitstream has "
                f"{stream.outputs}; build it with --chain {chain}"
            )
        self.stream, self.panel = stream, panel
        self.known_ns = 0
        self.missed_ns: dict[str, int] = {}
        """By the gaps' cause."""
        self._lit_ns = np.zeros(stream.outputs)
        self._light = panel and Light.of(panel)
        self._recent: list[Slots] = []

    def add(self, stretch: Stretch) -> None:
        line, lengths = stretch.timeline, stretch.lengths
        by_state = np.bincount(line.states, lengths, minlength=max(CAUSES) + 1)
        self.known_ns += int(by_state[KNOWN])
        for state, cause in CAUSES.items():
            if by_state[state]:
                self.missed_ns[cause] = self.missed_ns.get(cause, 0) + int(by_state[state])
        # Disabled outputs read 0, which is *on* for some panels' bits.
        shown = np.flatnonzero(line.enabled & (lengths > 0))
        if not len(shown):
            return
        times, lengths, words = line.times[shown], lengths[shown], line.lit[shown]
        if not (panel := self.panel):
            self._lit_ns += lengths.astype(np.float64) @ unpack(words, self.stream.outputs)
            return
        rows = np.ones((len(shown), 1), np.uint32)
        taps = {name: tapped(Track(NOWHERE, words), its).values for name, its in panel.taps.items()}
        slots = Slots(times, lengths, taps.get("columns", words), taps.get("rows", rows))
        slots = slots.only(slots.rows.max(axis=1) > 0)
        if panel.digits:
            self._recent = [Slots.joined([*self._recent, slots]).only(slice(-_SLOTS_KEPT, None))]
        else:
            self._light = Light.of(panel, slots) + (self._light or Light.of(panel))

    @property
    def shares(self) -> Floats:
        """Each output's lit time, as a share of the time. Not with a panel."""
        return self._lit_ns / max(self.known_ns, 1)

    def brightness(self) -> Floats:
        """From 0 to 1, indexed [y, x, colour]. Digits are their last scan, as in replay."""
        if not (panel := self.panel):
            width = min(self.stream.outputs, LAMPS_A_LINE)
            lamps = np.pad(self.shares, (0, -len(self.shares) % width)).reshape(-1, width, 1)
            return lamps * np.array(COLORS["red"], np.float64)
        light = self._light or Light.of(panel)
        if self._recent and len((slots := self._recent[0]).starts):
            light = last_scan(panel, slots, int(slots.starts[-1]))
        return light.brightness(panel)

    def save_png(self, path: StrPath, scale: int, gamma: float) -> None:
        check_extension(path, "PNG")
        digits = bool(self.panel and self.panel.digits)
        image = draw(encode(self.brightness(), gamma), scale, digits=digits)
        with replacing(path) as scratch:
            image.save(scratch, "PNG")

    @property
    def text(self) -> str | None:
        return read(self.brightness()) if self.panel and self.panel.digits else None
