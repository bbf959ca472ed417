"""The one rule that needs the frames: a refresh rate that an eye can see."""

import numpy as np

from ..rules.findings import Finding, Severity
from .exposure import Exposure

FLICKER_HZ = 50
"""About where a steady gaze stops seeing flicker. A moving eye or a camera needs far more."""
_PERIOD_PS = 1e12 / FLICKER_HZ


def flicker(exposure: Exposure | None) -> list[Finding]:
    """It takes a whole frame, and rows that often wait: a long pause also lowers the average."""
    if exposure is None or exposure.total_ps < _PERIOD_PS:
        return []
    exposed = exposure.exposed()
    rate = exposed.refresh_hz
    if rate is None or rate >= FLICKER_HZ or exposed.incomplete:
        return []
    if np.median(exposed.long_waits_ps) <= _PERIOD_PS:
        return []
    return [
        Finding(
            rule="flicker",
            severity=Severity.WARNING,
            pin=",".join(exposure.panel.row_ports),
            measured=rate,
            limit=FLICKER_HZ,
            unit="Hz",
            count=1,
            hint=(
                f"the rows are refreshed at {np.floor(rate * 100) / 100:g} Hz, and an eye sees "
                f"flicker under {FLICKER_HZ} Hz; shorten each row's turn"
            ),
        )
    ]
