"""The recordings of other people's controllers, with their pins' roles from the folders' notes."""

from dataclasses import replace
from functools import cache

from recording import Recording, Roles, waves_of_block

from ledchips_sim.capture import open_capture
from ledchips_sim.signals.trace import join


def _bits(name, *indices):
    return tuple(f"{name}[{index}]" for index in indices)


def _panel(clocks, rows, words_a_row, lines, **differences):
    usual = {"clock": "CLK", "latch": "LAT", "enable": "OE", "ordered_lines": len(lines)}
    usual["lanes"] = ("R1", "G1", "B1", "R2", "G2", "B2")
    size = {"clocks": clocks, "rows": rows, "scan_words": rows * words_a_row}
    return Roles(row_lines=tuple(lines), **size, **usual | differences)


def _chain(clocks):
    return Roles(clock="CLOCK", latch="LATCH", lanes=("DATA",), clocks=clocks, scan_words=4)


def _pins(clock, latch, enable, *lanes):
    return {"clock": clock, "latch": latch, "enable": enable, "lanes": lanes}


ROLES = {
    "recordings/rpi-64x32.vcd": _panel(64, 16, 3, "ABCD"),
    "recordings/rpi-32x32-defaults.vcd": _panel(32, 16, 11, "ABCD"),
    "recordings/rpi-64x32-fm6126a.vcd": _panel(64, 16, 3, "ABCD"),
    "recordings/rpi-64x64-rows1.vcd": _panel(64, 32, 3, "AB"),
    "recordings/rpi-64x64-rows4.vcd": _panel(64, 32, 3, "ABCDE"),
    "recordings/rpi-64x64-rows5.vcd": _panel(64, 32, 3, "ABC"),
    "recordings/rpi-32x16-stripe.vcd": _panel(64, 4, 3, "AB"),
    "recordings/rpi-32x16-spiral.vcd": _panel(64, 4, 3, "AB"),
    "recordings/rpi-32x16-zstripe-rows2.vcd": _panel(64, 4, 3, "ABCD", lines_take_turns=True),
    "recordings/rpi-64x64-u.vcd": _panel(128, 16, 3, "ABCD"),
    "recordings/uno-shiftout.vcd": _chain(8),
    "recordings/uno-two-595.vcd": _chain(16),
    "recordings/uno-p10.vcd": _panel(128, 4, 1, "AB", **_pins("CLK", "SCLK", "nOE", "R")),
    "recordings/hdl-no2hub75.fst": _panel(
        *(64, 32, 8, _bits("hub75_addr", *range(5))),
        **_pins("hub75_clk", "hub75_le", "hub75_blank", *_bits("hub75_data", *range(6))),
        ordered_lines=0,
    ),
    "recordings/hdl-glasgow.vcd.gz": _panel(
        *(64, 16, 1, _bits("addr__o", *range(4))),
        **_pins(
            "clk__o", "lat__o", "oe__o", *_bits("rgb1__o", 0, 1, 2), *_bits("rgb2__o", 0, 1, 2)
        ),
    ),
    "recordings/hdl-attie.fst": _panel(
        *(64, 16, 6, [f"pin{number}" for number in range(3, 7)]),
        **_pins("pin10", "pin11", "pin2", *(f"pin{number}" for number in range(16, 22))),
    ),
    "drivers/esp32dma.vcd.gz": _panel(64, 16, 71, "ABCD"),
    "drivers/esp32dma-clkphase0.vcd.gz": _panel(64, 16, 71, "ABCD"),
    "drivers/esp32dma-fm6126a.vcd.gz": _panel(64, 16, 71, "ABCD"),
    "drivers/esp32dma-64x64.vcd.gz": _panel(64, 32, 39, "ABCDE"),
    "drivers/dmd-stm32.vcd.gz": _panel(64, 16, 4, "ABCD"),
    "drivers/candy-top.vcd.gz": _panel(
        *(64, 32, 1, _bits("LED_PANEL", 8, 9, 10, 11, 15)),
        **_pins(*_bits("LED_PANEL", 14, 13, 12, 0, 1, 2, 4, 5, 6)),
    ),
    "drivers/zephyr-hub12.vcd.gz": _panel(
        128, 4, 1, ("PA", "PB"), **_pins("SCK", "PLAT", "PE", "MOSI")
    ),
    "drivers/shiftdisplay.vcd.gz": replace(_chain(16), rows=4),  # its words select four digits
}


@cache
def load(folder, file):
    """`folder` holds `recordings` and `drivers`."""
    roles, capture = ROLES[file], open_capture(folder / file)
    pins = (roles.clock, roles.latch, roles.enable, *roles.lanes, *roles.row_lines)
    pins = [pin for pin in pins if pin]
    block = join(*capture.blocks([_outermost(pin, capture.channels) for pin in pins]))
    return Recording(waves_of_block(block, pins), block.times[-1] / 1000, roles)


def _outermost(pin, channels):
    return min((name for name in channels if name.rpartition(".")[2] == pin), key=len)
