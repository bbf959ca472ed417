"""Routes a design again until it signs off: with other delay lines, or a few cells moved.

Each attempt follows from the figures of those before it, so a build always ends at the same one.
Another seed is the last resort, for a miss that no change is known to mend.

A missed setup or hold gets LUTs in the early input or in the latch's bypass. A missed flash margin
moves the select's LUT onto longer wires on iCE40, and otherwise gives the select more LUTs. A
missed cascade window changes the length of the serial output's delay line.

The hardest case is SCT2167 on an UltraPlus, whose fast silicon takes 0.37 of the time of its slow.
The line must be right to about 1 ns, and placing again moves it by more. So it is a carry chain,
with steps of 0.3 ns, which starts too long and is trimmed with every other cell fixed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from ledchips import Role

from .families import Flow, Silicon
from .graph import Span
from .placement import DETOUR_PS, Adjustment, adjusted
from .platforms import Target
from .project import Project
from .races import first_race_padding, pad_races
from .reporter.timing import split_timing
from .serial_line import first_serial_steps, needs_detour, serial_steps, spare_steps
from .signoff import FLASH_MARGIN, SERIAL_OUT_DELAY, Check, excused, sign_off
from .timing import PinTiming
from .tools import Progress
from .top import Design, Padding, Top

MAX_ATTEMPTS = 12
FIRST_SEED = 1

# In LUTs: placing afresh often moves a path by this much.
_NARROW_MISS = 0.2
# In a larger design, the wires to and from a delay line's LUT are longer.
_LUT_BESIDE_A_REPORTER = 1.25


@dataclass(frozen=True)
class Attempt:
    project: Project
    padding: Padding
    adjustment: Adjustment
    timing: tuple[Check, ...]
    serial_steps: int
    """How long its figures say that the serial output's line should be."""
    needs_detour: bool

    @property
    def misses(self) -> list[str]:
        return [check.name for check in self.timing if not check.ok]

    @property
    def steps_too_many(self) -> int:
        return self.padding.serial_out - self.adjustment.trim - self.serial_steps

    @property
    def will_do(self) -> bool:
        """Nothing fails, and the serial output is late only if its hold allows no better."""
        failed = any(check.fails for check in self.timing)
        curable = self.steps_too_many or self.needs_detour
        return not failed and not (curable and SERIAL_OUT_DELAY in self.misses)

    @property
    def faults(self) -> tuple[float, ...]:
        """The gravest kind first."""
        return (
            sum(check.fails for check in self.timing),
            SERIAL_OUT_DELAY in self.misses,
            len(self.misses),
            bool(self.steps_too_many),
            sum(check.miss_ns for check in self.timing),
            abs(self.steps_too_many),
        )


def first_padding(design: Design, target: Target) -> Padding:
    if not target.open_flow:
        return Padding()
    flow, silicon = target.open_flow
    delayed = design.serial_delay and design.connects(Role.SERIAL_OUT)
    steps = first_serial_steps(design.datasheet, silicon) if delayed else 0
    padding = Padding(serial_out=steps, select=flow.select_stages)
    return first_race_padding(padding, design, silicon.lut)


def close_timing(design: Design, target: Target, scratch: Path, progress: Progress) -> Attempt:
    """The first attempt that cannot be bettered, or else the one with the least wrong."""
    assert target.open_flow
    flow, silicon = target.open_flow
    serial_pad = next((w.pad for w in design.wiring if w.port.role is Role.SERIAL_OUT), "")
    attempts: list[Attempt] = []

    def next_folder() -> Path:
        if attempts:
            progress(f"Routing again for {', '.join(attempts[-1].misses or [SERIAL_OUT_DELAY])}")
        return scratch / f"attempt{len(attempts):02}"

    # A reporter pulls the cores' cells about, so that more placements miss.
    most_attempts = MAX_ATTEMPTS * (2 if design.watch else 1)
    padding = first_padding(design, target)
    for placements, seed in enumerate(count(FIRST_SEED), 1):
        options = f"--seed {seed} --timing-allow-fail"  # sign-off is the judge
        top = Top(design, target.family, padding)
        placed = Project(top, target, next_folder(), progress, options)
        placed.route(next((past.project for past in attempts if past.padding == padding), None))
        attempts.append(_judged(design, silicon, placed, padding, Adjustment()))
        alike = attempts[-1:]  # those that share this placement
        while True:
            last = attempts[-1]
            padding = _repadded(last, design, flow, silicon)
            adjustment = _readjusted(alike, flow, silicon)
            tried = any(adjustment == past.adjustment for past in alike)
            if padding != last.padding or tried or len(attempts) == most_attempts:
                break
            netlist = adjusted(placed.routed, adjustment, serial_pad)
            project = placed.rerouted(netlist, next_folder())
            attempts.append(_judged(design, silicon, project, padding, adjustment))
            alike.append(attempts[-1])

        best = min(attempts, key=lambda attempt: attempt.faults)
        settled = padding == last.padding and not _misses_narrowly(best.timing, silicon)
        if len(attempts) == most_attempts or (
            best.will_do and (settled or placements >= flow.patience)
        ):
            break
    return best


