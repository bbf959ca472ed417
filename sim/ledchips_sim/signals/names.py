"""What a signal's name suggests that it is."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple


class Kind(Enum):
    CLOCK = "clock"
    LATCH = "latch"
    ENABLE = "enable"
    CLEAR = "clear"
    DATA = "data"
    LANE = "lane"
    LINE = "row line"


class Hint(NamedTuple):
    kind: Kind
    tier: int
    """0 for a name that means little else, and higher for weaker ones."""
    affix: tuple[str, ...]
    """The rest of the name, such as `hub75` or `o`."""
    place: tuple[int, int] = (0, 0)
    """A lane's number and colour, or 0 and a line's number, as the name counts them."""
    stem: str = ""
    """What the members of a set have in common."""


# Letter case and punctuation are dropped. The tiers run from the surest names to the weakest.
_WORDS = {
    Kind.CLOCK: (
        "sck sclk scl srclk srck shcp sh spiclk spisck dclk pclk pixclk pixelclk clkpixel shiftclk",
        "clk clock ck",
    ),
    Kind.LATCH: (
        "lat latch la le stb strobe load ld rck rclk stcp st xlat latchenable",
        "cs csn ncs ss ssn nss ce nce cen",
    ),
    Kind.ENABLE: (
        "oe oen noe oeb blank blk blanking outputenable outen",
        "en enable enablen nen enn",
        "g gn",
    ),
    Kind.CLEAR: ("srclr srclrn nsrclr mr mrn nmr sclr", "clr clrn nclr clear"),
    Kind.DATA: ("sdi sin din si mosi copi ser serin ds serialin spimosi", "data dat", "sdo dout"),
}
_TIERS: dict[str, list[tuple[Kind, int]]] = {}
for _kind, _tiers in _WORDS.items():
    for _tier, _words in enumerate(_tiers):
        for _word in _words.split():
            _TIERS.setdefault(_word, []).append((_kind, _tier))

_ROW_CHIP = {"dck": 0, "rowclk": 0, "rowclock": 0, "rowdck": 0, "rck": 1, "rowrck": 1}
_ROW_CHIP |= {"sdi": 2, "rowsdi": 2, "rowdata": 2, "rowdin": 2}
_HALVES = {"top": 1, "upper": 1, "up": 1, "hi": 1, "bottom": 2, "bot": 2, "lower": 2, "lo": 2}
_HALF = "|".join(_HALVES)
_COLOR = "red|green|blue|grn|blu|r|g|b"
_LANE = re.compile(rf"(?:(?P<before>{_HALF})|d)?(?P<color>{_COLOR})d?(?P<number>\d|{_HALF})?")
_BUS = re.compile(rf"(?P<before>{_HALF})?(?:rgb|data|dat|colors?|lanes)(?P<number>\d|{_HALF})?")
_ADDRESS = (
    "rowaddress|rowaddr|rowselect|rowsel|address|addr|adr|rows?|lines?|select|sel|scan|abcd?e?"
)
_LINE = re.compile(rf"(?P<stem>{_ADDRESS}|a(?=\d))?(?P<which>[a-h]|\d)?")
_MOST_LINES, _MOST_LANES = 8, 15

_OF_A_PIN = re.compile(
    r"o|out|output|n|io|pins?|pad|gpio|pmod|hub\w*|panel|leds?|matrix|disp\w*|spi"
)
_A_PIN = re.compile(r"(pin|gpio|io|pad|pmod|port)[a-z]?_?\d+\w?|(pins?|gpio|pads?|pmod\w*)\[\d+\]")
_A_PROBE = re.compile(r"(d|din|dio|ch|chan|channel|probe|logic|digital|p[a-h]?|s|n|sig|signal)?\d+")


def leaf(name: str) -> str:
    return name.rpartition(".")[2]


def scope(name: str) -> str:
    return name.rpartition(".")[0]


def home(name: str) -> str:
    """Its scope; but Amaranth gives each port of the top level a scope of its own."""
    return "" if re.search(r"__i?o(\[\d+\])?$", name) else scope(name)


def plain(name: str) -> str:
    """A repeated name's number, as in `CLK (2)`, goes too: it is as likely as the first."""
    return re.sub(r" \(\d+\)$|[^a-z0-9]", "", leaf(name).lower())


