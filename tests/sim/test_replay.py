import io
import json
import os
import pickle
import subprocess
import sys

import pytest
from activity import word_edges, write_vcd

from ledchips import SCT2167, InputError
from ledchips_sim import demo, replay
from ledchips_sim.capture import open_capture

WORDS = [0xA5, 0x01, 0x80]


def values(log):
    return [word.value for word in log]


def capture(folder, names=None, extra=(), **options):
    edges = word_edges(SCT2167.datasheet, WORDS, 8, names)
    return write_vcd(folder / "in.vcd", [*edges, *((0, name, 0) for name in extra)], **options)


def test_no_compiler_and_no_amaranth_is_needed(tmp_path):
    script = (
        "import sys, ledchips_cli; ledchips_cli.main(sys.argv[1:]);"
        "sys.exit('amaranth' in sys.modules)"
    )
    path = tmp_path / "pins.vcd"
    demo(capture=path)
    for what in (
        ["--chip", "tb62708n", "--map", "serial_in=r1"],
        ["--panel", "hub75-64x32-icnd2019"],
    ):
        command = [sys.executable, "-c", script, "replay", path, *what]
        run = subprocess.run(command, env=os.environ | {"CXX": "none"}, capture_output=True)
        assert (run.returncode, b"latches" in run.stdout) == (0, True), run.stderr


@pytest.mark.parametrize(
    ("names", "extra"),
    [
        (("CLK", "DIN", "LAT", "#OE"), ["MISO"]),
        (("sck", "Mosi", "le", "BLANK"), []),
        (("SCLK", "SER", "STB", "/OE"), ["CS"]),
        (("tb.clk", "tb.sdi", "tb.la", "tb.oe_n"), ["tb.sck", "tb.dut.clk"]),
        (("tb.u.sck", "tb.u.mosi", "tb.u.lat", "tb.oe"), ["tb.clk"]),
        (("CLK", "DIN", "LAT", "OE"), ["SCK"]),
        (("a.clk", "a.sdi", "a.la", "oe"), ["b.clk", "b.sdi", "b.la"]),
    ],
)
def test_usual_names(names, extra, tmp_path):
    result = replay(capture(tmp_path, names, extra), chip="sct2167")
    assert values(result.latches) == WORDS
    assert all(map(str.endswith, names, result.channels.values()))
    assert result.findings == ()


