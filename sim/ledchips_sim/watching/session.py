"""One watch, from opening the port or file to its end."""

import math
import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from typing import NoReturn

from ledchips import InputError, ToolError, find_panel
from ledchips.errors import NO_ROOM
from ledchips.files import StrPath, check_extension, refuse_to_overwrite, replacing
from ledchips.panel.load import PanelLike

from ..picture.drawing import Pixels, draw, encode
from .decoder import Decoder
from .events import Event
from .glow import Glow, check_panel
from .link import find_port, is_port, read_file, read_port
from .timeline import Stretch

PATIENCE_S = 3
"""For a status, of which a board sends about 100 a second."""
_MOST_BYTES_BEFORE_A_STATUS = 1 << 22
_LAG_S = 0.5  # more than a frame spends in the board's queue and the port

_SILENT = (
    "silent: the board has stopped sending; it is being loaded, or holds a bitstream that was "
    "built without --watch"
)


class Watch:
    """An iterator of events. Used in `with`, it closes the port as the block ends."""

    def __init__(
        self,
        source: StrPath | None,
        panel: PanelLike | None,
        for_ns: float | None,
        save: StrPath | None,
    ) -> None:
        if for_ns is not None and not 0 < for_ns < math.inf:
            raise InputError(f"the time to watch for must be over 0, not {for_ns:g} ns")
        self.panel = None if panel is None else find_panel(panel)
        if self.panel:
            check_panel(self.panel)
        refuse_to_overwrite([source], [save])
        self.source = find_port() if source is None else os.fspath(source)
        """The name of the port or the file."""
        self.is_live = source is None or is_port(source)
        self._for_ns, self._save, self._is_stopped = for_ns, save, False
        self._decoder = Decoder(for_ns)
        self.glow: Glow | None = None
        self.stretches = self._follow()
        """The same as the events, in arrays. This and `glow` are for the command line."""
        self._events = (event for stretch in self.stretches for event in stretch.events())

    def __iter__(self) -> Iterator[Event]:
        return self

    def __next__(self) -> Event:
        return next(self._events)

    def __enter__(self) -> "Watch":
        return self

    def __exit__(self, *_: object) -> None:
        self.stretches.close()

    def stop(self) -> None:
        """End after the bytes that have come. It may be called from a signal or a thread."""
        self._is_stopped = True

    @property
    def text(self) -> str | None:
        """What a panel of digits last read."""
        return self.glow.text if self.glow else None

    def pixels(self, *, gamma: float = 1) -> Pixels:
        """The picture so far, indexed [y, x, colour]. With no panel, it has 16 outputs a line."""
        if not self.glow:
            raise InputError("nothing has been watched yet; take some events first")
        return encode(self.glow.brightness(), gamma)

    def save_png(self, path: StrPath, *, scale: int = 8, gamma: float = 1) -> None:
        check_extension(path, "PNG")
        digits = bool(self.panel and self.panel.digits)
        image = draw(self.pixels(gamma=gamma), scale, digits=digits)
        with replacing(path) as scratch:
            image.save(scratch, "PNG")

    def _follow(self) -> Generator[Stretch, None, None]:
        chunks = read_port(self.source) if self.is_live else read_file(self.source)
        with closing(chunks), self._saving() as save:
            lost = None
            try:
                yield from map(self._added, self._decoded(chunks, save))
            except ToolError as error:
                lost = error
            if not self._decoder.is_done:
                yield from map(self._added, self._decoder.feed(b"", final=True))
            if lost:
                raise lost

    def _decoded(
        self, chunks: Iterator[bytes], save: Callable[[bytes], object]
    ) -> Iterator[Stretch]:
        decoder, size = self._decoder, 0
        heard_at, ends_at = time.monotonic(), math.inf
        for data in chunks:
            save(data)
            size, now = size + len(data), time.monotonic()
            for stretch in decoder.feed(data):
                heard_at = now
                if self.is_live and self._for_ns:  # the board's own time may stop
                    ends_at = min(ends_at, now + self._for_ns / 1e9 + _LAG_S)
                yield stretch
            if decoder.is_done or self._is_stopped or now > ends_at:
                break
            is_silent = self.is_live and now - heard_at > PATIENCE_S
            if not decoder.run and (is_silent or size > _MOST_BYTES_BEFORE_A_STATUS):
                break
            if decoder.run and is_silent:
                heard_at = now
                yield decoder.run.silence(_SILENT)
        if not decoder.run:
            self._refuse(size)

    def _added(self, stretch: Stretch) -> Stretch:
        if not self.glow or stretch.start:
            self.glow = Glow(stretch.stream, self.panel)
        self.glow.add(stretch)
        return stretch

    def _refuse(self, size: int) -> NoReturn:
        if why := self._decoder.finder.unreadable:
            raise InputError(f"the stream {why}; upgrade ledchips, or build with this one")
        if not self.is_live:
            raise InputError(
                f"{self.source} holds no stream from a board; give a file that --save wrote, or "
                "for a logic analyser's capture use `ledchips replay`"
            )
        if size:
            raise InputError(
                f"{self.source} sent {size} bytes, but no reports; load a bitstream that was built "
                "with --watch, or name the board's port"
            )
        raise InputError(
            f"{self.source} sends nothing; load a bitstream that was built with --watch, and do "
            "what its build warns of, such as a UPduino's jumper"
        )

    @contextmanager
    def _saving(self) -> Iterator[Callable[[bytes], object]]:
        """Once the board has reported, the file is kept however the watch ends."""
        if self._save is None:
            yield len
            return
        ending = None
        with replacing(self._save) as scratch, scratch.open("wb") as file:
            try:
                yield file.write
            except BaseException as error:
                if not self.glow or getattr(error, "errno", None) in NO_ROOM:
                    raise
                ending = error
        if ending:
            raise ending


def watch(
    source: StrPath | None = None,
    *,
    panel: PanelLike | None = None,
    for_ns: float | None = None,
    save: StrPath | None = None,
) -> Watch:
    """The events from a board that holds a bitstream built with `watch`, in order of time.

    `source` is its serial port, or a file that `save` wrote; by default, the only board's port. A
    file ends at its end, and a port after `for_ns`. `panel` shapes the picture. A loop that falls
    over 10 s behind a port gets a gap.
    """
    return Watch(source, panel, for_ns, save)
