"""Bitstreams for FPGA boards, each signed off against its chip's datasheet.

A build goes through these modules in order, and `flow` joins them:

- the board and its pins: `catalog`, `platforms`, `wiring`, `pin_file`
- the design and its tools: `top`, `delay_lines`, `families`, `project`, `tools`; and `reporter`
- sign-off: `ice40_timing`, `gowin_timing` and `sdf` make a `graph`; `timing` measures it, and
  `signoff` judges it
- meeting timing: `closure` chooses each attempt, with `races`, `serial_line` and `placement`
- the wiring sheet: `circuit` chooses from `components`, `schematic` draws it, `sheet` lays it out
"""

from .board import Board, Pin, SerialPort, Tie
from .catalog import BOARDS, UNCHECKED_BOARDS
from .flow import build
from .loader import check_loader, program
from .report import Report
from .signoff import Check
from .wiring import Wire

__all__ = [
    "BOARDS",
    "UNCHECKED_BOARDS",
    "Board",
    "Check",
    "Pin",
    "Report",
    "SerialPort",
    "Tie",
    "Wire",
    "build",
    "check_loader",
    "program",
]
