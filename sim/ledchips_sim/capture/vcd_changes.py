"""Value change dumps: the times and values after the header, with no Python for each."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..signals.trace import Block
from .hierarchy import Bit
from .stamps import Clock
from .states import INVALID, STATE_OF, UNKNOWN, States, all_unknown, as_block
from .text import MAX_LINE_CHARS, Bytes, Chunk, Fields

MAX_CODE_CHARS = 64

# A word's kind follows from its first character, unless it is the code after a long value.
# The order serves comparisons: first the two that name a variable, and last the rare ones.
_SCALAR, _CODE, _LONG, _STAMP, _KEYWORD, _OTHER = range(6)
_KIND_OF = np.where(STATE_OF == INVALID, _OTHER, _SCALAR).astype(np.uint8)
_KIND_OF[list(b"bBrRsS")] = _LONG
_KIND_OF[list(b"#$")] = [_STAMP, _KEYWORD]

_UNWANTED = 255

_COMMENT = re.compile(rb"(?<!\S)\$comment\s.*?(\$end\b|\Z)", re.DOTALL)
_KEYWORDS = [b"$end", b"$dumpvars", b"$dumpall", b"$dumpon", b"$dumpoff"]
_DAMAGED = "the file is cut or damaged, so write it again"


def read_changes(
    chunks: Iterable[Chunk], codes: Collection[bytes], bits: Sequence[Bit], tick_ps: Fraction
) -> Iterator[Block]:
    """A row for each time stamp. Bits are unknown until they are given a value."""
    clock = Clock(tick_ps)
    wanted = _Wanted(bits)
    index = _CodeIndex(codes, wanted.codes)
    state = all_unknown(len(bits))
    now = 0
    started = False

    for words, kinds in _whole_statements(chunks, codes):
        stamps = np.flatnonzero(kinds == _STAMP)
        times = np.append(now, clock.read(_less_initial(words[stamps])))

        changes = np.flatnonzero(kinds <= _CODE)
        variables = index.find(_less_initial(words[changes], kinds.take(changes) == _SCALAR))
        mine = np.flatnonzero(variables != _UNWANTED)
        mine = mine.take(variables.take(mine).argsort(kind="stable"))
        at = changes.take(mine)
        is_long = kinds.take(at) == _CODE

        steps = np.zeros(len(words) + 1, np.uint64)
        steps[0] = state
        steps[1:][at] = wanted.steps(words[at - is_long], is_long, variables.take(mine), state)
        states = steps.cumsum(out=steps).take(np.append(stamps, len(words)))
        now, state = times[-1], states[-1]

        # Values before the very first stamp are those of time 0.
        started = started or bool(len(changes) and not (stamps[:1] < changes[0]).any())
        rows = slice(0 if started else 1, None)
        yield as_block(times[rows], states[rows])
        started = started or bool(len(stamps))


class _Wanted:
    """The variables that are read, numbered from the one with the most channels down."""

    def __init__(self, bits: Sequence[Bit]) -> None:
        channels: dict[bytes, list[int]] = {}
        for channel, bit in enumerate(bits):
            channels.setdefault(bit.code, []).append(channel)
        self.codes = sorted(channels, key=lambda code: -len(channels[code]))
        groups = [channels[code] for code in self.codes]
        self._widths = np.array([max(bits[at].width for at in group) for group in groups], np.intp)
        self._masks = np.array([sum((UNKNOWN | 1) << at for at in g) for g in groups], np.uint64)
        # Each variable's first channel, then the second of those that have one, and so on.
        layers = ([at for at in layer if at is not None] for layer in zip_longest(*groups))
        self._layers = [
            (np.array(layer, np.uint64), np.array([bits[at].position for at in layer]))
            for layer in layers
        ]

    def steps(
        self, values: Fields, is_long: NDArray[np.bool_], variables: Bytes, state: np.uint64
    ) -> States:
        """What each value adds to the state, after `state`. They come sorted by variable."""
        bounds = variables.searchsorted(np.arange(len(self.codes) + 1, dtype=np.uint8))
        counts = np.diff(bounds)
        chars = np.frombuffer(values.chunk.data, np.uint8)
        first = values.starts + is_long
        span = (values.ends - 1 - first) * is_long  # from the first digit to the last
        widths = self._widths.repeat(counts)
        bad = is_long & ((values.initials() | 0x20 != ord("b")) | (span >= widths))
        states = np.zeros(len(values), np.uint64)
        for channels, positions in self._layers:
            each, end = counts[: len(channels)], bounds[len(channels)]
            column = span[:end] - positions.repeat(each)
            digit = chars.take(first[:end] + np.maximum(column, 0))
            level = STATE_OF.take(digit)
            bad[:end] |= level == INVALID
            # A short value is extended to the left with its first digit, or with 0 if that is 1.
            level -= (column < 0) & (level == 1)
            level <<= channels.repeat(each)
            states[:end] |= level
        if bad.any():
            width = widths[bad][0]
            values.refuse(bad, f"{{}} is no {width}-bit value of 0, 1, X and Z; {_DAMAGED}")
        before = np.roll(states, 1)
        before[bounds[:-1][counts > 0]] = state & self._masks[counts > 0]
        states -= before
        return states


def _whole_statements(
    chunks: Iterable[Chunk], codes: Collection[bytes]
) -> Iterator[tuple[Fields, NDArray[np.uint8]]]:
    """Words and their kinds. A comment or a change that a chunk leaves open goes to the next."""
    rest = None
    last_code = b""
    has_values = in_dump = False
    for chunk in chunks:
        chunk = rest.followed_by(chunk) if rest else chunk
        words = _words(replace(chunk, data=chunk.data + b" "))
        kinds = _kinds(words)
        is_plain = kinds.max(initial=0) < _KEYWORD  # as nearly every chunk is
        if not is_plain:
            words = _words(_without_comments(chunk))
            kinds = _kinds(words)
        end = len(words.chunk.data) - 1
        if len(words) and kinds[-1] == _LONG:
            end, words, kinds = words.starts[-1], words[:-1], kinds[:-1]
        rest = chunk.after(end)
        if len(rest.data) > MAX_LINE_CHARS:
            raise rest.error(0, f"this is over the limit of {MAX_LINE_CHARS} characters; cut it")

        if not is_plain:
            _refuse_strays(words, kinds)
        if (in_dump or not is_plain) and len(marks := np.flatnonzero(kinds >= _STAMP)):
            in_dump = chunk.data.startswith(b"$dump", words.starts[marks[-1]])
        if len(words):
            has_values = has_values or kinds.min() <= _CODE
            cut = words.ends[-1] == len(chunk.data) and kinds[-1] in (_SCALAR, _CODE)
            last_code = chunk.data[words.starts[-1] + (kinds[-1] == _SCALAR) :] if cut else b""
        yield words, kinds
    # With no line end after it, a code may have lost characters and name another variable.
    doubtful = last_code and any(code.startswith(last_code) and code != last_code for code in codes)
    if rest and (rest.data or doubtful or in_dump or not has_values):
        mend = "end it with a line break if it is whole" if doubtful else "write it again"
        raise rest.error(0, f"the file is truncated; {mend}")


def _refuse_strays(words: Fields, kinds: Bytes) -> None:
    words.refuse(kinds == _OTHER, f"{{}} is no time and no value of 0, 1, X or Z; {_DAMAGED}")
    keywords = words[np.flatnonzero(kinds == _KEYWORD)]
    spelt = keywords.padded(16).view("S16")[:, 0]
    keywords.refuse(~np.isin(spelt, _KEYWORDS), f"{{}} is out of place; {_DAMAGED}")


def _without_comments(chunk: Chunk) -> Chunk:
    """Blank out comments, so that offsets stay, and stop before one that is not closed."""

    def blank(comment: re.Match[bytes]) -> bytes:
        return re.sub(rb"[^\n]", b" ", comment[0]) if comment[1] else b""

    return replace(chunk, data=_COMMENT.sub(blank, chunk.data) + b" ")


def _words(chunk: Chunk) -> Fields:
    """The chunk ends with a space."""
    ends = np.flatnonzero(np.frombuffer(chunk.data, np.uint8) <= ord(" "))
    starts = np.zeros_like(ends)
    np.add(ends[:-1], 1, out=starts[1:])
    is_word = starts != ends
    words, count = Fields(chunk, starts, ends), np.count_nonzero(is_word)
    return words[:count] if is_word[:count].all() else words[np.flatnonzero(is_word)]


def _kinds(words: Fields) -> NDArray[np.uint8]:
    kinds = _KIND_OF.take(words.initials())
    # A code can start like a long value, so in a run of such words every other one is a value.
    is_value = kinds == _LONG
    if len(followers := np.flatnonzero(is_value[1:] & is_value[:-1]) + 1):
        seconds = np.maximum.accumulate(np.where(np.diff(followers, prepend=-1) > 1, followers, 0))
        is_value[followers[(followers - seconds) & 1 == 0]] = False
    kinds[1:] ^= (kinds[1:] ^ _CODE) * is_value[:-1]
    return kinds


def _less_initial(words: Fields, where: NDArray[np.bool_] | bool = True) -> Fields:
    return replace(words, starts=words.starts + where)


class _CodeIndex:
    """Finds a chunk's worth of codes at once among those declared."""

    def __init__(self, declared: Collection[bytes], wanted: Sequence[bytes]) -> None:
        self._width = max(8, 1 + max(map(len, declared), default=0))
        self._sorted = np.sort(self._keys(declared))
        self._numbers = np.full(len(declared), _UNWANTED, np.uint8)
        self._numbers[self._sorted.searchsorted(self._keys(wanted))] = range(len(wanted))
        self._hash_bits = len(declared).bit_length() + 4
        self._guesses = np.zeros(1 << self._hash_bits, np.int32)
        self._guesses[self._hashes(self._sorted)] = np.arange(len(declared))

    def find(self, codes: Fields) -> Bytes:
        """Each one's place among the wanted codes, or `_UNWANTED`."""
        wide = self._width > 8
        keys = codes.padded(self._width).view(self._sorted.dtype)[:, 0] if wide else codes.packed()
        found = self._guesses.take(self._hashes(keys))
        if len(missed := np.flatnonzero(self._sorted.take(found) != keys)):
            found[missed] = self._sorted.searchsorted(keys[missed])
            codes[missed].refuse(
                self._sorted.take(found[missed], mode="clip") != keys[missed],
                f"no variable has the code {{}}; {_DAMAGED}",
            )
        return self._numbers.take(found)

    def _keys(self, codes: Collection[bytes]) -> NDArray[Any]:
        # Integers compare several times as fast as strings, and nearly all codes fit one.
        strings = np.array(list(codes), f"S{self._width}")
        return strings.view("<u8") if self._width == 8 else strings

    def _hashes(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        starts = keys if self._width == 8 else keys.astype("S8").view("<u8")
        mixed: NDArray[np.uint64] = starts * np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing
        mixed >>= 64 - self._hash_bits
        return mixed.view(np.int64)
