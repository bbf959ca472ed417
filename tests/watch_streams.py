"""Streams written from the format's description, for what would take too long to simulate.

It shares no code with the reporter or the decoder.
"""

import os
import pty
import signal
import subprocess
import sys
import termios
import threading
import time
import tty
from contextlib import contextmanager

from ledchips import find_part

STATUS, OUTPUTS, REGISTER, GAP = range(4)
TICKS_A_STATUS = 1 << 17
TICKS_A_MS = 12_000


def frame(*fields):
    """From (value, width) pairs."""
    bits = [value >> bit & 1 for value, width in fields for bit in range(width)]
    crc = 0xFFFF
    for bit in bits:
        crc = (crc << 1 & 0xFFFF) ^ (0x1021 if crc >> 15 != bit else 0)
    bits += [crc >> bit & 1 for bit in reversed(range(16))]
    septets = [bits[first : first + 7] for first in range(0, len(bits), 7)]
    data = [sum(bit << place for place, bit in enumerate(septet)) for septet in septets]
    return bytes([data[0] | 0x80, *data[1:]])


class Board:
    """At 12 MHz. Set `levels`, `rates` (rises for each status) and `word_clocks`, then `wait`."""

    def __init__(self, chip="sct2167", chain=2, ticks=64, **identity):
        self.part, self.chain, self.ticks = find_part(chip), chain, ticks
        self.identity = {"version": 1, "name": self.part.name} | identity
        self.levels = {port.name: 0 for port in self.part.inputs}
        self.rises, self.rates = dict(self.levels), {}
        self.word_clocks, self.word_is_long = 0, False
        self.frames, self.word = [], (1, 0)
        self.status()

    @property
    def data(self):
        return b"".join(self.frames)

    @property
    def now_ns(self):
        return round((self.ticks - 4) * 1000 / 12)

    def send(self, kind, *fields):
        self.frames.append(frame((kind, 2), (len(self.frames), 8), (self.ticks, 24), *fields))

    def status(self):
        name = [(ord(letter), 7) for letter in self.identity["name"].ljust(10, "\0")]
        fields = [(self.identity["version"], 5), *name, (self.chain, 10), (12_000, 16)]
        fields.append((self.ticks >> 24, 16))
        for port, level in self.levels.items():
            fields += [(level, 1), (self.rises[port], 20)]
        if self.part.family.drives_columns:
            fields += [(self.word_clocks, 12), (self.word_is_long, 1)]
        self.send(STATUS, *fields)
        self.ticks += 1
        self._word(moved=0)

    def _word(self, moved):
        enabled, lit = self.word
        self.send(OUTPUTS, (moved, 1), (enabled, 1), (lit, self.part.width * self.chain))

    def show(self, lit, ms, enabled=1):
        self.word = enabled, lit
        self._word(moved=1)
        return self.wait(ms)

    def gap(self, ms, overflow=1):
        self.send(GAP, (overflow, 1))
        self.ticks += round(ms * TICKS_A_MS)
        return self

    def wait(self, ms):
        end = self.ticks + round(ms * TICKS_A_MS)
        while (due := (self.ticks // TICKS_A_STATUS + 1) * TICKS_A_STATUS) < end - 2:
            self.ticks = due
            for port, rises in self.rates.items():
                self.rises[port] += rises
            self.status()
        self.ticks = end
        return self

    def saved(self, folder):
        (folder / "stream.bin").write_bytes(self.data)
        return folder / "stream.bin"


class Cable:
    """A pseudo-terminal, whose other end is the serial port `name`."""

    def __init__(self):
        self.board_end, self.port_end = pty.openpty()
        tty.setraw(self.port_end)
        self.name = os.ttyname(self.port_end)

    def wait_until_opened(self):
        """pyserial sets the rate, and just after that it empties the port."""
        deadline = time.monotonic() + 60
        while termios.tcgetattr(self.port_end)[4] != termios.B3000000:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        time.sleep(0.3)

    def send(self, data):
        while data:
            data = data[os.write(self.board_end, data) :]

    def pull(self):
        if self.board_end is not None:
            os.close(self.board_end)
            os.close(self.port_end)
            self.board_end = None


@contextmanager
def watching(*options, stdout=subprocess.PIPE, **settings):
    """The real command on a cable: gives both, once it listens."""
    cable = Cable()
    command = [sys.executable, "-m", "ledchips_cli", "watch", cable.name, *map(str, options)]
    with subprocess.Popen(
        command,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # even under nohup
        **settings,
    ) as process:
        (watchdog := threading.Timer(120, process.kill)).start()  # so that no test hangs
        try:
            cable.wait_until_opened()
            yield process, cable
        finally:
            watchdog.cancel()
            process.kill()
            cable.pull()
