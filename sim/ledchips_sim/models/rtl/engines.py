"""Two ways to run a design on blocks of levels: compiled, or in Amaranth's simulator."""

import ctypes
import weakref
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ...signals.trace import Levels
from ..track import Track, packed
from .design import SHIM, Design
from .native import compile_design

VERILATOR_OPTIONS = ("--top-module", SHIM, "-O3", "--x-initial", "fast", "--no-timing")
CXX_FLAGS = ("-O2", "-fno-semantic-interposition")


class Engine(Protocol):
    def run(self, levels: Levels) -> Track:
        """Apply each of `levels` in turn, and give the outputs' words."""


class CompiledEngine:
    """The exported Verilog, through Verilator."""

    def __init__(self, design: Design) -> None:
        verilog = design.verilog()

        def write_sources(folder: Path) -> list[str]:
            (folder / "design.v").write_text(verilog)
            return ["design.v"]

        library = compile_design(
            verilog,
            write_sources,
            main=Path(__file__).with_name("engine.cpp"),
            options=VERILATOR_OPTIONS,
            cxx_flags=CXX_FLAGS,
            link_flags=["-shared"],
        )
        native = ctypes.CDLL(str(library))
        pointer, number = ctypes.c_void_p, ctypes.c_int64
        native.engine_open.restype = pointer
        native.engine_close.argtypes = [pointer]
        native.engine_run.argtypes = [pointer, pointer, number, pointer, pointer]
        native.engine_run.restype = number
        self._run, self._top = native.engine_run, native.engine_open()
        weakref.finalize(self, native.engine_close, self._top)
        self._state = np.zeros(design.all_words, np.uint32)

    def run(self, levels: Levels) -> Track:
        levels = np.ascontiguousarray(levels, np.uint32)
        where = np.empty(len(levels), np.int64)
        states = np.empty((len(levels) + 1, len(self._state)), np.uint32)
        states[0] = self._state
        results = where.ctypes.data, states.ctypes.data
        count = self._run(self._top, levels.ctypes.data, len(levels), *results)
        self._state = states[count].copy()
        return Track(where[:count], states[: count + 1])


class AmaranthEngine:
    """The same cores with no compiler, and far slower."""

    def __init__(self, design: Design) -> None:
        from amaranth import Module, Signal
        from amaranth.sim import Simulator

        m = Module()
        m.submodules.top = top = design.component()
        pins, outs = Signal(32), Signal(32 * design.all_words)
        m.d.comb += [
            getattr(top, name).eq(pins[bit] ^ (design.flip >> bit & 1))
            for name, bit in design.inputs.items()
        ]
        for name, words in design.words.items():
            m.d.comb += outs[32 * words.start : 32 * words.stop].eq(getattr(top, name))
        self._words = design.all_words
        self._pending: list[int] | None = None
        self._where: list[int] = []
        self._states = [0]

        async def testbench(ctx: Any) -> None:
            while True:
                for index, levels in enumerate(self._pending or ()):
                    ctx.set(pins, levels)
                    if (state := ctx.get(outs)) != self._states[-1]:
                        self._where.append(index)
                        self._states.append(state)
                self._pending = None
                await ctx.delay(1e-9)

        self._simulator = Simulator(m)
        self._simulator.add_testbench(testbench)

    def run(self, levels: Levels) -> Track:
        self._pending, self._where, self._states = levels.tolist(), [], self._states[-1:]
        while self._pending is not None:
            self._simulator.advance()
        return Track(np.array(self._where, np.intp), packed(self._states, 32 * self._words))
