"""What a panel is made of, and where each of its LEDs is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from ..cascade import Cascade, check_length
from ..chips import ChipLike, find_chip, find_part
from ..datasheet import Datasheet, Role
from ..errors import InputError, unknown_name
from ..limits import check_limits
from . import checks
from .bits import BitsLike, Tap, check_on, parse_bits
from .geometry import Fold, Place, Wall
from .lanes import Lane, bits_of, lane_names, tidy_lane
from .layout import Layout
from .phrase import describe
from .rows import RowScheme, find_rows
from .strands import Strand, strands_on
from .values import counted, listed, whole

if TYPE_CHECKING:
    from ..core import Core

__all__ = ["Lane", "Panel"]

# The names are those of the HUB75 connector.
CONTROL_PORTS = {Role.CLOCK: "clk", Role.LATCH: "lat", Role.ENABLE: "oe_n"}
ROW_CHIP_PORTS = {Role.CLOCK: "a", Role.CONFIG_CLOCK: "b", Role.DATA: "c"}
CLEAR_PORT = "srclr_n"


class _Chip:
    """A field that takes any way of naming a chip and gives its class, made only when read.

    A part that has no core reads back as its datasheet.
    """

    def __init__(self, *, optional: bool = False) -> None:
        self._optional = optional

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __set__(self, panel: object, chip: ChipLike | Sequence[ChipLike] | None) -> None:
        vars(panel)[self._name] = chip

    def __get__(self, panel: object, _: type) -> "type[Core] | Datasheet | None":
        if panel is None and not self._optional:
            raise AttributeError(self._name)  # which tells `dataclass` that there is no default
        chip = None if panel is None else vars(panel)[self._name]
        if chip is None or (isinstance(chip, Datasheet) and chip.frame_memory):
            return chip
        return find_chip(chip[0] if isinstance(chip, tuple) else chip)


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
    in. `limits` replace the chips' own, by rule and in nanoseconds. `white` replaces the word that
    lights an LED fully, on chips that keep a frame.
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
    white: int | None = None

    def __post_init__(self) -> None:
        self._tidy()
        checks.check_chips(self)
        checks.check_bits(self)
        checks.check_ports(self)
        checks.check_geometry(self, lambda: self._layout)
        vars(self)["invert"] = tuple(port for port in self.inputs if port in self.invert)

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
            white=checks.check_white(self.white),
        )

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
        white = self.white if find_part(chip).frame_memory else None
        return self.refitted(self.lane_width, column_chip=chip, white=white)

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
    def column_kinds(self) -> tuple[Datasheet, ...]:
        """Each part once. Hashing a datasheet is slow, and searches make panels in hundreds."""
        return tuple(dict.fromkeys(self.column_parts)) if self.is_mixed else self.column_parts[:1]

    @property
    def _column_chips(self) -> tuple[ChipLike, ...]:
        chips = vars(self)["column_chip"]
        return chips if self.is_mixed else (chips,) * self.chain

    @property
    def is_mixed(self) -> bool:
        """Whether a chain has more than one kind of chip."""
        return isinstance(vars(self)["column_chip"], tuple)

    @property
    def is_mapped(self) -> bool:
        """Whether the lanes list their `bits`."""
        return bool(self.select or self.digits or any(lane.bits for lane in self.lanes))

    @property
    def full_word(self) -> int:
        """Of chips that keep a frame: the panel's `white`, or else the part's."""
        assert self.column_part.frame_memory
        return self.white or self.column_part.frame_memory.white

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

    @cached_property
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
        has_clear = self.is_mapped and all(part.has(Role.CLEAR) for part in self.column_kinds)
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

    def column_bits(self, lane: Lane) -> tuple[int, ...]:
        """The bit of its chain for each of a lane's `columns`, from the lowest.

        That is the last of its bits to be listed or sent; but of digits it is the first, segment a.
        """
        return bits_of(lane)[:: 1 if self.digits else -1] or tuple(range(self.word_bits))

    @cached_property
    def taps(self) -> dict[str, list[Tap]]:
        """The outputs that are taken from `bits`, each in its parts from the lowest."""
        if not self.is_mapped:
            return {}
        columns = []
        for lane in self.lanes:
            low = self.data_ports.index(lane.port) * self.word_bits
            columns.append(Tap(tuple(low + bit for bit in self.column_bits(lane)), lane.on))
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
        return describe(self)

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


def _identity(chip: ChipLike | tuple[ChipLike, ...] | None) -> object:
    """A part's own core counts as the part; any other core is itself."""
    if isinstance(chip, tuple):
        return tuple(map(_identity, chip))
    if isinstance(chip, type) and chip is find_chip(chip.datasheet):
        return chip.datasheet
    return chip


def _tidy_chips(chips: Any) -> ChipLike | tuple[ChipLike, ...]:
    """A list of several kinds of chip as a tuple, and any other as the one chip."""
    each: tuple[ChipLike, ...] = tuple(
        find_part(chip) if isinstance(chip, str) else chip
        for chip in (chips if isinstance(chips, list | tuple) else [chips])
    )
    return each[0] if each and all(_identity(chip) == _identity(each[0]) for chip in each) else each
