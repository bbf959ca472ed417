"""Mistakes in the frames and the scan of chips that keep a frame, from one VSYNC to the next."""

import copy
from dataclasses import replace

import numpy as np

from ledchips import Role
from ledchips.frame_memory import FULL_SCALE, OUTPUTS
from ledchips.panel.values import counted

from ..models.line_scan import LineScan, Spans
from ..models.periods import ALL_ROWS, Period
from ..models.played import Played
from ..signals.target import Pin, Target
from .darkness import Darkness
from .findings import Finding
from .mistakes import HINTS, mistake
from .tally import Tally

_NEARLY = 0.9
"""Of a row's pulses. An analyser that loses more loses clocks too, which has its own rule."""


class PeriodRules:
    """Start-up lasts until a whole frame is stored. What is odd only then is let off."""

    def __init__(self, target: Target, is_sampled: bool, may_lose_pulses: bool) -> None:
        assert target.columns
        pins = target.columns.pins
        self._latch, self._data, self._enable = (
            pins[role] for role in (Role.LATCH, Role.DATA, Role.ENABLE)
        )
        self._is_sampled, self._may_lose_pulses = is_sampled, may_lose_pulses
        self._open: Period | None = None
        self._from_ps = 0
        self._words, self._early_slips, self._slips = Tally(), Tally(), Tally()
        self._darkness = Darkness(target.columns)
        self._has_started = self._has_scanned = False
        """Whether start-up is over; and whether every line has been shown since."""
        self._misfits = 0
        self._misfit: Period | None = None
        """The first whose stores are not a frame's."""
        self._whole: Period | None = None
        """The latest whose stores are."""
        self._rows_seen, self._are_all_rows = 0, False
        """The most rows that the address went through, and whether it had time to reach all."""

    def feed(self, played: Played) -> None:
        *closed, self._open = played.periods
        self._from_ps = played.past.report_from_ps
        for period in closed:
            self._judge(period)

    def findings(self) -> list[Finding]:
        if not self._open:
            return []
        final: PeriodRules = copy.deepcopy(self)
        return final._finished(self._open)

    def _finished(self, last: Period) -> list[Finding]:
        self._judge(last)
        slips = self._slips.findings() + self._early_slips.findings() * (not self._has_scanned)
        if line_count := self._line_count(last):
            # Where the chips go back to line 0 too soon or too late, that alone makes a slip.
            is_off = self._are_all_rows and self._rows_seen != last.lines
            slips = [slip for slip in slips if slip.measured is not None or not is_off]
        slips = sorted(slips, key=lambda slip: (slip.measured is None, -slip.count))[:1]
        dark = self._darkness.findings(last)
        if any(each.rule == "row_slip" for each in dark):
            slips = [slip for slip in slips if slip.measured != 0]  # which would say the same
        return [*line_count, *slips, *dark, *self._words.findings()]

    def _judge(self, period: Period) -> None:
        is_reported = period.end_ps >= self._from_ps
        self._darkness.add(period, self._from_ps)
        if is_reported and period.scan and period.row_mask:
            self._check_scan(period, period.scan)
        if period.is_one_frame:
            if not self._has_started:
                self._misfit, self._misfits, self._words = None, 0, Tally()
            self._whole, self._has_started = period, True
        elif is_reported and _must_be_one_frame(period):
            self._misfit, self._misfits = self._misfit or period, self._misfits + 1
        if is_reported and period.stores and period.can_be_placed:
            self._check_white(period)

    def _check_white(self, period: Period) -> None:
        if (highest := int(period.stored.max())) <= period.white:
            return
        is_real = not self._is_sampled or int(period.without_strays().max()) > period.white
        hint = (
            f"{HINTS['above_white']} 0x{period.white:04X}, so the picture is drawn against "
            f"0x{FULL_SCALE:04X}; if the controller has another white, give it with --white"
        )
        if not is_real:
            hint = "a few words have a stray top bit, which is left out; sample faster to be sure"
        template = mistake(
            "above_white", self._data, limit=period.white, unit="levels", decided=is_real, hint=hint
        )
        time = max(period.start_ps, self._from_ps)
        self._words.add(template, np.array([time]), np.array([highest]))
        lanes = np.flatnonzero(period.stored.max(axis=(0, 2)) > period.white)
        self._words.blame(
            template, self._data, np.uint32(1) << (lanes + self._data.shift).astype(np.uint32)
        )

    def _check_scan(self, period: Period, scan: LineScan) -> None:
        tally = self._slips if self._has_started else self._early_slips
        self._has_scanned |= self._has_started and scan.lines_shown >= (period.lines or 0)
        slipped, stays = scan.spans.slipped(period.row_mask), scan.stays
        if len((reported := slipped.only(slipped.times >= self._from_ps)).times):
            self._add_slip(tally, scan, reported)
        elif not period.record.pulses and len(period.record.rows) > (period.lines or 0) > 1:
            time = np.array([max(period.start_ps, self._from_ps)])
            tally.add(_slip(self._enable, 0, scan.needed), time, np.zeros(1, np.int64))
        if period.row_mask == ALL_ROWS:
            rows = len(np.unique(stays.rows))
            goes_round = len(stays.rows) > rows + 1
            lasts_a_frame = period.is_closed and period.stores and rows and not len(slipped.times)
            self._are_all_rows |= bool(goes_round or lasts_a_frame or rows > (period.lines or 0))
            self._rows_seen = max(self._rows_seen, rows)

    def _add_slip(self, tally: Tally, scan: LineScan, slipped: Spans) -> None:
        # The last stay may be cut short, but if it is the only one, it is too long already.
        pulses = scan.stays.pulses[: max(1, len(scan.stays.pulses) - 1)]
        if len(odd := pulses[pulses != scan.needed]):
            counts, often = np.unique(odd, return_counts=True)
            seen = int(counts[often.argmax()])
            is_near = self._may_lose_pulses and _NEARLY * scan.needed <= seen < scan.needed
            template = _slip(self._enable, seen, scan.needed, decided=not is_near)
            tally.add(template, slipped.times[:1], np.array([seen]))
            return
        hint = (
            f"{HINTS['row_slip']}: row {slipped.rows[0]} is addressed while they show line "
            f"{slipped.lines[0]}. Start at row 0 after VSYNC, and count up, with "
            f"{counted(scan.needed, 'pulse')} for each row"
        )
        tally.add(mistake("row_slip", self._enable, hint=hint), slipped.times[:1])

    def _line_count(self, last: Period) -> list[Finding]:
        period = self._misfit or self._whole
        held = (self._misfit or last).settings.line_counts
        facts: list[tuple[float, str]] = []
        if held:
            facts.append(
                (held[0], f"the register's line count is {' or '.join(map(str, held[:3]))}")
            )
        if period:
            lines = period.stores / OUTPUTS
            facts.append((lines, f"a frame's {period.stores:,} stores are for {lines:.4g} lines"))
        if self._are_all_rows:
            facts.append(
                (self._rows_seen, f"the address goes through {counted(self._rows_seen, 'row')}")
            )
        if (
            self._misfit
            and not held
            and len({count for count, _ in facts}) == 1
            and last.panel_rows
        ):
            facts.append((last.panel_rows, f"the panel has {counted(last.panel_rows, 'scan row')}"))
        if len(counts := list(dict.fromkeys([*(count for count, _ in facts), *held]))) < 2:
            return []
        mend = "write the same to every chip" if len(held) > 1 else HINTS["line_count"]
        if self._are_all_rows and all(self._rows_seen < count for count, _ in facts[:-1]):
            mend += ", or look for a dead address line"
        hint = f"{', and '.join(text for _, text in facts)}; {mend}"
        time_ns = max((period or last).start_ps, self._from_ps) / 1000
        template = mistake("line_count", self._latch, unit="lines", hint=hint)
        return [
            replace(
                template,
                limit=counts[0],
                measured=counts[1],
                count=self._misfits or 1,
                time_ns=time_ns,
                first_ns=time_ns,
                last_ns=last.end_ps / 1000,
            )
        ]


def _must_be_one_frame(period: Period) -> bool:
    """Whether too few or too many stores are a fault. Start-up may fill several banks at once."""
    if not (period.stores and period.lines):
        return False  # many a driver sends a VSYNC with no new frame
    frames, more = divmod(period.stores, OUTPUTS * period.lines)
    if not period.follows_vsync:
        return period.is_closed and period.is_aligned and more > 0
    return period.is_closed or frames > 0


def _slip(pin: Pin, seen: int, needed: int, *, decided: bool = True) -> Finding:
    hint = (
        f"{HINTS['row_slip']}: a row gets {counted(seen, 'pulse')}, and needs {needed}, "
        "so lines appear on the wrong rows"
    )
    if not decided:
        hint = "the analyser may have lost pulses; sample faster. If it is real, " + hint
    return mistake("row_slip", pin, limit=needed, unit="pulses", decided=decided, hint=hint)
