import random

import numpy as np
import pytest
from activity import cut, random_edges, random_levels, word_edges

from ledchips import CHIPS, SCT2167, TB62708N, InputError, Role, find_chip, find_panel
from ledchips_sim import RULES, check
from ledchips_sim.models.player import Player
from ledchips_sim.rules.checker import Rules
from ledchips_sim.signals.settle import Settler, SpikeFilter
from ledchips_sim.signals.target import Target
from ledchips_sim.signals.trace import Block

# Copied from the datasheets, not from the facts under test: rule -> (error, warning) in ns.
LIMITS = {
    "dn8665s": {
        "clock_period": (83.333, None), "clock_high": (33, None), "clock_low": (33, None),
        "data_setup": (25, None), "data_hold": (20, None),
        "latch_width": (33, None), "latch_setup": (33, None), "latch_hold": (10, None),
    },
    "sct2167": {
        "clock_period": (40, None), "clock_high": (20, None), "clock_low": (20, None),
        "data_setup": (5, None), "data_hold": (15, None), "enable_width": (180, None),
        "latch_width": (20, None), "latch_setup": (5, None), "latch_hold": (5, None),
    },
    "tb62708n": {
        "clock_period": (66.667, 100), "clock_high": (30, 50), "clock_low": (30, 50),
        "data_setup": (50, None), "data_hold": (15, 30), "enable_width": (None, 1000),
        "latch_width": (25, 100), "latch_setup": (50, None), "latch_hold": (15, 30),
    },
    "icnd2019": {
        "data_setup": (20, None), "data_hold": (20, None), "deghost_width": (None, 500),
        "guard_before_burst": (100, None), "guard_after_burst": (100, None),
    },
}  # fmt: skip

T = 10_000


def burst(start, pulses, gap=200):
    return [(start + gap * n, "rck", 1 - n % 2) for n in range(2 * pulses)]


def scenario(chip, rule, ns):
    """Edges in which `rule`'s interval, ending at T + ns, is the only short one of its kind."""
    names = {port.role: port.name for port in find_chip(chip).datasheet.inputs}
    clock, data = names[Role.CLOCK], names[Role.DATA]
    latch, enable = names.get(Role.LATCH), names.get(Role.ENABLE)
    edges = {
        "clock_period": [(T, clock, 1), (T + ns / 2, clock, 0), (T + ns, clock, 1)],
        "clock_high": [(T, clock, 1), (T + ns, clock, 0)],
        "deghost_width": [(T, clock, 1), (T + ns, clock, 0)],
        "clock_low": [(1000, clock, 1), (T, clock, 0), (T + ns, clock, 1)],
        "data_setup": [(T, data, 1), (T + ns, clock, 1)],
        "data_hold": [(T, clock, 1), (T + ns, data, 1)],
        "latch_width": [(T, latch, 1), (T + ns, latch, 0)],
        "latch_setup": [(1000, latch, 1), (T, latch, 0), (T + ns, clock, 1)],
        "latch_hold": [(1000, latch, 1), (T, clock, 1), (T + ns, latch, 0)],
        "enable_width": [(T, enable, 0), (T + ns, enable, 1)],
        "guard_before_burst": [
            (1000, clock, 1),
            (T, clock, 0),
            *burst(T + ns, 8),
            (2 * T, clock, 1),
        ],
        "guard_after_burst": [*burst(T - 15 * 200, 8), (T + ns, clock, 1)],
    }[rule]
    return [(0, name, int(name == enable)) for name in names.values()] + edges


def summary(findings, *rules):
    return [
        (f.rule, f.severity, f.measured, f.count) for f in findings if f.rule in (rules or RULES)
    ]


def test_the_table_above_has_every_limit():
    for chip in CHIPS:
        assert {limit.rule for limit in chip.datasheet.limits} == set(LIMITS[chip.datasheet.module])


