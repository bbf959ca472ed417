"""What a target did in one block."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ledchips import InputError, Role
from ledchips.datasheet import Edge

from ..signals.edges import Edges
from ..signals.target import Target
from .columns import Latching
from .events import RegisterWrite
from .history import Past
from .periods import Period
from .rows import Selecting
from .taps import tapped
from .track import Track, as_int, packed, union


@dataclass
class Played:
    target: Target
    edges: Edges
    """As the chips see them, past any inverters."""
    columns: Latching | None
    rows: Selecting | None
    past: Past
    recorded: Edges
    """The same, before any instant was split to put its changes in order."""
    falling: Track | None = None
    """The serial output that moves on the clock's fall, of a chip that has one."""
    periods: list[Period] = field(default_factory=list)
    """Of chips that keep a frame: those that ended in the block, and then the open one."""

    @property
    def last_lit(self) -> int:
        """The outputs that are on as the block ends; a panel's columns."""
        if self.periods:
            raise InputError("when these chips light an output is not published; use words or view")
        if self.columns:
            return as_int(self.leds.last) * bool(self.enabled.values[-1])
        return as_int(self.rows.rows.last) if self.rows else 0

    @property
    def writes(self) -> list[RegisterWrite]:
        writes = [write for done in (self.columns, self.rows) if done for write in done.writes]
        return sorted(writes, key=lambda write: write.time_ns)

    @cached_property
    def enabled(self) -> Track:
        enable = self.target.chains[0].pins[Role.ENABLE]
        moves = self.edges.where(enable, Edge.CHANGE)
        return Track(
            moves, np.append(self.edges.before, self.edges.levels[moves]) & enable.mask == 0
        )

    @cached_property
    def leds(self) -> Track:
        """The columns that are lit while the chips are enabled."""
        assert self.columns
        taps = self.target.panel.taps if self.target.panel else None
        return tapped(self.columns.shown, taps["columns"]) if taps else self.columns.shown

    @cached_property
    def lit(self) -> Track:
        """Whether any column is lit."""
        if self.columns is None:
            return self.enabled
        shown = self.leds
        moves = union(self.enabled.where, shown.where)
        instants = np.append(-1, moves)
        any_on = Track(shown.where, shown.values.max(axis=1) > 0)
        return Track(moves, self.enabled.at(instants) & any_on.at(instants))

    @cached_property
    def outputs(self) -> dict[str, Track]:
        """The levels of each output port. The player must be watching."""
        on = self.rows.rows if self.rows else None
        if self.columns:
            on = self._while_enabled(self.leds)
        if panel := self.target.panel:
            assert on and self.columns and self.rows
            rows = self._while_enabled(self.rows.rows) if panel.select else self.rows.rows
            outputs = {"columns": on, "rows": rows}
            if self.periods:  # when such chips light an output is not published
                del outputs["columns"]
            if panel.is_mapped:
                outputs["bits"] = self._while_enabled(self.columns.shown)
            if config := self.rows.config:
                nearest = config.values[:, :1] & (1 << panel.outputs["cfg"]) - 1
                outputs["cfg"] = Track(config.where, nearest)
            return outputs

        (chains,), done = self.target.chains, self.columns or self.rows
        assert on and done and done.tape
        unlit = packed([0 if chains.datasheet.lit_level else (1 << chains.used) - 1], chains.used)
        tracks = {
            Role.OUTPUTS: Track(on.where, on.values ^ unlit),
            Role.SERIAL_OUT: done.tape.last_stage(),
            Role.SERIAL_OUT_FALLING: self.falling,
            Role.CONFIG: done.config,
        }
        return {
            port.name: track for port in chains.datasheet.outputs if (track := tracks[port.role])
        }

    def _while_enabled(self, track: Track) -> Track:
        moves = union(self.enabled.where, track.where)
        instants = np.append(-1, moves)
        return Track(moves, track.at(instants) * self.enabled.at(instants)[:, None])
