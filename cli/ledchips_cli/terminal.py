"""Names from a user's files end up in messages, and must not be able to command the terminal."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

from ledchips.printable import printable


class _Escaping:
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(printable(text, keep="\n\t"))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def unescaped(stream: TextIO) -> TextIO:
    """The stream itself, for output that is all our own and moves the cursor."""
    return stream.stream if isinstance(stream, _Escaping) else stream


@contextmanager
def escaping_output() -> Iterator[None]:
    """Spell out the control characters in all that is printed."""
    out, errors = (
        cast(TextIO, stream and _Escaping(stream)) for stream in (sys.stdout, sys.stderr)
    )
    with redirect_stdout(out), redirect_stderr(errors):
        yield