@pytest.mark.parametrize(("chip", "rule"), [(c, r) for c, rules in LIMITS.items() for r in rules])
def test_each_limit_at_its_bound_and_a_picosecond_past(chip, rule):
    error, warning = LIMITS[chip][rule]

    def verdict(ns):
        found = [f for f in check(chip, scenario(chip, rule, ns)) if f.rule == rule]
        return [(f.severity, f.measured, f.limit, f.count) for f in found]

    assert verdict(warning or error) == []
    for severity, bound in ("error", error), ("warning", warning):
        if bound:
            past = round(bound - 0.001, 3)
            assert verdict(past) == [(severity, past, bound, 1)]
    if error and warning:
        assert verdict(error) == [("warning", error, warning, 1)]


def test_repeats_are_grouped_under_the_worst():
    edges = [(0, "oe_n", 1)]
    for start, width in (100, 15), (200, 9), (300, 30), (400, 9):
        edges += [(start, "la", 1), (start + width, "la", 0)]
    (finding,) = check("sct2167", edges)
    assert str(finding) == (
        "error latch_width on la, 3 times: worst 9 ns at 209 ns, limit 20 (SCT2167's); "
        "keep the latch high for longer"
    )


@pytest.mark.parametrize("chip", [chip for chip in CHIPS if chip.datasheet.has(Role.LATCH)])
def test_ordinary_traffic_is_silent(chip):
    edges = word_edges(chip.datasheet, [0xA5, 0, 0x1234], 2 * chip.datasheet.width)
    assert check(chip, edges, chain=2) == []


def test_the_first_levels_are_no_edges():
    assert check("sct2167", [(0, "clk", 1), (0, "sdi", 1), (0, "la", 1), (1, "clk", 0)]) == []


@pytest.mark.parametrize(("chip", "warned"), [(TB62708N, True), (SCT2167, False)])
def test_enabled_before_a_whole_word_unless_the_chip_resets_itself(chip, warned):
    width = chip.datasheet.width
    edges = word_edges(chip.datasheet, [1], width - 1)
    found = summary(check(chip, edges), "enabled_before_latch")
    assert found == [("enabled_before_latch", "warning", None, 1)] * warned


@pytest.mark.parametrize(
    ("clocks", "misfit"), [(16, False), (0, False), (15, True), (17, True), (32, True)]
)
def test_latch_count(clocks, misfit):
    findings = check(SCT2167, word_edges(SCT2167.datasheet, [0, 0], clocks), chain=2)
    assert summary(findings) == [("latch_count", "warning", clocks, 2)] * misfit


@pytest.mark.parametrize(("word", "enable", "count"), [(0x10, 0, 5), (0, 0, 0), (0x10, 1, 0)])
def test_clocking_while_transparent_matters_only_while_something_is_lit(word, enable, count):
    edges = [e for e in word_edges(SCT2167.datasheet, [word], 8) if e[1] in ("clk", "sdi")]
    findings = check(SCT2167, [*edges, (0, "la", 1), (0, "oe_n", enable)])
    assert summary(findings) == [("clock_while_transparent", "warning", None, count)] * bool(count)


@pytest.mark.parametrize(
    ("offset", "rules"),
    [
        (0, ["data_setup", "data_on_clock_edge"]),
        (3, ["data_hold", "data_on_clock_edge"]),
        (14, ["data_hold"]),
    ],
)
def test_wrong_spi_mode(offset, rules):
    assert [f.rule for f in check(SCT2167, scenario("sct2167", "data_hold", offset))] == rules


@pytest.mark.parametrize(
    ("pulses", "clock", "found"),
    [
        (23, 0, []),
        (24, 0, [("too_many_pulses", "warning", 24, 1)]),
        (70, 0, [("too_many_pulses", "warning", 70, 1)]),
        (1, 1, []),
        (12, 1, [("burst_while_clock_high", "warning", 12, 1)]),
    ],
)
def test_bursts(pulses, clock, found):
    assert summary(check("icnd2019", [(0, "dck", clock), *burst(1000, pulses)])) == found


