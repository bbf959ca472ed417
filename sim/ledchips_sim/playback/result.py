"""What a replay found."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, TextIO

from ledchips.panel import Panel

from ..models.events import CommandWrite, RegisterWrite
from ..picture.view import View
from ..rules.findings import Finding, fails
from .describe import Detected
from .words import Words

if TYPE_CHECKING:
    from ..picture.compare import Comparison

__all__ = ["Replay"]


@dataclass(frozen=True, kw_only=True)
class Replay:
    target: str
    format: str
    engine: str
    channels: Mapping[str, str]
    """For each input, its source as `channels` or `--map` would give it."""
    duration_ns: float
    sample_period_ns: float
    """0 where times are exact."""
    latches: Words
    """Each word that was latched. A panel's lanes are side by side, the first lowest."""
    rows: Words
    """The rows that are on after each row clock or change of address."""
    registers: tuple[RegisterWrite, ...]
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    view: View | None
    """What a panel showed; None too where the capture can give no true picture."""
    detected: Detected | None = None
    """What was worked out, where the chain or the panel was not named."""
    timing: Mapping[str, float] = field(default_factory=dict)
    """The shortest of each interval that was measured, in nanoseconds."""
    suits: tuple[str, ...] | None = None
    """With no chip named: the column chips that take this latch, and whose limits were kept."""
    panel: Panel | None = None
    """As `--save-panel` writes it."""
    comparison: "Comparison | None" = None
    """With the image that was expected."""
    idle_inputs: tuple[str, ...] = ()
    """The clock and the latch, if they never moved, so that little was checked."""
    strict: bool = False
    unused: tuple[str, ...] = ()
    """The channels that move and have no role."""
    doubts: tuple[str, ...] = ()
    """Why the capture may have been read wrongly, each with the option that settles it."""
    commands: Mapping[str, int] = field(default_factory=dict)
    """For chips that keep a frame: how many of each command were sent, by its name."""

    @property
    def text(self) -> str | None:
        """What digits read in their last whole scan."""
        return self.view.text if self.view else None

    @property
    def refresh_hz(self) -> float | None:
        return self.view.refresh_hz if self.view else None

    @property
    def duty(self) -> float | None:
        return self.view.duty if self.view else None

    @property
    def white(self) -> int | None:
        return self.view.white if self.view else None

    @property
    def incomplete_rows(self) -> tuple[int, ...]:
        return self.view.incomplete_rows if self.view else ()

    @property
    def ok(self) -> bool:
        """Whether there is no error; and if `strict`, no warning, no doubt and no idle input."""
        is_unproven = self.strict and (self.idle_inputs or self.doubts)
        return not (is_unproven or fails(self.findings, strict=self.strict))

    def write_json(self, file: TextIO) -> None:
        """One object, with a line for each entry of its lists."""

        def words(log: Words) -> Iterator[str]:
            return (f'{{"time_ns": {word.time_ns!r}, "value": "{log.hex(word)}"}}' for word in log)

        head = {
            name: getattr(self, name)
            for name in ("target", "format", "engine", "channels", "duration_ns")
        }
        head |= {"sample_period_ns": self.sample_period_ns, "notes": self.notes}
        head |= {"detected": self.detected and asdict(self.detected)}
        head |= {"doubts": self.doubts, "unused": self.unused}
        head |= {"timing": self.timing, "suits": self.suits, "text": self.text}
        head |= {"commands": self.commands, "white": self.white}
        if self.view:
            head |= {key: getattr(self, key) for key in ("refresh_hz", "duty", "incomplete_rows")}
        file.write(json.dumps(head, indent=1).removesuffix("\n}"))
        lists = {
            "findings": (json.dumps(asdict(finding)) for finding in self.findings),
            "registers": (json.dumps(_in_hex(write)) for write in self.registers),
            "latches": words(self.latches),
            "rows": words(self.rows),
        }
        for name, entries in lists.items():
            file.write(f',\n "{name}": [')
            file.writelines(f"{',' if n else ''}\n  {entry}" for n, entry in enumerate(entries))
            file.write("]")
        file.write("\n}\n")


def _in_hex(write: RegisterWrite) -> dict[str, object]:
    if isinstance(write, CommandWrite):
        words = [f"{word:04X}" for word in write.words]
        return asdict(write) | {"value": words[0], "words": words}
    return asdict(write) | {"value": f"{write.value:X}"}
