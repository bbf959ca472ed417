"""The rules on a running design, and whether what they found fails its test."""

import copy
import logging
from collections.abc import Callable
from types import TracebackType
from typing import Self

from ..picture.flicker import flicker
from ..playback.session import Session
from ..rules.causes import by_cause
from ..rules.checker import Rules
from ..rules.findings import Finding, fails
from ..signals.trace import Block

__all__ = ["RulesBroken"]


class RulesBroken(AssertionError):
    """A design broke a rule. The message lists the findings, each cause once."""

    def with_traceback(self, _: TracebackType | None, /) -> Self:
        """The fault is in the design, so where this was raised tells nothing."""
        return super().with_traceback(None)


class Inspection:
    """`catch_up` plays what is past, and returns the present instant if that is to count too."""

    def __init__(
        self, session: Session, rules: Rules, catch_up: Callable[[], Block | None]
    ) -> None:
        self._session, self._rules, self._catch_up = session, rules, catch_up
        session.listeners.append(rules.feed)

    def findings(self) -> list[Finding]:
        return self._findings(self._up_to_date())

    def _findings(self, rules: Rules) -> list[Finding]:
        return rules.findings(() if "flicker" in rules.waived else flicker(self._session.exposure))

    def _up_to_date(self) -> Rules:
        rules, target = self._rules, self._session.player.target
        if present := self._catch_up():  # it may change again, so it is played aside
            rules = copy.deepcopy(rules, {id(thing): thing for thing in (target, *target.chains)})
            rules.feed(self._session.player.fork().play(present))
        return rules

    def failure(
        self, log: logging.Logger, *, strict: bool, fail: bool = True
    ) -> RulesBroken | None:
        """What fails the test. The rest is logged, and without `fail` all is."""
        rules = self._up_to_date()
        complaints = [
            (
                "\n    ".join([str(cause), *(f"also {effect.headline}" for effect in effects)]),
                fails([cause, *effects], strict=strict),
            )
            for cause, *effects in by_cause(self._findings(rules))
        ]
        target, failures = self._session.player.target, []
        if idle := " and ".join(rules.idle_inputs):
            complaints.append((f"{idle} never moved, so little was checked", strict))
        for text, is_grave in complaints:
            if is_grave and fail:
                failures.append(text)
            else:
                log.log(logging.ERROR if is_grave else logging.WARNING, "%s", text)
        return RulesBroken("\n  ".join([f"on {target}", *failures])) if failures else None
