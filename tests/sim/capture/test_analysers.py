"""DSView's `.dsl` and Kingst's `.kvdat`, and damage to them and to sigrok's `.sr`."""

import random
import tracemalloc
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from analyser_files import dsl, dsl_members, kvdat, kvdat_of_changes, zipped
from some_parts import quick_or_sweep

from ledchips.errors import InputError
from ledchips_sim.capture import archive, dsview, kingst, open_capture

PROBES = {0: np.arange(320) // 3 % 2, 5: np.arange(320) // 100 % 2 ^ 1}
MEMBERS = dsl_members(PROBES)
KVDAT = kvdat(PROBES)
SR = {
    "metadata": "[a]\ncapturefile=d\nsamplerate=1 MHz\nprobe1=a\nunitsize=1",
    "d-1": b"\0\1" * 9,
    "d-2": b"\1\1\0" * 9,
}
SEEDS = quick_or_sweep(range(20), range(3))


def header(old, new):
    return {"header": MEMBERS["header"].replace(old, new)}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("write", "format"), [(dsl, "DSView session"), (kvdat, "Kingst capture")])
def test_any_probes_in_chunks_of_any_size(saved, decode, monkeypatch, write, format, seed):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(dsview, "CHUNK_BYTES", [1, 5, 99][seed % 3])
    monkeypatch.setattr(kingst, "CHUNK_CHANGES", [1, 5, 999][seed % 3])
    numbers, length = sorted(rng.choice(64, 36, replace=False)), 600
    odds = [0, 0.002, 0.01, 0.01, 0.05, 0.9]
    probes = {n: ((rng.random(length) < rng.choice(odds)).cumsum() + n) % 2 for n in numbers}
    path = saved(write(probes, 24_000_000))
    capture = open_capture(path)
    assert (capture.format, capture.channels) == (format, tuple(f"p{n}" for n in numbers))
    assert (capture.sample_period_ps, capture.sample_period_inferred) == (1e6 / 24, False)
    times = [round(Fraction(10**6 * at, 24)) for at in range(length + 1)]
    for count in 0, 1, 2, 9, 32:
        chosen = rng.choice(numbers, count)
        rows = ["".join(str(probes[n][at]) for n in chosen) for at in range(length)]
        changes = [(times[at], row) for at, row in enumerate(rows) if not at or row != rows[at - 1]]
        assert decode(path, [f"p{n}" for n in chosen]) == [*changes, (times[-1], rows[-1])]


@pytest.mark.parametrize("write", [lambda probes: dsl(probes, block_bytes=1 << 21), kvdat])
def test_memory_does_not_grow_with_length(saved, monkeypatch, write):
    monkeypatch.setattr("ledchips_sim.capture.condense.MIN_BLOCK", 1000)
    monkeypatch.setattr(dsview, "CHUNK_BYTES", 1000)
    monkeypatch.setattr(kingst, "CHUNK_CHANGES", 1000)
    clock = np.resize(np.array([0, 1], np.uint8), 1 << 20)
    capture = open_capture(saved(write({0: clock, 1: np.sort(clock)})))
    fractions = []
    tracemalloc.start()
    rows = sum(len(block.times) for block in capture.blocks(["p0", "p1"], fractions.append))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows == len(clock) + 1 and peak < len(clock)
    assert fractions == sorted(fractions) and fractions[0] < 0.1 and fractions[-1] == 1


@pytest.mark.parametrize("write", [dsl, kvdat])
def test_a_missing_rate_can_be_given(saved, decode, refusal, write):
    expected = decode(saved(write(PROBES)))
    assert "give --sample-rate" in refusal(path := saved(write(PROBES, 0)))
    assert decode(path, sample_rate_hz=1e6) == expected


def test_dsviews_names(saved):
    changes = header("p0\nprobe5 = p5", "时钟 50%\n trigger0 = R\nprobe5 = ")
    assert open_capture(saved(zipped(MEMBERS | changes))).channels == ("时钟 50%", "D5")


def test_kingsts_names(saved):
    content = KVDAT.replace(b">p0<", ">时钟 &amp; 1<".encode()).replace(b">p5<", b"><")
    assert open_capture(saved(content)).channels == ("时钟 & 1", "D5")


