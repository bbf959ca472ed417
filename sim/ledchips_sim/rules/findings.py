"""What the checker reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

__all__ = ["Finding", "Severity"]

IMAGE_RULES = (
    "picture_differs",
    "tone_differs",
    "colors_swapped",
    "halves_swapped",
    "address_swapped",
    "picture_mirrored",
    "picture_shifted",
)
TIMELESS = (
    *IMAGE_RULES,
    "address_stuck",
    "clock_latch_swapped",
    "clocks_tied",
    "data_inverted",
    "enable_inverted",
    "flicker",
    "never_lit",
    "panel_mismatch",
    "pwm_protocol",
    "rows_reversed",
    "undersampled",
)
"""Rules that are true of a whole capture, and of no one moment."""


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    UNDECIDED = "undecided"
    """The capture's sample rate is too low to tell."""


@dataclass(frozen=True, kw_only=True)
class Finding:
    """Every breach of one rule at one severity on one pin.

    `time_ns` and `measured` are those of the worst of the `count` cases, the first among equals.
    `measured` and `limit` are in `unit`; they are None for a rule that measures nothing.
    `source` says whose limit it is, if it is a time: a chip's, or yours.
    """

    rule: str
    severity: Severity
    pin: str
    time_ns: float = 0
    measured: float | None = None
    limit: float | None = None
    unit: str = ""
    count: int = 0
    hint: str
    first_ns: float = 0
    last_ns: float = 0
    source: str | None = None

    @property
    def headline(self) -> str:
        """All but the hint."""
        repeats = f", {self.count:,} times" if self.count > 1 else ""
        where = f"at {format_time(self.time_ns)}"
        if self.measured is not None:
            counted_once = self.measured == 1 and self.unit != "ns"
            where = f"{self.measured:g} {self.unit[:-1] if counted_once else self.unit} {where}"
            if self.limit is not None:
                kind = "usually " if self.unit == "clocks" else "worst "
                where = f"{kind if repeats else ''}{where}, limit {self.limit:g}"
        what = f"{self.severity} {self.rule} on {self.pin}{repeats}"
        if self.rule in TIMELESS:
            return what
        return f"{what}: {where}" + (f" ({self.source})" if self.source else "")

    def __str__(self) -> str:
        return f"{self.headline}; {self.hint}"


def format_time(nanoseconds: float) -> str:
    """In a handy unit, to the nanosecond or better so that a waveform viewer finds it."""
    for unit, digits in (("s", 9), ("ms", 6), ("us", 3)):
        if abs(nanoseconds) >= 10**digits:
            number = f"{nanoseconds / 10**digits:.{digits}f}".rstrip("0").rstrip(".")
            return f"{number} {unit}"
    return f"{nanoseconds:g} ns"


def fails(findings: Iterable[Finding], *, strict: bool) -> bool:
    """An error fails a run, and a warning fails a strict one. The undecided never do."""
    grave = (Severity.ERROR, Severity.WARNING) if strict else (Severity.ERROR,)
    return any(finding.severity in grave for finding in findings)


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Errors first, then warnings, then the undecided."""
    rank = list(Severity).index
    return sorted(findings, key=lambda finding: (rank(finding.severity), finding.rule, finding.pin))
