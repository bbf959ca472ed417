import pytest
from some_parts import ALL_PARTS, quick_or_sweep
from wrong_cores import WRONG_CORES

from ledchips import ICND2019, SCT2167, TB62708N, Family, find_chip
from ledchips_sim import prove

# A proof knows no delta cycles, so to it these are right; the cocotb suite catches them.
GLITCHES = ("stale_flash", "first_close_flash", "stale_flash_on_enable")
QUICK = ("deaf_when_tied_high", "counter_never_cleared")
COVERS = {Family.COMMAND: 5, Family.ROW_SWITCH: 3}


@pytest.mark.parametrize(
    "chip", quick_or_sweep(ALL_PARTS, [TB62708N, ICND2019, find_chip("74hc595")])
)
def test_core_equals_the_textbook(chip):
    proof = prove(chip)
    assert proof.proved
    assert len(proof.covers) == COVERS.get(chip.datasheet.family, 4)


@pytest.mark.parametrize("chip", quick_or_sweep(ALL_PARTS, [find_chip("fm6126a")]))
def test_core_in_a_domain_equals_the_textbook(chip):
    proof = prove(chip, in_domain=True)
    assert proof.proved
    assert len(proof.covers) == (COVERS | {Family.EDGE: 3}).get(chip.datasheet.family, 4)


def test_a_latch_that_is_a_cycle_late_in_a_domain_has_a_counterexample():
    class Late(SCT2167):
        def _synchronous_latch(self, m, shift):
            _, held = super()._synchronous_latch(m, shift)
            return held, held

    assert prove(Late, in_domain=True).counterexample_steps is not None


@pytest.mark.parametrize(
    "mistake", quick_or_sweep((name for name in WRONG_CORES if name not in GLITCHES), QUICK)
)
def test_a_wrong_core_has_a_counterexample(mistake):
    proof = prove(WRONG_CORES[mistake])
    assert not proof.proved
    assert proof.counterexample_steps is not None


@pytest.mark.parametrize(
    ("chip", "right", "wrong"),
    [
        ("sct2167", "opened <= ~closed", "opened <= 1'h1"),
        *(
            pytest.param(*slip, marks=pytest.mark.sweep)
            for slip in (
                ("icnd2019", "4'h9", "4'h8"),
                ("icnd2019", "pending & ~too_many", "pending"),
                ("74hc595", ", negedge srclr_n", ""),
                ("icn2037", "shown <= word", "shown <= held"),
                ("fm6126a", "register2[6]", "register2[5]"),
                ("mbi5124", "ended <= started", "ended <= ~ended"),
            )
        ),
    ],
)
def test_induction_itself_fails_on_a_slip_in_our_own_core(chip, right, wrong, monkeypatch):
    from ledchips_sim.formal import prove as module

    export = module.to_verilog
    assert right in export(chip)
    monkeypatch.setattr(module, "to_verilog", lambda *a, **k: export(*a, **k).replace(right, wrong))
    monkeypatch.setattr(module, "SEARCH_STEPS", 2)
    assert prove(chip) == module.Proof(proved=False)
