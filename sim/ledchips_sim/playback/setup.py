"""The chain or the panel that a reading is played through, and the channel for each input."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ledchips import MAX_CHAIN, Datasheet, InputError, Lane, Role, RowScheme, find_part
from ledchips.panel import Panel, find_fold
from ledchips.panel.checks import MAX_CHIPS, MAX_ROWS
from ledchips.panel.description import chips_for
from ledchips.panel.lanes import COLORS

from ..capture.channels import Wire
from ..detection.reading import Reading
from ..detection.request import (
    CLEAR,
    CLOCK,
    DATA,
    ENABLE,
    LANES,
    LATCH,
    ROW_CHIP,
    SERIAL_OUT,
    Known,
    ports_by_role,
)
from ..models.history import EVER
from ..picture.layouts import Arrangement, refolded
from ..signals.names import Kind
from ..signals.target import Target
from . import causes
from .frame_memory import memory_part
from .stand_ins import likeliest_part, row_chip, stand_in

NO_PANEL = "a picture needs a panel; use --panel in place of --chip, or give neither"
LOW, HIGH = Wire(None), Wire(None, True)
_IDLE = {Role.ENABLE: LOW, Role.CONFIG_CLOCK: LOW, Role.CLEAR: HIGH}
_HUB75 = LANES[:6]


@dataclass(frozen=True)
class Setup:
    target: Target
    connected: Mapping[str, Wire]
    """By port. Any other input is tied off."""
    like: Datasheet | None = None
    """The part whose logic was taken, where the traffic chose the target."""
    arrangement: Arrangement | None = None
    """Of a panel that the traffic chose."""
    dummies: int = 0
    """The clocks of each word that are meant to fall off its end."""

    @property
    def wires(self) -> dict[str, Wire]:
        """For each of the target's inputs."""
        target, idle = self.target, dict[str, Wire]()
        for chains in target.chains:
            idle |= {pin.name: _IDLE[role] for role, pin in chains.pins.items() if role in _IDLE}
        if not target.columns:  # a row chain alone is not held against the columns
            idle[target.chains[0].pins[Role.ENABLE].name] = HIGH
        levels = {port: idle.get(port, LOW) for port in target.inputs}
        return {
            port: self.connected.get(port)
            or (~level if target.flip & target.mask([port]) else level)
            for port, level in levels.items()
        }

    @property
    def tied_off(self) -> list[str]:
        return [port for port in self.target.inputs if port not in self.connected]

    def unprobed(self, reading: Reading | None) -> list[str]:
        """The inputs whose levels say nothing of the controller's."""
        loses_pulses = bool(reading and reading.protocol and reading.protocol.loses_pulses)
        return list(
            dict.fromkeys([*self.tied_off, *[ENABLE] * (loses_pulses and self.keeps_frames)])
        )

    @property
    def keeps_frames(self) -> bool:
        return bool(self.target.chains[0].datasheet.frame_memory)

    def listed(self, reading: Reading | None) -> dict[str, Wire]:
        """With the serial output, where the traffic chose the chain."""
        serial_out = reading.wires.get(SERIAL_OUT) if reading and self.like else None
        return self.wires | ({SERIAL_OUT: serial_out} if serial_out else {})

    def as_display(self, panel: Panel) -> "Setup":
        """The same chain and channels, with these LEDs on it."""
        ports, target = ports_by_role(self.target), Target.of_panel(panel)
        wires = {role: self.connected[p] for role, p in ports.items() if p in self.connected}
        wires[LANES[0]] = wires[DATA]
        return replace(self, target=target, connected=_by_port(wires, target))

    def arranged(self, arrangement: Arrangement) -> "Setup":
        return replace(self, target=Target.of_panel(arrangement.panel), arrangement=arrangement)


