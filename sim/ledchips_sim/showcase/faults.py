"""The ways to break the demo's controller: in the image, in its habits, or in its wiring."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledchips import Family, InputError, Lane, Panel, RowScheme
from ledchips.errors import unknown_name
from ledchips.frame_memory import FULL_SCALE

from ..rules.early_latch import EarlyLatch
from ..signals.target import Target

Pixels = NDArray[np.uint8]
Wiring = dict[str, str | None]
"""The output of the controller that reaches each miswired input; None holds it low."""

_SHIFT = _EARLY_CLOCKS = 2


@dataclass(frozen=True)
class Need:
    met: Callable[[Panel], object]
    lack: str
    """The cause and the mend, for a panel that does not meet it."""


@dataclass(frozen=True, kw_only=True)
class Fault:
    image: Callable[[Pixels], Pixels] = lambda image: image
    wiring: Callable[[Panel], Wiring] = lambda _: {}
    inverts: tuple[str, ...] = ()
    blanks: bool = True
    late_data: bool = False
    early_clocks: int = 0
    """By how many the latch comes before a word's end."""
    is_slow: bool = False
    """Whether the clock is a microcontroller's, of about 1 MHz, rather than as fast as is legal."""
    extra_row_clocks: int = 0
    half_words: bool = False
    initialises: bool = True
    undersampled: bool = False
    slips: bool = False
    miscounts_lines: bool = False
    unlocks: bool = True
    overdrives: bool = False
    """These four are for chips that keep a frame."""
    need: Need | None = None
    shown_on_row_chips: bool = False
    """Whether the default panel has row chips; else it has address lines."""
    shown_on_digits: bool = False
    legal: bool = False
    """Whether only a comparison with the image can find it."""

    @property
    def needs_frame_memory(self) -> bool:
        return self.slips or self.miscounts_lines or self.overdrives or not self.unlocks

    @property
    def needs_plain_chips(self) -> bool:
        is_of_words = self.late_data or self.half_words or self.shown_on_digits
        return bool(is_of_words or self.inverts or not self.blanks)


def _swap(*pairs: tuple[str, str]) -> Wiring:
    return {to: source for pair in pairs for to, source in (pair, pair[::-1])}


def _swap_last_two(panel: Panel, alike: Callable[[Lane], object]) -> Wiring:
    """In each set of lanes that are `alike`."""
    sets: dict[object, list[str]] = {}
    for lane in panel.lanes:
        sets.setdefault(alike(lane), []).append(lane.port)
    pairs = (ports[-2:] for ports in sets.values() if len(ports) > 1)
    return _swap(*((one, other) for one, other in pairs if one != other))


def _swap_colors(panel: Panel) -> Wiring:
    return _swap_last_two(panel, lambda lane: (lane.x, lane.y))


def _swap_halves(panel: Panel) -> Wiring:
    return _swap_last_two(panel, lambda lane: lane.color)


def _address(panel: Panel) -> tuple[str, ...]:
    return () if panel.row_part or panel.row_scheme is not RowScheme.BINARY else panel.row_ports


def _stick_a_line(panel: Panel) -> Wiring:
    """Not the highest, if there is a choice: that is how a smaller panel's traffic looks."""
    lines = _address(panel)
    return {lines[1] if len(lines) > 2 else lines[0]: None}


def _shifted(image: Pixels) -> Pixels:
    return np.pad(image, ((0, 0), (_SHIFT, 0), (0, 0)))[:, :-_SHIFT]


def _on_a_chain(**how: Any) -> Fault:
    return Fault(is_slow=True, shown_on_digits=True, **how)


