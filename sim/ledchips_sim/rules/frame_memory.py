"""Mistakes in the commands to chips that keep a frame. `periods` judges the frames and the scan."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ledchips import Role
from ledchips.frame_memory import BANKS, KEY_OPENS, OUTPUTS, STORE, UNLOCK, FrameMemory

from ..models.frame_memory import CUT_SHORT, Storing
from ..models.played import Played
from ..signals.target import Target
from .causes import REPLACES, STORED
from .findings import Finding
from .mistakes import HINTS, mistake
from .periods import PeriodRules
from .tally import Tally


class MemoryRules:
    def __init__(self, target: Target, sample_period_ps: float, *, may_lose_pulses: bool) -> None:
        """`may_lose_pulses` is for an enable whose pulses the analyser only just sees."""
        assert target.columns and target.columns.datasheet.frame_memory
        self._chains, self._memory = target.columns, target.columns.datasheet.frame_memory
        self._latch = target.columns.pins[Role.LATCH]
        self._periods = PeriodRules(target, bool(sample_period_ps), may_lose_pulses)
        self._first_ps: dict[int, int] = {}
        """When each length of command first came."""
        self._written_ps: dict[int, float] = {}
        """When each length first wrote a register."""
        self._writes: Counter[int] = Counter()
        """How many times each length wrote a register."""
        self._frames_shown = 0
        self._after_unlock: int | None = None
        """The length of the first command that had no use for the unlock before it."""
        self._is_from_power_on = self._lacks_vsync = False

    def feed(self, played: Played, tally: Tally) -> None:
        done, memory = played.columns, self._memory
        assert isinstance(done, Storing)
        times, lengths = played.edges.times[done.ends], done.lengths
        ignored = ~np.isin(lengths, [CUT_SHORT, *memory.commands])
        hint = f"{HINTS['ignored_command']}; {_commands(memory)}"
        template = mistake("ignored_command", self._latch, unit="clocks", hint=hint)
        tally.add(template, times, lengths, among=ignored)

        hint = (
            f"the write {KEY_OPENS[0]:04X} starts a key, which these chips do not take; "
            "the registers are being set for another chip"
        )
        tally.add(mistake("ignored_command", self._latch, hint=hint), times[done.needless_keys])

        key = "send {:04X} and {:04X} as writes first".format(*KEY_OPENS)
        each = "" if memory.addressed else ", before each"
        unlock = f"first raise the latch over {UNLOCK} clocks{each}"
        for which, lack in (done.locked_out, f"unlock; {unlock}"), (done.keyless, f"key; {key}"):
            hint = f"{HINTS['write_ignored']} {lack}"
            template = mistake("write_ignored", self._latch, unit="clocks", hint=hint)
            tally.add(template, times[which], lengths[which])

        width, clocks = self._chains.width, played.past.word_clocks
        hint = f"a store takes {OUTPUTS} clocks for each of the {width // OUTPUTS} chips in a lane"
        template = mistake("latch_count", self._latch, limit=width, unit="clocks", hint=hint)
        tally.add(template, times, clocks, among=(lengths == STORE) & (clocks < width))
        self._periods.feed(played)
        self._follow_start_up(played, done)

    def _follow_start_up(self, played: Played, done: Storing) -> None:
        for length, first in zip(*np.unique(done.lengths, return_index=True), strict=True):
            self._first_ps.setdefault(int(length), int(played.edges.times[done.ends[first]]))
        for write in done.writes:
            self._written_ps.setdefault(write.pulses, 1000 * write.time_ns)
            self._writes[write.pulses] += 1
        if self._after_unlock is None and done.wasted_unlocks:
            self._after_unlock = int(done.lengths[done.wasted_unlocks[0]])
        self._frames_shown += sum(p.is_closed and p.stores > 0 for p in played.periods)
        period = played.periods[-1]
        most = BANKS * OUTPUTS * (period.lines or self._memory.last_line.values)
        self._lacks_vsync = not period.follows_vsync and period.stores > most
        self._is_from_power_on = not done.may_be_set_up

    def concluded(
        self, found: list[Finding], *, goes_on: bool
    ) -> tuple[list[Finding], dict[str, str]]:
        """`found` with what only the whole traffic shows, and what these take the place of."""
        rules = {finding.rule for finding in found}
        if "missing_init" in rules:  # replay has seen that all of the traffic is for other chips
            return found, {"missing_init": f"{REPLACES['missing_init']} {STORED} latch_count"}
        others = self._periods.findings()
        if "write_ignored" not in rules and (lack := next(self._lacks(), None)):
            tally = Tally()
            first = np.array([min(self._first_ps.values())])
            tally.add(mistake("missing_init", self._latch, hint=lack), first)
            others = tally.findings() + [each for each in others if each.rule != "missing_init"]
        if any(each.rule == "latch_count" and each.count >= OUTPUTS for each in found):
            # The far chips' registers then get the bits of other words.
            others = [each for each in others if each.rule != "line_count"]
        return found + others, {}

    def _lacks(self) -> Iterator[str]:
        """What the start-up lacks. Of a capture, only what cannot have come before it began."""
        memory, seen, written = self._memory, self._first_ps, self._written_ps
        never = f"{HINTS['missing_init']}; {start_up(memory)}"
        if self._after_unlock is not None and not written:
            yield f"an unlock is followed by a length of {self._after_unlock}, and {never}"
        is_in_use = self._frames_shown or self._lacks_vsync or seen.keys() - memory.commands.keys()
        if self._is_from_power_on and is_in_use and not written:
            yield never
        if self._lacks_vsync:
            yield f"there is no VSYNC, so nothing is shown; {start_up(memory)}"
        if memory.outputs_on not in (None, *seen) and self._frames_shown and self._saw_start_up():
            yield (
                f"the outputs are never turned on; send a length of {memory.outputs_on}, "
                "or waive missing_init if that was done before the capture began"
            )

    def _saw_start_up(self) -> bool:
        """A capture has the start-up if every register is written before the first store.

        That proves nothing of a driver that writes them all again in each frame.
        """
        memory, seen = self._memory, self._first_ps
        if self._is_from_power_on:
            return True
        if memory.addressed or CUT_SHORT in seen:
            return False
        is_habit = all(self._writes[n] >= max(2, self._frames_shown) for n in memory.writes)
        return not is_habit and all(
            self._written_ps.get(n, seen[STORE]) < seen[STORE] for n in memory.writes
        )


def _commands(memory: FrameMemory) -> str:
    lengths = " ".join(map(str, sorted(memory.commands)))
    return f"these chips keep a frame, and their commands have the lengths {lengths}"


def start_up(memory: FrameMemory) -> str:
    """What a controller must do, in brief."""
    steps = [
        f"write the registers (a length of {UNLOCK}, then {' or '.join(map(str, memory.writes))})"
    ]
    steps += [f"turn the outputs on ({memory.outputs_on})"] * bool(memory.outputs_on)
    steps += [f"store a frame ({STORE})", f"send VSYNC ({memory.vsyncs[0]})"]
    return ", ".join(steps[:-1]) + f" and {steps[-1]}"
