"""The screen of `ledchips watch`."""

import sys
from collections import deque
from collections.abc import Iterator, Sequence

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.text import Text

from ledchips.printable import printable
from ledchips.watch_stream import Stream
from ledchips_sim.watching import Activity, Register, Watch
from ledchips_sim.watching.glow import Glow
from ledchips_sim.watching.timeline import Stretch

from .lamps import lamps
from .terminal import unescaped

_RATE_OVER = 8  # reports of activity, which make a second
_GAPS = {
    "overflow": "the outputs change faster than the serial port can tell",
    "too_fast": "some words or pulses last under {shortest:.0f} ns",
    "damage": "bytes were lost or damaged on the way",
}
_TICKS_A_PULSE = 3


def show(board: Watch) -> None:
    """A port in a terminal is live. Otherwise, the screen comes once, for all of the time."""
    console = Console(file=unescaped(sys.stdout), highlight=False)
    if board.is_live and console.is_terminal and not console.is_dumb_terminal:
        with Live(
            console=console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
        ) as live:
            for screen in _screens(board, is_live=True):
                live.update(screen.drawn(console, screen.recent), refresh=True)
        return
    last = None
    try:
        for last in _screens(board, is_live=False):  # noqa: B007
            pass
    finally:
        if last and board.glow:
            console.print(last.drawn(console, board.glow))


def _screens(board: Watch, *, is_live: bool) -> Iterator["_Screen"]:
    screen = None
    for stretch in board.stretches:
        if not screen or stretch.is_first:
            screen = _Screen(board, stretch.stream, is_live)
        if screen.add(stretch):
            yield screen


class _Screen:
    def __init__(self, board: Watch, stream: Stream, is_live: bool) -> None:
        self._board, self._stream, self._is_live = board, stream, is_live
        self._activities: deque[Activity] = deque(maxlen=_RATE_OVER + 1)
        self._registers: dict[tuple[int, int], int] = {}
        self.recent = self._gathering = Glow(stream, board.panel)
        """Since the report of activity before the last."""

    def add(self, stretch: Stretch) -> bool:
        """Whether there is news to draw."""
        if self._is_live:
            self._gathering.add(stretch)
        has_news = False
        for event in stretch.others:
            if isinstance(event, Register):
                self._registers[event.chip, event.register] = event.value
            elif isinstance(event, Activity):
                self._activities.append(event)
                has_news = True
        if has_news and (self._gathering.known_ns or self._gathering.missed_ns):
            self.recent, self._gathering = self._gathering, Glow(self._stream, self._board.panel)
        return has_news

    def drawn(self, console: Console, glow: Glow) -> RenderableType:
        stream, now = self._stream, self._activities[-1]
        title = Text.assemble(
            (f"{stream.chain} x {stream.datasheet.name}", "bold"),
            f" on {printable(self._board.source)}, {_duration(now.time_ns)} after loading",
        )
        picture = lamps(glow, in_color=bool(console.color_system) and not console.no_color)
        problems = [Text(sentence, "bold yellow") for sentence in now.problems.values()]
        parts: list[Sequence[RenderableType]]
        parts = [[title], [picture], [*self._inputs()], [*self._facts(glow)], problems]
        return Group(*[line for part in parts if part for line in (*part, Text())][:-1])

    def _inputs(self) -> Iterator[Text]:
        first, now = self._activities[0], self._activities[-1]
        ports = self._stream.datasheet.inputs
        width = max(len(port.label) for port in ports) + 2
        seconds = (now.time_ns - first.time_ns) / 1e9
        yield Text(
            f"{'input':{max(width, 7)}}level  rising edges" + "    a second" * (seconds > 0), "dim"
        )
        for port in ports:
            edges = now.rising_edges[port.name]
            rate = f"{(edges - first.rising_edges[port.name]) / seconds:12,.0f}" if seconds else ""
            level = ("low", "high")[now.levels[port.name]]
            yield Text(f"{port.label:{max(width, 7)}}{level:5}{edges:14,}{rate}")

    def _facts(self, glow: Glow) -> Iterator[Text]:
        stream, now = self._stream, self._activities[-1]
        if glow.text is not None:
            yield Text(f'text: "{glow.text}"')
        if now.word_clocks:
            yield Text(f"last word: {now.word_clocks} clock{'s' * (now.word_clocks > 1)}")
        for number in range(1, stream.registers_a_chip + 1):
            values = [v for (_, its), v in sorted(self._registers.items()) if its == number]
            if values and (register := stream.datasheet.register):
                model, volts = register.decode(values[0])
                yield Text(f"register: {values[0]:X} (model {model}, {volts:g} V)")
            elif values:
                yield Text(f"register {number}: {' '.join(f'{value:04X}' for value in values)}")
        whole = glow.known_ns + sum(glow.missed_ns.values())
        for cause, missed in glow.missed_ns.items():
            share = f"{missed / whole:.0%}" if 100 * missed >= whole else "under 1%"
            why = _GAPS[cause].format(shortest=_TICKS_A_PULSE * stream.tick_ns)
            yield Text(f"gaps, {share} of the time: {why}", "yellow")
        if now.damaged_bytes:
            yield Text(f"damaged bytes skipped: {now.damaged_bytes:,}", "yellow")


def _duration(ns: int) -> str:
    return f"{ns / 1e9:,.1f} s" if ns >= 1e9 else f"{ns / 1e6:.1f} ms"
