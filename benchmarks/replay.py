"""Replay against sigrok-cli, a bare loop, pywellen, length and width: whole processes, warm.

Run: LEDCHIPS_CAPTURES=FOLDER python benchmarks/replay.py [CASE...]. The cases are `sigrok`, which
needs sigrok-cli and that folder; `panel`, which needs g++; and `vcd`, `fst` and `channels`, which
need Icarus Verilog.
"""

import os
import re
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

import numpy as np

from ledchips import find_panel
from ledchips_sim.models.rtl.design import Design
from ledchips_sim.models.rtl.engines import CXX_FLAGS, VERILATOR_OPTIONS
from ledchips_sim.models.rtl.native import compile_design
from ledchips_sim.showcase.controller import drive
from ledchips_sim.signals.target import Target

ROUNDS = 5
PANEL = "hub75-64x64-icnd2019"
PANEL_FRAMES = 600
REPLAY = Path(sysconfig.get_path("scripts")) / "ledchips", "replay"
BARE_LOOP = Path(__file__).with_name("bare_loop.cpp")
PANEL_DUMP = Path(__file__).with_name("panel_dump.v").absolute()
# The depth of `$dumpvars`, and frames enough for about 300 MB of VCD.
DUMPS = {"the pins": (1, 400), "with a system clock and inner signals": (0, 100)}
BUSY_CHANNELS = 16, 4096
BUSY_FRAMES = 5
# pywellen unpacks a signal of an FST only when it is asked for.
LOAD = (
    "import pywellen, sys; waveform = pywellen.Waveform(sys.argv[1]);"
    "print(sum(len(variable.signal) for variable in waveform.all_vars()))"
)
# Started by a small process, as a child's peak memory is never reported below its parent's.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
# Detection runs even with --panel, so its own time is taken inside the process.
DETECTION = """
import sys, time, ledchips_cli
from ledchips_sim.playback import attempt
def timed(*arguments, choose=attempt.choose):
    start = time.perf_counter()
    choice = choose(*arguments)
    print("detection", time.perf_counter() - start, file=sys.stderr)
    return choice
attempt.choose = timed
sys.exit(ledchips_cli.main(sys.argv[1:]))
"""


