"""What a panel is made of, and where each of its LEDs is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any, Self

from ..cascade import Cascade, check_length
from ..chips import ChipLike, find_chip, find_part
from ..datasheet import Datasheet, Role
from ..errors import InputError, unknown_name
from ..limits import check_limits
from .bits import BitsLike, Tap, check_on, parse_bits, spelled
from .geometry import MAX_SIDE, Fold, Place, Wall
from .lanes import Lane, bits_of, check_digits, check_map, lane_names, tidy_lane
from .layout import Layout
from .rows import LINES, RowScheme, find_rows
from .strands import Strand, strands_on
from .values import counted, listed, whole

if TYPE_CHECKING:
    from ..core import Core

__all__ = ["Lane", "Panel"]

MAX_LANES = 16
MAX_ROWS = 128
MAX_CHIPS = 1024

# The names are those of the HUB75 connector.
CONTROL_PORTS = {Role.CLOCK: "clk", Role.LATCH: "lat", Role.ENABLE: "oe_n"}
ROW_CHIP_PORTS = {Role.CLOCK: "a", Role.CONFIG_CLOCK: "b", Role.DATA: "c"}
CLEAR_PORT = "srclr_n"


class _Chip:
    """A field that takes any way of naming a chip and gives its class, made only when read."""

    def __init__(self, *, optional: bool = False) -> None:
        self._optional = optional

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __set__(self, panel: object, chip: ChipLike | Sequence[ChipLike] | None) -> None:
        vars(panel)[self._name] = chip

    def __get__(self, panel: object, _: type) -> "type[Core] | None":
        if panel is None and not self._optional:
            raise AttributeError(self._name)  # which tells `dataclass` that there is no default
        chip = None if panel is None else vars(panel)[self._name]
        return None if chip is None else find_chip(chip[0] if isinstance(chip, tuple) else chip)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Panel:
    """Every data input has `chain` of `column_chip`, and all share clock, latch, enable and rows.

    `column_chip` may list each chip of a chain, nearest first; it then reads back as the nearest.
    The last `spare` outputs of each chain lead nowhere.

    `rows` are selected by a chain of `row_chip`, or by `row_scheme` if that is None. Or else each
    is selected while its bit in `select`, of the first lane's chain, has the value `select_on`.

    The first bit shifted into a lane, or the first of its `bits`, ends up leftmost; with `mirror`,
    rightmost; or else where `fold` and `wall` put it. With `digits`, each 8 of a lane's `bits` are
    a seven-segment digit for each row. The inputs named in `invert` pass an inverter on their way
    in. `limits` replace the chips' own, by rule and in nanoseconds.
    """

    column_chip: _Chip = _Chip()
    chain: int
    lanes: tuple[Lane, ...]
    rows: int
    row_chip: _Chip = _Chip(optional=True)
    mirror: bool = False
    row_scheme: RowScheme = RowScheme.BINARY
    spare: int = 0
    invert: tuple[str, ...] = ()
    fold: Fold | None = None
    wall: Wall | None = None
    limits: Mapping[str, float] = field(default_factory=dict)
    select: BitsLike = ()
    select_on: int = 1
    digits: bool = False

    def __post_init__(self) -> None:
        self._tidy()
        self._check_chips()
        self._check_map()
        self._check_ports()
        self._check_geometry()

    def _tidy(self) -> None:
        """Check each field's type, and keep it in one form."""
        values = vars(self)
        chips = values["column_chip"]
        if isinstance(chips, list | tuple) and len(chips) != self.chain:
            raise InputError(f"{counted(len(chips), 'chip')} cannot be a chain of {self.chain}")
        values["column_chip"] = _tidy_chips(chips)
        if isinstance(values["row_chip"], str):
            values["row_chip"], scheme = find_rows(values["row_chip"])
            if values["row_chip"] is None:
                values["row_scheme"] = scheme
        for name, kinds, like in (
            ("row_scheme", str, "a RowScheme"),
            ("fold", Fold | None, "a Fold (for a known one, use folded)"),
            ("wall", Wall | None, "a Wall"),
            ("limits", Mapping, "a table of rules and nanoseconds"),
        ):
            if not isinstance(values[name], kinds):
                raise InputError(f"{name} must be {like}, not {values[name]!r:.40}")
        if self.row_scheme not in list(RowScheme):
            raise unknown_name("row scheme", self.row_scheme, RowScheme)
        for name in "mirror", "digits":
            if values[name] not in (False, True):
                raise InputError(f"{name} must be true or false, not {values[name]!r:.40}")
        values.update(
            chain=check_length(whole("chain", self.chain)),
            lanes=tuple(map(tidy_lane, listed("lanes", self.lanes, '[Lane("r1")]'))),
            rows=whole("rows", self.rows),
            mirror=bool(self.mirror),
            row_scheme=RowScheme(self.row_scheme),
            spare=whole("spare", self.spare),
            invert=listed("invert", self.invert, '["oe_n"]'),
            limits=check_limits(self.limits),
            select=parse_bits("select", self.select),
            select_on=check_on("select_on", self.select_on),
            digits=bool(self.digits),
        )

    def _check_chips(self) -> None:
        kinds, rows = list(dict.fromkeys(self.column_parts)), self.row_part
        for part in kinds:
            if not part.family.drives_columns:
                raise InputError(f"{part.name} switches rows, not columns")
            if part.commands and len(kinds) > 1:
                raise InputError(f"{part.name} takes commands, so its chain can have no other part")
        if rows and rows.family.drives_columns:
            raise InputError(f"{rows.name} drives columns, not rows")
        if rows and self.row_scheme is not RowScheme.BINARY:
            raise InputError(f"the rows come from {rows.name} or are {self.row_scheme}, not both")
        for what, count, most in (
            ("lanes", len(self.lanes), MAX_LANES),
            ("rows", self.rows, MAX_ROWS),
            ("column chips", len(self.data_ports) * self.chain, MAX_CHIPS),
        ):
            if not 1 <= count <= most:
                raise InputError(f"a panel has 1 to {most} {what}, not {count}")
        if self.row_scheme is RowScheme.DIRECT and self.rows > len(LINES):
            raise InputError(
                f"direct rows have a line each, so there are at most {len(LINES)}, not "
                f"{self.rows}; such a panel is usually folded, so give its fold"
            )
        last = self.column_parts[-1]
        if not 0 <= self.spare < last.width:
            raise InputError(
                f"a lane of {last.name} has 0 to {last.width - 1} spare outputs, not {self.spare}"
            )

    def _check_map(self) -> None:
        if self.is_mapped:
            check_map(self.lanes, self.select_bits, self.word_bits)
        if self.select and (self.row_part or self.row_scheme is not RowScheme.BINARY):
            raise InputError("the rows come from select or from row_chip, not both; drop one")
        if self.select and len(self.select) != self.rows:
            raise InputError(
                f"select needs a bit for each of {self.rows} rows, not {len(self.select)}"
            )
        if not (self.select or self.select_on):
            raise InputError("select_on is for the bits in select; add those, or drop it")
        if self.digits:
            check_digits(self.lanes)
            if self.fold or self.wall or self.mirror:
                raise InputError("digits take no fold, wall or mirror; reorder bits or select")

    def _check_ports(self) -> None:
        inputs = self.inputs
        others = [*inputs, "columns", "rows", "cfg", *["bits"] * self.is_mapped]
        ports = [lane.port for lane in self.lanes]
        for port in ports:
            if others.count(port) > 1:
                raise InputError(f"the panel has two ports called {port!r}; rename the lane")
            if ports.count(port) > 1 and not self.is_mapped:
                raise InputError(
                    f"the panel has two ports called {port!r}; rename the lane, or if the lanes "
                    "share a wire, give each its bits"
                )
        for port in self.invert:
            if port not in inputs:
                raise unknown_name("input to invert", str(port), inputs)
        vars(self)["invert"] = tuple(port for port in inputs if port in self.invert)

    def _check_geometry(self) -> None:
        if len(self.row_y) != self.rows:
            raise InputError(
                f"row_y needs a value for each of {self.rows} rows, not {len(self.row_y)}"
            )
        if self.lane_width % self.module_count:
            raise InputError(
                f"{self.module_count} modules cannot share a lane of {self.lane_width} LEDs; "
                "chain and lane_width are those of the whole wall"
            )
        if self.fold and self.fold.run * len(self.fold.runs) > self.module_bits:
            raise InputError(
                f"the fold has {counted(len(self.fold.runs), 'run')} of {self.fold.run} LEDs, "
                f"but a lane has only {self.module_bits} in a module; lengthen the chain"
            )
        width, height = self._layout.size
        if self.wall and (width > self.wall.module[0] or height > self.wall.module[1]):
            raise InputError(
                f"each module's LEDs cover {width}x{height}, which is more than module = "
                f"{list(self.wall.module)}; mend that, or the chain, rows, lanes or fold"
            )
        if max(self.width, self.height) > MAX_SIDE:
            raise InputError(
                f"a panel is at most {MAX_SIDE} LEDs a side, not {self.width}x{self.height}"
            )
        # Plain panels with lanes that overlap are stored in users' files, so those get a note.
        if (self.fold or self.wall) and (overlap := self._layout.overlap()):
            raise InputError(f"{overlap}; mend the fold, the number of rows or a lane's x and y")
        if self.is_mapped and (overlap := self._layout.overlap()):
            raise InputError(f"{overlap}; give each lane its own color or place")

    def but(self, **changes: Any) -> Self:
        """A copy with other values for some fields."""
        return type(self)(**self._fields | changes)

    def refitted(self, lane_width: int, **changes: Any) -> Self:
        """As :meth:`but`, with just enough chips, and no inverter on an input that is gone."""
        if lane_width == self.lane_width and "column_chip" not in changes:
            chips = {}
        elif lane_width != self.lane_width and (self.is_mapped or self.is_mixed):
            raise InputError(
                "a panel that lists its bits or its chips cannot be folded or walled afterwards; "
                "write the fold or the wall in its file"
            )
        else:
            part = find_part(changes.get("column_chip", self.column_part))
            chips = chips_for(self.word_bits if self.is_mapped else lane_width, part)
        panel = self.but(**chips, **changes, invert=())
        kept = tuple(port for port in self.invert if port in panel.inputs)
        return panel.but(invert=kept) if kept else panel

    def with_chip(self, chip: ChipLike) -> Self:
        """The same LEDs behind another column chip."""
        return self.refitted(self.lane_width, column_chip=chip)

    def with_rows(self, rows: ChipLike) -> Self:
        """The same LEDs behind another row scheme or row chip."""
        if self.select:
            raise InputError("this panel's own chain selects its rows, so it takes no other rows")
        return self.refitted(self.lane_width, row_chip=rows, row_scheme=RowScheme.BINARY)

    @property
    def column_part(self) -> Datasheet:
        """The one nearest the controller."""
        return self.column_parts[0]

    @cached_property
    def column_parts(self) -> tuple[Datasheet, ...]:
        """Each chip of a chain, nearest first."""
        if self.is_mixed:
            return tuple(map(find_part, self._column_chips))
        return (find_part(vars(self)["column_chip"]),) * self.chain

    @property
    def _column_chips(self) -> tuple[ChipLike, ...]:
        chips = vars(self)["column_chip"]
        return chips if self.is_mixed else (chips,) * self.chain  # type: ignore[no-any-return]

    @property
    def is_mixed(self) -> bool:
        """Whether a chain has more than one kind of chip."""
        return isinstance(vars(self)["column_chip"], tuple)

    @property
    def is_mapped(self) -> bool:
        """Whether the lanes list their `bits`."""
        return bool(self.select or self.digits or any(lane.bits for lane in self.lanes))

    @property
    def select_bits(self) -> tuple[int, ...]:
        return self.select  # type: ignore[return-value]

    @property
    def data_ports(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(lane.port for lane in self.lanes))

    @property
    def lane_names(self) -> tuple[str, ...]:
        """As findings give them."""
        return lane_names(self.lanes)

    @property
    def row_part(self) -> Datasheet | None:
        chip = vars(self)["row_chip"]
        return None if chip is None else find_part(chip)

    @property
    def word_bits(self) -> int:
        """The outputs of each chain, but for the spare ones."""
        return sum(part.width for part in self.column_parts) - self.spare

    @property
    def lane_width(self) -> int:
        """How many outputs drive each lane's LEDs."""
        return len(self.lanes[0].bits) or self.word_bits

    @property
    def module_count(self) -> int:
        return len(self.wall.modules) if self.wall else 1

    @property
    def module_bits(self) -> int:
        """How many of a lane's LEDs are in each module."""
        return self.lane_width // self.module_count

    @property
    def module_size(self) -> tuple[int, int]:
        """The width and height that one module's LEDs cover, before any turn."""
        return self._layout.size

    @property
    def row_y(self) -> tuple[int, ...]:
        given = self.fold.row_y if self.fold else None
        return tuple(range(self.rows)) if given is None else given

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.lanes, self.module_bits, self.row_y, self.fold, self.mirror, self.digits)

    @cached_property
    def places(self) -> tuple[tuple[Place, ...], ...]:
        """For each lane, the place of each bit that has an LED, from the first sent."""
        by_corner = {}
        for left, top in {(lane.x, lane.y) for lane in self.lanes}:
            places = [Place(left + x, top + y) for x, y, *_ in self._layout.spots]
            if wall := self.wall:
                places = [wall.place(n, at) for n in range(self.module_count) for at in places]
            by_corner[left, top] = tuple(places)
        return tuple(by_corner[lane.x, lane.y] for lane in self.lanes)

    @property
    def width(self) -> int:
        return (self.wall or self._layout).size[0]

    @property
    def height(self) -> int:
        return (self.wall or self._layout).size[1]

    @property
    def row_chain(self) -> int:
        """How many row chips there are."""
        return -(-self.rows // self.row_part.width) if self.row_part else 0

    @property
    def row_ports(self) -> tuple[str, ...]:
        """A row chip's inputs, or the row scheme's lines."""
        if self.select:
            return ()
        return tuple(ROW_CHIP_PORTS.values()) if self.row_part else self.row_scheme.ports(self.rows)

    @property
    def control_ports(self) -> dict[Role, str]:
        """A board of digits may bring out its chips' clear. On other panels that is tied high."""
        has_clear = self.is_mapped and all(part.has(Role.CLEAR) for part in {*self.column_parts})
        return CONTROL_PORTS | ({Role.CLEAR: CLEAR_PORT} if has_clear else {})

    @property
    def strands(self) -> list[Strand]:
        """How the chips are wired. They drive `columns`, or `bits` if the lanes list theirs."""
        width, output = self.word_bits, "bits" if self.is_mapped else "columns"
        controls, chips = self.control_ports, self._column_chips
        strands = [
            strand
            for n, port in enumerate(self.data_ports)
            for strand in strands_on(controls | {Role.DATA: port}, chips, output, n * width, width)
        ]
        if self.row_part:
            rows = Cascade(vars(self)["row_chip"], self.row_chain)
            strands.append(Strand("rows__chain", rows, ROW_CHIP_PORTS, "rows", 0, self.rows))
        return strands

    @cached_property
    def taps(self) -> dict[str, list[Tap]]:
        """The outputs that are taken from `bits`, each in its parts from the lowest."""
        if not self.is_mapped:
            return {}
        columns = []
        for lane in self.lanes:
            low = self.data_ports.index(lane.port) * self.word_bits
            # As on any panel, the lowest is the rightmost LED; but of a digit it is segment a.
            bits = bits_of(lane)[:: 1 if self.digits else -1]
            columns.append(Tap(tuple(low + bit for bit in bits), lane.on))
        rows = {"rows": [Tap(self.select_bits, self.select_on)]} if self.select else {}
        return {"columns": columns} | rows

    @property
    def inputs(self) -> tuple[str, ...]:
        clock, latch, enable, *clear = self.control_ports.values()
        return (clock, latch, enable, *self.data_ports, *self.row_ports, *clear)

    @property
    def outputs(self) -> dict[str, int]:
        """The width of each. In all but `cfg` a 1 is on, whatever the chips' polarity."""
        widths = {"columns": len(self.lanes) * self.lane_width, "rows": self.rows}
        if self.row_part and self.row_part.register:
            widths["cfg"] = self.row_part.register.width
        if self.is_mapped:
            widths["bits"] = len(self.data_ports) * self.word_bits
        return widths

    @cached_property
    def notes(self) -> tuple[str, ...]:
        columns, notes = self.column_part, []
        if self.row_part and self.row_part.lit_level == columns.lit_level:
            notes.append(
                f"{columns.name} and {self.row_part.name} pass current the same way and "
                "could light nothing together; the row chip stands for a sibling of the other kind"
            )
        if overlap := self._layout.overlap():
            notes.append(f"{overlap}; give each lane its own color, x or y")
        return tuple(notes)

    def __str__(self) -> str:
        kinds = groupby(self.column_parts)
        chips = " and ".join(f"{len(list(alike))} x {part.name}" for part, alike in kinds)
        chips += f" ({counted(self.spare, 'output')} spare)" if self.spare else ""
        lanes = f"{counted(len(self.lanes), 'lane')} of {chips}"
        if len(self.data_ports) < len(self.lanes):
            wires = counted(len(self.data_ports), "data wire")
            lanes = f"{len(self.lanes)} lanes on {wires} with {chips}"
        rows = f"{self.row_chain} x {self.row_part.name}" if self.row_part else None
        rows = f"{counted(self.rows, 'row')} from {rows or self.row_scheme.phrase}"
        if self.is_mapped and len(self.lanes) == 1:
            what = "segments" if self.digits else "columns"
            lanes = f"{chips}, {what} on {_bits(bits_of(self.lanes[0]), self.lanes[0].on)}"
        if self.select:
            rows = f"selected by {_bits(self.select_bits, self.select_on)}"
        facts = (
            lanes,
            not (self.is_mapped and self.rows == 1) and rows,
            self.fold,
            self.mirror and "mirrored",
            self.wall,
            self.invert and f"inverted {' '.join(self.invert)}",
            self.limits and f"own limit on {' '.join(self.limits)}",
        )
        what = f"{self.height}-digit display" if self.digits else f"{self.width}x{self.height} panel"
        return f"{what}: {', '.join(str(fact) for fact in facts if fact)}"

    # A dataclass's own comparison would read the chips' classes, and so import Amaranth.

    @property
    def _fields(self) -> dict[str, Any]:
        return {each.name: vars(self)[each.name] for each in fields(self)}

    @property
    def _key(self) -> tuple[object, ...]:
        chips = {name: _identity(vars(self)[name]) for name in ("column_chip", "row_chip")}
        return tuple((self._fields | chips | {"limits": frozenset(self.limits.items())}).values())

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, Panel) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        chips = {
            "column_chip": [part.name for part in self.column_parts]
            if self.is_mixed
            else self.column_part.name,
            "row_chip": self.row_part and self.row_part.name,
        }
        return f"Panel({', '.join(f'{k}={v!r}' for k, v in (self._fields | chips).items())})"


def chips_for(lane_width: int, part: Datasheet) -> dict[str, Any]:
    """The `chain` and `spare` of a lane with `lane_width` LEDs."""
    return {"chain": -(-lane_width // part.width), "spare": -lane_width % part.width}


def _bits(bits: Sequence[int], on: int) -> str:
    listing = spelled(bits).replace(",", "")
    return f"bits {listing}{' (0 is on)' * (not on)}" if len(listing) <= 60 else f"{len(bits)} bits"


def _identity(chip: ChipLike | tuple[ChipLike, ...] | None) -> object:
    """A part's own core counts as the part; any other core is itself."""
    if isinstance(chip, tuple):
        return tuple(map(_identity, chip))
    if isinstance(chip, type) and chip is find_chip(chip.datasheet):
        return chip.datasheet
    return chip


def _tidy_chips(chips: ChipLike | Sequence[ChipLike]) -> ChipLike | tuple[ChipLike, ...]:
    """A list of several kinds of chip as a tuple, and any other as the one chip."""
    each = tuple(
        find_part(chip) if isinstance(chip, str) else chip
        for chip in (chips if isinstance(chips, list | tuple) else [chips])
    )
    return each if len(set(map(_identity, each))) != 1 else each[0]  # type: ignore[return-value]
