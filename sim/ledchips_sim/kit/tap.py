"""Following a value in Amaranth's simulator: the only code that reaches below its public API.

That API gives neither the time nor the moments at which the design has settled, and wakes a process
for signals alone, not for expressions or `ClockSignal()`.
"""
# ruff: noqa: SLF001 - for the reasons above

import textwrap
from collections.abc import Callable
from typing import cast

from amaranth import Value
from amaranth.hdl import DomainError
from amaranth.hdl._xfrm import DomainLowerer
from amaranth.sim import Simulator
from amaranth.sim._pyrtl import _RHSValueCompiler

from ledchips import InputError


class Tap:
    """Calls `changed(ps, value, first)` when the design settles on a new value, and `restarted()`.

    The design settles once as time moves on, which is the `first`, and again at each `ctx.set`.
    """

    def __init__(
        self,
        sim: Simulator,
        value: Value,
        changed: Callable[[int, int, bool], None],
        restarted: Callable[[], None],
    ) -> None:
        engine, timeline = sim._engine, sim._engine.state.timeline
        settle, reset, run_until = engine.step_design, engine.reset, sim.run_until
        self.read = read = _reader(sim, value)
        self._fs: int = timeline.now
        self._lost_fs = self._deadline_fs = 0
        last, fresh = read(), not sim._running

        def settle_and_look() -> None:
            nonlocal last, fresh
            settle()
            if passed := timeline.now - self._fs:
                self._fs += passed
                # Amaranth rounds a clock's half period down, which would make 30 ns into 29.999.
                self._lost_fs += passed % 1000 != 0
            if (new := read()) != last:
                last = new
                changed((self._fs + self._lost_fs) // 1000, new, fresh or passed > 0)
            fresh = False

        def reset_and_tell() -> None:
            nonlocal last, fresh
            reset()
            self._fs = self._lost_fs = self._deadline_fs = 0
            last, fresh = read(), True
            restarted()

        def run_until_and_note(deadline: float, **options: object) -> None:
            run_until(deadline, **options)
            self._deadline_fs = int(deadline * 1e15)

        engine.step_design, engine.reset = settle_and_look, reset_and_tell
        sim.run_until = run_until_and_note

    @property
    def now_ps(self) -> int:
        """Not the engine's own time, which between steps is already that of the next event."""
        return (max(self._fs, self._deadline_fs) + self._lost_fs) // 1000


def _reader(sim: Simulator, value: Value) -> Callable[[], int]:
    """Compiled as the design is, since `ctx.get` takes longer than a small design's whole step."""
    state = sim._engine.state
    try:
        value = DomainLowerer(sim._design.fragment.domains).on_value(value)
    except DomainError as error:
        raise InputError(f"{error}; name a domain of the design's top level") from None
    except TypeError:
        raise InputError("a memory's row cannot be a pin; pass a read port's data") from None
    body = _RHSValueCompiler.compile(state, value, mode="curr")
    scope = {"slots": state.slots, **_RHSValueCompiler.helpers}
    exec(f"def read():\n{textwrap.indent(body, '    ')}\n    return result", scope)
    return cast(Callable[[], int], scope["read"])