def seconds(*commands):
    """The median time of each, run in turn after one round to warm the caches.

    In place of a command may stand a function that runs one and gives its time.
    """
    rounds = [[c() if callable(c) else timed(c) for c in commands] for _ in range(ROUNDS + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def timed(command, **env):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=os.environ | env)
    return time.perf_counter() - start


def detection_adds(command):
    """Its time, as a share of the rest of the process's: the median of the rounds."""
    shares = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        spied = [sys.executable, "-c", DETECTION, *command[1:]]
        lines = subprocess.run(spied, check=True, capture_output=True, text=True).stderr
        whole = time.perf_counter() - start
        own = sum(map(float, re.findall(r"^detection (.*)", lines, re.MULTILINE)))
        shares.append(own / (whole - own))
    return f"detection adds {statistics.median(shares):.0%}"


def peak_mb(command):
    return int(subprocess.check_output([sys.executable, "-c", PEAK, *command])) / 1024


def write_session(path, metadata, chunks):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", metadata)
        for number, chunk in enumerate(chunks, 1):
            archive.writestr(f"logic-1-{number}", chunk)


def frame_of_noise(panel):
    image = np.random.default_rng(1).integers(0, 256, (panel.height, panel.width, 3), np.uint8)
    return drive(panel, image, 1).levels


def simulate(folder, kind, *, frames, depth=0, busy=0):
    """A dump of the panel's traffic as Icarus writes it; `kind` is vcd or fst."""
    frame = frame_of_noise(find_panel(PANEL))
    np.savetxt(folder / "levels.hex", frame, "%x")
    macros = f"-DSTEPS={len(frame)}", f"-DFRAMES={frames}", f"-DDEPTH={depth}", f"-DBUSY={busy}"
    for command in ["iverilog", *macros, "-o", "tb", PANEL_DUMP], ["vvp", "tb", f"-{kind}"]:
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / f"dump.{kind}"


def against_sigrok(folder):
    if "LEDCHIPS_CAPTURES" not in os.environ:
        sys.exit("set LEDCHIPS_CAPTURES to the folder of real captures (docs/development.md)")
    capture = Path(os.environ["LEDCHIPS_CAPTURES"]) / "icn2053_64x64_50fps.sr"
    with zipfile.ZipFile(capture) as archive:
        names = [name for name in archive.namelist() if name.startswith("logic-1")]
        chunks = [archive.read(name) for name in sorted(names, key=lambda n: (len(n), n))]
        write_session(folder / "long.sr", archive.read("metadata"), 10 * chunks)
    picture = ["--png", folder / "panel.png"]
    short, long = ([*REPLAY, path, *picture] for path in (capture, folder / "long.sr"))
    decoder = ["-P", "spi:clk=CLK:mosi=R1:wordsize=16", "-A", "spi=mosi-data"]
    theirs, ours, first, tenfold = seconds(
        ["sigrok-cli", "-i", capture, *decoder], short, as_first_run(short, folder), long
    )
    print(f"sigrok-cli {theirs:.2f} s, replay {ours:.2f} s: {theirs / ours:.1f} times as fast")
    print(f"a first run: {first / ours:.2f} times as long")
    print(f"ten times the length: {tenfold / ours:.1f} times as long, {peak_mb(long):.0f} MB")


def as_first_run(command, folder):
    """With an empty cache each time, and no compiler."""
    return lambda: timed(command, LEDCHIPS_CACHE=tempfile.mkdtemp(dir=folder), CXX="none")


def panel_speed(folder):
    panel = find_panel(PANEL)
    frame = frame_of_noise(panel)
    names = "".join(f"probe{bit + 1}={name}\n" for bit, name in enumerate(panel.inputs))
    metadata = f"[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\nunitsize=2\n{names}"
    samples = frame.astype("<u2").repeat(2).tobytes()  # four a pixel clock, and no idle time
    write_session(folder / "panel.sr", metadata, PANEL_FRAMES * [samples])
    write_session(folder / "long.sr", metadata, 10 * PANEL_FRAMES * [samples])
    np.tile(frame, PANEL_FRAMES).tofile(folder / "levels")
    clocks = PANEL_FRAMES * np.count_nonzero(frame[1:] & ~frame[:-1] & 1) / 1e6

    (folder / "design.v").write_text(verilog := Design(Target.of_panel(panel)).verilog())
    loop = compile_design(
        verilog,
        lambda _: [folder / "design.v"],
        main=BARE_LOOP,
        options=VERILATOR_OPTIONS,
        cxx_flags=CXX_FLAGS,
    )
    unnamed, long = (
        [*REPLAY, folder / name, "--png", folder / "panel.png"] for name in ("panel.sr", "long.sr")
    )
    named, long = ([*command, "--panel", PANEL] for command in (unnamed, long))
    bare, ours, first, worked_out, tenfold = seconds(
        lambda: float(subprocess.check_output([loop, folder / "levels"])),
        named,
        as_first_run(named, folder),
        unnamed,
        long,
    )
    print(f"{PANEL}, {clocks:.1f} million pixel clocks: {clocks / ours:.1f} million a second")
    print(f"bare Verilator loop: {clocks / bare:.1f} million; replay has {bare / ours:.2f} of that")
    print(f"a first run: {first / ours:.2f} times as long")
    print(f"with no --panel: {worked_out / ours:.2f} times as long; {detection_adds(unnamed)}")
    print(f"ten times the length: {tenfold / ours:.1f} times as long, {peak_mb(long):.0f} MB")


def against_pywellen(kind, folder):
    for name, (depth, frames) in DUMPS.items():
        dump = simulate(folder, kind, frames=frames, depth=depth)
        unnamed = [*REPLAY, dump, "--png", folder / "panel.png"]
        named = [*unnamed, "--panel", PANEL]
        theirs, ours, worked_out = seconds([sys.executable, "-c", LOAD, dump], named, unnamed)
        print(f"{kind.upper()}, {name}, {frames} frames in {dump.stat().st_size / 1e6:.0f} MB")
        print(f"pywellen loads it in {theirs:.2f} s, and replay takes {ours:.2f} s")
        print(f"replay: {ours / theirs:.2f} times as long, {peak_mb(named):.0f} MB")
        print(f"with no --panel: {worked_out / ours:.2f} times as long; {detection_adds(unnamed)}")


def many_channels(folder):
    for kind in "vcd", "fst":
        for busy in BUSY_CHANNELS:
            dump = simulate(folder, kind, frames=BUSY_FRAMES, busy=busy)
            command = [*REPLAY, dump]
            # A replay that gives up early would look frugal, so show how it ended.
            status = subprocess.run(command, capture_output=True).returncode
            print(f"{kind.upper()}, {busy} more channels: {peak_mb(command):.0f} MB, exit {status}")


CASES = {
    "sigrok": against_sigrok,
    "panel": panel_speed,
    "vcd": partial(against_pywellen, "vcd"),
    "fst": partial(against_pywellen, "fst"),
    "channels": many_channels,
}

if __name__ == "__main__":
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # warm includes Python's own cache
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"there is no case {min(unknown)}; choose from {', '.join(CASES)}")
    for case in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            CASES[case](Path(scratch))
