"""The boards. Each pinout was checked against these sources:

- iCEBreaker: amaranth-boards and litex-boards.
- iCEstick: amaranth-boards and owners' pin files. No clock pin is on a header.
- UPduino v3: tinyVision's pinout and amaranth-boards.
- ULX3S: the makers' `ulx3s_v20.lpf` and Trellis's pin database.
- Tang Nano 9K: litex-boards and Apicula's pin database.
- Tang Nano 20K: the same, Apicula's and Sipeed's examples, and MiSTeryNano's pin file.

Default pins are at 3.3 V, and no other part of the board drives them. Clocks take the dedicated
clock pins so that the same wiring works with a vendor's tools; the open tools can use any pin.
"""

import re
from dataclasses import replace

from ledchips.errors import unknown_name

from .board import Board, Pin, SerialPort, Tie, header, numbered, unsafe
from .platform_boards import ICE40_FLASH, PLATFORM_BOARDS

_SNAP_OFF = "the snap-off section's LEDs and buttons: snap it off, or never press a button"

ICEBREAKER = Board(
    name="icebreaker",
    title="iCEBreaker",
    family="iCE40",
    fpga="iCE40UP5K-SG48",
    platform="amaranth_boards.icebreaker:ICEBreakerPlatform",
    pins=(
        *header("PMOD1A", "4 2 47 45 - - 3 48 46 44"),
        *header("PMOD1B", "43 38 34 31 - - 42 36 32 28"),
        # The five LED pins before the three button pins.
        *header("PMOD2", "27 25 21 - - - 26 23", _SNAP_OFF),
        *header("PMOD2", "- - - 19 - - - - 20 18", _SNAP_OFF),
    ),
    clock_pins=("44",),
    loader=ICE40_FLASH,
    ties=(Tie("flash_cs_n", "16", 1),),
    serial_port=SerialPort(
        transmit="9", oscillator="35", oscillator_hz=12_000_000, most_outputs=128
    ),
)

ICESTICK = Board(
    name="icestick",
    title="iCEstick",
    family="iCE40",
    fpga="iCE40HX1K-TQ144",
    platform="amaranth_boards.icestick:ICEStickPlatform",
    pins=(
        *header("J2", "78 79 80 81 - - 87 88 90 91"),
        *header("J1", "- - 112 113 114 115 116 117 118 119"),
        *header("J3", "- - 62 61 60 56 48 47 45 44"),
    ),
    loader=ICE40_FLASH,
    # An unused pin's pull-up would turn the infrared emitter on.
    ties=(Tie("flash_cs_n", "71", 1), Tie("irda_tx", "105", 0), Tie("irda_shutdown", "107", 1)),
    serial_port=SerialPort(
        transmit="8",
        oscillator="21",
        oscillator_hz=12_000_000,
        most_outputs=64,
        most_register_bits=128,
    ),
)

UPDUINO_V3 = Board(
    name="upduino-v3",
    title="UPduino v3",
    family="iCE40",
    fpga="iCE40UP5K-SG48",
    platform="amaranth_boards.upduino_v3:UpduinoV3Platform",
    pins=(
        *numbered("gpio_", (23, 25, 26, 27, 32, 35, 31, 37, 34, 43, 36, 42, 38, 28)),
        *numbered("gpio_", (2, 46, 47, 45, 48, 3, 4, 44, 6, 9, 11, 18, 19, 13, 21, 12)),
    ),
    clock_pins=("35", "37"),
    spare_pins=numbered("gpio_", (10, 20), "the oscillator and flash jumpers: leave them open"),
    loader=(*ICE40_FLASH, "--cable", "ft232"),
    ties=(Tie("flash_cs_n", "16", 1),),  # the flash shares its wires with the serial port
    serial_port=SerialPort(
        transmit="14",
        oscillator="20",
        oscillator_hz=12_000_000,
        most_outputs=128,
        cautions=(
            "Bridge the solder jumper R16 (OSC), which takes the 12 MHz oscillator to gpio_20, and "
            "connect nothing else to that pin. Without it the board sends nothing.",
            "Loading the board takes its serial port away: unplug it and plug it in again before "
            "you watch.",
        ),
    ),
)


