"""From a board to its Amaranth platform, and from any other platform to a board.

The platform of a known board, or a subclass of it, gets that board's loader, cautions and ties. It
keeps the platform's own pin names and order, or takes the board's if it has no free connector pin.
"""

import pkgutil
import re
from dataclasses import dataclass, replace
from importlib.resources import files
from itertools import takewhile
from typing import Any, ClassVar

from amaranth import vendor
from amaranth.build import Platform

from ledchips import InputError
from ledchips.errors import require_extra

from .board import Board
from .catalog import BOARDS, UNCHECKED_BOARDS
from .families import ECP5, GOWIN, ICE40, VENDOR_FAMILIES, Family, Flow, Silicon
from .platform_boards import VENDOR_LOADERS
from .platform_pins import with_platform_pins
from .tools import PACKERS

_USB_BLASTER_VENDOR = "09fb"
_USE_VERILOG = "use another board, or take the output of `ledchips verilog` to the vendor's tools"


@dataclass(frozen=True)
class Target:
    """A board, with all that it takes to build for it."""

    board: Board
    family: Family
    platform: type[Any]
    """An instance serves for one design only."""
    checked: bool = False
    """Whether the board's pins were checked against its published pinout."""

    @property
    def open_flow(self) -> tuple[Flow, Silicon] | None:
        flow = self.family.flow
        return (flow, flow.silicon(self.platform)) if flow else None


def board_target(board: Board) -> Target:
    target = platform_target(board.platform)
    generic = target.board
    cautions = tuple(dict.fromkeys(board.cautions + generic.cautions))
    board = replace(board, ties=board.ties or generic.ties, cautions=cautions)
    if board.checked:
        return replace(target, board=board, checked=True)
    if board.pins:  # the platform's names for them work too
        spare_pins = (*generic.pins, *generic.spare_pins, *board.spare_pins)
        generic = replace(generic, pins=board.pins, spare_pins=spare_pins)
    board = replace(
        board, pins=generic.pins, spare_pins=generic.spare_pins, why_no_pins=generic.why_no_pins
    )
    return replace(target, board=board)


def platform_target(platform: str | type[Any]) -> Target:
    """Any Amaranth platform, with what the catalog knows of its board."""
    cls = _resolve(platform) if isinstance(platform, str) else platform
    if not (isinstance(cls, type) and issubclass(cls, Platform)):
        raise InputError(f"{platform} is not an Amaranth platform; name its class as module:Class")
    sample = _create(cls)
    family = _family(sample)
    skipped = _steps_after_packing(sample) if family.flow else []
    if family is GOWIN:
        cls = type(cls.__name__, (_Himbaechel, cls), {})
    if family.flow and not _open_tools_know(cls()):
        raise InputError(f"the open tools do not know {_device(sample)}; {_USE_VERILOG}")

    name = _class_name(type(sample))
    identity: dict[str, Any] = {
        "name": name,
        "title": cls.__name__,
        "family": family.name,
        "fpga": _device(sample),
        "platform": name,
        "checked": False,
    }
    known = _known_board(cls) or Board(**identity, pins=(), loader=_vendor_loader(cls))
    if isinstance(sample, vendor.AlteraPlatform):
        known = replace(known, usb_vendor=_USB_BLASTER_VENDOR)
    board = replace(with_platform_pins(known, sample), **identity)
    cautions = (
        f"The platform also runs {tool} on its bitstreams, and this build does not: run it "
        "yourself if your loader needs it."
        for tool in skipped
    )
    return Target(replace(board, cautions=(*board.cautions, *cautions)), family, cls)


def _create(cls: type[Any]) -> Any:
    try:
        return cls()
    except (TypeError, ValueError) as error:
        if "part name is invalid" in str(error):
            raise InputError(f"Amaranth does not know {_device(cls)}; {_USE_VERILOG}") from None
        raise InputError(
            f"cannot create {cls.__name__}: {error}; name a class that works with no arguments"
        ) from None


