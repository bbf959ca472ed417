from pathlib import Path

import pytest
from cocotb_tools.runner import get_results, get_runner

from ledchips import InputError, ToolError, to_verilog
from ledchips_sim import simulate

pytestmark = pytest.mark.cocotb

HERE = Path(__file__).parent


@pytest.mark.parametrize("env", [{}, {"PUBLIC_TRIGGERS": "1"}], ids=["callbacks", "triggers"])
def test_kit(env):
    verdict = simulate([HERE / "kit_bench.v"], "kit_bench", HERE / "kit_cases.py", env=env)
    failed = {case.name: case.message for case in verdict.cases if not case.passed}
    assert "error latch_width on la: 5 ns" in failed.pop("fails_on_an_error_with_no_call_to_ask")
    assert "warning latch_count on la: 7 clocks" in failed.pop("fails_on_a_warning_when_strict")
    assert "refreshed at 40 Hz" in failed.pop("fails_on_flicker_when_strict")
    _, cause, *effects = failed.pop("fails_with_one_cause_told_once").splitlines()
    assert failed == {}, verdict.log
    assert "error clock_period" in cause and "also error clock_high" in effects[0]
    assert "Traceback" not in verdict.log
    for line in (
        "warning latch_count on la: 8 clocks",
        "matched by name: clk=hub_clk, lat=hub_lat, oe_n=hub_blank, r1=hub_rgb[0]",
        'the chips get clk, not sck; if that is wrong, pass clk="sck"',
        "clk and la never moved",
    ):
        assert line in verdict.log


def test_a_timed_model_sees_what_the_checker_sees(tmp_path):
    (tmp_path / "timed.v").write_text(to_verilog("sct2167", timed=True))
    (tmp_path / "short.py").write_text(
        "import cocotb, ledchips_sim\n"
        "@cocotb.test()\n"
        "async def short_latch(dut):\n"
        "    driver = ledchips_sim.ColumnDriver('sct2167', dut, timing={'latch_width': 19})\n"
        "    for word in range(8):\n"
        "        await driver.write(word)\n"
        "    await cocotb.triggers.Timer(1, 'us')\n"
        "    assert dut.errors.value == 8\n"
    )
    verdict = simulate([tmp_path / "timed.v"], "sct2167", tmp_path / "short.py")
    lines = [line for line in verdict.log.splitlines() if "VIOLATION" in line]
    assert verdict and len(lines) == 5
    assert "error latch_width: la" in lines[0] and "19.000 ns, limit 20.000 ns" in lines[0]
    assert "TOTAL error latch_width: la: 8" in verdict.log


def test_a_module_with_no_tests_is_no_pass(tmp_path):
    (tmp_path / "empty.py").touch()
    with pytest.raises(ToolError, match="ran no test"):
        simulate([HERE / "kit_bench.v"], "kit_bench", tmp_path / "empty.py")


def test_unknown_simulator(monkeypatch):
    monkeypatch.setenv("SIM", "icaros")
    with pytest.raises(InputError, match="did you mean icarus"):
        simulate([HERE / "kit_bench.v"], "kit_bench", HERE / "kit_cases.py")


@pytest.mark.needs("ghdl")
def test_vhdl_under_cocotbs_own_runner(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    runner, top = get_runner("ghdl"), "vhdl_controller"
    runner.build(sources=[HERE / f"{top}.vhd"], hdl_toplevel=top, build_dir=tmp_path)
    assert get_results(runner.test("vhdl_cases", top)) == (1, 0)
