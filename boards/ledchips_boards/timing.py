"""Static timing at the package pins. It knows what the design needs, and no datasheet's limits.

Every time is in picoseconds from an event at an input pin.

A transparent latch is a register, `held`, and a bypass from the shift register. A select tells each
output's gate which to show. Four races are timed for every output:

- Flash margin: the new word leaves `held` before the select turns to it, or the old word flashes.
- Setup: the select turns to `held` before the next clock's data comes through the bypass, or the
  next word flashes.
- Hold, to the fall: the last clock's data reaches `held` before it loads, or a wrong word is kept.
- Hold, to the rise: that data comes through the bypass before the select turns to it, or the
  unfinished word flashes.

A second stage has the first race too, at the end of blanking. A command chip has no bypass. Where a
delay is a range, the signal that must lose a race takes the least, and the other the most.
"""

from collections.abc import Iterable, Iterator, Sequence

from ledchips import Datasheet, Role, ToolError
from ledchips.datasheet import Edge, Event, Family
from ledchips.intervals import CLOCK_RISE, ENABLE_FALL, LATCH_FALL, LATCH_RISE

from .graph import PIN_IN, PIN_OUT, Arrivals, Flop, Graph, Node, Span, merged
from .wiring import Wire

Gap = tuple[Event, Event]
"""From one event to the next of another."""

_LATCH_LEVEL = Event(Role.LATCH, Edge.CHANGE)
_CLEAR_LEVEL = Event(Role.CLEAR, Edge.CHANGE)


def has_bypass(datasheet: Datasheet) -> bool:
    """Whether the latch is transparent, which a core makes from a register and a way round it."""
    return datasheet.family in (Family.TRANSPARENT, Family.TWO_STAGE)


class PinTiming:
    """Each figure is the worst of any corner's.

    needs: the least time that the design needs in each gap.
    delays: the shortest and the longest time from each input to each output port.
    hold_slack: the least by which any data outlasts the edge that both launches and captures it.
    flash_margin: the least by which a stored word reaches a gate before that gate selects it.
    """

    def __init__(
        self, corners: Iterable[Graph], datasheet: Datasheet, wiring: Sequence[Wire]
    ) -> None:
        self.needs: dict[Gap, float] = {}
        self.delays: dict[tuple[Role, Role], Span] = {}
        slacks: list[float] = []
        margins: list[float] = []
        for graph in corners:
            corner = _Corner(graph, datasheet, wiring)
            for gap, time in (*corner.setups_and_holds(), *corner.latch_races()):
                self.needs[gap] = max(time, self.needs.get(gap, time))
            for path, delay in corner.delays():
                self.delays[path] = delay.either(self.delays.get(path, delay))
            slacks += corner.hold_slacks()
            margins += corner.flash_margins()
        self.hold_slack = min(slacks, default=None)
        self.flash_margin = min(margins, default=None)


