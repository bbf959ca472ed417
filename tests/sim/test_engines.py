"""The array models against the RTL, on random traffic that keeps no rule."""

import numpy as np
import pytest
from activity import cut, random_levels
from some_parts import quick_or_sweep

from ledchips import Lane, Panel, find_panel
from ledchips.chips import parts
from ledchips_sim.models.player import Player
from ledchips_sim.models.track import as_int
from ledchips_sim.signals.target import Target
from ledchips_sim.signals.trace import Block

ONE_OF_EACH = ["sct2167", "tb62708n", "icnd2019", "74hc595", "icn2037", "fm6126a", "mbi5124"]
LANES = (Lane("top"), Lane("bottom", y=20))
PANELS = {
    "binary": Panel(column_chip="sct2167", chain=2, lanes=LANES, rows=5),
    "row_chip": Panel(column_chip="tb62708n", chain=1, lanes=LANES, rows=11, row_chip="icnd2019"),
    "direct": find_panel("hub75-12x8-direct", chip="icn2037"),
    "shift": Panel(
        column_chip="fm6126a", chain=2, spare=5, lanes=LANES, rows=6, row_scheme="shift"
    ),
    "sm5266": Panel(column_chip="mbi5124", chain=1, lanes=LANES, rows=20, row_scheme="sm5266"),
    "inverted": Panel(
        column_chip="74hc595",
        chain=2,
        lanes=LANES,
        rows=4,
        invert=("clk", "lat", "oe_n", "top", "b"),
    ),
    "digits": find_panel("digits-4"),
    "mixed": Panel(
        column_chip=["74hc595", "tb62708n", "tb62708n", "icn2037"],
        chain=4,
        spare=3,
        rows=3,
        select=[50, 2, 9],
        select_on=0,
        lanes=[
            Lane("top", bits="52, 4..7, 23..25"),
            Lane("top", y=3, bits="45..38", on=0),
            Lane("bottom", "blue", bits="11..4"),
        ],
        invert=["oe_n"],
    ),
}


def seen(target, blocks, engine):
    """Every output at every instant, the latched words, and the register writes."""
    player = Player(target, watch=True, engine=engine)
    outputs, words, writes = {port: [] for port in target.outputs}, [], []
    for played in map(player.play, blocks):
        for port, track in played.outputs.items():
            outputs[port] += map(as_int, track.at(np.arange(len(played.edges.times))))
        if done := played.columns:
            words += map(as_int, done.held.at(done.latches))
        writes += played.writes
    return outputs, words, writes


def clock_apart(block, clock):
    """Two kinds of latch would need a change at the clock's instant in both orders at once."""
    before = np.append(block.levels[0], block.levels[:-1])
    levels = np.column_stack((block.levels & ~np.uint32(clock) | before & clock, block.levels))
    return Block(np.column_stack((block.times - 1, block.times)).ravel(), levels.ravel())


def agree(target, engine, seeds):
    kinds = {port: set() for port in target.outputs}
    for seed in seeds:
        block = random_levels(target, seed, 2500)
        if target.panel and target.panel.is_mixed:
            block = clock_apart(block, target.mask(["clk"]))
        outputs, words, _writes = ours = seen(target, cut(block, seed, 300), "numpy")
        assert seen(target, [block], engine) == ours
        for port, values in outputs.items():
            kinds[port].update(values)
        if target.columns and not target.panel:
            unwatched = map(Player(target).play, cut(block, seed + 1, 300))
            held = [p.columns.held.at(p.columns.latches) for p in unwatched]
            assert list(map(as_int, np.concatenate(held))) == words
    assert all(len(values) > 1 for values in kinds.values()), "the traffic tested nothing"


@pytest.mark.parametrize("chip", ONE_OF_EACH)
def test_a_chain_in_amaranth(chip):
    agree(Target.of_chain(chip, 2), "amaranth", [1])


@pytest.mark.parametrize("name", PANELS)
def test_a_panel_in_amaranth(name):
    agree(Target.of_panel(PANELS[name]), "amaranth", [2])


@pytest.mark.parametrize("chip", quick_or_sweep(ONE_OF_EACH, ["tb62708n"]))
def test_a_chain_as_exported(chip):
    agree(Target.of_chain(chip, 3), "verilator", range(12))


@pytest.mark.parametrize("name", quick_or_sweep(PANELS, ["inverted"]))
def test_a_panel_as_exported(name):
    agree(Target.of_panel(PANELS[name]), "verilator", range(12))


@pytest.mark.sweep
@pytest.mark.parametrize("part", parts(), ids=lambda part: part.module)
def test_every_part(part):
    agree(Target.of_chain(part), "amaranth", [3, 4])


def test_the_list_above_has_every_family():
    families = {part.family for part in parts()}
    assert {part.family for part in parts() if part.name.lower() in ONE_OF_EACH} == families
