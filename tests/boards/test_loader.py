"""Loading, against a stand-in that prints what openFPGALoader does."""

import re
import shlex
import sys
from types import SimpleNamespace

import pytest

from ledchips import SCT2167, InputError, ToolError
from ledchips.tools import ToolFailure, run_tool
from ledchips_boards import BOARDS, UNCHECKED_BOARDS, Report, check_loader, loader, program
from ledchips_boards.catalog import find_board
from ledchips_boards.platform_boards import VENDOR_LOADERS
from ledchips_boards.platforms import platform_target

BAR = "[==================================================] 100.00%"
WRITTEN = f"""Can't read iSerialNumber field from FTDI: considered as empty string
Parse file DONE
flash chip unknown: use basic protection detection
Writing: {BAR}
Done
Verifying write (May take time)
Read flash : {BAR}
Done
Wait for CDONE DONE
"""
PROTECTED = """unlock blocks
Error: block protection is set
       can't unlock without --unprotect-flash
Wait for CDONE DONE
"""
NO_LIBRARY = "openFPGALoader: error while loading shared libraries: {}: cannot open shared object"
NO_BOOTLOADER = "DFU init failed with: No DFU compatible device found"
NO_CABLE = "unable to open ftdi device: {}\nError: Failed to claim cable"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """`load(printed, status, board)`: the arguments that the user's own loader was given."""
    monkeypatch.setenv("PATH", str(tmp_path))

    def run(printed, status=0, board="icebreaker"):
        script = tmp_path / "openFPGALoader"
        says = f"printf %s {shlex.quote(printed)} >&2"
        script.write_text(f'#!/bin/sh\necho "$@" > arguments\n{says}\nexit {status}\n')
        script.chmod(0o755)
        options = {"datasheet": SCT2167.datasheet, "chain": 1, "folder": tmp_path, "pins": {}}
        program(Report(board=find_board(board), bitstream=tmp_path / "chip.bin", **options))
        return (tmp_path / "arguments").read_text().strip()

    return run


def test_a_flash_is_verified(load):
    assert load(WRITTEN) == "--board ice40_generic --write-flash --verify chip.bin"


def test_a_bootloader_cannot_verify(load):
    assert load("Done", board="icebreaker-bitsy") == "--board icebreaker-bitsy --dfu chip.bin"


@pytest.mark.parametrize(
    ("board", "printed", "message"),
    [
        ("orangecrab-r0-2", NO_BOOTLOADER, 'holding the button.*=="1209"'),
        ("icebreaker-bitsy", NO_BOOTLOADER, '=="1d50"'),
        ("tang-nano-20k", NO_CABLE.format("-4 (usb_open() failed)"), '=="0403"'),
        ("colorlight-5a-75b-r7-0", NO_CABLE.format("-3 (device not found)"), r"FT232H.*chip\.bin`"),
    ],
)
def test_the_advice_suits_the_board(load, board, printed, message):
    with pytest.raises(ToolError, match=message):
        load(printed, 1, board)


def test_a_cables_grumble_is_no_failure(load):
    printed = f"Load SRAM: {BAR}\nDone\nLoopback failed, expect problems on later runs -1\n"
    assert load(printed, board="tang-nano-9k") == "--board tangnano9k chip.bin"


@pytest.mark.parametrize(
    ("printed", "status", "message"),
    [
        (PROTECTED, 0, "write-protected.*--unprotect-flash.*block protection is set"),
        (f"Read flash : {BAR}\nFail\nVerification failed at 0\n", 0, "Verification failed at 0"),
        ("Wait for CDONE\n\x1b[31mFail\x1b[0m\n", 0, r"not loaded.*: Wait for CDONE / Fail\)"),
        ("CRC check : FAIL\n", 0, "CRC check : FAIL"),
        (f"Writing: {BAR}write en: Error\n", 0, "write en: Error"),
        ("odd\n", 3, r"not loaded.*odd"),
        ("", 3, "crashed or did not start .exit status 3"),
        ("Parse file DONE\n", 139, "crashed or did not start"),
        ("libc.so.6: version `GLIBC_2.38' not found", 1, "did not start.*apt install"),
        (NO_LIBRARY.format("libftdi1.so.2"), 127, "needs libftdi1;.*apt install libftdi1-2"),
        (NO_LIBRARY.format("libusb-1.0.so.0"), 127, "needs libusb-1.0;.*apt install libusb-1.0-0"),
        (NO_CABLE.format("-3 (device not found)"), 1, "no iCEBreaker found on USB"),
        (NO_CABLE.format("-4 (usb_open() failed)"), 1, "no permission.*udev rule"),
        (NO_CABLE.format("-5 (unable to claim usb device)"), 1, "iCEBreaker is in use"),
    ],
    ids=range(14),
)
def test_a_failure_names_its_cause_whatever_the_status(load, printed, status, message):
    with pytest.raises(ToolError, match=message):
        load(printed, status)


