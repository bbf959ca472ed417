from random import Random

import pytest

from ledchips import InputError
from ledchips_sim.capture import open_capture, vcd

HEADER = """$timescale 1 ns $end
$scope module tb $end
$var wire 1 ! clk $end
$var reg 3 b addr [4:2] $end
$var real 64 # volts $end
$var string 1 r note $end
$var event 1 e tick $end
$scope module dut $end
$var wire 1 ! clock $end
$var wire 2 $ up[0:1] $end
$upscope $end
$upscope $end
$enddefinitions $end
"""
BODY = """#0
$dumpvars 0! b1 b r0.5 # sidle r $end
#5 1! b10 $ 1e
$comment #1 is no time,
and 0! no change, but $end
#7 r1 # 0! 1!
#9 bz0
b
#9 0!
#12 B101 b bX $
#20
"""
INSTANTS = [(0, "00010xx"), (5000, "1001110"), (9000, "0xx0010"), (12_000, "01010xx")]
INSTANTS += [(20_000, "01010xx")]


def test_names(saved):
    capture = open_capture(saved(HEADER + BODY))
    assert capture.channels == (
        *("tb.clk", "tb.addr[4]", "tb.addr[3]", "tb.addr[2]"),
        *("tb.dut.clock", "tb.dut.up[0]", "tb.dut.up[1]"),
    )
    assert capture.aliases["tb.clk"] == capture.aliases["tb.dut.clock"]
    assert len(set(capture.aliases.values())) == 6
    assert (capture.format, capture.sample_period_ps) == ("VCD", 0.0)


@pytest.mark.parametrize(
    ("variable", "names"),
    [
        ("2 ! a", ("a[1]", "a[0]")),
        ("1 ! a [3]", ("a[3]",)),
        ("2 ! a [0:-1]", ("a[0]", "a[-1]")),
        ("2 ! row[7]", ("row[7][1]", "row[7][0]")),
        ("2 ! row[7] [2:1]", ("row[7][2]", "row[7][1]")),
        ("1 ! Channel 0", ("Channel 0",)),
    ],
)
def test_references(saved, variable, names):
    text = f"$timescale 1ns $end $var wire {variable} $end $enddefinitions $end"
    assert open_capture(saved(text)).channels == names


@pytest.mark.parametrize(
    "variant",
    [
        str,
        str.rstrip,
        lambda text: text.replace("\n", " "),
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-16"),
        lambda text: ("META samplerate: 1000\n" + text).encode("utf-8-sig"),
        lambda text: text.replace("!", "a_long_code"),
        lambda text: text.replace("#0\n", ""),
    ],
)
def test_values(saved, decode, any_chunk_size, variant):
    assert decode(saved(variant(HEADER + BODY))) == INSTANTS


def test_a_late_start_and_std_logic(saved, decode, any_chunk_size):
    path = saved(HEADER + "#3 U!\n#4 H!\n#5 L!\n")
    assert decode(path, ["tb.clk"]) == [(3000, "x"), (4000, "1"), (5000, "0")]


def test_a_time_closes_a_dump_that_has_no_end(saved, decode, any_chunk_size):
    assert decode(saved(HEADER + "#0\n$dumpvars\n1!\n#1\n"), ["tb.clk"]) == [(0, "1"), (1000, "1")]


def test_times_finer_than_a_picosecond_collapse(saved, decode):
    path = saved(HEADER.replace("1 ns", "10fs") + "#0 0!\n#99 1!\n#101 0!\n#260 1!\n")
    assert decode(path, ["tb.clk"]) == [(0, "0"), (3, "1")]


@pytest.mark.parametrize(
    ("comment", "period"),
    [
        ("Acquisition with 4/8 channels at 12.5 MHz", 80_000),
        ("Acquisition with 4/8 channels at 12.5 MHz\n bench supply, at 5 V", 80_000),
        ("Second try. Acquisition with 4/8 channels at 12,5MHz, cold", 80_000),
        ("Acquisition with 4/8 channels at 5 past noon", 0),
    ],
)
def test_sigroks_comment_gives_the_period(saved, comment, period):
    capture = open_capture(saved(f"$comment\n  {comment}\n$end\n{HEADER}{BODY}"))
    assert (capture.sample_period_ps, capture.sample_period_inferred) == (period, False)


def test_a_sample_rate_stands_in_for_a_missing_timescale_and_moves_no_other(saved, decode):
    assert decode(saved(HEADER.partition("\n")[2] + BODY), sample_rate_hz=1e9) == INSTANTS
    assert decode(saved(HEADER + BODY), sample_rate_hz=1e6) == INSTANTS


