"""Recording a design's pins during a cocotb test, at the least cost to it."""

from array import array
from collections.abc import Callable, Iterator
from importlib import import_module
from itertools import repeat
from typing import Any

import cocotb
import numpy as np
from cocotb.simtime import get_sim_time
from numpy.typing import NDArray

from ledchips import InputError

from ..signals.trace import MAX_CHANNELS, Block, Times
from .binding import Bound, Wire
from .handles import path_of, step_ps
from .vpi import on_every_change

States = NDArray[np.uint64]
"""The levels, and above them the bits that are unknown."""

_UNKNOWN = 1 << MAX_CHANNELS
_STATE_OF = np.full((2, 256), _UNKNOWN, np.uint64)  # by inversion and by a level's letter
_STATE_OF[:, list(b"0Ll")], _STATE_OF[:, list(b"1Hh")] = [[0], [1]], [[1], [0]]
_MOST_CHANGES, _MOST_BYTES = 1 << 14, 1 << 22


class Recorder:
    """Notes each change, leaves the thinking for later, and calls `full` when that is due."""

    def __init__(self, bound: Bound, full: Callable[[], object]) -> None:
        self._tied = 0
        watches: dict[Any, _Watch] = {}
        for bit, wire in enumerate(bound.values()):
            if isinstance(wire, Wire):
                watches.setdefault(wire.signal, _Watch(wire.signal, full)).wires[bit] = wire
            else:
                self._tied |= wire << bit
        self._watches = list(watches.values())
        self._since = get_sim_time("step")

    def start(self) -> None:
        for watch in self._watches:
            watch.start()

    def stop(self) -> None:
        for watch in self._watches:
            watch.stop()

    def take(self) -> Block:
        """The last state of each picosecond."""
        now = get_sim_time("step")
        ends = np.array([self._since, now], np.int64), np.array([self._tied, 0], np.uint64)
        steps, flips = map(
            np.concatenate, zip(ends, *(w.take(now) for w in self._watches), strict=True)
        )
        self._since = now
        order, size = np.argsort(steps, kind="stable"), step_ps()
        steps = steps.take(order)
        times = steps * round(size) if size >= 1 else steps // round(1 / size)
        last = np.flatnonzero(np.append(times[1:] != times[:-1], True))
        states = np.bitwise_xor.accumulate(flips.take(order)).take(last)
        unknown = (states >> MAX_CHANNELS).astype(np.uint32)
        return Block(times.take(last), states.astype(np.uint32), unknown if unknown.any() else None)


class _Watch:
    """One signal's changes."""

    def __init__(self, handle: Any, full: Callable[[], object]) -> None:
        self.wires: dict[int, Wire] = {}
        self._handle, self._full = handle, full
        self._remove: Callable[[], object] | None = None
        self._callback: Any = None
        self._failure: Exception | None = None
        self._steps: list[int] = []  # two words for each, the upper one first
        self._values: list[str] = []
        self._note(get_sim_time("step"))
        self._most = min(_MOST_CHANGES, _MOST_BYTES // len(self._values[0]) + 1)

    def start(self) -> None:
        self._note(get_sim_time("step"))
        if self._handle.is_const:
            return
        try:
            self._call_back()
        except (AttributeError, ImportError, TypeError):
            cocotb.start_soon(self._await_changes())

    def stop(self) -> None:
        if self._remove:
            self._remove()
        elif self._callback is not None:
            self._callback.deregister()

    def take(self, now: int) -> tuple[Times, States]:
        """When it changed, and the bits of the state that flipped then, from a state of 0."""
        if self._failure:
            raise self._failure
        self._note(now)
        upper, lower = np.frombuffer(array("I", self._steps), np.uint32).reshape(-1, 2).T
        letters = np.frombuffer("".join(self._values).encode(), np.uint8).reshape(len(lower), -1)
        del self._steps[:-2], self._values[:-1]
        states = np.zeros(len(lower) + 1, np.uint64)
        for bit, wire in self.wires.items():
            states[1:] |= (_STATE_OF[int(wire.inverted)] << bit).take(letters[:, wire.position])
        return upper.astype(np.int64) << 32 | lower, states[1:] ^ states[:-1]

    def _note(self, step: int) -> None:
        self._steps += divmod(step, 1 << 32)
        self._values.append(str(self._handle.value))

    def _call_back(self) -> None:
        """Below cocotb's public triggers, since waking a task costs several times as much."""
        simulator = import_module("cocotb.simulator")
        raw = self._handle._handle  # noqa: SLF001 - `start` falls back on the triggers without it
        now = simulator.get_sim_time(), raw.get_signal_val_binstr().upper()
        if now != (tuple(self._steps[-2:]), self._values[-1]):
            raise TypeError("these are not the calls that cocotb 2.1 has")

        def follow() -> Iterator[None]:
            """Resuming a generator is the cheapest way into Python."""
            register, on_change = simulator.register_value_change_callback, simulator.VALUE_CHANGE
            time, read, resume = simulator.get_sim_time, raw.get_signal_val_binstr, changes.__next__
            steps, values = self._steps, self._values
            if cocotb.SIM_NAME == "Verilator":  # so fast that asking anew at each edge shows
                self._remove = on_every_change(path_of(self._handle), resume)
            while True:
                for _ in repeat(None, self._most):
                    if not self._remove:
                        self._callback = register(raw, resume, on_change)
                    yield
                    steps += time()
                    values.append(read())
                try:
                    self._full()
                except Exception as failure:  # a callback has no test to fail
                    self._failure = failure

        next(changes := follow())
        if not self._remove and self._callback is None:
            raise InputError(
                f"this simulator cannot watch {path_of(self._handle)}; copy it to a plain wire"
            )

    async def _await_changes(self) -> None:
        while True:
            for _ in range(self._most):
                self._note(get_sim_time("step"))
                await self._handle.value_change
            self._full()
