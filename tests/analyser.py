"""A pretend logic analyser: it probes a recording as a person might, and saves a sigrok session."""

import zipfile
from dataclasses import dataclass

import numpy as np
from recording import Roles, Wave, pick
from unrelated import SIGNALS

RATES_HZ = [step * 10**power for power in range(9) for step in (10, 12, 16, 20, 24, 25, 40, 50, 80)]
SAMPLES_A_CLOCK = 2.5
"""About the least at which people get a usable capture."""
PULSE_MARGIN = 1.05
"""A pulse that is this many samples long cannot fall between two."""
RATE_SPAN = 5
"""The rate is up to this many times the least that will do."""
USUAL_SAMPLES = 3_000_000
"""No faster rate is chosen once a file has this many, to keep the cases quick."""
FEWEST_SAMPLES = 2000
"""Room for an unrelated signal to show its shape."""
CRYSTAL_ERROR = 200e-6
"""Between two cheap crystals. It keeps the samples from locking to the traffic."""
CHANCES = {"eight probes": 0.4, "shuffled": 0.7, "late": 0.5, "unrelated": 0.35}


@dataclass(frozen=True, kw_only=True)
class Truth:
    """What a capture holds, by its channels' names."""

    roles: Roles | None
    """None for another bus."""
    pins: dict[str, str]
    """What each channel is clipped to, apart from the idle ones."""
    unrelated: str | None
    changes: dict[str, int]
    """How often each channel changes in the samples, from the first clock on."""
    words: int
    probes: int
    rate_hz: int
    start_ns: float


def capture(recording, rng, path):
    """Save `recording` as `path`, in a way that the NumPy generator `rng` picks."""
    happens = {what: rng.random() < chance for what, chance in CHANCES.items()}
    pins, needed = _pins_by_need(recording)
    probes = 8 if happens["eight probes"] and needed + happens["unrelated"] <= 8 else 16
    waves = {pin: recording.waves[pin] for pin in pins[: probes - happens["unrelated"]]}
    start, stop = _late_stretch(recording, rng) if happens["late"] else (0.0, recording.end)
    rate = _sample_rate(recording, stop - start, rng)
    period = 1e9 / rate * (1 + rng.uniform(-CRYSTAL_ERROR, CRYSTAL_ERROR))

    unrelated = pick(rng, *SIGNALS) if happens["unrelated"] else None
    if unrelated:
        waves[unrelated.__name__] = Wave(1, start + unrelated(rng, stop - start, period))
    places = rng.permutation(probes) if happens["shuffled"] else range(probes)
    probed = [Wave(int(rng.integers(2)), np.empty(0)) for _ in range(probes)]
    channels = {}
    for place, pin in zip(places, waves, strict=False):
        probed[place], channels[pin] = waves[pin], f"D{place}"

    count = int((stop - start) / period) + 1
    sampled = {f"D{n}": _sampled(wave, start, period, count) for n, wave in enumerate(probed)}
    _save(path, sampled, count, rate)

    roles = recording.roles and recording.roles.on(channels)
    first_clock = sampled[roles.clock].rises[0] if roles else 0
    return Truth(
        roles=roles,
        pins={channel: pin for pin, channel in channels.items()},
        unrelated=unrelated and channels[unrelated.__name__],
        changes={name: int(np.sum(wave.changes > first_clock)) for name, wave in sampled.items()},
        words=len(sampled[roles.latch].rises) if roles else 0,
        probes=probes,
        rate_hz=rate,
        start_ns=float(start),
    )


def _pins_by_need(recording):
    """The pins in the order that they get probes, and how many of them must have one."""
    if not (roles := recording.roles):
        return list(recording.waves), 1
    pins = (roles.clock, roles.latch, roles.enable, roles.serial_out, *roles.row_lines)
    control = [pin for pin in pins if pin]
    return [*control, *roles.lanes], len(control) + 1


def _late_stretch(recording, rng):
    """From a clock in the first quarter of the traffic to one in its last word."""
    pins, _ = _pins_by_need(recording)
    edges = recording.waves[pins[0]].changes
    last_word = 2 * recording.roles.clocks if recording.roles else len(edges) // 10
    first, last = rng.integers(1, len(edges) // 4), -rng.integers(2, last_word)
    return rng.uniform(*edges[first : first + 2]), edges[last]


def _sample_rate(recording, length, rng):
    """One that loses no pulse of the clock, the latch or a row line, or of another bus."""
    waves, roles = recording.waves, recording.roles
    longest_period = length / FEWEST_SAMPLES
    if roles:
        clock = np.diff(waves[roles.clock].rises).min()
        longest_period = min(longest_period, clock / SAMPLES_A_CLOCK)
    for pin in (roles.clock, roles.latch, *roles.row_lines) if roles else waves:
        pulse = np.diff(waves[pin].changes).min(initial=np.inf)
        longest_period = min(longest_period, pulse / PULSE_MARGIN)
    least, *faster = (rate for rate in RATES_HZ if rate * longest_period >= 1e9)
    most = min(RATE_SPAN * least, USUAL_SAMPLES * 1e9 / length)
    return pick(rng, least, *(rate for rate in faster if rate <= most))


def _sampled(wave, start, period, count):
    """With the numbers of samples for its times. A change shows in the next sample."""
    numbers = np.ceil((wave.changes - start) / period).clip(0)
    numbers = numbers[numbers < count]
    return Wave.of(np.append(0, numbers), wave.first ^ np.arange(len(numbers) + 1) & 1)


def _save(path, waves, count, rate):
    flips = np.zeros(count, f"<u{len(waves) // 8}")
    for bit, wave in enumerate(waves.values()):
        flips[0] |= wave.first << bit
        flips[wave.changes.astype(int)] |= 1 << bit
    metadata = [
        "[device 1]",
        "capturefile=logic-1",
        f"total probes={len(waves)}",
        f"samplerate={rate} Hz",
        *(f"probe{number}={name}" for number, name in enumerate(waves, 1)),
        f"unitsize={flips.itemsize}",
    ]
    samples = np.bitwise_xor.accumulate(flips).astype(flips.dtype)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", "\n".join(metadata) + "\n")
        archive.writestr("logic-1-1", samples.tobytes())
