"""LED driver chips as Amaranth components, with their datasheets' facts and Verilog export.

Names are imported on first use, so that what needs only the facts never waits for Amaranth.
Each relative's class is here too, such as `FM6126A` and `SN74HC595`.
"""

from typing import TYPE_CHECKING

import lazy_loader

from .datasheet import Datasheet, Family, Role
from .errors import InputError, LedchipsError, MissingExtraError, ToolError

if TYPE_CHECKING:
    from .analog import OperatingPoint, operating_point
    from .cascade import MAX_CHAIN
    from .chain import Chain
    from .chips import CHIPS, DN8665S, ICND2019, RELATIVES, SCT2167, TB62708N, find_chip, find_part
    from .core import Core
    from .panel import Fold, Lane, Panel, PanelCore, RowScheme, Wall, find_panel, panel_to_verilog
    from .verilog import to_verilog
else:
    _lazy, _, _ = lazy_loader.attach(
        __name__,
        submodules=["chips"],
        submod_attrs={
            "analog": ["OperatingPoint", "operating_point"],
            "cascade": ["MAX_CHAIN"],
            "chain": ["Chain"],
            "chips": ["CHIPS", "RELATIVES", "find_chip", "find_part"],
            "core": ["Core"],
            "panel": [
                "Fold",
                "Lane",
                "Panel",
                "PanelCore",
                "RowScheme",
                "Wall",
                "find_panel",
                "panel_to_verilog",
            ],
            "verilog": ["to_verilog"],
        },
    )

    def __getattr__(name: str) -> object:
        is_a_part = name.isupper() and name in _lazy("chips").class_names()
        return getattr(_lazy("chips"), name) if is_a_part else _lazy(name)

    def __dir__() -> list[str]:
        return sorted({*__all__, *_lazy("chips").class_names()})


__all__ = [
    "CHIPS",
    "DN8665S",
    "ICND2019",
    "MAX_CHAIN",
    "RELATIVES",
    "SCT2167",
    "TB62708N",
    "Chain",
    "Core",
    "Datasheet",
    "Family",
    "Fold",
    "InputError",
    "Lane",
    "LedchipsError",
    "MissingExtraError",
    "OperatingPoint",
    "Panel",
    "PanelCore",
    "Role",
    "RowScheme",
    "ToolError",
    "Wall",
    "find_chip",
    "find_panel",
    "find_part",
    "operating_point",
    "panel_to_verilog",
    "to_verilog",
]
