"""A made-up part, as one new file in a copy of the package, is known to every command."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from activity import write_vcd
from some_parts import quick_or_sweep

PART = """
from .. import intervals
from ..datasheet import Commands, Datasheet, Delay, Family, Limit, Port, Role, Write

DATASHEET = Datasheet(
    name="XY1212",
    maker="Nobody",
    summary="12-bit source driver",
    family=Family.{family},
    ports=(
        Port("tick", "TICK", Role.CLOCK),
        Port("feed", "FEED", Role.DATA),
        Port("grab", "GRAB", Role.LATCH),
        Port("hide", "HIDE", Role.ENABLE),
        Port("lamp", "LAMP", Role.OUTPUTS, 12),
        Port("spill", "SPILL", Role.SERIAL_OUT),
        {ports}
    ),
    lit_level=1,
    power_on_reset=True,
    packages=(),
    limits=(
        Limit(intervals.CLOCK_PERIOD, 100),
        Limit(intervals.DATA_SETUP, 30),
        Limit(intervals.DATA_HOLD, 20),
        Limit(intervals.LATCH_WIDTH, 77),
    ),
    turn_on=Delay(100, 200),
    turn_off=Delay(100, 200),
    serial_delay=Delay(30, 65),
    drive=None,
    supply_volts=(3.0, 5.5),
    ambient_c=(0, 70),
    input_high_volts=2.0,
    output_max_volts=None,
    {facts}
)
"""
EXTRAS = {
    "TRANSPARENT": ("", ""),
    "EDGE": ("", ""),
    "TWO_STAGE": ("", ""),
    "COMMAND": (
        'Port("mode", "MODE", Role.CONFIG, 12),',
        "commands=Commands(latch=(0, 2), writes=(Write(7, (0x123,)),), second_stage=True),",
    ),
}


@pytest.fixture
def ledchips(family, root, tmp_path):
    """Runs the command, with the new part's file and no other change."""
    package = shutil.copytree(root / "hdl/ledchips", tmp_path / "copy/ledchips")
    ports, facts = EXTRAS[family]
    (package / "chips/xy1212.py").write_text(PART.format(family=family, ports=ports, facts=facts))
    path = os.pathsep.join(filter(None, (str(package.parent), os.environ.get("PYTHONPATH"))))

    def run(*arguments, status=0):
        result = subprocess.run(
            [sys.executable, "-m", "ledchips_cli", *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
        )
        assert result.returncode == status, result.stdout + result.stderr
        return result.stdout

    return run


@pytest.mark.parametrize("family", quick_or_sweep(EXTRAS, ["TRANSPARENT"]))
def test_one_file_is_enough(family, ledchips, tmp_path):
    assert "xy1212" in ledchips("list", "--names").split()
    info = " ".join(ledchips("info", "xy1212").split())
    assert "grab rises grab falls 77 ns" in info and "LAMP0 ... LAMP11" in info

    timed = ledchips("verilog", "xy1212", "--timed")
    assert "module xy1212__chip" in timed and "output wire [11:0] lamp" in timed
    assert '"latch_width: grab"' in timed
    assert "64'sd77000" in timed

    ledchips("build", "xy1212", "--board", "icestick", "-o", "built")
    assert (tmp_path / "built/xy1212.bin").stat().st_size > 10_000
    constraints = "".join(path.read_text() for path in tmp_path.glob("built/**/*.pcf"))
    assert "tick" in constraints and "lamp" in constraints

    edges = [(0, name, int(name == "hide")) for name in ("tick", "feed", "grab", "hide")]
    for clock, bit in enumerate(f"{0xA53:012b}", 1):
        start = 1000 * clock
        edges += [(start, "feed", bit), (start + 300, "tick", 1), (start + 600, "tick", 0)]
    edges += [(14_000, "grab", 1), (14_070, "grab", 0), (15_000, "hide", 0)]
    write_vcd(tmp_path / "short.vcd", edges)
    arguments = "short.vcd", "--chip", "xy1212", "--sample-rate", "0", "--json"
    report = json.loads(ledchips("replay", *arguments, status=1))
    found = {finding["rule"]: finding for finding in report["findings"]}
    assert found.pop("latch_width")["limit"] == 77
    if family == "COMMAND":
        assert "0x0123" in found.pop("missing_init")["hint"]
    assert found == {}
    assert [int(word["value"], 16) for word in report["latches"]] == [0xA53]


@pytest.mark.sweep
@pytest.mark.parametrize("family", EXTRAS)
def test_it_passes_its_familys_suite(ledchips):
    assert ledchips("verify", "xy1212").endswith(" 0 failed\n")
