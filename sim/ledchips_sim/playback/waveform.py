"""Inputs and outputs as a VCD file."""

from typing import TextIO

import numpy as np
from vcd import VCDWriter

from ..models.played import Played
from ..models.track import as_int
from ..signals.target import Target


class Waveform:
    """VCD has no negative time, so a trace that starts before zero is moved to start there."""

    def __init__(self, file: TextIO, target: Target) -> None:
        self._writer = writer = VCDWriter(file, timescale="1 ps", date="", version="ledchips")
        self._variables = {
            name: writer.register_var("ledchips", name, "wire", size=width)
            for name, width in (dict.fromkeys(target.ports, 1) | target.outputs).items()
        }
        self._offset: int | None = None
        self._end = 0

    def add(self, played: Played) -> None:
        if played.past.is_lead_in:
            return
        edges, target = played.edges, played.target
        first = np.zeros(int(self._offset is None), np.intp)
        if self._offset is None:
            self._offset = min(int(edges.times[0]), 0)
        changes: list[tuple[int, str, int]] = []
        for name, bit in target.ports.items():
            where = np.union1d(first, np.flatnonzero(edges.changed >> bit & 1))
            levels = ((edges.levels[where] ^ target.flip) >> bit & 1).tolist()
            changes += zip(where.tolist(), [name] * len(where), levels, strict=True)
        for name, track in played.outputs.items():
            where = np.union1d(first, track.where)
            changes += zip(
                where.tolist(), [name] * len(where), map(as_int, track.at(where)), strict=True
            )
        times = (edges.times - self._offset).tolist()
        for instant, name, value in sorted(changes):
            self._writer.change(self._variables[name], times[instant], value)
        self._end = times[-1]

    def close(self) -> None:
        self._writer.close(self._end)
