"""The errors that are a user's to mend, as opposed to bugs."""

import difflib
import errno
import importlib.util
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .printable import printable

__all__ = ["DiskFullError", "InputError", "LedchipsError", "MissingExtraError", "ToolError"]

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class LedchipsError(Exception):
    """Its message names the cause and the mend; the command line prints it with no traceback."""

    def __str__(self) -> str:
        return printable(super().__str__(), keep="\n\t")


class InputError(LedchipsError, ValueError):
    """An argument or a file cannot be used."""


class ToolError(LedchipsError):
    """An external program is missing or failed."""


class DiskFullError(LedchipsError, OSError):
    """There is no room to write."""


class MissingExtraError(LedchipsError, ImportError):
    """An optional dependency is not installed."""


def full_disk(place: object) -> DiskFullError:
    return DiskFullError(f"the disk is full at {place}; free some space and try again")


@contextmanager
def naming_full_disk(place: object) -> Iterator[None]:
    """Turn a lack of room, in a block that writes to `place`, into a `DiskFullError`."""
    try:
        yield
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise full_disk(place) from None


def require_extra(extra: str, *modules: str) -> None:
    """Raise :class:`MissingExtraError` unless all of `modules` are installed."""
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise MissingExtraError(
                f"this needs the {extra!r} extra ({module} is not installed); "
                f"run: pip install 'ledchips[{extra}]'"
            )


def require_part(extra: str, module: str, hosts: str, instead: str) -> None:
    """The same for a part of an extra that only some hosts get."""
    if importlib.util.find_spec(module) is None:
        raise MissingExtraError(
            f"this needs {module}, which pip install 'ledchips[{extra}]' brings only on {hosts}; "
            f"elsewhere, {instead}"
        )


def unknown_name(kind: str, name: str, known: Iterable[str], *, listed_by: str = "") -> InputError:
    """The error for a `name` that is none of `known`, with the nearest as a suggestion.

    Where they are too many to give, `listed_by` is the command that does.
    """
    by_lower = {choice.lower(): choice for choice in known}

    def likeness(choice: str) -> tuple[float, float]:
        """Of two that are as near, the one with the same letters in another order."""
        matcher = difflib.SequenceMatcher(None, choice, name.lower())
        return matcher.ratio(), matcher.quick_ratio()

    near = difflib.get_close_matches(name.lower(), by_lower, n=len(by_lower) or 1)
    guess = f"; did you mean {by_lower[max(near, key=likeness)]}?" if near else ""
    choices = f"see `{listed_by}`" if listed_by else f"choose from {', '.join(by_lower.values())}"
    return InputError(f"unknown {kind} {name[:80]!r}{guess} ({choices})")