def _pairs(first: int, pins: str, shared: str = "") -> tuple[Pin, ...]:
    """The ULX3S's header pins: GP and GN of pair `first`, then of each next pair."""
    return tuple(
        Pin(f"G{'PN'[index % 2]}{first + index // 2}", pin, shared)
        for index, pin in enumerate(pins.split())
    )


ULX3S_12F = Board(
    name="ulx3s-12f",
    title="ULX3S 12F",
    family="ECP5",
    fpga="LFE5U-12F-6BG381",
    platform="amaranth_boards.ulx3s:ULX3S_12F_Platform",
    pins=(
        *_pairs(0, "B11 C11 A10 A11 A9 B10 B9 C10 A7 A8 C8 B8 C6 C7 A6 B6 A4 A5 A2 B1 C4 B4"),
        *_pairs(18, "H18 H17 F17 G18 D18 E17 C18 D17 B15 C15 B17 C17 C16 D16 D14 E14 B13 C13"),
        *_pairs(27, "D13 E13"),
    ),
    clock_pins=("B11", "A10"),
    spare_pins=(
        *_pairs(11, "F4 E3 G3 F3 H4 G5", "the ESP32: keep its pins as inputs"),
        *_pairs(14, "U18 U17 N17 P16 N16 M17 L16 L17", "the ADC's inputs, which load them"),
    ),
    loader=("--board", "ulx3s"),
    ties=(
        Tie("wifi_gpio0", "L2", 1),  # when it is low, the ESP32 reloads the FPGA
        Tie("wifi_en", "F1", 1, weak=True),  # on version 3.1, this is wifi_gpio0
        Tie("user_programn", "M4", 1, weak=True),  # a low reloads the FPGA
        Tie("shutdown", "G16", 0, weak=True),  # a high cuts the power
        Tie("flash_cs_n", "R2", 1),
        Tie("sdram_cs_n", "P20", 1),
        Tie("adc_cs_n", "R17", 1),
    ),
    serial_port=SerialPort(
        transmit="L4",
        oscillator="G2",
        oscillator_hz=25_000_000,
        most_outputs=128,
        cautions=(
            "Loading the board may take its serial port away, and unplugging it loses the design. "
            "On Linux, get the port back with: sudo modprobe -r ftdi_sio; sudo modprobe ftdi_sio",
        ),
    ),
)

ULX3S_85F = replace(
    ULX3S_12F,
    name="ulx3s-85f",
    title="ULX3S 85F",
    fpga="LFE5U-85F-6BG381",
    platform="amaranth_boards.ulx3s:ULX3S_85F_Platform",
)

_LCD = "the LCD sockets: leave them empty"
_HDMI = "the HDMI socket and its pull-ups: leave it empty"

TANG_NANO_9K = Board(
    name="tang-nano-9k",
    title="Tang Nano 9K",
    family="Gowin",
    fpga="GW1NR-LV9QN88PC6/I5",
    platform="amaranth_boards.tang_nano_9k:TangNano9kPlatform",
    # Pins 79 to 86 are on the header too, but in a 1.8 V bank; 53 to 57 can configure the FPGA.
    pins=(
        *numbered("IO", (35, 41, 40, 42, 34, 33), _LCD),
        *numbered("IO", range(30, 24, -1)),
        *numbered("IO", (51, 32, 31, 49, 48, 77, 76, 63), _LCD),
        *numbered("IO", range(75, 67, -1), _HDMI),
    ),
    clock_pins=("35",),
    spare_pins=numbered("IO", range(36, 40), "the card socket: leave it empty"),
    loader=("--board", "tangnano9k"),
    led_standard="LVCMOS18",
    unsafe_pins=unsafe("3 4 10 11 13 14 15 16 86", "a 1.8 V bank: keep 3.3 V off it"),
    ties=(Tie("flash_cs_n", "60", 1, weak=True),),
    serial_port=SerialPort(
        transmit="17",
        oscillator="52",
        oscillator_hz=27_000_000,
        most_outputs=128,
        on_clock_pin=True,
        cautions=(
            "Owners report that this board's serial port is unreliable on Linux. If `ledchips "
            "watch` gets nothing or damaged bytes, plug the board in again and reload it.",
        ),
    ),
)

