"""Every format, gzipped or not, from a file, standard input or a named pipe."""

import gzip
import io
import os
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest
from analyser_files import dsl, kvdat

from ledchips import InputError
from ledchips_sim.capture import open_capture, sigrok, source, text

FST = Path(__file__).with_name("verilator.fst")


def session():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("metadata", "[a]\ncapturefile=d\nsamplerate=1 MHz\nprobe1=a\nunitsize=1")
        archive.writestr("d", b"\0\1" * 5000)
    return file.getvalue()


CONTENTS = {
    "csv": ("Time [ns],a\n" + "".join(f"{at},{at % 2}\n" for at in range(5000))).encode("utf-16"),
    "vcd": b"$timescale 1ns $end $var wire 1 ! a $end $enddefinitions $end\n"
    + b"".join(b"#%d %d!\n" % (at, at % 2) for at in range(5000)),
    "sr": session(),
    "dsl": dsl({0: [0, 1] * 5000}, block_bytes=100),
    "kvdat": kvdat({0: [0, 1] * 5000}),
    "fst": FST.read_bytes(),
}


@pytest.fixture
def piped(monkeypatch):
    def pipe(content):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        return "-"

    return pipe


@pytest.mark.parametrize("format", CONTENTS)
def test_the_same_however_it_arrives(saved, piped, decode, format):
    content = CONTENTS[format]
    channels = open_capture(saved(content)).channels[:8]
    expected = decode(saved(content), channels)
    assert len(expected) > 2
    assert decode(saved(gzip.compress(content)), channels) == expected
    assert decode(piped(content), channels) == expected
    assert decode(piped(gzip.compress(content)), channels) == expected


def test_a_named_pipe(tmp_path, decode):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[CONTENTS["vcd"]], daemon=True).start()
    assert len(decode(pipe)) == 5000


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("format", ["csv", "vcd", "sr"])
def test_passes_over_standard_input_do_not_disturb_each_other(piped, monkeypatch, format, pack):
    monkeypatch.setattr("ledchips_sim.capture.condense.MIN_BLOCK", 100)
    monkeypatch.setattr(text, "CHUNK_CHARS", 3000)
    monkeypatch.setattr(sigrok, "CHUNK_SAMPLES", 1000)
    capture = open_capture(piped(pack(CONTENTS[format])))
    next(capture.blocks(["a"]))
    fractions = []
    pairs = list(zip(capture.blocks(["a"], fractions.append), capture.blocks(["a"]), strict=True))
    assert len(pairs) > 5 and fractions[-1] == 1
    assert all(one.times.tolist() == other.times.tolist() for one, other in pairs)


def test_messages_name_standard_input(piped):
    with pytest.raises(InputError, match=r"^standard input is empty"):
        open_capture(piped(b""))


@pytest.mark.parametrize("format", CONTENTS)
def test_limits_apply_to_the_unpacked_size(saved, refusal, monkeypatch, format):
    packed = gzip.compress(CONTENTS[format])
    monkeypatch.setattr(text, "MAX_UNPACKED_BYTES", len(CONTENTS[format]) - 1)
    monkeypatch.setattr(source, "MAX_COPIED_BYTES", len(CONTENTS[format]) - 1)
    assert "over the limit" in refusal(saved(packed))


@pytest.mark.parametrize("format", CONTENTS)
def test_a_cut_gzip_file(saved, refusal, format):
    assert "damaged gzip" in refusal(saved(gzip.compress(CONTENTS[format])[:-20]))


def test_a_kill_leaves_no_file(tmp_path):
    program = (
        "import os; from ledchips_sim.capture import open_capture; capture = open_capture('-');"
        "list(capture.blocks(capture.channels[:1], lambda _: os.kill(os.getpid(), 9)))"
    )
    run = subprocess.run(
        [sys.executable, "-c", program],
        input=gzip.compress(CONTENTS["fst"]),
        env=os.environ | {"TMPDIR": str(tmp_path)},
    )
    assert (run.returncode, list(tmp_path.iterdir())) == (-9, [])
