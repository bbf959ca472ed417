"""Putting in order the changes that an analyser saw in the same sample as the clock's rise."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ledchips.datasheet import Edge, Role

from .edges import Edges
from .settle import ONE_SAMPLE, changes
from .target import Pin, Target
from .trace import Block, join, part


class Order(NamedTuple):
    role: Role
    edge: Edge
    leads: bool
    """Whether it came before the clock."""
    is_skewed: bool = False
    """Whether one that is seen a sample after the clock is taken so too."""


def without_skew(
    blocks: Iterable[Block], target: Target, orders: Iterable[Order], sample_ps: float
) -> Iterator[Block]:
    """With each change that is skewed moved back into the clock's sample."""
    pins = target.chains[0].pins
    skewed = [(pins[order.role].mask, order.edge) for order in orders if order.is_skewed]
    if not skewed:
        yield from blocks
        return
    waiting, before = None, None  # the latest instant, whose next is not known yet
    for block in blocks:
        block = join(waiting, block) if waiting else block
        seen = block.levels ^ np.uint32(target.flip)
        changed = changes(seen, int(seen[0]) if before is None else before)
        rises = np.flatnonzero(changed[:-1] & seen[:-1] & pins[Role.CLOCK].mask)
        nexts = 1 + rises[block.times[rises + 1] - block.times[rises] < ONE_SAMPLE * sample_ps]
        levels = block.levels.copy()
        for mask, edge in skewed:
            arrived = seen[nexts] if edge is Edge.RISE else ~seen[nexts]
            levels[nexts - 1] ^= changed[nexts] & ~changed[nexts - 1] & arrived & mask
        waiting = part(block, slice(-1, None))
        if len(levels) > 1:
            before = int(seen[-2])
            yield part(Block(block.times, levels, block.unknown), slice(-1))
    if waiting:
        yield waiting


def in_order(edges: Edges, pins: Mapping[Role, Pin], orders: Iterable[Order]) -> Edges:
    """With each such instant as three of one time: what leads, the clock, and what follows."""
    rises = edges.where(pins[Role.CLOCK], Edge.RISE)
    levels, changed = edges.levels.take(rises), edges.changed.take(rises)
    early, late = np.zeros_like(levels), np.zeros_like(levels)
    for role, edge, leads, _ in orders:
        if not (leads and role is Role.DATA):  # which is how every model takes it
            arrived = {Edge.RISE: levels, Edge.FALL: ~levels}.get(edge, changed)
            (early if leads else late)[:] |= changed & arrived & pins[role].mask
    if not (tied := early | late != 0).any():
        return edges
    levels, changed, early, late = levels[tied], changed[tied], early[tied], late[tied]
    late |= changed & pins[Role.ENABLE].mask  # it follows the latch, as it does in the models
    block, at = edges.block, rises[tied].repeat(2)
    steps = np.column_stack((levels ^ changed ^ early, levels ^ late)).ravel()
    unknown = None if block.unknown is None else np.insert(block.unknown, at, block.unknown[at])
    times = np.insert(block.times, at, block.times[at])
    ordered = Block(times, np.insert(block.levels, at, steps), unknown)
    return Edges(ordered, None if edges.is_first else edges.before)
