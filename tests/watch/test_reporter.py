"""The cores and the reporter before synthesis, against the array models."""

from functools import cache
from itertools import pairwise

import pytest
from reporting import US, Traffic, design_bench

from ledchips import Role
from ledchips.chips import parts
from ledchips.watch_stream import NAME_LETTERS, Kind
from ledchips_sim import watch
from ledchips_sim.stimulus.sequencer import bits_of
from ledchips_sim.watching import Activity, Gap, Outputs, Register, Start

TICK = 1e6 / 12
SKEW = 30_000  # more than any build's delay from a pin to the sampler
TWO_STATUSES = 23_000 * US


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """`report(traffic, ...)`: the events of each type."""

    @cache
    def bench(*design):
        return design_bench(tmp_path_factory.mktemp("design"), *design)

    def events(traffic, until=TWO_STATUSES, oscillator_hz=12_000_000, skew_ps=0):
        folder = tmp_path_factory.mktemp("run")
        design = bench(traffic.datasheet.name, traffic.chain, oscillator_hz, skew_ps)
        (folder / "stream.bin").write_bytes(design.play(traffic, until, folder))
        by_type = {kind: [] for kind in (Start, Outputs, Gap, Register, Activity)}
        for event in watch(folder / "stream.bin"):
            by_type[type(event)].append(event)
        assert by_type[Activity][-1].damaged_bytes == 0
        return by_type

    return events


def errors_in_ticks(events, traffic):
    """Of each change's time, once it is known that the words are the model's."""
    (start,), seen, expected = events[Start], events[Outputs], traffic.lit()
    assert [event.lit for event in seen] == [lit for _, lit in expected]
    assert events[Gap] == []
    pairs = zip(seen[1:], expected[1:], strict=True)
    return [(event.time_ns - time) / start.tick_ns for event, (time, _) in pairs]


@pytest.mark.parametrize(
    ("chip", "chain", "oscillator_hz"),
    [
        ("sct2167", 2, 12_000_000),
        ("74hc595", 8, 25_000_000),
        pytest.param("tb62708n", 8, 27_000_000, marks=pytest.mark.sweep),
        pytest.param("icn2037", 4, 27_000_000, marks=pytest.mark.sweep),
        ("fm6126a", 4, 12_000_000),
    ],
)
def test_each_change_is_the_models_within_a_tick(report, chip, chain, oscillator_hz):
    traffic = Traffic(chip, chain)
    for _ in range(60):
        traffic.show(traffic.random.getrandbits(traffic.width), traffic.random.uniform(1, 30) * US)
    events = report(traffic, oscillator_hz=oscillator_hz)
    errors = errors_in_ticks(events, traffic)
    assert len(errors) == 119 and max(map(abs, errors)) <= 1
    assert events[Start][0][1:4] == (traffic.datasheet.name, chain, traffic.width)

    last, played = events[Activity][-1], traffic.instants()
    for bit, port in enumerate(traffic.datasheet.inputs):
        rises = sum((now & ~before) >> bit & 1 for (_, before), (_, now) in pairwise(played))
        assert last.rising_edges[port.name] == rises
        assert last.levels[port.name] == played[-1][1] >> bit & 1
    assert (last.word_clocks, last.problems) == (traffic.width, {})


def test_a_row_switch_gives_its_rows_and_each_value_of_its_register(report):
    traffic = Traffic("icnd2019", 8)
    values = [5, 0, 15, 3]
    for row in range(64):
        if row < len(values):
            traffic.pins.burst(8 + values[row])
        traffic.pins.shift([row == 0])
        traffic.then(US)
    events = report(traffic)
    assert max(map(abs, errors_in_ticks(events, traffic))) <= 1
    default = traffic.datasheet.register.default
    assert [event[1:] for event in events[Register]] == [(1, 1, v) for v in (default, *values)]
    writes = zip(events[Register][1:], traffic.played().writes, strict=True)
    assert all(abs(seen.time_ns - write.time_ns) < 4 * TICK / 1000 for seen, write in writes)
    assert events[Activity][-1].word_clocks is None


def test_every_chips_registers_are_seen_to_change_at_the_fastest_clock(report):
    traffic, expected = Traffic("fm6126a", 4), {}
    for number in (1, 2, 2, 1, 1, 1, 2):
        word = traffic.random.getrandbits(64)
        traffic.pins.command(
            bits_of(word, 64), traffic.datasheet.commands.writes[number - 1].length
        )
        traffic.then(2 * US)
        for chip in range(4):
            expected.setdefault((chip + 1, number), [0]).append(word >> 16 * chip & 0xFFFF)
    seen = {}
    for event in report(traffic, until=100_000 * US)[Register]:  # so that all are said again
        seen.setdefault((event.chip, event.register), []).append(event.value)
    assert seen == expected


