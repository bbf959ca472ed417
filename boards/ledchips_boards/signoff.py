"""The routed design's timing, held against the datasheet.

These checks are held against the datasheet's limit of the same name:

- `clock_period`: the slowest path between flip-flops; twice that, if it joins the clock's edges.
- `clock_high`, `clock_low`, `latch_width`, `latch_gap`, `enable_width`, `enable_gap`: the paths
  between one pin's two edges.
- `data_setup`, `data_hold`: the serial data against the clock.
- `latch_setup`, `latch_hold`, `command_setup`: the latch against the clock; see `timing`.
  `latch_hold` ends at the edge that the chip's maker names: for the four main chips, the fall.
- `clear_setup`, `clear_recovery`: a 595's clear against its two clocks.
- `guard_before_burst`, `guard_after_burst`: ICND2019's paths between `dck` and `rck`.

The others are:

- `latch_hold_to_rise` or `latch_hold_to_fall`: the hold to the other edge, with the same limit.
- `rclk_rise_to_srclk_rise`: at most 0, so that a 595's two clocks may be tied together.
- `clk_rise_to_la_fall` and the like: any other two edges that a path joins, within the sum of the
  limits between them, if there are any.
- `clk_to_out_n` and the like: from an input to an output, within `output_limit_ns`.
- `serial_out_delay`: within `cascade_window`, or only its upper end with `--no-serial-delay`.
- `internal_hold_slack`: how long data outlasts the clock edge at each flip-flop; at least 0.
- `latch_flash_margin`: how long the stored word is ready before it is shown; at least 0.5 ns.
- `oscillator_period`: the slowest path of a self-test, which has no other check. `reporter.timing`
  has the checks that `--watch` adds.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

from ledchips import Datasheet, Role, intervals
from ledchips.datasheet import Edge, Event, Family, Interval, Limit

from .timing import Gap, PinTiming

SERIAL_OUT_DELAY = "serial_out_delay"
FLASH_MARGIN = "latch_flash_margin"
HOLD_SLACK = "internal_hold_slack"

# Two paths on one die do not vary quite alike, so a near tie proves nothing.
MIN_FLASH_MARGIN_NS = 0.5

# How much of a recommended hold the serial output must give, where a shorter one is guaranteed.
_OF_RECOMMENDED_HOLD = 2 / 3

# An output that is a little late does no harm, so up to this much of its limit is a warning.
_OUTPUT_GRACE = 1.5

_HOLD_READINGS = {
    intervals.LATCH_HOLD: "latch_hold_to_fall",
    intervals.LATCH_HOLD_TO_RISE: "latch_hold_to_rise",
}


@dataclass(frozen=True)
class Check:
    """A time that the routed design takes or needs. A bound that does not exist is None."""

    name: str
    value_ns: float
    """At the corner and edge that are worst for it; for a delay, the latest."""
    min_ns: float | None = None
    max_ns: float | None = None
    earliest_ns: float | None = None
    """What is held against `min_ns`."""
    required: bool = True
    """Whether a miss stops the bitstream. If not, it is a warning."""
    gap: Gap | None = None
    """For a time that a controller must leave: the two events."""
    of_reporter: bool = False
    """Whether its bounds come from the oscillator of a `--watch` build, not from a datasheet."""

    @property
    def early_ns(self) -> float:
        """How far the earliest time is below the lower bound."""
        earliest = self.value_ns if self.earliest_ns is None else self.earliest_ns
        return 0 if self.min_ns is None else max(self.min_ns - earliest, 0)

    @property
    def late_ns(self) -> float:
        return 0 if self.max_ns is None else max(self.value_ns - self.max_ns, 0)

    @property
    def miss_ns(self) -> float:
        """How far the value is outside its bounds."""
        return max(self.early_ns, self.late_ns)

    @property
    def ok(self) -> bool:
        return not self.miss_ns

    @property
    def fails(self) -> bool:
        return self.required and not self.ok


def cascade_window(datasheet: Datasheet) -> tuple[float, float]:
    """When the serial output may change: after a real next chip's hold, within the chip's delay."""
    hold = datasheet.limit(intervals.DATA_HOLD)
    least = max(strictest_ns(hold), _OF_RECOMMENDED_HOLD * hold.safe_ns) if hold else 0
    return math.ceil(least), datasheet.serial_delay.max_ns


def cascade_mhz(datasheet: Datasheet, latest_ns: float) -> float:
    """The highest clock rate at which a real next chip gets its setup, rounded down."""
    return math.floor(10_000 / (latest_ns + datasheet.safe_ns(intervals.DATA_SETUP))) / 10


def output_limit_ns(datasheet: Datasheet) -> float:
    """Static timing cannot tell turning on from turning off, so the quicker of the two."""
    return min(datasheet.turn_on.max_ns, datasheet.turn_off.max_ns)


def strictest_ns(limit: Limit) -> float:
    """The shortest interval that the real chip works with."""
    return round(limit.error_ns or limit.safe_ns, 3)


def sign_off(timing: PinTiming, datasheet: Datasheet, *, serial_delay: bool) -> tuple[Check, ...]:
    checks = [*_inputs(timing, datasheet), *_outputs(timing, datasheet, serial_delay)]
    for name, time, least in (
        (HOLD_SLACK, timing.hold_slack, 0),
        (FLASH_MARGIN, timing.flash_margin, MIN_FLASH_MARGIN_NS),
    ):
        if time is not None:
            checks.append(
                Check(name, nanoseconds(time), min_ns=least, earliest_ns=nanoseconds(time))
            )
    return tuple(checks)


def excused(checks: Iterable[Check], datasheet: Datasheet) -> tuple[Check, ...]:
    """Limits that are another part's only warn. A lower bound is a hold or a flash, and stands."""
    if not datasheet.limits_from:
        return tuple(checks)
    return tuple(
        check if check.min_ns is not None or check.of_reporter else replace(check, required=False)
        for check in checks
    )


