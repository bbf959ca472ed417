"""Drive a panel with a built-in controller, and draw what it shows.

examples:
  ledchips demo --text Hello
  ledchips demo --panel digits-4 --text 12.34
  ledchips demo --image logo.png -o seen.png
  ledchips demo --fault no-blanking --capture ghost.vcd
  ledchips demo --panel hub75-32x16 --fold zstripe --rows direct --chip fm6126a
  ledchips demo --chip icn2053 --fault row-slip
  ledchips demo --fault colors-swapped --capture pins.vcd --sent meant.png

faults:
  no-blanking  clock-phase  extra-row-clock  address-stuck  enable-inverted
  undersampled  panel-mismatch  colors-swapped  halves-swapped  address-swapped
  picture-mirrored  picture-shifted  missing-init

faults of chips that keep a frame:
  row-slip  line-count  write-ignored  above-white

faults of a plain chain, which are shown on four digits:
  latch-in-mid-word  clock-latch-swapped  clocks-tied  never-lit  data-on-clock-edge
"""

import argparse

from ledchips.files import check_extension, refuse_to_overwrite

from .common import PANEL_HELP, add_panel_changes, note, panel_changes
from .pictures import add_style, save_pictures
from .summary import print_summary


def configure(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--text", help="one line, in Latin-1")
    what.add_argument("--image", metavar="FILE", help="any that Pillow reads")
    parser.add_argument("--panel", help=f"{PANEL_HELP} (default: one that fits)")
    add_panel_changes(parser)
    parser.add_argument(
        "--fault", metavar="NAME", help="break the controller in one of the ways listed"
    )
    parser.add_argument("--capture", metavar="FILE", help="keep the controller's pins as a VCD")
    parser.add_argument(
        "--sent", metavar="FILE", help="keep the image sent as a PNG, one pixel an LED"
    )
    parser.add_argument(
        "-o", "--png", "--output", default="demo.png", metavar="FILE", help="default: demo.png"
    )
    add_style(parser)


def run(arguments: argparse.Namespace) -> int:
    from ledchips_sim import demo
    from ledchips_sim.picture.drawing import check_style

    check_style(arguments.scale, arguments.gamma)
    check_extension(arguments.png, "PNG")
    refuse_to_overwrite(
        [arguments.image, arguments.panel], [arguments.png, arguments.capture, arguments.sent]
    )
    result = demo(
        text=arguments.text,
        image=arguments.image,
        panel=arguments.panel,
        fault=arguments.fault,
        capture=arguments.capture,
        sent=arguments.sent,
        note=lambda remark: note(f"note: {remark}"),
        **panel_changes(arguments),
    )
    save_pictures(result, arguments)
    print_summary(result)
    return 0 if result.ok else 1