def test_no_torn_word_is_reported_at_any_phase_of_the_oscillator(report):
    traffic = Traffic("sct2167", 2).set(Role.ENABLE, 0)
    for phase in range(200):
        traffic.pins.now = round((100 * (phase + 3) + phase / 200) * TICK)
        traffic.write(0x5555 << phase % 2 ^ phase)
    errors = errors_in_ticks(report(traffic, skew_ps=SKEW), traffic)
    assert len(errors) == 200 and -1 <= min(errors) < max(errors) <= 1 + SKEW / TICK


def pulses(ticks):
    """Of the enable, at 100 phases."""
    traffic = Traffic("sct2167", 2).write(0xFFFF)
    for phase in range(100):
        traffic.pins.now = round((100 * (phase + 3) + phase / 100) * TICK)
        traffic.set(Role.ENABLE, 0, ticks * TICK).set(Role.ENABLE, 1)
    return traffic


@pytest.mark.parametrize("ticks", [0.9, 1, 1.1, 1.3, 2, 2.1])
def test_a_pulse_that_tears_two_samples_is_no_word_either(report, ticks):
    words = {event.lit for event in report(pulses(ticks), skew_ps=SKEW)[Outputs]}
    assert words <= {0, 0xFFFF}


@pytest.mark.parametrize(
    ("ticks", "seen", "marked"),
    [(3, 100, 0), (2.5, 50, 50), (2, 0, 100), (1, 0, 100), (0.3, 0, 30)],
)
def test_a_pulse_of_three_ticks_is_seen_and_one_of_one_tick_is_marked(report, ticks, seen, marked):
    events = report(pulses(ticks))
    assert sum(event.lit > 0 for event in events[Outputs]) == pytest.approx(seen, abs=seen == 50)
    assert len(events[Gap]) == pytest.approx(marked, abs=marked in (30, 50))
    assert {gap.cause for gap in events[Gap]} <= {"too_fast"}


def test_words_that_race_through_an_open_latch_are_a_gap(report):
    traffic = Traffic("sct2167", 2, margin=3).set(Role.LATCH, 1).set(Role.ENABLE, 0, US)
    traffic.pins.shift(bits_of(0xB38F, 16))
    events, expected = report(traffic), traffic.lit()
    assert [event.lit for event in events[Outputs]] == [0, 0xB38F]
    (gap,) = events[Gap]
    assert gap.time_ns == pytest.approx(expected[1][0], abs=2 * TICK / 1000)


def steady_changes(chain, a_second, count):
    traffic = Traffic("sct2167", chain).set(Role.ENABLE, 0)
    for number in range(count):
        traffic.pins.now = round(30 * US + number * 1e12 / a_second)
        traffic.write(number + 1)
    return traffic


@pytest.mark.parametrize(
    ("chain", "a_second"),
    [
        (2, 29_000),
        pytest.param(8, 17_000, marks=pytest.mark.sweep),
        pytest.param(16, 11_000, marks=pytest.mark.sweep),
    ],
)
def test_the_manuals_rates_are_sustained(report, chain, a_second):
    traffic = steady_changes(chain, a_second, 5000)
    # The queue would hide a rate that is a little too high, so it must be empty at the end.
    events = report(traffic, until=traffic.end + 400 * US)
    assert len(errors_in_ticks(events, traffic)) == 5000


def test_a_full_line_still_rests_after_each_status(tmp_path):
    bench, traffic = design_bench(tmp_path, "sct2167", 2), steady_changes(2, 29_800, 1000)
    bench.play(traffic, traffic.end, tmp_path)
    bursts = map(bytes.fromhex, (tmp_path / "received.txt").read_text().split())
    status = bench.stream.frame_bytes[Kind.STATUS]
    assert [burst[-status] & 0x83 for burst in bursts][:3] == [0x80 | Kind.STATUS] * 3


def test_words_that_are_latched_again_cost_nothing(report):
    traffic = Traffic("sct2167", 2).set(Role.ENABLE, 0)
    for _ in range(3000):
        traffic.write(0x1234)
    assert len(errors_in_ticks(report(traffic), traffic)) == 1


def test_counts_are_exact_at_50_mhz_across_their_wrap(report):
    traffic = Traffic("sct2167", 2)
    traffic.changes = [(20 * US + 10_000 * n, Role.CLOCK, ~n & 1) for n in range(2_200_000)]
    assert report(traffic, until=34_000 * US)[Activity][-1].rising_edges["clk"] == 1_100_000


@pytest.mark.parametrize(
    ("clocks", "counted", "said"),
    [
        (15, 15, "15 clocks into 16 bits"),
        (2048, 2048, "2048 clocks into 16 bits"),
        (4096 + 16, None, "over 2048 clocks into 16 bits"),
    ],
)
def test_the_last_words_clocks_are_counted_and_never_wrap(report, clocks, counted, said):
    traffic = Traffic("sct2167", 2).set(Role.ENABLE, 0).write(1).write(2, clocks=clocks)
    last = report(traffic)[Activity][-1]
    assert last.word_clocks == counted and last.problems["word_length"].startswith(said)


def test_every_parts_name_fits_a_status():
    assert max(len(part.name.encode("ascii")) for part in parts()) <= NAME_LETTERS
