"""What a spare probe might be clipped to. Each gives the times of its changes, in ns.

Their speeds are drawn from all that the capture can show: `length` is its duration, and `period`
that of its samples.
"""

import numpy as np
from recording import Wave, log_uniform


def uart(rng, length, period):
    bit = log_uniform(rng, 4 * period, length / 60)
    times, levels, now = [0], [1], rng.uniform(0, length / 2)
    while now < length:
        text = np.unpackbits(rng.integers(32, 127, (rng.integers(1, 20), 1), np.uint8), axis=1)
        frames = np.pad(text[:, ::-1], ((0, 0), (1, 1)), constant_values=((0, 0), (0, 1))).ravel()
        times += list(now + bit * np.arange(len(frames)))
        levels += list(frames)
        now = times[-1] + bit + rng.uniform(0, length / 3)
    return Wave.of(times, levels).changes


def pwm(rng, length, period):
    cycle = log_uniform(rng, max(20 * period, length / 2000), length / 5)
    return _square(rng, length, cycle, rng.uniform(0.1, 0.9))


def free_clock(rng, length, period):
    shortest = max(3 * period, length / 100_000)  # more cycles only make the file slow to read
    return _square(rng, length, log_uniform(rng, shortest, min(30 * shortest, length / 20)), 0.5)


def i2c_clock(rng, length, period):
    half = log_uniform(rng, 2 * period, length / 200)
    bursts, now = [], rng.uniform(0, length / 2)
    while now < length:
        for _ in range(rng.integers(2, 6)):
            bursts.append(now + half * np.arange(18))
            now += half * rng.uniform(18, 22)
        now += rng.uniform(length / 20, length / 3)
    return np.concatenate(bursts)


def blinking_led(rng, length, _):
    return _square(rng, length, length / rng.uniform(1.2, 5), 0.5)


def button(rng, length, period):
    """A press and a release, which both bounce."""
    bounce = log_uniform(rng, 2 * period, length / 200)
    moments = rng.uniform(0.1, 0.4) * length, rng.uniform(0.6, 0.9) * length
    gaps = (rng.uniform(0.5, 2, 2 * rng.integers(4) + 1) * bounce for _ in moments)
    return np.concatenate([at + np.cumsum(each) for at, each in zip(moments, gaps, strict=True)])


def _square(rng, length, cycle, duty):
    starts = np.arange(rng.uniform(0, cycle), length, cycle)
    return np.stack([starts, starts + duty * cycle], axis=1).ravel()


SIGNALS = (uart, pwm, free_clock, i2c_clock, blinking_led, button)