class _Corner:
    def __init__(self, graph: Graph, datasheet: Datasheet, wiring: Sequence[Wire]) -> None:
        self._has_bypass = has_bypass(datasheet)
        self._graph = graph
        self._wiring = wiring
        self._pads = {cell.partition(".")[0]: cell for cell in graph.pads}
        self._pins = {
            Event(wire.port.role, edge): graph.spread({self._pad(wire, PIN_IN): Span(0, 0)}, edge)
            for wire in wiring
            if wire.port.is_input
            for edge in Edge
        }
        self._domains: dict[Event, list[Flop]] = {}
        self._clocks: dict[Node, Span] = {}
        for flop in graph.flops:
            edges = (event for event in self._pins if event.edge is flop.edge)
            edge = next((event for event in edges if flop.clock in self._pins[event]), None)
            if edge is None:
                raise ToolError(f"cannot time the design: no pin clocks {flop.clock.cell}")
            self._domains.setdefault(edge, []).append(flop)
            self._clocks[flop.clock] = self._pins[edge][flop.clock]
        self._arrivals = {
            **{event: times for event, times in self._pins.items() if event.edge is Edge.CHANGE},
            **{edge: self._launch(flops) for edge, flops in self._domains.items()},
        }
        if pin := self._arrivals.get(_CLEAR_LEVEL):
            clears = ((flop.output, *flop.clear) for flop in graph.flops if flop.clear)
            starts = {
                output: pin[node].then(delay) for output, node, delay in clears if node in pin
            }
            self._arrivals[_CLEAR_LEVEL] = merged(pin, graph.spread(starts))
        self._in_step = {edge: self._launch(flops, True) for edge, flops in self._domains.items()}

    def _pad(self, wire: Wire, pin: str) -> Node:
        return Node(self._pads.get(wire.pad, ""), pin)  # an input that feeds nothing is gone

    def _clock(self, flop: Flop, in_step: bool) -> Span:
        """Flip-flops of one pin are `in_step`: their clock's path is not both quick and slow."""
        time = self._clocks[flop.clock]
        return Span(time.late, time.late) if in_step else time

    def _launch(self, flops: Iterable[Flop], in_step: bool = False) -> Arrivals:
        return self._graph.spread(
            {flop.output: self._clock(flop, in_step).then(flop.clock_to_output) for flop in flops}
        )

    def _captures(self, launch: Event, capture: Event) -> Iterator[tuple[float, float]]:
        """The setup and the hold that each path from `launch` needs around `capture`."""
        in_step = launch.role is capture.role and launch in self._in_step
        arrivals = (self._in_step if in_step else self._arrivals)[launch]
        for flop in self._domains[capture]:
            clock = self._clock(flop, in_step)
            for node, (setup, hold) in flop.inputs.items():
                if data := arrivals.get(node):
                    yield data.late + setup - clock.early, clock.late + hold - data.early

    def setups_and_holds(self) -> Iterator[tuple[Gap, float]]:
        # The one false path. A bypass samples the latch pin only to notice that it has been high
        # since power-on: near a rise either sample is right, and after a fall it is ignored.
        launches = [e for e in self._arrivals if not (self._has_bypass and e == _LATCH_LEVEL)]
        for capture in self._domains:
            for launch in launches:
                for setup, hold in self._captures(launch, capture):
                    yield (launch, capture), setup
                    if launch != capture:
                        yield (capture, launch), hold

    def hold_slacks(self) -> Iterator[float]:
        return (-hold for edge in self._domains for _, hold in self._captures(edge, edge))

    def _closing(self, edge: Event, in_step: bool) -> tuple[Arrivals, Arrivals]:
        """At an edge that stores a word: when the word arrives, and when it is selected."""
        others = [times for event, times in self._arrivals.items() if event.role is not edge.role]
        stores: list[Flop] = []
        handshake: list[Flop] = []
        for flop in self._domains.get(edge, []):
            fed = any(node in times for node in flop.inputs for times in others)
            (stores if fed else handshake).append(flop)
        selected = merged(self._pins.get(edge, {}), self._launch(handshake, in_step))
        return self._launch(stores, in_step), selected

    def flash_margins(self) -> Iterator[float]:
        for edge in (LATCH_FALL, ENABLE_FALL) if self._has_bypass else (ENABLE_FALL,):
            word, selected = self._closing(edge, in_step=True)
            yield from (selected[g].early - word[g].late for g in self._meetings(word, selected))

    def latch_races(self) -> Iterator[tuple[Gap, float]]:
        """Neither the word after the latch closes, nor the one before it opens, may show."""
        if not self._has_bypass:
            return
        held, deselected = self._closing(LATCH_FALL, in_step=False)
        latch_pin = self._pins.get(LATCH_RISE, {})
        selected = merged(latch_pin, self._arrivals.get(LATCH_RISE, {}))
        # The flip-flop that notices a latch tied high is on the clock too, but is no stage.
        shifting = self._domains.get(CLOCK_RISE, [])
        stages = self._launch(f for f in shifting if not f.inputs.keys() & latch_pin.keys())
        for gate in self._meetings(held, deselected):
            if gate in stages and gate in selected:
                yield (LATCH_FALL, CLOCK_RISE), deselected[gate].late - stages[gate].early
                yield (CLOCK_RISE, LATCH_RISE), stages[gate].late - selected[gate].early

    def _meetings(self, first: Arrivals, second: Arrivals) -> Iterator[Node]:
        """The outputs of the gates where two changes first meet."""
        for node in first.keys() - second.keys():
            yield from (sink for sink in self._graph.arcs.get(node, {}) if sink in second)

    def delays(self) -> Iterator[tuple[tuple[Role, Role], Span]]:
        for wire in self._wiring:
            if not wire.port.is_input:
                pin = self._pad(wire, PIN_OUT)
                paths = [(event, at[pin]) for event, at in self._arrivals.items() if pin in at]
                if not paths:
                    raise ToolError(f"cannot time the design: no input reaches {wire.name}")
                yield from (((event.role, wire.port.role), delay) for event, delay in paths)
