"""Digits and matrices on one chain, and lanes on one wire: named, found, and held to an image."""

import importlib
import json
import random
from itertools import product

import numpy as np
import pytest
from activity import rules, write_vcd
from amaranth.sim import Simulator
from cutting import assert_any_cutting_is_the_same
from display_firmware import FACE, FLAG, Spi, patterns, scan
from PIL import Image

from ledchips import InputError, Lane, Panel, find_panel
from ledchips_sim import card, demo, replay
from ledchips_sim.picture.digits import as_patterns, as_text
from ledchips_sim.picture.drawing import labelled

PINS = {"clk": "sck", "sdi": "mosi", "lat": "rclk"}


def bitmap(rows):
    return np.unpackbits(np.array(list(rows), np.uint8)[:, None], axis=1).astype(bool)


def lit(result):
    return result.view.pixels().max(axis=2) > 127


def digits(*texts, scans=3, **wiring):
    return [word for text in texts for word in scan(patterns(text), **wiring) * scans]


def test_patterns_and_text():
    assert as_text([0x3F, 0x86, 0, 0x80, 0x49, 0xC9, 0x27, 0x77, 0x40]) == "01.  .??.7A-"
    assert as_text(as_patterns("..5a.BOs")) == " . .5A.bo5"
    with pytest.raises(InputError, match="cannot show 'W'"):
        as_patterns("W")


@pytest.mark.parametrize(
    "text", ["12.34", "8888", "0000", " 1 7", "----", "   -", "1111", "8.8.8.2."]
)
@pytest.mark.parametrize(("on", "select_on", "step"), list(product((0, 1), (0, 1), (1, -1))))
def test_digits_are_found(text, on, select_on, step, found):
    words = digits(text, columns=range(8)[::step], on=on, select_on=select_on, blanks=step < 0)
    result = found(Spi().send(words))
    assert (result.text, result.findings, result.detected.sure) == (text, (), True)
    assert (result.detected.digits, result.detected.row_scheme) == (4, "select")


@pytest.mark.parametrize(
    ("text", "bits", "columns", "select"),
    [
        ("42", 16, range(8), range(8, 10)),
        ("3.14", 16, range(8, 16), range(3)),
        ("20261225", 16, range(8, 16), range(8)),
        ("1024", 12, range(4, 12), range(4)),
        ("1024", 16, range(4, 12), range(4)),
        ("1024", 16, range(8), range(12, 16)),
        ("012345678901", 24, range(8), range(8, 20)),
    ],
)
def test_wherever_their_bits_are(text, bits, columns, select, found):
    words = digits(text, columns=columns, select=select, select_on=1)
    assert found(Spi(bits).send(words)).text == text


def test_patterns_that_read_in_two_ways_are_pointed_out(found):
    assert (
        "bits 0..7 from segment a, lit by a 0"
        in found(Spi().send(digits("   -"))).detected.unknown[1]
    )
    assert len(found(Spi().send(digits("1234"))).detected.unknown) == 1


def test_the_first_digit_is_the_lowest_select_bit_however_they_are_scanned(found):
    assert found(Spi().send(scan(patterns("1234"))[::-1] * 3)).text == "1234"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("more", range(5))
def test_the_text_is_of_the_last_whole_scan(order, more, found):
    old, new = (scan(patterns(text))[::order] for text in ("0999", "1000"))
    result = found(Spi().send(old * 3 + new[:more]), panel="digits-4")
    assert result.text == ("1000" if more == 4 else "0999")


def test_a_change_is_noted_and_a_wait_at_the_end_dims_no_digit(found):
    edges = Spi().send(digits("0999", "1000"))
    result = found([*edges, (10**9, "mosi", 1)], panel="digits-4")
    assert result.text == "1000" and any("digits change" in note for note in result.notes)
    assert set(result.view.pixels()[..., 0].ravel()) == {0, 255}
    assert not any("change" in note for note in found(Spi().send(digits("1000"))).notes)


def stalled(edges, at, wait):
    return [(time + wait * (time > at), *edge) for time, *edge in edges]


