"""Traffic that drives no LED driver chip, written from each bus's protocol. Times are ns."""

import numpy as np
from recording import Pins, bits_of, log_uniform, pick


def i2c(rng):
    quarter = pick(rng, 2500, 625)
    pins = Pins(scl=1, sda=1)
    address, size = rng.integers(8, 120), rng.integers(1, 7)
    for _ in range(rng.integers(10, 30)):
        pins.set(quarter * rng.uniform(50, 200))
        pins.set(2 * quarter, sda=0)
        for byte in (address << 1, *rng.bytes(size)):
            for bit in (*bits_of(byte, 8), 0):
                pins.set(quarter, scl=0)
                pins.set(quarter, sda=bit)
                pins.set(2 * quarter, scl=1)
        pins.set(2 * quarter, scl=0)
        pins.set(2 * quarter, scl=1)
        pins.set(2 * quarter, sda=1)
    return pins.recording()


def uart(rng):
    bit_time = 1e9 / pick(rng, 9600, 115_200, 921_600)
    pins = Pins(tx=1, rx=1)
    for _ in range(rng.integers(6, 20)):
        for line in ("tx", "rx"):
            pins.set(bit_time * rng.uniform(5, 100))
            for byte in (*rng.integers(32, 127, rng.integers(2, 16)), 13, 10):
                for bit in (0, *bits_of(byte, 8)[::-1], 1):
                    pins.set(bit_time, **{line: bit})
    return pins.recording()


class _Spi:
    """A master in mode 0 or 3, with a gap after each byte."""

    def __init__(self, rng, **others):
        self._half, self._idle = 500 / pick(rng, 1, 2, 4, 8), pick(rng, 0, 1)
        self._gap = self._half * rng.uniform(0, 6)
        self.pins = Pins(sck=self._idle, cs=1, mosi=0, **others)

    def select(self, rest):
        self.pins.set(self._half * rest)
        self.pins.set(3 * self._half, cs=0)

    def send(self, sent, answer=None):
        for place, byte in enumerate(sent):
            for bit in reversed(range(8)):
                if answer:
                    self.pins.set(miso=answer[place] >> bit & 1)
                self.pins.set(self._half, sck=0, mosi=byte >> bit & 1)
                self.pins.set(self._half, sck=1)
            self.pins.set(self._gap, sck=self._idle)

    def release(self):
        self.pins.set(2 * self._half)
        self.pins.set(4 * self._half, cs=1)

    def frame(self, rest, sent, answer):
        self.select(rest)
        self.send(sent, answer)
        self.release()


def spi_flash(rng):
    spi = _Spi(rng, miso=1)
    spi.frame(20, b"\x9f\0\0\0", b"\xff\xef\x40\x18")
    for _ in range(rng.integers(8, 20)):
        address, data = rng.bytes(3), rng.bytes(pick(rng, 4, 16, 32, 64))
        if rng.random() < 0.6:
            spi.frame(60, b"\x03" + address + bytes(len(data)), b"\xff" * 4 + data)
            continue
        spi.frame(60, b"\x06", b"\xff")
        spi.frame(10, b"\x02" + address + data, b"\xff" * (4 + len(data)))
        for status in (*[3] * rng.integers(1, 6), 0):
            spi.frame(30, b"\x05\0", bytes([0xFF, status]))
    return spi.pins.recording()


def spi_sensor(rng):
    """An accelerometer, whose three axes are read in one burst."""
    spi, rest = _Spi(rng, miso=0), rng.uniform(50, 600)
    for _ in range(rng.integers(15, 50)):
        axes = rng.normal((0, 0, 256), 12).astype("<i2").tobytes()
        spi.frame(rest, b"\xf2" + bytes(6), b"\0" + axes)
    return spi.pins.recording()


def spi_radio(rng):
    """Each frame reads or writes one register, and a status comes back under the command."""
    spi = _Spi(rng, miso=0)
    for _ in range(rng.integers(30, 100)):
        register, value = rng.integers(24), rng.integers(256)
        if rng.random() < 0.5:
            spi.frame(rng.uniform(10, 100), (0x20 | register, value), (0x0E, 0))
        else:
            spi.frame(rng.uniform(10, 100), (register, 0xFF), (0x0E, value))
    return spi.pins.recording()


def spi_packet_radio(rng):
    """A pulse on CE sends each packet, and IRQ is low from then until it is cleared."""
    spi, size = _Spi(rng, miso=0, irq=1, ce=0), pick(rng, 4, 8, 32)
    for _ in range(rng.integers(15, 40)):
        spi.frame(300, b"\xa0" + rng.bytes(size), b"\x0e" + bytes(size))
        spi.pins.set(15_000, ce=1)
        spi.pins.set(90_000, ce=0)
        spi.pins.set(9000, irq=0)
        spi.frame(10, b"\x27\x70", b"\x2e\0")
        spi.pins.set(irq=1)
    return spi.pins.recording()


