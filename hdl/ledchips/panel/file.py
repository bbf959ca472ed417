"""Panel files, read and written."""

import json
from dataclasses import replace
from typing import Any

from ..chips import find_part
from ..errors import InputError, unknown_name
from ..files import StrPath, read_toml
from .bits import parse_bits, spelled
from .description import Panel, chips_for
from .folds import UNFOLDED, find_fold
from .geometry import Fold, Wall
from .lanes import Lane, bits_of

__all__ = ["panel_to_toml", "read_panel"]

FORMAT = 1

_Keys = dict[str, tuple[type, ...]]

_KINDS = {
    int: "a whole number",
    str: "text in quotes",
    bool: "true or false",
    list: "a [list]",
    dict: "a [table]",
}
_REQUIRED: _Keys = {"column_chip": (str,), "rows": (int,), "lanes": (list,)}
_OPTIONAL: _Keys = {
    "format": (int,),
    "chain": (int,),
    "lane_width": (int,),
    "row_chip": (str,),
    "mirror": (bool,),
    "invert": (list,),
    "fold": (dict, str, int),
    "wall": (dict,),
    "limits": (dict,),
    "chips": (list,),
    "spare": (int,),
    "select": (str, list),
    "select_on": (int,),
    "digits": (bool,),
    "white": (int,),
}
_LANE: _Keys = {"color": (str,), "x": (int,), "y": (int,), "bits": (str, list), "on": (int,)}
_STANDS_IN = {"column_chip": ("chips",), "rows": ("select", "digits")}
"""For a required key, the others from which it follows."""
_TABLES: dict[str, tuple[_Keys, _Keys]] = {
    "": (_REQUIRED, _OPTIONAL),
    "[[lanes]]": ({"port": (str,)}, _LANE),
    "[fold]": ({"run": (int,), "runs": (list,), "step": (int,)}, {"row_y": (list,)}),
    "[wall]": ({"module": (list,), "modules": (list,)}, {}),
}


def read_panel(path: StrPath) -> Panel:
    table = read_toml(path)
    try:
        return _from_table(table)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_table(table: dict[str, Any]) -> Panel:
    version = table.get("format", FORMAT)
    if isinstance(version, int) and version != FORMAT:
        raise InputError(f"this release reads format {FORMAT}, not {version!r}; upgrade ledchips")
    if isinstance(table.get("lanes"), dict):
        raise InputError("write [[lanes]], in double brackets, above each lane")
    for name, inner in table.items():
        for each in inner if isinstance(inner, list) else [inner]:
            if isinstance(each, dict):
                _refuse_strays(each, name)

    fields = _fields(table, "")
    fields.pop("format", None)
    fields["lanes"] = [Lane(**_fields(lane, "[[lanes]]")) for lane in fields["lanes"]]
    if "wall" in fields:
        fields["wall"] = Wall(**_fields(fields["wall"], "[wall]"))
    fields["select"] = parse_bits("select", fields.get("select", ()))
    fields.setdefault("rows", len(fields["select"]) or 1)
    lane_width = _fit_chain(fields)
    if isinstance(fields.get("fold"), dict):
        fields["fold"] = Fold(**_fields(fields["fold"], "[fold]"))
    elif "fold" in fields:
        _fit_known_fold(fields, lane_width)
    return Panel(**fields)


def _refuse_strays(table: dict[str, Any], name: str) -> None:
    """TOML gives a line at the end of a file to the last table."""
    for key in table:
        if key in _REQUIRED | _OPTIONAL:
            raise InputError(f"{key} is inside [{name:.40}]; move it above the first table")


def _fit_chain(fields: dict[str, Any]) -> int:
    """Work out `chain` and `spare` from the keys that imply them; give a lane's number of LEDs."""
    bits = [parse_bits("bits", lane.bits) for lane in fields["lanes"]]
    if "lane_width" in fields and (any(bits) or not fields.keys().isdisjoint(("chips", "spare"))):
        raise InputError("lane_width follows from bits, chips or spare; leave it out")
    if "chips" in fields:
        chips = fields.pop("chips")
        if "column_chip" in fields or not chips or not all(isinstance(c, str) for c in chips):
            raise InputError('chips lists the parts in place of column_chip, as in ["a", "b"]')
        fields["column_chip"] = chips
        fields.setdefault("chain", len(chips))
        outputs = sum(find_part(chip).width for chip in chips)
        return max(map(len, bits), default=0) or outputs - int(fields.get("spare", 0))
    part = find_part(fields["column_chip"])
    if any(bits):
        highest = max(bit for each in (*bits, fields["select"]) for bit in each)
        fields.setdefault(
            "chain", chips_for(highest + 1 + max(fields.get("spare", 0), 0), part)["chain"]
        )
        return max(map(len, bits))
    if "lane_width" not in fields:
        if "chain" not in fields:
            raise InputError("chain is missing; add it, or lane_width, as a whole number")
        return int(fields["chain"] * part.width - fields.get("spare", 0))
    lane_width: int = fields.pop("lane_width")
    if lane_width < 1:
        raise InputError(f"lane_width is at least 1, not {lane_width}")
    needed = chips_for(lane_width, part)
    if fields.get("chain", needed["chain"]) != needed["chain"]:
        raise InputError(
            f"lane_width = {lane_width} takes {needed['chain']} x {part.name}, not "
            f"{fields['chain']}; mend it, or leave chain out"
        )
    fields |= needed
    return lane_width


