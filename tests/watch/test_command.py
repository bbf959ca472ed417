"""`ledchips watch`: its screen, its files, and ports that fail."""

import errno
import json
import os
import pty
import re
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
import serial
from PIL import Image
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo
from watch_streams import REGISTER, Board, Cable, watching

from ledchips import InputError, ToolError
from ledchips_sim import watch
from ledchips_sim.picture.digits import as_patterns
from ledchips_sim.watching import Activity, link, session


def scanning(text, scans=30, board=None, inverted=0):
    """As for `digits-4`, with blanking between the digits."""
    board = board or Board("74hc595", 2)
    for _ in range(scans):
        for digit, pattern in enumerate(as_patterns(text)):
            word = (0xF ^ 1 << digit) << 8 | pattern
            board.show(word ^ inverted, 2).show(0, 0.5, enabled=0)
    return board


def dimmed(board=None):
    """Output 0 is always lit, output 1 for half of the time, and output 15 for a quarter."""
    board = board or Board()
    for _ in range(100):
        board.show(0x8003, 1).show(3, 1).show(1, 2)
    return board


def test_json_has_a_line_for_each_event(cli, tmp_path):
    board = Board("fm6126a", 2).wait(1).show(0xA5, 1).gap(1)
    board.send(REGISTER, (0x40, 16), (3, 3))
    status, out, _ = cli("watch", board.saved(tmp_path), "--json")
    start, dark, lit, gap, register, activity = map(json.loads, out.splitlines())
    assert (status, start["chip"], dark["lit"]) == (0, "FM6126A", "00000000")
    assert lit == {"event": "outputs", "time_ns": 1_005_083, "lit": "000000A5"}
    assert gap == {"event": "gap", "time_ns": 2_005_083, "cause": "overflow"}
    assert list(register.values()) == ["register", 3_005_083, 2, 2, "0040"]
    assert list(activity) == ["event", *Activity._fields]


def test_a_lamp_is_as_bright_as_its_share_of_the_time_that_is_known(cli, tmp_path):
    path = dimmed(dimmed().gap(10)).saved(tmp_path)
    status, out, _ = cli("watch", path, "--png", tmp_path / "a.png", "--scale", 1)
    assert status == 0 and "0 to 15     ● ◑ ○ ○ ○ ○ ○ ○  ○ ○ ○ ○ ○ ○ ○ ◔" in out
    assert "gaps, 1% of the time: the outputs change faster" in out
    reds = np.asarray(Image.open(tmp_path / "a.png"))[0, :, 0]
    assert reds.tolist() == pytest.approx([255, 128, *[0] * 13, 64], abs=1)


def test_digits_are_their_last_scan(cli, tmp_path):
    path = scanning("12.34", 3, scanning("8888")).saved(tmp_path)
    status, out, _ = cli("watch", path, "--panel", "digits-4", "--png", tmp_path / "a.png")
    assert status == 0 and 'text: "12.34"' in out and "     ┃       ┃       ┃  ┃    ┃" in out
    assert Image.open(tmp_path / "a.png").size == (4 * 64, 104)


