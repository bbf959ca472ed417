"""Pins over time, in ns, with what each of them really does."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np


class Wave(NamedTuple):
    """A pin's first level, and the times at which it changes."""

    first: int
    changes: np.ndarray

    @classmethod
    def of(cls, times, levels):
        """From levels in order of time. Of several at one time, the last counts."""
        times, levels = np.asarray(times, float), np.asarray(levels, int)
        last = np.append(times[1:] != times[:-1], True)
        times, levels = times[last], levels[last]
        return cls(int(levels[0]), times[1:][levels[1:] != levels[:-1]])

    @property
    def rises(self):
        return self.changes[self.first :: 2]

    def at(self, times):
        return self.first ^ np.searchsorted(self.changes, times, "right") & 1


def waves_of_edges(edges):
    """From (time, pin, level)."""
    by_pin = defaultdict(list)
    for time, pin, level in sorted(edges, key=lambda edge: edge[0]):
        by_pin[pin].append((time, level))
    return {pin: Wave.of(*zip(*pairs, strict=True)) for pin, pairs in by_pin.items()}


def waves_of_block(block, pins):
    """A pin keeps its level while it is X or Z."""
    unknown = np.zeros_like(block.levels) if block.unknown is None else block.unknown
    waves = {}
    for bit, pin in enumerate(pins):
        known = unknown >> bit & 1 == 0
        waves[pin] = Wave.of(block.times[known] / 1000, block.levels[known] >> bit & 1)
    return waves


@dataclass(frozen=True, kw_only=True)
class Roles:
    """Of an LED driver's pins, or of the channels that they are probed on."""

    clock: str
    latch: str
    enable: str | None = None
    lanes: tuple[str, ...]
    row_lines: tuple[str, ...] = ()
    serial_out: str | None = None
    clocks: int
    """In a word."""
    rows: int = 1
    scan_words: int
    """The words in a whole scan, with every plane of every row."""
    ordered_lines: int = 0
    """How many row lines, from the first, have a place that the traffic tells."""
    lines_take_turns: bool = False
    """Each row has its own line, so traffic tells their order but not which is first."""
    enable_runs_free: bool = False
    """It dims by a PWM that keeps no time with the words, so it looks like an unrelated pin."""

    def on(self, channels):
        """With each pin's channel in its place, less the pins that have none."""
        single = ("clock", "latch", "enable", "serial_out")
        return replace(
            self,
            **{role: channels.get(getattr(self, role)) for role in single},
            lanes=tuple(channels[pin] for pin in self.lanes if pin in channels),
            row_lines=tuple(channels[pin] for pin in self.row_lines),
        )


class Recording(NamedTuple):
    """It starts at time 0. With no `roles` it drives no LEDs, and its main pins come first."""

    waves: dict[str, Wave]
    end: float
    roles: Roles | None = None


class Pins:
    """A program's hold on its pins, which start at the levels that are given."""

    def __init__(self, **levels):
        self.now = 0.0
        self._edges = []
        self.set(**levels)

    def set(self, wait=0, **levels):
        """Set the pins, and then wait."""
        self._edges += [(self.now, pin, int(level)) for pin, level in levels.items()]
        self.now += wait

    def recording(self):
        return Recording(waves_of_edges(self._edges), self.now)


def pick(rng, *options):
    return options[rng.integers(len(options))]


def log_uniform(rng, low, high):
    return low * (high / low) ** rng.random()


def bits_of(value, count):
    """The highest first."""
    return [int(value) >> bit & 1 for bit in reversed(range(count))]
