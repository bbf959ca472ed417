"""Frames that are sent to chips that keep a frame, but that nothing lights."""

import numpy as np

from ledchips import Role
from ledchips.frame_memory import BANKS
from ledchips.panel.values import counted

from ..models.periods import Period
from ..signals.target import Chains
from .findings import Finding
from .mistakes import mistake
from .tally import Tally

_TOO_SOON = 0.1
"""A share of the time between VSYNCs. If the traffic ends this soon after one, the scan may not
have begun yet, so that frame does not count as dark."""


class Darkness:
    """Only darkness that lasts to the end is a fault: a driver may pause between two frames."""

    def __init__(self, chains: Chains) -> None:
        self._latch, self._enable = chains.pins[Role.LATCH], chains.pins[Role.ENABLE]
        self._has_new_frame = self._was_lit = False
        self._dark_frames = self._since_ps = self._last_period_ps = 0

    def add(self, period: Period, from_ps: int) -> None:
        has_pulses = period.record.pulses > 0 or not period.enable_is_probed
        period_ps = period.end_ps - period.start_ps
        had_time = period.is_closed or period_ps > _TOO_SOON * self._last_period_ps
        if period.was_on and has_pulses:
            self._was_lit |= self._has_new_frame
            self._dark_frames = 0
        elif self._has_new_frame and had_time and period.end_ps >= from_ps:
            if not self._dark_frames:
                self._since_ps = max(period.start_ps, from_ps)
            self._dark_frames += 1
        self._has_new_frame, self._last_period_ps = period.is_one_frame, period_ps

    def findings(self, last: Period) -> list[Finding]:
        # A driver may skip one frame, and its start-up may fill every bank before the scan.
        if self._dark_frames <= (1 if self._was_lit else BANKS):
            return []
        memory, tally, time = last.memory, Tally(), np.array([self._since_ps])
        dark = f"for the last {counted(self._dark_frames, 'frame')}, so the chips light nothing"
        if last.was_on:
            needed = (last.settings.line_pulses or memory.line_pulses[0]).count
            hint = f"there are no pulses {dark}; give each row {counted(needed, 'pulse')}"
            template = mistake("row_slip", self._enable, limit=needed, unit="pulses", hint=hint)
            tally.add(template, time, np.zeros(1, np.int64))
        else:
            hint = f"the outputs are off {dark}; send a length of {memory.outputs_on}"
            tally.add(mistake("missing_init", self._latch, hint=hint), time)
        return tally.findings()
