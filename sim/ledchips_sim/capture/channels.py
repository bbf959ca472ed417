"""A capture's channels as users name them, and as a target's inputs get them."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ledchips import InputError
from ledchips.printable import printable

from ..signals.matching import Names, bus_ports
from ..signals.names import leaf
from ..signals.target import Target
from ..signals.trace import MAX_CHANNELS, Block
from .base import EXPORT_DIGITAL, Capture, Progress
from .lookout import Lookout

Given = Mapping[str, str | int | Sequence[str | int]]

_LISTED = 40
MOST_READINGS = 8


@dataclass(frozen=True)
class Wire:
    """A channel, perhaps inverted; or with no channel, a constant 1 if inverted and else 0."""

    channel: str | None
    inverted: bool = False

    def __invert__(self) -> "Wire":
        return Wire(self.channel, not self.inverted)


class QuestionError(InputError):
    """The capture can be read in several ways, each of which is some more options."""

    def __init__(self, question: str, readings: Sequence[Sequence[str]]) -> None:
        super().__init__(question)
        self._question, self._readings = question, readings[:MOST_READINGS]

    def after(self, command: Sequence[str]) -> "QuestionError":
        """Puts each reading in the message as a whole command."""
        lines = (f"\n  {shlex.join([*command, *options])}" for options in self._readings)
        self.args = (f"{self._question}; run one of these:{''.join(lines)}",)
        return self


class Channels:
    def __init__(self, capture: Capture) -> None:
        self.capture = capture
        self.names = Names(capture.channels)
        self.notes: list[str] = []
        self._leaves = Counter(map(leaf, capture.channels))

    def parse(self, given: Given, target: Target | None) -> dict[str, Wire]:
        """Each port's source, with a vector or a list spread over the ports of its bus."""
        sources: dict[str, Wire] = {}
        for key, value in given.items():
            port = key.strip().lower()
            wires = [str(value)] if isinstance(value, str | int) else list(map(str, value))
            ports: Sequence[str] = (port,)
            if bus_ports(port, 1, target):
                wires = [bit for wire in wires for bit in self._bits(wire)]
                ports = bus_ports(port, len(wires), target) or ()
                if target:
                    ports = [each for each in ports if each in target.inputs]
            elif len(wires) != 1:
                raise InputError(f"{port} takes one channel, not {len(wires)}")
            for each, wire in zip(ports, wires, strict=False):
                if each in sources:
                    raise InputError(f"--map gives {each} twice; drop one")
                sources[each] = self._source(each, wire)
        return sources

    def listed(self, given: str | int | Sequence[str | int]) -> set[str]:
        """The channels in a list, each of which may be a vector or have commas."""
        texts = [given] if isinstance(given, str | int) else given
        bits = (bit for text in texts for bit in self._bits(str(text)))
        wires = (self._source("unused", f"@{bit.strip().removeprefix('@')}") for bit in bits)
        return {wire.channel for wire in wires if wire.channel}

    def _bits(self, text: str) -> list[str]:
        """From the lowest: of a list with commas, a vector, or a part such as `addr[3:0]`."""
        if "," in text and text not in self.capture.aliases:
            return [bit for part in text.split(",") for bit in self._bits(part)]
        parts = re.fullmatch(r"([!~]?)(.*?)(?:\[(\d{1,9}):(\d{1,9})\])?", text.strip(), re.DOTALL)
        assert parts
        vectors = self.names.vectors
        matches = self._matching(parts[2], vectors)
        matches = list({self.capture.aliases[vectors[m][0]]: m for m in reversed(matches)}.values())
        if len(matches) > 1:
            raise InputError(
                f"{parts[2]} could be {' or '.join(matches[:_LISTED])}; name its scope"
            )
        if not matches:
            return [text]
        bits = vectors[matches[0]]
        if parts[3]:
            left, right = int(parts[3]), int(parts[4])
            step = 1 if left >= right else -1
            bits = [f"{matches[0]}[{n}]" for n in range(right, left + step, step)[: len(bits) + 1]]
        return [parts[1] + bit for bit in bits]

    def _source(self, port: str, text: str) -> Wire:
        parts = re.fullmatch(r"([!~]?)(@?)(.*)", text.strip(), re.DOTALL)
        assert parts
        inverted, name = bool(parts[1]), parts[3]
        if name in ("0", "1") and not parts[2]:
            if name in self._leaves:
                self.notes.append(f"{port} is tied to {name}; for the channel, map {port}=@{name}")
            return Wire(None, inverted ^ (name == "1"))
        matches = self.distinct(self._matching(name, self.capture.channels))
        if len(matches) > 1:
            raise self.error(port, f"{name} could be {' or '.join(matches[:_LISTED])}")
        if matches:
            return Wire(matches[0], inverted)
        if self._matching(name, self.capture.analog):
            raise InputError(f"{name[:80]} has analog levels; {EXPORT_DIGITAL}")
        if self._matching(name, self.names.vectors):
            raise InputError(f"{name[:80]} is a vector; give {port} one bit, or map addr or lanes")
        raise self.error(port, f"there is no channel {name[:80]!r}")

    @staticmethod
    def _matching(name: str, among: Iterable[str]) -> list[str]:
        lower, among = name.lower(), list(among)
        return (
            [each for each in among if each == name]
            or [each for each in among if each.lower() == lower]
            or [each for each in among if each.lower().endswith(f".{lower}")]
            or [each for each in among if name in (printable(each), printable(leaf(each)))]
        )

    def distinct(self, channels: Iterable[str]) -> list[str]:
        """The outermost name of each signal."""
        names: dict[int, str] = {}
        for channel in sorted(channels, key=lambda channel: channel.count(".")):
            names.setdefault(self.capture.aliases[channel], channel)
        return list(names.values())

    def spelled(self, source: Wire | str) -> str:
        """For a message: control characters are spelt out, which `--map` takes too."""
        return printable(self.exact(source))

    def exact(self, source: Wire | str) -> str:
        """As `--map` takes it, without its scope where that is not needed."""
        if isinstance(source, str):
            source = Wire(source)
        if source.channel is None:
            return str(int(source.inverted))
        name = leaf(source.channel) if self._leaves[leaf(source.channel)] == 1 else source.channel
        literal = name in ("0", "1") or name.startswith(("!", "~", "@"))
        return "!" * source.inverted + "@" * literal + name

    def options(self, sources: Mapping[str, Wire | str]) -> list[str]:
        return [
            word for port, to in sources.items() for word in ("--map", f"{port}={self.spelled(to)}")
        ]

    def error(self, port: str, cause: str) -> InputError:
        channels, analog = self.capture.channels, self.capture.analog
        more = f" and {len(channels) - _LISTED} more" if len(channels) > _LISTED else ""
        if analog:
            more += f". Of those with analog levels, such as {analog[0][:40]}: {EXPORT_DIGITAL}"
        return InputError(
            f"{cause}; use --map {port}=CHANNEL, or tie it with --map {port}=0. "
            f"{self.capture.path.name} has: {printable(', '.join(channels[:_LISTED]))}{more}"
        )

    def blocks(
        self, wires: Sequence[Wire], progress: Progress | None, lookout: Lookout
    ) -> Iterator[Block]:
        """The capture with wire `i` in bit `i`. The lookout's channels ride in the bits above."""
        wired = [wire.channel for wire in wires if wire.channel]
        filler = wired[0] if wired else self.capture.channels[0]
        keep = np.uint32(sum(1 << bit for bit, wire in enumerate(wires) if wire.channel))
        flip = np.uint32(sum(wire.inverted << bit for bit, wire in enumerate(wires)))
        riders = lookout.take(MAX_CHANNELS - len(wires))
        as_read = len(wired) == len(wires) and not (flip or riders)
        for block in self.capture.blocks(
            [*(w.channel or filler for w in wires), *riders], progress
        ):
            lookout.feed(block, riders, len(wires))
            unknown = None if block.unknown is None else block.unknown & keep
            yield block if as_read else Block(block.times, block.levels & keep ^ flip, unknown)
