"""One design in one folder, taken through its platform's toolchain."""

import copy
import json
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from amaranth import Elaboratable
from amaranth.back.verilog import YosysError
from amaranth.build import ResourceError

from ledchips import InputError, ToolError
from ledchips.tools import complaints, run_tool

from .amaranth_options import plain_environment, with_options
from .delay_lines import DELAY_MARK
from .graph import Corners
from .placement import delay_carries
from .platforms import Target
from .room import watching_room
from .tools import PACKERS, Progress, run_packaged
from .top import Top

TOP = "top"
COMMANDS = f"build_{TOP}.json"

BITSTREAM_SUFFIXES = (".bit", ".sof", ".fs", ".bin", ".jed")

# X7/Y5/lc7 on iCE40, X2/Y3/SLICEB.K1 or .FF1 on ECP5, X9Y2/LUT3 or /DFF3 on Gowin.
_LOGIC_SITE = re.compile(r"(.*[/.])(?:lc|K|FF|LUT|DFF)(\d)")


class Project:
    """Writes Amaranth's build plan for `top` into `folder`. `nextpnr` adds to its options."""

    def __init__(
        self, top: Elaboratable, target: Target, folder: Path, progress: Progress, nextpnr: str = ""
    ) -> None:
        self.folder = folder
        self._flow = target.family.flow
        self._progress = progress
        options = {}
        if self._flow:
            options = dict(self._flow.overrides)
            if isinstance(top, Top) and top.watches:
                options |= self._flow.reporter_overrides
            outputs = f"--sdf {TOP}.sdf --write {TOP}.routed.json"
            options["nextpnr_opts"] = f"{options.get('nextpnr_opts', '')} {nextpnr} {outputs}"
        # Without source locations, the result does not depend on where ledchips is installed.
        self._platform = with_options(target.platform, emit_src=False, **options)()
        try:
            with plain_environment():
                plan = self._platform.prepare(top, TOP)
        except YosysError as error:
            raise ToolError(f"Yosys failed:\n{complaints(str(error))}") from None
        except (TypeError, ValueError, ResourceError) as error:
            if target.checked:
                raise
            raise InputError(
                f"{target.board.title} cannot prepare a build: {error}; mend it in a subclass"
            ) from None
        for name, content in plan.files.items():
            file = folder / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content.encode() if isinstance(content, str) else content)

    @property
    def toolchain(self) -> str:
        return str(self._platform.toolchain)

    def constrain(self, lines: Mapping[str, Sequence[str]]) -> None:
        """Add to its files, by suffix. Many a platform keeps Amaranth's hook for that to itself."""
        for suffix, added in lines.items():
            with (self.folder / f"{TOP}{suffix}").open("a", encoding="utf-8") as file:
                file.write("\n".join(["", *added, ""]))

    def route(self, twin: "Project | None" = None) -> None:
        """A `twin` is a routed project of the same design, whose synthesis will do for this one."""
        synthesis, *routing, _ = self.commands()
        try:
            if twin:
                shutil.copytree(
                    twin.folder, self.folder, copy_function=_copy_new, dirs_exist_ok=True
                )
            else:
                run_packaged(synthesis, self.folder, self._progress)
            for command in routing:
                run_packaged(command, self.folder, self._progress)
        except ToolError as error:
            if "no BELs remaining" not in str(error):
                raise
            raise ToolError(
                "the design does not fit the FPGA; use fewer chips, or a larger board"
            ) from None

    def rerouted(self, placed: str, folder: Path) -> "Project":
        """A copy in `folder`, routed from the `placed` netlist. Its scripts then do the same."""
        other = copy.copy(self)
        other.folder = shutil.copytree(self.folder, folder)
        (folder / f"{TOP}.placed.json").write_text(placed, encoding="utf-8")
        for script in folder.glob(f"build_{TOP}.*"):
            netlist = rf"--no-pack\1--json\1{TOP}.placed.json".encode()
            script.write_bytes(re.sub(rb"--json(\W+)\w+\.json", netlist, script.read_bytes()))
        _, *routing, _ = other.commands()
        for command in routing:
            run_packaged(command, folder, self._progress)
        return other

    def pack(self) -> Path:
        """The bitstream: after `route`, or from the start where a vendor's script does it all."""
        if not self._flow:
            return self._run_vendor_tools()
        run_packaged(self.commands()[-1], self.folder, self._progress)
        return self.folder / f"{TOP}{self._flow.suffix}"

    def _run_vendor_tools(self) -> Path:
        if not self._platform.has_required_tools():
            tools = self._platform.required_tools
            missing = ", ".join([tool for tool in tools if not shutil.which(tool)] or tools)
            raise ToolError(
                f"this platform needs {missing} on PATH; "
                "install its toolchain, or write the project with --no-run"
            )
        windows = sys.platform == "win32"
        script = ["cmd", "/c", f"build_{TOP}.bat"] if windows else ["sh", f"build_{TOP}.sh"]
        with watching_room(self.folder):
            run_tool(script, cwd=self.folder, name="the toolchain")
        for suffix in BITSTREAM_SUFFIXES:
            if (bitstream := self.folder / f"{TOP}{suffix}").exists():
                return bitstream
        raise ToolError("the toolchain wrote no bitstream; run it yourself after --no-run")

    @property
    def oscillator_hz(self) -> float:
        return float(self._platform.default_clk_frequency)

    @property
    def corners(self) -> Corners:
        assert self._flow
        return self._flow.silicon(self._platform).delays.corners(self.folder / TOP)

    @property
    def routed(self) -> bytes:
        """nextpnr's netlist, as JSON."""
        return (self.folder / f"{TOP}.routed.json").read_bytes()

    @property
    def cells(self) -> int:
        """How many logic cells, each a LUT and its flip-flop, hold either."""
        return len(self._logic_cells())

    @property
    def delay_cells(self) -> int:
        return sum(self._logic_cells().values())

    def _logic_cells(self) -> dict[tuple[str, ...], bool]:
        """For each that is used, whether it only delays a signal."""
        (top,) = json.loads(self.routed)["modules"].values()
        sites: dict[tuple[str, ...], bool] = {}
        carries = delay_carries(top["cells"])  # whose attributes nextpnr drops
        for name, cell in top["cells"].items():
            if site := _LOGIC_SITE.fullmatch(cell["attributes"]["NEXTPNR_BEL"]):
                delays = DELAY_MARK in cell["attributes"] or name in carries
                sites[site.groups()] = delays and sites.get(site.groups(), True)
        return sites

    def commands(self) -> Any:
        """Up to the packer. What a platform adds after it needs tools that we do not bring."""
        commands = json.loads((self.folder / COMMANDS).read_bytes())["commands"]
        ends = (count for count, (tool, *_) in enumerate(commands, 1) if tool in PACKERS)
        return commands[: max(ends, default=None)]


def _copy_new(source: str, destination: str) -> None:
    if not Path(destination).exists():
        shutil.copy(source, destination)
