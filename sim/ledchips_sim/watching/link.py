"""Where the bytes come from: a board's serial port, or a file of them."""

import errno
import os
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path

import serial
from serial.tools import list_ports

from ledchips import InputError, ToolError
from ledchips.files import StrPath
from ledchips.watch_stream import BAUD

_FTDI = 0x0403  # the Tang Nanos' bridges pose as FTDI's too
_TWO_INTERFACES = 0x6010
_BRIDGES = _TWO_INTERFACES, 0x6014, 0x6015  # FT2232, FT232H, FT231X

_FILE_BYTES = 1 << 16
_BATCH_S = 0.16
_PORT_BYTES = 4000  # a terminal driver holds 4,096
_NAP_S = 0.007  # in which the line brings 2,100 bytes
_PIECES_AT_ONCE, _MOST_PIECES = 64, 2000  # 10 s of the stream
_WINDOWS_BUFFER_BYTES = 1 << 20


def is_port(source: StrPath) -> bool:
    name = os.fspath(source)
    is_windows_port = os.name == "nt" and re.fullmatch(r"(\\\\\.\\)?COM\d+", name, re.IGNORECASE)
    try:
        return bool(is_windows_port) or Path(name).is_char_device()
    except OSError:
        return False


def find_port() -> str:
    """The one board's port. Of an FT2232's two interfaces, the first loads the FPGA."""
    devices: dict[object, list[str]] = {}
    for port in sorted(list_ports.comports()):
        if port.vid == _FTDI and port.pid in _BRIDGES:
            # Linux tells interfaces apart in the location, and Windows in the serial number.
            place = (port.location or "").partition(":")[0] or (port.serial_number or "")[:-1]
            if port.pid != _TWO_INTERFACES:
                devices[port.device] = [port.device]
            elif not _is_first_interface(port.location, port.serial_number):
                devices.setdefault(place or port.device, []).append(port.device)
    found = [ports[-1] for ports in devices.values()]
    if not found:
        raise ToolError(
            "found no board's serial port; plug the board in with a cable that carries data, or "
            "name its port. Loading a UPduino or a ULX3S can take its port away: see docs/watch.md"
        )
    if len(found) > 1:
        raise InputError(f"found {len(found)} serial ports; name the board's: {', '.join(found)}")
    return found[0]


def _is_first_interface(location: str | None, serial_number: str | None) -> bool:
    if location:
        return ":" in location and location.endswith(".0")
    return (serial_number or "").endswith("A")


def read_file(path: StrPath) -> Generator[bytes, None, None]:
    try:
        with Path(path).open("rb") as file:
            while data := file.read1(_FILE_BYTES):
                yield data
    except FileNotFoundError:
        raise InputError(
            f"there is no port or file {path}; plug the board in, or give no name to search for it"
        ) from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; name a port or a file") from None


def read_port(name: str, is_stopped: Callable[[], bool]) -> Generator[bytes, None, None]:
    """Several times a second, whatever has come: perhaps nothing.

    A thread empties the port meanwhile, since its buffers hold only about 15 ms of the stream.
    """
    pieces: deque[bytes] = deque()
    closing, ended = threading.Event(), threading.Event()

    def drain() -> None:
        with suppress(OSError):
            while not (closing.is_set() or is_stopped()):
                if piece := port.read(_PORT_BYTES) if len(pieces) < _MOST_PIECES else b"":
                    pieces.append(piece)
                if len(piece) < _PORT_BYTES:
                    time.sleep(_NAP_S)
        ended.set()

    with _opened(name) as port:
        reader = threading.Thread(target=drain, daemon=True)
        reader.start()
        try:
            while not ended.wait(0 if len(pieces) >= _PIECES_AT_ONCE else _BATCH_S) or pieces:
                yield b"".join([pieces.popleft() for _ in range(min(len(pieces), _PIECES_AT_ONCE))])
        finally:
            closing.set()
            reader.join()
    if not is_stopped():
        raise ToolError(
            f"lost {name}: the cable was pulled, or another program took the port; "
            "plug the board in and watch again"
        )


def _opened(name: str) -> serial.Serial:
    port = serial.Serial(baudrate=BAUD, timeout=0, exclusive=True)
    # On a UPduino, these two lines are the flash's select and its output.
    port.port, port.dtr, port.rts = name, False, False
    try:
        port.open()
    except (OSError, ValueError) as error:
        raise ToolError(f"cannot open {name}: {_cause_and_mend(error)}") from None
    if hasattr(port, "set_buffer_size"):
        port.set_buffer_size(_WINDOWS_BUFFER_BYTES)
    return port


def _cause_and_mend(error: Exception) -> str:
    number = getattr(error, "errno", None)
    # Windows denies access to a port that is open, and pyserial passes on only its words.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return "it is busy; close the terminal or the other `ledchips watch` that has it open"
    if number in (errno.EACCES, errno.EPERM):
        return (
            "no permission; add yourself to the port's group, as with "
            "`sudo usermod -aG dialout $USER`, and log in again"
        )
    return f"it is no serial port that takes {BAUD} baud ({error}); name the board's port"
