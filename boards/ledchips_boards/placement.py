"""Small changes to a placed iCE40 design, which nextpnr then routes again with no cell moved.

Placing afresh moves a path by several nanoseconds, and routing alone by a few tenths.
"""

import json
import re
from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

SELECT_MARK = "ledchips_select"
"""The attribute of the net that tells an output's gate to show the stored word."""

_SITE = re.compile(r"X(\d+)/Y(\d+)/\D+(\d*)")

# The dies that have carry chains for delay lines: their columns of logic, and by device their rows.
_ULTRA_COLUMNS = [x for x in range(1, 25) if x not in (6, 19)]
_ULTRA_ROWS = {"up5k": 30, "up3k": 30, "u4k": 20, "u2k": 20, "u1k": 20}

_DETOUR_TILES = 48  # four of the longest wires
DETOUR_PS = 5500
"""A guess at what a detour adds at the slow corner."""

_Cell = dict[str, Any]
_Tiles = set[tuple[int, int]]


class Adjustment(NamedTuple):
    trim: int = 0
    """The steps to take off the serial output's carry chain."""
    detour: bool = False
    """Whether to move that chain far away. Long wires fall slower than they rise, and so make up
    for the chain, which rises slower than it falls."""
    slow_select: bool = False
    """Whether to move each select's LUT away from the cells that it is wired to."""


class _Site(NamedTuple):
    x: int
    y: int
    z: int

    def tiles_to(self, other: "_Site") -> int:
        return max(abs(self.x - other.x), abs(self.y - other.y))

    def wire_length_to(self, other: "_Site") -> int:
        return abs(self.x - other.x) + abs(self.y - other.y)

    def __str__(self) -> str:
        return f"X{self.x}/Y{self.y}/lc{self.z}"


def adjusted(routed: bytes, adjustment: Adjustment, serial_pad: str) -> str:
    """From nextpnr's routed netlist to one for `--no-pack`, with each cell fixed to its site."""
    design = json.loads(routed)
    (top,) = design["modules"].values()
    cells = top["cells"]
    for cell in cells.values():
        # With its own NEXTPNR_BEL, nextpnr forgets that a carry's inputs cannot be swapped.
        attributes = cell["attributes"]
        attributes["BEL"] = attributes.pop("NEXTPNR_BEL")
        del attributes["BEL_STRENGTH"]
    for net in top["netnames"].values():
        net["attributes"].pop("ROUTING", None)

    tiles = logic_tiles(top["settings"]["arch.type"], cells)
    if adjustment.trim or adjustment.detour:
        (pad,) = (cell for name, cell in cells.items() if name.partition(".")[0] == serial_pad)
        chain = _trimmed(cells, _carry_chain(cells, pad), adjustment.trim)
        if adjustment.detour:
            _move_chain_away(cells, chain, _site(pad), tiles)
    if adjustment.slow_select:
        for net in top["netnames"].values():
            if SELECT_MARK in net["attributes"]:
                _move_driver_away(cells, net["bits"], tiles)
    return json.dumps(design)


def _site(cell: _Cell) -> _Site:
    match = _SITE.fullmatch(cell["attributes"]["BEL"])
    assert match
    return _Site(*(int(number or 0) for number in match.groups()))


def _driver(cells: dict[str, _Cell], pin: str, net: list[int]) -> str | None:
    drivers = (name for name, cell in cells.items() if net and cell["connections"].get(pin) == net)
    return next(drivers, None)


def _used_tiles(cells: Iterable[_Cell]) -> _Tiles:
    return {_site(cell)[:2] for cell in cells if cell["type"] == "ICESTORM_LC"}


def logic_tiles(device: str, cells: dict[str, _Cell]) -> _Tiles:
    if rows := _ULTRA_ROWS.get(device):
        return set(product(_ULTRA_COLUMNS, range(1, rows + 1)))
    # On any die, a column with one logic cell is all logic, from row 1.
    columns, used_rows = zip(*_used_tiles(cells.values()), strict=True)
    return set(product(columns, range(1, max(used_rows) + 1)))


