"""Faults that show in how the traffic is made, and in no single edge."""

import shlex
from collections.abc import Mapping

import numpy as np

from ledchips.frame_memory import WORD_BITS
from ledchips.panel import FOLDS, Panel, RowScheme

from ..capture.channels import Wire
from ..detection.measure import distinct
from ..detection.reading import Reading
from ..detection.request import CLOCK, ENABLE, LANES, LATCH, ROW_CHIP, Known
from ..detection.score import MOST_UNDER_A_LATCH, PROOF_WORDS
from ..picture.exposure import Exposure
from ..picture.stored import StoredExposure
from ..picture.view import rows_text
from ..rules.findings import Finding
from ..rules.mistakes import HINTS, cause
from .frame_memory import fits_stores, reasons
from .stand_ins import row_chip

_PWM_WORDS = 8
_WORDS_A_ROW = 4
"""With so many for each row, and `_FEWEST_WORDS`, a line that has not moved is not just late."""
_FEWEST_WORDS = 24


def is_pwm_protocol(reading: Reading) -> bool:
    """Whether the traffic is for chips that keep a frame, be they modelled or not."""
    framing, scan = reading.framing, reading.scan
    if reading.protocol:
        return True
    if not 0 < framing.pulse_length < MOST_UNDER_A_LATCH or len(framing.pulse_lengths) < _PWM_WORDS:
        return False
    # Such a chip keeps a frame, so its rows move on with no regard to the words.
    free_rows = (
        scan is not None and 4 * distinct(framing.places(scan.changes)) > framing.word_length
    )
    return reading.enable_is_a_clock and (distinct(framing.pulse_lengths) > 1 or free_rows)


def pwm_protocol(reading: Reading, pin: str) -> Finding:
    """For such traffic that is not played through chips that keep a frame."""
    protocol = reading.protocol
    seen = "the latch carries commands" + ", and the enable is a clock" * reading.enable_is_a_clock
    seen = reasons(protocol) if protocol else seen
    mend = "This protocol is not modelled, so there is no picture; to try a part, give --chip"
    if part := reading.believed_part:
        mend = f"The chip that was named is no such part; to draw it, give --chip {part.module}"
    hint = f"{seen}: this is for chips that keep a frame and do their own PWM. {mend}"
    return cause("pwm_protocol", pin, hint)


def enable_inverted(known: Known) -> Finding:
    lit, dark = ("high", "low") if ENABLE in known.inverted else ("low", "high")
    panel, mend = "a panel", "the picture is drawn as if it were mended"
    if known.panel:
        panel, mend = "this panel", f"if the board inverts it, map '{ENABLE}=!CHANNEL'"
    seen = f"it is {lit} while the rows change and {dark} between, but {panel} is lit while it is"
    return cause("enable_inverted", ENABLE, f"{seen} {lit}; invert it in the controller ({mend})")


def clock_latch_swapped(reading: Reading, known: Known) -> Finding:
    """For channels that were taken by how they move, against their names."""
    pair = {known.port(role): reading.wires[role] for role in (CLOCK, LATCH)}
    clock, latch = map(known.channels.spelled, pair.values())
    hint = (
        f"{clock} moves as the clock does, and {latch} as the latch; {HINTS['clock_latch_swapped']}"
        ". The words are as if that were done. If only the probes are crossed, give "
        f"{shlex.join(known.channels.options(pair))}"
    )
    return cause("clock_latch_swapped", ",".join(pair), hint)


