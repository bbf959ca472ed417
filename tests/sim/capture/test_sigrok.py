import subprocess
import sys
import tracemalloc
import zipfile
from fractions import Fraction

import numpy as np
import pytest

from ledchips_sim.capture import archive, open_capture, sigrok
from ledchips_sim.capture.timebase import samples_to_ps

METADATA = """[global]
sigrok version=0.5.2

[device 1]
capturefile=logic-1
samplerate=1 MHz
probe1=CLK
probe3=CS#
unitsize=1
"""
SAMPLES = bytes([0b001, 0b011, 0b100, 0b100, 0b101])
INSTANTS = [(0, "10"), (2_000_000, "01"), (4_000_000, "11"), (5_000_000, "11")]


@pytest.fixture
def session(tmp_path):
    def write(changes=(), method=zipfile.ZIP_DEFLATED):
        members = {"version": "2", "metadata": METADATA, "logic-1-1": SAMPLES, **dict(changes)}
        with zipfile.ZipFile(tmp_path / "capture", "w", method) as file:
            for name, content in members.items():
                if content is not None:
                    file.writestr(name, content)
        return tmp_path / "capture"

    return write


def metadata(old, new):
    return {"metadata": METADATA.replace(old, new)}


def test_disabled_probes_and_analog_channels_are_left_out(session, decode):
    path = session({"metadata": METADATA + "analog9=A0\n", "analog-1-9-1": bytes(20)})
    capture = open_capture(path)
    assert (capture.format, capture.channels) == ("sigrok session", ("CLK", "CS#"))
    assert (capture.sample_period_ps, capture.sample_period_inferred) == (1e6, False)
    assert decode(path) == INSTANTS
    assert decode(path, []) == [(0, ""), (5_000_000, "")]


def test_old_layout(session, decode):
    members = {"version": "1", "logic-1-1": None, "logic-1": SAMPLES, **metadata("=", " = ")}
    assert decode(session(members)) == INSTANTS


def test_members_are_read_in_the_order_of_their_numbers(session, decode):
    members = {f"logic-1-{number}": bytes([number >= 10]) for number in range(12, 0, -1)}
    assert decode(session(members), ["CLK"]) == [(0, "0"), (9_000_000, "1"), (12_000_000, "1")]


@pytest.mark.parametrize("change", [("samplerate", "other"), ("1 MHz", "0 Hz")])
def test_a_missing_rate_can_be_given(session, decode, change):
    assert decode(session(metadata(*change)), sample_rate_hz=1e6) == INSTANTS


@pytest.mark.parametrize("hertz", [3, 7_001, 24_000_000, 33_333_333, 16_000_000_001, 10**9])
@pytest.mark.parametrize("start", [0, 1_234_567])
def test_sample_times_are_the_nearest_picosecond(hertz, start):
    period, count = Fraction(10**12, hertz), sigrok.CHUNK_SAMPLES
    offsets = np.arange(0, count, 997)
    times = samples_to_ps(start, offsets.copy(), count, period).tolist()
    exact = [(start + offset) * period for offset in offsets.tolist()]
    assert max(abs(time - true) for time, true in zip(times, exact, strict=True)) <= 0.502


def test_repeated_names_are_numbered(session):
    capture = open_capture(session({"metadata": METADATA + "probe2=CLK\nprobe4=CLK\n"}))
    assert capture.aliases == {"CLK": 0, "CLK (2)": 1, "CS#": 2, "CLK (3)": 3}


@pytest.mark.parametrize("unitsize", [1, 2, 3, 4, 8, 12])
def test_any_unitsize_across_chunks(session, decode, monkeypatch, unitsize):
    monkeypatch.setattr(sigrok, "CHUNK_SAMPLES", 7)
    bits = (np.random.default_rng(unitsize).random((200, 8 * unitsize)) < 0.1).cumsum(0) % 2
    probes = "".join(f"\nprobe{bit + 1}=p{bit}" for bit in range(8 * unitsize))
    samples = np.packbits(bits, axis=1, bitorder="little").tobytes()
    path = session({"logic-1-1": samples, **metadata("size=1", f"size={unitsize}{probes}")})
    chosen = [8 * unitsize - 1, 0, 4 * unitsize, 0]
    rows = ["".join(map(str, row)) for row in bits[:, chosen]]
    changes = [(at * 10**6, row) for at, row in enumerate(rows) if not at or row != rows[at - 1]]
    assert decode(path, [f"p{bit}" for bit in chosen]) == [*changes, (200 * 10**6, rows[-1])]


def test_one_huge_member_streams_without_drift(session):
    path = session({"logic-1-1": bytes(24_000_001) + b"\1", **metadata("1 MHz", "24 MHz")})
    fractions = []
    tracemalloc.start()
    (block,) = open_capture(path).blocks(["CLK"], fractions.append)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert block.times.tolist() == [0, 10**12 + 41_667, 10**12 + 83_333]
    assert peak < 8 << 20
    assert fractions == sorted(fractions) and fractions[0] < 0.1 and fractions[-1] == 1


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"metadata": None, "meta.json": "{}"}, "Saleae .sal"),
        ({"metadata": None}, "no sigrok or DSView session"),
        ({"metadata": "nonsense"}, "member metadata is not sigrok's"),
        ({"metadata": " " * (archive.MAX_METADATA_BYTES + 1)}, "metadata is over the limit"),
        ({"version": "3"}, "version '3'"),
        ({"logic-1-1": None}, "lacks its member logic-1"),
        ({"logic-1-3": SAMPLES}, "lacks its member logic-1-2"),
        ({"logic-1-1": b""}, "no samples"),
        ({"logic-1-1": bytes(5_000_000), **metadata("1 MHz", "1 Hz")}, "53 days"),
        (metadata("capturefile", "other"), "no logic channels"),
        (metadata("probe", "analog"), "only analog levels, such as those of CLK; export digital"),
        (metadata("1 MHz", "0 Hz"), "'0 Hz' is no sample rate"),
        (metadata("samplerate", "other"), "there is no sample rate; give --sample-rate"),
        (metadata("size=1", "size=0"), "unitsize is '0'"),
        (metadata("size=1", "size=2"), "member logic-1-1 ends within a sample"),
    ],
)
def test_faults(session, refusal, changes, expected):
    assert expected in refusal(session(changes))


@pytest.mark.parametrize("limit", ["MAX_MEMBERS", "MAX_UNPACKED_BYTES"])
def test_limits(session, refusal, monkeypatch, limit):
    monkeypatch.setattr(archive, limit, 2)
    assert "over the limit" in refusal(session())


def test_damaged_archives(session, saved, refusal):
    assert "deflate" in refusal(session(method=zipfile.ZIP_BZIP2))
    whole = session(method=zipfile.ZIP_STORED).read_bytes()
    assert "truncated" in refusal(saved(whole[:-30]))
    assert "member logic-1-1 is truncated" in refusal(saved(whole.replace(SAMPLES, bytes(5))))


def test_nothing_heavy_is_imported(session):
    program = (
        "import sys; from ledchips_sim.capture import open_capture;"
        "list(open_capture(sys.argv[1]).blocks(['CLK']));"
        "print({'cocotb', 'numpy', 'PIL', 'pywellen', 'lz4', 'gzip', 'csv'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", program, session()], text=True)
    assert output == "{'numpy'}\n"
