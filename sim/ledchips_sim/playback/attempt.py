"""Playing a capture through what it was taken to drive, and again if that shows more."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from ledchips import InputError, Role, RowScheme

from ..detection.choose import Choice, choose
from ..detection.reading import Reading
from ..detection.request import ROW_LINES, Known
from ..detection.tell import question
from ..models.history import EVER
from ..picture.flicker import flicker
from ..rules.findings import Finding, Severity
from . import causes, sampling
from .display import Display, as_a_chain, find_display, select_mismatch
from .frame_memory import wrong_chain, wrong_driver
from .image import (
    Expected,
    Fitted,
    fitted,
    no_lanes,
    no_layout,
    no_position,
    unprobed_lanes,
    unusual_layout,
)
from .play import Options, Pass, play
from .setup import Setup, set_up, set_up_rows_alone

if TYPE_CHECKING:
    from ..picture.compare import Comparison

_SAME_LEVEL = 0.1
"""Of full brightness: room for jitter, and for a row that the capture cuts short."""


@dataclass(frozen=True)
class Attempt:
    choice: Choice | None
    """None for a row chain alone, of which nothing is worked out."""
    setup: Setup
    done: Pass
    causes: tuple[Finding, ...] = ()
    has_picture: bool = True
    fit: Fitted | None = None
    comparison: "Comparison | None" = None
    display: Display | None = None
    """The digits or the matrix that a chain's words were found to be for."""

    @property
    def overlaid(self) -> int:
        """How many different pictures each row shows in turn."""
        exposure = self.done.exposure
        return exposure.exposed().overlaid if exposure and exposure.panel.row_ports else 1

    @property
    def has_twin_halves(self) -> bool:
        """Whether the top row line changes nothing, though each of the others does."""
        if not (exposure := self.done.exposure) or (rows := exposure.panel.rows).bit_count() != 1:
            return False
        levels, row = exposure.exposed().light.shares, np.arange(rows)
        matters = [
            not np.allclose(levels, levels[row ^ 1 << line], atol=_SAME_LEVEL)
            for line in range(rows.bit_length() - 1)
        ]
        return len(matters) > 2 and all(matters[:-1]) and not matters[-1]

    @property
    def lost_clocks(self) -> bool:
        return bool(self.choice and sampling.has_lost_clocks(self.choice.best, self.setup))

    def findings(self) -> list[Finding]:
        rules, exposure, others = self.done.rules, self.done.exposure, list(self.causes)
        if self.choice and exposure:
            stuck = causes.address_stuck(self.choice.best, self.setup.wires, exposure, rules.moved)
            others += *stuck, *flicker(exposure)
        found = rules.findings(others, goes_on=self.done.was_stopped)
        return sampling.with_orders(found, self.choice.best) if self.choice else found


