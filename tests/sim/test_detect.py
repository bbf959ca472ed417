"""Replay with no options, on traffic that the demo did not make."""

import io
import json
import random
import shlex
from dataclasses import asdict

import numpy as np
import pytest
from activity import word_edges, write_vcd
from controllers import LANES, SCHEMES, STYLES, Controller, between, noise, renamed
from PIL import Image

from ledchips import SCT2167, InputError, find_panel
from ledchips.panel import panel_to_toml
from ledchips_sim import demo, replay

IMAGE = noise(1, 16, 16)
EDGES = Controller().show([IMAGE] * 2)


def shows(result, image=IMAGE):
    pixels = result.view.pixels().astype(int)
    return pixels.shape == image.shape and np.abs(pixels - image).max() <= 2


def with_clock(edges, name, half=25):
    return [*edges, *((time, name, time // half % 2) for time in range(0, edges[-1][0], half))]


@pytest.mark.parametrize("style", STYLES[:2])
@pytest.mark.parametrize("scheme", [*SCHEMES, "direct"])
def test_size_and_rows(scheme, style, tmp_path):
    image = noise(2, 24, 8 if scheme == "direct" else 32)
    controller = Controller(scheme=scheme, style=style)
    edges = controller.show([image] * 3)
    cut = between(edges, controller.frame_starts[1] // 3, controller.frame_starts[2] * 5 // 4)
    result = replay(write_vcd(tmp_path / "in.vcd", cut))
    assert shows(result, image) and result.findings == ()
    named = find_panel(controller.panel(24, len(image)))
    assert (result.panel.row_scheme, result.panel.row_part) == (named.row_scheme, named.row_part)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(12, 100))]
)
def test_channels_named_only_by_number(seed, tmp_path):
    chance = random.Random(seed)
    scheme = chance.choice([*SCHEMES, "binary", "binary"])
    style = chance.choice(STYLES if scheme == "binary" else STYLES[:2])
    order = chance.choice(["rows", "planes"] + ["zigzag"] * (scheme == "binary"))
    edges = Controller(order, style=style, scheme=scheme).show([IMAGE] * 3)
    pins = list(dict.fromkeys(pin for _, pin, _ in edges))
    chance.shuffle(pins)
    names = {pin: f"D{number}" for number, pin in enumerate(pins)}
    path = write_vcd(tmp_path / "in.vcd", renamed(edges, names))

    guessed = replay(path)
    assert [guessed.channels[port] for port in ("clk", "lat", "oe_n")] == [
        names[pin] for pin in ("clk", "lat", "oe")
    ]
    assert {guessed.channels[lane] for lane in LANES} == {names[lane] for lane in LANES}
    assert "cannot tell which lane is which" in guessed.detected.unknown[0]
    told = replay(path, expect=IMAGE)
    assert shows(told) and told.findings == ()
    assert [told.channels[lane] for lane in LANES] == [names[lane] for lane in LANES]


@pytest.mark.parametrize("panel", [None, "hub75-16x16"])
def test_a_design_with_prefixes_a_system_clock_and_inner_copies(panel, tmp_path):
    vectors = {lane: f"data[{bit}]" for bit, lane in enumerate(LANES)}
    vectors |= {line: f"addr[{bit}]" for bit, line in enumerate("abc")}
    pins = renamed(EDGES, lambda pin: f"tb.hub75_{vectors.get(pin, pin)}")
    # Inside, each is a cycle early, and the row is the one that is being shifted.
    inner = [(max(time - 50, 0), f"tb.core.{pin}", level) for time, pin, level in EDGES]
    row = [
        (time // 2, f"tb.row[{'abc'.index(pin)}]", level)
        for time, pin, level in EDGES
        if pin in "abc"
    ]
    result = replay(
        write_vcd(tmp_path / "in.vcd", with_clock([*inner, *row, *pins], "tb.clk")), panel=panel
    )
    assert shows(result) and result.findings == ()
    assert all("hub75_" in channel for channel in result.channels.values())


def test_a_pixel_clock_with_no_usual_name_beats_the_system_clock(tmp_path):
    edges = with_clock(renamed(EDGES, {"clk": "tick"}), "clk")
    result = replay(write_vcd(tmp_path / "in.vcd", edges), panel="hub75-16x16")
    assert shows(result) and result.channels["clk"] == "tick"
    assert "the clock, tick, which comes in bursts of 16" in result.notes[0]


def test_lanes_numbered_from_0(tmp_path):
    names = {lane: f"{lane[0]}{int(lane[1]) - 1}" for lane in LANES}
    path = write_vcd(tmp_path / "in.vcd", renamed(EDGES, names))
    assert shows(replay(path)) and shows(replay(path, panel="hub75-16x16"))


def test_five_thousand_signals(tmp_path):
    chance, end = random.Random(1), EDGES[-1][0]
    words = ["clk", "en", "data", "addr", "state", "load", "cnt", "r1", "valid", "row"]
    others = [
        (time, f"tb.u{n // 10}.{words[n % 10]}", level % 2)
        for n in range(5000)
        for level, time in enumerate([0, *sorted(chance.sample(range(1, end), n % 7))])
    ]
    edges = [*others, *renamed(EDGES, lambda pin: f"tb.io.panel_{pin}")]
    assert shows(replay(write_vcd(tmp_path / "in.vcd", edges)))


def test_two_controllers_are_a_question_with_a_command_for_each(cli, tmp_path):
    other = noise(5, 16, 16)
    second = [
        (time + 70 * bool(time), f"b.{pin}", level)
        for time, pin, level in Controller().show([other] * 2)
    ]
    path = write_vcd(tmp_path / "two.vcd", [*renamed(EDGES, lambda pin: f"a.{pin}"), *second])
    status, _, err = cli("replay", path, "--png", tmp_path / "my picture.png", "--scale", 1)
    question, *commands = err.splitlines()
    assert (status, question) == (2, "ledchips: clk could be a.clk or b.clk; run one of these:")
    for command, image in zip(commands, (IMAGE, other), strict=True):
        assert cli(*shlex.split(command)[1:])[0] == 0
        assert np.array_equal(Image.open(tmp_path / "my picture.png"), image)


def test_two_addresses_are_a_question_and_a_vector_is_mapped_whole(tmp_path):
    def vector(name, delay):
        lines = (edge for edge in EDGES if edge[1] in "abc")
        return [
            (time + delay * bool(time), f"{name}[{'abc'.index(pin)}]", level)
            for time, pin, level in lines
        ]

    edges = [
        *(edge for edge in EDGES if edge[1] not in "abc"),
        *vector("addr", 0),
        *vector("row", 9000),
    ]
    path = write_vcd(tmp_path / "in.vcd", edges)
    with pytest.raises(InputError, match=r"a could be addr\[0\] or row\[0\]"):
        replay(path)
    for address in "addr", "addr[2:0]", "addr[0],addr[1],addr[2]", [f"addr[{n}]" for n in range(3)]:
        assert shows(replay(path, channels={"addr": address}))
    upside_down = replay(
        path, panel="hub75-16x16", channels={"addr": "addr", "lanes": "r2,g2,b2,r1,g1,b1"}
    )
    assert shows(upside_down, np.roll(IMAGE, 8, axis=0))


def test_each_option_overrides_its_part(tmp_path):
    path = write_vcd(tmp_path / "in.vcd", EDGES)
    chip = replay(path, chip="tb62708n")
    assert shows(chip) and "1 x TB62708N" in chip.target and chip.suits is None
    folded = replay(path, fold="stripe")
    assert (folded.detected.width, folded.detected.height, folded.detected.multiplexing) == (
        8,
        32,
        1,
    )
    assert not replay(path, channels={"r1": 0}).view.pixels()[:8, :, 0].any()
    with pytest.raises(InputError, match="no whole scan of any such scheme"):
        replay(path, rows="sm5266")


def test_with_no_chip_named_no_limit_is_an_error_but_yours(tmp_path):
    path = write_vcd(tmp_path / "in.vcd", [(time // 6, *rest) for time, *rest in EDGES])
    assert not replay(path, panel="hub75-16x16").ok
    result = replay(path)
    assert result.findings == () and result.timing["clock_period"] == pytest.approx(33, abs=1)
    assert result.suits == ()
    slower = replay(
        write_vcd(tmp_path / "slower.vcd", [(time // 4, *rest) for time, *rest in EDGES])
    )
    assert "STP16CP05" in slower.suits and "TB62708N" not in slower.suits
    (finding,) = replay(path, limits={"clock_period": 35}).findings
    assert (finding.rule, finding.severity, finding.source) == ("clock_period", "error", "yours")


def test_the_saved_panel_gives_the_same_picture(tmp_path):
    edges = Controller(scheme="sm5266").show([IMAGE] * 2)
    path = write_vcd(
        tmp_path / "in.vcd", [(t, pin, level ^ (pin == "oe")) for t, pin, level in edges]
    )
    (tmp_path / "panel.toml").write_text(panel_to_toml(replay(path).panel))
    again = replay(path, panel=tmp_path / "panel.toml")
    assert shows(again) and again.findings == ()


def test_a_latch_that_idles_high_suggests_a_595(tmp_path):
    edges = [(0, "RCLK", 1), (0, "SER", 0), (0, "SRCLK", 0)]
    for number, word in enumerate((0xA5, 0x3C, 0x81)):
        start = 100_000 * number + 1000
        bits = word_edges(SCT2167.datasheet, [word], 8, ("SRCLK", "SER", "-", "-"))[4:]
        edges += [(start + time, *rest) for time, *rest in bits if rest[0] != "-"]
        edges += [(start, "RCLK", 0), (start + 26_000, "RCLK", 1)]
    path = write_vcd(tmp_path / "in.vcd", edges)
    for chip in None, "74hc595", "sct2167":
        result = replay(path, chip=chip)
        assert [word.value for word in result.latches] == [0xA5, 0x3C, 0x81]
        assert result.findings == ()
    assert "suggests --chip 74hc595" in result.notes[-1]
    assert replay(path).detected.like == "74HC595"


def test_register_writes_suggest_a_command_chip(tmp_path):
    sent = demo(chip="icn2038s", capture=tmp_path / "in.vcd")
    result = replay(tmp_path / "in.vcd")
    assert result.detected.family == "command" and {"FM6126A", "FM6127", "ICN2038S"} == set(
        result.suits
    )
    assert [(write.register, write.value) for write in result.registers] == [(1, 0x7FFF), (2, 0x40)]
    assert np.array_equal(result.view.pixels(), sent.view.pixels())


def test_every_json_key_is_an_attribute(tmp_path):
    demo(fault="no-blanking", capture=tmp_path / "in.vcd")
    result, file = replay(tmp_path / "in.vcd"), io.StringIO()
    result.write_json(file)
    written = json.loads(file.getvalue())
    assert {"refresh_hz", "duty", "detected", "timing", "suits"} < written.keys()
    for key, value in written.items():
        ours = getattr(result, key)
        if key in ("findings", "registers", "latches", "rows"):
            assert len(ours) == len(value) > 0
            assert asdict(ours[-1]) == value[-1] | (
                {"value": int(value[-1]["value"], 16)} if key != "findings" else {}
            )
        else:
            assert json.loads(json.dumps(asdict(ours) if key == "detected" else ours)) == value


@pytest.mark.parametrize(
    "name",
    [
        "hdl-attie.fst",
        "hdl-glasgow.vcd.gz",
        "hdl-no2hub75.fst",
        "rpi-64x32.vcd",
        "rpi-64x32-late-start.csv",
        "rpi-64x32-fm6126a.vcd",
        "rpi-64x64-rows1.vcd",
        "rpi-64x64-rows4.vcd",
        "rpi-64x64-rows5.vcd",
    ],
)
def test_published_controllers(name, recordings):
    result = replay(recordings / name)
    picture = recordings / f"{name.partition('.')[0].removesuffix('-late-start')}.png"
    assert shows(result, np.asarray(Image.open(picture).convert("RGB")))
    assert {finding.rule for finding in result.findings if finding.severity != "undecided"} <= {
        "unknown_input"
    }


@pytest.mark.parametrize("chip", [None, "74hc595"])
def test_published_firmware(chip, recordings):
    one = replay(recordings / "uno-shiftout.vcd", chip=chip)
    assert " ".join(map(one.latches.hex, one.latches)) == " ".join(["01 03 C5 1E 80 00"] * 2)
    two = replay(recordings / "uno-two-595.vcd", chip=chip, chain=chip and 2)
    assert " ".join(map(two.latches.hex, two.latches)) == "0000" + " FFFF 0000 0001 0201 1EC5" * 2
    assert one.findings == two.findings == ()


def test_a_real_panel(captures):
    result = replay(captures / "hub75.sr")
    assert (result.detected.width, result.detected.height, result.ok) == (32, 32, True)