def is_pin(name: str) -> bool:
    """Whether it names a package pin, as `pin10` does, and so is what a chip would get."""
    return bool(_A_PIN.fullmatch(leaf(name).lower()))


def is_unnamed(name: str) -> bool:
    """Whether it is only a number, as `D3` and `pin10` are."""
    is_generated = leaf(name).startswith("$")  # as Amaranth's `$signal[5]` is
    return is_pin(name) or (bool(_A_PROBE.fullmatch(plain(name))) and not is_generated)


def clutter(hint: Hint, beside: tuple[str, ...] = ()) -> int:
    """The words of an affix that neither suggest a pin nor stand in `beside`."""
    return sum(not _OF_A_PIN.fullmatch(word) and word not in beside for word in hint.affix)


def split_index(name: str) -> tuple[str, int | None]:
    """A vector's name and the bit's index."""
    match = re.fullmatch(r"(.*?) ?\[(\d+)\]", name)
    return (match[1], int(match[2])) if match else (name, None)


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r" \(\d+\)$", "", name))
    return re.findall(r"[a-z0-9]+", spaced.lower())


@lru_cache(1 << 12)
def hints(stem: str, index: int | None, width: int) -> tuple[Hint, ...]:
    """Of one wire; or of bit `index`, from the lowest, of a vector that is `width` wide."""
    if stem.endswith("__oe"):  # Amaranth's name for a pin's own output enable
        return ()
    words, found = words_of(stem), list[Hint]()
    taken: list[range] = []
    for length in range(min(len(words), 3), 0, -1):
        for start in range(len(words) - length + 1):
            run = range(start, start + length)
            if any(start >= other.start and run.stop <= other.stop for other in taken):
                continue
            affix = (*words[:start], *words[run.stop :])
            if new := _meanings(
                "".join(words[start : run.stop]), affix, index if width > 1 else None, width
            ):
                found += new
                taken.append(run)
    return tuple(found)


def _meanings(word: str, affix: tuple[str, ...], index: int | None, width: int) -> list[Hint]:
    found = []
    if index is None:
        found += [Hint(kind, tier, affix) for kind, tier in _TIERS.get(word, ())]
        if word in _ROW_CHIP:
            found.append(Hint(Kind.LINE, 2, affix, (0, _ROW_CHIP[word]), "row chip"))

    lane, bus, line = (pattern.fullmatch(word) for pattern in (_LANE, _BUS, _LINE))
    if lane and width <= 4:
        number = _number(lane) if index is None else index
        place = number, "rgb".index(lane["color"][0])
        found.append(
            Hint(Kind.LANE, int(number < 0), affix, place, "r g b" if number < 0 else "r1")
        )
    elif bus and index is not None and width % 3 == 0 and width <= _MOST_LANES:
        place = max(_number(bus), 0) + index // 3, index % 3
        stem = word if _number(bus) < 0 else "rgb1"
        found.append(Hint(Kind.LANE, int("rgb" not in word), affix, place, stem))

    if line and index is not None:
        if line["which"] in (None, word) and word[0] in "arls" and width <= _MOST_LINES:
            found.append(Hint(Kind.LINE, 0, affix, (0, index), f"{word}[]"))
    elif line and (which := line["which"]):
        if which.isalpha():
            found.append(Hint(Kind.LINE, 0, affix, (0, ord(which) - ord("a")), f"{line['stem']} a"))
        elif line["stem"]:
            found.append(Hint(Kind.LINE, 0, affix, (0, int(which)), f"{line['stem']} 0"))
    return found


def _number(match: re.Match[str]) -> int:
    """Of a lane's half of the panel; -1 if the name gives none."""
    given = match["number"] or match["before"]
    return -1 if not given else _HALVES.get(given) or int(given)
