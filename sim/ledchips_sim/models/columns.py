"""What the families of column drivers share: the shift register, and any second stage.

The models were written from the datasheets without sight of the cores. They know levels and no
delays. Changes at one instant count in this order: data and clear, clock, latch, enable.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from ledchips import Role
from ledchips.datasheet import Edge

from ..signals.edges import Edges, Indices
from ..signals.target import Chains
from .events import RegisterWrite
from .shifter import Shifter, Tape
from .track import NOWHERE, Track, blank


@dataclass
class Latching:
    """What a chain of column drivers did in one block. A word has all lanes, and 1 is lit."""

    tape: Tape
    held: Track
    """The latch."""
    latches: Indices
    """Where it took a word."""
    shown: Track = field(init=False)
    """What the outputs show while they are enabled."""
    writes: list[RegisterWrite] = field(default_factory=list)
    config: Track | None = None
    lengths: Indices = field(default_factory=lambda: NOWHERE)
    """Of a command chip: the clocks under each latch pulse that ended."""
    unready: Indices = field(default_factory=lambda: NOWHERE)
    """Of a command chip: where it was told to latch before it had been initialised."""


class ColumnModel(ABC):
    LATCH_EDGE: ClassVar[Edge] = Edge.FALL
    """The edge at which a word is final. A rising one comes before a clock at the same instant."""
    TRANSPARENT: ClassVar[bool] = False

    def __init__(self, chains: Chains, *, watch: bool, ready: bool) -> None:
        """Without `watch`, a word is right only as it is latched and at a block's end.

        `ready` takes chips that need initialising to have had it.
        """
        self._chains, self._watch, self._ready_from_the_start = chains, watch, ready
        pins = chains.pins
        self._latch, self._enable = pins[Role.LATCH], pins[Role.ENABLE]
        self._shifter = Shifter(
            pins[Role.CLOCK], pins[Role.DATA], chains.width, pins.get(Role.CLEAR)
        )
        self._held = self._shown = blank(chains.lanes * chains.used)

    def feed(self, edges: Edges) -> Latching:
        done = self._take(edges, self._shifter.feed(edges))
        done.shown = done.held
        if self._chains.datasheet.second_stage and self._watch:
            enables = edges.where(self._enable, Edge.FALL)
            done.shown = Track.of(self._shown, enables, done.held.at(enables))
        self._held, self._shown = done.held.last, done.shown.last
        return done

    @abstractmethod
    def _take(self, edges: Edges, tape: Tape) -> Latching:
        """From the shift register into the latch."""