def test_a_stall_in_the_scan_hides_no_digit(found):
    edges = stalled(Spi().send(digits("1234", "5678")), 2_500_000, 10**9)
    assert found(edges, panel="digits-4").text == "5678"


def test_a_loop_that_waits_after_its_last_digit(found):
    edges = Spi(pause=20_000).send(digits("1234", scans=6))
    for scans in range(6, 0, -1):
        edges = stalled(edges, scans * 4 * 36_000, 5_000_000)
    result = found(edges)
    assert result.text == "1234" and "times as long as another" in result.notes[-1]


@pytest.mark.parametrize(("after", "text"), [("   7", "   7"), ("  42", "  42"), ("    ", "    ")])
def test_digits_that_are_no_longer_selected_go_dark(after, text, found):
    later = [word if word & 0xFF else 0x0F00 for word in digits(after, scans=4)]
    assert found(Spi().send(digits("1234") + later), panel="digits-4").text == text


def test_an_image_of_the_chain_as_one_row_still_serves(found):
    edges = Spi().send(digits("1234"))
    row = found(edges).latches
    image = np.mean([bitmap(word.value.to_bytes(2)).ravel() for word in row], axis=0)
    assert found(edges, expect=np.rint(255 * image[None]).astype(int)).comparison


def test_one_chip_for_each_digit(found):
    words = [int.from_bytes(patterns(text)) for text in ("000", "-1.5")]
    assert found(Spi(24).send(words), panel="digits-3-static").text == "-1.5"


def test_two_banks_of_digits_read_on_from_each_other(found):
    rows = [a | b << 8 for a, b in zip(patterns("1234"), patterns("5678"), strict=True)]
    assert found(Spi(24).send(scan(rows, range(16), range(16, 20)) * 3)).text == "12345678"


def test_a_pattern_that_is_no_character(found):
    edges = Spi().send(scan([0x06, 0x49, 0x5B, 0]) * 3)
    assert found(edges, panel="digits-4").text == "1?2 "
    unnamed = found(edges)
    assert unnamed.text is None and "may be digits" in unnamed.detected.unknown[-1]


@pytest.mark.parametrize("panel", [None, "digits-4"])
def test_two_digits_on_at_once(panel, found):
    words = digits("1234", scans=8)
    words[17] &= words[16] | 0xFF
    (finding,) = found(Spi().send(words), panel=panel).findings
    assert (finding.rule, finding.measured, finding.count) == ("multiple_rows", 2, 1)


def test_a_digit_that_is_never_on_alone(found):
    words = [0xFE06, 0xF95B, 0xFB4F, 0xF766] * 4
    assert rules(found(Spi().send(words))) == ["multiple_rows"]
    assert found(Spi().send([0xFC06, 0xFD5B, 0xFB4F, 0xF766] * 4), panel="digits-4").text[0] == "1"


def test_two_digits_with_a_blank_word_between(found):
    result = found(Spi().send(digits("21", select=range(8, 10), blanks=True)))
    assert (result.text, result.findings) == ("21", ())


def test_a_nearly_full_matrix_whose_rows_jitter(found):
    rows, edges = [0xFF, 0x7F, *[0xFF] * 6], Spi().send(scan([0xFF, 0x7F, *[0xFF] * 6]) * 3)
    for number in range(24):
        edges = stalled(edges, 216_000 * (24 - number) - 50_000, 1000 * (number * 7 % 11))
    assert found(edges, expect=bitmap(rows)).comparison


@pytest.mark.parametrize(("words", "text"), [([0xFE66, 0xFD5B], "42"), ([0x0166, 0x025B], "42")])
def test_two_digits_select_by_the_value_that_the_idle_bits_lack(words, text, found):
    result = found(Spi().send(words * 4))
    assert result.text == text and "either value" in result.detected.unknown[-1]


def test_blanking_by_zeros_and_a_chip_that_is_not_used(found):
    words = [each for word in digits("1234") for each in (word, 0)]
    assert found(Spi(24).send(words)).text == "1234"


def test_a_count_that_gains_a_digit(found):
    words = [word for word in digits("  99", " 100", scans=9) if word & 0xFF]
    assert found(Spi().send(words)).text == "100"


