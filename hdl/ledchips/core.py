"""What all cores share: ports taken from the datasheet, and where their clock comes from."""

from collections.abc import Callable
from typing import Any

from amaranth import ClockSignal, Module, Value
from amaranth.lib import wiring

from .bus import bus_of, controller_signature
from .datasheet import Datasheet, Role
from .deltas import deltas_held_back, later, race_warning
from .domains import PREFIX
from .errors import InputError

__all__ = ["Core"]

SelectDelay = Callable[[Module, Value], Value]


def chip_signature(datasheet: Datasheet, length: int = 1) -> wiring.Signature:
    return wiring.Signature(
        {
            port.name: (wiring.In if port.is_input else wiring.Out)(port.chain_width(length))
            for port in datasheet.ports
        }
    )


class Pins(wiring.Component):
    """A component with a chip's ports. With a `domain`, that domain's clock replaces the pin."""

    datasheet: Datasheet

    def __init__(self, length: int, domain: str | None, warn_of_races: bool) -> None:
        if domain is not None and (not isinstance(domain, str) or domain in ("", "comb")):
            raise InputError(
                f'domain is the name of a clock domain, such as "sync", not {domain!r}'
            )
        if domain and domain.startswith(PREFIX):
            raise InputError(f"the chips' own domains start with {PREFIX}; rename {domain!r}")
        self.domain, self.warn_of_races = domain, warn_of_races
        members = dict(chip_signature(self.datasheet, length).members)
        if domain:
            del members[self.datasheet.port(Role.CLOCK).name]
        super().__init__(wiring.Signature(members))

    def pin(self, role: Role) -> Any:
        """The signal of the port that has `role`."""
        return getattr(self, self.datasheet.port(role).name)

    @property
    def bus(self) -> Any:
        """The inputs alone, for `wiring.connect` to join to a controller's."""
        return bus_of(self, controller_signature(self.datasheet, clock=not self.domain))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._circuit(m)
        if self.warn_of_races and not self.domain:
            pins = {port.role: self.pin(port.role) for port in self.datasheet.inputs}
            m.submodules.races = race_warning(self.datasheet, pins)
        return m

    def _circuit(self, m: Module) -> None:
        """From the inputs to the outputs. This is what a family or a chain gives."""
        raise NotImplementedError


class Core(Pins):
    """One chip, clocked by its own pins: there is no system clock and no reset.

    Every input may idle at either level at power-on. No delay of the real part is modelled.

    With a `domain` there is no clock port, and the chip is synchronous logic. It shifts as that
    domain's clock rises, and its inputs must come from that domain. The domain's reset does not
    reach it. Only a row switch's register pulses stay a clock of their own. The chip behaves as
    the real one would if its inputs changed just after each rising edge, and it shifts on that
    edge even in a domain with `clk_edge="neg"`.

    Without one, a latch is a register with a bypass, whose select must lose a race with the
    register. An FPGA flow makes sure of that with `select_delay`, which returns a late copy of the
    value it is given. `bypass_delay` does the same for the shift register on its way round the
    latch, which shortens the latch's setup time.

    `warn_of_races` is for simulation. It adds logic that prints a warning if the data or the latch
    changes as the clock pin rises, and gets there first by up to 8 combinational assignments. There
    is no race if the clock passes through no more assignments than the other inputs. A chip with a
    `domain` ignores the option.
    """

    def __init__(
        self,
        *,
        domain: str | None = None,
        select_delay: SelectDelay | None = None,
        bypass_delay: SelectDelay | None = None,
        warn_of_races: bool = False,
    ) -> None:
        self.select_delay: SelectDelay = select_delay or (lambda _, select: select)
        self.bypass_delay: SelectDelay = bypass_delay or (lambda _, shift: shift)
        super().__init__(1, domain, warn_of_races)

    @classmethod
    def controller_signature(cls, *, clock: bool = True) -> wiring.Signature:
        """The other side of :attr:`bus`, for any length of chain. It starts dark and not clearing.

        Leave out the `clock` for a chip that has a `domain`.
        """
        return controller_signature(cls.datasheet, clock=clock)

    def _input(self, m: Module, role: Role) -> Value:
        """An input, for the logic inside.

        A domain's clock drives a local domain, as the pin would. So the core ignores the domain's
        reset, even an asynchronous one, and takes the rising edge, whichever the domain takes.
        """
        if self.domain and role is Role.CLOCK:
            return ClockSignal(self.domain)
        deltas = deltas_held_back(self.datasheet, role, in_domain=bool(self.domain))
        return later(m, self.pin(role), deltas)[-1]
