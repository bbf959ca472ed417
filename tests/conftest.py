"""What a test may lack on a developer's machine is a skip there, and a failure in CI."""

import fcntl
import os
import pickle
import shutil
from pathlib import Path

import pytest

from ledchips_boards import build
from ledchips_cli import main


def lacking(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for program in marker.args:
            if not shutil.which(program):
                lacking(f"{program} is not installed")


@pytest.fixture(scope="session")
def captures():
    folder = os.environ.get("LEDCHIPS_CAPTURES")
    if not folder or not Path(folder).is_dir():
        lacking("set LEDCHIPS_CAPTURES to the folder of real captures (docs/development.md)")
    return Path(folder).resolve()


def beside(captures, name):
    if not (folder := captures.with_name(name)).is_dir():
        lacking(f"there is no folder {name!r} beside LEDCHIPS_CAPTURES (docs/development.md)")
    return folder


@pytest.fixture(scope="session")
def recordings(captures):
    return beside(captures, "recordings")


@pytest.fixture(scope="session")
def cases(captures):
    return beside(captures, "cases")


@pytest.fixture(scope="session")
def drivers(captures):
    return beside(captures, "drivers")


@pytest.fixture(scope="session")
def faults(captures):
    return beside(captures, "faults")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def built(tmp_path_factory, worker_id):
    """`built(chip, board, **options)`: a report that all tests and workers share. Read only."""
    shared = tmp_path_factory.getbasetemp()
    if worker_id != "master":
        shared = shared.parent

    def once(chip, board="icebreaker", **options):
        name = "-".join(["built", chip, board, *(f"{k}={v}" for k, v in options.items())])
        with (shared / f"{name}.pickle").open("a+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            file.seek(0)
            if saved := file.read():
                return pickle.loads(saved)
            report = build(chip, board=board, output=shared / name, **options)
            pickle.dump(report, file)
            return report

    return once


@pytest.fixture
def cli(capsys):
    """Run `ledchips ARGS...` in this process, giving (exit status, stdout, stderr)."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
