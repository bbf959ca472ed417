import pytest
from some_parts import ALL_PARTS

from ledchips import ICND2019, RELATIVES, SCT2167, Family, InputError, Role, find_chip, find_part
from ledchips.datasheet import Limit
from ledchips.intervals import LATCH_HOLD_UNLESS_TIED
from ledchips.limits import limits_in_force

SHIFTING = {Role.CLOCK, Role.DATA, Role.OUTPUTS, Role.SERIAL_OUT}
COLUMN = SHIFTING | {Role.LATCH, Role.ENABLE}
NEEDED_AND_ALLOWED = {
    Family.TRANSPARENT: (COLUMN, {Role.SERIAL_OUT_FALLING}),
    Family.EDGE: (COLUMN, {Role.CLEAR}),
    Family.TWO_STAGE: (COLUMN, set()),
    Family.COMMAND: (COLUMN | {Role.CONFIG}, set()),
    Family.ROW_SWITCH: (SHIFTING | {Role.CONFIG_CLOCK, Role.CONFIG}, set()),
}


@pytest.mark.parametrize("chip", ALL_PARTS)
def test_the_facts_fit_the_family(chip):
    part = chip.datasheet
    needed, allowed = NEEDED_AND_ALLOWED[part.family]
    roles = {port.role for port in part.ports}
    assert (roles - allowed, len(roles)) == (needed, len(part.ports))
    assert bool(part.register) == (part.family is Family.ROW_SWITCH)
    assert bool(part.commands) == (part.family is Family.COMMAND)
    if part.commands:
        assert part.port(Role.CONFIG).width == part.width * len(part.commands.writes)
    assert len({limit.rule for limit in part.limits}) == len(part.limits)
    for limit in part.limits:
        assert {limit.interval.since.role, limit.interval.until.role} <= roles
    for name in part.name, part.module, *(package.part_number for package in part.packages):
        assert find_part(name) is part


def test_a_users_limit_is_read_as_in_the_chips_family():
    limit, _ = limits_in_force(find_part("tpic6b595"), {"latch_hold": 30})[-1]
    assert limit == Limit(LATCH_HOLD_UNLESS_TIED, 30)


def test_borrowed_limits_are_only_warnings():
    borrowers = [chip.datasheet for chip in RELATIVES if chip.datasheet.limits_from]
    assert find_part("sct2024") in borrowers
    assert {limit.error_ns for part in borrowers for limit in part.limits} == {None}
    assert {limit.rule: limit.warning_ns for limit in find_part("sct2210").limits} == {
        limit.rule: limit.error_ns for limit in SCT2167.datasheet.limits
    } | {"enable_width": 50}


def test_fm6127_is_fm6126a_with_a_third_register():
    part, model = find_part("fm6127"), find_part("fm6126a")
    writes = [(write.length, *write.advised) for write in part.commands.writes]
    assert writes == [(11, 0xFFCE), (12, 0xE062), (10, 0x5F00)]
    assert "borrowed from FM6126A" in part.borrowing and not part.packages and not part.drive
    assert [limit.warning_ns for limit in part.limits] == [limit.safe_ns for limit in model.limits]


@pytest.mark.parametrize("chip", ALL_PARTS)
def test_every_wire_is_on_one_pin_of_every_package(chip):
    ports = [port for port in chip.datasheet.ports if port.role is not Role.CONFIG]
    wires = sorted(bit for port in ports for bit in port.bits())
    for package in chip.datasheet.packages:
        assert sorted(pin for pin in package.pins if pin.islower()) == wires
        assert str(len(package.pins)) in package.name


@pytest.mark.parametrize(
    ("chip", "pins"),
    [
        ("dn8665s", {2: "sin", 5: "q_n[0]", 6: "PGND", 16: "q_n[7]", 17: "en", 19: "RC"}),
        ("sct2167", {4: "la", 5: "out_n[0]", 12: "out_n[7]", 13: "oe_n", 14: "sdo"}),
        ("tb62708n", {6: "out[0]", 20: "out[11]", 26: "serial_out2", 28: "serial_out1"}),
        ("icnd2019", {2: "rck", 8: "VDD", 10: "sdo", 15: "dck", 16: "sdi"}),
        ("74hc595", {1: "q[1]", 9: "ser_out", 10: "srclr_n", 12: "rclk", 14: "ser", 15: "q[0]"}),
        ("tpic6b595", {3: "ser", 8: "srclr_n", 9: "oe_n", 13: "srclk", 14: "drain_n[4]"}),
        ("fm6126a", {2: "sdi", 4: "le", 5: "out_n[0]", 20: "out_n[15]", 21: "oe_n", 22: "sdo"}),
    ],
)
def test_pins_against_the_datasheet(chip, pins):
    package = find_chip(chip).datasheet.packages[0]
    assert {number: package.pins[number - 1] for number in pins} == pins


@pytest.mark.parametrize(
    ("name", "chip"),
    [
        ("sct2167", SCT2167),
        ("Sct2167cssg", SCT2167),
        (" ICND2019-AP", ICND2019),
        (SCT2167, SCT2167),
    ],
)
def test_names(name, chip):
    assert find_chip(name) is chip


@pytest.mark.parametrize(
    ("name", "guess"),
    [("icn2019", "ICND2019"), ("tb62708", "TB62708N"), ("sct2176", "SCT2167"), ("595", "74HC595")],
)
def test_a_near_miss_gets_a_suggestion(name, guess):
    with pytest.raises(InputError, match=rf"did you mean {guess}\?"):
        find_chip(name)
