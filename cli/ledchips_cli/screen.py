"""The screen of `ledchips watch`."""

import sys
import textwrap
from collections import deque
from collections.abc import Iterator

from rich.console import Console
from rich.live import Live
from rich.segment import Segment, Segments
from rich.style import Style

from ledchips.printable import printable
from ledchips.watch_stream import Stream
from ledchips_sim.watching import Activity, Register
from ledchips_sim.watching.glow import Glow
from ledchips_sim.watching.session import Session
from ledchips_sim.watching.timeline import CAUSES, Stretch

from .lamps import IN_ASCII, digits, matrix, numbered_lamps
from .terminal import unescaped

_Text = tuple[str, Style | None]
_HEADING, _LOSS, _PROBLEM = map(Style.parse, ("dim", "yellow", "bold yellow"))

_RATE_OVER = 6  # reports of activity, which make a second
_GAPS = {
    "overflow": "the outputs change faster than the serial port can tell",
    "too_fast": "some words or pulses last under {shortest:.0f} ns",
    "damage": "bytes were lost or damaged on the way",
}
_TICKS_A_PULSE = 3


def show(session: Session, stretches: Iterator[Stretch]) -> None:
    """A port in a terminal is live. Otherwise, the screen comes once, for all of the time."""
    console = Console(file=unescaped(sys.stdout), highlight=False)
    if session.is_live and console.is_terminal and not console.is_dumb_terminal:
        with Live(
            console=console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
        ) as live:
            for screen in _screens(session, stretches):
                live.update(screen.drawn(console, screen.recent), refresh=True)
        return
    last = None
    try:
        for last in _screens(session, stretches):  # noqa: B007
            pass
    finally:
        if last:
            console.print(last.drawn(console, session.glow))


def _screens(session: Session, stretches: Iterator[Stretch]) -> Iterator["_Screen"]:
    screen = None
    for stretch in stretches:
        if not screen or stretch.start:
            screen = _Screen(session, stretch.stream)
        if screen.add(stretch):
            yield screen


class _Screen:
    def __init__(self, session: Session, stream: Stream) -> None:
        self._session, self._stream = session, stream
        self._activities: deque[Activity] = deque(maxlen=_RATE_OVER + 1)
        self._registers: dict[tuple[int, int], int] = {}
        self.recent = session.latest
        """Between the last two reports of activity."""
        self._gathering: Glow | None = None

    def add(self, stretch: Stretch) -> bool:
        """Whether there is news to draw."""
        latest = self._session.latest
        self._gathering = self._gathering + latest if self._gathering else latest
        has_news = False
        for event in stretch.others:
            if isinstance(event, Register):
                self._registers[event.chip, event.register] = event.value
            elif isinstance(event, Activity):
                self._activities.append(event)
                has_news = True
        if has_news and self._gathering.state_ns.any():
            self.recent, self._gathering = self._gathering, None
        return has_news

    def drawn(self, console: Console, glow: Glow) -> Segments:
        """As segments, which rich draws several times as fast as its other objects."""
        stream, now, panel = self._stream, self._activities[-1], self._session.panel
        brightness = glow.brightness()
        has_shades = console.color_system in ("256", "truecolor") and not console.no_color
        facts = [*self._facts(), *self._losses(glow)]
        if not panel:
            picture = [*numbered_lamps(stream, brightness, has_shades)]
        elif panel.digits:
            picture, facts = [*digits(brightness)], [(f'text: "{glow.text}"', None), *facts]
        else:
            picture = matrix(brightness, has_shades)
        title = [
            Segment(f"{stream.chain} x {stream.datasheet.name}", Style(bold=True)),
            Segment(
                f" on {printable(self._session.source)}, {_duration(now.time_ns)} after loading"
            ),
        ]
        problems = [(sentence, _PROBLEM) for sentence in now.problems.values()]
        texts = (
            [
                [Segment(line, style)]
                for text, style in part
                for line in _wrapped(text, console.width)
            ]
            for part in (self._inputs(), facts, problems)
        )
        lines = [line for part in ([title], picture, *texts) if part for line in (*part, [])][:-1]
        if console.options.ascii_only:
            lines = [[s._replace(text=s.text.translate(IN_ASCII)) for s in line] for line in lines]
        return Segments(s for line in lines for s in (*Segment.simplify(line), Segment.line()))

    def _inputs(self) -> Iterator[_Text]:
        first, now = self._activities[0], self._activities[-1]
        ports = self._stream.datasheet.inputs
        width = max(len("input"), *(len(port.label) for port in ports)) + 2
        seconds = (now.time_ns - first.time_ns) / 1e9
        yield f"{'input':{width}}level  rising edges" + "    a second" * (seconds > 0), _HEADING
        for port in ports:
            edges = now.rising_edges[port.name]
            rate = f"{(edges - first.rising_edges[port.name]) / seconds:12,.0f}" if seconds else ""
            level = ("low", "high")[now.levels[port.name]]
            yield f"{port.label:{width}}{level:5}{edges:14,}{rate}", None

    def _facts(self) -> Iterator[_Text]:
        if clocks := self._activities[-1].word_clocks:
            yield f"last word: {clocks} clock{'s' * (clocks > 1)}", None
        for number in range(1, self._stream.registers_a_chip + 1):
            values = [value for (_, its), value in sorted(self._registers.items()) if its == number]
            if values and (register := self._stream.datasheet.register):
                model, volts = register.decode(values[0])
                yield f"register: {values[0]:X} (model {model}, {volts:g} V)", None
            elif values:
                yield f"register {number}: {' '.join(f'{value:04X}' for value in values)}", None

    def _losses(self, glow: Glow) -> Iterator[_Text]:
        whole = glow.state_ns.sum()
        for state, cause in CAUSES.items():
            if not (missed := glow.state_ns[state]):
                continue
            share = f"{missed / whole:.0%}" if 100 * missed >= whole else "under 1%"
            why = _GAPS[cause].format(shortest=_TICKS_A_PULSE * self._stream.tick_ns)
            yield f"gaps, {share} of the time: {why}", _LOSS
        yield from ((note, _LOSS) for note in glow.notes)
        if damaged := self._activities[-1].damaged_bytes:
            yield f"damaged bytes skipped: {damaged:,}", _LOSS


def _wrapped(text: str, width: int) -> list[str]:
    return [text] if len(text) <= width else textwrap.wrap(text, width, subsequent_indent="  ")


def _duration(ns: int) -> str:
    return f"{ns / 1e9:,.1f} s" if ns >= 1e9 else f"{ns / 1e6:.1f} ms"
