"""Saying what was seen."""

from collections.abc import Iterable, Mapping

from ...rules.findings import format_time
from ...signals.names import Kind, split_index
from ..channels import Source
from .habits import is_dark_at
from .reading import Request
from .survey import Survey


def _listed(found: Survey, sources: Iterable[Source], between: str = " ") -> str:
    return between.join(map(found.channels.spelled, sources))


def _lanes(found: Survey) -> list[Source]:
    return [source for _, source in sorted(found.parts.lanes.items())]


def behaviour_of(found: Survey, kind: Kind) -> str:
    """The channels that play a part, and how they move."""
    beat, parts = found.beat, found.parts
    if kind is Kind.LINE:
        assert found.scan
        return f"{_listed(found, found.scan.ports.values())}, which {found.scan.evidence}"
    sources = _lanes(found) if kind is Kind.LANE else [parts.single[kind]]
    waves = [found.peek[source] for source in sources]
    if not any(wave.moves for wave in waves):
        return f"{_listed(found, sources)}, which never {'move' if len(waves) > 1 else 'moves'}"
    if kind is Kind.CLOCK:
        how = (
            f"comes in bursts of {beat.usual}"
            if beat.pauses
            else f"never rests; {beat.usual} a word"
        )
    elif kind is Kind.LATCH:
        words = len(beat.counts)
        how = f"follows {beat.usual} clocks in {round(beat.fit * words):,} of {words:,} words"
    elif kind is Kind.ENABLE:
        how = (
            "is low while the rows change, and so is high for lit"
            if found.enable_is_inverted
            else f"goes low {len(waves[0].falls):,} times"
        )
        if found.scan and not found.enable_is_inverted and is_dark_at(waves[0], found.scan.changes):
            how = "is high, for dark, while the rows change"
    else:
        among = "between clock edges" if any(map(beat.carries_data, waves)) else "between words"
        how = f"{'move' if len(waves) > 1 else 'moves'} {among}"
    return f"{_listed(found, sources)}, which {how}"


def lanes_are_guessed(found: Survey, given: Mapping[str, Source]) -> bool:
    """Whether no name says which lane is red, as that of a vector's bit does not."""
    lanes = [lane.channel for lane in _lanes(found) if lane.channel and lane not in given.values()]
    if Kind.LANE in found.unnamed:
        return True
    vectors = {split_index(name)[0] for name in lanes}
    return bool(lanes) and len(vectors) * 3 <= len(lanes)


def lane_doubt(found: Survey, request: Request) -> str:
    lanes = _lanes(found)

    def command(order: list[Source]) -> str:
        return request.pasted("--map", f"lanes={_listed(found, order, ',')}")

    if Kind.LANE in found.unnamed:
        return (
            "traffic cannot tell which lane is which, so they are taken in the file's order; give "
            f"--expect, or reorder them in: {command(lanes)}"
        )
    other = [lane for first in range(0, len(lanes), 3) for lane in lanes[first : first + 3][::-1]]
    return (
        "traffic cannot tell which bit of a vector is red, so it is taken to be the lowest; for "
        f"the highest: {command(other)}"
    )


def stretch(found: Survey) -> str:
    peek = found.peek
    if not peek.is_all:
        return f"the first {format_time((peek.end - peek.begin) / 1000)}"
    if found.wanted.start_ps is not None:
        return "the stretch that was asked for"
    return "the capture" if found.wanted.stop_ps is None else "the capture before --to"