@pytest.mark.parametrize(("hidden", "text"), [([0, 1], "12.34"), ([1], "1?34")])
def test_gaps_that_beat_with_the_scan_blank_no_digit(cli, tmp_path, hidden, text):
    board = Board("74hc595", 2)
    for scan in range(20):
        for digit, pattern in enumerate(as_patterns("12.34")):
            if digit == hidden[scan // 10 % len(hidden)]:
                board.gap(2)
            else:
                board.show((0xF ^ 1 << digit) << 8 | pattern, 2 if digit else 0.2)
    _, out, _ = cli("watch", board.saved(tmp_path), "--panel", "digits-4")
    assert f'text: "{text}"' in out and ("row 1 is not seen" in out) == ("?" in text)


def test_gaps_do_not_shade_a_matrixs_rows(tmp_path):
    board = Board()
    for step in range(80):
        board.show(0x100 << step % 8 | 0xFF, 1 + step % 8).gap(8 - step % 8)
    events = watch(board.saved(tmp_path), panel="matrix-8x8")
    assert list(events) and events.pixels()[..., 0].min() == 255


def test_digits_that_went_dark_or_are_wired_otherwise_are_said_to(cli, tmp_path):
    def screen(board):
        return cli("watch", board.saved(tmp_path), "--panel", "digits-4")[1]

    assert screen(scanning("1234")).endswith('text: "1234"\n')
    assert "dark for 0.4 s" in screen(scanning("1234").show(0, 400, enabled=0))
    assert "several rows are selected" in screen(scanning("1234", inverted=0xFFF))


def test_blanking_does_not_light_segments_that_are_on_at_0(tmp_path):
    panel = tmp_path / "anodes.toml"
    panel.write_text(
        'column_chip = "74hc595"\nchain = 2\nrows = 4\ndigits = true\n'
        "select = [8, 9, 10, 11]\nselect_on = 0\n"
        '[[lanes]]\nport = "sdi"\nbits = [0, 1, 2, 3, 4, 5, 6, 7]\non = 0\n'
    )
    board = Board("74hc595", 2)
    for _ in range(10):
        scanning("1 7-", 1, board, inverted=0xFF).show(0, 30, enabled=0)
    events = watch(board.saved(tmp_path), panel=panel)
    assert list(events) and events.text == "1 7-"


def test_a_matrix_is_drawn_from_the_nearest_bits_of_a_longer_chain(tmp_path):
    board, rows = Board("sct2167", 4), [0x81, 0x42, 0x24, 0x18, 0x10, 0x20, 0x40, 0xF0]
    for step in range(80):
        board.show(0xFFFF0000 | 0x100 << step % 8 | rows[step % 8], 1)
    events = watch(board.show(0, 0).saved(tmp_path), panel="matrix-8x8")
    assert list(events)
    assert np.packbits(events.pixels()[..., 0] > 250).tolist() == rows


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--panel hub75-64x32", "on wires that a board does not watch"),
        ("--panel digits-4-static", "takes 32 outputs, and the bitstream has 16; .* --chain 4"),
        ("--for 0", "must be over 0"),
        ("--for -1s", "is not a time"),
        ("--for soon", "is not a time"),
        ("--png a.jpg", "end its name in .png"),
        ("--png stream.bin/a.png", "cannot write"),
        ("--save a.json", "end its name in .bin"),
        ("--save stream.bin", "named twice"),
        ("--scale 0", "the scale is"),
    ],
)
def test_bad_options_are_refused(cli, tmp_path, monkeypatch, options, said):
    monkeypatch.chdir(tmp_path)
    status, _, errors = cli("watch", dimmed().saved(tmp_path), *options.split())
    assert status == 2 and re.fullmatch(f"ledchips: .*{said}.*\n", errors)


@pytest.mark.parametrize("time", ["0.1", "100ms", "0.1 s", "100000us"])
def test_a_time_with_no_unit_is_in_seconds(cli, tmp_path, time):
    _, out, _ = cli("watch", dimmed().saved(tmp_path), "--json", "--for", time)
    assert 97e6 < json.loads(out.splitlines()[-1])["time_ns"] < 101e6


@pytest.mark.parametrize(
    "data", [b"", b"$timescale 1ns $end\n", np.random.default_rng(1).bytes(1 << 20)], ids=len
)
def test_a_file_that_is_no_stream_leaves_earlier_output_whole(cli, tmp_path, data):
    for name, content in {"in": data, "a.bin": b"old", "a.png": b"old"}.items():
        (tmp_path / name).write_bytes(content)
    outputs = "--save", tmp_path / "a.bin", "--png", tmp_path / "a.png"
    status, _, errors = cli("watch", tmp_path / "in", *outputs)
    assert status == 2 and "holds no stream" in errors
    assert [path.read_bytes() for path in sorted(tmp_path.iterdir())] == [b"old", b"old", data]