def shift_in(rng):
    """Buttons are read from a 74HC165 or a game pad. The data follows the load and the clock."""
    count, is_pad, half, delay = pick(rng, 8, 16), pick(rng, 0, 1), 6000, 40
    pins = Pins(clk=is_pad, load=not is_pad, data=1)
    for _ in range(rng.integers(6, 15)):
        first, *others = rng.random(count) < 0.75
        for _ in range(4):  # a press lasts for several reads
            pins.set(500_000)
            pins.set(delay, load=is_pad)
            pins.set(2 * half, data=first)
            pins.set(half, load=not is_pad)
            for bit in (*others, 0):
                pins.set(half, clk=0)
                pins.set(delay, clk=1)
                pins.set(half, data=bit)
            pins.set(clk=is_pad)
    return pins.recording()


def spi_tft(rng):
    """Rectangles are filled: a window in two commands, and then its pixels."""
    spi = _Spi(rng, dc=1)
    for _ in range(rng.integers(8, 20)):
        pixels = rng.bytes(2) * int(pick(rng, 1, 1, 8, 40))
        spi.select(rng.uniform(20, 100))
        for command, data in ((0x2A, rng.bytes(4)), (0x2B, rng.bytes(4)), (0x2C, pixels)):
            spi.pins.set(200, dc=0)
            spi.send([command])
            spi.pins.set(200, dc=1)
            spi.send(data)
        spi.release()
    return spi.pins.recording()


def hd44780(rng):
    """Lines of 16 characters, each after a command that sets the cursor, on 4 or 8 wires."""
    width, write = pick(rng, 4, 8), log_uniform(rng, 500, 4000)
    pins = Pins(e=0, rs=0, **_bus("d", 0, width))
    for line in range(rng.integers(6, 16)):
        text = rng.integers(32, 127, 16)
        for is_text, byte in ((0, 0x80 | line % 2 << 6), *((1, letter) for letter in text)):
            pins.set(write, rs=is_text)
            for part in (byte >> 4, byte) if width == 4 else (byte,):
                pins.set(write, **_bus("d", part, width))
                pins.set(write, e=1)
                pins.set(50_000, e=0)
    return pins.recording()


