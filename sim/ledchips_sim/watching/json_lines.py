"""Events as lines of JSON."""

import json

from ..models.track import Packed
from ..signals.trace import Times
from .events import Event, Gap, Register
from .timeline import Stretch


def json_lines(stretch: Stretch) -> str:
    """Outputs and gaps can come too fast for `json.dumps`."""
    stream = stretch.stream

    def of_words(times: Times, words: Packed) -> list[str]:
        size = stream.outputs // 8
        octets = words.astype("<u4").view("u1")[:, size - 1 :: -1]
        hexes = octets.tobytes().hex(" ", size).upper().split()
        pairs = zip(times.tolist(), hexes, strict=True)
        return [f'{{"event": "outputs", "time_ns": {t}, "lit": "{lit}"}}\n' for t, lit in pairs]

    def of_other(event: Event) -> str:
        if isinstance(event, Gap):
            return f'{{"event": "gap", "time_ns": {event.time_ns}, "cause": "{event.cause}"}}\n'
        fields = {"event": type(event).__name__.lower()} | event._asdict()
        if isinstance(event, Register):
            fields["value"] = f"{event.value:0{-(-stream.register_width // 4)}X}"
        return json.dumps(fields) + "\n"

    return "".join(stretch.in_order(of_words, of_other))