_LCD_20K = "the LCD socket: leave it empty"
_CARD_20K = "the card socket, which may pull it up: leave the socket empty"

TANG_NANO_20K = Board(
    name="tang-nano-20k",
    title="Tang Nano 20K",
    family="Gowin",
    fpga="GW2AR-LV18QN88C8/I7",
    platform="ledchips_boards.tang_nano_20k:TangNano20kPlatform",
    # After the four inputs come 16 pins that nothing pulls up, for outputs that float when unlit.
    pins=(
        *numbered("IO", (77,), _LCD_20K),
        *numbered("IO", (80,), _CARD_20K),
        *numbered("IO", (25, 26), "the LCD and HDMI sockets: leave them empty"),
        *numbered("IO", (27, 28, 29, 30, 31, 41, 42, 48), _LCD_20K),
        *numbered("IO", (71, 72, 73, 74)),
        *numbered("IO", (54, 55, 56), "the inputs of the audio amplifier, which is held off"),
        *numbered("IO", (79,), "the RGB LED's input, so that LED may light"),
        *numbered("IO", range(15, 21), "the board's LEDs, which pull up and light on a low"),
        *numbered("IO", (85,), _CARD_20K),
    ),
    clock_pins=("77", "80"),
    spare_pins=(
        *numbered("IO", (75, 76, 86), "the BL616 USB bridge, whose firmware may drive it"),
        *numbered("IO", (52, 53), "the HDMI socket, which may pull it up: leave the socket empty"),
        *numbered("IO", (49,), "the LCD's backlight supply: leave the LCD socket empty"),
        *numbered("IO", (51,), "the audio amplifier's enable: connect no speaker"),
    ),
    loader=("--board", "tangnano20k"),
    # An unused pin's pull-up would turn the amplifier on.
    ties=(Tie("flash_cs_n", "60", 1, weak=True), Tie("amplifier_enable", "51", 0)),
    serial_port=SerialPort(
        transmit="69", oscillator="4", oscillator_hz=27_000_000, most_outputs=128
    ),
)

BOARDS = (ICEBREAKER, ICESTICK, UPDUINO_V3, ULX3S_12F, ULX3S_85F, TANG_NANO_9K, TANG_NANO_20K)

_OTHER_ULX3S = (
    replace(
        ULX3S_12F,
        name=f"ulx3s-{size}f",
        title=f"ULX3S {size}F",
        fpga=f"LFE5U-{size}F-6BG381",
        platform=f"amaranth_boards.ulx3s:ULX3S_{size}F_Platform",
        checked=False,
    )
    for size in (25, 45)
)
UNCHECKED_BOARDS = tuple(sorted((*PLATFORM_BOARDS, *_OTHER_ULX3S), key=lambda board: board.name))


def find_board(board: str | Board) -> Board:
    """A board from itself or its name, in any letter case and with any separators."""
    if isinstance(board, Board):
        return board
    boards = {known.name: known for known in BOARDS + UNCHECKED_BOARDS}
    for name, known in boards.items():
        if squeezed(name) == squeezed(board):
            return known
    raise unknown_name("board", board, boards, listed_by="ledchips list")


def squeezed(name: str) -> str:
    return re.sub(r"[\s_.-]", "", name).lower()
