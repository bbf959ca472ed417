"""LED panels: lanes of column-driver chains, times rows."""

from typing import TYPE_CHECKING

import lazy_loader

from .chainings import walled, walls
from .description import Lane, Panel
from .file import panel_to_toml
from .folds import FOLDS, KnownFold, find_fold, folded
from .geometry import Fold, Wall
from .load import PanelLike, find_panel
from .rows import RowScheme

if TYPE_CHECKING:
    from .export import panel_to_verilog
    from .hardware import PanelCore
else:
    __getattr__, _, _ = lazy_loader.attach(
        __name__, submod_attrs={"export": ["panel_to_verilog"], "hardware": ["PanelCore"]}
    )

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "FOLDS",
    "Fold",
    "KnownFold",
    "Lane",
    "Panel",
    "PanelCore",
    "PanelLike",
    "RowScheme",
    "Wall",
    "find_fold",
    "find_panel",
    "folded",
    "panel_to_toml",
    "panel_to_verilog",
    "walled",
    "walls",
]
