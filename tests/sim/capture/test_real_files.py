import re
import subprocess
from itertools import pairwise

import pytest
from conftest import beside

from ledchips_sim.capture import open_capture


def words(instants, bits):
    """What a shift register holds as its latch closes, from instants of clock, data and latch."""
    shifted, latched = 0, []
    for (_, before), (_, now) in pairwise(instants):
        if before[0] + now[0] == "01":
            shifted = (shifted << 1 | int(now[1])) % (1 << bits)
        if before[2] + now[2] == "10":
            latched.append(shifted)
    return latched


@pytest.mark.parametrize(
    ("name", "format", "period", "count"),
    [
        ("max6921_data_10mhz.sr", "sigrok session", 100_000, 4),
        ("max6921_sigrok.vcd", "VCD", 100_000, 4),
        ("max6921_sigrok.csv", "sigrok CSV", 100_000, 4),
        ("max7219.sr", "sigrok session", 500_000, 4),
        ("logic2_74hc595_digital.csv", "Saleae Logic 2 CSV", 62_500, 3),
        ("hub75.sr", "sigrok session", 10_000, 16),
        ("icn2053_64x64_50fps.sr", "sigrok session", 1e6 / 24, 8),
    ],
)
def test_headers(captures, name, format, period, count):
    capture = open_capture(captures / name)
    assert (capture.format, len(capture.channels)) == (format, count)
    assert capture.sample_period_ps == pytest.approx(period)


def test_max6921_is_the_same_in_three_formats(captures, decode):
    session = captures / "max6921_data_10mhz.sr"
    latched = words(decode(session, ["CLK", "DATA", "LOAD"]), 24)
    assert latched[:4] == [0x007411, 0x1C3402, 0x2C3481, 0x1C7C05]
    assert decode(captures / "max6921_sigrok.vcd") == decode(session)
    assert decode(captures / "max6921_sigrok.csv") == decode(session)


def test_max7219(captures, decode):
    latched = words(decode(captures / "max7219.sr", ["CLK", "MOSI", "CS#"]), 16)
    assert [word for word in latched if word][:5] == [0x09FF, 0x0A04, 0x0B07, 0x0C01, 0x0F01]


def test_logic_2(captures, decode):
    instants = decode(captures / "logic2_74hc595_digital.csv")
    assert instants[:3] == [(0, "110"), (634_572_000, "111"), (642_073_000, "101")]
    assert instants[-1] == (13_908_435_000, "110")


def test_hub75(captures, decode):
    instants = decode(captures / "hub75.sr", ["LATCH"])
    widths = [end - start for (start, level), (end, _) in pairwise(instants) if level == "1"]
    assert (len(widths), widths.count(10_000), instants[-1][0]) == (440, 35, 10**10)


def test_icn2053(captures):
    blocks = open_capture(captures / "icn2053_64x64_50fps.sr").blocks(["CLK", "R1", "LAT", "OE"])
    sizes, ends = zip(*((len(block.times), block.times[-1]) for block in blocks), strict=True)
    assert (sum(sizes), ends[-1]) == (7_269_869, 833_333_333_333)


@pytest.mark.needs("sigrok-cli")
@pytest.mark.parametrize(
    "output", ["csv:label=off", "csv:label=channel", "csv:time=true", "csv:time=true:label=off"]
)
def test_what_sigrok_exports(captures, saved, decode, output):
    session = captures / "max6921_data_10mhz.sr"
    path = saved(subprocess.check_output(["sigrok-cli", "-i", session, "-O", output]))
    assert open_capture(path).channels == ("LOAD", "DATA", "CLK", "BLANK")
    assert decode(path)[:-1] == decode(session)[:-1]


@pytest.mark.parametrize(
    "name", ["time-last.csv", "units-row.csv", "levels-as-decimals.csv", "no-rate.sr"]
)
def test_cases_as_people_save_them(cases, decode, name):
    rate = 4e6 if name == "no-rate.sr" else None
    assert words(decode(cases / name, ["CLK", "SDI", "LAT"], sample_rate_hz=rate), 8) == [0xB2]


def test_cases_with_odd_vcd_headers(cases, decode):
    clean = decode(cases / "latch-idles-high.vcd")
    assert decode(cases / "comment-after-rate.vcd") == clean
    assert decode(cases / "no-timescale.vcd", sample_rate_hz=1e9) == clean


def test_only_the_sampled_recordings_have_a_period(recordings):
    periods = {}
    for path in recordings.iterdir():
        if path.suffix not in (".png", ".md"):
            capture = open_capture(path)
            assert sum(len(block.times) for block in capture.blocks(capture.channels[:32])) > 100
            periods[path.name] = capture.sample_period_ps
    sampled = {"rpi-64x32-8mhz.csv": 125_000, "rpi-64x32-late-start.csv": 10_000}
    assert {name: period for name, period in periods.items() if period} == sampled


def test_dsviews_demo_holds_i2c(captures, decode):
    path = beside(captures, "faults") / "dsview-demo.dsl"
    capture = open_capture(path)
    assert (len(capture.channels), capture.sample_period_ps) == (16, 40_000)
    events = {"1101": "S", "0111": "P", "0001": "0", "1011": "1"}  # SDA and SCL, before and after
    steps = pairwise(decode(path, ["SDA", "SCL"]))
    traffic = "".join(events.get(before + now, "") for (_, before), (_, now) in steps)
    # Whole bytes with their acknowledges, and the clock's rise before a stop or a new start.
    assert re.fullmatch(r"((S([01]{9})+[01])+P)+", traffic)


def test_kingst(captures, decode):
    path = beside(captures, "frame-memory") / "bad-rpi-fm6373-real.kvdat"
    assert " ".join(open_capture(path).channels) == "A B C D E R0 G0 B0 R1 G1 B1 CLK LAT OE"
    samples = [(time // 20_000, level) for time, level in decode(path, ["E"])]
    assert samples == [(0, "1"), (48, "0"), (370_918, "1"), (373_544, "0"), (741_711, "0")]


def test_later_sigroks_csv_loses_no_clock(captures, decode):
    instants = decode(beside(captures, "faults") / "sigrok-git-times.csv.gz", ["clk"])
    widths = [end - start for (start, level), (end, _) in pairwise(instants) if level == "1"]
    assert widths == [10**6] * 200 * 8


def test_fm6127s_start_up(captures, cli):
    path = beside(captures, "faults") / "fm6127-start-up.vcd.gz"
    status, output, _ = cli("replay", path, "--chip", "fm6127", "--strict")
    assert status == 0
    assert re.findall(r"(\d) = ([0-9A-F]{4})", output) == [
        ("1", "FFCE"),
        ("2", "E062"),
        ("3", "5F00"),
    ]
