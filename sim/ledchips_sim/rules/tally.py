"""The grouping of repeats into one finding."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..models.history import EVER
from ..signals.target import Pin
from ..signals.trace import Levels, Times
from .findings import Finding


class Tally:
    """Groups cases under a template: a :class:`Finding` that lacks times, measure and count."""

    def __init__(self) -> None:
        self._groups: dict[Finding, Finding] = {}
        self._guilty: dict[Finding, tuple[Pin, int]] = {}
        self.from_ps = EVER
        """Earlier cases are left out. Some, such as a spike, are known only after their time."""

    def add(
        self,
        template: Finding,
        times: Times,
        measured: NDArray[np.int64] | None = None,
        *,
        among: NDArray[np.bool_] | None = None,
    ) -> None:
        """Add a case for each of `times`, or for those marked in `among`.

        Intervals are `measured` in picoseconds. The worst case is the farthest from the limit.
        """
        if len(times) and times[0] < self.from_ps:
            among = (times >= self.from_ps) & (True if among is None else among)
        count = len(times) if among is None else int(np.count_nonzero(among))
        if not count:
            return
        first, last = 0, len(times) - 1
        if among is not None:
            first, last = int(among.argmax()), _last_true(among)
        worst, value = first, None
        if measured is not None:
            is_time = template.unit == "ns"
            goodness = measured if is_time else -np.abs(measured - (template.limit or 0))
            worst = int(goodness.argmin())
            if among is not None and not among[worst]:
                worst = int(np.where(among, goodness, np.iinfo(np.int64).max).argmin())
            value = int(measured[worst]) / 1000 if is_time else int(measured[worst])
        time_ns, first_ns, last_ns = (int(times[case]) / 1000 for case in (worst, first, last))
        new = replace(template, time_ns=time_ns, measured=value, first_ns=first_ns, last_ns=last_ns)
        old = self._groups.get(template, new)
        self._groups[template] = replace(
            max(old, new, key=_badness),
            count=old.count + count,
            first_ns=min(old.first_ns, first_ns),
            last_ns=max(old.last_ns, last_ns),
        )

    def blame(self, template: Finding, bus: Pin, wires: Levels) -> None:
        """Of `bus`, name only the wires that are ever in `wires`."""
        _, before = self._guilty.get(template, (bus, 0))
        self._guilty[template] = bus, before | int(np.bitwise_or.reduce(wires))

    def findings(self) -> list[Finding]:
        names = {template: bus.narrowed(wires) for template, (bus, wires) in self._guilty.items()}
        return [replace(found, pin=names.get(key, key.pin)) for key, found in self._groups.items()]


def _last_true(marks: NDArray[np.bool_]) -> int:
    return marks.tobytes().rfind(1)  # a reversed view is searched far more slowly


def _badness(finding: Finding) -> float:
    if finding.measured is None:
        return 0
    return (
        -finding.measured if finding.unit == "ns" else abs(finding.measured - (finding.limit or 0))
    )