def test_leaving_the_loop_keeps_the_saved_bytes(tmp_path):
    with watch(dimmed().saved(tmp_path), save=tmp_path / "copy.bin") as events:
        first = next(events)
    assert next(watch(tmp_path / "copy.bin")) == first


@pytest.fixture
def cable(monkeypatch):
    monkeypatch.setattr(session, "PATIENCE_S", 0.3)
    yield (cable := Cable())
    cable.pull()


def test_a_bitstream_without_watch_is_named_as_the_cause(cli, cable):
    status, _, errors = cli("watch", cable.name)
    assert status == 2 and re.search("sends nothing; load .* built with --watch", errors)


def test_a_port_that_sends_something_else_is_refused():
    with watching() as (process, cable):
        cable.send(b"Hello\r\n")
        assert "sent 7 bytes, but no reports" in process.communicate(timeout=60)[1]


def test_a_busy_port_is_refused(cli, cable):
    with serial.Serial(cable.name, exclusive=True):
        status, _, errors = cli("watch", cable.name)
    assert status == 2 and "it is busy; close" in errors


def test_no_permission_gives_the_mend(cli, cable, monkeypatch):
    def refuse(*_):  # since root may open anything
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial.serialposix, "os", SimpleNamespace(**vars(os) | {"open": refuse}))
    status, _, errors = cli("watch", cable.name)
    assert status == 2 and "no permission; add yourself" in errors


@pytest.mark.parametrize(
    ("name", "said"),
    [("gone", "there is no port or file"), (".", "cannot read"), (os.devnull, "no serial port")],
)
def test_a_name_that_is_no_port_is_refused(cli, name, said):
    status, _, errors = cli("watch", name)
    assert status == 2 and said in errors and errors.count("\n") == 1


def test_a_pulled_cable_is_an_error_that_keeps_what_was_seen(tmp_path):
    data = dimmed().data
    with watching("--save", tmp_path / "a.bin", "--png", tmp_path / "a.png") as (process, cable):
        cable.send(data)
        time.sleep(1)  # since pulling it empties the port
        cable.pull()
        out, errors = process.communicate(timeout=60)
    assert process.returncode == 2 and "the cable was pulled" in errors.splitlines()[-1]
    assert "● ◑ ○" in out and (tmp_path / "a.png").exists()
    assert (tmp_path / "a.bin").read_bytes() == data


def test_a_slow_reader_loses_nothing_and_frees_the_port_by_leaving(cable):
    def feed():
        cable.wait_until_opened()
        data = dimmed(dimmed()).data
        for first in range(0, len(data), 50):  # more pieces than one batch takes
            cable.send(data[first : first + 50])
            time.sleep(0.008)

    session.PATIENCE_S = 60
    (feeder := threading.Thread(target=feed)).start()
    times = []
    for event in watch(cable.name, for_ns=0.6e9):
        times.append(event.time_ns)
        time.sleep(2 * (len(times) == 1))
        if event.time_ns > 0.59e9:
            break
    feeder.join()
    assert times[-1] > 0.59e9
    serial.Serial(cable.name, exclusive=True).close()


def test_a_closed_terminal_keeps_what_was_seen(tmp_path):
    with watching("--json", "--save", tmp_path / "a.bin") as (process, cable):
        cable.send(data := Board().wait(50).data)
        process.stdout.readline()
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 0
    assert (tmp_path / "a.bin").read_bytes() == data


@pytest.mark.parametrize("earlier", [None, b"old"])
def test_a_full_disk_keeps_the_earlier_file_or_else_what_fitted(tmp_path, monkeypatch, earlier):
    def filling(_):
        yield dimmed().data
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(session, "read_file", filling)
    if earlier:
        (tmp_path / "a.bin").write_bytes(earlier)
    with pytest.raises(OSError, match="the disk is full"):
        list(watch("any", save=tmp_path / "a.bin"))
    assert (tmp_path / "a.bin").read_bytes() == (earlier or dimmed().data)


