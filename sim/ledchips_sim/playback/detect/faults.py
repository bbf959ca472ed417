"""Causes that show in how the traffic is made, and in no single edge."""

import math

import numpy as np

from ledchips.panel import FOLDS, Panel, RowScheme

from ...rules.findings import Finding, Severity
from ...signals.names import Kind
from ...signals.target import Target
from .scan import ROW_CHIP, Scan
from .stand_ins import row_chip
from .survey import Survey
from .waves import Wave, middle, share

_SAMPLES_A_CLOCK = 5
_AT_THE_EDGE = 0.1


def cause(rule: str, pin: str, hint: str, severity: Severity = Severity.WARNING) -> Finding:
    return Finding(rule=rule, severity=severity, pin=pin, count=1, hint=hint)


def pwm_protocol(survey: Survey, pin: str) -> Finding | None:
    beat, is_a_clock = survey.beat, survey.enable_is_a_clock
    if not 0 < beat.length < 3 or len(beat.lengths) < 8:
        return None
    kinds = len(np.unique(beat.lengths))
    scan = survey.scan
    # Such a chip keeps a frame, so its rows move on with no regard to the words.
    free_rows = scan is not None and len(np.unique(beat.place(scan.changes))) > beat.usual / 4
    if not (is_a_clock and (kinds > 1 or free_rows)) and not (kinds >= 6 and beat.fit > 0.5):
        return None
    seen = "the latch carries commands" + ", and the enable is a clock" * is_a_clock
    return cause(
        "pwm_protocol",
        pin,
        f"{seen}: this is for chips that keep a frame and do their own PWM, such as ICN2053 or "
        "MBI5153. They are not modelled, so there is no picture",
    )


def undersampled(survey: Survey, pin: str, bits: int | None) -> Finding | None:
    """`bits` is the length of a word, if the user gave it."""
    sample, beat = survey.channels.capture.sample_period_ps, survey.beat
    if not sample or len(beat.counts) < 4:
        return None

    lanes = [*survey.parts.lanes.values(), *filter(None, [survey.parts.single.get(Kind.DATA)])]
    data = [survey.peek[lane] for lane in lanes if survey.peek[lane].moves]
    # Two changes between two clocks, in mid-word, mean a clock that was not seen.
    skipped = []
    for wave in data:
        changes = wave.changes[:8192]
        places, clocks = beat.place(changes), np.searchsorted(beat.clock.rises, changes, "right")
        skipped.append((np.diff(clocks) == 0) & (places[1:] > 1) & (places[1:] < beat.usual - 1))
    skips = skipped and share(np.concatenate(skipped)) > 0.05 and beat.period < 32 * sample
    # Words that are a few clocks out, from a clock whose pulses only just show.
    near = (np.abs(beat.counts - beat.usual) < 0.45 * beat.usual) & (beat.counts != beat.usual)
    uneven = np.count_nonzero(near) >= 3 and share(near) > 0.02
    at_the_edge = _single_samples(beat.clock, sample) > _AT_THE_EDGE
    # Some controllers do move their data twice between clocks, but not for single samples.
    exact = beat.fit > 0.95 and (beat.usual == bits or not (beat.usual % 8 or at_the_edge))
    lost_latches = survey.enable and len(survey.enable.rises) > 1.2 * len(beat.ends)
    hurried = any(_single_samples(wave, sample) > 0.02 for wave in data) or (
        lost_latches and _single_samples(beat.latch, sample) > 0.4
    )
    if not ((uneven and (at_the_edge or skips)) or (skips and hurried and not exact)):
        return None

    rate = 1e12 / sample
    clock = rate
    if bits and bits > beat.usual:
        # The bursts still last as long as they did.
        gaps, enable = np.diff(beat.clock.rises[:8192]), survey.enable
        words = max(1, len(enable.rises) / len(beat.ends)) if enable and lost_latches else 1
        burst = beat.usual / words * float(gaps[gaps < 4 * middle(gaps)].mean())
        clock = min(max(1e12 * bits / burst, rate / 2.5), 50 * rate)
    needed = _round_up(_SAMPLES_A_CLOCK * clock)
    return cause(
        "undersampled",
        pin,
        f"the analyser lost clocks at {_rate(rate)}, so the words are wrong; "
        f"sample at {_rate(needed)} or faster",
        Severity.ERROR,
    )


