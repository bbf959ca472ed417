"""What VCD and FST share: a letter for each bit of a value, and 32 channels in one integer."""

import numpy as np
from numpy.typing import NDArray

from ..signals.trace import Block, Times

States = NDArray[np.uint64]
"""The levels in the low half and the unknowns in the high half.

Variables have no channel in common, so a state is the sum of theirs. A change is kept as a step,
its variable's new state less the old one, and a running sum then merges all variables at once.
"""

UNKNOWN, INVALID = 1 << 32, 2
STATE_OF = np.full(256, INVALID, np.uint64)
"""Of channel 0, by letter."""
STATE_OF[list(b"0lL")] = 0  # the other letters are VHDL's std_logic
STATE_OF[list(b"1hH")] = 1
STATE_OF[list(b"xXzZuUwW-")] = UNKNOWN


def all_unknown(channels: int) -> np.uint64:
    return np.uint64(UNKNOWN * ((1 << channels) - 1))


def as_block(times: Times, states: States) -> Block:
    has_unknown = states.max(initial=0) >= UNKNOWN
    unknown = (states >> 32).astype(np.uint32) if has_unknown else None
    return Block(times, states.astype(np.uint32), unknown)