@pytest.mark.parametrize(
    ("names", "extra", "channels", "cause"),
    [
        (("CLK", "DIN", "LAT", "OE"), [], {"sdi": "LAT"}, "usual name for la; use --map la=.*DIN"),
        (None, [], {"la": "strobe"}, "no channel 'strobe'"),
        (None, [], {"lat": "la"}, "did you mean la"),
        (("a.x", "b.x", "la", "oe"), [], {"clk": "x"}, "x could be a.x or b.x"),
    ],
)
def test_channels_that_cannot_be_matched(names, extra, channels, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        replay(capture(tmp_path, names, extra), chip="sct2167", channels=channels)


def test_channels_with_no_usual_names_are_told_by_how_they_move(tmp_path):
    result = replay(capture(tmp_path, ("D2", "D0", "D1", "OE")), chip="sct2167")
    assert (values(result.latches), list(result.channels.values())) == (
        WORDS,
        ["D2", "D0", "D1", "OE"],
    )
    assert result.notes[0] == "taken by how it moves: the clock, D2, which comes in bursts of 8"


def test_inverting_tying_and_channels_called_0_and_1(tmp_path):
    path = capture(tmp_path, ("0", "1", "2", "3"))
    channels = {"clk": "@0", "SDI": "!@1", "la": "2", "oe_n": 0}
    result = replay(path, chip="sct2167", channels=channels)
    assert values(result.latches) == [word ^ 0xFF for word in WORDS]
    assert result.channels == {"clk": "@0", "sdi": "!@1", "la": "2", "oe_n": "0"}
    assert result.notes == ("oe_n is tied to 0; for the channel, map oe_n=@0",)


def test_a_clock_that_never_moves_is_pointed_out(tmp_path):
    result = replay(capture(tmp_path), chip="sct2167", channels={"clk": 0})
    assert result.notes == ("clk never moves; check its channel",)


def test_a_fast_passage_late_in_a_csv_is_not_judged_at_the_slow_rate(tmp_path):
    times = [*range(0, 5_000_000, 1000), *range(5_000_000, 5_000_040, 2)]
    rows = "".join(f"{time},{n % 2},0,0\n" for n, time in enumerate(times))
    (tmp_path / "in.csv").write_text(f"Time [ns],clk,sdi,la\n{rows}")
    result = replay(tmp_path / "in.csv", chip="sct2167")
    assert (result.sample_period_ns, result.ok) == (2, False)


def test_a_csv_of_bare_samples_takes_the_given_rate(tmp_path):
    (tmp_path / "in.csv").write_text("clk,sdi,la\n0,1,0\n1,1,0\n0,0,1\n0,0,0\n")
    (latch,) = replay(tmp_path / "in.csv", chip="sct2167", sample_rate_hz=1e6).latches
    assert (latch.time_ns, latch.value) == (3000, 1)
    with pytest.raises(InputError, match="give the rate a unit"):
        replay(capture(tmp_path), chip="sct2167", sample_rate_hz=24)


def test_a_missing_enable_is_on_and_blames_no_one(tmp_path):
    edges = word_edges(SCT2167.datasheet, [0x1234], 16, ("CLK", "DIN", "LAT", "spare"))
    result = replay(write_vcd(tmp_path / "in.vcd", edges), chip="tb62708n")
    assert (values(result.latches), result.findings) == ([0x1234], ())
    assert "always enabled" in result.notes[0]


def test_spikes_are_pointed_out_and_can_be_filtered(tmp_path):
    edges = [*word_edges(SCT2167.datasheet, WORDS, 8), (4500, "la", 1), (4600, "la", 0)]
    path = write_vcd(tmp_path / "in.vcd", edges)
    noisy = replay(path, chip="sct2167", sample_rate_hz=10e6)
    assert [(f.pin, f.time_ns) for f in noisy.findings if f.rule == "spike"] == [("la", 4500)]
    assert len(noisy.latches) == 4
    clean = replay(path, chip="sct2167", sample_rate_hz=10e6, deglitch=True)
    assert (values(clean.latches), clean.findings) == (WORDS, ())
    assert clean.notes == ("--deglitch dropped 1 one-sample pulses",)
    with pytest.raises(InputError, match="--sample-rate"):
        replay(path, chip="sct2167", deglitch=True)


def test_the_waveform_holds_inputs_and_outputs(tmp_path):
    replay(capture(tmp_path), chip="sct2167", vcd=tmp_path / "out.vcd")
    assert values(replay(tmp_path / "out.vcd", chip="sct2167").latches) == WORDS
    channels = [f"ledchips.out_n[{bit}]" for bit in range(8)]
    (block,) = open_capture(tmp_path / "out.vcd").blocks(channels)
    assert list(dict.fromkeys((block.levels ^ 0xFF).tolist())) == [0, *WORDS]
    (block,) = open_capture(tmp_path / "out.vcd").blocks(["ledchips.sdo"])
    assert (block.times[1], block.levels[1]) == (23_000_000, 1)


def test_a_failed_replay_leaves_the_earlier_waveform(tmp_path):
    path = capture(tmp_path)
    path.write_text(path.read_text() + "#5\n1s0\n")
    (tmp_path / "out.vcd").write_text("earlier")
    with pytest.raises(InputError, match="line"):
        replay(path, chip="sct2167", vcd=tmp_path / "out.vcd")
    assert (tmp_path / "out.vcd").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_capture_that_is_all_x(tmp_path):
    edges = [(0, port.name, None) for port in SCT2167.datasheet.inputs]
    with pytest.raises(InputError, match="known level"):
        replay(write_vcd(tmp_path / "in.vcd", edges), chip="sct2167")


def test_json(tmp_path):
    pulses = [(1000 + 200 * n, "B", 1 - n % 2) for n in range(2 * 18)]
    edges = [(0, "A", 0), (0, "B", 0), (0, "C", 1), *pulses, (9000, "A", 1), (9100, "A", 0)]
    file = io.StringIO()
    replay(write_vcd(tmp_path / "in.vcd", edges), chip="icnd2019", chain=2).write_json(file)
    written = json.loads(file.getvalue())
    assert written["latches"] == []
    assert written["rows"] == [{"time_ns": 9000, "value": "0001"}]
    assert written["registers"] == [
        {"time_ns": 9000, "value": "A", "pulses": 18, "model": 3, "level_volts": 3.0}
    ]
    (finding,) = written["findings"]
    assert finding.pop("hint")
    assert finding == {
        "rule": "deghost_width",
        "severity": "warning",
        "pin": "dck",
        "time_ns": 9100,
        "measured": 100,
        "limit": 500,
        "unit": "ns",
        "count": 1,
        "first_ns": 9100,
        "last_ns": 9100,
        "source": "ICND2019's",
    }


@pytest.mark.parametrize(
    "name", ["max6921_data_10mhz.sr", "max6921_sigrok.vcd", "max6921_sigrok.csv"]
)
def test_real_max6921(name, captures):
    result = replay(captures / name, chip="sct2167", chain=3)
    assert len(result.latches) == 88
    digits = [0xE1A01, 0x61A40, 0xE3E02, 0xC3A20, 0x41404, 0xC3A08]
    assert [word.value & 0xFFFFF for word in result.latches[1:]] == (digits * 15)[:87]
    decided = [(f.rule, f.measured, f.count) for f in result.findings if f.severity != "undecided"]
    assert decided == [("latch_count", 20, 87)]


def test_real_max7219(captures):
    result = replay(captures / "max7219.sr", chip="tb62708n")
    assert values(result.latches[1:7]) == [0x09FF, 0x0A04, 0x0B07, 0x0C01, 0x0F01, 0x010F]
    assert [f.count for f in result.findings if f.rule == "latch_count"] == [2]


def test_real_74hc595(captures):
    result = replay(captures / "logic2_74hc595_digital.csv", chip="sct2167")
    assert result.channels == {"clk": "CLK", "sdi": "SER", "la": "RCK", "oe_n": "0"}
    assert "clock_while_transparent" in {finding.rule for finding in result.findings}
    assert result.ok


def test_real_hub75(captures):
    result = replay(captures / "hub75.sr", panel="hub75-32x32")
    assert len(result.latches) == 440
    red, green, blue = result.view.pixels().mean(axis=(0, 1))
    assert green > 2 * max(red, blue) > 0
    assert (
        len(replay(captures / "hub75.sr", panel="hub75-32x32", deglitch=True).latches) == 440 - 35
    )


def test_real_icn2053(captures):
    path = captures / "icn2053_64x64_50fps.sr"
    result = replay(path, chip="tb62708n", chain=4)
    falls = before = 0
    for block in open_capture(path).blocks(["LAT"]):
        for level in block.levels.tolist():
            falls, before = falls + (before > level), level
    assert len(result.latches) == falls > 10_000
    assert result.ok


def test_words_past_what_is_kept_in_memory_and_in_another_process(tmp_path, monkeypatch):
    monkeypatch.setattr("ledchips_sim.playback.words.BYTES_IN_MEMORY", 16)
    result = replay(capture(tmp_path), chip="sct2167")
    assert values(result.latches) == values(pickle.loads(pickle.dumps(result)).latches) == WORDS
    assert result.latches[-1] == list(result.latches)[2]
