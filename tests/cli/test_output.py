"""What the commands write: other people's names to a terminal, and files to a full disk."""

import gzip
import json
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from activity import word_edges, write_vcd
from controllers import Controller, noise

from ledchips import SCT2167, InputError, find_panel
from ledchips_sim import replay

CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202e]")
NASTY = "\x1b[2J\x07\x9b\u202e"
SPELT = r"\x1b[2J\x07\x9b\u202e"
FULL = Path("/dev/full")  # every write to it fails as on a full disk

needs_full = pytest.mark.skipif(not FULL.exists(), reason="this host has no /dev/full")


@pytest.fixture
def capture(tmp_path):
    names = f"clk{NASTY}", "sdi", "lat", "oe"
    return write_vcd(
        tmp_path / f"in{NASTY}.vcd", word_edges(SCT2167.datasheet, [1, 2, 3], 8, names)
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "replay CAPTURE",
        "replay CAPTURE --map clk=nothing",
        "replay CAPTURE --png NASTY.png",
        "replay CAPTURE NASTY",
        "replay NASTY",
        "verilog --panel NASTY.toml",
        "verify sct2167 --rtl NASTY.v",
    ],
)
def test_control_characters_are_spelt_out(arguments, capture, cli, monkeypatch):
    monkeypatch.chdir(capture.parent)
    words = (w.replace("CAPTURE", str(capture)).replace("NASTY", NASTY) for w in arguments.split())
    _, out, err = cli(*words)
    assert SPELT in out + err and not CONTROL.search(out + err)


def test_a_name_can_be_given_as_it_was_shown_and_json_has_the_real_one(capture, cli):
    status, out, _ = cli(*shlex.split(f"replay '{capture}' --map 'clk=clk{SPELT}' --json"))
    assert (status, json.loads(out)["channels"]["clk"]) == (0, f"clk{NASTY}")


def test_so_they_are_in_an_exception(capture):
    for call in lambda: replay(capture, channels={"clk": "?"}), lambda: find_panel(f"{NASTY}.toml"):
        with pytest.raises(InputError, match=re.escape(SPELT)):
            call()


def test_a_tab_in_a_name_is_spelt_out_too(cli, tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("Time [s],clk,la\ttch\n0,0,0\n1,1,0\n")
    status, _, err = cli("replay", path, "--map", "clk=nothing")
    assert status == 2 and err.endswith("has: clk, la\\ttch\n")


def test_the_evidence_is_safe_to_print(capture):
    evidence = " ".join(replay(capture).detected.evidence.values())
    assert SPELT in evidence and not CONTROL.search(evidence)


@needs_full
@pytest.mark.parametrize("option", ["--version", "list"])
def test_no_room_for_what_is_printed(option):
    with FULL.open("w") as full:
        command = [sys.executable, "-m", "ledchips_cli", option]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "disk is full" in done.stderr


@needs_full
@pytest.mark.parametrize("option", ["--vcd", "--png", "--gif", "--save-panel"])
def test_a_full_disk_is_named(option, cli, tmp_path):
    path = write_vcd(tmp_path / "in.vcd", Controller().show([noise(1, 16, 8)] * 3))
    status, _, err = cli("replay", path, option, FULL)
    assert (status, err) == (
        2,
        f"ledchips: the disk is full at {FULL}; free some space and try again\n",
    )


@needs_full
def test_no_room_for_a_copy_is_not_put_down_to_the_capture(cli, root, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: FULL.open("w+b", buffering=0))
    path = tmp_path / "in.fst.gz"
    path.write_bytes(gzip.compress((root / "tests/sim/capture/verilator.fst").read_bytes()))
    status, _, err = cli("replay", path)
    assert status == 2 and "free some space, or set TMPDIR" in err
