"""The one rule that needs the frames: a refresh rate that an eye can see."""

from ..rules.findings import Finding, Severity
from .exposure import Exposure
from .scan import FLICKER_HZ, LONG_WAIT_PS
from .stored import StoredExposure

_PAUSES = 3
"""Long waits to excuse. A pause, as at start-up, lowers the average rate but is no flicker."""


def flicker(exposure: Exposure | StoredExposure | None) -> list[Finding]:
    """It takes a whole frame, and rows that often wait. The rate counts to a tenth of a hertz."""
    if not isinstance(exposure, Exposure) or exposure.total_ps < LONG_WAIT_PS:
        return []
    exposed = exposure.exposed()
    rate = exposed.refresh_hz
    if rate is None or round(rate, 1) >= FLICKER_HZ or exposed.incomplete:
        return []
    turns, _ = exposed.returns
    is_slow = exposed.long_waits > turns / 2
    if not is_slow and exposed.long_waits <= _PAUSES:
        return []
    mend = "spend less time on a row" if is_slow else "the scan keeps stalling, so keep it going"
    return [
        Finding(
            rule="flicker",
            severity=Severity.WARNING,
            pin=",".join(exposure.panel.row_ports or exposure.panel.data_ports[:1]),
            measured=rate,
            limit=FLICKER_HZ,
            unit="Hz",
            count=1,
            hint=(
                f"the rows are refreshed at {round(rate, 1) or rate:.3g} Hz, and an eye sees "
                f"flicker under {FLICKER_HZ} Hz; {mend}"
            ),
        )
    ]
