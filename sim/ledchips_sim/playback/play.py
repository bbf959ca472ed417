"""One pass over a capture, through the target that it was taken to drive."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from ledchips import InputError, Role
from ledchips.files import StrPath, replacing

from ..capture.base import Progress
from ..capture.channels import Channels
from ..capture.lookout import Lookout
from ..detection.reading import Reading
from ..detection.request import Known, Request
from ..models.player import Player
from ..picture.exposure import Exposure
from ..picture.stored import StoredExposure
from ..rules.checker import Rules
from ..rules.findings import format_time
from ..signals.order import without_skew
from ..signals.settle import Settler, SpikeFilter
from ..signals.trace import Block, join, part
from . import sampling
from .log import Log
from .session import Session
from .setup import Setup
from .stand_ins import column_parts

_Item = TypeVar("_Item")


@dataclass(frozen=True, kw_only=True)
class Options:
    waive: frozenset[str]
    limits: Mapping[str, float]
    vcd: StrPath | None
    keep_frames: bool
    engine: str | None
    progress: Progress | None


@dataclass(frozen=True)
class Pass:
    engine: str
    duration_ps: int
    was_stopped: bool
    """By `--to`, before the capture's end."""
    log: Log
    rules: Rules
    exposure: Exposure | StoredExposure | None
    notes: list[str]
    first_moves: Mapping[str, int]
    """When each of the watched channels that moved first did."""


def play(
    known: Known,
    setup: Setup,
    reading: Reading | None,
    options: Options,
    *,
    watch: Mapping[str, int] | None = None,
    pictures: bool = True,
) -> Pass:
    """`watch` has other channels, each with the time after which a move of it is to be noted."""
    channels, request, target, waive = known.channels, known.request, setup.target, {*options.waive}
    capture = channels.capture
    period = capture.sample_period_ps
    if request.deglitch and not period:
        raise InputError("the capture's times are exact; give --sample-rate to say what a spike is")
    ready = "missing_init" in waive
    if target.columns and target.columns.pins[Role.ENABLE].name in setup.tied_off:
        waive.add("enabled_before_latch")  # it would be our assumption that broke it
    if setup.dummies and reading:  # which a driver may leave out of its start-up words
        lacking = reading.framing.word_length - reading.framing.word_lengths
        waive |= {"latch_count"} if np.isin(lacking, (0, setup.dummies)).all() else set()
    stands_in = setup.like is not None and request.chip is None and not setup.keeps_frames
    rules = Rules(
        target,
        sample_period_ps=period,
        period_is_sure=not capture.sample_period_inferred,
        waive=waive | {"missing_init"} if stands_in else waive,
        limits=options.limits,
        also_time=[limit.interval for part in column_parts() for limit in part.limits if stands_in],
        tied=[port for port, wire in setup.wires.items() if not wire.channel],
        narrow=sampling.narrow_ports(reading, setup) if reading else (),
    )
    orders = [tie.order for tie in sampling.ties(reading)] if reading else []
    player = Player(
        target,
        watch=options.vcd is not None,
        ready=ready,
        engine=options.engine,
        late=True,
        report_from_ps=request.start_ps,
        orders=orders,
        unprobed=target.mask(setup.unprobed(reading)),
    )
    session = Session(player, keep_frames=options.keep_frames, tick_ps=period, pictures=pictures)
    session.listeners.append(rules.feed)

    lookout = Lookout(watch or {}, request.stop_ps)
    levels = channels.blocks(list(setup.wires.values()), options.progress, lookout)
    blocks: Iterable[Block] = filter(None, map(Settler(target.idle).feed, levels))
    spike_filter = None
    if request.deglitch:
        spike_filter = SpikeFilter(period, request.start_ps, request.stop_ps)
        blocks = spike_filter.apply(blocks)
    blocks = without_skew(blocks, target, orders, period)
    start = end = skipped_to = None
    with ExitStack() as stack:
        if options.vcd is not None:
            from .waveform import Waveform

            file = stack.enter_context(stack.enter_context(replacing(options.vcd)).open("w"))
            waveform = Waveform(file, target)
            session.listeners.append(waveform.add)
        for played in _one_ahead(
            chain.from_iterable(map(player.play_all, _stretch(blocks, request)))
        ):
            session.add(played)
            if played.past.is_lead_in:
                skipped_to = int(played.edges.times[-1])
            else:
                start = int(played.edges.times[0]) if start is None else start
                end = int(played.edges.times[-1])
        if start is None or end is None or (start == end and skipped_to is not None):
            raise _nothing(channels, request, skipped_to)
        if period > end - start > 0:
            raise InputError("one sample outlasts the capture; give the rate a unit, as in 24MHz")
        if options.vcd is not None:
            waveform.close()
    session.log.end()
    lookout.read_rest(capture, next(iter(setup.connected.values())).channel or capture.channels[0])

    is_all = request.start_ps is None and request.stop_ps is None
    where = "; check its channel" if is_all else " between --from and --to; take a longer stretch"
    pins = [pin for role, pin in target.chains[0].pins.items() if role in (Role.CLOCK, Role.LATCH)]
    notes = [f"{pin.name} never moves{where}" for pin in pins if not rules.moved & pin.mask]
    columns = target.columns
    if (
        columns
        and columns.datasheet.second_stage
        and not rules.moved & target.role_mask(Role.ENABLE)
    ):
        notes.append(
            f"{columns.datasheet.name} shows a word only as its enable falls, which it never does"
        )
    if spike_filter:
        notes.append(f"--deglitch dropped {spike_filter.dropped:,} one-sample pulses")
    stopped = end == request.stop_ps
    return Pass(
        player.engine,
        end - start,
        stopped,
        session.log,
        rules,
        session.exposure,
        notes,
        lookout.first_moves,
    )


def _nothing(channels: Channels, request: Request, last_ps: int | None) -> InputError:
    path = channels.capture.path
    if last_ps is not None:
        return InputError(f"{path} ends at {format_time(last_ps / 1000)}; give an earlier --from")
    if request.stop_ps is not None:
        return InputError(f"{path} has no known levels before --to; give a later one")
    return InputError(f"no input ever moves from a known level in {path}; check the channels")


def _stretch(blocks: Iterable[Block], request: Request) -> Iterator[Block]:
    """The blocks up to the stop, and cut at the start. Both become instants."""
    start, stop = request.start_ps, request.stop_ps
    last: Block | None = None
    for block in blocks:
        if start is not None and block.times[-1] >= start:
            before, block = _split(block, start, last)
            if before:
                yield before
            start = None
        if stop is not None and block.times[-1] >= stop:
            before, after = _split(block, stop, last)
            if after.times[0] == stop:
                yield join(*filter(None, [before]), part(after, slice(1)))
            return
        yield block
        last = part(block, slice(-1, None))


def _split(block: Block, time: int, last: Block | None) -> tuple[Block | None, Block]:
    """The instants before `time`, and the rest, led by the levels at `time` if any are known."""
    at = int(np.searchsorted(block.times, time))
    before = part(block, slice(at)) if at else None
    rest, held = part(block, slice(at, None)), part(before, slice(-1, None)) if before else last
    if held and rest.times[0] > time:
        rest = join(replace(held, times=np.array([time])), rest)
    return before, rest


def _one_ahead(items: Iterator[_Item]) -> Iterator[_Item]:
    """Make the next item on a second core while this one is used; the heavy parts free the GIL."""
    with ThreadPoolExecutor(1) as worker:
        coming = worker.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = worker.submit(next, items, None)
            yield item
