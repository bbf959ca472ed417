"""Putting the RTL's words and outputs in place of the array models'."""

from dataclasses import replace

import numpy as np

from ledchips import InputError, Role
from ledchips.datasheet import Edge

from ...signals.target import Target
from ...signals.trace import Levels
from ..families import model_of
from ..played import Played
from ..rows import RowPins
from ..track import Track, as_int, changes_of, pack, union, unpack
from .design import Design
from .engines import AmaranthEngine, CompiledEngine, Engine


class Rtl:
    """Runs the design twice over, since blanking or a second stage would hide a latched word.

    The twin has an enable of its own, which is pulsed wherever the latch is to be seen.
    """

    def __init__(self, target: Target, engine: str, *, ready: bool) -> None:
        columns = target.columns
        if ready and columns and columns.datasheet.commands:
            raise InputError("the RTL's registers start at 0; to waive missing_init, drop --engine")
        self._target, self._design = target, Design(target)
        kind = CompiledEngine if engine == "verilator" else AmaranthEngine
        self._real: Engine = kind(self._design)
        self._twin: Engine | None = kind(self._design) if columns else None

        self._clocks, self._data = target.role_mask(Role.CLOCK), target.role_mask(Role.DATA)
        self._quiet = 0
        """Data that turns nothing on."""
        if target.panel and not (target.rows or target.panel.select):
            pins = RowPins.of(target, target.panel)
            self._clocks, self._data = self._clocks | pins.clock.mask, self._data | pins.data.mask
            self._quiet = 0 if pins.on else pins.data.mask
        latch, self._enable = target.role_mask(Role.LATCH), target.role_mask(Role.ENABLE)
        first = columns and model_of(columns.datasheet).LATCH_EDGE is Edge.RISE
        late = [latch, self._clocks] if first else [self._clocks, latch]
        late += [target.role_mask(Role.CONFIG_CLOCK), self._enable]
        self._not_yet = np.array([sum(late[step:]) for step in range(len(late) + 1)], np.uint32)

    def overrule(self, played: Played) -> None:
        edges, target = played.edges, self._target
        if edges.is_first:
            self._power_on(edges.before)
        # Each instant in steps, so that its changes come in the order that the models give them.
        steps = edges.levels[:, None] ^ edges.changed[:, None] & self._not_yet
        outputs = self._run(self._real, steps)
        played.outputs = outputs

        if played.columns and self._twin:
            looks = union(played.columns.latches, np.array([len(steps) - 1]))
            steps = np.hstack((steps, steps[:, -1:])) | self._enable
            steps[looks, -1] ^= self._enable
            words = "bits" if "bits" in outputs else "columns"
            held = self._on(self._run(self._twin, steps), words)
            played.columns.held = Track.of(held.values[:1], looks, held.at(looks))
            shown = self._on(outputs, words)
            moves = union(shown.where, played.columns.shown.where)
            played.columns.shown = Track(moves, shown.at(np.append(-1, moves)))
            if target.panel:
                played.leds = Track(moves, outputs["columns"].at(np.append(-1, moves)))
        if played.rows and target.panel and target.panel.select:
            # They show only while the chips are enabled, so the model's stand at other times.
            moves = union(played.rows.rows.where, played.enabled.where)
            instants = np.append(-1, moves)
            on = played.enabled.at(instants)[:, None]
            rows = np.where(on, outputs["rows"].at(instants), played.rows.rows.at(instants))
            played.rows.rows = changes_of(Track(moves, rows))
        elif played.rows:
            moves = played.rows.rows.where
            played.rows.rows = Track(moves, self._on(outputs, "rows").at(np.append(-1, moves)))
            if target.rows and (register := target.rows.datasheet.register):
                name = "cfg" if target.panel else target.rows.datasheet.port(Role.CONFIG).name
                values = map(as_int, outputs[name].at(played.rows.commits))
                played.rows.writes = [
                    replace(write, value=value % len(register.counts))
                    for write, value in zip(played.rows.writes, values, strict=True)
                ]

    def _run(self, engine: Engine, steps: Levels) -> dict[str, Track]:
        flat = steps.ravel()
        needed = np.flatnonzero(np.append(True, flat[1:] != flat[:-1]))
        where, values = engine.run(flat[needed])
        instants = needed[where] // steps.shape[1]
        last = np.flatnonzero(np.diff(instants, append=len(steps)))
        values = values[np.append(0, last + 1)]
        return {n: Track(instants[last], values[:, part]) for n, part in self._design.words.items()}

    def _on(self, outputs: dict[str, Track], on_a_panel: str) -> Track:
        """The parallel outputs, with 1 for on."""
        if self._target.panel:
            return outputs[on_a_panel]
        (chains,) = self._target.chains
        where, values = outputs[chains.datasheet.port(Role.OUTPUTS).name]
        return Track(where, pack(unpack(values, chains.used) == chains.datasheet.lit_level))

    def _power_on(self, levels: int) -> None:
        """Reach the first levels by harmless edges: a clock that shifts in nothing, uncounted."""
        quiet = levels & ~self._data | self._quiet
        steps = [self._quiet, self._quiet | self._clocks, quiet | self._clocks, quiet, levels]
        for engine in filter(None, (self._real, self._twin)):
            engine.run(np.array(steps, np.uint32))
