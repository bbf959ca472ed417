"""Replay is right, or says that it is unsure and which option would settle it."""

import io
import json
import re
import shlex
from itertools import chain

import numpy as np
import pytest
from activity import rules, word_edges, write_vcd
from controllers import LANES, Controller, between, noise, renamed
from PIL import Image

from ledchips import SCT2167, InputError
from ledchips_sim.detection import choose

IMAGE = noise(1, 32, 16)
EDGES = Controller().show([IMAGE] * 3)
PINS = [*LANES, "a", "b", "c", "clk", "lat", "oe"]
NUMBERS = {pin: f"D{n:02}" for n, pin in enumerate(PINS)}
WORDS = [0xA5, 0x3C, 0x81, 0x5E, 0x17, 0xC9]


def chain_edges(words=WORDS, width=8, names=("D0", "D1", "D2")):
    edges = word_edges(SCT2167.datasheet, words, width, (*names, "-"))
    return [edge for edge in edges if edge[1] != "-"]


def square(name, edges, period):
    return [(time, name, time // period % 2) for time in range(0, edges[-1][0], period)]


def later(edges, by):
    return [(time and time + by, *rest) for time, *rest in edges]


def held(edges, **levels):
    return [*((0, *each) for each in levels.items()), *(e for e in edges if e[1] not in levels)]


def test_a_sure_reading_leads_the_summary_and_passes_strict(cli, tmp_path):
    path = write_vcd(tmp_path / "in.vcd", renamed(EDGES, NUMBERS))
    status, out, _ = cli("replay", path, "--strict")
    assert (status, out.splitlines()[:2]) == (
        0,
        [
            "sure: a panel of 32x16 LEDs, with 6 lanes and 8 scan rows",
            "errors: 0, warnings: 0, undecided: 0",
        ],
    )
    assert "shortest" not in out and "suits" not in out
    assert re.search(
        r"\nshortest +clock_period=200ns.*\nsuits +DN8665S", cli("replay", path, "-v")[1], re.S
    )
    written = json.loads(cli("replay", path, "--json")[1])
    assert (written["detected"]["sure"], written["unused"], written["doubts"]) == (True, [], [])
    assert written["suits"] and written["timing"]


def scattered():
    return renamed(Controller(order="scattered", seed=3).show([IMAGE] * 3), NUMBERS)


def in_a_design(edges):
    return [*renamed(edges, lambda pin: f"tb.{pin}"), *square("tb.u.clk", edges, 25)]


def two_rows_and_one_lane():
    edges = Controller().show([noise(1, 32, 4)] * 4)
    return renamed([edge for edge in edges if edge[1] not in LANES[1:]], NUMBERS)


def read_back():
    """The data follows each rise of the clock, as a 74HC165's does."""
    return [
        (time + 1020 * (pin == "D1" and time > 0), pin, level) for time, pin, level in chain_edges()
    ]


def times_of(pin, level, edges=EDGES):
    return [time for time, *edge in edges if time and edge == [pin, level]]


def with_pin(changes, edges=EDGES, but=None):
    """One more channel, which starts low."""
    pin = [(time, "D12", n % 2) for n, time in enumerate([0, *changes])]
    return [*renamed([edge for edge in edges if edge[1] != but], NUMBERS), *pin]


def frame_marker():
    return times_of("c", 0)


def plane_marker():
    """It toggles as each word is latched, and the words are lit for 5 and 6 us in turn."""
    edges = [edge for edge in Controller(planes=2).show([IMAGE] * 3) if edge[1] != "oe"]
    latches = times_of("lat", 0, edges)
    edges += [(0, "oe", 1), *((time + 1200, "oe", 0) for time in latches)]
    edges += [(time + 3700 + 500 * (n % 2), "oe", 1) for n, time in enumerate(latches)]
    return with_pin([time - 400 for time in latches[1:]], edges)


def busy():
    """High while the bits of a word go out."""
    rises, falls = times_of("clk", 1), times_of("clk", 0)
    return sorted([*(time - 150 for time in rises[::32]), *(time + 50 for time in falls[31::32])])


def second_strobe():
    """Long after a 74HC595's latch, which then passes for an enable."""
    edges = [(0, "D2", 1), (0, "D3", 0)]
    for start, word in zip(range(1000, 10**6, 100_000), WORDS, strict=False):
        edges += later(chain_edges([word], names=("D0", "D1", "-")), start)
        edges += [(start, "D2", 0), (start + 26_000, "D2", 1)]
        edges += [(start + 40_000, "D3", 1), (start + 60_000, "D3", 0)]
    return [edge for edge in edges if edge[1] != "-"]


DOUBTS = {
    "no role fits D12": lambda: [*renamed(EDGES, NUMBERS), *square("D12", EDGES, 7_777)],
    "the row lines do not count": scattered,
    "nothing selects rows": lambda: (
        chain_edges() + chain_edges(WORDS[::-1], names=("D0", "D3", "D2"))
    ),
    "may not be the clock and the latch": lambda: chain_edges([0x2A5, 0x13C, 0x381, 0x05E], 10),
    "with 2 words of 8 clocks": lambda: chain_edges(WORDS[:2]),
    "RCLK and D2 may not be": lambda: chain_edges(names=("RCLK", "SER", "D2")),
    "MISO may be a device's answer": lambda: chain_edges(names=("SCK", "MISO", "LAT")),
    "D1 may be a device's answer": read_back,
    "D06 may not select the rows": two_rows_and_one_lane,
    "en may not be the enable": lambda: in_a_design(
        held(chain_edges(names=("sck", "sdi", "lat")), en=1)
    ),
    "a b c may not select the rows": lambda: in_a_design(
        [(t + 3000 * (pin in "abc" and t > 0), pin, level) for t, pin, level in EDGES]
    ),
    "D12 may be a marker and no row line, as the rows repeat": lambda: with_pin(frame_marker()),
    "D12 may be a marker and no row line, as the rows' times differ": plane_marker,
    "D12 may not be the enable": lambda: with_pin(busy(), but="oe"),
    "D2 may not be the enable": second_strobe,
    "no channel moves as a lane does": lambda: renamed(
        held(EDGES, **dict.fromkeys(LANES, 1)), NUMBERS
    ),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_opens_the_summary_and_its_option_settles_it(doubt, cli, tmp_path):
    path = write_vcd(tmp_path / "in.vcd", DOUBTS[doubt]())
    assert cli("replay", path)[0] == 0
    status, out, _ = cli("replay", path, "--strict")
    first, second, *_, last = out.splitlines()
    assert first.startswith("unsure: ") and doubt in first and second.startswith("best guess: ")
    assert (status, last) == (1, "failed: with --strict, a doubt fails")
    option = re.search(r"(--map '?\w+=[^\s,][^\s]*[^\s,] ?)+", first)[0]
    assert cli("replay", path, *shlex.split(option))[1].startswith("sure: ")


def test_a_channel_with_no_role_is_listed_even_once_it_is_waved_away(found):
    edges = DOUBTS["no role fits D12"]()
    for options in {"channels": {"unused": "D12"}}, {"channels": {"unused": ["D12"]}}:
        result = found(edges, strict=True, **options)
        assert (result.unused, result.doubts, result.ok) == (("D12",), (), True)
    named = found([*EDGES, *square("D12", EDGES, 7_777)], panel="hub75-32x16", strict=True)
    assert (named.unused, named.ok) == (("D12",), True)
    with pytest.raises(InputError, match="no channel 'D13'"):
        found(edges, channels={"unused": "D13"})


def test_a_blinking_light_is_no_lane_even_if_it_falls_in_with_the_clock(found):
    rises = [time for time, *edge in EDGES if edge == ["clk", 1]]
    blinks = [(time, "D12", n % 2) for n, time in enumerate([0, *rises[100::173]])]
    edges = [edge for edge in EDGES if edge[1] not in LANES[2:]]
    assert found([*renamed(edges, NUMBERS), *blinks]).unused == ("D12",)


def test_a_close_rival_is_a_doubt_with_an_option_for_each(cli, tmp_path):
    """A pin that toggles after each word may select one of two rows, or be a second lane."""
    edges = chain_edges(WORDS * 6)
    edges += [(t + 100, "D3", n % 2) for n, t in enumerate([-100, *times_of("D2", 0, edges)])]
    path = write_vcd(tmp_path / "in.vcd", edges)
    first = cli("replay", path)[1].splitlines()[0]
    assert first.startswith("unsure: another reading fits nearly as well")
    options = re.search("give (.*) for this one, or (.*)", first).groups()
    verdicts = [cli("replay", path, *shlex.split(each))[1] for each in options]
    assert "1 lane and 2 scan rows" in verdicts[0] and "2 lanes and 1 scan row" in verdicts[1]
    assert not any("another reading" in each for each in verdicts)


def test_debugging_pins_are_no_lanes(found):
    ends = zip(times_of("c", 0), times_of("a", 1)[4::4], strict=False)
    first_row = with_pin([*chain(*ends)])
    two_lanes = with_pin(busy(), [edge for edge in EDGES if edge[1] not in LANES[2:]])
    for edges in with_pin(busy()), first_row, two_lanes:
        result = found(edges)
        assert (result.unused, result.detected.rows) == (("D12",), 8)
    assert result.doubts[0].endswith("--map lanes=D00,D01,D12 if it is data")


def test_a_lane_that_is_lit_from_the_first_bit_on(found):
    edges = [edge for edge in Controller().show([IMAGE | 255] * 3) if edge[1] not in LANES[1:]]
    result = found(renamed(edges, NUMBERS))
    assert (result.channels["r1"], result.detected.sure) == ("D00", True)


def test_a_vector_of_pins_gives_its_lanes_from_the_lowest_bit(found):
    names = {pin: f"pins[{n}]" for n, pin in enumerate(PINS)}
    highest_first = [(0, names[pin], int(pin == "oe")) for pin in reversed(PINS)]
    result = found([*highest_first, *renamed(EDGES, names)])
    assert np.array_equal(result.view.pixels(), IMAGE)


def test_an_image_orders_the_two_lanes_that_were_probed(found):
    y, x = np.indices((16, 32))
    red, green = 2 + 1.9 * np.sin((x + y - 20) / 22), 2 + 1.9 * np.sin((x + 1.5 * y - 27) / 7)
    image = 85 * np.uint8(np.dstack([red, green, red[::-1]]))
    edges = [e for e in Controller(planes=2).show([image] * 3) if e[1] not in LANES[2:]]
    result = found(renamed(edges, NUMBERS), expect=image)
    assert (result.findings, result.channels["r1"], result.channels["g1"]) == ((), "D00", "D01")


def test_a_stall_changes_no_role(found):
    stall = times_of("oe", 0)[20]
    edges = [(time + 5_000_000 * (time > stall), *rest) for time, *rest in EDGES]
    result = found(renamed(edges, NUMBERS))
    assert result.detected.sure and result.channels == found(renamed(EDGES, NUMBERS)).channels


def test_a_lane_that_is_set_half_way_between_two_brief_clocks(found):
    slow = [(10 * time, pin, level) for time, pin, level in EDGES if pin not in ("clk", "b2")]
    rises = [10 * time for time in times_of("clk", 1)]
    slow += [(0, "clk", 0), *((time + n * 200, "clk", 1 - n) for time in rises for n in (0, 1))]
    bits = np.random.default_rng(1).integers(2, size=len(rises)).tolist()
    slow += [(0, "b2", 0)]
    slow += [(time - 910 + n % 2 * 20, "b2", bits[n]) for n, time in enumerate(rises)]
    assert found(renamed(slow, NUMBERS)).unused == ()


def test_the_row_lines_that_are_not_given_are_found_unless_all_were_listed(found):
    edges = renamed(EDGES, NUMBERS)
    result = found(edges, channels={"a": "D06"})
    assert result.channels == found(edges).channels
    assert any("interlaced" in text for text in result.detected.unknown)
    listed = found(edges, channels={"addr": "D06,D07"})
    assert (listed.detected.rows, listed.unused) == (4, ("D08",))


def test_a_named_panel_doubts_a_spare_channel_while_it_lacks_a_lane(found):
    result = found(renamed(EDGES, NUMBERS), panel="hub75-32x16", channels={"r1": "D00"})
    assert "no role fits D01, D02, D03, D04, D05" in result.doubts[0]


def test_with_no_lane_an_image_is_still_judged(found):
    dark, lit = (renamed(held(EDGES, **dict.fromkeys(LANES, n)), NUMBERS) for n in (0, 1))
    unprobed = [edge for edge in EDGES if edge[1] not in LANES]
    assert not found(dark, expect=IMAGE).ok and not found(unprobed, expect=IMAGE).ok
    assert found(dark, expect=IMAGE * 0, strict=True).ok
    assert not found(lit, expect=IMAGE * 0, strict=True).ok
    for image in IMAGE | 255, IMAGE[:8]:
        (finding,) = found(lit, expect=image).findings
        assert finding.hint.startswith("no channel moves as data does")


@pytest.mark.parametrize("dead", [("r1",), ("b1", "b2"), LANES[3:]], ids=",".join)
def test_only_the_dead_lanes_are_blamed(dead, found):
    edges = held(EDGES, **dict.fromkeys(dead, 0))
    shuffled = NUMBERS | dict(zip(LANES, ("D05", "D03", "D00", "D04", "D01", "D02"), strict=True))
    for names in {}, shuffled:
        (finding,) = found(renamed(edges, names), expect=IMAGE).findings
        assert (finding.rule, finding.pin) == ("picture_differs", ",".join(dead))
        assert finding.hint.startswith("the other lanes are right")


def test_lanes_that_were_not_judged_are_named(cli, tmp_path):
    Image.fromarray(IMAGE).save(tmp_path / "meant.png")
    edges = renamed([edge for edge in EDGES if edge[1] not in LANES[1:]], NUMBERS)
    out = cli("replay", write_vcd(tmp_path / "in.vcd", edges), "--expect", tmp_path / "meant.png")
    assert "image: matches; not judged, for lack of a channel: g1 b1 r2 g2 b2" in out[1]


@pytest.mark.parametrize("level", [0, 255])
def test_a_dead_panel_is_no_negative(level, found):
    edges = Controller().show([IMAGE * 0 + level] * 3)
    assert rules(found(edges, expect=IMAGE * 0 + (255 - level))) == ["picture_differs"]


def test_a_smoothly_enlarged_image_may_be_the_cause(found):
    image = Image.fromarray(IMAGE).resize((128, 64), Image.Resampling.BICUBIC)
    hint = found(EDGES, expect=image).findings[-1].hint
    assert "it is 128x64 and the panel 32x16, so if it was enlarged smoothly" in hint


def test_a_doubt_speaks_of_the_named_chips_ports(found):
    (doubt,) = found(spi_with_an_answer(), chip="74hc595").doubts
    assert doubt.endswith("--map ser=D1")


def test_words_too_long_for_any_chain(found):
    with pytest.raises(InputError, match=r"9,000 clocks are too long .* another bus"):
        found(chain_edges([word << 8000 | word for word in WORDS[:4]], 9000))


def test_a_row_chain_alone_lists_them_too(found):
    edges = [(0, "B", 0), (0, "C", 1), (0, "idle", 1), *square("A", [(9000,)], 1000)]
    assert found([*edges, *square("spare", edges, 700)], chip="icnd2019").unused == ("spare",)


def test_a_designs_inner_signals_are_listed_and_draw_no_doubt(found):
    counter = chain(*(square(f"tb.u.count{n}", EDGES, 25_000 + n) for n in range(40)))
    result = found([*in_a_design(EDGES), *counter], strict=True)
    assert result.ok and set(result.unused) == {"tb.u.clk", *(f"count{n}" for n in range(40))}


def test_words_of_several_lengths(found):
    edges = [*chain_edges(), *later(chain_edges([0x1234, 0xBEEF], 16), 200_000)]
    result = found(edges)
    assert "6 with 8 clocks, 2 with 16 clocks" in result.doubts[0] and not result.detected.sure
    assert "may be commands" in result.findings[0].hint
    assert not found(edges, chain=1).detected.sure and not found(edges, chip="sct2167").doubts


def test_start_up_is_no_reason_for_doubt(found):
    start_up = Controller(planes=1).show([noise(2, 33, 4, 1)])
    edges = [*start_up, *later(EDGES, start_up[-1][0] + 1000)]
    for options in {}, {"panel": "hub75-32x16"}:
        result = found(edges, **options)
        assert (result.doubts, result.findings) == ((), ())
    in_mid_run = [*EDGES, *later(start_up, EDGES[-1][0] + 1000)]
    assert rules(found(in_mid_run)) == ["latch_count"] and not found(in_mid_run).detected.sure


def test_a_dummy_clock_that_start_up_lacks_is_no_mistake(found):
    start_up = Controller(planes=1).show([noise(2, 32, 4, 1)])
    edges = later(Controller().show([noise(1, 33, 16)] * 3), start_up[-1][0] + 1000)
    result = found([*start_up, *edges])
    assert (result.detected.width, result.findings) == (32, ())


def test_less_than_a_scan(found):
    controller = Controller()
    early = between(controller.show([IMAGE]), 0, controller.frame_starts[1] * 7 // 8)
    assert "does not repeat in the capture" in found(renamed(early, NUMBERS)).doubts[0]


@pytest.mark.parametrize("probed", ["a", "ab"])
def test_address_lines_with_no_probe(probed, found):
    edges = [edge for edge in EDGES if edge[1] not in set("abc") - set(probed)]
    assert f"each row shows {8 >> len(probed)} pictures in turn" in found(edges).doubts[0]
    (finding,) = found(edges, expect=IMAGE).findings
    assert "address lines may be missing" in finding.hint and "controller" not in finding.hint
    (finding,) = found(edges, panel="hub75-32x16").findings
    assert f"no channel is {'b or ' * (probed == 'a')}c, so probe every address" in finding.hint


def test_a_black_picture_is_sure_where_idle_probes_are_low(found):
    result = found(renamed(Controller().show([IMAGE * 0] * 3), NUMBERS))
    assert (result.detected.sure, result.view.pixels().shape) == (True, IMAGE.shape)


@pytest.mark.parametrize("names", [NUMBERS, {}], ids=["numbered", "named"])
def test_lanes_that_first_move_after_a_red_boot_screen(names, found, monkeypatch):
    monkeypatch.setattr(choose, "SIZES", (1 << 13,) * 3)
    red, yellow = (IMAGE * np.uint8(colors) for colors in ([1, 0, 0], [1, 1, 0]))
    edges = Controller().show([red] * 8 + [yellow] * 8 + [IMAGE] * 2)
    button = [(0, "D12", 0), (edges[-1][0] * 3 // 4 + 13, "D12", 1)]
    result = found([*renamed(edges, names), *button])
    assert [result.channels[lane] for lane in LANES] == [names.get(lane, lane) for lane in LANES]
    assert result.unused == ("D12",) and "never" not in result.detected.evidence["lanes"]


def test_a_short_stretch_is_read_with_what_came_before_it(found):
    controller = Controller()
    edges = renamed(controller.show([IMAGE] * 3), NUMBERS)
    result = found(edges, from_ns=controller.frame_starts[3] - 3 * controller.turn_ns)
    assert (result.detected.rows, result.detected.sure, len(result.latches) < 6) == (8, True, True)


def test_a_line_that_is_still_in_a_short_stretch_is_not_stuck(found):
    controller = Controller()
    edges, start = controller.show([IMAGE] * 3), controller.frame_starts[2]
    result = found(edges, from_ns=start + controller.turn_ns, to_ns=start + 3 * controller.turn_ns)
    assert result.findings == () and "never" not in result.detected.evidence["rows"]
    assert result.detected.evidence["from"].startswith("the stretch from 0")


def test_rows_that_first_come_after_the_sample(found, monkeypatch):
    monkeypatch.setattr(choose, "SIZES", (1 << 14,) * 3)
    early = Controller().show([noise(1, 32, 12)] * 12)
    result = found([*early, *later(EDGES, early[-1][0] + 1000)])
    assert result.detected.rows == 6 and "beyond the rows that were found" in result.doubts[0]


def test_a_dead_clock_beside_numbered_channels(found):
    names = {pin: name for pin, name in NUMBERS.items() if pin not in ("clk", "lat", "oe")}
    with pytest.raises(InputError, match="clk never moves"):
        found(renamed(held(EDGES, clk=0), names))


@pytest.mark.parametrize(("pin", "option"), [("g1", "g1=P7"), ("c", "addr=a,b,P7")])
def test_a_left_over_channel_is_offered_the_empty_place(pin, option, found):
    edges = renamed(EDGES, {pin: "P7"})
    assert f"--map {option}" in found(edges).doubts[0]
    assert found(edges, channels=dict([option.split("=")]), expect=IMAGE, strict=True).ok


def test_an_image_decides_a_tie(found):
    other = noise(5, 32, 16)
    second = later(renamed(Controller().show([other] * 3), lambda pin: f"b.{pin}"), 70)
    edges = [*renamed(EDGES, lambda pin: f"a.{pin}"), *second]
    for image, clock in (IMAGE, "a.clk"), (other, "b.clk"):
        result = found(edges, expect=image, strict=True)
        assert (result.channels["clk"], result.ok) == (clock, True)
    with pytest.raises(InputError, match=r"clk could be a\.clk or b\.clk"):
        found(edges, expect=noise(6, 32, 16))


def test_a_serial_output_is_no_second_lane(found):
    words = [0x5B07, 0x3F6D, 0x067D, 0x4F66]
    bits = [0] * 8 + [word >> bit & 1 for word in words for bit in range(15, -1, -1)]
    edges = chain_edges(words, 16)
    rises = [time for time, *edge in edges if edge == ["D0", 1]]
    edges += [
        (0, "D3", 0),
        *((time + 20, "D3", bit) for time, bit in zip(rises, bits[1:], strict=False)),
    ]
    result = found(edges)
    assert result.detected.evidence["serial out"] == "D3, which repeats D1 8 clocks later"
    assert (result.detected.sure, result.detected.lanes, result.channels["sdo"]) == (True, 1, "D3")
    assert found(edges, channels=result.channels).channels == result.channels


def test_data_with_one_pulse_a_word_is_not_surely_an_enable(found):
    data, other = (
        chain_edges([word] * 6, names=("D0", pin, "D2"))
        for word, pin in ((0x0F, "D1"), (0xA5, "D3"))
    )
    assert not found(data + other).detected.sure


def i2c():
    edges, now = [(0, "D0", 1), (0, "D1", 1)], 10_000
    for byte in 0xA0, 0x3C, 0x71, 0x5E, 0xC3:
        edges += [(now, "D1", 0), (now + 2000, "D0", 0)]
        for bit in [*(byte >> n & 1 for n in range(7, -1, -1)), 0, 0]:
            now += 10_000
            edges += [(now - 5000, "D1", bit), (now - 3000, "D0", 1), (now + 2000, "D0", 0)]
        edges[-1] = (now, "D1", 1)
        now += 50_000
    return edges


def uart():
    frames = ([0, *(byte >> n & 1 for n in range(8)), 1] for byte in b"Hello, world")
    return [(8680 * n, "D0", bit) for n, bit in enumerate([1, *chain(*frames)])]


def spi_with_an_answer():
    edges = [(0, "D2", 1)]
    for n, (sent, answer) in enumerate(zip(WORDS, WORDS[::-1], strict=True)):
        burst = [
            *chain_edges([sent], names=("D0", "D1", "-")),
            *chain_edges([answer], names=("-", "D3", "-")),
        ]
        edges += [
            *later(burst, 100_000 * n + 1000),
            (100_000 * n + 1000, "D2", 0),
            (100_000 * n + 26_000, "D2", 1),
        ]
    return [edge for edge in edges if edge[1] != "-"]


@pytest.mark.parametrize(
    ("bus", "edges"), [("I2C", i2c), ("a serial port", uart), ("SPI", spi_with_an_answer)]
)
def test_another_bus_is_named(bus, edges, cli, tmp_path):
    status, out, err = cli("replay", write_vcd(tmp_path / "in.vcd", edges()), "--strict")
    assert status and f"looks like another bus, perhaps {bus}" in (out or err).splitlines()[0]


def test_a_clock_with_no_latch_may_be_another_bus(found):
    with pytest.raises(
        InputError, match=r"no two channels move as a clock and a latch do.*another bus"
    ):
        found(chain_edges(names=("D0", "D1", "-")))


ONE_LANE = [edge for edge in EDGES if edge[1] not in LANES[1:]]


@pytest.mark.parametrize(
    ("edges", "options"),
    [
        (chain_edges([word << 9 | 1 for word in WORDS], 17), {}),
        (word_edges(SCT2167.datasheet, WORDS, 8, step=10**6), {}),
        (ONE_LANE, {"chip": "tb62708n"}),
        (EDGES, {}),
    ],
    ids=["17 bits", "slow", "a named chip with rows", "a panel"],
)
def test_an_output_changes_neither_the_reading_nor_the_findings(edges, options, found, tmp_path):
    def report(**outputs):
        result, text = found(edges, **options, **outputs), io.StringIO()
        result.write_json(text)
        written = json.loads(text.getvalue())
        return result, {
            key: written[key] for key in written.keys() - {"refresh_hz", "duty", "incomplete_rows"}
        }

    drawn, with_outputs = report(picture=True, keep_frames=True, vcd=tmp_path / "out.vcd")
    assert with_outputs == report()[1] and drawn.view.pixels().any()


def test_a_chain_too_long_to_draw_still_gets_its_summary(cli, tmp_path):
    path = write_vcd(tmp_path / "in.vcd", chain_edges([w << 1100 | w for w in WORDS[:4]], 1152))
    status, out, err = cli("replay", path, "--png", tmp_path / "seen.png")
    assert (status, out) == cli("replay", path)[:2] and "the chain cannot be drawn" in err


@pytest.mark.parametrize(
    ("image", "rule"),
    [
        (255 - IMAGE, "data_inverted"),
        (IMAGE.reshape(2, 8, 32, 3)[:, ::-1].reshape(IMAGE.shape), "rows_reversed"),
    ],
)
def test_a_layout_that_is_usually_a_bug_is_a_warning(image, rule, found, cli, tmp_path):
    Image.fromarray(IMAGE).save(tmp_path / "meant.png")
    path = write_vcd(tmp_path / "seen.vcd", edges := Controller().show([image] * 3))
    out = cli("replay", path, "--expect", tmp_path / "meant.png")[1]
    assert f"image: matches, with the {rule.replace('_', ' ')}" in out
    result = found(edges, expect=IMAGE)
    assert (rules(result), result.ok, bool(result.comparison)) == ([rule], True, True)


def test_two_colours_may_be_lit_while_low(found):
    image = noise(4, 32, 16, planes=1)[:8] * np.uint8([1, 1, 0])
    edges = Controller(planes=1).show([np.vstack([255 - image] * 2)] * 3)
    result = found([edge for edge in edges if edge[1] not in LANES[2:]], expect=image)
    assert (result.findings, bool(result.comparison)) == ((), True)


def test_an_image_of_no_panels_size_may_be_the_cause(found, tmp_path):
    Image.fromarray(IMAGE).resize((333, 171)).save(tmp_path / "shot.jpg")
    (finding,) = found(EDGES, expect=tmp_path / "shot.jpg").findings
    assert "the image may be the cause: it is a JPEG" in finding.hint and "333x171" in finding.hint


def test_a_row_chips_pins_beat_a_counter_of_the_rows_and_go_by_their_own_names(found):
    pins = {"a": "dck", "b": "rck", "c": "sdi"}
    edges = renamed(Controller(scheme="stepped").show([IMAGE] * 3), pins)
    edges += [
        (time // 2, f"row[{'abc'.index(pin)}]", level) for time, pin, level in EDGES if pin in "abc"
    ]
    for options in {}, {"panel": "hub75-32x16-icnd2019"}:
        assert found(edges, expect=IMAGE, **options).channels.items() >= pins.items()
    numbered = renamed(edges, {"dck": "D0", "rck": "D1", "sdi": "D2"})
    given = {"dck": "D0", "rck": "D1", "sdi": "D2"}
    assert found(numbered, panel="hub75-32x16-icnd2019", channels=given, expect=IMAGE).ok
    with pytest.raises(InputError, match="dck is a row chip's input; give --rows icnd2019"):
        found(numbered, channels=given)


def test_the_levels_of_an_inverted_enable_are_those_of_the_pin(found):
    one_colour = Controller().show([noise(3, 128, 8)] * 3)
    (finding,) = (each for each in found(one_colour, panel="p10").findings if each.pin == "oe_n")
    assert finding.hint.startswith(
        "it is high while the rows change and low between, but this panel is lit while it is high"
    )
