"""From the words of a panel's chains to its LEDs and rows, where its lanes list their bits."""

from collections.abc import Sequence

import numpy as np

from ledchips.panel.bits import Tap

from .track import Packed, Track, pack, unpack

_BITS_AT_ONCE = 1 << 22


def tapped(words: Track, taps: Sequence[Tap]) -> Track:
    """The bits of `taps` side by side, with a 1 for each that is on."""
    bits = np.concatenate([tap.bits for tap in taps])
    on = np.concatenate([np.full(len(tap.bits), tap.on, np.uint8) for tap in taps])
    width = int(bits.max()) + 1
    step = max(1, _BITS_AT_ONCE // width)
    parts: list[Packed] = [
        pack(unpack(words.values[first : first + step], width)[:, bits] == on)
        for first in range(0, len(words.values), step)
    ]
    return Track(words.where, np.concatenate(parts))
