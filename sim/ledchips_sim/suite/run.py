"""Running the suite on our core or on anyone's Verilog."""

import json
import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ledchips import InputError, Role, ToolError, find_chip, to_verilog
from ledchips.cascade import check_length
from ledchips.chips import ChipLike
from ledchips.files import StrPath, sniff_encoding
from ledchips.verilog.netlist import check_name

from ..kit.design import paths
from ..kit.simulator import Verdict, choose_simulator, simulate
from .cases import plans
from .harness import SETTINGS, TOP, harness, map_ports
from .top import find_top

__all__ = ["verify"]

MAX_CHAIN = 16
TIMEOUT_S = 300


def verify(
    chip: ChipLike,
    *,
    rtl: StrPath | Sequence[StrPath] = (),
    top: str | None = None,
    ports: Mapping[str, str] | None = None,
    chain: int = 1,
    high_z: bool = False,
    simulator: str | None = None,
    junit: StrPath | None = None,
    waves: StrPath | None = None,
    note: Callable[[str], None] | None = None,
) -> Verdict:
    """Run the truth tables and the rest of the suite on module `top` of the files `rtl`.

    Without `rtl`, that is our own export. `top` defaults to the module with the chip's lower-case
    name, or else the only top module. It must have the chip's ports; `ports` gives its own name for
    any of them, with `!` in front if it is inverted. Unlit outputs may float or be driven; `high_z`
    demands that they float. The other options are those of :func:`simulate`.

    The module's other inputs float. A `chain` gets every case but the truth tables. A simulation
    is stopped after `TIMEOUT_S` seconds.
    """
    core = find_chip(chip)
    datasheet = core.datasheet
    if check_length(chain) > MAX_CHAIN:
        raise InputError(f"the suite runs on chains of 1 to {MAX_CHAIN} chips, not {chain}")
    files = paths(rtl)
    if ports and not files:
        raise InputError("a port map is for your own Verilog; add --rtl FILE")
    theirs = map_ports(datasheet, ports or {})
    if high_z and theirs[datasheet.port(Role.OUTPUTS).name].inverted:
        raise InputError("floating outputs cannot be inverted; drop --high-z or the inversion")
    top = top or find_top(map(_text, files), datasheet.module)
    check_name(top, ())
    simulator = choose_simulator(simulator or ("icarus" if high_z else None))
    if high_z and simulator != "icarus":
        raise InputError("only Icarus can tell a floating output from a driven one; use it")

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sources = [folder / "harness.v", *(_as_utf8(f, folder, n) for n, f in enumerate(files))]
        cases = plans(datasheet, chain)
        sources[0].write_text(harness(datasheet, top, chain, high_z, cases, theirs))
        if not files:
            sources.append(folder / "core.v")
            sources[1].write_text(to_verilog(core, chain=chain, high_z=high_z, name=top))
        names = {port: their.name for port, their in theirs.items()}
        settings = {"chip": datasheet.module, "chain": chain, "high_z": high_z, "names": names}
        try:
            return simulate(
                sources,
                TOP,
                f"{__package__}.tests",
                includes=[file.parent for file in files if file.is_file()],
                simulator=simulator,
                env={SETTINGS: json.dumps(settings)},
                junit=junit,
                waves=waves,
                timeout=TIMEOUT_S,
                note=note,
            )
        except ToolError as error:
            if str(sources[0]) not in str(error):
                raise
            cause = re.split(r"harness\.v[:\d]*(?: error:)? *", str(error))[1].partition("\n")[0]
            raise InputError(
                f"the Verilog needs a module {top} with the ports {', '.join(names.values())} "
                f"({cause.rstrip('.')}); name the module with --top, and its ports with --map"
            ) from None


def _text(path: Path) -> str:
    raw = path.read_bytes() if path.is_file() else b""
    return raw.decode(sniff_encoding(raw), errors="replace")


def _as_utf8(path: Path, folder: Path, number: int) -> Path:
    """The file itself, or a copy if it has a byte-order mark or is in UTF-16, as tools refuse."""
    text = _text(path)
    if not text or path.read_bytes()[:2] == text[:2].encode():
        return path
    copy = folder / f"{number}_{path.name}"
    copy.write_text(text, encoding="utf-8")
    return copy
