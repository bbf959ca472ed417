import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from PIL import Image


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


@pytest.mark.cocotb
def test_the_controller_passes_and_its_twin_is_caught(root):
    folder = root / "examples/controller"
    assert run(sys.executable, "test_controller.py", cwd=folder).returncode == 0
    twin = run(sys.executable, "test_controller.py", "faulty_controller.v", cwd=folder)
    assert twin.returncode == 1
    for finding in "error data_setup", "error enable_width", "warning data_on_clock_edge":
        assert finding in twin.stdout


@pytest.mark.parametrize(
    ("name", "command", "source", "right", "wrong"),
    [
        pytest.param(
            "amaranth", ["-m", "pytest"], "hub75.py", "color in range(3)", "color in (2, 1, 0)"
        ),
        pytest.param(
            *("verilog", ["test_hub75.py"], "hub75.v", "t[0], t[4], t[8]", "t[8], t[4], t[0]"),
            marks=pytest.mark.cocotb,
        ),
    ],
    ids=["amaranth", "verilog"],
)
def test_a_hub75_controller_as_copied_and_as_broken(
    root, tmp_path, name, command, source, right, wrong
):
    folder = tmp_path / "mine"
    shutil.copytree(root / f"examples/hub75_{name}", folder, ignore=shutil.ignore_patterns("build"))
    result = run(sys.executable, *command, cwd=folder)
    assert result.returncode == 0, result.stdout + result.stderr
    assert Image.open(folder / "build/seen.png").size == (32 * 8, 16 * 8)
    assert 'failures="0"' in (folder / "build/results.xml").read_text()

    (folder / source).write_text((folder / source).read_text().replace(right, wrong))
    assert run(sys.executable, *command, cwd=folder).returncode == 1
    assert "colors_swapped" in (folder / "build/results.xml").read_text()


def test_the_counter_as_copied_and_as_broken(root, tmp_path):
    folder = tmp_path / "mine"
    source = root / "examples/digits_amaranth"
    shutil.copytree(source, folder, ignore=shutil.ignore_patterns("build"))
    result = run(sys.executable, "-m", "pytest", cwd=folder)
    assert result.returncode == 0, result.stdout + result.stderr
    assert Image.open(folder / "build/seen.png").size == (4 * 64, 104)

    design = folder / "counter.py"
    design.write_text(design.read_text().replace("1 << digit", "8 >> digit"))
    assert (
        "assert '999.0' == '09.99'" in run(sys.executable, "-B", "-m", "pytest", cwd=folder).stdout
    )


def test_the_amaranth_design(root):
    result = run(sys.executable, "row_scanner.py", cwd=root / "examples/amaranth")
    assert (result.returncode, result.stdout.split()[1]) == (0, "0000000000000010")


@pytest.mark.needs("iverilog")
def test_the_timed_models_through_fusesoc(root, tmp_path):
    fusesoc = Path(sysconfig.get_path("scripts")) / "fusesoc"
    roots = ["--cores-root", root / "hdl", "--cores-root", root / "examples"]
    result = run(
        fusesoc, *roots, "run", "--target", "sim", "ledchips:examples:controller", cwd=tmp_path
    )
    assert "PASS: lit c0de" in result.stdout, result.stderr
    assert "VIOLATION" not in result.stdout
