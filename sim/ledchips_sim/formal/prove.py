"""Running SymbiYosys on a core."""

import os
import re
import shutil
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

from amaranth.back import rtlil

from ledchips import Core, Datasheet, Role, ToolError, find_chip, to_verilog
from ledchips.chips import ChipLike
from ledchips.tools import complaints, run_tool
from ledchips.verilog import text

__all__ = ["Proof", "prove"]

# Enough for 40 pulses, the shortest burst that shows a five-bit counter wrapping.
SEARCH_STEPS = 90
_INDUCTION_STEPS = 4
_DEFINES = {"prove": "-DLEMMAS -DPIN_LEMMAS -DDOMAIN_LEMMAS", "cover": "", "bmc": "-DSEARCH"}
_DOMAIN = "system"
_TIMEOUT_S = 300


@dataclass(frozen=True)
class Proof:
    proved: bool
    """The outputs equal the textbook's for all time, and every cover was reached."""
    covers: tuple[str, ...] = ()
    """The covers that were reached."""
    counterexample_steps: int | None = None
    """How soon after power-on an output can differ, if that was found."""

    def __bool__(self) -> bool:
        return self.proved


def prove(chip: ChipLike, *, in_domain: bool = False) -> Proof:
    """Prove by induction that a core equals its textbook description.

    That is the exported Verilog, whose inputs are independent clocks. With `in_domain` it is the
    netlist of a core that was given a `domain`, for inputs that come from that domain.

    The description has a real latch or a real count where the core has a handshake. Every input
    may start at either level, and each proof's covers must all be reached.
    """
    core = find_chip(chip)
    with tempfile.TemporaryDirectory() as scratch:
        folder, here = Path(scratch), Path(__file__).parent
        for included in (*here.glob("*_textbook.sv"), *here.glob("*.vh")):
            shutil.copy(included, folder)
        proof = (here / f"{core.datasheet.family.value}_proof.sv").read_text()
        # Sections that do not apply are cut out, or their nets would be looked for in the core.
        proof = _without(proof, "PIN_LEMMAS" if in_domain else "DOMAIN_LEMMAS")
        if not core.datasheet.second_stage:
            proof = _without(proof, "HAS_SECOND_STAGE")
        (folder / "proof.sv").write_text(proof)
        netlist = _in_domain(core) if in_domain else to_verilog(core, name="exported")
        (folder / ("core.il" if in_domain else "core.v")).write_text(netlist)
        (folder / "core.vh").write_text("\n".join(_core_by_roles(core.datasheet, in_domain)))

        lemma_nets = set(re.findall(r"\bcore__(\w+)", proof))
        lemmas_fit = lemma_nets <= set(re.findall(r"\w+", netlist))
        if lemmas_fit and _sby(folder, "prove", _INDUCTION_STEPS)[0]:
            all_reached, log = _sby(folder, "cover", SEARCH_STEPS)
            covers = re.findall(r"reached cover statement proof\.(\w+)", log)
            return Proof(all_reached, tuple(sorted(set(covers))))
        # A failed lemma need not be a fault, so look for a difference at the pins without them.
        agrees, log = _sby(folder, "bmc", SEARCH_STEPS)
        steps = re.findall(r"Checking assertions in step (\d+)", log)
        return Proof(False, counterexample_steps=None if agrees else int(steps[-1]))


def _without(proof: str, section: str) -> str:
    return re.sub(rf"`ifdef {section}\n.*?`endif // {section}\n", "", proof, flags=re.DOTALL)


def _in_domain(core: type[Core]) -> str:
    netlist: str = rtlil.convert(core(domain=_DOMAIN), name="exported", emit_src=False)
    return netlist


