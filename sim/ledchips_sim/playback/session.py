"""One run of a target on settled blocks, whether they come from a file or from a simulator."""

from collections.abc import Callable

from ..models.played import Played
from ..models.player import Player
from ..picture.exposure import Exposure
from ..picture.stored import StoredExposure
from ..signals.trace import Block
from .log import Log


class Session:
    """`listeners`, such as the rules, hear of each block that is played, a lead-in's too."""

    def __init__(
        self,
        player: Player,
        *,
        keep_frames: bool = False,
        pictures: bool = True,
        tick_ps: float = 0,
    ) -> None:
        self.player, target = player, player.target
        self.log = Log(target)
        self.listeners: list[Callable[[Played], object]] = [self.log.add]
        self.exposure: Exposure | StoredExposure | None = None
        if target.panel and pictures:
            kind = StoredExposure if target.panel.column_part.frame_memory else Exposure
            self.exposure = kind(target, keep_frames=keep_frames, tick_ps=tick_ps)
            self.listeners.append(self.exposure.add)

    def feed(self, block: Block) -> None:
        for played in self.player.play_all(block):
            self.add(played)

    def add(self, played: Played) -> None:
        for listener in self.listeners:
            listener(played)
