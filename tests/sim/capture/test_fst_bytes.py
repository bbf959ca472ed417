"""FST files put together by hand, for what Icarus does not write."""

import gzip
import struct
import tracemalloc
import zlib

import lz4.block
import pytest

from ledchips_sim.capture import open_capture
from ledchips_sim.capture.fst_packing import unpack


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def block(kind, content):
    return struct.pack(">BQ", kind, len(content) + 8) + content


def fst(
    waves=(b"\0\x06\x04", b"\0\x02\xa0\x031xz"),
    positions=b"\x03\x07",
    *,
    kind=8,
    method=b"Z",
    values=b"1000x",
    gaps=b"\x0a\x0a\x0a",
    entries=3,
    widths=b"\x01\x03\x01",
    span=(0, 40),
    declared_first=b"",
):
    """Of `a`, `v[2:0]` and `b`, in picoseconds. A wave starts with its size, or 0 if not packed."""
    changes = struct.pack(">QQQ", *span, 0) + 2 * varint(len(values)) + b"\x03" + values
    changes += b"\x03" + method + b"".join(waves) + positions + len(positions).to_bytes(8)
    changes += gaps + struct.pack(">QQQ", len(gaps), len(gaps), entries)
    names = declared_first + b"\x05\0a\0\x01\0\x05\0v [2:0]\0\x03\0\x05\0b\0\x01\0"
    return (
        block(0, struct.pack(">QQ48xb256x", *span, -12))
        + block(kind, changes)
        + block(3, struct.pack(">QQ", len(widths), 3) + widths)
        + block(4, len(names).to_bytes(8) + gzip.compress(names))
    )


INSTANTS = [(0, "1000x"), (20, "1101x"), (30, "01xxx"), (40, "01xxx")]


def test_the_first_values_hold_until_a_change(saved, decode):
    assert decode(saved(fst())) == INSTANTS


@pytest.mark.parametrize(("kind", "twin"), [(8, b"\x7f"), (5, b"\0\x01")])
def test_equal_waves_are_stored_once(saved, decode, kind, twin):
    path = saved(fst([b"\0\x06\x04"], b"\x03\x02" + twin, kind=kind))
    assert decode(path) == [(0, "1000x"), (20, "10001"), (30, "00000"), (40, "00000")]


def test_the_first_values_of_a_real_and_a_string_are_skipped(saved, decode):
    others = b"\x03\0real\0\x08\0\x15\0string\0\0\0"
    widths, values = b"\0" + varint(0xFFFF_FFFF) + b"\x01\x03\x01", bytes(8) + b"1000x"
    data = fst(positions=b"\x04\x03\x07", values=values, widths=widths, declared_first=others)
    assert decode(saved(data)) == INSTANTS


def test_std_logic_in_a_single_bit(saved, decode):
    path = saved(fst([b"\0\x0b\x17\x15"], b"\x03"))
    assert decode(path, ["a"]) == [(0, "1"), (10, "0"), (20, "x"), (30, "1"), (40, "1")]


def test_lz4(saved, decode):
    wave = b"\x02" + lz4.block.compress(b"\x06\x04", store_size=False)
    path = saved(fst([wave], b"\x03", method=b"4"))
    assert decode(path, ["a"]) == [(0, "1"), (30, "0"), (40, "0")]


def test_fastlz_reaches_far_back_across_pieces():
    literal, run = b"\x22abc", b"\xe0" + 274 * b"\xff" + b"\x79\0"  # 9 + 274 * 255 + 121 more
    far = b"\x3f\xff" + (70_002 - 8191).to_bytes(2)
    expected = b"abc" + 70_000 * b"c" + b"abc"
    assert b"".join(unpack(b"F", literal + run + far, len(expected))) == expected


def test_a_signal_that_is_not_read_is_not_unpacked(saved, decode, refusal):
    path = saved(fst([b"\0\x06\x04", b"\x09no zlib"]))
    assert decode(path, ["a"]) == [(0, "1"), (30, "0"), (40, "0")]
    assert "damaged" in refusal(path)


def test_memory_does_not_grow_with_a_block(saved):
    count = 8_000_000
    wave = varint(count) + zlib.compress(count * b"\x02", 1)
    capture = open_capture(saved(fst([wave], b"\x03")))
    tracemalloc.start()
    list(capture.blocks(["a"]))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < count


def only_a(wave, **options):
    return {"waves": [wave], "positions": b"\x03", **options}


def only_v(wave):
    return {"waves": [wave], "positions": b"\x02\x03"}


PACKED = b"\x02" + zlib.compress(b"\x06\x04")
DAMAGE = {
    "a change after the last time": only_a(b"\0\x0e"),
    "a cut integer": only_a(b"\0\x06\x80"),
    "an endless integer": only_a(b"\0" + 10 * b"\x80" + b"\0"),
    "gaps that overflow": only_a(b"\0" + 5 * varint((1 << 63) - 4)),
    "no level in a bit": only_a(b"\0\x0f"),
    "no level in a vector": only_v(b"\0\x03102"),
    "a cut vector": only_v(b"\0\x0310"),
    "less than its size": only_a(b"\x03" + zlib.compress(b"\x06\x04")),
    "more than its size": only_a(b"\x01" + zlib.compress(b"\x06\x04")),
    "no checksum": only_a(PACKED[:-4]),
    "a size that LZ4 cannot reach": only_a(varint(1 << 30) + b"\x10\x06", method=b"4"),
    "a copy from before the start": only_a(b"\x04\0\x02\x20\x01", method=b"F"),
    "a position past the waves": only_a(PACKED, positions=b"\x03\x04\x3f"),
    "a twin of nothing": {"positions": b"\x7f"},
    "too few first values": {"values": b"10"},
    "too few times": {"entries": 4},
    "times that overflow": {"gaps": b"\x0a\x0a" + varint((1 << 63) - 1), **only_a(b"\0\0")},
    "a change after the end": {"span": (0, 25)},
    "a change before the start": {"span": (25, 40)},
    "another width": {"widths": b"\x01\x04\x01", "values": b"10000x", **only_a(b"\0\0")},
    "too few widths": {"widths": b"\x01"},
    "an unknown block": {"kind": 9},
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage(saved, refusal, damage):
    assert "truncated or damaged" in refusal(saved(fst(**DAMAGE[damage])))
