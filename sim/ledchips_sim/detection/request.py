"""What the user said of a capture."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass

from ledchips import Datasheet, InputError, Role, RowScheme, find_panel, find_part
from ledchips.chips import ChipLike, parts
from ledchips.errors import unknown_name
from ledchips.files import StrPath
from ledchips.panel import Panel, PanelLike
from ledchips.panel.description import CLEAR_PORT, CONTROL_PORTS, ROW_CHIP_PORTS
from ledchips.panel.folds import FoldLike
from ledchips.panel.load import DATA_PORT, leaves_chip_open
from ledchips.panel.rows import LINES, find_rows

from ..capture.channels import Channels, Given, Wire
from ..rules.findings import format_time
from ..signals.matching import HUB75_LANES, KINDS, bus_ports
from ..signals.names import hints
from ..signals.target import Target
from .sample import Sample, Wave

# A role goes by the name of the port that a HUB75 panel, or a chain with no named chip, has for it.
PORTS = CONTROL_PORTS | {Role.DATA: DATA_PORT, Role.CLEAR: CLEAR_PORT}
CLOCK, LATCH, ENABLE = PORTS[Role.CLOCK], PORTS[Role.LATCH], PORTS[Role.ENABLE]
DATA, CLEAR, SERIAL_OUT = PORTS[Role.DATA], PORTS[Role.CLEAR], "sdo"
LANES, ROW_LINES = HUB75_LANES, tuple(LINES)
Wires = Mapping[str, Wire]

ROW_CHIP = "row chip"
"""One more row scheme, beside those of `RowScheme`."""


@dataclass(frozen=True, kw_only=True)
class Request:
    path: StrPath
    chip: ChipLike | None
    chain: int | None
    panel: PanelLike | None
    fold: FoldLike | None
    rows: ChipLike | None
    channels: Given
    sample_rate_hz: float | None
    deglitch: bool
    start_ps: int | None
    stop_ps: int | None
    white: int | None = None

    def target(self) -> Target | None:
        """None where the traffic has to say. A chip alone is a chain, unless lanes turn up."""
        if self.panel is not None:
            if self.chain not in (None, 1):
                raise InputError("a panel gives its own chain; drop --chain, or --panel")
            panel = find_panel(self.panel, chip=self.chip, fold=self.fold, rows=self.rows)
            return Target.of_panel(panel)
        if self.chip is None:
            return None
        target = Target.of_chain(self.chip, 1 if self.chain is None else self.chain)
        if target.chains[0].datasheet.frame_memory:  # which is always on a panel
            return None
        keys = {key.strip().lower() for key in self.channels}
        of_a_panel = any(key in (*LANES, *ROW_LINES) or bus_ports(key, 1, None) for key in keys)
        if self.fold is None and not self.rows and not (of_a_panel and target.columns):
            return target
        if not target.columns:
            raise InputError(f"{target.chains[0].datasheet.name} switches rows; give it as --rows")
        return None

    def row_logic(self) -> tuple[Datasheet | None, RowScheme | None]:
        if isinstance(self.rows, str):
            return find_rows(self.rows)
        return find_part(self.rows) if self.rows else None, None

    def command(self) -> list[str]:
        """The same on the command line, as far as it can be said there."""
        options = {
            "--chip": self.chip and find_part(self.chip).name.lower(),
            "--chain": self.chain,
            "--panel": None if isinstance(self.panel, Panel) else self.panel,
            "--fold": getattr(self.fold, "number", self.fold),
            "--rows": getattr(self.rows, "name", self.rows),
            "--white": self.white and f"0x{self.white:X}",
            "--sample-rate": self.sample_rate_hz,
            "--from": None if self.start_ps is None else f"{self.start_ps / 1000:.15g}ns",
            "--to": None if self.stop_ps is None else f"{self.stop_ps / 1000:.15g}ns",
        }
        words = ["ledchips", "replay", str(self.path)]
        words += (
            str(word) for option in options.items() if option[1] is not None for word in option
        )
        for port, to in self.channels.items():
            listed = to if isinstance(to, str | int) else ",".join(map(str, to))
            words += "--map", f"{port}={listed}"
        return words

    def pasted(self, *more: str) -> str:
        return shlex.join([*self.command(), *more])


class Known:
    """The roles that the user's options give. Every reading must agree with them."""

    def __init__(self, request: Request, target: Target | None, channels: Channels) -> None:
        self.request, self.target, self.channels = request, target, channels
        self.panel = panel = target.panel if target else None
        self.named_part = find_part(request.chip) if request.chip else None
        """The column chip that the user says is there."""
        if panel and not leaves_chip_open(request.panel):
            self.named_part = panel.column_part
        self.ports = ports_by_role(target) if target else {}
        """The target's port for each role that it has."""
        mapped = {key.strip().lower(): to for key, to in request.channels.items()}
        self.unused = channels.listed(mapped.pop("unused", ()))
        """The channels that are to have no role."""
        self.has_all_lines = not mapped.keys().isdisjoint(("addr", "address"))
        row_part, scheme = request.row_logic()
        if chip := panel.row_part if panel else row_part:  # its pins may go by their own names
            pins = {pin.name: ROW_CHIP_PORTS[pin.role] for pin in chip.inputs}
            mapped = {
                key if key in self.ports.values() else pins.get(key, key): to
                for key, to in mapped.items()
            }
        given = channels.parse(mapped, target)
        self.wires = self._own_names() | {self._role(port): to for port, to in given.items()}
        self.inverted = {role for role in self.ports if panel and self.port(role) in panel.invert}
        """The roles for which the panel has an inverter."""
        self.scheme = None if panel else ROW_CHIP if row_part else scheme
        """Of rows. A named panel's is not insisted on, so that a mismatch can be told."""

    def port(self, role: str) -> str:
        """What `--map` calls it."""
        return self.ports.get(role, role)

    def as_seen(self, sample: Sample, role: str, wire: Wire) -> Wave:
        """Past any inverter that the panel has."""
        return ~sample[wire] if role in self.inverted else sample[wire]

    def stretch(self, sample: Sample) -> str:
        """What a sample holds, in the user's terms if it is all that was asked for."""
        if not sample.is_all or len(sample.starts) > 1:
            return span(sample)
        if self.request.start_ps is not None:
            return "the stretch that was asked for"
        return "the capture" if self.request.stop_ps is None else "the capture before --to"

    def _role(self, port: str) -> str:
        if self.target:
            roles = {port: role for role, port in self.ports.items()}
            usual = self.target.inputs
        else:  # any column chip's name for a pin will do
            columns = (part for part in parts() if part.family.drives_columns)
            roles = {pin.name: PORTS[pin.role] for part in columns for pin in part.inputs}
            roles |= {role: role for role in (*PORTS.values(), SERIAL_OUT, *LANES, *ROW_LINES)}
            usual = (*PORTS.values(), *LANES[:6], *ROW_LINES[:5], "lanes", "addr")
        if port not in roles and port in self.ports:  # a near spelling may be another pin's name
            raise InputError(f"unknown input {port!r}; did you mean {self.ports[port]}?")
        if port not in roles:
            for part in [] if self.target else parts():
                if any(pin.name == port for pin in part.inputs):
                    mend = f"give --rows {part.name.lower()} too, or --chip for such a chain alone"
                    raise InputError(f"{port} is a row chip's input; {mend}")
            raise unknown_name("input", port, (*usual, "unused"))
        return roles[port]

    def _own_names(self) -> dict[str, Wire]:
        """A channel that is called as an unusual port is, such as a panel file's lane."""
        wires = {}
        kinds = {PORTS[role]: kind for role, kind in KINDS.items()}
        for role, port in self.ports.items():
            is_usual = port == role or any(h.kind is kinds.get(role) for h in hints(port, None, 1))
            called = [] if is_usual else self.channels.distinct(self.channels.names.called(port))
            if len(called) == 1:
                wires[role] = Wire(called[0])
        return wires


def span(sample: Sample) -> str:
    first, last = (format_time(time / 1000) for time in (sample.starts[0], sample.end))
    what = f"{len(sample.starts)} stretches" if len(sample.starts) > 1 else "the stretch"
    return f"{what} from {first} to {last}"


def ports_by_role(target: Target) -> dict[str, str]:
    """Lanes with names of their own take the places of the HUB75 lanes, in order."""
    if not target.columns:
        return {port: port for port in target.inputs}
    ports = {PORTS[role]: pin.name for role, pin in target.columns.pins.items()}
    if panel := target.panel:
        lanes = ports.pop(DATA).split(",")
        roles = lanes if set(lanes) <= set(LANES) else [*LANES, *lanes[len(LANES) :]]
        ports |= dict(zip(roles, lanes, strict=False)) | {line: line for line in panel.row_ports}
    return ports
