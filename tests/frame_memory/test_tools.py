"""The demo, the monitors and the command line, for chips that keep a frame."""

import json
from pathlib import Path

import numpy as np
import pytest
from amaranth import Module, Signal
from amaranth.sim import Simulator
from frame_controllers import send
from grey_frames import WHITES, is_drawn, noise, rules
from PIL import Image

from ledchips import Chain, InputError, Lane, Panel, PanelCore, Wall, find_panel, find_part
from ledchips.panel import walled
from ledchips_sim import attach, demo, replay

PANELS = {
    "plain": lambda chip: find_panel("hub75-32x16", chip=chip),
    "spare": lambda chip: find_panel("hub75-24x10", chip=chip).but(mirror=True, invert=["oe_n"]),
    "folded": lambda chip: find_panel("hub75-32x16", chip=chip, fold="zstripe", rows="direct"),
    "shift": lambda chip: find_panel("hub75-16x16-shift", chip=chip, white=255),
    "sm5266": lambda chip: find_panel("hub75-16x32-sm5266", chip=chip),
    "wall": lambda chip: walled(
        find_panel("hub75-16x16-icnd2019", chip=chip),
        Wall(module=(16, 16), modules=[(0, 1, 180), (0, 0, 0)]),
    ),
}


@pytest.fixture
def image(tmp_path):
    def make(panel):
        shape = panel.height, panel.width, 3
        pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
        Image.fromarray(pixels).save(tmp_path / "sent.png")
        return tmp_path / "sent.png", pixels

    return make


@pytest.mark.parametrize(
    ("chip", "kind"),
    [(c, k) for c in WHITES for k in PANELS if k == "plain" or c in ("fm6363", "dp3264")],
)
def test_the_image_sent_is_the_image_seen(chip, kind, image):
    path, pixels = image(panel := PANELS[kind](chip))
    result = demo(image=path, panel=panel)
    assert result.findings == () and np.array_equal(result.view.pixels(), pixels)


@pytest.mark.parametrize("chip", ["icn2053", "fm6373"])
@pytest.mark.parametrize("kind", ["folded", "sm5266", "wall"])
def test_replay_finds_the_rows_and_expect_the_layout(chip, kind, image, tmp_path):
    path, pixels = image(panel := PANELS[kind](chip))
    demo(image=path, panel=panel, capture=tmp_path / "in.vcd")
    result = replay(tmp_path / "in.vcd", expect=path, strict=True)
    assert result.ok and np.array_equal(result.view.pixels(), pixels)
    assert (result.panel.row_part, result.panel.row_scheme) == (panel.row_part, panel.row_scheme)


@pytest.mark.parametrize("chip", [None, "sm16380sh"])
@pytest.mark.parametrize("fault", ["row-slip", "line-count", "write-ignored", "above-white"])
def test_the_demos_faults(fault, chip):
    assert rules(demo(text="x", fault=fault, chip=chip)) == [fault.replace("-", "_")]


@pytest.mark.parametrize(
    ("fault", "found"),
    [("missing-init", ["ignored_command", "missing_init"]), ("undersampled", ["undersampled"])],
)
def test_the_demos_older_faults(fault, found):
    assert rules(demo(fault=fault, chip="icn2053")) == found


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"chip": "icn2053", "fault": "no-blanking"}, "on chips that keep a frame"),
        ({"chip": "icn2053", "fault": "above-white"}, "take every word"),
        ({"chip": "sct2167", "fault": "row-slip"}, "takes chips that keep a frame"),
        ({"chip": "icn2053", "panel": "hub75-16x128"}, "at most 32 lines"),
        ({"chip": "icn2053", "panel": "digits-4"}, "takes no bits, select or digits"),
    ],
)
def test_what_the_demo_refuses(options, cause):
    with pytest.raises(InputError, match=cause):
        demo(**options)


def attached(target, chip, frames, *, until=None, options=None, **habits):
    times, pins = send(chip, frames, **habits)
    m, levels = Module(), Signal(len(pins))
    m.d.comb += Signal().eq(levels.any())
    words = sum(each.astype(int) << bit for bit, each in enumerate(pins.values()))

    async def testbench(ctx):
        for wait, word in zip(np.diff(times)[:until].tolist(), words.tolist(), strict=False):
            ctx.set(levels, word)
            await ctx.delay(wait * 1e-9)

    sim, bit = Simulator(m), dict(zip(pins, levels, strict=True))
    sim.add_testbench(testbench)
    ports = {"lat": bit["LAT"], "r1": bit["R1"], "a": bit["A"]}
    if isinstance(target, str):
        ports = {"le": bit["LAT"], "sdi": bit["R1"]}
    leds = attach(sim, target, clk=bit["CLK"], oe_n=bit["OE"], **ports, **(options or {}))
    sim.run()
    return leds