def test_a_real_is_named_as_analog(saved):
    with pytest.raises(InputError, match=r"tb\.volts has analog levels; export digital"):
        open_capture(saved(HEADER + BODY)).blocks(["tb.volts"])


@pytest.mark.parametrize("prefix", ["", "long_code"])
def test_some_bits_of_many_variables(saved, decode, monkeypatch, prefix):
    monkeypatch.setattr("ledchips_sim.capture.text.CHUNK_CHARS", 5000)
    random = Random(1)
    widths = [random.choice([1, 1, 3, 40]) for _ in range(300)]
    codes = [prefix + chr(33 + at % 94) + "b" * (at // 94) for at in range(300)]
    lines = [
        f"$var wire {widths[at]} {codes[at]} v{at} [0:{widths[at] - 1}] $end" for at in range(300)
    ]
    lines += ["$timescale 1 ps $end $enddefinitions $end"]
    bits = [(at, random.randrange(widths[at])) for at in random.choices(range(300), k=8) * 4]
    values, rows, time = ["x" * width for width in widths], [], 0
    for _ in range(200):
        time += random.randrange(1, 10 ** random.randrange(1, 17))
        lines.append(f"#{time}")
        for at in random.choices(range(300), k=40):
            values[at] = "".join(random.choices("0011x", k=widths[at]))
            lines.append(
                f"{values[at]}{codes[at]}" if widths[at] == 1 else f"b{values[at]} {codes[at]}"
            )
        rows.append((time, "".join(values[at][bit] for at, bit in bits)))
    changes = [row for at, row in enumerate(rows) if at in (0, 199) or row[1] != rows[at - 1][1]]
    assert decode(saved("\n".join([*lines, ""])), [f"v{at}[{bit}]" for at, bit in bits]) == changes


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("#5 1!\n#3 0!\n", "line 15: time runs backwards at '3'"),
        ("#0 1!\n#99999999999999999999\n", "line 15: time '99999999999999999999' is over"),
        ("#0 1!\n#\n", "line 15: '' is no time"),
        ("#0 2!\n", "line 14: '2!' is no time and no value"),
        ("#0 b121 b\n", "line 14: 'b121' is no 3-bit value"),
        ("#0 b1111 b\n", "line 14: 'b1111' is no 3-bit value"),
        ("#0 r1 !\n", "line 14: 'r1' is no 1-bit value"),
        ("#0 b !\n", "line 14: 'b' is no 1-bit value"),
        ("#0 1?\n", "line 14: no variable has the code '?'"),
        ("#0 1! 0", "line 14: no variable has the code ''"),
        ("#0 1!\n$upscope $end\n", "line 15: '$upscope' is out of place"),
        ("#0 1!\nb10\n", "line 15: the file is truncated"),
        ("#0 1!\n$comment and\nso\n", "line 15: the file is truncated"),
        ("#0\n$dumpvars\n1!\n", "truncated"),
        ("", "truncated"),
    ],
)
def test_faults_in_the_values(saved, refusal, any_chunk_size, body, expected):
    assert expected in refusal(saved(HEADER + body))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("$enddefinitions", "", "truncated before $enddefinitions"),
        ("$timescale 1 ns $end", "", "no time unit; give --sample-rate"),
        ("1 ns", "1 week", "line 1: cannot read $timescale"),
        ("1 ! clk", "one ! clk", "line 3: cannot read $var"),
        ("clk $end", "clk", "line 3: cannot read $var"),
        ("reg 3", "reg 999999999", "over the limit of 1048576 bits"),
        ("module tb", "module " + "t" * 1024, "over the limit of 1024 characters"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_in_the_header(saved, refusal, old, new, expected):
    assert expected in refusal(saved(HEADER.replace(old, new) + BODY))


def test_a_last_line_with_no_end_is_refused_only_if_it_may_be_cut(saved, decode, refusal):
    text = HEADER + "#0 1!\n#1 0!"
    assert decode(saved(text), ["tb.clk"]) == [(0, "1"), (1000, "0")]
    message = refusal(saved(text.replace("1 e tick", "1 !e tick")))
    assert "line 15: the file is truncated; end it with a line break" in message


def test_the_header_has_a_limit(saved, refusal, monkeypatch):
    monkeypatch.setattr(vcd, "MAX_HEADER_BYTES", 100)
    assert "header over the limit" in refusal(saved(HEADER + BODY))