def set_up(
    reading: Reading,
    known: Known,
    *,
    as_panel: bool = False,
    whole_word: bool = False,
    image_size: tuple[int, int] | None = None,
    rows: int | None = None,
) -> Setup:
    """`as_panel` makes one even of a chain. `rows` is their number, if the lines do not show it.

    With `whole_word`, a chip that was named alone is in as long a chain as the words need.
    """
    target, request, framing, lanes = known.target, known.request, reading.framing, reading.lanes
    moving = [wire for wire in lanes.values() if reading.sample[wire].moves]
    is_wide = len(moving) > 1 or (len(lanes) > 1 and bool(reading.scan))
    # Any one lane will do as a chain's data, or as a panel's first lane.
    lone = [*moving, *lanes.values()][:1]
    wires = {role: wire for role in (DATA, LANES[0]) for wire in lone} | dict(reading.wires)
    if part := memory_part(reading, known):
        return _for_frame_memory(reading, known, part, wires, image_size)
    if whole_word and target and not request.chain:
        target = target if framing.word_length <= target.chains[0].width else None
    if target and (target.panel or not (is_wide or as_panel)):
        if target.panel and len(target.panel.data_ports) > 1 and DATA not in lanes:
            wires = dict(reading.wires)
        may_lack = bool(target.panel and causes.panel_mismatch(reading, known))
        return _checked(Setup(target, _by_port(wires, target)), known, may_lack=may_lack)
    if target and not (is_wide or reading.scan):
        raise InputError(NO_PANEL)

    _refuse_no_words(reading, known)
    is_panel = any((as_panel, request.fold is not None, request.rows, reading.scan, len(lanes) > 1))
    plain = causes.is_pwm_protocol(reading)
    like = likeliest_part(reading, widest=is_panel, plain=plain, has_clear=_clears(reading, known))
    like, part = (find_part(request.chip),) * 2 if request.chip else (like, stand_in(like))
    dummies = framing.dummies * (is_panel and not request.chain)
    bits = request.chain * part.width if request.chain else framing.word_length - dummies
    if framing.is_tied and not request.chain:  # the latch cannot tell where a word ends
        bits = part.width * max(1, round(framing.burst_length / part.width))
    if bits > part.width * min(MAX_CHAIN, MAX_CHIPS // max(len(lanes), 1)) and not request.chain:
        raise InputError(
            f"words of {bits:,} clocks are too long for LED chips, so this looks like another bus; "
            "if it is not, map the clock and the latch"
        )
    if not is_panel:
        target = Target.of_chain(part, -(-bits // part.width), bits)
        return _checked(Setup(target, _by_port(wires, target), like), known)

    wires = wires if DATA in lanes else dict(reading.wires)
    wires |= reading.scan.lines if reading.scan else {}
    if reading.enable_is_inverted:
        wires[ENABLE] = ~wires[ENABLE]
    arrangement = _arranged(_flat_panel(reading, known, part, bits, image_size, rows), known)
    target = Target.of_panel(arrangement.panel)
    return Setup(target, _by_port(wires, target), like, arrangement, dummies)


def _for_frame_memory(
    reading: Reading,
    known: Known,
    part: Datasheet,
    wires: Mapping[str, Wire],
    image_size: tuple[int, int] | None,
) -> Setup:
    """Such chips need no row lines to be drawn, as their frame has its lines in order."""
    request, protocol, scan = known.request, reading.protocol, reading.scan
    wires = wires if DATA in reading.lanes else reading.wires
    if scan and scan.is_shifted and not known.panel:
        wires = {**wires, **scan.lines}
    if panel := known.panel:
        panel = panel if known.named_part else panel.with_chip(part)
        target = Target.of_panel(panel.but(white=request.white or panel.white))
        return _checked(Setup(target, _by_port(wires, target)), known, may_lack=True)
    _refuse_no_words(reading, known)
    clocks = protocol.chips * part.width if protocol else reading.framing.word_length
    if not (chips := request.chain or clocks // part.width):
        raise InputError(
            f"{part.name} takes words of {part.width} clocks, and these have {clocks}; "
            "check the chip, or give --panel"
        )
    rows = min(protocol.lines, MAX_ROWS) if protocol and not scan else None
    flat = _flat_panel(reading, known, part, chips * part.width, image_size, rows)
    arrangement = _arranged(flat.but(white=request.white), known)
    target = Target.of_panel(arrangement.panel)
    like = known.named_part or reading.believed_part
    return Setup(target, _by_port(wires, target), like, arrangement)


def _arranged(flat: Panel, known: Known) -> Arrangement:
    if known.request.fold is None:
        return Arrangement(flat)
    fold = find_fold(known.request.fold)
    return Arrangement(refolded(flat, fold), (fold,) * bool(fold.number))


def set_up_rows_alone(known: Known) -> Setup:
    """A row chain has no latch to judge its channels by, so it goes by names."""
    channels, target, wires = known.channels, known.target, dict(known.wires)
    assert target
    aliases = channels.capture.aliases
    taken = {aliases[wire.channel] for wire in wires.values() if wire.channel}
    taken |= {aliases[channel] for channel in known.unused}
    for port, candidates in channels.names.match(target, wires).items():
        free = channels.distinct(name for name in candidates if aliases[name] not in taken)
        if len(free) > 1:
            raise channels.error(port, f"{port} could be {' or '.join(free[:8])}")
        if free:
            wires[port] = Wire(free[0])
    return _checked(Setup(target, wires), known)


def _clears(reading: Reading, known: Known) -> bool:
    """Whether a channel is ever low that is surely a clear: `clr` may be anything's."""
    if not (wire := reading.wires.get(CLEAR)) or not wire.channel:
        return False
    hints, wave = known.channels.names.hints[wire.channel], reading.sample[wire]
    is_sure = CLEAR in known.wires or any(h.kind is Kind.CLEAR and not h.tier for h in hints)
    return is_sure and (wave.moves or not wave.first)


def _by_port(wires: Mapping[str, Wire], target: Target) -> dict[str, Wire]:
    return {port: wires[role] for role, port in ports_by_role(target).items() if role in wires}


def _checked(setup: Setup, known: Known, *, may_lack: bool = False) -> Setup:
    """With `may_lack`, row lines have no channel because the traffic is for another panel."""
    target, panel = setup.target, setup.target.panel
    optional = {pin.name for c in target.chains for role, pin in c.pins.items() if role in _IDLE}
    if panel:
        lanes = {lane.port for lane in panel.lanes}
        optional |= lanes if lanes & setup.connected.keys() else set()
        optional |= set(panel.row_ports * may_lack)
    ports = ports_by_role(target)
    for port in setup.tied_off:
        if port == ports.get(DATA) and not known.target:
            wires = (setup.connected[ports[role]] for role in (CLOCK, LATCH))
            clock, latch = map(known.channels.spelled, wires)
            cause = (
                f"with {clock} as the clock and {latch} as the latch, no channel moves as data "
                "does, so this may be another bus, or those two swapped, or a panel that needs "
                "--map lanes="
            )
            raise known.channels.error(port, cause)
        if port not in optional:
            raise known.channels.error(port, f"no channel fits, or has a usual name for {port}")
    return setup


def _refuse_no_words(reading: Reading, known: Known) -> None:
    framing, request = reading.framing, known.request
    since = EVER if request.start_ps is None else request.start_ps
    if framing.word_length and framing.ends[-1] > since:
        return
    clock, latch = (known.channels.spelled(reading.wires[role]) for role in (CLOCK, LATCH))
    waves = {clock: framing.clock.wave, latch: framing.latch}
    mend = "check the probes, or map the clock and the latch"
    if (request.start_ps, request.stop_ps) != (None, None):
        mend = "take a longer stretch with --from and --to"
    for name, wave in waves.items():
        if not (wave.changes > since).any():
            raise InputError(f"{name} never moves in {known.stretch(reading.sample)}; {mend}")
    raise InputError(f"no word is clocked by {clock} and latched by {latch}; {mend}")


def _flat_panel(
    reading: Reading,
    known: Known,
    part: Datasheet,
    bits: int,
    image_size: tuple[int, int] | None,
    rows: int | None,
) -> Panel:
    scan, request = reading.scan, known.request
    if not (scan or rows) and (request.rows or reading.has_row_clock):
        which = "such scheme" if request.rows else "scheme that replay knows"
        raise InputError(
            f"the row lines go through no whole scan of any {which}; "
            "name the --panel, or capture for longer"
        )
    rows = rows or (scan.rows if scan else 1)
    # With no lane to go by, the commonest kind of panel is taken.
    places = [LANES.index(role) if role in LANES else 0 for role in reading.lanes]
    places = places or ([0] if reading.enable_is_inverted else [0, 1, 5])
    width, height = image_size or (0, 0)
    # Lanes may be dark or not probed, a line may be stuck, and a capture may be short.
    if width == bits and not height % 2 and max(places) < len(_HUB75) and request.fold is None:
        lines = RowScheme.BINARY.ports(height // 2)
        is_wired = scan and scan.scheme == RowScheme.BINARY and set(lines) <= reading.wires.keys()
        may_be_more = (is_wired or (scan and not scan.goes_round)) and not reading.protocol
        if rows < height // 2 <= MAX_ROWS and may_be_more and (height != rows or max(places) > 2):
            rows = height // 2
        if rows == height // 2 and (scan or reading.protocol or len(places) > 2):
            places = [0, 1, 5]
    step = 1 if any(place % 3 for place in places) else 3
    lanes = range(0, max(places) // 3 * 3 + 3, step)
    row_part, scheme = request.row_logic()
    if scan and scan.scheme == ROW_CHIP:
        row_part = row_part or stand_in(row_chip())
    elif scan and not row_part:
        scheme = RowScheme(scan.scheme)
    return Panel(
        column_chip=request.chip or part,
        lanes=tuple(Lane(LANES[n], list(COLORS)[n % 3], y=n // 3 * rows) for n in lanes),
        rows=rows,
        row_chip=row_part,
        row_scheme=scheme or RowScheme.BINARY,
        **chips_for(bits, part),
    )