def _carry_chain(cells: dict[str, _Cell], pad: _Cell) -> list[str]:
    """From the cell that leads into the chain to the LUT that leads out of it to `pad`."""
    chain: list[str] = []
    name = _driver(cells, "O", pad["connections"].get("D_OUT_0", []))
    while name:
        chain.insert(0, name)
        name = _driver(cells, "COUT", cells[name]["connections"].get("CIN", []))
    return chain


def delay_carries(cells: dict[str, _Cell]) -> set[str]:
    """The cells of the carry chains that lead to a pad. A counter's leads to none."""
    pads = (cell for cell in cells.values() if cell["type"] == "SB_IO")
    return {name for pad in pads if len(chain := _carry_chain(cells, pad)) > 1 for name in chain}


def _trimmed(cells: dict[str, _Cell], chain: list[str], steps: int) -> list[str]:
    """The way out takes the place of the first of the steps that are dropped."""
    way_in, *kept, way_out = chain
    pins = cells[way_out]["connections"]
    for _ in range(min(steps, len(kept))):
        dropped = cells.pop(kept.pop())
        cells[way_out]["attributes"]["BEL"] = dropped["attributes"]["BEL"]
        pins["CIN"] = pins["I3"] = dropped["connections"]["CIN"]
    return [way_in, *kept, way_out]


def _move_chain_away(cells: dict[str, _Cell], chain: list[str], pad: _Site, tiles: _Tiles) -> None:
    """So that the wires to it and from it are longer by the length of a detour, or nearly."""
    sites = [_site(cells[name]) for name in chain]
    rows = [site.y - sites[0].y for site in sites]
    source = _driver(cells, "O", cells[chain[0]]["connections"]["I1"])
    flop = _site(cells[source]) if source else sites[0]

    def wires(start: _Site) -> int:
        return flop.wire_length_to(start) + pad.wire_length_to(start._replace(y=start.y + rows[-1]))

    free = tiles - _used_tiles(cell for name, cell in cells.items() if name not in chain)
    starts = (_Site(x, y, 0) for x, y in sorted(free) if all((x, y + row) in free for row in rows))
    wanted = wires(sites[0]) + _DETOUR_TILES
    if start := min(starts, key=lambda start: abs(wires(start) - wanted), default=None):
        for name, site, row in zip(chain, sites, rows, strict=True):
            cells[name]["attributes"]["BEL"] = str(_Site(start.x, start.y + row, site.z))


def _move_driver_away(cells: dict[str, _Cell], net: list[int], tiles: _Tiles) -> None:
    """Adjacent tiles are wired directly. Any further, and a signal needs a slower, longer wire."""
    if (name := _driver(cells, "O", net)) is None or cells[name]["connections"]["CLK"]:
        return
    inputs = [bits for pin, bits in cells[name]["connections"].items() if pin.startswith("I")]
    sources = [
        _site(cell)
        for cell in cells.values()
        if cell["connections"].get("O") in filter(None, inputs)
    ]
    gates = [
        _site(cell)
        for other, cell in cells.items()
        if other != name and net in cell["connections"].values()
    ]
    if not (sources and gates):
        return

    def paths(site: _Site) -> list[int]:
        """In tiles, from the nearest source to each gate."""
        return [min(map(site.tiles_to, sources)) + site.tiles_to(gate) for gate in gates]

    before = paths(_site(cells[name]))
    far_enough = (
        site
        for site in (_Site(x, y, 0) for x, y in sorted(tiles - _used_tiles(cells.values())))
        if min(map(site.tiles_to, sources + gates)) > 1
        and all(now > was for now, was in zip(paths(site), before, strict=True))
    )
    if site := min(far_enough, key=lambda site: sum(paths(site)), default=None):
        cells[name]["attributes"]["BEL"] = str(site)
