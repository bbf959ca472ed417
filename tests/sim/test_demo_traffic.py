"""What the demo's controller sends, read from the levels alone."""

import numpy as np
import pytest

from ledchips import InputError, Lane, Panel, find_panel
from ledchips_sim.showcase.artwork import as_shown
from ledchips_sim.showcase.controller import FAULTS, drive, slow_sample_period_ps

PANEL = find_panel("hub75-16x16")
NOISE = np.random.default_rng(3).integers(0, 256, (16, 16, 3), np.uint8)


class Traffic:
    def __init__(self, panel=PANEL, fault=None, image=NOISE):
        block = drive(panel, image, 1, fault)
        self.times = block.times
        self.pins = {name: block.levels >> bit & 1 for bit, name in enumerate(panel.inputs)}

    def edges(self, pin, level=1):
        levels = self.pins[pin]
        return np.flatnonzero((levels[1:] == level) & (levels[:-1] != level)) + 1

    def commands(self, lane):
        """For each latch pulse, the clocks under it and the bits since the last."""
        rises = self.edges("clk")
        words = np.split(rises, np.searchsorted(rises, self.edges("lat", 0)))[:-1]
        return [(self.pins["lat"][w].sum(), "".join(map(str, self.pins[lane][w]))) for w in words]

    def bits(self, pin, at="clk"):
        return self.pins[pin][self.edges(at)].tolist()


def test_a_known_image_on_an_inverted_fold():
    image = np.zeros((16, 32, 3), np.uint8)
    image[5, 9] = 4, 255, 255
    words = [bits for _, bits in Traffic(find_panel("p10"), image=image).commands("r")]
    lit = [(n, bit) for n, word in enumerate(words) for bit, low in enumerate(word) if low == "0"]
    assert lit == [(1 * 8 + 2, 32 + 16 + 1)]  # row 1, plane 2; second block, third run, second LED


def test_command_chips_are_initialised_and_latched_by_command():
    panel = find_panel("hub75-20x16", chip="fm6126a")
    image = np.full((16, 20, 3), 255, np.uint8)
    first, second, *rest = Traffic(panel, image=image).commands("g2")
    assert (first, second) == ((11, 2 * f"{0x7FFF:016b}"), (12, 2 * f"{0x0040:016b}"))
    assert set(rest) == {(3, "0" * 12 + "1" * 20)}
    assert {length for length, _ in Traffic(panel, "missing_init", image).commands("g2")} == {0}


def test_each_colour_gets_its_own_word():
    traffic = Traffic(PANEL.with_chip("mbi5124"))
    words = [int(traffic.commands(lane)[0][1], 2) for lane in ("r1", "g2", "b1")]
    assert words == [0x7D6B, 0xF16B, 0xED6B]


def test_only_slower_limits_change_the_timing():
    def shortest(**limits):
        traffic = Traffic(PANEL.but(limits=limits))
        return np.diff(traffic.times[traffic.edges("clk")]).min()

    assert shortest(clock_period=1) == shortest() < 1_000_000 <= shortest(clock_period=1000)


@pytest.mark.parametrize(
    ("fault", "pairs"),
    [
        ("colors-swapped", "g1:b1 g2:b2"),
        ("Halves_Swapped", "r1:r2 g1:g2 b1:b2"),
        ("address-swapped", "a:b"),
    ],
)
def test_swaps(fault, pairs):
    swaps = dict(pair.split(":")[::way] for pair in pairs.split() for way in (1, -1))
    good, bad = Traffic(), Traffic(fault=fault)
    for port in PANEL.inputs:
        assert bad.bits(port) == good.bits(swaps.get(port, port))


def test_other_faults_of_the_wires():
    good, stuck = Traffic(), Traffic(fault="address-stuck")
    assert [port for port in PANEL.inputs if stuck.bits(port) != good.bits(port)] == ["b"]
    assert not stuck.pins["b"].any()
    assert np.array_equal(Traffic(fault="enable-inverted").pins["oe_n"], 1 - good.pins["oe_n"])
    assert {len(bits) for _, bits in Traffic(fault="panel-mismatch").commands("r1")} == {8}


def test_faults_of_the_image():
    shifted = np.zeros_like(NOISE)
    shifted[:, 2:] = NOISE[:, :-2]
    for fault, image in ("picture-mirrored", NOISE[:, ::-1]), ("picture-shifted", shifted):
        assert Traffic(fault=fault).commands("b2") == Traffic(image=image).commands("b2")


@pytest.mark.parametrize("chip", ["sct2167", "tb62708n", "dn8665s", "74hc595", "tpic6b595"])
def test_undersampling_loses_clocks_but_no_latch(chip):
    panel = PANEL.with_chip(chip)
    good, slow = Traffic(panel), Traffic(panel, "undersampled")
    assert not (slow.times % slow_sample_period_ps(panel)).any()
    assert 0 < len(slow.edges("clk")) < 0.9 * len(good.edges("clk"))
    assert len(slow.edges("lat")) == len(good.edges("lat"))


def test_a_fault_that_a_panel_cannot_have_is_refused():
    panel = Panel(column_chip="sct2167", chain=1, rows=2, row_chip="direct", lanes=[Lane("r")])
    refused = []
    for fault in FAULTS:
        try:
            drive(panel, NOISE[:2, :8], 1, fault)
        except InputError as error:
            refused.append(str(error).partition(":")[0].removeprefix("cannot make "))
    assert " ".join(refused) == (
        "extra-row-clock address-stuck colors-swapped halves-swapped address-swapped missing-init "
        "row-slip line-count write-ignored above-white latch-in-mid-word clocks-tied"
    )


def test_the_image_that_a_panel_can_show():
    panel = Panel(column_chip="sct2167", chain=1, rows=1, lanes=[Lane("y", "yellow", x=1)])
    shown = as_shown(panel, np.full((1, 9, 3), (10, 20, 30), np.uint8))
    assert shown[0, :2].tolist() == [[0, 0, 0], [20, 20, 0]]


def test_the_help_names_every_fault(cli):
    assert set(FAULTS) <= set(cli("demo", "--help")[1].split())