_ROW_LINES = Need(
    lambda panel: panel.row_ports or not panel.is_mapped,
    "that takes row lines; choose a HUB75 panel",
)
NO_FAULT = Fault(shown_on_row_chips=True)
FAULTS = {
    "no-blanking": Fault(blanks=False, shown_on_row_chips=True, need=_ROW_LINES),
    "clock-phase": Fault(late_data=True, shown_on_row_chips=True),
    "extra-row-clock": Fault(
        extra_row_clocks=1,
        shown_on_row_chips=True,
        need=Need(
            lambda panel: panel.row_part or panel.row_scheme in (RowScheme.SHIFT, RowScheme.SM5266),
            "these rows have no row clock; choose a panel with row chips",
        ),
    ),
    "address-stuck": Fault(
        wiring=_stick_a_line,
        need=Need(_address, "there is no binary address; choose a panel with address lines"),
    ),
    "enable-inverted": Fault(inverts=("oe_n",), need=_ROW_LINES),
    "undersampled": Fault(undersampled=True),
    "panel-mismatch": Fault(half_words=True, need=_ROW_LINES),
    "colors-swapped": Fault(
        wiring=_swap_colors,
        legal=True,
        need=Need(_swap_colors, "no two lanes share their pixels; choose a panel with colours"),
    ),
    "halves-swapped": Fault(
        wiring=_swap_halves,
        legal=True,
        need=Need(_swap_halves, "no two lanes share a colour; choose a panel with two halves"),
    ),
    "address-swapped": Fault(
        wiring=lambda _: _swap(("a", "b")),
        legal=True,
        need=Need(
            lambda panel: len(_address(panel)) > 1,
            "there are no two lines of a binary address; choose a panel with address lines",
        ),
    ),
    "picture-mirrored": Fault(image=np.fliplr, legal=True),
    "picture-shifted": Fault(image=_shifted, legal=True),
    "missing-init": Fault(
        initialises=False,
        need=Need(
            lambda panel: (
                (part := panel.column_part).frame_memory or (part.commands and part.commands.ready)
            ),
            "these column chips work without it; choose a command chip that does not",
        ),
    ),
    "row-slip": Fault(slips=True),
    "line-count": Fault(miscounts_lines=True),
    "write-ignored": Fault(unlocks=False),
    "above-white": Fault(
        overdrives=True,
        need=Need(
            lambda panel: panel.full_word != FULL_SCALE,
            "these chips take every word; choose one with a lower white",
        ),
    ),
    "latch-in-mid-word": _on_a_chain(
        early_clocks=_EARLY_CLOCKS,
        need=Need(
            lambda panel: EarlyLatch.applies(Target.of_panel(panel)),
            "these chips' latch may overlap a clock; choose digits, a matrix or 595s",
        ),
    ),
    "clock-latch-swapped": _on_a_chain(wiring=lambda _: _swap(("clk", "lat"))),
    "clocks-tied": _on_a_chain(
        wiring=lambda _: {"lat": "clk"},
        need=Need(
            lambda panel: all(part.family is Family.EDGE for part in panel.column_parts),
            "only a 595 has two clocks; choose that chip",
        ),
    ),
    "never-lit": _on_a_chain(wiring=lambda _: {"oe_n": None}, inverts=("oe_n",)),
    "data-on-clock-edge": _on_a_chain(late_data=True),
}


def find_fault(name: str | None, panel: Panel | None = None) -> Fault:
    """A fault by its name or its rule's. It is refused if `panel` cannot have it."""
    if name is None:
        return NO_FAULT
    spelt = re.sub(r"[\s_]", "-", str(name).strip().lower()).replace("colour", "color")
    if spelt not in FAULTS:
        raise unknown_name("fault", str(name), FAULTS)
    fault = FAULTS[spelt]
    if panel and fault.needs_frame_memory and not panel.column_part.frame_memory:
        raise InputError(f"cannot make {spelt}: it takes chips that keep a frame; give --chip")
    if panel and fault.needs_plain_chips and panel.column_part.frame_memory:
        raise InputError(f"cannot make {spelt} on chips that keep a frame; choose another chip")
    if panel and fault.need and not fault.need.met(panel):
        raise InputError(f"cannot make {spelt}: {fault.need.lack}")
    return fault