def nanoseconds(picoseconds: float) -> float:
    return round(picoseconds) / 1000


def _inputs(timing: PinTiming, datasheet: Datasheet) -> Iterator[Check]:
    """Each need under the datasheet's name for it, and then those that it has no name for."""
    bounds: dict[Interval, float | None] = {intervals.CLOCK_PERIOD: None}
    bounds |= {limit.interval: strictest_ns(limit) for limit in datasheet.limits}
    needs = dict(timing.needs)
    if halves := [needs.get(gap, 0) for gap in _HALF_PERIODS if gap in needs]:
        period = intervals.CLOCK_RISE, intervals.CLOCK_RISE
        needs[period] = max(needs.get(period, 0), 2 * max(halves))

    unnamed = dict(needs)
    for interval, bound in bounds.items():
        gaps = [gap for gap in needs if _covers(interval, gap)]
        if gaps and interval in _HOLD_READINGS and datasheet.family is not Family.EDGE:
            yield from _latch_holds(needs, interval, bound)
            # Under either reading, the word is taken at the fall: that gap keeps its own check.
            unnamed.pop((intervals.CLOCK_RISE, intervals.LATCH_RISE), None)
            unnamed.pop((intervals.CLOCK_RISE, Event(Role.LATCH, Edge.CHANGE)), None)
        elif gaps:
            worst = max(gaps, key=needs.__getitem__)
            yield Check(interval.rule, nanoseconds(needs[worst]), max_ns=bound, gap=worst)
            unnamed = {gap: time for gap, time in unnamed.items() if gap not in gaps}
    rows = {"_to_".join(_event_name(datasheet, event) for event in gap): gap for gap in unnamed}
    for name, gap in sorted(rows.items()):
        yield Check(name, nanoseconds(unnamed[gap]), max_ns=_implied_ns(datasheet, gap), gap=gap)


def _latch_holds(needs: dict[Gap, float], own: Interval, bound: float | None) -> list[Check]:
    """Makers end the hold at either edge of the latch. Meeting only one reading is a warning."""
    names = {own: own.rule} | {other: n for other, n in _HOLD_READINGS.items() if other != own}
    checks = []
    for reading, name in names.items():
        if times := [time for gap, time in needs.items() if _covers(reading, gap)]:
            gap = reading.since, reading.until
            checks.append(Check(name, nanoseconds(max(times)), max_ns=bound, gap=gap))
    one_is_met = len(checks) < len(names) or any(check.ok for check in checks)
    return [replace(check, required=not one_is_met) for check in checks]


_HALF_PERIODS = (
    (intervals.CLOCK_RISE, intervals.CLOCK_FALL),
    (intervals.CLOCK_FALL, intervals.CLOCK_RISE),
)


def _same(one: Event, other: Event) -> bool:
    return one.role is other.role and (one == other or Edge.CHANGE in (one.edge, other.edge))


def _covers(interval: Interval, gap: Gap) -> bool:
    return _same(interval.since, gap[0]) and _same(interval.until, gap[1])


def _implied_ns(datasheet: Datasheet, gap: Gap) -> float | None:
    """Two limits end to end, by way of the other edge of one of the gap's two pins."""
    if datasheet.family is Family.EDGE and gap == (intervals.LATCH_RISE, intervals.CLOCK_RISE):
        return 0  # the two may be tied together
    since, until = gap
    # A controller may ignore a recommendation, but a borrowed limit is all that there is to go by.
    spans = [
        (limit.interval, limit.safe_ns if datasheet.limits_from else limit.error_ns or 0)
        for limit in datasheet.limits
    ]
    spans += [(r, ns) for i, ns in spans if i in _HOLD_READINGS for r in _HOLD_READINGS]
    sums = [
        first_ns + second_ns
        for (first, first_ns), (second, second_ns) in product(spans, repeat=2)
        if since.role is not until.role
        and first.since == since
        and first.until == second.since
        and second.since.role in (since.role, until.role)
        and second.since not in gap
        and second.until == until
    ]
    return min(sums, default=None)


def _event_name(datasheet: Datasheet, event: Event) -> str:
    return f"{datasheet.port(event.role).name}_{event.edge.name.lower()}"


def _outputs(timing: PinTiming, datasheet: Datasheet, serial_delay: bool) -> Iterator[Check]:
    bounds = {
        Role.OUTPUTS: output_limit_ns(datasheet),
        Role.SERIAL_OUT: datasheet.serial_delay.max_ns,
        Role.SERIAL_OUT_FALLING: datasheet.serial_delay.max_ns,
    }
    for output, source in product(datasheet.outputs, datasheet.inputs):
        if (delay := timing.delays.get((source.role, output.role))) is None:
            continue
        latest, bound = nanoseconds(delay.late), bounds.get(output.role)
        if (source.role, output.role) != (Role.CLOCK, Role.SERIAL_OUT):
            slight = bound is not None and bound < latest <= _OUTPUT_GRACE * bound
            name = f"{source.name}_to_{output.name}"
            yield Check(name, latest, max_ns=bound, required=not slight)
        elif serial_delay:
            # A slower clock cures lateness, and nothing cures a lost hold.
            check = Check(
                SERIAL_OUT_DELAY, latest, *cascade_window(datasheet), nanoseconds(delay.early)
            )
            yield replace(check, required=not check.late_ns or bool(check.early_ns))
        else:
            yield Check(SERIAL_OUT_DELAY, latest, max_ns=bound)
