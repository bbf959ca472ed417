"""What `ledchips watch` costs the computer: its processor time over the stream's own time.

The reporter is simulated under more changes than its line can carry. Those bytes then go through a
pseudo-terminal at the line's rate, in USB's packets, to the real command in a second one.
"""

import os
import pty
import sys
import tempfile
import threading
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from reporting import US, Traffic, design_bench
from watch_streams import watching

from ledchips import Role

SECONDS = 4
PACKET_BYTES = 510
CASES = [], ["--json"], ["--panel", "digits-4"], ["--panel", "matrix-8x8"]


def full_stream(folder):
    traffic = Traffic("sct2167", 2).set(Role.ENABLE, 0)
    while traffic.end < SECONDS * 1e12:
        traffic.write(traffic.random.getrandbits(16), 30 * US)
    return design_bench(folder, "sct2167", 2).play(traffic, traffic.end, folder)


def processor_seconds(process):
    times = Path(f"/proc/{process.pid}/stat").read_text().split()[13:15]
    return sum(map(int, times)) / os.sysconf("SC_CLK_TCK")


def discard(screen):
    try:
        while os.read(screen, 1 << 16):
            pass
    except OSError:
        os.close(screen)


def share_of_a_core(data, options):
    """After the first second, which has the last imports in it."""
    screen, terminal = pty.openpty()
    threading.Thread(target=discard, args=[screen]).start()
    environment = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
    output = os.open(os.devnull, os.O_WRONLY) if "--json" in options else os.dup(terminal)
    os.close(terminal)
    with watching(*options, stdout=output, env=environment) as (process, cable):
        os.close(output)
        start, first = time.monotonic(), None
        for offset in range(0, len(data), PACKET_BYTES):
            due = SECONDS * offset / len(data)
            time.sleep(max(start + due - time.monotonic(), 0))
            cable.send(data[offset : offset + PACKET_BYTES])
            if due > 1 and first is None:
                first = processor_seconds(process)
        return (processor_seconds(process) - first) / (time.monotonic() - start - 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        stream = full_stream(Path(scratch))
    print(f"{len(stream) / SECONDS:,.0f} bytes a second")
    for case in CASES:
        print(f"{share_of_a_core(stream, case):5.1%} of a core: ledchips watch {' '.join(case)}")
