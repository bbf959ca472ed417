"""Mistakes in selecting rows, which show only while a column is lit."""

import numpy as np

from ledchips.datasheet import Role
from ledchips.panel import RowScheme

from ..models.played import Played
from ..models.rows import RowPins
from ..models.track import union
from ..signals.target import Target
from .mistakes import mistake
from .tally import Tally

_UNSELECTED = "columns are lit while the row lines select no row; check the rows and their scheme"
_SEVERAL = "turn the last row off before the next one on, or blank the columns meanwhile"
_SEVERAL_BITS = (
    "select one row or digit in each word; if the words do, check the panel's select and select_on"
)


class RowRules:
    def __init__(self, target: Target) -> None:
        if target.rows:
            pins = target.rows.pins
            self._pins = RowPins(target.pin(), pins[Role.CLOCK], pins[Role.DATA])
        elif target.panel and target.panel.select:
            self._pins = RowPins(target.pin(target.panel.data_ports[0]), target.pin(), target.pin())
        else:
            assert target.panel
            self._pins = RowPins.of(target, target.panel)
        self._shifted = bool(self._pins.clock.mask)
        self._is_chip = bool(target.rows)
        # With these, selecting no row is a way to blank the panel.
        scheme = target.panel.row_scheme if target.panel else None
        self._by_word = bool(target.panel and target.panel.select)
        self._may_blank = self._by_word or scheme in (RowScheme.DIRECT, RowScheme.SM5266)
        self._all = target.pin(*target.panel.row_ports) if target.panel else self._pins.clock

    def feed(self, played: Played, tally: Tally) -> None:
        assert played.rows
        edges, rows, lit, pins = played.edges, played.rows.rows, played.lit, self._pins
        moves = rows.where
        on = np.bitwise_count(rows.values).sum(axis=1, dtype=np.int64)
        ghosts = lit.at(moves - 1) & lit.at(moves)
        if not self._is_chip:  # a scheme may have a way of its own to turn the rows off meanwhile
            ghosts &= (on[1:] > 0) & (rows.values[1:] != rows.values[:-1]).any(axis=1)
            ghosts &= on[:-1] > 0
        if self._by_word:  # the columns change with the rows, so no row shows another's
            ghosts[:] = False
        template = mistake("row_change_while_lit", pins.clock if self._is_chip else self._all)
        tally.add(template, edges.times[moves[ghosts]])
        if not self._is_chip:
            tally.blame(template, self._all, edges.changed[moves[ghosts]])

        lights = lit.where[lit.values[1:] & ~lit.values[:-1]]
        instants = union(moves[lit.at(moves)], lights)
        if self._by_word:  # what the chips power up with is no word of the controller's
            instants = instants[instants >= played.past.shown_from]
        count = on[np.searchsorted(moves, instants, "right")]
        times = edges.times[instants]
        hint = None if self._shifted else _SEVERAL_BITS if self._by_word else _SEVERAL
        several = mistake(
            "multiple_rows",
            pins.data if self._shifted else pins.lines,
            limit=1,
            unit="rows",
            hint=hint,
        )
        tally.add(several, times, count, among=count > 1)
        none = mistake("no_row_on", pins.clock)
        if not self._is_chip:
            none = mistake("no_row_on", self._all, hint=_UNSELECTED)
            count[~np.isin(instants, lights)] = 1  # it may only be passing from row to row
        if self._may_blank:
            return
        tally.add(none, times, among=(count == 0) & (instants >= played.past.rows_from))
