"""Panel drivers that each have a habit which `controllers` lacks. Times are ns.

They model the habits, and no particular library. Each takes a NumPy generator, and a function
that gives the frames to show from a width, a height and a count.
"""

from itertools import product

import numpy as np
from controllers import LANES
from recording import Pins, Roles, Wave, pick

FRAMES = 3
"""Two whole scans are left when a capture starts late."""
DARK = dict.fromkeys(LANES, 0)


class _Panel(Pins):
    """The pins of a HUB75 panel, whose `oe` is low for lit."""

    def __init__(self, draw, width, rows, **idle):
        self.width, self.rows = width, rows
        self.lines = tuple("abcde"[: (rows - 1).bit_length()])
        self._frames = draw(width, 2 * rows, FRAMES)
        super().__init__(**{"clk": 0, "lat": 0, "oe": 1} | DARK | self.address(0) | idle)
        self.set(3000)

    def scan(self, planes):
        """Each word's row, its plane from the dimmest, and the lanes' levels at each clock."""
        for frame, row, plane in product(self._frames, range(self.rows), range(planes)):
            bits = np.hstack(frame[row :: self.rows]) >> 8 - planes + plane & 1
            yield row, plane, [dict(zip(LANES, each, strict=True)) for each in bits.tolist()]

    def address(self, row):
        return {line: row >> bit & 1 for bit, line in enumerate(self.lines)}

    def shift(self, half, word):
        for levels in word:
            self.set(half, clk=0, **levels)
            self.set(half, clk=1)
        self.set(half, clk=0)

    def latch(self, width):
        self.set(width, lat=1)
        self.set(width, lat=0)

    def finish(self, **roles):
        return _with_roles(self, LANES, self.lines, self.width, self.rows, **roles)


def _with_roles(pins, lanes, lines, clocks, rows, **others):
    recording = pins.recording()
    roles = Roles(
        clock="clk",
        latch="lat",
        lanes=lanes,
        row_lines=lines,
        clocks=clocks,
        rows=rows,
        scan_words=len(recording.waves["lat"].rises) // FRAMES,
        **{"enable": "oe", "ordered_lines": len(lines)} | others,
    )
    return recording._replace(roles=roles)


def staggered_enable(rng, draw):
    """The enable rises before the latch and falls before it, so neither pulse holds the other."""
    panel = _Panel(draw, 32, pick(rng, 8, 16))
    for row, plane, word in panel.scan(planes=4):
        panel.set(500, oe=1)
        panel.set(1900, lat=1)
        if plane == 1:  # the row's first word is only now latched
            for line, level in panel.address(row).items():
                panel.set(600, **{line: level})
        due = panel.now + (20_000 << (plane - 1) % 4)
        panel.set(450, oe=0)
        panel.set(750, lat=0)
        panel.shift(150, word)
        panel.set(due - panel.now + rng.uniform(0, 250))
    return panel.finish()


def return_to_zero(rng, draw):
    """The lanes are cleared as the clock falls, so a lit lane looks like a second clock."""
    panel = _Panel(draw, pick(rng, 32, 64), 16)
    for row, plane, word in panel.scan(planes=3):
        for levels in word:
            panel.set(42, **levels)
            panel.set(42, clk=1)
            panel.set(126, clk=0, **DARK)
        panel.set(200, oe=1)
        panel.set(200, **panel.address(row))
        panel.latch(400)
        panel.set(15_000 * (2**plane - 1), oe=0)
    return panel.finish()


def enable_twice(rng, draw):
    """The enable ends in mid-word, and pulses again after the word for any time that is owed."""
    panel, half, owed = _Panel(draw, 64, 16), pick(rng, 90, 185), 0
    for row, plane, word in panel.scan(planes=5):
        for levels in word:
            panel.set(half, clk=0, oe=owed <= 0, **levels)
            panel.set(half, clk=1)
            owed -= 1
        panel.set(3 * half, clk=0)
        panel.set(2 * half * max(owed, 3), oe=0, **DARK)
        panel.set(6 * half, oe=1)
        panel.set(6 * half, lat=1)
        panel.set(8 * half, lat=0, **panel.address(row))
        owed = 8 << plane
    return panel.finish()


