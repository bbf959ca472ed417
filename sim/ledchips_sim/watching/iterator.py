"""A watch, for Python."""

from typing import Self

from ledchips.files import StrPath
from ledchips.panel.load import PanelLike

from ..picture.drawing import Pixels, encode
from .events import Event
from .session import Session


class Watch:
    """An iterator of events. The port is closed when it is dropped, or its `with` block ends."""

    def __init__(self, session: Session) -> None:
        self._session, self._stretches = session, session.stretches()
        self._events = (event for stretch in self._stretches for event in stretch.events())

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        return next(self._events)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stretches.close()

    def stop(self) -> None:
        """End a port's events after those that have come. A thread or a signal may call this."""
        self._session.is_stopped = True

    @property
    def text(self) -> str | None:
        """What a panel of digits last read."""
        return self._session.glow.text

    def pixels(self, *, gamma: float = 1) -> Pixels:
        """The picture so far, indexed [y, x, colour]. With no panel, it has 16 outputs a line."""
        return encode(self._session.glow.brightness(), gamma)

    def save_png(self, path: StrPath, *, scale: int = 8, gamma: float = 1) -> None:
        self._session.glow.save_png(path, scale, gamma)


def watch(
    source: StrPath | None = None,
    *,
    panel: PanelLike | None = None,
    for_ns: float | None = None,
    save: StrPath | None = None,
) -> Watch:
    """The events from a board that holds a bitstream built with `watch`, in order of time.

    `source` is its serial port, or a file that `save` wrote; by default, the only board's port. A
    file ends at its end, and either after `for_ns`. `panel` shapes the picture. A loop that falls
    over 10 s behind a port gets a gap.
    """
    return Watch(Session(source, panel, for_ns, save))
