"""Fine Made FM6127, which is FM6126A with a third register. We have no datasheet for it.

From rpi-rgb-led-matrix: the three writes' lengths and words, and that plain latch pulses follow.
It says that the third register hides faulty pixels, which is not modelled.

Assumed: all else is as in FM6126A, whose limits are therefore only warnings here.
"""

from dataclasses import replace

from ..datasheet import Write
from . import _sinks
from ._borrowing import borrowed_from
from .fm6126a import DATASHEET as _MODEL

assert _MODEL.commands
_FIRST, _SECOND = _MODEL.commands.writes
_WRITES = (
    replace(_FIRST, advised=(0xFFCE,)),
    replace(_SECOND, advised=(0xE062,)),
    Write(10, (0x5F00,)),
)

DATASHEET = replace(
    borrowed_from(_MODEL),
    name="FM6127",
    ports=_sinks.ports("SIN", registers=len(_WRITES)),
    commands=replace(_MODEL.commands, writes=_WRITES),
)
