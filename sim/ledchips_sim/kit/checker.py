"""The checker, attached to a cocotb test."""

from collections.abc import Iterable, Mapping

from ledchips import InputError

from ..rules.findings import Finding
from .handles import Handles
from .inspection import RulesBroken
from .monitor import CocotbProbe

__all__ = ["Checker", "RulesBroken"]


class Checker:
    """Holds a monitor's pins against the datasheet, but for the rules named in `waive`.

    `limits` replace the chips', by rule and in nanoseconds. As the test ends, the errors fail it
    and the other findings are logged. With `strict` the warnings fail it too, as does a clock or
    a latch that never moved. With `fail=False` all are only logged, which suits a test that expects
    findings and asserts on them.
    """

    def __init__(
        self,
        monitor: CocotbProbe,
        *,
        waive: Iterable[str] = (),
        limits: Mapping[str, float] | None = None,
        fail: bool = True,
        strict: bool = False,
    ) -> None:
        if not isinstance(monitor, CocotbProbe):
            raise InputError(f"a Checker takes a Monitor or a PanelMonitor, not {monitor!r:.60}")
        self._fail, self._strict = fail, strict
        self._inspection = monitor.inspect(waive, limits, at_end=self._report)

    @property
    def findings(self) -> list[Finding]:
        """The findings up to the last time step, repeats grouped, errors first."""
        return self._inspection.findings()

    def _report(self) -> None:
        if failure := self._inspection.failure(Handles.log, strict=self._strict, fail=self._fail):
            raise failure
