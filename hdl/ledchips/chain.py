"""Chips in cascade, as an Amaranth component."""

from typing import Any

from amaranth import Cat, Module

from .cascade import Cascade
from .chips import ChipLike, find_chip
from .core import Core, Pins, SelectDelay
from .errors import InputError

__all__ = ["Chain"]


class Chain(Pins):
    """`length` chips in cascade, with the port names of one.

    The parallel outputs and `cfg` are `length` times as wide, with the chip nearest the
    controller in the lowest bits. The serial outputs are the last chip's. `link` names the serial
    output that feeds each next chip, where a chip has two. The other options are as for
    a chip. An instance as `chip` is only the pattern for the others, and is not in the chain.
    """

    def __init__(
        self,
        chip: ChipLike | Core,
        length: int,
        *,
        link: str | None = None,
        domain: str | None = None,
        select_delay: SelectDelay | None = None,
        bypass_delay: SelectDelay | None = None,
        warn_of_races: bool = False,
    ) -> None:
        if isinstance(chip, Chain):
            raise InputError("a chain is made of chips, not of chains; give it the whole length")
        options = {"domain": domain, "select_delay": select_delay, "bypass_delay": bypass_delay}
        if isinstance(chip, Core):
            pattern: Any = chip
            # Amaranth would warn that it was never elaborated, and has no public way to prevent it.
            pattern._MustUse__used = True  # noqa: SLF001
            options = {name: given or getattr(pattern, name) for name, given in options.items()}
            domain, warn_of_races = domain or pattern.domain, warn_of_races or pattern.warn_of_races
            chip = type(pattern)
        self._cascade = Cascade(find_chip(chip), length, link)
        self._options: dict[str, Any] = {name: given for name, given in options.items() if given}
        self.datasheet = self._cascade.datasheet
        self.length = length
        super().__init__(length, domain, warn_of_races)

    def _circuit(self, m: Module) -> None:
        chips = [find_chip(self._cascade.chip)(**self._options) for _ in range(self.length)]
        inputs = [port for port in self.datasheet.inputs if port.name in self.signature.members]
        for index, chip in enumerate(chips):
            m.submodules[f"chip{index}"] = chip
            for port in inputs:
                link = self._cascade.feed(port, index)
                source = chips[index - 1].pin(link.role) if link else self.pin(port.role)
                m.d.comb += chip.pin(port.role).eq(source)
        for port in self.datasheet.outputs:
            theirs = [chip.pin(port.role) for chip in chips]
            m.d.comb += self.pin(port.role).eq(Cat(theirs) if port.per_chip else theirs[-1])
