"""What replay takes, finds and says of its own where the chips keep a frame."""

from collections.abc import Iterator

from ledchips import Datasheet, Role
from ledchips.frame_memory import OUTPUTS, STORE, UNLOCK, WORD_BITS, FrameMemory
from ledchips.panel.values import counted

from ..detection.protocols import Protocol
from ..detection.reading import Reading
from ..detection.request import ENABLE, LATCH, Known
from ..models.periods import scanning_ports
from ..rules.findings import Finding
from ..rules.frame_memory import start_up
from ..rules.mistakes import cause
from ..signals.target import Target
from .stand_ins import stand_in

_FEWEST_PLAIN_WORDS = 8
"""Of one length. Fewer may be a start-up's register writes."""


def memory_part(reading: Reading, known: Known) -> Datasheet | None:
    """The part to play the capture through, if that is one that keeps a frame."""
    if named := known.named_part:
        return named if named.frame_memory else None
    return stand_in(reading.believed_part) if reading.believed_part else None


def wrong_driver(reading: Reading, known: Known) -> Finding | None:
    """For a named chip, traffic that would not have set it up whenever the capture began."""
    part, protocol, framing = known.named_part, reading.protocol, reading.framing
    if not (part and (memory := part.frame_memory)):
        return None
    if protocol and protocol.part and part not in protocol.fitting and protocol.has_writes:
        seen = protocol.commands.others
        is_whole = UNLOCK in seen and not framing.latch.first  # or the command may be cut off
        is_dark = is_whole and memory.outputs_on not in (None, *seen)
        what = f"{protocol.part.name}, and never turns these outputs on"
    else:
        is_dark, what = _is_plain(reading, memory), "plain chips"
    hint = f"the traffic is for {what}; {part.name} stays dark unless you {start_up(memory)}"
    return cause("missing_init", LATCH, hint) if is_dark else None


def _is_plain(reading: Reading, memory: FrameMemory) -> bool:
    """With one bit plane and a latch over one clock, a plain driver looks like part of a frame."""
    framing, scan, enable = reading.framing, reading.scan, reading.enable
    if reading.protocol or reading.enable_is_a_clock or UNLOCK in framing.pulse_lengths:
        return False
    if framing.usual_words < _FEWEST_PLAIN_WORDS:
        return False
    if reading.has_bit_planes or framing.pulse_length != STORE:
        return True
    lacks_grey_clock = enable and not memory.has_row_pulse
    return bool(scan and (lacks_grey_clock or framing.usual_words > OUTPUTS * scan.rows))


def fits_stores(reading: Reading, chips: int) -> bool:
    """Any number of idle clocks may come before a store's words, but data there would be lost."""
    assert reading.protocol
    commands, lanes = (
        reading.protocol.commands,
        map(reading.sample.__getitem__, reading.lanes.values()),
    )
    spare = commands.usual_clocks - WORD_BITS * chips
    return spare >= 0 and (spare < WORD_BITS or not commands.have_more_data([*lanes], chips))


def wrong_chain(reading: Reading, known: Known) -> Finding | None:
    protocol, chain = reading.protocol, known.request.chain
    if known.panel or not (protocol and chain) or fits_stores(reading, chain):
        return None
    hint = f"the traffic is for {counted(protocol.chips, 'chip')} a lane, not {chain}; mend --chain"
    return cause("panel_mismatch", LATCH, hint)


def evidence(protocol: Protocol) -> Iterator[tuple[str, str]]:
    clocks, chips = protocol.commands.usual_clocks, protocol.chips
    command = protocol.commands.usual_command
    idle = f", {clocks - WORD_BITS * chips} of them idle" * (clocks > WORD_BITS * chips)
    yield "chain", f"{counted(chips, 'chip')}, as a {command} takes {clocks} clocks{idle}"
    facts = [f"{protocol.stored_lines} by a frame's stores"] * bool(protocol.stored_lines)
    facts += [f"{protocol.register_lines} in the register"] * bool(protocol.register_lines)
    if facts:
        yield "lines", ", and ".join(facts)


def reasons(protocol: Protocol) -> str:
    """What the part was told by."""
    lengths = " ".join(map(str, sorted({STORE, *protocol.commands.others})))
    facts = [
        f"the commands have the lengths {lengths}",
        *["the writes have a key"] * protocol.has_key,
    ]
    if protocol.row_pulses:
        facts.append(f"a row gets {counted(protocol.row_pulses, 'pulse')}")
    return "; ".join(facts)


def belief(part: Datasheet) -> str:
    assert part.frame_memory
    others = ", ".join(part.frame_memory.also_sold_as)
    name = f"{part.name} (or {others})" if others else part.name
    return f"{name} is the chip that the controller believes in; --chip names the one on the panel"


def notes(
    reading: Reading, known: Known, target: Target, unprobed: list[str], moved: int
) -> Iterator[str]:
    """`moved` has a bit for each of the target's inputs that ever changed."""
    assert target.panel
    protocol, named = reading.protocol, known.named_part
    part = named or reading.believed_part
    assert part and part.frame_memory
    if lacking := [port for port in (ENABLE, *scanning_ports(target)) if port in unprobed]:
        why = f"no channel for {' '.join(lacking)}"
        if protocol and protocol.loses_pulses:
            why = f"the analyser loses pulses of {ENABLE}"
        yield f"{why}, so the stored lines are drawn, whatever rows showed them"
    if not (ENABLE in unprobed or reading.enable or moved & target.role_mask(Role.ENABLE)):
        yield f"{ENABLE} never pulses, so real chips would light nothing"
    if known.panel and not named:
        yield belief(part)
    if protocol and protocol.part and part not in protocol.fitting:
        yield f"the controller believes in {protocol.part.name}: {reasons(protocol)}"
    if part.frame_memory.is_less_certain:
        yield f"our model of {part.name} rests on few drivers, and is less certain than the others"
