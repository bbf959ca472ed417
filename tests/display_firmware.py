"""Programs that multiplex digits or a matrix through a chain, soundly or with one mistake."""

from dataclasses import dataclass

NUMERALS = dict(
    zip("0123456789 -", (63, 6, 91, 79, 102, 109, 125, 7, 127, 111, 0, 64), strict=True)
)
FACE = [0x3C, 0x42, 0xA5, 0x81, 0xA5, 0x99, 0x42, 0x3C]
FLAG = [0xF8, 0x88, 0xE8, 0x80, 0x80, 0x84, 0x82, 0xC1]
"""It has no symmetry."""


def patterns(text):
    shown = []
    for character in text:
        shown += [shown.pop() | 0x80] if character == "." else [NUMERALS[character]]
    return shown


def scan(rows, columns=range(8), select=range(8, 16), on=1, select_on=0, blanks=False):
    """The words of one scan. Bit n of each of `rows` goes to bit `columns[n]` of its word."""

    def word(row, pattern):
        lit = sum((pattern >> n & 1 == on) << bit for n, bit in enumerate(columns))
        return lit | sum(((n == row) == select_on) << bit for n, bit in enumerate(select))

    words = [[word(row, pattern), word(None, 0)] for row, pattern in enumerate(rows)]
    return [word for turn in words for word in turn[: 1 + blanks]]


@dataclass
class Spi:
    """Times are in ns."""

    bits: int = 16
    period: int = 1000
    pause: int = 200_000
    byte_gap: int = 0
    idles_high: bool = False
    """Whether the latch is a chip select, and no pulse."""
    early: int = 0
    """The clocks that are still to come as the latch rises."""
    pulse: int = 300
    hold: int | None = None
    """From the clock's rise to the next bit, if that is not at its fall."""
    mode3: bool = False

    def send(self, words):
        half, now = self.period // 2, 10_000
        edges = [(0, "sck", int(self.mode3)), (0, "mosi", 0), (0, "rclk", int(self.idles_high))]
        for word in words:
            edges += [(now - 2 * self.period, "rclk", 0)]
            for left in reversed(range(self.bits)):
                sets = now if self.hold is None else now + half + self.hold
                edges += [(now, "sck", 0), (now + half, "sck", 1), (sets, "mosi", word >> left & 1)]
                now += self.period
                edges += [(now, "sck", 0)] * (not self.mode3)
                if left == self.early:
                    edges += [(now + half // 4, "rclk", 1)]
                    edges += [(now + half // 4 + self.pulse, "rclk", 0)] * (not self.idles_high)
                now += self.byte_gap * (left % 8 == 0)
            now += self.pause
        return sorted([*edges, (now, "mosi", 0)], key=lambda edge: edge[0])