def tiny(chip):
    panel = Panel(column_chip=chip, chain=1, rows=2, lanes=[Lane("r1")])
    return panel, chip, noise(chip, 2, lines=2, lanes=1, width=16)


@pytest.mark.parametrize("chip", ["fm6363", "fm6373"])
def test_a_monitor(chip):
    panel, _, frames = tiny(chip)
    leds = attached(panel, chip, frames, options={"white": 0x3FFF}, start_up="trickle")
    leds.assert_ok(strict=True)
    assert is_drawn(leds.view, frames[-1], 0x3FFF) and leds.commands["store"] == 64
    assert leds.words[-32:] == frames[-1].ravel().tolist() and leds.registers
    with pytest.raises(InputError, match="not published"):
        leds.lit  # noqa: B018
    assert attached(panel, chip, frames, until=100).findings == []
    assert rules(attached(panel, chip, frames, row_pulses=50)) == ["row_slip"]


def test_a_monitor_starts_at_power_on():
    leds = attached(*tiny("fm6373"), outputs_on=False)
    assert rules(leds) == ["missing_init"] and "the last one stored" in leds.view.notes[0]
    options = {"waive": ["missing_init"]}
    assert (
        attached(*tiny("fm6373"), outputs_on=False, options=options)
        .view.notes[0]
        .startswith("the frames differ")
    )


def test_a_monitor_on_a_bare_chain():
    _, chip, frames = tiny("fm6363")
    assert attached(chip, chip, frames).findings == []
    assert "latch_count" in rules(attached(chip, chip, frames, options={"chain": 2}))
    assert rules(attached(chip, chip, frames, register_lines=4)) == ["line_count"]


@pytest.mark.parametrize(
    "command",
    [
        "build icn2053",
        "build fm6363 --watch",
        "verilog ICND2153",
        "verilog --panel hub75-32x16 --chip dp3364",
        "verify mbi5153",
    ],
)
def test_there_is_no_core(command, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli(*command.split())
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert "how it spreads the on-time is not published" in err


def test_nor_in_python(capture):
    panel = find_panel("hub75-32x16", chip="fm6353")
    assert panel.column_chip == find_part("icn2053") and find_part("icnd2055").name == "FM6373"
    path = capture("icn2053", noise("icn2053"))
    for make in (
        lambda: Chain("icn2053", 2),
        lambda: PanelCore(panel),
        lambda: replay(path, engine="amaranth"),
    ):
        with pytest.raises(InputError, match="no core could stand in"):
            make()


@pytest.mark.parametrize("chip", WHITES)
def test_list_and_info(chip, cli):
    (line,) = [line for line in cli("list")[1].splitlines() if line.startswith(f"  {chip} ")]
    status, out, _ = cli("info", chip)
    assert status == 0 and f"0x{WHITES[chip]:04X}" in out and "vsync" in out
    assert ("less certain" in line) == (chip in ("sm16380sh", "dp3264"))
    assert chip not in cli("list", "--names")[1].split()


def test_the_summary_and_the_json(capture, cli):
    path = capture("fm6373", noise("fm6373"))
    status, out, _ = cli("replay", path, "--strict", "--white", "3fff")
    assert status == 0 and "for 2 x FM6373 a lane" in out and "store: 384" in out
    assert "0x02 = 07" in out and "0x3FFF" in out and "--chip names the one on the panel" in out
    assert "store: 384, " in out
    result = json.loads(cli("replay", path, "--json", "--white", "16383")[1])
    assert (result["commands"]["store"], result["white"], result["duty"]) == (384, 0x3FFF, None)
    assert [w["words"] for w in result["registers"] if w["register"] == 2] == [["0207"] * 12]
    assert "is not a word" in cli("replay", path, "--white", "bright")[2]


@pytest.mark.parametrize("chip", WHITES)
def test_the_manuals_table_has_the_parts_own_numbers(chip):
    page = (Path(__file__).parents[2] / "docs/frame-memory.md").read_text(encoding="utf-8")
    (row,) = (line for line in page.splitlines() if line.startswith(f"| `{chip}`"))
    name, writes, pulses, white = map(str.strip, row.strip("|").split("|"))
    memory = find_part(chip).frame_memory
    assert ("less certain" in name) == memory.is_less_certain
    assert writes == ", ".join(map(str, memory.writes)) + ", with a key" * memory.has_key
    assert pulses == " or ".join(str(mode.count) for mode in memory.line_pulses)
    assert white.startswith(f"0x{memory.white:04X}")
