"""Results must not depend on where a run is cut: into blocks, into batches, or by --from."""

import random
from collections import Counter
from dataclasses import replace
from itertools import chain

import numpy as np
import pytest
from activity import random_levels, rules, word_edges, write_vcd
from controllers import Controller, between, noise
from cutting import assert_any_cutting_is_the_same
from some_parts import quick_or_sweep

from ledchips import InputError, find_panel, find_part
from ledchips_sim import replay
from ledchips_sim.detection import choose
from ledchips_sim.picture import exposure
from ledchips_sim.signals.target import Target

CHAINS = ["dn8665s", "sct2167", "74hc595", "icn2037", "fm6126a", "icnd2019"]
PANELS = {"8x4": "74hc595", "8x4-shift": "fm6126a", "8x4-direct": "icn2037", "8x4-icnd2019": None}
SEEDS = quick_or_sweep(range(6), [0])


def random_capture(folder, name, seed):
    """A file with spikes, X and every mistake; the options that name it all; and its times."""
    if name in PANELS:
        options = {"panel": find_panel(f"hub75-{name}", chip=PANELS[name])}
        target = Target.of_panel(options["panel"])
    else:
        options, target = {"chip": name}, Target.of_chain(name)
    block, chance = random_levels(target, seed, 300), random.Random(seed)
    times = (1 + block.times // 20_000 + np.arange(len(block.times))) * 10
    edges = [
        (time, port, None if chance.random() < 0.002 else levels >> bit & 1)
        for time, levels in zip(times.tolist(), block.levels.tolist(), strict=True)
        for bit, port in enumerate(target.inputs)
    ]
    options |= {"channels": {port: port for port in target.inputs}, "sample_rate_hz": 1e8}
    return write_vcd(folder / "in.vcd", edges), options, times.tolist()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", [*CHAINS, *PANELS])
def test_random_traffic(name, seed, tmp_path, monkeypatch):
    path, options, times = random_capture(tmp_path, name, seed)
    assert_any_cutting_is_the_same(monkeypatch, path, seed, **options)
    # On an instant, and between two.
    start, stop = times[70 + seed] + 5 * (seed % 2), times[-70] + 5 * (seed % 3)
    options |= {"from_ns": start, "to_ns": stop, "deglitch": seed % 4 < 2}
    assert_any_cutting_is_the_same(monkeypatch, path, seed, longest=[2 + seed], **options)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scheme", ["binary", "stepped"])
def test_a_scan_in_small_batches_that_is_worked_out(scheme, seed, tmp_path, monkeypatch):
    monkeypatch.setattr(exposure, "BATCH_SLOTS", 30)
    monkeypatch.setattr(exposure, "BATCH_BYTES", 0)
    monkeypatch.setattr(choose, "SIZES", (900, 1200))
    style = ("overlapped", "dark")[seed % 2]
    controller = Controller(scheme=scheme, style=style, planes=2, jitter=0.02, seed=seed)
    edges = controller.show([noise(n // 4, 8, 8, 2) for n in range(8)])
    path = write_vcd(tmp_path / "in.vcd", between(edges, 9000 * (seed + 1), edges[-1][0] - 3000))
    assert replay(path).view.refresh_hz
    assert_any_cutting_is_the_same(monkeypatch, path, seed, longest=[2 if seed else 12])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_latch_that_idles_high(seed, tmp_path, monkeypatch):
    levels = []
    for word in 0xA5, 0x3C, 0x81:
        shifts = [[("sdi", word >> bit & 1), ("clk", 1), ("clk", 0)] for bit in range(7, -1, -1)]
        levels += [("la", 0), *chain(*shifts), *[("la", 1)] * 20]
    levels += [("la", 0), ("sdi", 0)]
    edges = [(0, "la", 1), (0, "clk", 0), (0, "sdi", 0), (0, "oe_n", 0)]
    edges += [(1000 * step, *level) for step, level in enumerate(levels, 1)]
    path = write_vcd(tmp_path / "in.vcd", edges)
    assert [word.value for word in replay(path, chip="sct2167").latches] == [0xA5, 0x3C, 0x81]
    assert_any_cutting_is_the_same(monkeypatch, path, seed, chip="sct2167")


@pytest.mark.parametrize("frames_before", range(3, 9))
def test_a_change_of_picture_is_seen_wherever_the_batches_end(frames_before, tmp_path, monkeypatch):
    monkeypatch.setattr(exposure, "BATCH_SLOTS", 4 * 12)  # four frames
    monkeypatch.setattr(exposure, "BATCH_BYTES", 0)
    images = [noise(1, 8, 8)] * frames_before + [noise(2, 8, 8)] * (9 - frames_before)
    path = write_vcd(tmp_path / "in.vcd", Controller().show(images))
    assert [note[:17] for note in replay(path, panel="hub75-8x8").notes] == ["the frames differ"]


def counts(result):
    return sum((Counter({(f.rule, f.severity): f.count}) for f in result.findings), Counter())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", CHAINS)
def test_from_reports_the_rest_of_the_whole_run(name, seed, tmp_path):
    path, options, times = random_capture(tmp_path, name, seed)
    # Each of these is a verdict on a whole stretch, and hides others.
    options["waive"] = ["undersampled", "enable_inverted", "pwm_protocol", "latch_in_mid_word"]
    whole, start = replay(path, **options), times[len(times) // 2] + 5
    before, rest = replay(path, to_ns=start, **options), replay(path, from_ns=start, **options)
    assert list(rest.latches) == [word for word in whole.latches if word.time_ns > start]
    assert list(rest.rows) == [word for word in whole.rows if word.time_ns > start]
    assert min(finding.first_ns for finding in rest.findings) > start
    untouched = [finding for finding in whole.findings if finding.first_ns > start]
    assert {replace(f, hint="") for f in untouched} <= {replace(f, hint="") for f in rest.findings}

    # What comes later may excuse or show these, so a run that stops early cannot always know.
    hindsight = ("spike", "latch_count", "enabled_before_latch", "missing_init", "burst", "too_")
    missing = counts(whole)
    missing.subtract(counts(before) + counts(rest))
    assert {
        rule for (rule, _), n in missing.items() if n and not rule.startswith(hindsight)
    } == set()


@pytest.mark.parametrize("start", [30_000, 54_500, 60_000])
def test_from_adds_no_finding_to_clean_traffic(start, tmp_path):
    edges = word_edges(find_part("dn8665s"), [1, 2, 3, 4, 5], 8)
    result = replay(write_vcd(tmp_path / "in.vcd", edges), chip="dn8665s", from_ns=start)
    assert (result.findings, result.latches[-1].value) == ((), 5)


@pytest.mark.parametrize("start", [53_500, 54_500, 65_000])
def test_from_hides_no_short_word(start, tmp_path):
    part = find_part("sct2167")
    edges = word_edges(part, [1, 2, 3, 4, 5], 8)
    edges.remove((56_000, "clk", 1))
    result = replay(write_vcd(tmp_path / "in.vcd", edges), chip=part, from_ns=start)
    assert (rules(result), result.findings[0].measured) == (["latch_count"], 7)


@pytest.mark.parametrize("into_the_word", [0, 5, 12])
def test_the_word_that_from_cuts_does_not_set_the_length(into_the_word, tmp_path):
    part = find_part("sct2167")
    start_up = word_edges(part, [1, 2, 3], 8)
    edges = start_up + [(time + 10**6, *rest) for time, *rest in word_edges(part, [0x8001], 16)]
    start = [time for time, *edge in edges if edge == ["clk", 1]][24 + into_the_word] - 1
    result = replay(write_vcd(tmp_path / "in.vcd", edges), from_ns=start, strict=True)
    assert (result.ok, [word.value for word in result.latches]) == (True, [0x8001])


def test_an_idle_stretch_is_not_the_captures_end(tmp_path):
    edges = word_edges(find_part("sct2167"), [1, 2, 3, 4], 8)
    path = write_vcd(tmp_path / "in.vcd", [(t + 10**6 * (t > 45_000), *rest) for t, *rest in edges])
    with pytest.raises(InputError, match="take a longer stretch"):
        replay(path, from_ns=200_000, to_ns=300_000)
    with pytest.raises(InputError, match="ends at 1"):
        replay(path, from_ns=2e6, to_ns=3e6)


@pytest.mark.parametrize(
    ("stretch", "named"),
    [
        ({}, "the capture"),
        ({"to_ns": 50_000}, "the capture before --to"),
        ({"from_ns": 1000, "to_ns": 50_000}, "the stretch that was asked for"),
    ],
)
def test_an_error_names_the_stretch_that_was_read(stretch, named, tmp_path):
    edges = word_edges(find_part("sct2167"), [1, 2, 3, 4], 8)
    never_latched = [(time, pin, level * (pin != "la")) for time, pin, level in edges]
    with pytest.raises(InputError, match=f"la never moves in {named};"):
        replay(write_vcd(tmp_path / "in.vcd", never_latched), **stretch)


def test_a_slot_that_from_cuts_short_is_in_no_frame(tmp_path):
    image, controller = noise(3, 8, 8), Controller()
    edges = controller.show([image] * 4)
    # The longest turn is blanked for a moment, and --from falls in that pause.
    lit, dark = [edge[0] for edge in edges if edge[1] == "oe"][29:31]
    pause = lit + (dark - lit) // 8
    path = write_vcd(tmp_path / "in.vcd", [*edges, (pause, "oe", 1), (pause + 4, "oe", 0)])
    view = replay(path, panel="hub75-8x8", from_ns=pause + 2).view
    assert np.array_equal(view.pixels(), image)
