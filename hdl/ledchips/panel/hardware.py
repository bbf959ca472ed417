"""A panel's chips wired together in Amaranth."""

from amaranth import Module
from amaranth.lib import wiring

from ..chain import Chain
from ..datasheet import Role
from .load import PanelLike, find_panel
from .row_logic import RowLogic


class PanelCore(wiring.Component):
    """A panel as a component, with the ports in :attr:`Panel.inputs` and :attr:`Panel.outputs`.

    An inverted input starts high, so that the chips see no edge at power-on. `warn_of_races` is as
    for a chip.
    """

    def __init__(self, panel: PanelLike, *, warn_of_races: bool = False) -> None:
        self.warn_of_races = warn_of_races
        self._panel = panel = find_panel(panel)
        super().__init__(
            {name: wiring.In(1, init=name in panel.invert) for name in panel.inputs}
            | {name: wiring.Out(width) for name, width in panel.outputs.items()}
        )

    def elaborate(self, platform: object) -> Module:
        m, panel = Module(), self._panel
        # Expressions, since a signal would put an inverted input a delta cycle behind the others.
        pins = {name: getattr(self, name) for name in panel.inputs}
        pins |= {name: ~pins[name] for name in panel.invert}
        for strand in panel.strands:
            cascade = strand.cascade
            chain = Chain(cascade.chip, cascade.length, warn_of_races=self.warn_of_races)
            m.submodules[strand.name] = chain
            for port in chain.datasheet.inputs:
                source = strand.inputs.get(port.role)
                m.d.comb += chain.pin(port.role).eq(pins[source] if source else 1)
            levels = chain.pin(Role.OUTPUTS)
            target = getattr(self, strand.output)[strand.low : strand.low + strand.width]
            m.d.comb += target.eq(levels if chain.datasheet.lit_level else ~levels)
            if chain.datasheet.register:
                m.d.comb += self.cfg.eq(chain.pin(Role.CONFIG))
        if not panel.row_part:
            m.submodules.rows__logic = logic = RowLogic(panel.row_scheme, panel.rows)
            m.d.comb += [getattr(logic, name).eq(pins[name]) for name in panel.row_ports]
            m.d.comb += self.rows.eq(logic.rows)
        return m
