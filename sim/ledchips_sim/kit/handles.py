"""A design's signals and time, as cocotb shows them."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import cocotb
from cocotb import simtime
from cocotb.handle import ValueObjectBase
from cocotb.types import Logic, LogicArray

from ledchips import InputError

from .binding import Signals, Wire


class Handles(Signals):
    """A wire's position is its place in the value as text, from the left."""

    log = logging.getLogger("cocotb.ledchips")
    CLOCKS_ARE_NAMED = True

    def __init__(self, dut: Any) -> None:
        self._dut = dut

    def find(self, name: str) -> Any:
        handle = self._dut
        try:
            for part in name.split("."):
                handle = handle[part]
        except (KeyError, TypeError):
            return None
        return handle

    def wires(self, signal: Any, port: str) -> dict[int, Wire]:
        if not isinstance(signal, ValueObjectBase):
            raise InputError(f"{port} takes a signal, its name, 0 or 1, not {signal!r:.60}")
        if bit := re.fullmatch(r"[^.]+\.(.*\[\d+\])", path_of(signal)):
            # Icarus reports no changes of `dut.bus[2]`, so watch the bus.
            with suppress(InputError):
                return dict(enumerate(Handles(cocotb.top).all(port, bit[1])))
        name = signal._name  # noqa: SLF001 - public in cocotb, as `_path` is
        width = len(str(signal.value))
        indices = list(getattr(signal, "range", [0]))
        if width == 1:
            return {indices[0] if len(indices) == 1 else 0: Wire(name, signal, 0)}
        if len(indices) != width or not isinstance(signal.value, LogicArray):
            raise InputError(f"{name} is neither a wire nor a vector; pass one of those as {port}")
        return {i: Wire(f"{name}[{i}]", signal, indices.index(i)) for i in sorted(indices)}

    def names(self) -> Iterator[str]:
        for handle in () if self._dut is None else self._dut:
            if isinstance(handle, ValueObjectBase) and _may_be_pins(handle):
                yield from (wire.name for wire in self.wires(handle, "").values())


def path_of(handle: Any) -> str:
    # Public in cocotb, whose underscore only keeps it apart from the design's own names.
    return str(handle._path)  # noqa: SLF001


def _may_be_pins(handle: Any) -> bool:
    """A memory has no `value_change`, and so is never read."""
    watchable = hasattr(type(handle), "value_change") and not handle.is_const
    return watchable and isinstance(handle.value, Logic | LogicArray) and len(handle) <= 32


def step_ps() -> float:
    """The simulator's precision."""
    return float(10 ** (simtime.time_precision + 12))


def now_ps() -> int:
    return round(simtime.get_sim_time("step") * step_ps())
