"""A target's chips, run on settled blocks."""

import copy
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from ledchips import Role
from ledchips.datasheet import Edge
from ledchips.errors import unknown_name

from ..signals.edges import Edges
from ..signals.order import Order, in_order
from ..signals.target import Target
from ..signals.trace import Block, part
from .columns import ColumnModel
from .families import model_of
from .frame_memory import Storing
from .history import History
from .mixed import MixedModel
from .periods import Periods
from .played import Played
from .rows import RowModel, RowPins, SchemeModel, Selecting
from .taps import tapped
from .track import Track, changes_of, packed

ENGINES = ("numpy", "verilator", "amaranth")

WORDS_AT_ONCE = 1 << 22


class Player:
    def __init__(
        self,
        target: Target,
        *,
        watch: bool = False,
        ready: bool = False,
        engine: str | None = None,
        late: bool = False,
        report_from_ps: int | None = None,
        orders: Sequence[Order] = (),
        unprobed: int = 0,
    ) -> None:
        """`watch` follows a chain's outputs between latches too, as is always done for a panel.

        `ready` takes command chips to be initialised. An `engine` other than the array models
        gives the words and outputs from the RTL, and the models then only say when to look.

        `late` is for levels that may not start at power-on. Blocks before `report_from_ps` are a
        lead-in, and no block may span that time. `orders` are for changes at the clock's instant.
        `unprobed` has a bit for each input whose levels are made up.
        """
        self.target, self.engine = target, engine or ENGINES[0]
        if self.engine not in ENGINES:
            raise unknown_name("engine", self.engine, ENGINES)
        self._watch = watch or bool(target.panel) or self.engine != ENGINES[0]
        self._columns: ColumnModel | MixedModel | None = None
        self._rows: RowModel | None = None
        self._periods = None
        if chains := target.columns:
            if chains.datasheet.frame_memory:
                ready |= late
                self._periods = Periods(target, ready=ready, unprobed=unprobed)
            is_mixed = target.panel and target.panel.is_mixed
            model = MixedModel if is_mixed else model_of(chains.datasheet)
            self._columns = model(chains, watch=self._watch, ready=ready)
        if target.rows:
            self._rows = model_of(target.rows.datasheet)(target.rows)
        elif target.panel and not target.panel.select:
            self._rows = SchemeModel(target.panel, RowPins.of(target, target.panel))
        self._rtl = None
        if self.engine != ENGINES[0]:
            from .rtl.run import Rtl  # not before it is needed, as it imports Amaranth

            self._rtl = Rtl(target, self.engine, ready=ready)
        words = sum(chains.lanes * chains.width // 32 + 1 for chains in target.chains)
        self._longest = max(1, WORDS_AT_ONCE // words)
        self._history = History(target, late=late, report_from_ps=report_from_ps)
        self._orders = orders
        self._before: int | None = None
        self._falling = packed([0], 1)

    def play_all(self, block: Block) -> Iterator[Played]:
        """In parts short enough to bound the memory, however wide the target is."""
        for start in range(0, len(block.times), self._longest):
            yield self.play(part(block, slice(start, start + self._longest)))

    def play(self, block: Block) -> Played:
        if self.target.flip:
            block = Block(block.times, block.levels ^ np.uint32(self.target.flip), block.unknown)
        edges = recorded = Edges(block, self._before)
        if self._orders:
            edges = in_order(recorded, self.target.chains[0].pins, self._orders)
        self._before = int(block.levels[-1])
        columns = self._columns.feed(edges) if self._columns else None
        rows = self._rows.feed(edges) if self._rows else None
        if columns and (panel := self.target.panel) and panel.select:
            rows = Selecting(changes_of(tapped(columns.shown, panel.taps["rows"])))
        past = self._history.feed(edges, columns, rows)
        played = Played(self.target, edges, columns, rows, past, recorded)
        if self._periods:
            assert isinstance(columns, Storing)
            played.periods = self._periods.feed(edges, columns, rows, past)

        chains = self.target.chains[0]
        shows_serial = self._watch and not self.target.panel
        if shows_serial and columns and chains.datasheet.has(Role.SERIAL_OUT_FALLING):
            falls = edges.where(chains.pins[Role.CLOCK], Edge.FALL)
            played.falling = Track.of(
                self._falling, falls, columns.tape.last_stage(falls).values[1:]
            )
            self._falling = played.falling.last
        if self._rtl:
            self._rtl.overrule(played)
        return played

    def fork(self) -> Self:
        """A player that goes on from here by itself."""
        shared = (self.target, *self.target.chains)
        return copy.deepcopy(self, {id(thing): thing for thing in shared})
