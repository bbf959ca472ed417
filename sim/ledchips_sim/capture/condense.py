"""From whatever rows a file holds to blocks of changes."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..signals.trace import Block, join, part

MIN_BLOCK = 1 << 17
MAX_BLOCK = 3 << 17


def in_blocks(runs: Iterable[Block]) -> Iterator[Block]:
    """The same rows, in blocks large enough to hide Python's overhead and small enough to cache.

    The first is smaller, for a reader that wants only the start.
    """
    batch: list[Block] = []
    size, least = 0, MIN_BLOCK
    for run in runs:
        batch.append(run)
        size += len(run.times)
        if size >= least:
            yield from _split(join(*batch))
            batch, size, least = [], 0, 2 * MIN_BLOCK
    if size:
        yield from _split(join(*batch))


def condense(runs: Iterable[Block]) -> Iterator[Block]:
    """Keep the first instant, the changes and the last instant; at one time the last row wins."""
    # The last row is held back, as the next run may overrule it, and with it the one before,
    # which is already dealt with and tells whether the last is a change.
    held: list[Block] = []
    started = False
    for run in runs:
        if not len(run.times):
            continue
        rows = join(*held, run)
        rows = _where(rows, np.append(rows.times[1:] != rows.times[:-1], True))
        changed = np.append(not started, rows.levels[1:] != rows.levels[:-1])
        if rows.unknown is not None:
            changed[1:] |= rows.unknown[1:] != rows.unknown[:-1]
        settled = slice(int(started), -1)
        yield _where(part(rows, settled), changed[settled])
        held = [part(rows, np.arange(max(len(changed) - 2, 0), len(changed)))]
        started = len(changed) > 1
    for rows in held:
        yield part(rows, slice(-1, None))


def _split(rows: Block) -> Iterator[Block]:
    count = -(-len(rows.times) // MAX_BLOCK)
    size = -(-len(rows.times) // count)
    for start in range(0, len(rows.times), size):
        yield part(rows, slice(start, start + size))


def _where(rows: Block, keep: NDArray[np.bool_]) -> Block:
    return rows if keep.all() else part(rows, np.flatnonzero(keep))
