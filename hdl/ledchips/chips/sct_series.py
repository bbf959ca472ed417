"""The other parts in the selector guide of StarChips' SCT2167 datasheet. We have none of theirs.

Read from the guide: the table below. Its currents are absolute maxima: it has SCT2167 at 60 mA,
where 45 is the most that is recommended. Error detection is not modelled.

Assumed: each is SCT2167's logic at its own width, with SCT2167's limits and delays, so the limits
are only warnings; it has no power-on reset to rely on.
"""

from dataclasses import replace

from ..datasheet import Datasheet, Role
from ..intervals import ENABLE_WIDTH
from ._borrowing import borrowed_from
from .sct2167 import DATASHEET as _MODEL

# name: outputs, absolute maximum in mA, shortest enable pulse in ns, whether it also runs at 3.3 V
_GUIDE = {
    "SCT2110": (8, 180, 100, False),
    "SCT2168": (8, 120, 120, True),
    "SCT2169": (8, 120, 120, True),
    "SCT2210": (16, 120, 50, False),
    "SCT2024": (16, 60, 180, True),
    "SCT2026": (16, 90, 120, True),
    "SCT2027": (16, 90, 120, True),
}


def _part(name: str, width: int, max_ma: int, enable_ns: int, low_supply: bool) -> Datasheet:
    borrowed = borrowed_from(_MODEL)
    return replace(
        borrowed,
        name=name,
        summary=f"{width}-bit constant-current sink driver, {max_ma} mA absolute maximum",
        ports=tuple(
            replace(port, width=width) if port.role is Role.OUTPUTS else port
            for port in _MODEL.ports
        ),
        limits=tuple(
            replace(limit, warning_ns=enable_ns) if limit.interval == ENABLE_WIDTH else limit
            for limit in borrowed.limits
        ),
        absolute_max_ma=max_ma,
        supply_volts=_MODEL.supply_volts if low_supply else (4.5, 5.5),
    )


DATASHEETS = tuple(_part(name, *row) for name, row in _GUIDE.items())