def panel_mismatch(reading: Reading, known: Known) -> Finding | None:
    panel, target, framing, scan = known.panel, known.target, reading.framing, reading.scan
    assert panel and target and target.columns
    fits = target.columns.needed <= framing.word_length <= target.columns.width
    fits |= framing.word_length - framing.dummies == panel.word_bits
    is_proven = (
        framing.usual_words >= max(PROOF_WORDS, len(framing.word_lengths) * 0.6)
        and framing.word_length > 3
    )
    fits |= panel.is_mapped and not panel.row_ports  # `latch_count` has the better hints there
    bits = framing.word_length if is_proven and not fits else panel.word_bits
    if protocol := reading.protocol:
        fits = fits_stores(reading, -(-panel.word_bits // WORD_BITS))
        bits = panel.word_bits if fits else protocol.chips * WORD_BITS
    scheme, rows = named, _ = scheme_of(panel), panel.rows
    if scan and scan.goes_round and not panel.select and not _has_stuck_line(reading, panel):
        scheme, rows = scan.scheme, scan.rows
    facts = [f"{bits} clocks a word, not {panel.word_bits}"] * (bits != panel.word_bits)
    facts += [f"{rows} scan rows, not {panel.rows}"] * (rows != panel.rows)
    facts += [f"rows from {_phrase(scheme)}, not {_phrase(named)}"] if scheme != named else []
    if not facts:
        return None
    pins = [LATCH] * (bits != panel.word_bits)
    pins += panel.row_ports * ((scheme, rows) != (named, panel.rows))
    mend = _fitting(panel, bits, rows, scheme)
    missing = [line for line in panel.row_ports if line not in reading.wires]
    if missing and scheme == named == RowScheme.BINARY:
        mend = f"no channel is {' or '.join(missing)}, so probe every address line; or else {mend}"
    hint = f"the traffic has {', and '.join(facts)}; {mend}"
    return cause("panel_mismatch", ",".join(pins) or LATCH, hint)


def _has_stuck_line(reading: Reading, panel: Panel) -> bool:
    """Whether lines that are wired but never move account for the rows that are missing."""
    scan, ports = reading.scan, panel.row_ports
    assert scan
    if scheme_of(panel) not in (RowScheme.BINARY, RowScheme.DIRECT) or scan.is_shifted:
        return False
    sample, wires = reading.sample, list(map(reading.wires.get, ports))
    is_wired = None not in wires and len(scan.lines) <= len(ports)
    return is_wired and any(wire and not sample[wire].moves for wire in wires)


def scheme_of(panel: Panel) -> str:
    return "select" if panel.select else ROW_CHIP if panel.row_part else panel.row_scheme


def _phrase(scheme: str) -> str:
    return "a row chip's shift register" if scheme == ROW_CHIP else RowScheme(scheme).phrase


def _fitting(panel: Panel, bits: int, rows: int, scheme: str) -> str:
    if tuple(lane.port for lane in panel.lanes) != LANES[:6]:
        return "mend the panel's description, or leave it out and use --save-panel"
    if (bits, rows) == (len(panel.lanes) * panel.lane_width, panel.rows):
        return (
            f"if all {len(panel.lanes)} lanes are on one wire, as PxMatrix has them, leave out "
            f"--panel and give --expect; or else that is --panel hub75-{bits}x{2 * rows}"
        )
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


def address_stuck(
    reading: Reading, wires: Mapping[str, Wire], exposure: Exposure | StoredExposure, moved: int
) -> list[Finding]:
    """`moved` has a bit for each of the `wires` that changed."""
    panel, scan = exposure.panel, reading.scan
    if panel.row_part or panel.row_scheme is RowScheme.SHIFT:
        return []
    words = len(reading.framing.word_lengths)
    goes_round = scan.goes_round if scan else words >= max(_FEWEST_WORDS, _WORDS_A_ROW * panel.rows)
    lines = panel.row_ports[3 if panel.row_scheme is RowScheme.SM5266 else 0 :]
    # The sample may reach back before a short stretch, in which a sound line need not move.
    still = (
        port for port in lines if wires[port].channel and not reading.sample[wires[port]].moves
    )
    stuck = [port for port in still if not moved & 1 << list(wires).index(port)]
    dark = np.flatnonzero(exposure.exposed().light.offered == 0).tolist()
    if not (goes_round and stuck and dark):
        return []
    hint = (
        f"{' and '.join(stuck)} never {'move' if len(stuck) > 1 else 'moves'}, so scan "
        f"{rows_text(dark)} never lit; check that wire, and the controller's number of rows"
    )
    return [cause("address_stuck", ",".join(stuck), hint)]