def _class_name(cls: type[Any]) -> str:
    return f"{cls.__module__}:{cls.__name__}"


def _device(platform: Any) -> str:
    return str(getattr(platform, "device", None) or getattr(platform, "part", ""))


def _known_board(cls: type[Any]) -> Board | None:
    """The board of the nearest base class that has one, or else that shares its module."""
    boards = {board.platform: board for board in BOARDS + UNCHECKED_BOARDS}
    modules = {name.partition(":")[0]: board for name, board in reversed(boards.items())}
    matches = (boards.get(_class_name(base), modules.get(base.__module__)) for base in cls.__mro__)
    return next(filter(None, matches), None)


def _vendor_loader(cls: type[Any]) -> tuple[str, ...]:
    names = (VENDOR_LOADERS.get(_class_name(base)) for base in cls.__mro__)
    return next((("--board", name) for name in names if name), ())


def _steps_after_packing(platform: Any) -> list[str]:
    tools = re.findall(r"invoke_tool\(.([^\"']+)", " ".join(platform.command_templates))
    return list(takewhile(lambda tool: tool not in PACKERS, reversed(tools)))


def _open_tools_know(platform: Any) -> bool:
    # Amaranth has no public way to tell what the open tools call a device.
    if not isinstance(platform, vendor.GowinPlatform):
        return platform.device in platform._nextpnr_device_options  # noqa: SLF001
    require_extra("boards", "apycula")
    device = platform._chipdb_device  # noqa: SLF001
    return files("apycula").joinpath(f"{device}.msgpack.xz").is_file()


def _resolve(name: str) -> object:
    try:
        return pkgutil.resolve_name(name)
    except (ValueError, ImportError, AttributeError) as error:
        raise InputError(
            f"cannot load the platform {name!r}: {error}; "
            "write it as module:Class, like amaranth_boards.icesugar:ICESugarPlatform"
        ) from None


def _family(platform: Any) -> Family:
    for family, matches in (
        (ICE40, isinstance(platform, vendor.SiliconBluePlatform)),
        (ECP5, isinstance(platform, vendor.LatticePlatform) and platform.family == "ecp5"),
        (GOWIN, isinstance(platform, vendor.GowinPlatform)),
    ):
        if matches:
            is_open = family.flow and family.flow.toolchain == platform.toolchain
            return family if is_open else replace(family, flow=None)
    for name, family in VENDOR_FAMILIES.items():
        if isinstance(platform, getattr(vendor, name)):
            return family
    return Family(name="this family", standard={}, pulls={})


class _Himbaechel:
    """Amaranth 0.5 calls nextpnr-gowin, which nextpnr-himbaechel has replaced."""

    required_tools: ClassVar = ["yosys", "nextpnr-himbaechel-gowin", "gowin_pack"]
    command_templates: ClassVar = [
        """{{invoke_tool("yosys")}} -q {{get_override("yosys_opts")|options}}
            -l {{name}}.rpt {{name}}.ys""",
        # gowin_pack insists that nextpnr was told of these two as well.
        """{{invoke_tool("nextpnr-himbaechel-gowin")}} --quiet --log {{name}}.tim
            {{get_override("nextpnr_opts")|options}} --device {{platform.part}}
            {% for option in ("sspi_as_gpio", "i2c_as_gpio") %}
                {% if option in get_override("gowin_pack_opts")|default("") %}
                    --vopt {{option}}
                {% endif %}
            {% endfor %}
            --vopt family={{platform._chipdb_device}} --vopt cst={{name}}.cst
            --json {{name}}.syn.json""",
        """{{invoke_tool("gowin_pack")}} -d {{platform._chipdb_device}}
            {{get_override("gowin_pack_opts")|options}} -o {{name}}.fs {{name}}.routed.json""",
    ]

    @property
    def _chipdb_device(self) -> str:
        """A GW2AR is a GW2A with memory in its package, and has no chip database of its own."""
        return str(super()._chipdb_device).replace("GW2AR", "GW2A")  # type: ignore[misc]