def test_a_mode_that_is_wrong_on_a_fast_clock_is_no_matrix(found):
    edges = Spi(period=250, pulse=50, hold=8).send(digits("1234"))
    assert found(edges).view is None
    assert "SPI mode 1 or 2" in found(edges, panel="digits-4").findings[0].hint


def test_a_dump_of_the_example_with_all_its_counters(root, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples/digits_amaranth")
    sim = Simulator(importlib.import_module("counter").Counter())
    sim.add_clock(1e-6)
    with sim.write_vcd(str(tmp_path / "dump.vcd")):
        sim.run_until(1.5e-3)
    result = replay(tmp_path / "dump.vcd")
    assert (result.text, result.findings, result.doubts) == ("00.00", (), ())


def test_a_counters_bits_are_not_the_latch(found):
    edges = []
    for cycle, (word, step) in enumerate(product(digits("1234", scans=6), range(128))):
        levels = {f"step[{bit}]": step >> bit & 1 for bit in range(7)}
        levels |= {"sck": step % 2 and step < 32, "mosi": word << step // 2 >> 15 & 1}
        levels |= {"latch": step == 34, "oe_n": cycle < 40}
        edges += [(1000 * cycle, name, int(level)) for name, level in levels.items()]
        edges += [(1000 * cycle, "clk", 1), (1000 * cycle + 500, "clk", 0)]
    result = found(edges)
    assert (result.channels["lat"], result.text) == ("latch", "1234")


def test_what_the_chips_power_up_with_selects_no_digits(found):
    panel = find_panel("digits-4").but(lanes=[Lane("sdi", bits="0..7", on=0)])
    edges = [(0, "oe", 1), (500, "oe", 0), *Spi().send(digits("1234", on=0))]
    assert found(edges, panel=panel).findings == ()


def test_a_digit_that_something_else_selects_is_not_left_out(found):
    assert found(Spi().send([*scan(patterns("1234")), 0xFF6D] * 4)).text is None


def test_a_slow_scan_flickers(found):
    assert rules(found(Spi(pause=8_000_000).send(digits("1234")))) == ["flicker"]


@pytest.mark.parametrize(
    ("wiring", "seen"),
    [({"select_on": 1}, "8..11 select while 1"), ({"on": 0}, "bits 0..7, lit by a 0")],
)
def test_a_named_display_that_is_wired_otherwise(wiring, seen, found):
    (finding,) = found(Spi().send(digits("1234", **wiring)), panel="digits-4").findings
    assert finding.rule == "panel_mismatch" and seen in finding.hint


def test_a_word_need_only_reach_the_last_bit_in_use(found):
    result = found(Spi(12).send(digits("1234")), panel="digits-4")
    assert (result.text, result.findings) == ("1234", ())
    edges = Spi().send(digits("1234"))
    edges.remove([edge for edge in edges if edge[1:] == ("sck", 1)][16 * 5 + 9])
    assert "latch_count" in rules(found(edges, panel="digits-4"))


@pytest.mark.parametrize(
    "words",
    [
        [1 << n % 16 for n in range(64)],
        [0xFF00 | 1 << n % 8 for n in range(64)],
        [1 << abs(n % 14 - 7) | n << 8 for n in range(64)],
        list(range(200)),
        [0x5B00, 0x0600, 0xA500, 0x3F00] * 8,
        [0x55AA, 0xAA55] * 8,
        [int.from_bytes(patterns(f"{n:02}")) for n in range(100)] * 2,
        *(random.Random(seed).sample(range(1 << 16), 3 + seed % 4) * 8 for seed in range(24)),
    ],
    ids=range(31),
)
def test_other_traffic_stays_a_chain(words, found):
    result = found(Spi().send(words))
    assert (result.view, result.findings) == (None, ())


@pytest.mark.parametrize("other", [lambda n: 0x06, lambda n: 0x80 >> n])
def test_a_running_light_beside_a_constant_or_another_is_no_flickering_display(other, found):
    words = [other(n) << 8 | 1 << n for n in range(8)] * 3
    assert found(Spi(pause=10_000_000).send(words)).view is None
    assert found(Spi().send(words)).view


def test_a_slow_round_is_a_running_light(found):
    assert found(Spi(pause=30_000_000).send(digits("1234"))).view is None


@pytest.mark.parametrize(("on", "select_on"), list(product((0, 1), (0, 1))))
def test_a_matrix_is_found(on, select_on, found):
    result = found(Spi().send(scan(FLAG, on=on, select_on=select_on, blanks=not on) * 3))
    assert np.array_equal(lit(result), bitmap(FLAG)) and result.text is None
    assert "orientation is not known" in result.detected.unknown[0]


@pytest.mark.parametrize("on", [0, 1])
def test_a_heart_is_no_negative_and_an_image_settles_a_full_matrix(on, found):
    heart = [0, 0x66, 0xFF, 0xFF, 0xFF, 0x7E, 0x3C, 0x18]
    assert np.array_equal(lit(found(Spi().send(scan(heart) * 3))), bitmap(heart))
    assert np.array_equal(lit(found(Spi().send(scan(FACE, on=on) * 3))), bitmap(FACE))
    assert found(Spi().send(scan([0xFF] * 8, on=on) * 3), expect=bitmap([0xFF] * 8)).comparison


def test_a_matrix_with_a_dimmer_that_runs_free(found):
    edges = Spi().send(scan(FLAG) * 6)
    starts = range(0, edges[-1][0], 130_000)
    edges += [(start + 40_000 * level, "oe", level) for start in starts for level in (0, 1)]
    result = found(edges, expect=bitmap(FLAG))
    assert (result.findings, result.notes, result.incomplete_rows) == ((), (), ())


def test_a_row_that_the_loop_leaves_on_for_longer_is_brighter_but_no_mistake(found):
    edges = Spi().send([*scan(FLAG), scan(FLAG)[-1]] * 4)
    result = found(edges, expect=bitmap(FLAG))
    assert result.comparison and result.view.pixels()[[0, 7], 0, 0].tolist() == [128, 255]


def test_scattered_rows_are_in_the_order_of_the_scan(found):
    select, columns = [0, 9, 4, 13, 2, 15, 7, 11], [1, 3, 5, 6, 8, 10, 12, 14]
    rows = [0x18, 0x3C, 0x7E, 0xDB, 0x18, 0x24, 0x42, 0xC3]
    result = found(Spi().send(scan(rows, columns, select, select_on=1) * 3))
    assert np.array_equal(lit(result), bitmap(rows))


@pytest.mark.parametrize(("turns", "mirror", "on"), list(product(range(4), (1, -1), (0, 1))))
def test_an_image_settles_the_orientation(turns, mirror, on, found):
    image = ~np.rot90(bitmap(FLAG), turns)[:, ::mirror]
    edges = Spi().send(scan(FLAG, on=on) * 3)
    result = found(edges, expect=image)
    assert result.comparison and result.findings == () and result.detected.unknown == ()
    assert np.array_equal(lit(found(edges, panel=result.panel, channels=PINS)), image)


def test_an_image_of_a_narrow_matrix_and_of_colours(found):
    narrow = Spi().send(scan([row >> 3 for row in FLAG[:7]]) * 3)
    assert found(narrow, expect=bitmap(FLAG[:7])[:, :5]).comparison
    rows = [green << 8 | red for green, red in zip(FLAG, FACE, strict=True)]
    image = np.dstack([bitmap(FACE), bitmap(FLAG), bitmap([0] * 8)])
    assert found(Spi(24).send(scan(rows, range(16), range(16, 24)) * 3), expect=image).comparison


def test_a_wrong_image_fails(found):
    edges, image = Spi().send(scan(FLAG) * 3), bitmap(FLAG)
    image[3, 3] = True
    assert rules(found(edges, expect=image)) == ["picture_differs"]
    assert rules(found(edges, expect=np.ones((9, 9), bool))) == ["panel_mismatch"]


def test_a_saved_picture_of_digits_will_do_as_the_image(found, tmp_path):
    found(Spi().send(digits("12.34"))).view.save_png(tmp_path / "meant.png", scale=3)
    assert found(Spi().send(digits("12.34")), expect=tmp_path / "meant.png").comparison
    backwards = Spi().send(digits("12.34", select=range(15, 7, -1)))
    assert found(backwards, expect=tmp_path / "meant.png").text == "12.34"
    wrong = found(Spi().send(digits("12.84")), expect=tmp_path / "meant.png")
    assert rules(wrong) == ["picture_differs"] and wrong.text == "12.84"
    wrong.comparison.save_png(tmp_path / "difference.png")


def test_the_limit_on_a_pictures_size_counts_all_its_panes():
    with pytest.raises(InputError, match="too large"):
        labelled(dict.fromkeys("abc", np.zeros((160, 160, 3), np.uint8)), 32)


def test_each_segment_is_drawn_in_its_place(found, tmp_path):
    result = found(Spi(8).send([0b1100_0011] * 2), panel="digits-1")
    result.view.save_png(tmp_path / "seen.png", scale=1)
    red = np.asarray(Image.open(tmp_path / "seen.png"))[..., 0] == 255
    assert ["".join(".#"[on] for on in line) for line in red[[1, 4, 6, 9, 11]].tolist()] == [
        "..###...",
        ".....#..",
        "..###...",
        "........",
        "......##",
    ]


@pytest.mark.parametrize("options", [{}, {"chip": "74hc595"}, {"chip": "74hc595", "chain": 2}])
def test_shiftdisplay_and_the_face(options, drivers, faults):
    assert replay(drivers / "shiftdisplay.vcd.gz", **options).text == "1234"
    face = replay(faults / "matrix-on-two-595s.vcd.gz", picture=True, **options)
    assert np.array_equal(lit(face), bitmap(FACE))
    assert rules(face) == ["latch_count"] * (options == {"chip": "74hc595"})


def test_the_command_gives_the_text_and_a_panel_that_reads_it_again(cli, drivers, tmp_path):
    capture, saved = drivers / "shiftdisplay.vcd.gz", tmp_path / "saved.toml"
    assert 'text: "1234"' in cli("replay", capture, "--strict", "--save-panel", saved)[1]
    status, out, _ = cli("replay", capture, "--strict", "--panel", saved, "--json")
    assert (status, json.loads(out)["text"]) == (0, "1234")
    assert find_panel(saved) == find_panel("digits-4")


def test_pxmatrix(drivers):
    capture, image = drivers / "pxmatrix.vcd.gz", drivers / "pxmatrix.png"
    result = replay(capture, expect=image)
    assert result.comparison and result.findings == () and result.detected.lanes == 6
    sent = sorted(result.panel.lanes, key=lambda lane: -lane.bits[0])
    assert " ".join(f"{n.color[0]}{1 + n.y // 16}" for n in sent) == "b2 b1 g2 g1 r2 r1"
    assert replay(capture, panel=result.panel, expect=image).comparison
    assert "PxMatrix" in " ".join(replay(capture).detected.unknown)
    assert "PxMatrix" in replay(capture, panel="hub75-64x32").findings[0].hint


def test_lanes_on_one_wire_of_a_folded_panel(tmp_path):
    apart = find_panel("hub75-32x16", fold="zstripe")
    blocks = [range(64 * n + 63, 64 * n - 1, -1) for n in (3, 0, 5, 1, 4, 2)]
    lanes = [Lane("r1", n.color, y=n.y, bits=b) for n, b in zip(apart.lanes, blocks, strict=True)]
    panel = apart.but(lanes=lanes, chain=48)
    Image.fromarray(card(32, 16)).save(tmp_path / "card.png")
    demo(image=tmp_path / "card.png", panel=panel, capture=tmp_path / "pins.vcd")
    result = replay(tmp_path / "pins.vcd", expect=tmp_path / "card.png")
    assert result.comparison and result.panel.lanes == panel.lanes


def test_a_real_clock_with_scattered_bits_and_a_dimmer_that_darkens_whole_turns(captures):
    lanes = [Lane("sdi", bits=[9, 12, 18, 11, 13, 19, 17, 10])]
    panel = Panel(
        column_chip="sct2167", chain=3, rows=6, select=[3, 2, 5, 1, 6, 0], digits=True, lanes=lanes
    )
    result = replay(captures / "max6921_data_10mhz.sr", panel=panel)
    assert (result.text, rules(result), result.notes) == ("01.08.39", [], ())


def test_a_diagonal_line_on_a_panel_with_row_lines_selects_nothing(tmp_path):
    image = np.hstack((np.eye(8, dtype=bool), bitmap(FLAG)))
    Image.fromarray(image).save(tmp_path / "meant.png")
    panel = Panel(column_chip="74hc595", chain=2, rows=8, lanes=[Lane("r1")])
    demo(image=tmp_path / "meant.png", panel=panel, capture=tmp_path / "pins.vcd")
    text = (tmp_path / "pins.vcd").read_text()
    for number, line in enumerate("abc"):
        text = text.replace(f" {line} $end", f" D{number} $end")
    (tmp_path / "numbered.vcd").write_text(text)
    for name in "pins", "numbered":
        assert np.array_equal(lit(replay(tmp_path / f"{name}.vcd")), image)


def test_each_part_of_a_chain_has_its_own_limits_but_only_the_first_the_datas(found):
    panel = find_panel("digits-4").but(column_chip=["sct2167", "tb62708n"])
    findings = found(Spi(24, period=60, hold=50).send(digits("1234")), panel=panel).findings
    sources = {(each.rule, each.source) for each in findings}
    assert ("clock_period", "TB62708N's") in sources
    assert ("data_setup", "TB62708N's") not in sources


@pytest.mark.parametrize("seed", range(12))
def test_the_demo_shows_any_map(seed, tmp_path):
    rng = random.Random(seed)
    chips = rng.choices(["sct2167", "tb62708n", "74hc595", "dn8665s", "icn2037"], k=3)
    bits = rng.sample(range(24), 24)
    lanes = [Lane("sdi", color, bits=bits[8 * n :][:8], on=seed >> n & 1) for n, color in
             enumerate(["red", "blue"])]  # fmt: skip
    panel = Panel(
        column_chip=chips, chain=3, rows=5, select=bits[16:21], select_on=seed % 3 % 2, lanes=lanes
    )
    noise = np.random.default_rng(seed).integers(0, 256, (5, 8, 3), np.uint8) * np.uint8([1, 0, 1])
    Image.fromarray(noise).save(tmp_path / "noise.png")
    result = demo(image=tmp_path / "noise.png", panel=panel)
    assert result.findings == () and np.abs(result.view.pixels() - noise.astype(int)).max() <= 1
    assert demo(text="-3.5", panel=panel.but(digits=True)).text == "  -3.5"


@pytest.mark.parametrize("panel", ["hub75-32x16", "p10", "matrix-8x8"])
def test_small_text_is_crisp(panel):
    pixels = demo(panel=panel, text="HI").view.pixels().max(axis=2)
    rows = np.flatnonzero((pixels == 255).any(axis=1) & np.isin(pixels, (0, 255)).all(axis=1))
    letters = pixels[rows[-5:]][:, pixels[rows[-5:]].any(axis=0)]
    assert ["".join(".#"[on] for on in line) for line in (letters > 0).tolist()] == [
        "#.####",
        "#.#.#.",
        "###.#.",
        "#.#.#.",
        "#.####",
    ]


def test_text_that_does_not_fit():
    notes = []
    demo(panel="matrix-8x8", text="long", note=notes.append)
    assert "cut short" in notes[0]
    with pytest.raises(InputError, match="takes 5 digits, and there are only 4"):
        demo(panel="digits-4", text="123.45")


def test_however_the_capture_is_cut(tmp_path, monkeypatch):
    path = write_vcd(tmp_path / "in.vcd", Spi().send(digits("0999", "1000", scans=2, blanks=True)))
    assert_any_cutting_is_the_same(monkeypatch, path, 1, longest=[2, 40])
