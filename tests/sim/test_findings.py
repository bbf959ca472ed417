"""Findings that a person can act on."""

import pytest
from activity import word_edges, write_vcd
from controllers import Controller, noise

from ledchips import SCT2167, InputError, find_panel, find_part
from ledchips_sim import check, replay
from ledchips_sim.rules.causes import by_cause

EDGES = Controller().show([noise(1, 16, 8)] * 2)


def rules(findings):
    return [finding.rule for finding in findings]


def test_a_clock_that_is_too_fast_is_told_once_until_the_limits_are_yours(cli, tmp_path):
    path = write_vcd(tmp_path / "in.vcd", [(time * 0.16, *rest) for time, *rest in EDGES])
    named = ("replay", path, "--panel", "hub75-16x8")
    status, out, _ = cli(*named)
    assert status == 1 and out.count("\nerror ") == 1 and "errors: 1," in out
    assert "limit 40 (SCT2167's)\n    and so also clock_high, clock_low\n" in out
    assert rules(replay(path, panel="hub75-16x8").findings) == [
        "clock_high",
        "clock_low",
        "clock_period",
    ]
    halves = "--limit", "clock_high=16", "--limit", "clock_low=16ns"
    assert cli(*named, *halves, "--limit", "clock_period=32")[0] == 0
    assert "limit 33 (yours)" in cli(*named, *halves, "--limit", "clock_period=33")[1]
    panel = find_panel("hub75-16x8").but(
        limits={"clock_period": 33, "clock_high": 1, "clock_low": 1}
    )
    assert rules(replay(path, panel=panel).findings) == ["clock_period"]
    assert replay(path, panel=panel, limits={"clock_period": 32}).findings == ()


def test_what_slowing_down_would_not_cure_is_a_cause_of_its_own():
    edges = [(0, "sdi", 0), (100, "clk", 1), (101, "sdi", 1), (115, "clk", 0), (130, "clk", 1)]
    groups = by_cause(check("sct2167", edges))
    assert [rules(group) for group in groups] == [
        ["clock_period", "clock_high", "clock_low"],
        ["data_on_clock_edge", "data_hold"],
    ]


def test_whose_limit_it_is():
    edges = [
        (0, "oe_n", 1),
        (100, "la", 1),
        (112, "la", 0),
        (200, "la", 1),
        (210, "la", 0),
        (300, "la", 1),
        (315, "la", 0),
    ]
    (borrowed,) = check("sct2024", edges)
    assert (borrowed.severity, borrowed.source) == ("warning", "SCT2167's, borrowed for SCT2024")
    (yours,) = check("sct2024", edges, limits={"latch_width": 13})
    assert (yours.severity, yours.source, yours.count) == ("error", "yours", 2)
    assert (borrowed.first_ns, borrowed.time_ns, borrowed.last_ns) == (112, 210, 315)
    for bad in {"latch_width": -1}, {"latch_width": "5"}, {"latch_count": 5}:
        with pytest.raises(InputError):
            check("sct2167", edges, limits=bad)


@pytest.mark.parametrize(("rule", "delay"), [("data_setup", 47), ("data_hold", -140)])
def test_only_the_guilty_lanes_are_named(rule, delay, tmp_path):
    moved = {"g1": delay, "b2": delay + 1}
    edges = [(time + moved.get(pin, 0) * bool(time), pin, level) for time, pin, level in EDGES]
    findings = replay(write_vcd(tmp_path / "in.vcd", edges), panel="hub75-16x8").findings
    assert [finding.pin for finding in findings if finding.rule == rule] == ["g1,b2"]


def test_latch_count_gives_the_usual_count_and_what_it_fits(tmp_path):
    def words(*lengths):
        edges = []
        for number, length in enumerate(lengths):
            word = word_edges(SCT2167.datasheet, [1], length)
            edges += [(time + 200_000 * number, *rest) for time, *rest in word]
        return replay(write_vcd(tmp_path / "in.vcd", edges), chip="sct2167").findings

    (finding,) = words(24, 24, 50, 24)
    assert (finding.measured, finding.count) == (24, 4)
    assert finding.hint.endswith("24 clocks would fit a chain of 3 (--chain 3)")
    (finding,) = words(8, 8, 7, 8)
    assert (finding.measured, finding.count, "lost or extra" in finding.hint) == (7, 1, True)
    assert words(3, 8, 8) == ()


def burst(start, pulses):
    return [(start + 200 * n, "rck", 1 - n % 2) for n in range(2 * pulses)]


@pytest.mark.parametrize(
    ("edges", "found"),
    [
        ([*burst(1000, 10), (20_000, "sdi", 0)], ["burst_not_committed"]),
        ([*burst(1000, 10), (20_000, "dck", 1)], []),
        (burst(1000, 10), []),
        ([*burst(1000, 3), (20_000, "sdi", 0)], ["too_few_pulses"]),
        (burst(1000, 3), []),
        ([*burst(1000, 9), *burst(10_000, 10), (20_000, "dck", 1)], ["bursts_ran_together"]),
        ([*burst(1000, 14), *burst(10_000, 14), (20_000, "dck", 1)], ["bursts_ran_together"]),
        ([*burst(1000, 4), *burst(10_000, 14), (20_000, "dck", 1)], []),
    ],
)
def test_bursts_that_want_a_clock(edges, found):
    assert rules(check("icnd2019", [(0, "dck", 0), *edges])) == found


def commands(*words):
    edges, now = [(0, "oe_n", 1)], 0
    for word, length in words:
        for left in reversed(range(16)):
            edges += [(now + 50, "sdi", word >> left & 1), (now + 50, "le", int(left < length))]
            edges += [(now + 100, "clk", 1), (now + 200, "clk", 0)]
            now += 200
        edges += [(now + 10, "le", 1), (now + 60, "le", 0)]
        now += 100
    return edges


@pytest.mark.parametrize(
    ("chip", "words", "found"),
    [
        ("fm6126a", [(0x7FFF, 11), (0x40, 12), (1, 0), (1, 3)], []),
        ("fm6126a", [(0x7FFF, 11), (0x0, 12), (1, 0)], ["missing_init"]),
        ("fm6126a", [(1, 3)], ["missing_init"]),
        ("fm6126a", [(0, 3), (0x7FFF, 11), (0x40, 12), (1, 3)], []),
        ("fm6126a", [(0x7FFF, 11), (0x40, 12), (1, 5)], ["ignored_command"]),
        ("mbi5124", [(0x7D6B, 4), (1, 1)], []),
        ("mbi5124", [(1, 1)], ["missing_init"]),
    ],
)
def test_commands(chip, words, found):
    assert rules(check(chip, commands(*words), waive="never_lit")) == found


def test_a_595_with_its_clocks_tied_breaks_no_limit():
    edges = [(0, "oe_n", 1)]
    for clock in range(20):
        edges += [(200 * clock + 50, "ser", clock % 2)]
        edges += [(200 * clock + 100 * n, pin, n % 2) for n in (1, 2) for pin in ("srclk", "rclk")]
    assert check(find_part("74hc595"), edges, waive=["clocks_tied", "never_lit"]) == []
