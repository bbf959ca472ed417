"""A chain of several parts. They share the shift register's logic, but not always the latch's."""

from dataclasses import replace

import numpy as np

from ledchips.cascade import Cascade

from ..signals.edges import Edges
from ..signals.target import Chains
from .columns import ColumnModel, Latching
from .families import model_of
from .track import Packed, Track, pack, union


class MixedModel:
    """Runs the whole chain as if it were of each part, and takes from each that part's outputs."""

    def __init__(self, chains: Chains, *, watch: bool, ready: bool) -> None:
        owners = [part for part in chains.parts for _ in range(part.width)][: chains.used]
        self._models: list[tuple[ColumnModel, Packed]] = []
        for part in dict.fromkeys([chains.datasheet, *chains.parts]):
            alike = replace(chains, cascade=Cascade(part, chains.cascade.length))
            outputs = pack(np.tile([[owner is part for owner in owners]], chains.lanes))
            self._models.append((model_of(part)(alike, watch=watch, ready=ready), outputs))

    def feed(self, edges: Edges) -> Latching:
        """The latches are those of `Chains.datasheet`."""
        done = [model.feed(edges) for model, _ in self._models]
        held, shown = self._merged([d.held for d in done]), self._merged([d.shown for d in done])
        done[0].held, done[0].shown = held, shown
        return done[0]

    def _merged(self, tracks: list[Track]) -> Track:
        moves = union(*(track.where for track in tracks))
        shares = [
            track.at(np.append(-1, moves)) & outputs
            for track, (_, outputs) in zip(tracks, self._models, strict=True)
        ]
        return Track(moves, np.bitwise_or.reduce(shares))