class Attempts:
    def __init__(self, known: Known, options: Options, expect: Expected | None) -> None:
        self._known, self._options, self._expect = known, options, expect
        self._last: tuple[object, Pass] | None = None

    def settle(self) -> Attempt:
        known = self._known
        if known.target and not known.target.columns:
            setup, start = set_up_rows_alone(known), known.request.start_ps
            others = known.channels.distinct(known.channels.capture.channels)
            watch = dict.fromkeys(others, EVER if start is None else start)
            return Attempt(None, setup, play(known, setup, None, self._options, watch=watch))
        attempt = self._best(choose(known, {}))
        if later := attempt.done.first_moves:  # such as lanes, after a red boot screen
            attempt = self._best(choose(known, later))
        return attempt

    def drawn(self, choice: Choice, *, as_a_row: bool) -> Attempt | None:
        """A chain's picture, from passes of their own, so as to change no finding.

        It is of the display that a named chain's words are for; or else, if `as_a_row`, of a lane.
        """
        aside = Attempts(self._known, replace(self._options, vcd=None, limits={}), None)
        aside._last = self._last
        display = aside._as_display(choice) if self._known.target else None
        if display or not as_a_row:
            return display
        return aside._played(choice, set_up(choice.best, self._known, as_panel=True))

    def _best(self, choice: Choice) -> Attempt:
        """Where readings are close, an image decides. A tie that it does not is a question."""
        if self._expect is not None and choice.rivals:
            for reading in choice.best, *choice.rivals:
                with suppress(InputError):
                    attempt = self._attempt(replace(choice, best=reading, rivals=()))
                    if attempt.comparison is not None and attempt.comparison.verdict != "different":
                        return attempt
        if choice.ties:
            raise question(self._known, [choice.best, *choice.ties])
        return self._attempt(choice)

    def _attempt(self, choice: Choice) -> Attempt:
        known, reading, expect = self._known, choice.best, self._expect
        # A named chain stays as it was named, unless there is an image to hold it against.
        if (expect or not known.target) and (display := self._as_display(choice)):
            return display
        size = expect.size if expect else None
        attempt = self._played(choice, set_up(reading, known, image_size=size, as_panel=bool(size)))
        if rows := _rows_behind_stuck_lines(reading, attempt):
            attempt = self._played(choice, set_up(reading, known, image_size=size, rows=rows))
        if known.panel and known.panel.select and (columns := attempt.setup.target.columns):
            mismatch = select_mismatch(known.panel, columns, attempt.done, has_image=bool(expect))
            attempt = replace(attempt, causes=(*attempt.causes, *mismatch))
        return attempt if expect is None else self._compared(choice, attempt, expect)

    def _as_display(self, choice: Choice) -> Attempt | None:
        """As digits or a matrix, if the words select their own rows."""
        known, expect = self._known, self._expect
        if not (plain := as_a_chain(choice, known)):
            return None
        try:
            chain = self._played(plain, set_up(plain.best, known, whole_word=True))
        except InputError:  # the usual way gives the same refusal, or a better one
            return None
        setup, columns = chain.setup, chain.setup.target.columns
        if setup.target.panel or not (columns and chain.has_picture):
            return None
        if not (display := find_display(choice, columns, chain.done, is_expected=bool(expect))):
            return None
        if expect:
            # Not before it is needed, as it imports Pillow.
            from .display_fit import every_bit, fitted_display

            if expect.size[0] == columns.used * expect.size[1]:  # the chain as one row of LEDs
                return None
            probe = self._played(plain, setup.as_display(every_bit(display))).done.exposure
            assert probe
            display = fitted_display(display, probe.exposed().light, expect.pixels)
        attempt = replace(self._played(plain, setup.as_display(display.panel)), display=display)
        return self._compared(plain, attempt, expect) if expect else attempt

    def _played(self, choice: Choice, setup: Setup) -> Attempt:
        """The last pass stands if this one would be the same."""
        known, reading = self._known, choice.best
        root_causes, has_picture = _root_causes(choice, setup, known)
        orders = [tie.order for tie in sampling.ties(reading)]
        plan = setup.target.panel or str(setup.target), setup.wires, orders, has_picture
        if not self._last or self._last[0] != plan:
            options, watch = self._options, choice.watched
            self._last = (
                plan,
                play(known, setup, reading, options, watch=watch, pictures=has_picture),
            )
        return Attempt(choice, setup, self._last[1], root_causes, has_picture)

    def _compared(self, choice: Choice, attempt: Attempt, expect: Expected) -> Attempt:
        from ..picture.compare import compare
        from ..picture.images import for_panel

        if not (exposure := attempt.done.exposure):  # it cannot pass unseen
            errors = (replace(cause, severity=Severity.ERROR) for cause in attempt.causes)
            return replace(attempt, causes=tuple(errors))
        fit = fitted(choice.best, attempt.setup, self._known, exposure.exposed(), expect.pixels)
        # Where the overlaid pictures make up the image, it is no enlarged copy of one of them.
        leds = attempt.overlaid * exposure.panel.width * exposure.panel.height
        lacks_rows = attempt.overlaid > 1 and prod(expect.size) == leds
        if attempt.display and for_panel(expect.pixels, exposure.panel) is None:
            return replace(attempt, causes=(*attempt.causes, no_position(exposure.panel, expect)))
        if not fit or (lacks_rows and not fit.is_good):
            mismatch = no_layout(exposure.panel, expect, attempt.overlaid)
            mismatch = mismatch if choice.best.lanes else no_lanes(exposure.panel)
            return replace(attempt, causes=(*attempt.causes, mismatch))
        if fit.setup != attempt.setup:
            attempt = self._played(choice, fit.setup)
        assert attempt.done.exposure
        panel, exposed = attempt.done.exposure.panel, attempt.done.exposure.exposed()
        unprobed = unprobed_lanes(choice.best, fit.setup, self._known)
        comparison = compare(panel, exposed.light, expect.image, exposed.incomplete, unprobed)
        if not (comparison or choice.best.lanes):
            comparison = replace(comparison, findings=(no_lanes(panel),))
        more = *comparison.findings, *unusual_layout(fit.setup.arrangement, unprobed)
        return replace(attempt, causes=(*attempt.causes, *more), fit=fit, comparison=comparison)


def _root_causes(choice: Choice, setup: Setup, known: Known) -> tuple[tuple[Finding, ...], bool]:
    """The faults that explain most other findings, and whether a picture can still be true."""
    columns, panel, request = setup.target.columns, setup.target.panel, known.request
    reading = choice.best
    assert columns
    if causes.is_pwm_protocol(reading) and not setup.keeps_frames:
        return (causes.pwm_protocol(reading, columns.pins[Role.LATCH].name),), False
    found = [causes.panel_mismatch(reading, known)] if known.panel else []
    found += [wrong_chain(reading, known)] if setup.keeps_frames else []
    found += [causes.clock_latch_swapped(reading, known)] if choice.is_crossed else []
    # One-colour modules are made so, and no HUB75 panel is.
    if reading.enable_is_inverted and panel and (known.panel or len(panel.data_ports) >= 3):
        found.append(causes.enable_inverted(known))
    bits = columns.used if known.panel or request.chain else None
    lost = sampling.undersampled(reading, setup, bits)
    lost = lost or (sampling.deglitched_away(reading, setup) if request.deglitch else None)
    if not lost and (driver := wrong_driver(reading, known)):  # whatever else its traffic is like
        return (driver,), True
    return tuple(filter(None, [*found, lost])), not lost or bits is not None


def _rows_behind_stuck_lines(reading: Reading, attempt: Attempt) -> int | None:
    """Where pictures take turns on each row, named lines that are still should have parted them."""
    panel, scan = attempt.setup.target.panel, reading.scan
    if not (panel and scan and attempt.setup.like and scan.scheme == RowScheme.BINARY):
        return None
    lines = ROW_LINES[len(panel.row_ports) :][: attempt.overlaid.bit_length() - 1]
    return attempt.overlaid * panel.rows if lines and set(lines) <= reading.wires.keys() else None