def i2s(rng):
    slot = pick(rng, 16, 32)
    half = 1e9 / pick(rng, 16_000, 44_100, 48_000) / slot / 4
    pins, pitch, bit_before = Pins(bclk=1, lrclk=1, sd=0), rng.uniform(0.05, 0.5), 0
    for number in range(rng.integers(80, 300)):
        sample = int(12_000 * np.sin(pitch * (number // 2)) + rng.normal(0, 30))
        for bit in bits_of(sample << slot - 16, slot):
            pins.set(half, bclk=0, lrclk=number % 2, sd=bit_before)
            pins.set(half, bclk=1)
            bit_before = bit
    return pins.recording()


def tdm_audio(rng):
    """Samples of 16 bits in slots of 32. The sync is high for the last clock of each frame."""
    slots, pins = pick(rng, 2, 4, 8), Pins(bclk=1, fsync=0, sd=0)
    half = 1e9 / 48_000 / (32 * slots) / 2
    for frame in range(rng.integers(30, 60)):
        samples = rng.normal(9000 * np.sin(frame / 4), 200, slots)
        bits = [bit for sample in samples for bit in bits_of(int(sample) << 16, 32)]
        for place, bit in enumerate(bits, 1):
            pins.set(half, bclk=0, fsync=place == len(bits), sd=bit)
            pins.set(half, bclk=1)
    return pins.recording()


def jtag(rng):
    """An instruction, and then some scans of a data register."""
    half, pins = log_uniform(rng, 50, 1000), Pins(tck=0, tms=1, tdi=0, tdo=0)

    def walk(*moves):
        for tms in moves:
            pins.set(half, tck=0, tms=tms)
            pins.set(half, tck=1)

    def scan(way_in, count):
        walk(*way_in)
        for place, (tdi, tdo) in enumerate(rng.integers(2, size=(count, 2)), 1):
            pins.set(tdi=tdi, tdo=tdo)
            walk(place == count)
        walk(1, 0)
        pins.set(half * rng.uniform(5, 60), tck=0)

    walk(1, 1, 1, 1, 1, 0)
    for _ in range(rng.integers(6, 20)):
        scan((1, 1, 0, 0), 4)
        for _ in range(rng.integers(1, 5)):
            scan((1, 0, 0), 35)
    return pins.recording()


def swd(rng):
    half, pins = log_uniform(rng, 60, 1000), Pins(swclk=0, swdio=1)
    packets = [[1] * 56 + [0, 0]]
    for _ in range(rng.integers(20, 60)):
        request, data = rng.integers(2, size=4), rng.integers(2, size=32)
        head = [1, *request, request.sum() % 2, 0, 1, 1, 1, 0, 0]  # with a turn, and OK
        body = [*data, data.sum() % 2]
        packets.append([*head, *body, 1] if request[1] else [*head, 1, *body])
    for packet in packets:
        for bit in packet:
            pins.set(half, swclk=0, swdio=bit)
            pins.set(half, swclk=1)
        pins.set(half * rng.uniform(10, 80), swclk=0)
    return pins.recording()


def ws2812(rng):
    pins, leds = Pins(din=0), rng.integers(4, 30)
    for _ in range(rng.integers(4, 12)):
        pins.set(300_000)
        for bit in rng.integers(2, size=24 * leds):
            pins.set(800 if bit else 400, din=1)
            pins.set(450 if bit else 850, din=0)
    return pins.recording()


def quadrature(rng):
    """A motor's encoder, with an index pulse once a turn."""
    pins, turn = Pins(a=0, b=0, z=0), 4 * pick(rng, 16, 24, 64, 100)
    sway = rng.uniform(0, 0.5)
    for step in range(turn * rng.integers(6, 20)):
        wait = 20_000 * (1 + sway * np.sin(step / 300))
        pins.set(wait, a=step + 1 >> 1 & 1, b=step >> 1 & 1, z=step % turn == 2)
    return pins.recording()


def stepper(rng):
    """To and fro with ramps, by one distance or by many. The driver is off between moves."""
    pins, distance = Pins(step=0, dir=0, en=1), pick(rng, 0, 64, 200)
    for move in range(rng.integers(8, 16)):
        steps = distance or rng.integers(20, 200)
        pins.set(200_000, dir=move % 2)
        pins.set(100_000, en=0)
        for step in range(steps):
            pins.set(5000, step=1)
            pins.set(200_000 / min(step + 1, steps - step, 16) ** 0.5, step=0)
        pins.set(500_000, en=1)
    return pins.recording()


def binary_counter(rng):
    width, half = rng.integers(4, 9), log_uniform(rng, 50, 5000)
    pins = Pins(clk=0, **_bus("q", 0, width))
    for count in range(rng.integers(1000, 3000)):
        pins.set(half, clk=1)
        pins.set(12, clk=0)
        pins.set(half - 12, **_bus("q", count, width))
    return pins.recording()


def ps2(rng):
    pins, quarter = Pins(clk=1, data=1), rng.uniform(15_000, 25_000)
    for key in rng.integers(1, 128, rng.integers(6, 20)):
        for byte in (key, 0xF0, key):
            pins.set(rng.uniform(1e6, 8e6))
            bits = bits_of(byte, 8)[::-1]
            for bit in (0, *bits, 1 - sum(bits) % 2, 1):
                pins.set(quarter, data=bit)
                pins.set(2 * quarter, clk=0)
                pins.set(quarter, clk=1)
    return pins.recording()


def camera(rng):
    """Small frames. The pixel clock runs on through the blanking, or stops for it."""
    half, runs_on = log_uniform(rng, 40, 250), pick(rng, 0, 1)
    width, height, blanking = pick(rng, 64, 80, 160), pick(rng, 8, 15), rng.integers(10, 50)
    pins = Pins(pclk=0, href=0, vsync=0, **_bus("d", 0, 8))

    def blank(clocks, vsync=0):
        for _ in range(clocks):
            pins.set(half, pclk=0, href=0, vsync=vsync)
            pins.set(half, pclk=runs_on)

    for _ in range(3):
        blank(width, vsync=1)
        blank(2 * width)
        for _ in range(height):
            for pixel in 128 + np.cumsum(rng.integers(-6, 7, width)):
                pins.set(half, pclk=0, href=1, **_bus("d", pixel, 8))
                pins.set(half, pclk=1)
            blank(blanking)
    return pins.recording()


def memory_bus(rng):
    """Blocks are read from a static RAM, or written to it."""
    step = log_uniform(rng, 40, 500)
    pins = Pins(rd=1, wr=1, ce=1, **_bus("a", 0, 4), **_bus("d", 0, 8))
    for block in range(rng.integers(20, 60)):
        strobe, first = pick(rng, "rd", "wr") if block % 2 else "rd", rng.integers(16)
        pins.set(step, ce=0)
        for address in range(first, first + pick(rng, 1, 4, 16, 32)):
            pins.set(step, **_bus("a", address, 4))
            pins.set(step / 2, **{strobe: 0})
            pins.set(1.5 * step, **_bus("d", rng.integers(256), 8))
            pins.set(step, **{strobe: 1})
        pins.set(step * rng.uniform(4, 40), ce=1)
    return pins.recording()


def _bus(name, value, width):
    return {f"{name}{bit}": int(value) >> bit & 1 for bit in range(width)}


BUSES = (
    *(i2c, uart, spi_flash, spi_sensor, spi_radio, spi_tft, hd44780, i2s, jtag, swd, ws2812),
    *(quadrature, stepper, binary_counter, ps2, camera, memory_bus),
    *(spi_packet_radio, shift_in, tdm_audio),
)
