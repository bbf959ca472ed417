"""Faults of a single wire, whatever it is connected to."""

from collections.abc import Sequence

import numpy as np

from ..signals.edges import Edges
from ..signals.settle import changes, spike_bits
from ..signals.target import Pin
from ..signals.trace import Levels, Times
from .mistakes import mistake
from .tally import Tally


class SignalRules:
    def __init__(self, pins: Sequence[Pin], sample_period_ps: float, period_is_sure: bool) -> None:
        self._pins = pins
        self._period, self._period_is_sure = sample_period_ps, period_is_sure
        self._unknown = 0
        self._last: tuple[Times, Levels] = np.empty(0, np.int64), np.empty(0, np.uint32)

    def feed(self, edges: Edges, tally: Tally) -> None:
        unknown = edges.block.unknown
        if unknown is not None:
            self._add(
                "unknown_input", edges.times, changes(unknown, self._unknown) & unknown, tally
            )
        self._unknown = 0 if unknown is None else int(unknown[-1])

        if self._period:
            times, changed = edges.times, edges.changed
            if not changed.all():  # such as the instant at --from, which must not split a spike
                times, changed = times[changed != 0], changed[changed != 0]
            across = np.append(self._last[0], times[:1]), np.append(self._last[1], changed[:1])
            for run in across, (times, changed):
                self._add("spike", run[0], spike_bits(*run, self._period), tally)
            if len(times):
                self._last = times[-1:].copy(), changed[-1:].copy()

    def _add(self, rule: str, times: Times, cases: Levels, tally: Tally) -> None:
        """`cases` has a pin's bit set at each instant where it breaks `rule`."""
        anywhere = int(np.bitwise_or.reduce(cases))
        for pin in (pin for pin in self._pins if anywhere & pin.mask):
            hits = cases & pin.mask != 0
            template = mistake(rule, pin, decided=self._period_is_sure or rule != "spike")
            tally.add(template, times[: len(hits)], among=hits)