def _judged(
    design: Design, silicon: Silicon, project: Project, padding: Padding, adjustment: Adjustment
) -> Attempt:
    corners = project.corners
    of_reporter: tuple[Check, ...] = ()
    if design.watch:
        corners, of_reporter = split_timing(corners, design.watch.oscillator_hz)
    timing = PinTiming(corners, design.datasheet, design.wiring)
    checks = sign_off(timing, design.datasheet, serial_delay=design.serial_delay) + of_reporter
    if design.watch:  # whose attempts take too long to spend a dozen on what will only warn
        checks = excused(checks, design.datasheet)
    steps, detour = padding.serial_out - adjustment.trim, False
    if design.serial_delay and (delay := timing.delays.get((Role.CLOCK, Role.SERIAL_OUT))):
        cleared = timing.delays.get((Role.CLEAR, Role.SERIAL_OUT), delay)
        delay = Span(delay.early, max(delay.late, cleared.late))
        steps = serial_steps(design.datasheet, silicon, steps, delay)
        detour = needs_detour(design.datasheet, silicon, delay)
    return Attempt(project, padding, adjustment, checks, steps, detour)


def _misses_narrowly(checks: Sequence[Check], silicon: Silicon) -> bool:
    """Whether another seed may win. The serial output's line has a finer cure."""
    misses = (1000 * check.miss_ns for check in checks if check.name != SERIAL_OUT_DELAY)
    return any(0 < miss < _NARROW_MISS * silicon.lut for miss in misses)


def _repadded(last: Attempt, design: Design, flow: Flow, silicon: Silicon) -> Padding:
    """The delay lines to try next: the same, unless they must change for what no move can mend."""
    padding = last.padding
    flash = next((c for c in last.timing if c.name == FLASH_MARGIN and not c.ok), None)
    if flash and (last.adjustment.slow_select or not flow.can_adjust):
        luts = math.ceil(2000 * flash.miss_ns / silicon.lut)  # a LUT is half as long when fast
        padding = replace(padding, select=padding.select + luts)
    lut = round(silicon.lut * (_LUT_BESIDE_A_REPORTER if design.watch else 1))
    padding = pad_races(padding, last.padding, last.timing, design.datasheet, lut)

    steps = last.serial_steps
    if silicon.finer and steps:
        is_long_enough = steps <= padding.serial_out  # and can be trimmed once it is placed
        spare = spare_steps(design.datasheet, silicon)
        steps = padding.serial_out if is_long_enough else steps + spare
    # The clock's delay is part of the serial output's.
    clock_luts = padding.inputs.get(Role.CLOCK, 0) - last.padding.inputs.get(Role.CLOCK, 0)
    return replace(padding, serial_out=_shortened(steps, clock_luts * silicon.lut, silicon))


def _readjusted(alike: Sequence[Attempt], flow: Flow, silicon: Silicon) -> Adjustment:
    """What to move next, from the attempts that share a placement."""
    last = alike[-1]
    adjustment = last.adjustment
    if flow.can_adjust and FLASH_MARGIN in last.misses:
        adjustment = adjustment._replace(slow_select=True)  # which costs less delay than a LUT
    if not (silicon.finer and last.padding.serial_out):
        return adjustment
    if last.needs_detour and not adjustment.detour and SERIAL_OUT_DELAY in last.misses:
        steps = _shortened(last.serial_steps, DETOUR_PS, silicon)
        return adjustment._replace(detour=True, trim=max(last.padding.serial_out - steps, 0))

    more = last.steps_too_many
    for past in alike:
        # A trim also moves the wire to the pad, so it can overshoot: then aim between the two.
        if past.adjustment.detour == adjustment.detour and past.steps_too_many * more < 0:
            share = last.steps_too_many / (last.steps_too_many - past.steps_too_many)
            more = round(share * (past.adjustment.trim - adjustment.trim)) or more
    return adjustment._replace(trim=max(adjustment.trim + more, 0))


def _shortened(steps: int, picoseconds: float, silicon: Silicon) -> int:
    return steps and max(steps - round(picoseconds / silicon.step.late), 1)
