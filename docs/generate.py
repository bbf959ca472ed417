"""Rewrite what is generated from the chips' facts: tables, pictures and hdl/verilog."""

import re
from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from timing_diagram import timing_diagram

from ledchips import CHIPS, Datasheet, find_part, to_verilog
from ledchips.chips import relatives
from ledchips.datasheet import Port
from ledchips.files import write_text
from ledchips.tables import Table, tables
from ledchips.truth import truth_tables
from ledchips.verilog.text import bus
from ledchips_sim import demo, replay

ROOT = Path(__file__).parent.parent


def texts() -> dict[Path, str]:
    """Each generated text file as it should be."""
    files = {}
    for chip in CHIPS:
        name = chip.datasheet.module
        files[ROOT / f"hdl/verilog/{name}.v"] = to_verilog(chip)
        files[ROOT / f"hdl/verilog/timed/{name}.v"] = to_verilog(chip, timed=True)
        files[ROOT / f"docs/img/{name}.svg"] = timing_diagram(chip)
        page = ROOT / f"docs/chips/{name}.md"
        text = page.read_text(encoding="utf-8")
        for table in tables(chip.datasheet):
            text = _with_table(text, table)
        files[page] = text
    page = ROOT / "docs/relatives.md"
    files[page] = reduce(_with_table, _relatives_tables(), page.read_text(encoding="utf-8"))
    return files


def _relatives_tables() -> Iterator[Table]:
    def names(ports: tuple[Port, ...]) -> str:
        return " ".join(f"`{port.name}{bus(port.width).strip()}`" for port in ports)

    def name(part: Datasheet) -> str:
        own = part.name.lower()
        return f"`{own}`" + (f" (module `{part.module}`)" if part.module != own else "")

    yield Table(
        "Parts",
        ("part", "maker", "family", "inputs", "outputs"),
        [
            (name(p), p.maker, p.family.value.replace("_", "-"), names(p.inputs), names(p.outputs))
            for p in relatives()
        ],
    )
    for family, group in groupby(relatives(), lambda part: part.family):
        yield _limits(f"Limits, {family.value}", [part for part in group if not part.limits_from])
    for part in map(find_part, ("74hc595", "icn2037", "fm6126a", "mbi5124")):
        table = truth_tables(part)[0]
        yield Table(f"{part.name}, {table.title}", table.columns, [row.cells for row in table.rows])


def _limits(title: str, parts: list[Datasheet]) -> Table:
    cells: dict[str, dict[str, str]] = {}
    for part in parts:
        for limit in part.limits:
            bounds = ("{:.3g}", limit.error_ns), ("({:.3g})", limit.warning_ns)
            cell = " ".join(form.format(ns) for form, ns in bounds if ns)
            cells.setdefault(limit.rule, {})[part.name] = cell
    names = [part.name for part in parts]
    rows = [(f"`{rule}`", *(row.get(name, "-") for name in names)) for rule, row in cells.items()]
    return Table(title, ("rule", *names), rows)


def _with_table(page: str, table: Table) -> str:
    """`page` with `table` under the comment that names it."""
    rows = (table.columns, ("---",) * len(table.columns), *table.rows)
    markdown = "".join(f"| {' | '.join(row)} |\n".replace("<", "&lt;") for row in rows)
    marker = f"<!-- generated: {table.title} -->\n"
    if marker not in page:
        raise ValueError(f"the page lacks {marker}")
    return re.sub(re.escape(marker) + r"(\|.*\n)*", lambda _: marker + markdown, page)


def save_pictures(folder: Path) -> None:
    page = (ROOT / "docs/troubleshooting.md").read_text(encoding="utf-8")
    sound = {"good": None, "digits": "digits-4"}
    for fault in re.findall(r"img/demo-([\w-]+)\.png", page):
        view = (demo(panel=sound[fault]) if fault in sound else demo(fault=fault)).view
        assert view
        view.save_png(folder / f"demo-{fault}.png", scale=8 if fault == "no-blanking" else 5)
    with TemporaryDirectory() as scratch:
        pins = Path(scratch) / "pins.vcd"
        demo(panel="hub75-64x32", fold="spiral", capture=pins)
        view = replay(pins).view
        comparison = demo(fault="address-swapped").comparison
        assert view and comparison is not None
        view.save_png(folder / "folded.png", scale=5)
        comparison.save_png(folder / "difference.png", scale=4)


if __name__ == "__main__":
    for path, text in texts().items():
        write_text(path, text)
    save_pictures(ROOT / "docs/img")