def latch_idles_high(rng, draw):
    """The latch pulses low, so it is open while the word is shifted."""
    panel, half = _Panel(draw, 64, 16, lat=1), pick(rng, 400, 800)
    for row, _, word in panel.scan(planes=1):
        panel.shift(half, word)
        panel.set(2400, oe=1)
        panel.set(2400, lat=0)
        panel.set(half, lat=1)
        panel.set(2400, **panel.address(row))
        panel.set(half, oe=0)
    return panel.finish()


def latch_on_last_clock(rng, draw):
    """Every pin is a bit of one stream, whose clock never rests."""
    panel, half, shown = _Panel(draw, 64, pick(rng, 16, 32)), pick(rng, 25, 50), 0
    lit_clocks = pick(rng, 60, 40, 16)
    for row, _, word in panel.scan(planes=3):
        for place, levels in enumerate(word):
            is_last, is_lit = place == panel.width - 1, 1 <= place <= lit_clocks
            shown = row if is_last else shown
            panel.set(half, clk=0, lat=is_last, oe=not is_lit, **panel.address(shown), **levels)
            panel.set(half, clk=1)
    return panel.finish()


def timer_enable(rng, draw):
    """A timer ends the enable at each latch, so a short plane turns on in mid-word."""
    panel, half = _Panel(draw, pick(rng, 32, 64), 16), pick(rng, 21, 62)
    brightness, shortest_period = pick(rng, 1, 0.6), 2 * half * panel.width + 1200
    enable, shown, lit = [(0, 1)], 0, 700
    for row, plane, word in panel.scan(planes=5):
        due = panel.now + max(lit + 1200, shortest_period)
        enable += [(due - 20 - lit * brightness, 0), (due - 20, 1)]
        panel.set(**panel.address(shown))
        panel.latch(400)
        panel.shift(half, word)
        panel.set(due - panel.now)
        shown, lit = row, 700 << plane
    recording = panel.finish()
    recording.waves["oe"] = Wave.of(*zip(*enable, strict=True))
    return recording


def thirteen_rows(rng, draw):
    """The address starts again short of a power of two."""
    panel = _Panel(draw, pick(rng, 64, 80, 104), 13)
    for row, plane, word in panel.scan(planes=3):
        panel.shift(40, word)
        panel.latch(200)
        panel.set(1500, **panel.address(row))
        panel.set(1000 << plane, oe=0)
        panel.set(160, oe=1)
    return panel.finish()


def pin_by_pin(rng, draw):
    """An interpreter writes one pin a call, and now and then it is kept waiting."""
    panel = _Panel(draw, 32, pick(rng, 8, 16))

    def write(**levels):
        for pin, level in levels.items():
            calls = rng.uniform(20, 700) if rng.random() < 0.003 else rng.uniform(1, 1.5)
            panel.set(1500 * calls, **{pin: level})

    for row, _, word in panel.scan(planes=1):
        write(oe=1, **panel.address(row))
        for levels in word:
            write(**levels, clk=1)
            write(clk=0)
        write(lat=1)
        write(lat=0, oe=0)
        panel.set(rng.uniform(150_000, 300_000))
    return panel.finish()


def no_enable(rng, draw):
    """The enable is wired to ground, so the rows change while they are lit."""
    panel = _Panel(draw, 32, pick(rng, 8, 16))
    for row, _, word in panel.scan(planes=1):
        panel.shift(400, word)
        panel.latch(200)
        panel.set(200_000, **panel.address(row))
    return panel.finish(enable=None)


def enable_high_for_lit(rng, draw):
    """As a P10 panel needs: one lane, low for lit, takes a byte from each of four lines in turn."""
    width, write = pick(rng, 32, 64), pick(rng, 300, 4000)
    pins = Pins(clk=0, lat=0, oe=0, r1=0, a=0, b=0)
    for frame, row in product(draw(width, 16, FRAMES), range(4)):
        dark = frame[row::4][::-1].max(axis=2) < 128
        for byte in dark.reshape(4, -1, 8).swapaxes(0, 1).reshape(-1, 8):
            pins.set(900)
            for bit in byte:
                pins.set(125, r1=bit)
                pins.set(125, clk=1)
                pins.set(clk=0)
        for pin, level in (("oe", 0), ("lat", 1), ("lat", 0), ("a", row & 1), ("b", row >> 1)):
            pins.set(write, **{pin: level})
        pins.set(800_000, oe=1)
    return _with_roles(pins, ("r1",), ("a", "b"), clocks=4 * width, rows=4)


