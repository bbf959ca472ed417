"""Other people's text, made safe to show."""

import re

# Control characters can move a terminal's cursor or clear it, and the marks of text direction can
# reorder a line. Undecodable bytes of a file's name arrive as surrogates, which cannot be printed.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, *, keep: str = "") -> str:
    r"""`text` with each control character that is not in `keep` spelt out, as in `\x1b`."""
    return _UNSAFE.sub(lambda m: m[0] if m[0] in keep else ascii(m[0])[1:-1], text)
