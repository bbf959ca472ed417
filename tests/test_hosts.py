"""What another host lacks, imitated on this one."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from ledchips_sim.models.rtl import native


def without(missing, *arguments, **options):
    """The command line, where the `missing` packages are not installed and there is no SIGPIPE."""
    program = (
        "import signal, sys; del signal.SIGPIPE;"
        f"sys.modules.update(dict.fromkeys({missing!r}));"
        "from ledchips_cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, **options)


def test_a_closed_pipe_needs_no_sigpipe():
    reader, writer = os.pipe()
    os.close(reader)
    run = without([], "list", stdout=writer)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, "")


def test_verilator_where_there_is_none_is_refused_plainly():
    run = without(["verilator"], "verify", "sct2167", "--sim", "verilator")
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "only on Linux x86-64 and macOS arm64" in run.stderr


@pytest.mark.parametrize("host", ["linux", "darwin"])
def test_only_apples_linker_is_told_of_verilators_weak_symbols(tmp_path, monkeypatch, host):
    keys = []
    monkeypatch.setattr(native, "sys", SimpleNamespace(platform=host))
    monkeypatch.setattr(native, "cached", lambda _kind, key, _make: keys.extend(key))
    (main := tmp_path / "main.cpp").touch()
    native.compile_design("", list, main=main, options=[], cxx_flags=[])
    makefile = (native.verilator_root() / "include/verilated.mk").read_text()
    theirs = makefile.partition("Darwin)")[2].split()[2].split(",-U,")[1:]
    ours = [flag.removeprefix("-Wl,-U,") for flag in keys if flag.startswith("-Wl,-U,")]
    assert (len(theirs), ours) == (3, theirs if host == "darwin" else [])