def _fit_known_fold(fields: dict[str, Any], lane_width: int) -> None:
    """A name stands for a `[fold]` table, so the chain and rows are those of the folded panel."""
    known = find_fold(fields.pop("fold"))
    if known is UNFOLDED:
        return
    # The rows and lanes size the fold, so they are checked first, on a panel of one chip.
    is_listed = isinstance(fields["column_chip"], list) or any(n.bits for n in fields["lanes"])
    bare: dict[str, Any] = fields | {"wall": None} | ({} if is_listed else {"chain": 1})
    lanes = Panel(**bare).lanes
    lines = known.stretch * (len(fields["wall"].modules) if "wall" in fields else 1)
    groups = sorted({lane.y for lane in lanes})
    try:
        if lane_width < 1 or lane_width % lines:
            raise InputError(f"fold {known} cannot cut {lane_width} LEDs into {lines} equal lines")
        height = fields["rows"] * known.stretch * len(groups)
        fields["fold"], _, _ = known.at(lane_width // lines, height, len(groups))
    except InputError as error:
        raise InputError(f"{error} (chain and rows are those of the folded panel)") from None
    if known.turned and lanes[0].y == groups[0]:
        moved = dict(zip(groups, reversed(groups), strict=True))
        fields["lanes"] = [replace(lane, y=moved[lane.y]) for lane in lanes]


def _fields(table: Any, name: str) -> dict[str, Any]:
    """`table` checked against its keys' types, with its text in lower case."""
    if not isinstance(table, dict):
        raise InputError(f'a lane is a table such as {{ port = "r1" }}, not {table!r:.40}')
    required, optional = _TABLES[name]
    kinds = required | optional
    for key, value in table.items():
        if key in _LANE and not name:
            raise InputError(f"{key} belongs to a lane; move it in beside that lane's port")
        if key not in kinds:
            raise unknown_name(f"{name} key".strip(), key, kinds)
        if type(value) not in kinds[key]:
            raise InputError(f"{key} must be {_describe(kinds[key])}, not {value!r:.40}")
    for key in required:
        if key not in table and not any(map(table.get, _STANDS_IN.get(key, ()))):
            how = "a [[lanes]] table for each lane" if key == "lanes" else _describe(kinds[key])
            raise InputError(f"{key} is missing{name and ' from '}{name}; add it as {how}")
    return {key: _lower(value) for key, value in table.items()}


def _describe(kinds: tuple[type, ...]) -> str:
    return " or ".join(_KINDS[kind] for kind in kinds)


def _lower(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower(item) for item in value]
    return value.strip().lower() if isinstance(value, str) else value


def panel_to_toml(panel: Panel) -> str:
    """The text of a file from which :func:`find_panel` gives `panel` again."""
    lines = [f"# A {' '.join(str(panel).split())}.", _line("format", FORMAT), *_chain_lines(panel)]
    if panel.select:
        lines.append(_line("select", spelled(panel.select_bits), "a bit for each row or digit"))
        lines.append(_line("select_on", panel.select_on, "the value that selects"))
    else:
        rows = panel.row_part.name.lower() if panel.row_part else panel.row_scheme
        lines += [_line("rows", panel.rows, "scan rows"), _line("row_chip", rows)]
    flags = "digits", "mirror", "invert"
    lines += [_line(key, getattr(panel, key)) for key in flags if getattr(panel, key)]
    if panel.white:
        lines.append(f"white = 0x{panel.white:04X}  # the word that lights an LED fully")
    lines += ["lanes = ["]
    for lane in panel.lanes:
        keys = {"port": lane.port, "color": lane.color, "x": lane.x, "y": lane.y}
        keys |= {"bits": spelled(bits_of(lane)), "on": lane.on} if lane.bits else {}
        items = (_line(key, value) for key, value in keys.items() if value or key != "x")
        lines.append(f"    {{ {', '.join(items)} }},")
    lines += ["]"]
    if fold := panel.fold:
        lines += [
            "",
            "[fold]",
            _line("run", fold.run, "LEDs in each run"),
            _line("runs", fold.runs, "in the order sent: first x and y, and direction"),
            _line("step", fold.step, "each repeat lies this far to the right"),
        ]
        if fold.row_y:
            lines.append(_line("row_y", fold.row_y, "each scan row's y offset"))
    if wall := panel.wall:
        lines += [
            "",
            "[wall]",
            _line("module", wall.module, "width and height"),
            _line("modules", wall.modules, "in the order sent: column, row and turn"),
        ]
    if panel.limits:
        lines += ["", "[limits]  # in ns", *(_line(*item) for item in panel.limits.items())]
    return "\n".join(lines) + "\n"


def _chain_lines(panel: Panel) -> list[str]:
    names = tuple(part.name.lower() for part in panel.column_parts)
    spare = [_line("spare", panel.spare, "outputs past the word's end")] * bool(panel.spare)
    if panel.is_mixed:
        return [_line("chips", names, "nearest first"), *spare]
    chip = _line("column_chip", names[0])
    if panel.is_mapped:
        return [chip, _line("chain", panel.chain, "chips on each data wire"), *spare]
    if panel.spare:
        return [chip, _line("lane_width", panel.lane_width, "LEDs in each lane")]
    return [chip, _line("chain", panel.chain, "chips in each lane")]


def _line(key: str, value: Any, comment: str = "") -> str:
    """JSON spells numbers, text, truth and lists as TOML does."""
    text, note = json.dumps(value), f"  # {comment}" if comment else ""
    if not isinstance(value, tuple) or len(text) <= 48:
        return f"{key} = {text}{note}"
    items = [f"{json.dumps(item)}," for item in value]
    rows = ("    " + " ".join(items[at : at + 4]) for at in range(0, len(items), 4))
    return "\n".join([f"{key} = [{note}", *rows, "]"])
