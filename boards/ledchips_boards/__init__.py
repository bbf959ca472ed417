"""Bitstreams for FPGA boards, each signed off against its chip's datasheet."""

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
