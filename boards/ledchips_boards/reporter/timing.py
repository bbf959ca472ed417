"""Sign-off of the logic on the oscillator, and the rest of the design without it.

- `oscillator_period`: the reporter's slowest path, within the oscillator's period.
- `oscillator_hold_slack`: how long data outlasts the oscillator's edge; at least 0.
- `sample_delay`: from an input pin to the flip-flops that sample the cores, within that period. The
  time reported for a change is within one tick of the truth, plus this delay.
- `sample_settling`: how long such a flip-flop has to settle, if it samples a change.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ledchips import ToolError

from ..graph import OWN_LUT, PIN_IN, PIN_OUT, Arrivals, Corners, Flop, Graph, Node, Span
from ..signoff import Check, nanoseconds

OSCILLATOR_PAD = "pad_oscillator"

# A flip-flop that samples a change may hang between 0 and 1. The chance of that falls by a factor
# of e in well under a nanosecond, so after this long it is negligible.
MIN_SETTLING_NS = 10


def split_timing(corners: Corners, oscillator_hz: int) -> tuple[Corners, tuple[Check, ...]]:
    """What the chips' pins clock, for the datasheet's checks; and the reporter's own checks.

    The reporter's wires stay in the delays of the first. Gates that feed only the reporter go,
    since it ignores a flash that would matter at a pin.
    """
    slow, fast = map(_Domains, corners)
    tick_ns = round(1e9 / oscillator_hz, 3)
    hold = nanoseconds(min(*slow.hold_slacks(), *fast.hold_slacks()))
    settling = round(tick_ns - nanoseconds(slow.longest_path(slow.samplers)), 3)
    checks = (
        Check("oscillator_period", nanoseconds(slow.longest_path(slow.flops)), max_ns=tick_ns),
        Check("oscillator_hold_slack", hold, min_ns=0, earliest_ns=hold),
        Check("sample_delay", nanoseconds(slow.sample_delay()), max_ns=tick_ns),
        Check("sample_settling", settling, min_ns=MIN_SETTLING_NS, earliest_ns=settling),
    )
    own = tuple(replace(check, of_reporter=True) for check in checks)
    return Corners(slow.of_pins(), fast.of_pins()), own


class _Domains:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        pins = {Node(pad, PIN_IN): Span(0, 0) for pad in graph.pads}
        oscillator = {pin: pins.pop(pin) for pin in list(pins) if _is_oscillator(pin.cell)}
        self._ticks = graph.spread(oscillator)
        self.flops = [flop for flop in graph.flops if flop.clock in self._ticks]
        self._pin_flops = [flop for flop in graph.flops if flop.clock not in self._ticks]
        self._from_pins = graph.spread(pins)
        if not self.flops or any(flop.clock not in self._from_pins for flop in self._pin_flops):
            raise ToolError("cannot time the design: a flip-flop of the reporter has no clock")
        launched = {
            flop.output: self._from_pins[flop.clock].then(flop.clock_to_output)
            for flop in self._pin_flops
        }
        self._from_pins = graph.spread(pins | launched)
        self.samplers = [flop for flop in self.flops if flop.inputs.keys() & self._from_pins.keys()]

    def _captures(self, flops: Iterable[Flop]) -> Iterator[tuple[Span, float, float]]:
        """For each path from `flops`: its time after the tick at its end, a setup and a hold."""
        tick = {flop.clock: self._ticks[flop.clock].late for flop in self.flops}
        arrivals: Arrivals = self._graph.spread(
            {f.output: f.clock_to_output.then(Span(tick[f.clock], tick[f.clock])) for f in flops}
        )
        for flop in self.flops:
            for node, (setup, hold) in flop.inputs.items():
                if time := arrivals.get(node):
                    yield time.then(Span(-tick[flop.clock], -tick[flop.clock])), setup, hold

    def longest_path(self, flops: Iterable[Flop]) -> float:
        return max(time.late + setup for time, setup, _ in self._captures(flops))

    def hold_slacks(self) -> Iterator[float]:
        return (time.early - hold for time, _, hold in self._captures(self.flops))

    def sample_delay(self) -> float:
        """From a pin to a sampler. Within a tick, one change can tear only one sample."""
        return max(
            self._from_pins[node].late + setup
            for flop in self.samplers
            for node, (setup, _) in flop.inputs.items()
            if node in self._from_pins
        )

    def of_pins(self) -> Graph:
        graph = self._graph
        sources = defaultdict(list)
        for source, sinks in graph.arcs.items():
            for sink in sinks:
                sources[sink].append(source)
        ends = [Node(pad, PIN_OUT) for pad in graph.pads]
        for flop in self._pin_flops:
            ends += [flop.clock, *flop.inputs, Node(flop.output.cell, OWN_LUT)]
            ends += flop.clear[:1] if flop.clear else []
        kept = set(ends)
        while ends:
            ends += (new := set(sources[ends.pop()]) - kept)
            kept |= new
        part = Graph(flops=self._pin_flops, pads=graph.pads)
        for source in kept & graph.arcs.keys():
            part.arcs[source] = {s: arc for s, arc in graph.arcs[source].items() if s in kept}
        return part


def _is_oscillator(pad: str) -> bool:
    return pad.partition(".")[0] == OSCILLATOR_PAD
