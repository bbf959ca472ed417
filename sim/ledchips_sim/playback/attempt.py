"""Playing a capture through what it was taken to drive, and again if that shows more."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ledchips import InputError, Role, RowScheme

from ..detection import causes, sampling
from ..detection.choose import Choice, choose
from ..detection.doubts import Outcome
from ..detection.image import Fitted, fitted, unprobed_lanes
from ..detection.propose import Reading
from ..detection.request import ROW_LINES, Known
from ..detection.setup import Setup, set_up, set_up_rows_alone
from ..detection.tell import question
from ..models.history import EVER
from ..picture.flicker import flicker
from ..picture.view import View
from ..rules.findings import Finding, Severity
from .play import Options, Pass, play

if TYPE_CHECKING:
    from ..picture.compare import Comparison
    from ..picture.images import ImageLike


@dataclass(frozen=True)
class Attempt:
    setup: Setup
    done: Pass
    findings: list[Finding]
    outcome: Outcome | None = None
    """None for a row chain alone, of which nothing is worked out."""
    comparison: "Comparison | None" = None
    has_picture: bool = True

    @property
    def unused(self) -> list[str]:
        return self.outcome.unused if self.outcome else list(self.done.first_moves)


def settle(known: Known, options: Options, expect: "ImageLike | None") -> Attempt:
    if known.target and not known.target.columns:
        setup = set_up_rows_alone(known)
        aliases, start = known.channels.capture.aliases, known.request.start_ps
        used = {aliases[wire.channel] for wire in setup.found.values() if wire.channel}
        others = known.channels.distinct(name for name in aliases if aliases[name] not in used)
        watch = dict.fromkeys(others, EVER if start is None else start)
        done = play(known, setup, None, options, watch=watch)
        return Attempt(setup, done, done.rules.findings(goes_on=done.was_stopped))
    trial = _Trial(known, options, expect)
    attempt = trial.best(choose(known, {}))
    if later := attempt.done.first_moves:  # such as lanes, after a red boot screen
        attempt = trial.best(choose(known, later))
    return attempt


def drawn(attempt: Attempt, known: Known, options: Options) -> tuple[Setup, View | None]:
    """Of a chain, as a panel with one lane. It is a pass of its own, so as to change no finding."""
    if not (attempt.outcome and attempt.has_picture):
        return attempt.setup, None
    reading = attempt.outcome.reading
    setup = set_up(reading, known, as_panel=True)
    done = play(known, setup, reading, replace(options, vcd=None, limits={}))
    return setup, View(done.exposure) if done.exposure else None


class _Trial:
    def __init__(self, known: Known, options: Options, expect: "ImageLike | None") -> None:
        self._known, self._options, self._expect = known, options, expect
        self._last: tuple[object, Pass] | None = None
        self._moved: set[str] = set()

    def best(self, choice: Choice) -> Attempt:
        """Where readings are close, an image decides. A tie that it does not is a question."""
        if self._expect is not None and choice.rivals:
            readings = choice.best, *choice.rivals
            if fitting := [each for each in readings if self._gives_image(choice, each)]:
                # Any that give the image are as good as each other.
                return self._attempt(replace(choice, best=fitting[0], rivals=()))
        if choice.ties:
            raise question(self._known, [choice.best, *choice.ties])
        return self._attempt(choice)

    def _gives_image(self, choice: Choice, reading: Reading) -> bool:
        try:
            comparison = self._attempt(replace(choice, best=reading)).comparison
        except InputError:
            return False
        return comparison is not None and comparison.verdict != "different"

    def _play(self, choice: Choice, setup: Setup, *, pictures: bool) -> Pass:
        """The last pass stands if this one would be the same."""
        reading = choice.best
        orders = [tie.order for tie in sampling.ties(reading)]
        plan = setup.target.panel or str(setup.target), setup.wires, orders, pictures
        if not self._last or self._last[0] != plan:
            done = play(
                self._known, setup, reading, self._options, watch=choice.watched, pictures=pictures
            )
            self._last = plan, done
            self._moved.update(done.first_moves)
        return self._last[1]

    def _attempt(self, choice: Choice) -> Attempt:
        known, reading, expect, image = self._known, choice.best, self._expect, None
        if expect is not None:
            from ..picture.images import image_pixels

            image = image_pixels(expect)
        size = None if image is None else (image.shape[1], image.shape[0])
        setup = set_up(reading, known, as_panel=image is not None, image_size=size)
        found, has_picture = _spoilers(reading, setup, known)
        done = self._play(choice, setup, pictures=has_picture)
        overlaid = done.exposure.exposed().overlaid if done.exposure and reading.scan else 1
        if rows := _rows_behind_stuck_lines(reading, setup, overlaid):
            setup, overlaid = set_up(reading, known, image_size=size, rows=rows), 1
            done = self._play(choice, setup, pictures=has_picture)

        fit: Fitted | None = None
        comparison = None
        if image is not None and expect is not None and done.exposure:
            from ..picture.compare import compare

            if fit := fitted(reading, setup, known, done.exposure.exposed(), image):
                setup = fit.setup
                done = self._play(choice, setup, pictures=has_picture)
                assert done.exposure
                exposed, lanes = done.exposure.exposed(), unprobed_lanes(reading, setup, known)
                comparison = compare(
                    done.exposure.panel, exposed.light, expect, exposed.incomplete, lanes
                )
                found += *comparison.findings, *causes.unusual_layout(setup.arrangement, lanes)
            else:
                found.append(causes.no_layout(done.exposure.panel, expect, overlaid))
        elif image is not None:  # it cannot pass unseen
            found = [replace(cause, severity=Severity.ERROR) for cause in found]
        if exposure := done.exposure:
            stuck = causes.address_stuck(
                reading, setup.target, setup.wires, exposure.exposed(), done.rules.moved
            )
            found += *filter(None, [stuck]), *flicker(exposure)
        findings = done.rules.findings(found, goes_on=done.was_stopped)
        outcome = Outcome(
            known=known,
            choice=choice,
            setup=setup,
            fitted=fit,
            word_lengths=done.rules.word_lengths,
            overlaid=overlaid,
            moved_later=frozenset(self._moved),
        )
        findings = sampling.with_orders(findings, reading)
        return Attempt(setup, done, findings, outcome, comparison, has_picture)


def _spoilers(reading: Reading, setup: Setup, known: Known) -> tuple[list[Finding], bool]:
    """The causes that spoil much else, and whether a picture can still be true."""
    columns, panel, request = setup.target.columns, setup.target.panel, known.request
    assert columns
    if causes.is_pwm_protocol(reading):
        return [causes.pwm_protocol(reading, columns.pins[Role.LATCH].name)], False
    found = [causes.panel_mismatch(reading, known)] if known.panel else []
    # One-colour modules are made so, and no HUB75 panel is.
    if reading.enable_is_inverted and panel and (known.panel or len(panel.lanes) >= 3):
        found.append(causes.enable_inverted(known))
    bits = columns.used if known.panel or request.chain else None
    lost = sampling.undersampled(reading, columns.pins[Role.CLOCK].name, bits)
    lost = lost or (sampling.deglitched_away(reading, setup) if request.deglitch else None)
    return [*filter(None, [*found, lost])], not lost or bits is not None


def _rows_behind_stuck_lines(reading: Reading, setup: Setup, overlaid: int) -> int | None:
    """Where pictures take turns on each row, named lines that never move should have parted them."""
    panel, scan = setup.target.panel, reading.scan
    if not (panel and scan and setup.like and overlaid > 1 and scan.scheme == RowScheme.BINARY):
        return None
    lines = ROW_LINES[len(panel.row_ports) :][: overlaid.bit_length() - 1]
    return overlaid * panel.rows if lines and set(lines) <= reading.wires.keys() else None