def _core_by_roles(datasheet: Datasheet, in_domain: bool) -> list[str]:
    """The core's instance, on nets named for their roles."""
    nets = {port.name: port.role.name.lower() for port in datasheet.ports}
    nets = {name: "config_out" if net == "config" else net for name, net in nets.items()}
    assumption = []
    if in_domain:
        clocks = Role.CLOCK, Role.CONFIG_CLOCK
        inputs = [nets[port.name] for port in datasheet.inputs if port.role not in clocks]
        assumption = [
            "`define IN_DOMAIN",
            f"wire {text.bus(len(inputs))}synchronous = {{{', '.join(inputs)}}};",
            '`include "in_domain.vh"',
        ]
        nets[f"{_DOMAIN}_clk"] = nets.pop(datasheet.port(Role.CLOCK).name)
        nets[f"{_DOMAIN}_rst"] = "reset"
    return [
        *(f"localparam {name} = {value};" for name, value in _facts(datasheet, in_domain).items()),
        *(["`define HAS_SECOND_STAGE"] if datasheet.second_stage else []),
        *(f"`define HAS_{port.role.name}" for port in datasheet.outputs),
        *(f"wire {text.bus(port.width)}{nets[port.name]};" for port in datasheet.outputs),
        *assumption,
        *text.instance("exported", "core", nets),
    ]


def _facts(datasheet: Datasheet, in_domain: bool) -> dict[str, int | str]:
    """The sizes, polarity and command lengths that a textbook takes from a part."""
    facts: dict[str, int | str] = {
        "WIDTH": datasheet.width,
        "LIT_LEVEL": datasheet.lit_level,
        "CLEARS": int(datasheet.has(Role.CLEAR)),
    }
    if datasheet.register:
        facts["DEFAULT"] = datasheet.register.default
    if commands := datasheet.commands:
        number, bit = commands.ready or (1, 0)
        lengths = ", ".join(f"8'd{write.length}" for write in reversed(commands.writes))
        # In a domain, every latch pulse spans a clock.
        latching = {*commands.latch, *commands.latch_once_ready} - ({0} if in_domain else set())
        facts |= {
            "SECOND_STAGE": int(commands.second_stage),
            "LATCH": _mask(commands.latch),
            "LATCH_ONCE_READY": _mask(commands.latch_once_ready),
            "READY_BIT": datasheet.width * (number - 1) + bit,
            "REGISTERS": len(commands.writes),
            "WRITES": f"{{{lengths}}}",
            "SHORTEST_LATCH": min(latching),
            "LONGEST": max(commands.lengths),
        }
    return facts


def _mask(bits: tuple[int, ...]) -> str:
    return f"256'b{sum(1 << bit for bit in bits):b}"


def _sby(folder: Path, mode: str, depth: int) -> tuple[bool, str]:
    instances = "book|core" if mode == "prove" else "book"
    probes = re.findall(rf"\b({instances})__(\w+)", (folder / "proof.sv").read_text())
    connections = "".join(
        f"connect -nomap -nounset -set {instance}__{net} {instance}.{net.replace('__', '.')}\n"
        for instance, net in sorted(set(probes))
    )
    sources = "".join(f"{path.name}\n" for path in folder.glob("*.*") if path.suffix != ".sby")
    core = (
        "read_rtlil core.il" if (folder / "core.il").exists() else "read_verilog -formal -sv core.v"
    )
    (folder / f"{mode}.sby").write_text(
        f"[options]\nmode {mode}\ndepth {depth}\nmulticlock on\ntimeout {_TIMEOUT_S}\n"
        "[engines]\nsmtbmc yices\n"
        f"[script]\n{core}\nread_verilog -formal -sv {_DEFINES[mode]} proof.sv\n"
        f"hierarchy -top proof\nproc\nflatten\ncd proof\n{connections}cd\nprep -top proof\n"
        f"[files]\n{sources}"
    )
    scripts = sysconfig.get_path("scripts")
    tools = ["--yosys", "yowasp-yosys", "--smtbmc", "yowasp-yosys-smtbmc"]
    tools += ["--witness", "yowasp-yosys-witness"]
    env = os.environ | {"PATH": os.pathsep.join((scripts, os.environ.get("PATH", "")))}
    command = [str(Path(scripts) / "yowasp-sby"), *tools, f"{mode}.sby"]
    log = run_tool(command, cwd=folder, env=env, check=False)
    verdict = re.search(r"DONE \((PASS|FAIL|UNKNOWN)", log)
    if not verdict:
        raise ToolError(f"SymbiYosys failed:\n{complaints(log)}")
    return verdict[1] == "PASS", log