@pytest.mark.parametrize("pulses", [1, 7, 24])
def test_guard_times_hold_only_for_a_burst_that_programs(pulses):
    edges = [
        (0, "dck", 1),
        (1000, "dck", 0),
        *burst(1001, pulses, 10),
        (1002 + 20 * pulses, "dck", 1),
    ]
    assert summary(check("icnd2019", edges), "guard_before_burst", "guard_after_burst") == []


def row_traffic(bits_by_row, *, high=600, framed=False, blanked=True):
    edges, now = [(0, "blank", 1)], 1000
    for bits in bits_by_row:
        edges.append((now, "blank", int(blanked)))
        for bit in bits:
            edges += [
                (now + 50, "rck", int(framed)),
                (now + 100, "sdi", bit),
                (now + 150, "dck", 1),
            ]
            edges += [(now + 150 + high, "dck", 0), (now + 200 + high, "rck", 0)]
            now += 250 + high
        edges.append((now, "blank", 0))
        now += 5000
    return edges


STEPPING = 2 * ([[1]] + [[0]] * 31)
WHOLE_PATTERNS = [[int(bit == row) for bit in reversed(range(32))] for row in 2 * list(range(32))]


@pytest.mark.parametrize(
    ("edges", "rules"),
    [
        (row_traffic(WHOLE_PATTERNS), []),
        (row_traffic(STEPPING, framed=True), []),
        (row_traffic(STEPPING, framed=True, high=50), ["deghost_width"]),
        (row_traffic(STEPPING), []),
    ],
    ids=["type 3", "type 5", "ESP32", "PxMatrix"],
)
def test_controller_habits_draw_no_error(edges, rules):
    findings = check("icnd2019", edges, chain=4)
    assert [(f.rule, f.severity) for f in findings] == [(rule, "warning") for rule in rules]


@pytest.mark.parametrize(
    ("edges", "found"),
    [
        (row_traffic([[1], [0], [1], [1]]), ("multiple_rows", "warning", 3, 2)),
        (row_traffic([[1], [0], [0]], blanked=False), ("row_change_while_lit", "warning", None, 3)),
        (row_traffic([[1], *[[0]] * 8]), ("no_row_on", "warning", None, 1)),
    ],
)
def test_rows_against_lit_columns(edges, found):
    assert summary(check("icnd2019", edges), found[0]) == [found]


def test_x_is_reported_only_after_start_up_and_makes_no_edge():
    start_up = [(0, port, None) for port in ("clk", "sdi", "la", "oe_n")]
    start_up += [(50, "clk", 1), (50, "sdi", 1), (51, "la", 0), (52, "oe_n", 1)]
    assert check(SCT2167, start_up) == []
    (finding,) = check(SCT2167, [*start_up, (100, "clk", None), (101, "clk", 1)])
    assert (finding.rule, finding.pin, finding.time_ns) == ("unknown_input", "clk", 100)


def test_a_pin_that_is_never_driven():
    findings = check(SCT2167, [(0, "oe_n", None), (100, "clk", 1)])
    assert [(f.rule, f.pin) for f in findings] == [("unknown_input", "oe_n")]
    assert [(f.rule, f.pin) for f in check(SCT2167, [(0, "la", None)])] == [("unknown_input", "la")]


@pytest.mark.parametrize(
    ("samples", "period", "severity"),
    [
        (1, 10, "error"),
        (2, 10, "undecided"),
        (3, 10, None),
        (1, 15, "undecided"),
        (1, 100, "undecided"),
        (2, 100, None),
        (3, 5, "error"),
        (4, 5, "undecided"),
        (5, 5, None),
    ],
)
def test_a_sampled_interval_is_judged_only_where_it_is_resolved(samples, period, severity):
    edges = scenario("sct2167", "latch_width", samples * period)
    findings = check(SCT2167, edges, sample_period_ns=period, waive=["spike"])
    assert [finding.severity for finding in findings] == [severity] * bool(severity)


