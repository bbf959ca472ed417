"""Rewrite what is generated from the chips' facts: tables, pictures and hdl/verilog."""

import re
from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from timing_diagram import timing_diagram

from ledchips import CHIPS, to_verilog
from ledchips.chips import relatives
from ledchips.files import write_text
from ledchips.tables import Table, tables
from ledchips.truth import truth_tables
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
    """The page leaves each part's own tables to `ledchips info`."""
    yield Table(
        "Parts",
        ("family", "parts"),
        [
            (family.value.replace("_", "-"), ", ".join(part.name for part in group))
            for family, group in groupby(relatives(), lambda part: part.family)
        ],
    )
    table = truth_tables("fm6126a")[0]
    yield Table(f"FM6126A, {table.title}", table.columns, [row.cells for row in table.rows])


def _with_table(page: str, table: Table) -> str:
    """`page` with `table` under the comment that names it."""
    rows = (table.columns, ("---",) * len(table.columns), *table.rows)
    markdown = "".join(f"| {' | '.join(row)} |\n".replace("<", "&lt;") for row in rows)
    marker = f"<!-- generated: {table.title} -->\n"
    if marker not in page:
        raise ValueError(f"the page lacks {marker}")
    return re.sub(re.escape(marker) + r"(\|.*\n)*", lambda _: marker + markdown, page)


def save_pictures(folder: Path) -> None:
    pages = (ROOT / f"docs/{name}.md" for name in ("troubleshooting", "frame-memory"))
    page = "".join(path.read_text(encoding="utf-8") for path in pages)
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
