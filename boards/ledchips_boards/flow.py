"""From a chip and a board to a folder with a bitstream."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ledchips import Core, InputError, find_chip
from ledchips.cascade import check_length, link_port
from ledchips.chips import ChipLike
from ledchips.errors import require_extra, unknown_name
from ledchips.files import StrPath, write_text

from .board import Board
from .catalog import ICEBREAKER, find_board
from .circuit import Circuit, design_circuit
from .circuit_notes import circuit_notes
from .closure import close_timing, first_padding
from .folder import PROJECT, REPORT, SHEET, publish, set_aside, workspace
from .notes import board_cautions, timing_warnings, watch_notes, wiring_notes
from .parts_list import parts_list
from .pin_file import read_wiring
from .platforms import Target, board_target, platform_target
from .project import BITSTREAM_SUFFIXES, Project
from .report import Report
from .reporter.port import check_pins_are_free, watch_port
from .self_test import SelfTestTop, find_led, oscillator_check
from .sheet import wiring_sheet
from .signoff import excused
from .ties import spare_ties
from .tools import Progress, silent
from .top import Design, Top
from .vendor import vendor_constraints
from .wiring import Outputs, default_wiring

# The packaged Yosys runs out of stack on a shift register of about 3000 stages.
MAX_STAGES = 2048


def build(
    chip: ChipLike,
    *,
    board: str | Board | None = None,
    platform: str | type[Any] | None = None,
    output: StrPath | None = None,
    chain: int = 1,
    link: str | None = None,
    pins: StrPath | Mapping[str, Any] | None = None,
    outputs: str = "chip",
    current_ma: float | None = None,
    rext_ohms: float | None = None,
    output_volts: float | None = None,
    serial_delay: bool = True,
    self_test: bool = False,
    watch: bool = False,
    run: bool = True,
    progress: Progress = silent,
) -> Report:
    """Build a chip, or a chain of them, and sign its timing off against the datasheet.

    The target is one of `BOARDS` (by default the iCEBreaker), or any Amaranth `platform`, as a
    class or `module:Class`. `output` is by default `build/BOARD/CHIP`. `pins` is a pin file, or a
    mapping like one. `outputs` is "chip", "active-high" or "active-low". Without `serial_delay`,
    the serial output changes as early as it can. With `self_test`, the bitstream needs no wiring
    and shows a verdict on an LED. With `watch`, it also reports on the board's serial port, for
    `ledchips watch`. Without `run`, only the project is written. `progress` is told of each slow
    step.

    The wiring sheet's resistors are sized for `current_ma`, or for the current that `rext_ohms`
    gives the real chip, with `output_volts` as the LED supply less the LED's drop. The defaults
    are 20 mA and 3 V. None of the three changes the bitstream.

    A miss raises nothing: the report has not `passed`, has no bitstream, and is in a subfolder.
    Earlier output is replaced only by a build that passed. A miss that a controller can make up
    for by waiting does not stop the bitstream, and is one of the report's `warnings`.
    """
    core = find_chip(chip)
    datasheet = core.datasheet
    check_length(chain)
    link_port(datasheet, link)
    try:
        style = Outputs(outputs.lower().replace("_", "-"))
    except ValueError:
        raise unknown_name("output style", outputs, Outputs) from None
    target = _target(board, platform)
    if output is None:
        name = datasheet.module + "-self-test" * self_test
        output = Path("build", target.board.name.rpartition(":")[2], name)
    report = Report(
        datasheet=datasheet, chain=chain, board=target.board, folder=Path(output), pins={}
    )

    if self_test:
        if watch:
            raise InputError("a self-test has no inputs to watch; drop --self-test or --watch")
        if chain != 1 or pins is not None or style is not Outputs.CHIP:
            raise InputError(
                "a self-test is one chip with no pins; drop --chain, --pins, --outputs"
            )
        if (current_ma, rext_ohms, output_volts) != (None, None, None):
            raise InputError("a self-test has no circuit to size; drop --current, --rext, --vout")
        return _build_self_test(core, target, report, run, progress)

    circuit = design_circuit(
        datasheet, style, current_ma=current_ma, rext_ohms=rext_ohms, output_volts=output_volts
    )
    port = watch_port(target.board, datasheet, chain) if watch else None
    if pins is None:
        wiring = default_wiring(datasheet, chain, target.board, watch=watch)
    else:
        wiring = read_wiring(pins, datasheet, chain, target.board, watch=watch)
    if port:
        check_pins_are_free(port, wiring)
    if chain * datasheet.width > MAX_STAGES:
        most = MAX_STAGES // datasheet.width
        raise InputError(f"a build holds at most {most} x {datasheet.name}; shorten the chain")
    design = Design(
        chip=core,
        chain=chain,
        link=link,
        wiring=wiring,
        outputs=style,
        serial_delay=serial_delay,
        ties=spare_ties(target.board.ties, {wire.pin.package for wire in wiring}),
        watch=port,
    )
    return _build_chip(design, circuit, target, report, run, progress)


def _target(board: str | Board | None, platform: str | type[Any] | None) -> Target:
    if board is not None and platform is not None:
        raise InputError("a board and a platform were both given; choose one")
    require_extra("boards", "amaranth_boards", "schemdraw")
    if platform is not None:
        return platform_target(platform)
    return board_target(ICEBREAKER if board is None else find_board(board))


def _build_chip(
    design: Design, circuit: Circuit, target: Target, report: Report, run: bool, progress: Progress
) -> Report:
    from .schematic import schematics  # needs the extra, which listing the boards does not

    drawings = schematics(design, circuit)
    report = replace(
        report,
        wiring=design.wiring,
        pins={wire.name: wire.pin.package for wire in design.wiring},
        ties=design.ties,
        watch=design.watch,
        circuit=circuit,
        parts=parts_list(use for drawing in drawings for use in drawing.uses),
    )
    with workspace(report.folder) as scratch:
        if run:
            progress(f"Building {design.datasheet.name} for {target.board.title}")
        if run and target.open_flow:
            attempt = close_timing(design, target, scratch, progress)
            project = attempt.project
            report = replace(
                report,
                timing=excused(attempt.timing, design.datasheet),
                cells=project.cells,
                delay_cells=project.delay_cells,
            )
        else:
            top = Top(design, target.family, first_padding(design, target))
            project = Project(top, target, scratch / PROJECT, progress)
            project.constrain(vendor_constraints(design, project.toolchain))
        warnings = timing_warnings(design.datasheet, report.timing)
        captions = circuit_notes(design, circuit, report.serial_ns)
        general = wiring_notes(design, target, signed_off=bool(report.timing))
        cautions = board_cautions(design, target.board)
        under_drawings = (note for texts in captions.values() for note in texts)
        notes = (*warnings, *cautions, *watch_notes(design), *under_drawings, *general)
        report = replace(report, notes=notes, warnings=warnings, cautions=cautions)
        sheet = wiring_sheet(design, report, drawings, captions)
        return _finish(report, project, design.datasheet.module, sheet, run)


def _build_self_test(
    core: type[Core], target: Target, report: Report, run: bool, progress: Progress
) -> Report:
    led = find_led(target)
    note = f"The LED on FPGA pin {led.pin} stays lit for a pass, and blinks for a failure."
    report = replace(report, pins={"led": led.pin}, notes=(note,), ties=target.board.ties)
    with workspace(report.folder) as scratch:
        project = Project(SelfTestTop(core, target, led), target, scratch / PROJECT, progress)
        if run:
            progress(f"Building the self-test of {core.datasheet.name} for {target.board.title}")
        if run and target.open_flow:
            project.route()
            check = oscillator_check(project.corners.slow, project.oscillator_hz)
            report = replace(report, timing=(check,), cells=project.cells)
        return _finish(report, project, f"{core.datasheet.module}-self-test", None, run)


def _finish(report: Report, project: Project, stem: str, sheet: str | None, run: bool) -> Report:
    folder = report.folder
    if not report.passed:
        report = replace(report, folder=set_aside(project.folder, folder))
        write_text(report.folder / REPORT, report.to_json())
        return report
    packed = project.pack() if run else None
    report = replace(
        report,
        bitstream=packed and folder / f"{stem}{packed.suffix}",
        sheet=folder / SHEET if sheet else None,
    )
    earlier = (folder / f"{stem}{suffix}" for suffix in BITSTREAM_SUFFIXES)
    gone = [path for path in earlier if path.exists() and path != report.bitstream]
    removals = (f"Removed {path.name}, which this build does not match." for path in gone)
    report = replace(report, notes=(*report.notes, *removals))
    publish(folder, project.folder, stem, packed, sheet, report.to_json())
    return report