@pytest.mark.parametrize(
    ("host", "printed", "message"),
    [
        ("win32", NO_CABLE.format("-4 (usb_open() failed)"), "WinUSB with Zadig"),
        ("darwin", "Library not loaded: /opt/libftdi/lib/libftdi1.2.dylib", "libftdi1; run `brew"),
    ],
)
def test_the_advice_suits_the_host(load, monkeypatch, host, printed, message):
    monkeypatch.setattr(loader, "sys", SimpleNamespace(platform=host))
    with pytest.raises(ToolError, match=message):
        load(printed, 1)


def test_the_packaged_loader_comes_second_and_none_is_said_plainly(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert loader.find_loader().endswith("openfpgaloader/bin/openFPGALoader")
    monkeypatch.setitem(sys.modules, "openfpgaloader", None)
    with pytest.raises(ToolError, match="apt install openfpgaloader"):
        loader.find_loader()


def test_the_packaged_loader_takes_every_boards_options(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    packaged = loader.find_loader()
    try:
        cables = run_tool([packaged, "--list-cables"]).split()
    except ToolFailure:
        pytest.skip("the packaged loader's libraries are not installed")
    for board in BOARDS + UNCHECKED_BOARDS:
        if board.loader:
            check_loader(board=board)
            run_tool([packaged, *board.loader, "--list-boards"])  # which stops before USB
            assert "--cable" not in board.loader or board.loader[-1] in cables
    for platform in VENDOR_LOADERS:
        check_loader(platform=platform)


def test_a_platform_has_the_loader_of_its_board():
    for board in BOARDS + UNCHECKED_BOARDS:
        if "mega" not in board.name:
            assert platform_target(board.platform).board.loader == board.loader


@pytest.mark.parametrize(
    ("target", "script", "message"),
    [
        ("--board icesugar", "", "cannot load the iCESugar; build without it, and run `icesprog"),
        ("--platform amaranth_boards.tinyfpga_bx:TinyFPGABXPlatform", "", "run `tinyprog -p"),
        ("--platform amaranth_boards.de0_cv:DE0CVPlatform", "", "with the board's own tool"),
        ("--board icestick", None, "openFPGALoader is not installed"),
        ("--board icestick", "no program", "cannot start .*Exec format error"),
        ("--board icestick", "#!/bin/sh\nkill -SEGV $$", "crashed or did not start"),
        (
            "--board tang-nano-20k",
            "#!/bin/sh\necho cable_name tangnano9k",
            "too old to know the Tang Nano 20K",
        ),
    ],
)
def test_what_would_stop_the_load_is_said_before_building(
    cli, tmp_path, monkeypatch, target, script, message
):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setitem(sys.modules, "openfpgaloader", None)
    if script is not None:
        (tmp_path / "openFPGALoader").write_text(script)
        (tmp_path / "openFPGALoader").chmod(0o755)
    status, out, err = cli("build", "dn8665s", *target.split(), "--program", "-o", tmp_path / "out")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert re.search(message, err)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("status", "message"),
    [(0xC0000135, "lacks DLLs.*MSYS2.*pacman -S"), (0xC0000005, "crashed.*0xC0000005.*MSYS2")],
)
def test_windows_is_told_what_to_install(load, monkeypatch, status, message):
    def fail(*_, **__):
        raise ToolFailure("openFPGALoader", status, "")

    monkeypatch.setattr(loader, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(loader, "run_tool", fail)
    for attempt in (lambda: load(""), check_loader):
        with pytest.raises(ToolError, match=message):
            attempt()


def test_a_report_of_a_board_with_no_loader_is_refused(load):
    with pytest.raises(InputError, match="icesprog"):
        load("", board="icesugar")


def test_an_altera_board_is_given_the_svf_that_its_project_asks_for(cli, tmp_path, monkeypatch):
    scripts = {"openFPGALoader": 'echo "$@" > arguments', "quartus_asm": ": > top.sof"}
    for name in ("openFPGALoader", "quartus_map", "quartus_fit", "quartus_asm", "quartus_sta"):
        (tmp_path / name).write_text(f"#!/bin/sh\n{scripts.get(name, '')}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:/bin")
    monkeypatch.chdir(tmp_path)
    platform = ("--platform", "amaranth_boards.de0nano:DE0NanoPlatform")
    assert cli("build", "sct2167", *platform, "--program", "-o", "out")[0] == 0
    assert (tmp_path / "out/arguments").read_text() == "--board de0nano project/top.svf\n"
    assert "GENERATE_SVF_FILE ON" in (tmp_path / "out/project/top.qsf").read_text()
