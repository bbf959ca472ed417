import pytest
from command_script import Script
from frame_controllers import send, write_vcd

from ledchips_sim import replay


@pytest.fixture
def capture(tmp_path):
    """`start` and `stop` are shares of the traffic's time; `without` are pins with no probe."""

    def write(chip, frames, *, start=0, stop=1, without=(), numbered=False, **habits):
        times, pins = send(chip, frames, **habits)
        probed = [pin for pin in pins if pin not in without]
        names = {pin: f"D{n}" if numbered else pin for n, pin in enumerate(probed)}
        cut = {"start_ns": int(start * times[-1]), "stop_ns": int(stop * times[-1])}
        write_vcd(tmp_path / "in.vcd", times, pins, names=names, **cut)
        return tmp_path / "in.vcd"

    return write


@pytest.fixture
def script(tmp_path):
    return lambda chip: Script(tmp_path / "in.vcd", chip)


@pytest.fixture
def replayed(capture):
    def run(chip, frames, options=None, **habits):
        return replay(capture(chip, frames, **habits), **(options or {}))

    return run