def test_kingsts_sample_numbers_have_40_bits(saved, decode):
    path = saved(kvdat_of_changes([(0, 1, [2**32 + 1])], 2**40 - 1, 10**9))
    assert decode(path) == [(0, "1"), (1000 * (2**32 + 1), "0"), (1000 * (2**40 - 1), "0")]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"header": ""}, "member header is not DSView's"),
        ({"header": "nonsense"}, "member header is not DSView's"),
        (header("mode = 0", "mode = 1"), "only analog levels, such as those of p0"),
        (header("mode = 0", "mode = 2"), "only analog levels"),
        (header("probe", "other"), "no logic channels"),
        ({"data": b"\0\0"}, "from an early DSView"),
        ({"L-5/1": None}, "lacks its member L-5/1"),
        ({"L-5/3": b"\0"}, "lacks its member L-0/3"),
        (header("blocks = 3", "blocks = 999999999"), "lacks its member L-0/3"),
        ({"L-5/2": b"\0"}, "member L-5/2 is not as long"),
        ({name: b"" for name in MEMBERS if name != "header"}, "no samples"),
        ({"L-0/0": bytes(600_000), "L-5/0": bytes(600_000), **header("1000000", "1")}, "53 days"),
    ],
)
def test_faults_of_dsview(saved, refusal, changes, expected):
    assert expected in refusal(saved(zipped(MEMBERS | changes)))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (KVDAT.partition(b"kvdat")[0], "holds only Kingst's settings"),
        (KVDAT.replace(b"##D", b"##E"), "damaged"),
        (KVDAT + b"\0", "damaged"),
        (kvdat_of_changes([], 9), "truncated"),
        (kvdat_of_changes([(0, 2, [])], 9), "damaged"),
        (kvdat_of_changes([(0, 0, []), (0, 0, [])], 9), "damaged"),
        (kvdat_of_changes([(0, 0, [1, 5, 5])], 9), "damaged"),
        (kvdat_of_changes([(0, 0, [1, 5, 4])], 9), "damaged"),
        (kvdat_of_changes([(0, 0, [1, 10])], 9), "damaged"),
        (kvdat_of_changes([(0, 0, [])], 9)[:-1] + b"\1", "damaged"),
        (kvdat_of_changes([(0, 0, [])], 0), "no samples"),
        (kvdat_of_changes([(0, 0, [])], 5_000_000, 1), "53 days"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_of_kingst(saved, refusal, monkeypatch, content, expected):
    monkeypatch.setattr(kingst, "CHUNK_CHANGES", 2)
    assert expected in refusal(saved(content))


@pytest.mark.parametrize(
    ("module", "limit", "size", "content"),
    [
        (archive, "MAX_MEMBERS", len(MEMBERS), zipped(MEMBERS)),
        (archive, "MAX_METADATA_BYTES", len(MEMBERS["header"]), zipped(MEMBERS)),
        (archive, "MAX_UNPACKED_BYTES", 2 * 320 // 8, zipped(MEMBERS)),
        (kingst, "MAX_SETTINGS_BYTES", KVDAT.index(b"kvdat"), KVDAT),
    ],
    ids=["members", "header", "samples", "settings"],
)
def test_limits(saved, decode, refusal, monkeypatch, module, limit, size, content):
    monkeypatch.setattr(module, limit, size)
    assert decode(saved(content))
    monkeypatch.setattr(module, limit, size - 1)
    assert "over the limit" in refusal(saved(content))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("content", [zipped(MEMBERS), KVDAT], ids=["dsl", "kvdat"])
def test_a_cut_file_is_refused(saved, refusal, content, seed):
    between_channels = KVDAT.rindex(b"##D")  # which looks like a capture with fewer channels
    for size in random.Random(seed).sample(range(len(content)), 60):
        if content is not KVDAT or size != between_channels:
            refusal(saved(content[:size]))


@pytest.mark.parametrize(
    ("entry", "offset", "patch"),
    [("d-2", 46, b"x"), ("d-2", 24, bytes(4)), ("d-1", 32, b"\xff")],
    ids=["name", "size", "length of the comment"],
)
def test_a_damaged_directory_hides_no_member(saved, refusal, entry, offset, patch):
    content = zipped(SR)
    at = content.rindex(entry.encode()) - 46 + offset  # the name follows 46 bytes of fields
    assert "damaged" in refusal(saved(content[:at] + patch + content[at + len(patch) :]))


def damaged(content, rng):
    at, size = rng.randrange(len(content)), rng.choice([1, 1, 2, 8])
    patch = rng.choice([rng.randbytes(size), bytes(size), b"\xff" * size, b"\n" * size, b""])
    return content[:at] + patch + content[at + size :]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("members", [MEMBERS, SR], ids=["dsl", "sr"])
def test_a_damaged_archive_is_refused_or_reads_the_same(saved, decode, refusal, members, seed):
    rng = random.Random(seed)
    content = zipped(members, [zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED][seed % 2])
    expected = decode(saved(content))
    for _ in range(100):
        path = saved(damaged(content, rng))
        try:
            assert decode(path) == expected
        except InputError:
            refusal(path)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_kvdat_is_refused_or_still_runs_forwards(saved, decode, refusal, seed):
    """It has no checksum, so a changed name or a slightly moved edge cannot be noticed."""
    rng, refused = random.Random(seed), 0
    for _ in range(100):
        path = saved(damaged(KVDAT, rng))
        try:
            times = [time for time, _ in decode(path)]
            assert times == sorted(set(times))
        except InputError:
            refused += bool(refusal(path))
    assert refused > 50
