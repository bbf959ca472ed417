"""Each family's array model is in the module that the family's value names."""

from functools import cache
from importlib import import_module
from typing import Any

from ledchips import Datasheet, Family


def model_of(datasheet: Datasheet) -> Any:
    """The class of its family's array model."""
    return _model(datasheet.family)


@cache
def _model(family: Family) -> Any:
    return import_module(f"{__package__}.{family.value}").Model
