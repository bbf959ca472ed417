"""From what a panel's chips did to the slots in which it was lit."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..models.played import Played
from ..models.track import changes_of, union
from ..signals.edges import Indices
from .light import Slots


@dataclass(frozen=True)
class Showings:
    """Slots, some of which may be on no row that is known."""

    slots: Slots
    known: NDArray[np.bool_]
    """Whether all of the slot, and of its word, came after the start."""
    row_clocks: Indices
    row_is_known: NDArray[np.bool_]

    def only(self, which: slice) -> "Showings":
        marks = self.known[which], self.row_clocks[which], self.row_is_known[which]
        return Showings(self.slots.only(which), *marks)


class SlotCutter:
    """A slot ends when the word is loaded again or the rows are, not when the enable pauses."""

    def __init__(self) -> None:
        self._end: int | None = None
        self._lit_in_lead_in = False
        """Whether the slot in progress was, so that only a part of it counts."""
        self.open: Showings | None = None
        """The slot in progress."""
        self.is_lit = False
        """Whether it is enabled now."""

    def skip(self, played: Played) -> None:
        """Follow a block of the lead-in."""
        cuts, enabled = _cuts(played), played.enabled
        since_last_cut = np.searchsorted(enabled.where, cuts[-1] if len(cuts) else -1, "right")
        was_lit = self._lit_in_lead_in and not len(cuts)
        self._lit_in_lead_in = was_lit or bool(enabled.values[since_last_cut:].any())

    def cut(self, played: Played) -> Showings:
        """The slots that end in this block."""
        assert played.columns and played.rows
        times, shown, rows = played.edges.times, played.leds, played.rows.rows
        cuts = _cuts(played)
        moves = np.append(-1, union(cuts, played.enabled.where))
        begins = np.append(times[0] if self._end is None else self._end, times[moves[1:]])
        lengths = np.diff(begins, append=times[-1])
        enabled = played.enabled.at(moves)
        lit = np.flatnonzero(enabled & (lengths > 0))
        numbers = np.searchsorted(cuts, moves[lit], "right")
        firsts = np.flatnonzero(np.diff(numbers, prepend=-1))
        at, numbers = moves[lit[firsts]], numbers[firsts]

        known = at >= played.past.shown_from
        if self._lit_in_lead_in:
            known &= numbers > 0
            self._lit_in_lead_in = not len(cuts)
        tape = played.rows.tape
        lengths = np.add.reduceat(lengths[lit], firsts) if len(lit) else lengths[:0]
        slots = Slots(begins[lit[firsts]], lengths, shown.at(at), rows.at(at))
        row_clocks = tape.earlier + tape.clocks(at) if tape else at * 0
        new = Showings(slots, known, row_clocks, at >= played.past.rows_from)
        self._end, self.is_lit = int(times[-1]), bool(enabled[-1])

        still_open = numbers[-1] == len(cuts) if len(numbers) else not len(cuts)
        if self.open:
            before = self.open
            if len(numbers) and numbers[0] == 0:
                longer = before.slots._replace(lengths=before.slots.lengths + lengths[0])
                before, new = replace(before, slots=longer), new.only(slice(1, None))
            new = joined([before, new])
        self.open = new.only(slice(-1, None)) if still_open and len(new.known) else None
        return new.only(slice(-1)) if self.open else new


def _cuts(played: Played) -> Indices:
    """Where one slot ends and the next begins."""
    assert played.columns and played.rows
    # Where no shifted row is known, only the clock tells them apart.
    rows = played.rows.rows if played.rows.tape else changes_of(played.rows.rows)
    return union(played.columns.shown.where, rows.where)


def joined(parts: list[Showings]) -> Showings:
    return Showings(
        Slots.joined([part.slots for part in parts]),
        np.concatenate([part.known for part in parts]),
        np.concatenate([part.row_clocks for part in parts]),
        np.concatenate([part.row_is_known for part in parts]),
    )
