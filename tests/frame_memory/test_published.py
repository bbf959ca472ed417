"""Recordings of published drivers, and real captures."""

import gzip
import re

import numpy as np
import pytest
from conftest import beside
from grey_frames import rules
from PIL import Image

from ledchips_sim import replay

SOUND = {
    "esp32-icn2053": ("ICN2053", 4, 8),
    "dmd-fm6363": ("FM6363", 4, 16),
    "esp32-mbi5153": ("MBI5153", 5, 20),
    "rpi-fm6373": ("FM6373", 4, 32),
    "rpi-sm16380sh": ("SM16380SH", 4, 32),
    "esp32-dp3364s": ("DP3264", 8, 32),
}


@pytest.fixture
def folder(captures):
    return beside(captures, "frame-memory")


def meant(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB")).astype(int), int(image.text["full"], 0)


@pytest.mark.parametrize("name", SOUND)
@pytest.mark.parametrize("numbered", [False, pytest.param(True, marks=pytest.mark.sweep)])
def test_sound_recordings(name, numbered, folder, tmp_path):
    (image, white), path = meant(folder / f"{name}.png"), folder / f"{name}.vcd.gz"
    if numbered:
        numbers, text = iter(range(99)), gzip.decompress(path.read_bytes()).decode()
        path = tmp_path / "in.vcd"
        path.write_text(
            re.sub(r"(\$var \w+ 1 \S+) \S+", lambda m: f"{m[1]} D{next(numbers)}", text)
        )
    result = replay(path, white=white, strict=True)
    found = result.detected
    assert ((found.like, found.chain, found.rows), result.findings) == (SOUND[name], ())
    assert result.ok and np.abs(result.view.pixels() - image).max() <= 1


def test_a_start_up_whose_writes_have_idle_clocks(folder):
    result = replay(folder / "esp32-icn2053.vcd.gz", to_ns=2_830_000)
    assert (result.detected.chain, result.findings, "store" in result.commands) == (4, (), False)


def test_a_driver_with_another_white(folder):
    result = replay(folder / "rpi-fm6373.vcd.gz")
    assert [(f.rule, f.measured) for f in result.findings] == [("above_white", 0xFF00)]


def test_wrong_write_lengths_and_a_short_first_row(folder):
    missing, slip = replay(folder / "bad-rpi-fm6353.vcd.gz").findings
    assert missing.rule == "missing_init" and "followed by a length of 14" in missing.hint
    assert (slip.rule, slip.measured, slip.limit) == ("row_slip", 78, 138)


def test_rows_that_are_tied_to_the_upload(folder):
    result = replay(folder / "bad-rpi-fm6373-real.kvdat")
    assert result.detected.like == "FM6373" and "line_count" in rules(result)
    assert [(f.measured, f.limit) for f in result.findings if f.rule == "row_slip"] == [(16, 1)]


@pytest.mark.parametrize("stretch", [{}, {"from_ns": 319e6, "to_ns": 359e6}])
def test_the_real_icn2053(stretch, captures):
    result = replay(captures / "icn2053_64x64_50fps.sr", strict=True, **stretch)
    assert (result.detected.like, rules(result), result.ok) == ("ICN2053", [], True)
    assert any("no channel for e, so the stored lines" in note for note in result.notes)
    words = result.view.words[..., 0]
    assert words[0, [0, 1, 2, 15, 16, 63]].tolist() == [0, 0xBA, 0x177, 0xC54, 0xD47, 0xBFFF]
    assert words.shape == (32, 64) and words.sum() == 23_068_448
    assert words[8].tolist() == words[0, ::-1].tolist()
    if not stretch:
        assert [write.words for write in result.registers] == [
            (word,) * 4 for word in (0x1F70, 0xFFFF, 0x40F3, 0, 0)
        ]
        counts = [result.commands[name] for name in ("store", "vsync", "unlock", "outputs on")]
        assert counts == [16_739, 34, 6, 1]
