"""What a `--watch` bitstream reports, from the board's serial port or a saved file.

Bytes come from `link`. `frames` checks them, `decoder` puts the frames in time, and `inputs` and
`glow` add them up. `session` joins these.
"""

from .events import Activity, Event, Gap, Outputs, Register, Start
from .session import Watch, watch

__all__ = ["Activity", "Event", "Gap", "Outputs", "Register", "Start", "Watch", "watch"]
