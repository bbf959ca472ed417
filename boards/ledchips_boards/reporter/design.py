"""The reporter: what the cores show and what their inputs do, on a serial line."""

from collections.abc import Mapping

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ledchips import Role
from ledchips.watch_stream import TIME_BITS, Stream

from .counters import EdgeCounter, WordCounter
from .queue import Queue
from .recorder import Recorder
from .registers import RegisterScanner
from .sampler import Sampler
from .transmitter import Transmitter

_WAKE_BIT = 6  # of the time: an iCE40's block RAM does not work for its first 3 us
_RESEND_BITS = 3  # the registers are said again with every 8th status


class Reporter(wiring.Component):
    """`sync` is the oscillator. `pins` are the chips' inputs, each fit to be a clock.

    It only listens: nothing in it drives the cores. In `lit`, a 1 is on for every kind of chip.
    """

    def __init__(self, stream: Stream, pins: Mapping[Role, Value], ram_parts: int = 1) -> None:
        self._stream, self._pins, self._ram_parts = stream, pins, ram_parts
        super().__init__(
            {"lit": In(stream.outputs), "registers": In(stream.register_bits), "line": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        stream = self._stream
        m.submodules.sampler = sampler = Sampler(1 + stream.outputs)
        m.submodules.recorder = recorder = Recorder()
        m.submodules.queue = queue = Queue(stream, self._ram_parts)
        m.submodules.transmitter = transmitter = Transmitter(queue, stream.oscillator_hz)

        time, row = Signal(TIME_BITS), queue.row
        m.d.sync += [time.eq(time + 1), recorder.awake.eq(recorder.awake | time[_WAKE_BIT])]
        m.d.comb += [
            sampler.live.eq(Cat(~self._pins.get(Role.ENABLE, Const(0)), self.lit)),
            recorder.status_time.eq(time[: stream.status_bits] == 0),
            recorder.steady.eq(sampler.steady),
            recorder.racing.eq(sampler.racing),
            recorder.nearly_full.eq(queue.nearly_full),
            recorder.empty.eq(queue.empty),
            queue.write.eq(recorder.write),
            row.kind.eq(recorder.kind),
            row.sequence.eq(queue.next_free),
            Cat(row.stamp, row.stamp_wraps).eq(time),
            Cat(row.enabled, row.lit).eq(sampler.word),
            row.moved.eq(recorder.moved),
            row.overflow.eq(queue.nearly_full),
            self.line.eq(transmitter.line),
        ]
        self._count_edges(m, row)
        if stream.registers:
            self._scan_registers(m, row, recorder, time[stream.status_bits :])
        return m

    def _count_edges(self, m: Module, row: data.View) -> None:
        datasheet, counters = self._stream.datasheet, {}
        for port in datasheet.inputs:
            m.submodules[f"{port.name}_edges"] = counters[port.role] = counter = EdgeCounter()
            m.d.comb += [
                counter.pin.eq(self._pins[port.role]),
                row[f"{port.name}_level"].eq(counter.level),
                row[f"{port.name}_rises"].eq(counter.rises),
            ]
        if datasheet.family.drives_columns:
            word = WordCounter(datasheet, counters[Role.CLOCK], counters[Role.LATCH])
            m.submodules.word = word
            m.d.comb += [row.word_clocks.eq(word.clocks), row.word_is_long.eq(word.is_long)]

    def _scan_registers(
        self, m: Module, row: data.View, recorder: Recorder, statuses: Value
    ) -> None:
        scanner = RegisterScanner(self._stream.registers, self._stream.register_width)
        m.submodules.scanner = scanner
        m.d.comb += [
            scanner.live.eq(self.registers),
            scanner.resend.eq(recorder.status_time & (statuses[:_RESEND_BITS] == 0)),
            scanner.taken.eq(recorder.takes_register),
            recorder.has_register.eq(scanner.valid),
            row.number.eq(scanner.number),
            row.value.eq(scanner.value),
        ]
