"""What a `--watch` bitstream reports, from the board's serial port or a saved file.

Bytes come from `link`. `frames` checks them, `placing` gives them their times, and `decoder` makes
a `timeline` of them. `inputs` and `glow` add them up, and `session` joins all these.
"""

from .events import Activity, Event, Gap, Outputs, Register, Start
from .iterator import Watch, watch

__all__ = ["Activity", "Event", "Gap", "Outputs", "Register", "Start", "Watch", "watch"]
