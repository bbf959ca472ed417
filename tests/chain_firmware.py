"""Firmware that writes to a plain chain of shift registers, as microcontrollers' programs do."""

import numpy as np
from recording import Pins, Roles, Wave, bits_of, log_uniform, pick

LATCHES = ("pulse", "select")
PORTS = ("bit-banged", "spi0", "spi3")
EXTRAS = ("bare", "switched-on", "blanked", "dimmed", "serial-out")
SCAN_WORDS = 4
"""A chain has no scan. Twice this many words are enough to show a habit."""
SERIAL_DELAY_NS = 15
SEGMENTS = (0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F)


def chain(rng, latch, port, extra):
    """
    latch: a `pulse` after each word, or a `select` that is low during it and idles high.
    port: `bit-banged`, or an SPI peripheral in mode 0 or 3, with a gap after each byte.
    extra: an enable that is `switched-on` after the first word, `blanked` for each, or `dimmed`
        by a timer's PWM; or a probe on the last chip's `serial-out`.
    """
    length = pick(rng, 8, 8, 16, 16, 24, 32, 48, 64, 96, 128)
    write = log_uniform(rng, 120, 4000)  # a pin, from an ESP32's time to an Uno's
    half = 500 / pick(rng, 0.5, 1, 2, 4, 8)
    byte_gap = write * rng.uniform(0.2, 1.5)
    word_time = length * 3 * write if port == "bit-banged" else length * 2 * half + 8 * write
    rest, rest_jitter = word_time * log_uniform(rng, 0.1, 8), pick(rng, 0.01, 0.5)
    blanks_the_shift = extra == "blanked" and (latch == "select" or rng.random() < 0.5)

    pins = Pins(clk=port == "spi3", lat=latch == "select", sdi=0, oe=1)

    def put(**levels):
        is_interrupted = rng.random() < 0.005
        pins.set(write * (rng.uniform(3, 6) if is_interrupted else rng.uniform(1, 1.1)), **levels)

    pins.set(rest)
    for word in _words(rng, length):
        if blanks_the_shift:
            put(oe=1)
        if latch == "select":
            put(lat=0)
        for place, bit in enumerate(bits_of(word, length), 1):
            if port == "bit-banged":
                put(sdi=bit)
                put(clk=1)
                put(clk=0)
            else:
                pins.set(half, clk=0, sdi=bit)
                pins.set(half, clk=1)
                if place % 8 == 0:
                    pins.set(byte_gap, clk=port == "spi3")
        if extra == "blanked":
            put(oe=1)
        put(lat=1)
        if latch == "pulse":
            put(lat=0)
        put(oe=0)
        pins.set(rest * rng.uniform(1, 1 + rest_jitter))

    waves, end, _ = recording = pins.recording()
    if extra == "dimmed":
        waves["oe"] = _dimming(rng, end)
    if extra == "serial-out":
        waves["sdo"] = _serial_output(waves["clk"], waves["sdi"], length)
    roles = Roles(
        clock="clk",
        latch="lat",
        enable="oe" if extra in ("switched-on", "blanked", "dimmed") else None,
        lanes=("sdi",),
        serial_out="sdo" if extra == "serial-out" else None,
        clocks=length,
        scan_words=SCAN_WORDS,
        enable_runs_free=extra == "dimmed",
    )
    return recording._replace(roles=roles)


def _words(rng, length):
    """Noise, a counter, a running light, a bar graph, or the digits of a count."""
    first, size = int(rng.integers(1000)), length // 8
    word = pick(
        rng,
        lambda _: int.from_bytes(rng.bytes(size)),
        lambda n: n % (1 << length),
        lambda n: 1 << n % length,
        lambda n: (1 << n % (length + 1)) - 1,
        lambda n: int.from_bytes([SEGMENTS[int(digit)] for digit in f"{n:0{size}}"[-size:]]),
    )
    return [word(first + n) for n in range(rng.integers(12, 60))]


def _dimming(rng, end):
    """Steady, or fading from one brightness to another."""
    cycles = log_uniform(rng, 10, 400)
    starts = np.arange(rng.random(), cycles)
    first, last = rng.uniform(0.1, 0.9, 2)
    duty = np.linspace(first, pick(rng, first, last), len(starts))
    return Wave(1, np.stack([starts, starts + duty], axis=1).ravel() * end / cycles)


def _serial_output(clock, data, length):
    bits = np.append(np.zeros(length), data.at(clock.rises))
    return Wave.of(np.append(0, clock.rises + SERIAL_DELAY_NS), bits[: len(clock.rises) + 1])
