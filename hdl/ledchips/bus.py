"""A chip's inputs as an interface, for `wiring.connect`."""

from collections.abc import Mapping

from amaranth import Module, Signal
from amaranth.lib import wiring

from .datasheet import Datasheet, Role


def controller_signature(datasheet: Datasheet, *, clock: bool) -> wiring.Signature:
    """A chip's inputs as outputs, which start dark and not clearing."""
    return wiring.Signature(
        {
            port.name: wiring.Out(1, init=int(port.role in (Role.ENABLE, Role.CLEAR)))
            for port in datasheet.inputs
            if clock or port.role is not Role.CLOCK
        }
    )


class Bus:
    """The other side of a controller's signature.

    Both sides of a connection must start at one level. Every pin starts low, so an input that a
    controller starts high gets an adapter: a signal that starts high and drives the pin. It is
    made only when that member is used, which leaves the pin free until then.
    """

    def __init__(self, controller: wiring.Signature, pins: Mapping[str, Signal]) -> None:
        self.signature = controller.flip()
        self._pins = pins
        self._adapters: dict[str, Signal] = {}
        self._elaborated = False

    def __getattr__(self, name: str) -> Signal:
        if name.startswith("_") or name not in self._pins:
            raise AttributeError(f"the bus has no member {name!r}")
        init = self.signature.members[name].init
        # It is too late for an adapter in a testbench, which can set the pin itself.
        if init and not self._elaborated:
            self._adapters.setdefault(name, Signal(init=init, name=f"bus__{name}"))
        return self.source(name)

    def source(self, name: str) -> Signal:
        """Where an input comes from: its adapter if it has one, or else its pin."""
        return self._adapters.get(name, self._pins[name])

    def drive_pins(self, m: Module) -> None:
        self._elaborated = True
        m.d.comb += [self._pins[name].eq(adapter) for name, adapter in self._adapters.items()]
