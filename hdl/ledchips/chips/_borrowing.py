"""The facts that a part with no datasheet takes from a sibling."""

from dataclasses import replace

from ..datasheet import Datasheet, Limit


def borrowed_from(model: Datasheet) -> Datasheet:
    """The model's logic and delays, and its limits as warnings.

    Its pinout and current are left out, as a wrong guess at those could damage a board.
    """
    return replace(
        model,
        power_on_reset=False,
        packages=(),
        limits=tuple(Limit(limit.interval, warning_ns=limit.safe_ns) for limit in model.limits),
        limits_from=model.name,
        odd_stagger_ns=0,
        drive=None,
        slowest_clock_edge_ns=None,
        schmitt_inputs=False,
        clock_filter_advised=False,
    )
