"""A chip's inputs as an interface, for `wiring.connect`."""

from amaranth import Signal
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


def bus_of(chip: wiring.Component, controller: wiring.Signature) -> wiring.PureInterface:
    """The other side of a controller's signature, made of the chip's pins."""
    bus = wiring.PureInterface(controller.flip(), path=("bus",))
    for name, member in controller.members.items():
        pin = getattr(chip, name)
        setattr(bus, name, pin if pin.init == member.init else _alias(pin, member.init))
    return bus


def _alias(pin: Signal, init: int) -> Signal:
    """The same wire as `pin`, declared with another initial level.

    `connect` wants both sides to declare one level, but a controller's enable starts high and every
    pin starts low. A second wire cannot adapt them: the chip could not tell a pin that is driven
    low, with the bus left alone, from a bus that is driven high, with the pin left alone.
    """
    alias = Signal(init=init, name=pin.name)
    alias.duid = pin.duid  # the number by which Amaranth tells one wire from another
    alias.eq = pin.eq  # so that a register that drives it starts at the pin's level
    return alias
