"""Choose: which chip with a frame memory a controller believes in, and for how many lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ledchips import Datasheet
from ledchips.chips import frame_memories, frame_memory_parts, unmodelled_line_pulses
from ledchips.frame_memory import KEY_CLOSES, KEY_OPENS, OUTPUTS, UNLOCK, FrameMemory
from ledchips.panel.checks import MAX_ROWS

from ..signals.edges import Indices
from .commands import VSYNCS, Commands
from .free_scans import FEWEST_CLOCKS_A_ROW
from .measure import AT_THE_LIMIT, MOSTLY, most_common, one_sample_wide, share
from .sample import Wave
from .scans import Scan

_STEADY = 2 / 3
"""Of the rows. A frame's first and last may have other numbers of pulses."""
_RARE = {length for memory in frame_memories() for length, _ in memory.others} - {
    length for memory in frame_memories() if memory.addressed for length in memory.writes
}
"""The lengths of resets, reads and tests. A driver may send one by mistake, so the enable's pulses
are better evidence of the part. The length of an addressed write is left out, as it is common."""
_LONGEST_STRAY = UNLOCK + 2
"""A driver that leaves the latch high from a store into an unlock makes a pulse this long, or
nearly. Longer ones belong to another protocol."""


@dataclass(frozen=True)
class Protocol:
    commands: Commands
    fitting: tuple[Datasheet, ...]
    """The parts that fit best; none if we model no chip that takes it."""
    chips: int
    row_pulses: int | None
    """The enable's pulses for each row, if the rows were probed and that is steady."""
    pulses_fit: bool
    loses_pulses: bool
    has_key: bool
    stored_lines: int | None
    register_lines: int | None

    @property
    def part(self) -> Datasheet | None:
        return next(iter(self.fitting), None)

    @property
    def rivals(self) -> list[Datasheet]:
        """The others that fit, and would give another result."""
        pulses = [_memory(part).line_pulses for part in self.fitting]
        return [part for part, its in zip(self.fitting, pulses, strict=True) if its != pulses[0]]

    @property
    def has_writes(self) -> bool:
        return bool(self.part and self.commands.others & {*_memory(self.part).writes})

    @property
    def lines(self) -> int:
        """Of a frame; or, if neither its stores nor the register say, the fewest possible."""
        return self.stored_lines or self.register_lines or min(self._run_lines, self._most_lines)

    @property
    def lacks_vsync(self) -> bool:
        """Whether only a run of stores tells of the lines, and it is too long for one frame."""
        return not (self.stored_lines or self.register_lines) and self._run_lines > self._most_lines

    @property
    def _run_lines(self) -> int:
        return -(-self.commands.longest_run // OUTPUTS)

    @property
    def _most_lines(self) -> int:
        return _memory(self.part).last_line.values if self.part else MAX_ROWS


def protocol_of(
    commands: Commands,
    enable: Wave | None,
    scan: Scan | None,
    lanes: Sequence[Wave],
    unseen: int = 1,
) -> Protocol:
    """`unseen` is how many rows share each address, for lack of probes on its lowest lines."""
    counts = _pulses_in_rows(enable, scan) if enable and scan else np.empty(0, np.intp)
    is_steady = share(counts == most_common(counts))
    period = commands.framing.sample_ps
    is_narrow = bool(enable and one_sample_wide(enable.head, period) > AT_THE_LIMIT)
    loses_pulses = is_narrow and len(counts) > 0 and is_steady < MOSTLY
    row_pulses = most_common(counts) // unseen if is_steady > _STEADY and not loses_pulses else None
    lane = max(lanes, key=lambda wave: len(wave.changes), default=None)

    may_be_cut_off = commands.framing.latch.first and not commands.is_vsync.any()

    def written(memory: FrameMemory) -> list[int]:
        """The words that may be for the register with the number of lines."""
        number = 0 if memory.addressed else memory.last_line.register - 1
        return commands.words(lane, memory.writes[number]) if lane else []

    def has_key(memory: FrameMemory) -> bool:
        return memory.addressed and not {*KEY_OPENS, *KEY_CLOSES}.isdisjoint(written(memory))

    def pulses_fit(memory: FrameMemory) -> bool:
        if row_pulses is None:
            return bool(enable and not loses_pulses and _fills_frames(commands, enable, memory))
        slack = not memory.has_row_pulse
        return any(abs(row_pulses - mode.count) <= slack for mode in memory.line_pulses)

    def misfits(part: Datasheet) -> tuple[int, ...]:
        """From the gravest kind."""
        memory = _memory(part)
        usual = {UNLOCK, memory.outputs_on, memory.outputs_off, *memory.vsyncs, *memory.writes}
        is_written = not commands.others.isdisjoint(memory.writes)
        usual |= _RARE if is_written else set()
        return (
            len(commands.others - usual),
            is_written and memory.has_key != has_key(memory),
            not pulses_fit(memory),
            is_written and not may_be_cut_off and memory.outputs_on not in (None, *commands.others),
            len(commands.others - memory.commands.keys()) * is_written,
        )

    ranks = {part.name: misfits(part) for part in frame_memory_parts()}
    fitting = tuple(p for p in frame_memory_parts() if ranks[p.name] == min(ranks.values()))
    memory = _memory(fitting[0])
    has_its_pulses = pulses_fit(memory)
    unknown = commands.others - memory.commands.keys()
    has_only_vsyncs = commands.others <= set(VSYNCS)
    has_every_write = commands.others >= {*memory.writes, memory.outputs_on}
    # Where all else fits, a few unknown lengths are a driver's slips, or read the registers back.
    fits_but_for_strays = (
        commands.others >= {*memory.writes}
        and has_its_pulses
        and len(unknown) <= len(memory.writes)
        and max(unknown, default=0) <= _LONGEST_STRAY
    )
    is_modelled = fits_but_for_strays or not (
        len(unknown) > 1
        or max(unknown, default=0) > UNLOCK
        or (row_pulses in unmodelled_line_pulses() and not has_every_write)
        or (has_only_vsyncs and row_pulses and not has_its_pulses)
    )
    words = [
        word
        for word in written(memory)
        if not memory.addressed or word >> 8 == memory.last_line.register
    ]
    return Protocol(
        commands,
        fitting if is_modelled else (),
        commands.chips(lanes),
        row_pulses,
        has_its_pulses,
        loses_pulses,
        has_key(memory),
        -(-most_common(commands.frames) // OUTPUTS) or None,
        memory.last_line.of(words[-1]) + 1 if words else None,
    )


def _pulses_in_rows(enable: Wave, scan: Scan) -> Indices:
    """For each row that has any."""
    counts = np.diff(enable.rises.searchsorted(scan.changes))
    nonzero: Indices = counts[counts > 0]
    return nonzero


def _fills_frames(commands: Commands, enable: Wave, memory: FrameMemory) -> bool:
    """With no address to go by: whether the pulses from VSYNC to VSYNC make whole lines."""
    is_rare = FEWEST_CLOCKS_A_ROW * len(enable.rises) < len(commands.framing.clock.rises)
    if is_rare or memory.has_row_pulse:
        return is_rare and memory.has_row_pulse
    vsyncs = commands.ends[commands.is_vsync]
    pulses = np.diff(enable.rises.searchsorted(vsyncs))
    return any(
        share(np.isin(pulses[pulses > 0] % mode.count, (0, mode.dark))) > 1 / 2
        for mode in memory.line_pulses
    )


def _memory(part: Datasheet) -> FrameMemory:
    assert part.frame_memory
    return part.frame_memory
