"""Panels whose lanes and rows list their bits: the keys, and their errors."""

import pytest

from ledchips import InputError, Lane, Panel, find_panel
from ledchips.panel import panel_to_toml
from ledchips.panel.bits import parse_bits, spelled

DIGITS = """
chips = ["sct2167", "TB62708N"]
select = "8..11"
digits = true
lanes = [{ port = "sdi", bits = "0..7" }]
"""
ONE_WIRE = """
column_chip = "mbi5026"
rows = 2
fold = "stripe"
lanes = [{ port = "r1", bits = "15..0" }, { port = "r1", y = 4, bits = "31..16", on = 0 }]
"""


@pytest.fixture
def read(tmp_path):
    def panel(text):
        (tmp_path / "panel.toml").write_text(text)
        return find_panel(tmp_path / "panel.toml")

    return panel


@pytest.mark.parametrize(
    ("given", "bits"),
    [("3..0", (3, 2, 1, 0)), ([5, " 1 .. 2", "9"], (5, 1, 2, 9)), ("4, 3, 4..6", (4, 3, 4, 5, 6))],
)
def test_bits_are_read_and_spelled(given, bits):
    assert parse_bits("bits", given) == bits == parse_bits("bits", spelled(bits))


def test_what_a_file_leaves_out_follows_from_its_bits(read):
    digits, one_wire = read(DIGITS), read(ONE_WIRE)
    assert (digits.chain, digits.word_bits, digits.rows, digits.height) == (2, 24, 4, 4)
    assert digits.inputs == ("clk", "lat", "oe_n", "sdi")
    assert (one_wire.chain, one_wire.lane_width, one_wire.width, one_wire.height) == (2, 16, 8, 8)
    assert one_wire.inputs == ("clk", "lat", "oe_n", "r1", "a")


@pytest.mark.parametrize(
    "panel",
    [
        DIGITS,
        ONE_WIRE,
        find_panel("digits-3-static"),
        find_panel("matrix-5x7"),
        find_panel("matrix-16x8", chip="tb62708n"),
        find_panel("digits-8").but(invert=["srclr_n"], limits={"clock_period": 99}),
        Panel(column_chip=["74hc595", "mbi5026"], chain=2, spare=9, rows=2, lanes=[Lane("r")]),
    ],
    ids=range(7),
)
def test_a_saved_panel_is_the_same(panel, read):
    panel = read(panel) if isinstance(panel, str) else panel
    assert read(panel_to_toml(panel)) == panel != find_panel("digits-4")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("8..11", "7..10", "bit 7 of sdi is in lane 1 and select"),
        ("0..7", "0..6, 3", "bit 3 of sdi is twice in lane 1"),
        ("8..11", "22..25", "select has bit 24, 25, but the chain on sdi has only bits 0..23"),
        ("0..7", "-1..6", "bit -1 in bits is outside any chain"),
        ("0..7", "0..99999999", "bit 99999999 in bits is outside any chain"),
        ("0..7", "0-7", 'write a range as "0..7"'),
        ("0..7", "0..5", "make no whole digits"),
        (', bits = "0..7"', "", "needs its bits too"),
        ('"0..7"', '"0..7", on = 2', "0 or 1, not 2"),
        (
            "}]",
            '}, { port = "sdi", bits = "16..23", y = 3 }]',
            "bit 23 of sdi in row 0 and bit 7 of sdi in row 3 both reach the red LED of digit 3",
        ),
        ("}]", '}, { port = "sdi", bits = "16..22", y = 4 }]', "give every lane as many"),
        ("digits = true", "digits = true\nrows = 3", "a bit for each of 3 rows, not 4"),
        ("digits = true", 'digits = true\nrow_chip = "direct"', "select or from row_chip"),
        ("digits = true", "digits = true\nmirror = true", "take no fold, wall or mirror"),
        ("digits = true", "digits = true\nchain = 3", "2 chips cannot be a chain of 3"),
        ("digits = true", 'digits = true\ncolumn_chip = "sct2167"', "in place of column_chip"),
        ("digits = true", "digits = true\nlane_width = 8", "leave it out"),
        ('select = "8..11"', "select_on = 0", "select_on is for the bits in select"),
        ("TB62708N", "fm6126a", "takes commands, so its chain can have no other part"),
        ("TB62708N", "icnd2019", "switches rows"),
    ],
)
def test_errors_name_the_bits(old, new, cause, read):
    with pytest.raises(InputError) as refusal:
        read(DIGITS.replace(old, new))
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("digits-0", {}, "1 to 128 digits"),
        ("matrix-8x999999999", {}, "1x1 to 1024x128"),
        ("digits-4", {"rows": "binary"}, "own chain selects its rows"),
        ("matrix-8x8", {"fold": 1}, "cannot be folded"),
    ],
)
def test_refused_names(name, options, cause):
    with pytest.raises(InputError, match=cause):
        find_panel(name, **options)


def test_a_file_with_a_ready_made_name_stays_the_users(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "digits-4").write_text(panel_to_toml(find_panel("p10")))
    assert find_panel("digits-4") == find_panel("p10")
