"""A replay's result, for a person."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ledchips import Family

from .common import print_table

if TYPE_CHECKING:
    from ledchips_sim import Finding, Replay

_SHOWN = 6
_UNUSED_SHOWN = 16
_DIGITS = 32
_REGISTERS_SHOWN = 64
_WIDTH = 86
_COMPARED = {"same": "matches", "tone": "the same but for tone", "different": "differs"}
_PROVISOS = {"data_inverted": "the data inverted", "rows_reversed": "the rows reversed"}


def print_summary(result: "Replay", *, verbose: bool = False) -> None:
    """The verdict, then what is wrong, then the evidence."""
    for doubt in result.doubts:
        print(f"unsure: {doubt}")
    print(_verdict(result))
    if result.text is not None:
        print(f'text: "{result.text}"')
    if result.comparison is not None:
        provisos = [_PROVISOS[each.rule] for each in result.findings if each.rule in _PROVISOS]
        proviso = f", with {' and '.join(provisos)}" * bool(provisos)
        if unjudged := result.comparison.unjudged:
            proviso += f"; not judged, for lack of a channel: {' '.join(unjudged)}"
        print(f"image: {_COMPARED[result.comparison.verdict]}{proviso}")
    _print_findings(result.findings)
    print()
    print_table(_facts(result, verbose), indent="")
    if detected := result.detected:
        print("\nfound")
        print_table(detected.evidence.items())
        if detected.unknown:
            print("assumed", *(f"  {text}" for text in detected.unknown), sep="\n")


def _verdict(result: "Replay") -> str:
    if not (detected := result.detected):
        return f"as named: {result.target}"
    what = f"a chain that takes {detected.clocks}-bit words"
    if detected.rows:
        lanes, rows = _counted(detected.lanes, "lane"), _counted(detected.rows, "scan row")
        what = f"a panel of {detected.width}x{detected.height} LEDs, with {lanes} and {rows}"
    if detected.row_scheme == "select":
        shape = f"a matrix of {detected.width}x{detected.height} LEDs"
        shape = f"{detected.digits} seven-segment digits" if detected.digits else shape
        what = f"{shape} on a chain that takes {detected.clocks}-bit words"
    if detected.family == Family.FRAME_MEMORY.value:
        what += f", for {detected.chain} x {detected.like} a lane"
    return f"{'sure' if detected.sure else 'best guess'}: {what}"


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _facts(result: "Replay", verbose: bool) -> Iterator[tuple[str, str]]:
    from ledchips_sim.rules.findings import format_time

    rate = f"at {1e3 / result.sample_period_ns:.6g} MHz" if result.sample_period_ns else "exact"
    yield "capture", f"{result.format}, {format_time(result.duration_ns)}, {rate}"
    if result.detected:
        yield "through", result.target
    yield "channels", " ".join(f"{port}={source}" for port, source in result.channels.items())
    if unused := result.unused:
        shown = unused if verbose else unused[:_UNUSED_SHOWN]
        more = f" and {len(unused) - len(shown):,} more" * (len(unused) > len(shown))
        yield "unused", " ".join(shown) + more
    for name, log in (("latches", result.latches), ("row changes", result.rows)):
        if log.width > (name != "latches"):
            is_panel = result.latches.width and result.rows.width > 1
            if name == "latches" and result.panel and result.panel.select:
                is_panel = False  # the words are a chain's, and short enough to read
            words = [] if is_panel else [_short(log.hex(word)) for word in log[:_SHOWN]]
            more = " ..." * (len(log) > len(words) > 0)
            yield name, f"{len(log):,}{': ' * bool(words)}{' '.join(words)}{more}"
    if result.commands:
        counts = (f"{name}: {count:,}" for name, count in result.commands.items())
        yield from _wrapped("commands", counts, ", ")
        yield from _wrapped("registers", _register_values(result), ", ")
    else:
        for setting, count in Counter(map(str, result.registers)).most_common(_SHOWN):
            yield "register", setting + f", {count:,} times" * (count > 1)
    if view := result.view:
        refresh = (
            f"{view.refresh_hz:.1f} Hz" if view.refresh_hz else "unknown (no row was shown twice)"
        )
        yield "refresh", refresh if view.duty is None else f"{refresh}, duty {view.duty:.1%}"
        if view.white:
            yield "white", f"0x{view.white:04X}"
    if verbose:
        times = (f"{rule}={format_time(ns).replace(' ', '')}" for rule, ns in result.timing.items())
        yield from _wrapped("shortest", times, " ")
        if result.suits is not None:
            yield from _wrapped("suits", result.suits or ["no known chip"], " ")


def _register_values(result: "Replay") -> list[str]:
    """Each that was written, by register. --json has every write."""
    from ledchips_sim.models.events import CommandWrite

    writes = (write for write in result.registers if isinstance(write, CommandWrite))
    by_register = sorted(writes, key=lambda write: write.register)
    return list(dict.fromkeys(write.setting for write in by_register))[:_REGISTERS_SHOWN]


def _wrapped(name: str, items: Iterable[str], between: str) -> Iterator[tuple[str, str]]:
    """No item is split over two lines."""
    text = between.join(item.replace(" ", "\N{NO-BREAK SPACE}") for item in items)
    for number, line in enumerate(textwrap.wrap(text, _WIDTH, break_on_hyphens=False)):
        yield name * (not number), line.replace("\N{NO-BREAK SPACE}", " ")


def _print_findings(findings: Sequence["Finding"]) -> None:
    """One entry a cause. The undecided are only named, but for an order that had to be chosen."""
    from ledchips_sim.rules.causes import by_cause

    counts, undecided, orders = Counter[str](), list[str](), list[str]()
    for first, *others in by_cause(findings):
        if first.severity == "undecided":
            undecided.append(f"{first.rule} ({sum(f.count for f in (first, *others)):,})")
            orders += [f"    {first.pin}: {first.hint}"] * first.rule.endswith("_on_clock_edge")
            continue
        # The cause has the hint that helps, but the gravest of its effects sets the exit status.
        gravest = min([first, *others], key=lambda finding: finding.severity != "error")
        counts[gravest.severity] += 1
        print(gravest.headline)
        others = [other for other in (first, *others) if other is not gravest]
        pins = [
            other for other in others if other.rule == gravest.rule and other.pin != gravest.pin
        ]
        if pins:
            print(f"    also on {', '.join(f'{other.pin} ({other.count:,})' for other in pins)}")
        if first.rule != gravest.rule:
            print(f"    because of {first.rule}")
        rules = dict.fromkeys(o.rule for o in others if o.rule not in (first.rule, gravest.rule))
        if rules:
            print(f"    and so also {', '.join(rules)}")
        print(f"    {first.hint}")
    if undecided:
        print(f"undecided at this sample rate: {', '.join(undecided)}", *orders, sep="\n")
    print(f"errors: {counts['error']}, warnings: {counts['warning']}, undecided: {len(undecided)}")


def _short(digits: str) -> str:
    return digits if len(digits) <= _DIGITS else f"..{digits[-_DIGITS:]}"
