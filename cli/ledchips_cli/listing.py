"""List the chips, boards and ready-made panels."""

import argparse

from ledchips.chips import founding_parts, frame_memory_parts, relatives

from .common import PANEL_HELP, print_table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--names", action="store_true", help="only the chips that can be built, one a line"
    )
    parser.add_argument("--main", action="store_true", help="only the four main chips")
    parser.add_argument("--founding", dest="main", action="store_true", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int:
    groups = {"Chips": founding_parts()}
    if not arguments.main:
        groups["Relatives"] = relatives()
    if arguments.names:
        print("\n".join(part.name.lower() for group in groups.values() for part in group))
        return 0

    if not arguments.main:
        groups["Chips that keep a frame (for replay, demo and the monitors)"] = frame_memory_parts()

    from ledchips_boards import BOARDS, UNCHECKED_BOARDS

    for title, group in groups.items():
        print(title)
        print_table((p.name.lower(), f"{p.maker} {p.name}", p.summary) for p in group)
        print()
    unchecked = "Other boards (pins not checked; a build says why if it cannot use one)"
    for title, boards in {"Boards": BOARDS, unchecked: UNCHECKED_BOARDS}.items():
        print(title)
        print_table((board.name, board.title, board.fpga) for board in boards)
        print()
    print(f"Panels\n  {PANEL_HELP}")
    return 0
