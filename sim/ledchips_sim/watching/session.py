"""One watch, from opening the port or file to its end."""

import math
import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NoReturn

from ledchips import InputError, ToolError, find_panel
from ledchips.errors import NO_ROOM, full_disk
from ledchips.files import StrPath, refuse_to_overwrite, replacing
from ledchips.panel.load import PanelLike

from .decoder import Decoder
from .glow import Glow, check_panel, check_panel_fits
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


class Session:
    """`source` is the name of a port or a file."""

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
        self.is_live = source is None or is_port(source)
        self.is_stopped = False
        """Once this is set, a port gives what has come, and ends."""
        self._for_ns, self._save = for_ns, save
        self._decoder = Decoder(for_ns)
        self._glow: Glow | None = None
        self.latest: Glow
        """Of the last stretch alone."""

    @property
    def has_begun(self) -> bool:
        return self._glow is not None

    @property
    def glow(self) -> Glow:
        """Since the board was last loaded."""
        if not self._glow:
            raise InputError("nothing has been watched yet; take some events first")
        return self._glow

    def stretches(self) -> Generator[Stretch, None, None]:
        if self.is_live:
            chunks = read_port(self.source, lambda: self.is_stopped)
        else:
            chunks = read_file(self.source)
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
                if self.is_live and self._for_ns:
                    ends_at = min(ends_at, now + self._for_ns / 1e9 + _LAG_S)
                yield stretch
            # The computer's clock ends only a wait, so that a slow reader loses nothing.
            is_waiting = heard_at < now
            if decoder.is_done or (is_waiting and now > ends_at):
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
        if stretch.start and self.panel:
            check_panel_fits(self.panel, stretch.stream)
        self.latest = Glow(stretch, self.panel)
        self._glow = self.latest if stretch.start else self.glow + self.latest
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
        """Once the board has reported, the file is kept however the watch ends.

        But one that a full disk cut short does not take the place of an earlier one.
        """
        if self._save is None:
            yield len
            return
        ending = None
        with replacing(self._save) as scratch:
            try:
                with scratch.open("wb") as file:
                    yield file.write
            except BaseException as error:
                is_cut = getattr(error, "errno", None) in NO_ROOM
                if not self.has_begun or (is_cut and Path(self._save).exists()):
                    raise
                ending = full_disk(self._save) if is_cut else error
        if ending:
            raise ending
