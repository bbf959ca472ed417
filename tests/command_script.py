"""Commands, one by one, to a chip that keeps a frame of two lines."""

import numpy as np
from frame_controllers import write_vcd

from ledchips import Lane, Panel
from ledchips_sim import replay


class Script:
    def __init__(self, path, chip):
        self._path, self._chip, self._steps, self.row = path, chip, [], 0
        self.clocks(2)

    def clocks(self, count, *, word=0, latch=0, enable=0):
        for left in reversed(range(count)):
            self._steps += [(n, left < latch, enable, word >> left & 1, self.row) for n in (0, 1)]
        self._steps.append((0, 0, enable, 0, self.row))
        return self

    def send(self, length, *words):
        for word in words:
            self.clocks(16, word=word, latch=length)
        if not words:
            self.clocks(length, latch=length)
        return self

    def frame(self, word=100, stores=32):
        return self.send(1, *[word] * stores).send(3)

    def scan(self, *rows, pulses=1, high=4):
        for self.row in rows:
            for _ in range(pulses):
                self.clocks(high, enable=1)
                self.clocks(20)
        return self

    def replay(self, *, period_ns=0, **options):
        levels = np.array(self._steps, np.uint8).T
        pins = dict(zip(("CLK", "LAT", "OE", "R1", "A"), levels, strict=True))
        times = 50 * np.arange(len(self._steps))
        write_vcd(self._path, -(-times // period_ns) * period_ns if period_ns else times, pins)
        panel = Panel(column_chip=self._chip, chain=1, rows=2, lanes=[Lane("r1")])
        return replay(
            self._path, panel=panel, sample_rate_hz=period_ns and 1e9 / period_ns, **options
        )
