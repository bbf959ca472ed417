"""Which findings merely follow from another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from .findings import IMAGE_RULES, Finding, Severity, in_order

_ROWS = "row_change_while_lit no_row_on multiple_rows"
_ROW_CHIP = (
    "deghost_width too_few_pulses too_many_pulses burst_while_clock_high burst_not_committed "
    "bursts_ran_together guard_before_burst guard_after_burst"
)
_WORDS = "latch_count clock_while_transparent enabled_before_latch ignored_command"
_IMAGE = " ".join(IMAGE_RULES)
MISPLACED = f"{_ROWS} {_IMAGE} flicker"
"""What follows when bits land on the wrong outputs."""
STORED = "write_ignored line_count row_slip above_white"
"""The mistakes in a protocol for chips that keep a frame."""
_GARBLED = f"{_WORDS} {MISPLACED} {STORED} panel_mismatch"
_TRAFFIC = f"{_GARBLED} missing_init address_stuck enable_inverted latch_in_mid_word never_lit"
_LATCH = "latch_hold latch_setup latch_on_clock_edge"
_LATCH_PULSE = "latch_width latch_gap"

REPLACES = {
    "pwm_protocol": f"{_TRAFFIC} undersampled spike",
    "undersampled": f"{_TRAFFIC} {_ROW_CHIP} spike data_on_clock_edge clock_latch_swapped",
    "clock_latch_swapped": f"{_GARBLED} {_LATCH} {_LATCH_PULSE} missing_init latch_in_mid_word",
    "clocks_tied": f"{_GARBLED} {_LATCH} {_LATCH_PULSE}",
    "latch_in_mid_word": f"{_GARBLED} {_LATCH}",
    "never_lit": f"{_IMAGE} enabled_before_latch address_stuck",
    "panel_mismatch": f"latch_count address_stuck flicker row_slip {_ROWS} {_ROW_CHIP} {_IMAGE}",
    "enable_inverted": (
        f"enable_width enable_gap clock_while_transparent enabled_before_latch {_ROWS} {_IMAGE}"
    ),
    "missing_init": _IMAGE,
    "address_stuck": f"{_IMAGE} row_slip",
    "address_swapped": "row_slip",
}
"""Each cause, with the rules in whose place it is reported."""


def only_causes(
    findings: Iterable[Finding], waived: Iterable[str], also: Mapping[str, str]
) -> list[Finding]:
    """A cause that takes the place of an error is an error. `also` adds to `REPLACES`."""
    skip = set(waived)
    kept = [finding for finding in findings if finding.rule not in skip]
    for cause, rules in {**REPLACES, **also}.items():
        if any(finding.rule == cause for finding in kept):
            effects = [finding for finding in kept if finding.rule in rules.split()]
            if cause == "undersampled":
                effects += (found for found in kept if found.severity is Severity.UNDECIDED)
            grave = any(finding.severity is Severity.ERROR for finding in effects)
            kept = [
                replace(found, severity=Severity.ERROR) if grave and found.rule == cause else found
                for found in kept
                if found not in effects
            ]
    return in_order(kept)


def by_cause(findings: Sequence[Finding]) -> list[list[Finding]]:
    """The findings in groups that one change would mend, each led by the one that tells most."""
    groups: list[list[Finding]] = []
    leaders = ("clock_period", "data_on_clock_edge")
    rank = {finding: place for place, finding in enumerate(findings)}

    def telling(finding: Finding) -> tuple[bool, bool, int]:
        return finding.rule not in leaders, finding.severity is not Severity.ERROR, -finding.count

    for finding in sorted(findings, key=telling):
        group = next((group for group in groups if _follows(finding, group[0])), None)
        if group is None:
            groups.append([finding])
        else:
            group.append(finding)
    return sorted(groups, key=lambda group: min(map(rank.__getitem__, group)))


def _follows(finding: Finding, cause: Finding) -> bool:
    if Severity.UNDECIDED in (finding.severity, cause.severity):
        return finding.rule == cause.rule and finding.severity is cause.severity
    if finding.rule == cause.rule:
        return True
    if cause.rule == "data_on_clock_edge":
        shared = set(finding.pin.split(",")) & set(cause.pin.split(","))
        return finding.rule in ("data_setup", "data_hold") and bool(shared)
    if cause.rule != "clock_period" or finding.unit != "ns" or not cause.measured:
        return False
    if finding.pin == cause.pin:
        return True
    # Would slowing everything down until the clock is legal cure it too?
    slower = (cause.limit or 0) / cause.measured
    tied_to_clock = finding.rule.startswith(("data_", "latch_", "command_"))
    return tied_to_clock and (finding.measured or 0) * slower >= (finding.limit or 0) * 0.999