def row_pins_blank(rng, draw):
    """Each row has its own pin, which is off during the shift and so stands in for an enable."""
    width, on, lines = pick(rng, 8, 16), pick(rng, 0, 1), tuple("abcdefgh")
    pins = Pins(clk=0, lat=0, r1=0, **dict.fromkeys(lines, 1 - on))
    for frame, (row, line) in product(draw(width, len(lines), FRAMES), enumerate(lines)):
        pins.set(4000, lat=0)
        for bit in frame[row].max(axis=1) >= 128:
            pins.set(4000, r1=bit)
            pins.set(4000, clk=1)
            pins.set(4000, clk=0)
        pins.set(4000, lat=1)
        pins.set(1e6, **{line: on})
        pins.set(4000, **{line: 1 - on})
    return _with_roles(pins, ("r1",), lines, width, len(lines), enable=None, lines_take_turns=True)


def lines_settle(rng, draw):
    """Each row line that changes is given time to settle, which may be longer than a word takes."""
    panel, half, shown = (
        _Panel(draw, pick(rng, 32, 64), 16),
        pick(rng, 30, 50),
        dict.fromkeys("abcd", 0),
    )
    for row, plane, word in panel.scan(planes=3):
        panel.shift(half, word)
        panel.set(150, oe=1)
        panel.latch(150)
        for line, level in sorted(panel.address(row).items() - shown.items()):
            panel.set(8000, **{line: level})
        shown = panel.address(row)
        panel.set(4 * half * panel.width * (2**plane - 1) + 300, oe=0)
    return panel.finish()


def latch_ends_with_blanking(rng, draw):
    """The two fall together, but for a skew that at times puts the enable a sample earlier."""
    panel, half = _Panel(draw, 32, 16), pick(rng, 20, 100)
    for row, plane, word in panel.scan(planes=3):
        panel.shift(half, word)
        panel.set(8 * half, oe=1)
        panel.set(half, lat=1, **panel.address(row))
        panel.set(half / 8, oe=0)
        panel.set(80 * half * (2**plane - 1) + half, lat=0)
    return panel.finish()


def latch_held_to_next_word(rng, draw):
    """The latch stays high until the next word begins, or for less where the row changes."""
    panel, half = _Panel(draw, 32, 8), pick(rng, 50, 185)
    for row, plane, word in panel.scan(planes=3):
        for clock, levels in enumerate(word):
            panel.set(half, clk=0, lat=0, oe=clock >= 4 << plane, **levels)
            panel.set(half, clk=1)
        panel.set(3 * half, clk=0)
        panel.set(6 * half, oe=0, **DARK)
        panel.set(6 * half, oe=1)
        panel.set(9 * half, lat=1)
        if not plane:
            panel.set(8 * half, lat=0, **panel.address(row))
    return panel.finish()


def low_strobe(rng, draw):
    """The latch's low pulse is inside the blanking, so the enable's pulse looks like a latch's."""
    panel, step = _Panel(draw, pick(rng, 32, 64), 16, lat=1), pick(rng, 300, 4000)
    for row, _, word in panel.scan(planes=1):
        panel.shift(2 * step, word)
        panel.set(step, oe=1)
        panel.set(4 * step, **panel.address(row))
        panel.set(step, lat=0)
        panel.set(step, lat=1)
        panel.set(step, oe=0)
    return panel.finish()


HABITS = (
    *(lines_settle, latch_ends_with_blanking, latch_held_to_next_word, low_strobe),
    *(staggered_enable, return_to_zero, enable_twice, latch_idles_high, latch_on_last_clock),
    *(timer_enable, thirteen_rows, pin_by_pin, no_enable, enable_high_for_lit, row_pins_blank),
)
