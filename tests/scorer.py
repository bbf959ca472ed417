"""Judges what replay makes of a capture, with no options, against what the capture holds."""

import zlib
from typing import NamedTuple

import numpy as np
from analyser import Truth, capture

from ledchips import InputError
from ledchips_sim import replay

CONTROL_PORTS = {"clock": "clk", "latch": "lat", "enable": "oe_n"}
ROW_PORTS = tuple("abcdefgh")
WHOLE_SCANS = 2
"""In a complete capture: it takes two to see that the scan repeats."""


class Score(NamedTuple):
    """With neither `refusal` nor `mistakes`, the reading is right."""

    truth: Truth
    sure: bool = False
    mistakes: tuple[str, ...] = ()
    refusal: str | None = None

    @property
    def right(self):
        """Another bus is right unless it is surely taken for LED chips."""
        if not self.truth.roles:
            return not self.sure
        return not (self.refusal or self.mistakes)

    @property
    def wrong_while_sure(self):
        return self.sure and not self.right

    @property
    def complete(self):
        """Whether the capture leaves no good reason for doubt."""
        truth, roles = self.truth, self.truth.roles
        if not roles or truth.unrelated or _untellable(truth):
            return False
        return truth.words >= WHOLE_SCANS * roles.scan_words


def make_case(source, seed, path):
    """Save a capture of `source` as `path`, and give its truth."""
    rng = np.random.default_rng([seed, zlib.crc32(source.name.encode())])
    return capture(source.record(rng), rng, path)


def score(path, truth):
    try:
        result = replay(path)
    except InputError as error:
        return Score(truth, refusal=str(error))
    return judge(result, truth)


def judge(result, truth):
    """A result that has no way to doubt counts as sure."""
    sure = getattr(result.detected, "sure", True)
    if not truth.roles:
        return Score(truth, sure, ("taken for LED chips",))
    ports = {port: source.lstrip("!") for port, source in result.channels.items()}
    mistakes = [*_wrong_roles(ports, truth), *_wrong_size(result.detected, truth.roles)]
    if (unused := getattr(result, "unused", None)) is not None:
        mistakes += _wrong_leftovers(set(ports.values()), set(unused), sure, truth)
    return Score(truth, sure, tuple(mistakes))


def _moving(truth):
    return {channel for channel, changes in truth.changes.items() if changes}


def _untellable(truth):
    """The channels that may be left without their role, as they could as well be unrelated."""
    roles = truth.roles
    stepping = {each for each in (roles.enable, *roles.lanes) if truth.changes.get(each) == 1}
    return stepping | ({roles.enable} if roles.enable_runs_free else set())


def _wrong_roles(ports, truth):
    roles = truth.roles
    judged = _moving(truth) - (_untellable(truth) - set(ports.values()))

    def seen(channels):
        return [channel for channel in channels if channel in judged]

    def mistake(role, found, meant):
        found = " ".join(f"{each} ({truth.pins[each]})" for each in found) or "none"
        return f"{role}: {found}, not {' '.join(meant) or 'none'}"

    for role, port in CONTROL_PORTS.items():
        found, meant = seen([ports.get(port)]), seen([getattr(roles, role)])
        if found != meant:
            yield mistake(role, found, meant)

    not_lanes = (*CONTROL_PORTS.values(), *ROW_PORTS, "sdo")
    found = seen(channel for port, channel in ports.items() if port not in not_lanes)
    if sorted(found) != sorted(meant := seen(roles.lanes)):
        yield mistake("lanes", found, meant)

    found, meant = seen(map(ports.get, ROW_PORTS)), seen(roles.row_lines)
    ordered = seen(roles.row_lines[: roles.ordered_lines])
    starts = range(len(found)) if roles.lines_take_turns and found else [0]
    in_order = any((found[n:] + found[:n])[: len(ordered)] == ordered for n in starts)
    if sorted(found) != sorted(meant) or not in_order:
        yield mistake("row lines", found, meant)


def _wrong_size(detected, roles):
    if detected.clocks != roles.clocks:
        yield f"clocks: {detected.clocks}, not {roles.clocks}"
    if (detected.rows or 1) != roles.rows:
        yield f"rows: {detected.rows}, not {roles.rows}"
    if not roles.row_lines and detected.lanes != 1:
        yield f"a chain is taken for a panel with {detected.lanes} lanes"


def _wrong_leftovers(used, unused, sure, truth):
    if dropped := _moving(truth) - used - unused - {truth.roles.serial_out}:
        yield f"neither used nor listed as unused: {' '.join(sorted(dropped))}"
    if sure and (left := unused & _moving(truth) - {truth.roles.serial_out}):
        yield f"sure, with channels left over: {' '.join(sorted(left))}"
