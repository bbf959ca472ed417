import gzip
import os
import random

import pytest

from ledchips.errors import InputError
from ledchips_sim.capture import open_capture
from ledchips_sim.capture.text import MAX_LINE_CHARS

CSV = "Time [s],a,b\n0,0,1\n1,1,1\n2,1,0\n"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf", "no known format"),
        (b"Dear reader,\nthis is a letter.\n", "no known format"),
        (random.Random(1).randbytes(5000), "no known format"),
        (b"<SALEAE>\0\0\0\0", "Saleae binary export"),
        (b"\x7f\x01\x13\x01\x0aData save2\x01\x18", "Saleae .logicdata file"),
        (b"\x7f\x01\x0aData save2\x01\x15", "Saleae .logicdata file"),
        (gzip.compress(gzip.compress(CSV.encode())), "gzip twice"),
        (gzip.compress(CSV.encode())[:-9], "truncated or damaged gzip"),
        (gzip.compress(b""), "is empty"),
        (gzip.compress(bytes(257) + b"ustar"), "tar archive"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"title\n" + b"x" * (MAX_LINE_CHARS + 1), "line 2: it is over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused(saved, refusal, content, expected):
    assert expected in refusal(saved(content))


def test_what_is_no_file_is_refused(tmp_path, refusal):
    assert "No such file" in refusal(tmp_path / "missing")
    assert "is a folder" in refusal(tmp_path)
    assert "is no file" in refusal(os.devnull)


def test_the_name_does_not_decide_the_format(tmp_path):
    path = tmp_path / "capture.vcd"
    path.write_text(CSV)
    assert open_capture(str(path)).format == "Saleae Logic 2 CSV"


def test_channels_in_any_order_twice_or_not_at_all(saved, decode):
    second = 10**12
    assert decode(saved(CSV), ["b", "a", "b"]) == [(0, "101"), (second, "111"), (2 * second, "010")]
    assert decode(saved(CSV), []) == [(0, ""), (2 * second, "")]
    assert decode(saved(CSV), ["a"] * 32)[1] == (second, "1" * 32)


def test_a_bad_choice_of_channels_fails_at_once(saved):
    capture = open_capture(saved(CSV))
    with pytest.raises(InputError, match="unknown channel 'c'"):
        capture.blocks(["c"])
    with pytest.raises(InputError, match="the limit is 32"):
        capture.blocks(["a"] * 33)
