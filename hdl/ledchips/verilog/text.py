"""Small pieces of Verilog text."""

import textwrap
from collections.abc import Iterable
from typing import NamedTuple

PROVENANCE = "Written by ledchips (BSD-2-Clause) from the datasheets; not tried on hardware."


class Fragment(NamedTuple):
    """A part of a module, whose declarations go at the top with all the others."""

    declarations: list[str]
    body: list[str]


def comment(*paragraphs: str) -> list[str]:
    return [
        f"// {line}".rstrip()
        for paragraph in paragraphs
        for line in textwrap.wrap(paragraph, 96, subsequent_indent=_hanging(paragraph)) or [""]
    ]


def _hanging(paragraph: str) -> str:
    return "    " if paragraph.startswith(" ") else ""


def bus(width: int) -> str:
    """The range of a declaration, with its trailing space."""
    return f"[{width - 1}:0] " if width > 1 else ""


def indent(lines: Iterable[str]) -> list[str]:
    return [f"  {line}".rstrip() for line in lines]


def listed(items: Iterable[str]) -> list[str]:
    return indent(",\n".join(items).splitlines())


def block(opening: str, body: Iterable[str], label: str = "") -> list[str]:
    return [f"{opening} begin{label and ' : '}{label}", *indent(body), "end"]


def module(
    name: str, ports: Iterable[str], body: Iterable[str], parameters: Iterable[str] = ()
) -> list[str]:
    declared = listed(parameters)
    head = [f"module {name} #(", *declared, ") ("] if declared else [f"module {name} ("]
    return [*head, *listed(ports), ");", *indent(body), "endmodule", ""]


def instance(kind: str, name: str, connections: dict[str, str]) -> list[str]:
    return [f"{kind} {name} (", *listed(f".{p}({net})" for p, net in connections.items()), ");"]


def repeat(variable: str, count: int, label: str, body: Iterable[str], start: int = 0) -> list[str]:
    loop = f"for ({variable} = {start}; {variable} < {count}; {variable} = {variable} + 1)"
    return [f"generate {loop} begin : {label}", *indent(body), "end endgenerate"]
