"""Putting in order the changes that an analyser saw in the same sample as the clock's rise."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ledchips.datasheet import Edge, Role

from .edges import Edges
from .target import Pin
from .trace import Block


class Order(NamedTuple):
    role: Role
    edge: Edge
    leads: bool
    """Whether it came before the clock."""


def in_order(edges: Edges, pins: Mapping[Role, Pin], orders: Iterable[Order]) -> Edges:
    """With each such instant as three of one time: what leads, the clock, and what follows."""
    rises = edges.where(pins[Role.CLOCK], Edge.RISE)
    levels, changed = edges.levels.take(rises), edges.changed.take(rises)
    early, late = np.zeros_like(levels), np.zeros_like(levels)
    for role, edge, leads in orders:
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
