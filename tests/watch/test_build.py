"""Building with `--watch`: its limits, its report and its sign-off."""

import json

import pytest

from ledchips import InputError, find_part
from ledchips.datasheet import Edge
from ledchips_boards import BOARDS, build
from ledchips_boards.graph import PIN_IN, PIN_OUT, Arc, Corners, Flop, Graph, Node, Span
from ledchips_boards.platforms import board_target
from ledchips_boards.reporter.port import longest_chain
from ledchips_boards.reporter.timing import split_timing
from ledchips_boards.signoff import excused

OWN_CHECKS = ["oscillator_period", "oscillator_hold_slack", "sample_delay", "sample_settling"]
INPUTS = {"clk": 44, "sdi": 4, "la": 2, "oe_n": 47}


def test_the_report_has_the_chips_checks_and_the_reporters(built):
    plain, watched = (
        json.loads((report.folder / "report.json").read_text())
        for report in (built("sct2167"), built("sct2167", chain=2, watch=True))
    )
    assert plain["watch"] is None and watched["watch"]["baud"] == 3_000_000
    checks = {check["name"]: check["ok"] for check in watched["timing"]}
    assert checks.keys() >= {*(check["name"] for check in plain["timing"]), *OWN_CHECKS}
    assert all(checks.values())
    assert watched["delay_cells"] < plain["delay_cells"] + 50  # its counters' carries are none


@pytest.mark.parametrize("board", BOARDS, ids=lambda board: board.name)
def test_a_boards_port_is_its_platforms_and_takes_no_default_pin(board):
    port, platform = board.serial_port, board_target(board).platform()
    resources = platform.resources
    clock = next(its for (name, _), its in resources.items() if name.startswith("clk"))
    assert (clock.ios[0].names, clock.clock.frequency) == ([port.oscillator], port.oscillator_hz)
    if uart := resources.get(("uart", 0)):
        assert {wire.name: wire.ios[0].names for wire in uart.ios}["tx"] == [port.transmit]
    used = {pin.package for pin in board.pins} | {tie.package for tie in board.ties}
    assert not used & {port.oscillator, port.transmit} and port.most_outputs >= 64


def test_the_farthest_outputs_get_no_pin(cli, tmp_path):
    status, out, _ = cli("build", "sct2167", "--chain", 8, "--watch", "--no-run", "-o", tmp_path)
    pins = json.loads((tmp_path / "report.json").read_text())["pins"]
    assert list(pins) == [*INPUTS, *(f"out_n[{bit}]" for bit in range(19)), "sdo"]
    assert status == 0 and "45 of the 64 outputs have no pin" in out


def test_a_pin_file_may_have_only_inputs(tmp_path):
    report = build("sct2167", pins=INPUTS, watch=True, run=False, output=tmp_path)
    assert list(report.pins) == list(INPUTS) and report.sheet.exists()
    with pytest.raises(InputError, match="no output has a pin"):
        build("sct2167", pins=INPUTS, run=False, output=tmp_path)


def test_the_build_warns_of_the_upduinos_jumper_only_with_watch(cli, tmp_path):
    command = "build", "sct2167", "--board", "upduino-v3", "--no-run", "-o", tmp_path
    assert "R16" in cli(*command, "--watch")[2] and "R16" not in cli(*command)[2]


@pytest.mark.parametrize(
    ("chip", "options", "said"),
    [
        ("sct2167", {"chain": 17}, r"at most 16 x SCT2167 \(128 outputs\); use --chain 16"),
        ("sct2167", {"chain": 500, "board": "icestick"}, "at most 8 x SCT2167"),
        ("fm6127", {"chain": 4, "board": "icestick"}, "at most 2 x FM6127"),
        ("sct2167", {"board": "icesugar"}, "do not know the serial port of iCESugar"),
        ("sct2167", {"self_test": True}, "drop --self-test or --watch"),
        (
            "sct2167",
            {"board": "upduino-v3", "pins": INPUTS | {"sdi": 20}},
            "sdi is on gpio_20, which --watch needs for the oscillator",
        ),
    ],
)
def test_what_cannot_be_watched_is_refused(tmp_path, chip, options, said):
    with pytest.raises(InputError, match=said):
        build(chip, watch=True, output=tmp_path, **options)


def small_design():
    """A pin's flip-flop feeds a pad and, through a gate, two flip-flops on the oscillator."""
    graph = Graph(pads=["pad_clk", "pad_out", "pad_oscillator.buf"])
    for start, end, ns in (
        (("pad_clk", PIN_IN), ("core", "CLK"), 2),
        (("core", "Q"), ("pad_out", PIN_OUT), 3),
        (("core", "Q"), ("gate", "O"), 4),
        (("gate", "O"), ("first", "I"), 5),
        (("pad_oscillator.buf", PIN_IN), ("first", "CLK"), 6),
        (("pad_oscillator.buf", PIN_IN), ("second", "CLK"), 8),
        (("first", "Q"), ("second", "I"), 20),
        (("second", "Q"), ("first", "E"), 30),
    ):
        graph.arcs[Node(*start)][Node(*end)] = Arc(*[Span(1000 * ns, 1000 * ns)] * 2)
    for name in "core", "first", "second":
        inputs = {Node(name, pin): (500, 250) for pin in "IE"}
        graph.flops.append(
            Flop(Node(name, "CLK"), Edge.RISE, Node(name, "Q"), Span(1000, 1000), inputs)
        )
    return Corners(graph, graph)


def test_the_reporters_checks_are_the_sums_worked_by_hand():
    (of_pins, _), checks = split_timing(small_design(), 25_000_000)
    assert [(check.name, check.value_ns) for check in checks] == list(
        zip(OWN_CHECKS, [33.5, 18.75, 12.5, 40 - 19.5], strict=True)
    )
    assert [flop.output.cell for flop in of_pins.flops] == ["core"]
    assert list(of_pins.arcs[Node("core", "Q")]) == [Node("pad_out", PIN_OUT)]


def test_a_miss_of_the_oscillator_stands_even_where_a_chips_limits_only_warn():
    _, checks = split_timing(small_design(), 100_000_000)
    failed = [check.name for check in excused(checks, find_part("fm6126a")) if check.fails]
    assert failed == ["oscillator_period", "sample_delay", "sample_settling"]


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("chip", "board"),
    [("sct2167", "icebreaker"), ("sct2167", "icestick")],
)
def test_the_longest_chain_that_is_offered_signs_off(built, chip, board):
    port = next(known.serial_port for known in BOARDS if known.name == board)
    assert built(chip, board, chain=longest_chain(port, find_part(chip)), watch=True).passed
