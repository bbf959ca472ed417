"""Working out an analyser's sample period from the times of its edges.

It is the longest that fits the early rows, and is shortened if a later row does not fit. Rounding
is allowed for, so 24 MHz printed in whole nanoseconds gives 41.667 ns. Rates of up to four
significant digits are tried first, and then the greatest common divisor of the intervals.
"""

from collections.abc import Iterable

import numpy as np

from ..signals.trace import Times
from .timebase import SECOND_PS

INFERENCE_ROWS = 4096


def period_of_all(runs: Iterable[Times]) -> float:
    """The period of the first rows, made finer wherever a later interval does not fit it."""
    evidence = tail = np.empty(0, np.int64)
    period = None
    for run in runs:
        tail = np.append(tail, run)
        if period is None and len(tail) > INFERENCE_ROWS:
            evidence, tail = tail[:INFERENCE_ROWS], tail[INFERENCE_ROWS - 1 :]
            period = infer_period(evidence)
        if period is not None:
            gaps = np.diff(tail[:-1])  # the very last row may lie between samples
            misfit = (gaps > 0) & (abs(gaps - np.rint(gaps / period).clip(1) * period) > period / 8)
            for at in np.flatnonzero(misfit)[:1]:
                evidence = np.append(evidence, tail[at : at + 64])[-4 * INFERENCE_ROWS :]
                period = min(period, infer_period(evidence), int(gaps[misfit].min()))
            tail = tail[-2:]
    return infer_period(tail) if period is None else float(period)


def infer_period(times: Times) -> float:
    """The longest period, in picoseconds, whose multiples explain `times` as they are rounded.

    Edges that all keep to a slower clock give that clock's period, which errs on the safe side.
    """
    times = np.unique(times)
    if len(times) > 4:
        times = times[1:-1]  # an export's range starts and ends between samples
    if len(times) < 2:
        return 1.0
    spans = times - times[0]
    exact = int(np.gcd.reduce(spans))
    rounding = 1
    while exact % (10 * rounding) == 0:
        rounding *= 10
    slack = rounding * 1.001 + spans[-1] * 1e-15  # with room for floating-point error

    # Analysers have round rates. A period near the exact one is only a chance fit, and one of
    # two rounding steps would fit any times.
    periods = (SECOND_PS / np.outer(10.0 ** np.arange(-1, 8), np.arange(1000, 10000))).ravel()
    longest = np.diff(times).min() + slack
    periods = periods[(periods > max(1.5 * exact, 2.1 * slack)) & (periods < longest)]
    for span in spans[:: len(spans) // 64 + 1]:
        periods = periods[abs(span - np.rint(span / periods) * periods) <= slack]
    for period in periods:
        if np.ptp(spans - np.rint(spans / period) * period) <= slack:
            return float(period)
    return float(exact)