def test_lamps_can_be_told_apart_in_ascii(tmp_path):
    command = [sys.executable, "-m", "ledchips_cli", "watch", dimmed().saved(tmp_path)]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert b"# 2 . . . . . .  . . . . . . . 1" in out


def test_a_board_that_falls_silent_is_said_to_and_is_waited_for():
    with watching("--json") as (process, cable):
        cable.send(dimmed().data)
        assert any('"silent"' in line for line in process.stdout)
        cable.send(Board("74hc595", 1).data)
        assert any('"74HC595"' in line for line in process.stdout)


def test_in_a_terminal_the_screen_is_live():
    screen, terminal = pty.openpty()
    environment = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LANG": "C.UTF-8"}
    board = Board()
    board.rates, board.word_clocks = {"clk": 150, "sdi": 9, "la": 10}, 15

    def shown_until(text):
        shown = b""
        while text.encode() not in shown:
            shown += os.read(screen, 1 << 16)
        return shown.decode(errors="replace")

    with watching(stdout=terminal, env=os.environ | environment) as (process, cable):
        os.close(terminal)
        cable.send(dimmed(board).data)
        shown = shown_until("15 clocks into 16 bits")
        reds = [int(red) for red in re.findall(r"38;2;(\d+);0;0m●", shown)[:3]]
        assert reds[0] == 255 > reds[1] > reds[2]
        board.frames = [b""] * len(board.frames)
        board.word_clocks = 14
        cable.send(board.show(0, 400).data)
        shown_until("14 clocks into 16 bits")
        process.send_signal(signal.SIGINT)
        assert "\x1b[?25h" in shown_until("\x1b[?25h") and process.wait(60) == 0  # the cursor
    os.close(screen)


def usb(device, pid, location=None, serial_number=None, vid=0x0403):
    port = ListPortInfo(device, skip_link_detection=True)
    port.vid, port.pid, port.location, port.serial_number = vid, pid, location, serial_number
    return port


ARDUINO = usb("/dev/ttyACM0", 0x43, "1-3:1.0", vid=0x2341), usb("/dev/ttyUSB7", 0x6001, "1-4")
ICEBREAKER = usb("/dev/ttyUSB9", 0x6010, "1-2:1.0"), usb("/dev/ttyUSB10", 0x6010, "1-2:1.1")


@pytest.mark.parametrize(
    ("ports", "found"),
    [
        ([*ARDUINO, *ICEBREAKER], "/dev/ttyUSB10"),
        (ICEBREAKER[1:], "/dev/ttyUSB10"),  # after loading, which takes the first away
        ([usb("/dev/ttyUSB0", 0x6015, "1-2")], "/dev/ttyUSB0"),
        (
            [usb(f"/dev/cu.usbserial-ib{n}", 0x6010, "20-1", "ib") for n in (1, 0)],
            "/dev/cu.usbserial-ib1",
        ),
        ([usb("COM4", 0x6010, None, "ibB"), usb("COM9", 0x6010, None, "ibA")], "COM4"),
    ],
)
def test_the_only_boards_port_is_found(monkeypatch, ports, found):
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    assert link.find_port() == found


def test_no_board_and_two_boards_are_refused(monkeypatch):
    monkeypatch.setattr(list_ports, "comports", lambda: ARDUINO)
    with pytest.raises(ToolError, match=r"found no board.*plug the board in"):
        watch()
    monkeypatch.setattr(list_ports, "comports", lambda: [*ICEBREAKER, usb("/dev/ttyUSB0", 0x6014)])
    with pytest.raises(InputError, match="name the board's: /dev/ttyUSB0, /dev/ttyUSB10"):
        watch()


def test_without_its_extra_it_names_the_extra():
    program = "import sys; sys.modules['serial'] = None; from ledchips_cli import main; main()"
    run = subprocess.run([sys.executable, "-c", program, "watch"], capture_output=True, text=True)
    assert "ledchips[watch]" in run.stderr and run.stderr.count("\n") == 1
