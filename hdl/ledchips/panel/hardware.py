"""A panel's chips wired together in Amaranth."""

from amaranth import Cat, Module
from amaranth.lib import wiring

from ..chain import Chain
from ..chips import find_chip
from ..datasheet import Role
from .load import PanelLike, find_panel
from .row_logic import RowLogic


class PanelCore(wiring.Component):
    """A panel as a component, with the ports in :attr:`Panel.inputs` and :attr:`Panel.outputs`.

    An inverted input starts high, so that the chips see no edge at power-on, and a clear starts
    off. `warn_of_races` is as for a chip.
    """

    def __init__(self, panel: PanelLike, *, warn_of_races: bool = False) -> None:
        self.warn_of_races = warn_of_races
        self._panel = panel = find_panel(panel)
        find_chip(panel.column_part)  # which refuses a part that has no core
        high = {*panel.invert} ^ {*filter(None, [panel.control_ports.get(Role.CLEAR)])}
        super().__init__(
            {name: wiring.In(1, init=name in high) for name in panel.inputs}
            | {name: wiring.Out(width) for name, width in panel.outputs.items()}
        )

    def elaborate(self, platform: object) -> Module:
        m, panel = Module(), self._panel
        # Expressions, since a signal would put an inverted input a delta cycle behind the others.
        pins = {name: getattr(self, name) for name in panel.inputs}
        pins |= {name: ~pins[name] for name in panel.invert}
        chains: dict[str, Chain] = {}
        for strand in panel.strands:
            cascade = strand.cascade
            chain = Chain(cascade.chip, cascade.length, warn_of_races=self.warn_of_races)
            m.submodules[strand.name] = chains[strand.name] = chain
            sources = {role: pins[port] for role, port in strand.inputs.items()}
            if strand.after:
                sources[Role.DATA] = chains[strand.after.name].pin(Role.SERIAL_OUT)
            for port in chain.datasheet.inputs:
                m.d.comb += chain.pin(port.role).eq(sources.get(port.role, 1))
            levels = chain.pin(Role.OUTPUTS)
            target = getattr(self, strand.output)[strand.low : strand.low + strand.width]
            m.d.comb += target.eq(levels if chain.datasheet.lit_level else ~levels)
            if chain.datasheet.register:
                m.d.comb += self.cfg.eq(chain.pin(Role.CONFIG))
        dark = pins[panel.control_ports[Role.ENABLE]]
        for output, taps in panel.taps.items():
            # Disabled outputs read as 0, but light nothing.
            picked = ((self.bits[bit], tap.on) for tap in taps for bit in tap.bits)
            lit = Cat(bit if on else ~(bit | dark) for bit, on in picked)
            m.d.comb += getattr(self, output).eq(lit)
        if not (panel.row_part or panel.select):
            m.submodules.rows__logic = logic = RowLogic(panel.row_scheme, panel.rows)
            m.d.comb += [getattr(logic, name).eq(pins[name]) for name in panel.row_ports]
            m.d.comb += self.rows.eq(logic.rows)
        return m