@pytest.mark.parametrize("rule", ["data_setup", "latch_setup", "latch_hold"])
def test_edges_in_one_sample_are_undecided(rule):
    findings = check(SCT2167, scenario("sct2167", rule, 0), sample_period_ns=10)
    assert {f.severity for f in findings if f.rule == rule} == {"undecided"}


@pytest.mark.parametrize("chip", CHIPS[:3])
@pytest.mark.parametrize("seed", range(5))
def test_legal_traffic_is_never_blamed_at_any_sample_rate(chip, seed):
    datasheet, chance = chip.datasheet, random.Random(seed)
    step = max(limit.safe_ns for limit in datasheet.limits if limit.rule != "enable_width")
    edges = word_edges(datasheet, [0x5A, 0xC3], datasheet.width, step=step)
    period = round(chance.uniform(1, step), 3)
    sampled = [(-(-time // period) * period, *rest) for time, *rest in edges]
    findings = check(chip, sampled, sample_period_ns=period, waive=["spike"])
    assert {finding.severity for finding in findings} <= {"undecided"}


def test_waivers_and_bad_input():
    edges = scenario("sct2167", "latch_width", 1)
    assert check(SCT2167, edges, waive=["latch_width"]) == []
    with pytest.raises(InputError, match="did you mean latch_width"):
        check(SCT2167, edges, waive=["latch_widht"])
    with pytest.raises(InputError, match="unknown input 'lat'"):
        check(SCT2167, [(0, "lat", 1)])


def random_block(target, seed):
    chance = np.random.default_rng(seed)
    edges = random_edges(target.chains[0].datasheet, seed, 1500)
    instants, levels = {}, 0
    for time, port, level in edges:
        levels = levels & ~target.mask([port]) | target.mask([port]) * level
        levels ^= 8 * (chance.random() < 0.05)
        instants[time * 1000] = levels, int(chance.integers(16)) * (chance.random() < 0.01)
    return Block.of(instants)


def findings_of(target, blocks, late=False, **options):
    rules, settler = Rules(target, **options), Settler(target.idle)
    player = Player(target, late=late)
    for block in filter(None, map(settler.feed, blocks)):
        rules.feed(player.play(block))
    return rules.findings()


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("period", [0, 1000, 7000])
def test_findings_do_not_depend_on_where_blocks_are_cut(chip, period):
    target = Target.of_chain(chip)
    block = random_block(target, period)
    whole = findings_of(target, [block], sample_period_ps=period)
    assert len(whole) > 8
    assert findings_of(target, cut(block, 1), sample_period_ps=period) == whole


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(
    ("panel", "chip"),
    [
        ("16x8", "74hc595"),
        ("16x8-shift", "fm6126a"),
        ("16x8-direct", "icn2037"),
        ("16x8-icnd2019", None),
    ],
)
def test_nor_do_a_panels(panel, chip, late):
    target = Target.of_panel(find_panel(f"hub75-{panel}", chip=chip))
    block = random_levels(target, 5, 600)
    whole = findings_of(target, [block], late=late)
    assert len(whole) > 5
    assert findings_of(target, cut(block, 1), late=late) == whole


@pytest.mark.parametrize(
    ("samples", "filtered"),
    [
        ("0010011", "0000011"),
        ("0101011", "0000011"),
        ("1101100", "1111100"),
        ("0110011", "0110011"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_spike_filter(samples, filtered, seed):
    block = Block.of({10 * n: (int(level), 0) for n, level in enumerate(samples)})
    for blocks in [block], cut(block, seed):
        levels = np.concatenate([each.levels for each in SpikeFilter(10).apply(blocks)])
        assert "".join(map(str, levels)) == filtered
