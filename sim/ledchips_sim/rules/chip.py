"""The limits of one kind of chip."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import zip_longest

from ledchips import intervals
from ledchips.datasheet import Datasheet, Interval, Limit, Role
from ledchips.limits import limits_in_force

from ..models.played import Played
from ..models.track import NOWHERE
from ..signals.target import Chains
from .limits import LimitRule, surely_below
from .mistakes import HINTS
from .stopwatch import NEVER, Stopwatch
from .tally import Tally

_ON_EDGE = replace(
    intervals.DATA_HOLD,
    rule="data_on_clock_edge",
    hint=HINTS["data_on_clock_edge"],
    counts_ties=True,
)
_USUAL_HOLD_NS = 5.0


class ChipLimits:
    def __init__(
        self,
        chains: Chains,
        part: Datasheet,
        chosen: Mapping[str, float],
        sample_period_ps: float,
        also_time: Iterable[Interval] = (),
    ) -> None:
        pins = dict(chains.pins)
        if part is not chains.parts[0]:  # only the nearest chip takes its data from the pin
            del pins[Role.DATA]

        def is_wired(interval: Interval) -> bool:
            return {interval.since.role, interval.until.role} <= pins.keys()

        in_force = limits_in_force(part, chosen)
        in_force = [(limit, whose) for limit, whose in in_force if is_wired(limit.interval)]
        errors = {limit.interval: limit.error_ns for limit, _ in in_force}
        # Data in the clock's own sample came before or after it; a breach only if both would be.
        decided = all(
            surely_below(errors.get(interval), sample_period_ps) > 0
            for interval in (intervals.DATA_SETUP, intervals.DATA_HOLD)
        )
        self._rules = [
            LimitRule(
                limit,
                source,
                pins,
                sample_period_ps,
                ties_decided=decided and limit.interval == intervals.DATA_SETUP,
            )
            for limit, source in in_force
        ]
        # A change this early was made by the edge itself, where a later one only misses a limit.
        hold, source = _USUAL_HOLD_NS, None
        for limit, whose in in_force:
            if limit.interval == intervals.DATA_HOLD:
                hold, source = (
                    limit.error_ns or limit.safe_ns,
                    f"half the hold time, which is {whose}",
                )
        if is_wired(_ON_EDGE):
            limit = Limit(_ON_EDGE, warning_ns=hold / 2)
            self._rules.append(
                LimitRule(limit, source, pins, sample_period_ps, ties_decided=decided, doubts=False)
            )
        timed = filter(is_wired, also_time)
        self._watches = {
            interval: Stopwatch(interval, pins)
            for interval in (*(rule.interval for rule in self._rules), *timed)
        }
        """One for each rule, in their order, and then the others."""
        self.intervals = tuple(self._watches)
        self.shortest_ps: dict[Interval, int] = {}
        """Of each interval that has come about."""

    def feed(self, played: Played, tally: Tally) -> None:
        edges = played.edges
        writes = edges.times[played.rows.commits if played.rows else NOWHERE]
        for (interval, watch), rule in zip_longest(self._watches.items(), self._rules):
            lap = watch.feed(edges, writes)
            if rule:
                rule.feed(edges, lap, tally)
            if not played.past.is_lead_in and lap.shortest < self.shortest_ps.get(interval, NEVER):
                self.shortest_ps[interval] = lap.shortest
