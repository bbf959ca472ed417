"""What every capture format has in common."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path

from ledchips.errors import InputError, unknown_name

from ..signals.trace import MAX_CHANNELS, Block
from .condense import in_blocks
from .timebase import MAX_TIME_PS, TOO_LONG

Progress = Callable[[float], None]

EXPORT_DIGITAL = "export digital channels, or have the analyser apply a threshold first"


class Capture(ABC):
    """A file of logic levels over time, as `open_capture` returns it."""

    path: Path
    """What to call it in a message: its file, or `standard input`."""
    format: str
    """The name of the file's format, for people."""
    channels: tuple[str, ...]
    """The names in the file. One that repeats is numbered: `NC`, `NC (2)`.

    The bits of a vector are `name[index]`, side by side in the order of its declaration.
    """
    analog: tuple[str, ...]
    """The names of the file's analog channels, which cannot be read."""
    aliases: Mapping[str, int]
    """An id for each channel, equal for names of the very same signal."""
    sample_period_ps: float = 0.0
    """The analyser's sample period, or 0.0 where times are exact."""
    sample_period_inferred: bool = False
    """Whether the period is worked out from the times, as the file does not state it."""

    def __init__(
        self, path: Path, signals: Iterable[tuple[str, int]], analog: Iterable[str] = ()
    ) -> None:
        self.path = path
        self.aliases = _with_unique_names(signals)
        self.channels = tuple(self.aliases)
        self.analog = tuple(analog)
        if not self.channels:
            raise no_logic_channels(path, self.analog)

    def blocks(self, channels: Sequence[str], progress: Progress | None = None) -> Iterator[Block]:
        """Stream the first instant, each change of `channels`, and the last instant.

        Bit `i` of the levels is `channels[i]`. `progress` is told the fraction read so far.
        Each call starts afresh, and may be dropped at any block.
        """
        if len(channels) > MAX_CHANNELS:
            raise InputError(f"cannot read {len(channels)} channels; the limit is {MAX_CHANNELS}")
        for name in channels:
            if name not in self.aliases:
                if name in self.analog:
                    raise InputError(f"{self.path}: {name} has analog levels; {EXPORT_DIGITAL}")
                raise unknown_name("channel", name, self.channels)
        signals = [self.aliases[name] for name in channels]
        return in_blocks(self._changes(signals, progress or (lambda _: None)))

    @abstractmethod
    def _changes(self, signals: Sequence[int], progress: Progress) -> Iterator[Block]:
        """Yield what `blocks` does, in runs of any length."""


def no_logic_channels(path: Path, analog: Sequence[str]) -> InputError:
    if analog:
        return InputError(
            f"{path} has only analog levels, such as those of {analog[0][:40]}; {EXPORT_DIGITAL}"
        )
    return InputError(f"{path} has no logic channels; save it with digital channels on")


def check_length(path: Path, samples: int, period_ps: Fraction) -> None:
    if not samples:
        raise InputError(f"{path} holds no samples; capture again")
    if samples * period_ps > MAX_TIME_PS:
        raise InputError(f"{path} lasts {TOO_LONG}; check its sample rate")


def _with_unique_names(signals: Iterable[tuple[str, int]]) -> dict[str, int]:
    ids: dict[str, int] = {}
    uses: Counter[str] = Counter()
    for name, signal in signals:
        unique = name
        while ids.setdefault(unique, signal) != signal:
            uses[name] += 1
            unique = f"{name} ({uses[name] + 1})"
    return ids