def deglitched_away(survey: Survey, pin: str) -> Finding | None:
    """For a run that drops pulses one sample wide."""
    sample = survey.channels.capture.sample_period_ps
    if _single_samples(survey.beat.clock, sample) <= _AT_THE_EDGE:
        return None
    hint = "the clock's own pulses are one sample wide, so --deglitch drops them; leave it out"
    return cause("undersampled", pin, hint, Severity.ERROR)


def _single_samples(wave: Wave, sample_ps: float) -> float:
    return share(np.diff(wave.changes[:8192]) < 1.5 * sample_ps)


def _round_up(value: float) -> float:
    step = 10 ** math.floor(math.log10(value)) / 2
    return float(math.ceil(value / step - 1e-9) * step)


def _rate(hertz: float) -> str:
    return f"{hertz / 1e6:.4g} MHz" if hertz >= 1e6 else f"{hertz / 1e3:.4g} kHz"


def enable_inverted(pin: str, taken_so: bool) -> Finding:
    seen = "it is low while the rows change and high between, but a panel is lit while it is low"
    mend = (
        "the picture is drawn as if it were mended"
        if taken_so
        else f"if the board inverts it, map '{pin}=!CHANNEL'"
    )
    return cause("enable_inverted", pin, f"{seen}; invert it in the controller ({mend})")


def panel_mismatch(survey: Survey, target: Target, lacking: bool) -> Finding | None:
    """`lacking` is whether the capture has no channel for one of the panel's row lines."""
    panel, beat, scan = target.panel, survey.beat, survey.scan
    assert panel and target.columns
    fits = panel.lane_width <= beat.usual <= target.columns.cascade.width
    fits |= beat.usual - beat.dummies == panel.lane_width
    bits = panel.lane_width if fits or not (beat.is_proven and len(beat.counts) > 2) else beat.usual
    named = scheme_of(panel)
    scheme, rows = named, panel.rows
    if scan and scan.goes_round and not _is_stuck(survey, scan, panel, lacking):
        scheme, rows = scan.scheme, scan.rows
    facts = [f"{bits} clocks a word, not {panel.lane_width}"] * (bits != panel.lane_width)
    facts += [f"{rows} scan rows, not {panel.rows}"] * (rows != panel.rows)
    facts += [f"rows from {phrase(scheme)}, not {phrase(named)}"] * (scheme != named)
    if not facts:
        return None
    pins = ["lat"] * (bits != panel.lane_width) + [*panel.row_ports] * (
        (scheme, rows) != (named, panel.rows)
    )
    hint = f"the traffic has {', and '.join(facts)}; {_fitting(panel, bits, rows, scheme)}"
    return cause("panel_mismatch", ",".join(pins) or "lat", hint)


def _is_stuck(survey: Survey, scan: Scan, panel: Panel, lacking: bool) -> bool:
    """Whether lines that are wired but never move account for the rows that are missing."""
    if lacking or panel.row_part or scan.scheme not in (RowScheme.BINARY, panel.row_scheme):
        return False
    lines = [survey.parts.lines.get(place) for place in range(len(panel.row_ports))]
    still = any(line and not survey.peek[line].moves for line in lines)
    return (
        still
        and panel.row_scheme in (RowScheme.BINARY, RowScheme.DIRECT)
        and len(scan.ports) <= len(lines)
    )


def scheme_of(panel: Panel) -> str:
    return ROW_CHIP if panel.row_part else panel.row_scheme


def phrase(scheme: str) -> str:
    return "a row chip's shift register" if scheme == ROW_CHIP else RowScheme(scheme).phrase


def _fitting(panel: Panel, bits: int, rows: int, scheme: str) -> str:
    if [lane.port for lane in panel.lanes] != ["r1", "g1", "b1", "r2", "g2", "b2"]:
        return "mend the panel's description, or leave it out and use --save-panel"
    rows_name = row_chip().module if scheme == ROW_CHIP else scheme
    suffix = "" if scheme == RowScheme.BINARY else f"-{rows_name}"
    plain = f"that is --panel hub75-{bits}x{2 * rows}{suffix}"
    stretch = bits / panel.width
    if 2 * bits * rows == panel.width * panel.height and stretch != 1:
        tangle = "folded" if any(fold.stretch == stretch for fold in FOLDS) else "chained"
        return (
            f"{plain}, or a {panel.width}x{panel.height} panel that is {tangle}; "
            "to find how, leave out --panel and give --expect"
        )
    return plain
