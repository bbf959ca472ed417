"""Timing closure: each cure for a miss, and that the seed does not decide the result."""

import json
import re
import shutil
from dataclasses import replace

import pytest
from icetime import database_folder

from ledchips import SCT2167, Role, intervals
from ledchips.datasheet import Delay, Limit
from ledchips_boards import Check, build
from ledchips_boards.placement import logic_tiles
from ledchips_boards.races import pad_races
from ledchips_boards.tools import run_packaged
from ledchips_boards.top import Padding

SWEEP = pytest.mark.sweep
LUT_PS = 2000


def figure(report, name):
    (check,) = (check for check in report.timing if check.name == name)
    return check.value_ns


def padded(setup, hold, hold_to_rise, *, select=0):
    """The padding for a design that has those figures with none, against limits of 5 ns."""
    races = (intervals.LATCH_SETUP, intervals.LATCH_HOLD, intervals.LATCH_HOLD_TO_RISE)
    checks = [
        Check(race.rule, ns, max_ns=5, gap=(race.since, race.until))
        for race, ns in zip(races, (setup, hold, hold_to_rise), strict=True)
    ]
    return pad_races(Padding(select=select), Padding(), checks, SCT2167.datasheet, LUT_PS)


@pytest.mark.parametrize(
    ("figures", "select", "padding"),
    [
        ((4.9, 4.9, -1), 0, Padding()),
        ((1, 5.5, -1), 0, Padding(inputs={Role.LATCH: 1})),
        ((5.5, 1, -1), 0, Padding(bypass=1)),
        ((5.5, 1, 4.9), 0, Padding()),  # a cure would lose another
        ((5.5, 5.5, -1), 0, Padding(bypass=2, inputs={Role.LATCH: 1})),
        ((4, 4, -1), 1, Padding(select=1, bypass=1)),
    ],
)
def test_a_lost_race_gets_the_fewest_luts_that_win_it(figures, select, padding):
    assert padded(*figures, select=select) == padding


@SWEEP
def test_a_race_that_is_lost_is_padded_until_it_is_won(tmp_path):
    """No placement gives a setup below zero: only a delay line in the clock can."""

    class Demanding(SCT2167):
        datasheet = replace(
            SCT2167.datasheet,
            limits=(Limit(intervals.DATA_SETUP, -3), Limit(intervals.DATA_HOLD, 15)),
            serial_delay=Delay(20, 35),
        )

    report = build(Demanding, board="icestick", output=tmp_path)
    assert report.passed
    assert figure(report, "data_setup") <= -3


@pytest.mark.parametrize(("margin", "needs_luts"), [(1.0, False), (3.0, True)])
def test_a_short_flash_margin_is_padded(tmp_path, monkeypatch, margin, needs_luts):
    """No placement reaches either. Moving the select's LUT gives the first, and more LUTs both."""
    monkeypatch.setattr("ledchips_boards.signoff.MIN_FLASH_MARGIN_NS", margin)
    report = build("dn8665s", board="icestick", serial_delay=False, output=tmp_path)
    assert report.passed
    assert figure(report, "latch_flash_margin") >= margin
    assert bool(report.delay_cells) == needs_luts


@pytest.mark.parametrize(
    ("board", "seed"),
    [
        pytest.param(board, seed, marks=() if (board, seed) == ("upduino-v3", 2) else SWEEP)
        for board in ("upduino-v3", "icebreaker")
        for seed in range(2, 9)
    ]
    # Its logic lies in the lower rows, and its line needs a detour.
    + [pytest.param("icebreaker-bitsy", 1, marks=SWEEP)],
)
def test_the_tightest_chip_closes_in_a_few_attempts_from_any_seed(
    tmp_path, monkeypatch, board, seed
):
    monkeypatch.setattr("ledchips_boards.closure.FIRST_SEED", seed)
    monkeypatch.setattr("ledchips_boards.closure.MAX_ATTEMPTS", 6)
    report = build("sct2167", board=board, output=tmp_path)
    assert [check for check in report.timing if not check.ok] == []
    # The first placement did: a second would have had the next seed.
    assert f"--seed {seed} " in (tmp_path / "project/build_top.sh").read_text()


def test_the_projects_own_commands_give_the_trimmed_bitstream(built, tmp_path):
    report = built("sct2167")
    project = shutil.copytree(report.folder / "project", tmp_path / "project")
    (project / "top.asc").unlink()
    for command in json.loads((project / "build_top.json").read_text())["commands"]:
        run_packaged(command, project)
    assert (project / "top.bin").read_bytes() == report.bitstream.read_bytes()
    for script in ("build_top.sh", "build_top.bat"):
        assert "--no-pack --json top.placed.json" in (project / script).read_text()


@SWEEP
def test_an_output_with_no_pin_gets_no_delay_line(tmp_path):
    pins = {"clk": 44, "sdi": 4, "la": 2, "oe_n": 47, "out_n[0]": 43, "out_n[63]": 38}
    report = build("sct2167", chain=8, pins=pins, output=tmp_path)
    assert report.passed
    assert 0 < report.delay_cells < 16


@SWEEP
@pytest.mark.parametrize("board", ["icebreaker", "ulx3s-12f", "tang-nano-9k"])
def test_a_chain_of_the_tightest_chip_signs_off(built, board):
    assert built("sct2167", board, chain=2).passed


@pytest.mark.needs("icetime")
@pytest.mark.parametrize(("device", "chipdb"), [("up5k", "5k"), ("u4k", "u4k")])
def test_cells_move_only_to_tiles_that_hold_logic(device, chipdb):
    text = (database_folder() / f"chipdb-{chipdb}.txt").read_text()
    tiles = re.findall(r"^\.logic_tile (\d+) (\d+)", text, re.MULTILINE)
    assert logic_tiles(device, {}) == {(int(x), int(y)) for x, y in tiles}
