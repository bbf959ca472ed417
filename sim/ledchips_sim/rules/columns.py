"""Mistakes in driving a chain of column drivers."""

from collections.abc import Iterable

import numpy as np

from ledchips.datasheet import ADVISED_COLORS, Commands, Edge, Role

from ..models.columns import Latching
from ..models.families import model_of
from ..models.history import ALREADY, Past
from ..models.played import Played
from ..models.shifter import Tape
from ..signals.edges import Edges, Indices
from ..signals.target import Target
from .causes import MISPLACED
from .early_latch import EarlyLatch
from .findings import Finding, Severity
from .mistakes import HINTS, mistake
from .phase import DataPhase
from .tally import Tally
from .wiring import WiringRules
from .words import WordLengths


class ColumnRules:
    def __init__(self, target: Target, sample_period_ps: float, tied: Iterable[str]) -> None:
        assert target.columns
        self._is_sampled = bool(sample_period_ps)
        self._chains = chains = target.columns
        self._clock = chains.pins[Role.CLOCK]
        self._latch, self._enable = chains.pins[Role.LATCH], chains.pins[Role.ENABLE]
        self._model = model_of(chains.datasheet)
        self.words = WordLengths(target)
        self.partial_word: int | None = None
        self._refused = self._written_since = False
        self._wiring = WiringRules(chains, set(tied), sample_period_ps)
        self._selects_rows = bool(target.panel and target.panel.select)
        self._phase = DataPhase(chains, sample_period_ps)
        self._early = EarlyLatch(target, sample_period_ps) if EarlyLatch.applies(target) else None
        # Several parts are only as tidy at power-on as the worst.
        self._resets = all(part.power_on_reset for part in {*chains.parts})

    def feed(self, played: Played, tally: Tally) -> None:
        edges, done, past, datasheet = (
            played.edges,
            played.columns,
            played.past,
            self._chains.datasheet,
        )
        assert done
        self.partial_word = past.partial_word
        for rules in self._wiring, self._phase, self._early:
            if rules:
                rules.feed(played)
        # A panel's traffic has no start that tells power-on from any other moment.
        if not (self._resets or (played.target.panel and past.late_start_ps is not None)):
            self._check_power_on(edges, past, tally)
        if past.is_lead_in:
            self.words.skip(len(past.word_clocks))
        else:
            self._count_words(edges, done, past.word_clocks)
        if self._is_sampled:
            recorded = played.recorded
            latches = recorded.where(self._latch, self._model.LATCH_EDGE)
            tied = recorded.moved(self._clock, latches) & recorded.high(self._clock, latches)
            template = mistake("latch_on_clock_edge", self._latch, decided=False)
            tally.add(template, recorded.times[latches], among=tied)
        if datasheet.commands:
            self._check_commands(edges, done, datasheet.commands, tally)
        elif self._model.TRANSPARENT and not datasheet.second_stage:
            self._check_ripple(edges, done.tape, tally)

    def concluded(
        self, found: list[Finding], *, goes_on: bool
    ) -> tuple[list[Finding], dict[str, str]]:
        """`found` with what only the whole traffic shows, and what these take the place of."""
        found = [each for each in found if each.rule not in self._excused]
        found += self._wiring.findings(goes_on=goes_on)
        replaces = {}
        on_edge = [each for each in found if each.rule == "data_on_clock_edge"]
        habit = self._phase.findings()
        if habit and all(each.severity is Severity.UNDECIDED for each in on_edge):
            found = [each for each in found if each not in on_edge] + habit
            replaces["data_on_clock_edge"] = f"data_hold {MISPLACED}"
        elif on_edge and self._selects_rows:  # within the hold time, it stands beside `data_hold`
            is_sure = any(each.severity is not Severity.UNDECIDED for each in on_edge)
            replaces["data_on_clock_edge"] = MISPLACED * is_sure
        early = self._early.findings() if self._early else []
        if any(each.rule == "latch_count" for each in early):  # a stray clock
            replaces["latch_count"] = "clock_while_transparent enabled_before_latch"
            return found + early, replaces
        return found + early + self.words.findings(self.partial_word), replaces

    @property
    def _excused(self) -> set[str]:
        """The rules on start-up that later traffic has shown to be no fault."""
        excuses = {
            "enabled_before_latch": self.partial_word is not None,
            "missing_init": self._written_since and not self._refused,
        }
        return {rule for rule, applies in excuses.items() if applies}

    def _check_power_on(self, edges: Edges, past: Past, tally: Tally) -> None:
        if past.word_from == ALREADY:
            return
        enabled = edges.where(self._enable, Edge.FALL)
        if edges.is_first and not edges.before & self._enable.mask:
            enabled = np.insert(enabled, 0, 0)
        early = enabled[enabled < past.word_from]
        hint = HINTS["enabled_before_latch"]
        if past.late_start_ps is not None:
            hint += ", unless the capture began late"
        tally.add(mistake("enabled_before_latch", self._enable, hint=hint), edges.times[early])

    def _count_words(self, edges: Edges, done: Latching, lengths: Indices) -> None:
        if not len(lengths):
            return
        edge = self._model.LATCH_EDGE
        pulses = edges.where(self._latch, edge)
        if edge is Edge.RISE:  # the two clocks may be tied together
            judged = ~(edges.moved(self._clock, pulses) & (lengths <= 1))
        else:
            judged = np.isin(pulses, done.latches) if len(done.lengths) else lengths >= 0
        self.words.add(edges.times[pulses[judged]], lengths[judged])

    def _check_commands(
        self, edges: Edges, done: Latching, commands: Commands, tally: Tally
    ) -> None:
        ends = edges.when(self._latch, Edge.FALL)
        idle = ~np.isin(done.lengths, list(commands.lengths))
        hint = f"{HINTS['ignored_command']}; to latch, raise it for the last {commands.latch[-1]}"
        template = mistake("ignored_command", self._latch, unit="clocks", hint=hint)
        tally.add(template, ends, done.lengths, among=idle)

        template = mistake("missing_init", self._latch, hint=_initialisation(commands))
        tally.add(template, edges.times[done.unready])
        self._refused |= not np.isin(done.unready, done.latches).all()
        if len(done.unready):
            self._written_since = False
        if done.config and len(done.config.where):
            self._written_since = done.config.where[-1] > done.unready.max(initial=-1)

    def _check_ripple(self, edges: Edges, tape: Tape, tally: Tally) -> None:
        levels = edges.levels.take(tape.rises)
        showing = levels & (self._latch.mask | self._enable.mask) == self._latch.mask
        which = np.flatnonzero(showing)
        which = which[~edges.moved(self._latch, tape.rises[which])]
        if not len(which):
            return
        # An output is lit while a 1 is anywhere in the chain.
        ones, newest = np.append(0, np.cumsum(tape.bits != 0)), tape.width + which + 1
        lit = ones[newest] > ones[newest - self._chains.used]
        times = edges.times[tape.rises[which[lit]]]
        tally.add(mistake("clock_while_transparent", self._latch), times)


def _initialisation(commands: Commands) -> str:
    steps = []
    for write in commands.writes:
        words = [f"0x{word:04X}" for word in write.advised]
        if len(words) > 1:
            words = [
                f"{word} for {color}" for word, color in zip(words, ADVISED_COLORS, strict=True)
            ]
        steps.append(f"{', '.join(words)} with the latch high for the last {write.length} clocks")
    effect = ", and stay dark" if commands.ready else ""
    return (
        f"{HINTS['missing_init']}{effect}; send every chip {', then '.join(steps)}. "
        "If that was done before the capture began, waive missing_init"
    )
