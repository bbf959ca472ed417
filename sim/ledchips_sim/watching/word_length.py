"""Whether the clocks in a word suit the chain."""

from collections.abc import Collection, Mapping

from ledchips import Role
from ledchips.watch_stream import LONGEST_WORD, Stream

_FEWEST_ODD_WORDS = 3  # since one or two may be samples that a latch tore


def word_problem(
    stream: Stream,
    clocks: int | None,
    is_long: bool,
    samples: Collection[int],
    rises: Mapping[str, int],
) -> dict[str, str]:
    """`clocks` is the last length that was seen twice in a row. `samples` are recent ones."""
    outputs, usual = stream.outputs, clocks or stream.outputs
    odd = [its for its in samples if its != usual and usual / 2 < its < 2 * usual]
    if clocks != outputs and (sentence := _swap(stream, rises)):
        return {"swapped": sentence}
    if is_long:
        count, why = (
            f"over {LONGEST_WORD} clocks",
            "the clock runs between words, or more chips follow",
        )
    elif usual != outputs:
        count, why = f"{usual} clock{'s' * (usual > 1)}", _cause(stream, usual)
    elif len(odd) >= _FEWEST_ODD_WORDS:
        lengths = sorted({*odd, *[usual] * (usual in samples)})
        count = f"{lengths[0]} to {lengths[-1]} clocks" if lengths[1:] else f"{lengths[0]} clocks"
        why = "words differ, as when the clock rings"
    else:
        return {}
    return {"word_length": f"{count} into {outputs} bits: {why}"}


def _swap(stream: Stream, rises: Mapping[str, int]) -> str | None:
    """In a sound word, the clock pulses more often than the data, and far more than the latch."""
    if not stream.datasheet.family.drives_columns:
        return None
    clock, *others = map(stream.datasheet.port, (Role.CLOCK, Role.DATA, Role.LATCH))
    busiest = max(others, key=lambda port: rises[port.name])
    if rises[busiest.name] < max(2 * rises[clock.name], stream.outputs):
        return None
    return f"{busiest.label} pulses more often than {clock.label}: the two may be swapped"


def _cause(stream: Stream, clocks: int) -> str:
    chips, left_over = divmod(clocks, stream.datasheet.width)
    if clocks == 1:
        return "the clock and the latch are tied together, or swapped"
    if left_over:
        return "a clock is lost or added, or wires or chips are mixed up"
    if chips > stream.chain:
        return f"right if more chips follow; this bitstream shows only the nearest {stream.outputs}"
    return f"the latch comes too soon, or the chain is shorter: build with --chain {chips}"
