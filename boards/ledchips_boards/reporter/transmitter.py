"""Sends the queue's frames on a serial line, each with its CRC."""

from fractions import Fraction

from amaranth import Elaboratable, Module, Mux, Signal, Value
from amaranth.lib.crc.catalog import CRC16_IBM_3740

from ledchips.watch_stream import BAUD, BITS_A_BYTE

from .queue import Queue

_START, _FLAG, _STOP = 0, 1 + BITS_A_BYTE, 2 + BITS_A_BYTE
"""The places in a byte's time on the line. The frame's own bits are between the first two."""


class Transmitter(Elaboratable):
    """The line rests for a byte's time after each status.

    On a line that never rested, a receiver that began in the middle of a byte might stay there.
    """

    def __init__(self, queue: Queue, oscillator_hz: int) -> None:
        self._queue, self._oscillator_hz = queue, oscillator_hz
        self.line = Signal(init=1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        queue = self._queue
        m.submodules.crc = crc = CRC16_IBM_3740(data_width=1).create()
        place, in_frame, resting = Signal(range(_STOP + 1)), Signal(), Signal()
        m.d.comb += [
            crc.start.eq(queue.finish),
            crc.valid.eq(queue.advance),
            # A CRC that is fed its own top bit shifts itself out, and then gives zeros.
            crc.data.eq(Mux(queue.in_fields, queue.bit, crc.crc[-1])),
        ]
        with m.If(_bit_clock(m, self._oscillator_hz)):
            m.d.sync += place.eq(place + 1)
            with m.If(place == _STOP):
                m.d.comb += queue.finish.eq(queue.at_end)
                m.d.sync += [
                    self.line.eq(1),
                    place.eq(_START),
                    in_frame.eq(~resting & ~queue.at_end),
                    resting.eq(queue.at_end & queue.is_status),
                ]
            with m.Elif(resting):
                pass
            with m.Elif(place == _START):
                m.d.sync += [self.line.eq(queue.empty), resting.eq(queue.empty)]
            with m.Elif(place == _FLAG):
                m.d.sync += self.line.eq(~in_frame)
            with m.Else():
                m.d.comb += queue.advance.eq(1)
                m.d.sync += self.line.eq(crc.data)
        return m


def _bit_clock(m: Module, oscillator_hz: int) -> Value:
    """High at the baud rate. At 25 MHz, that is after 8, 8 and 9 ticks in turn."""
    ticks, bits = Fraction(oscillator_hz, BAUD).as_integer_ratio()
    phase, is_due = Signal(range(ticks)), Signal()
    m.d.sync += [
        phase.eq(Mux(phase == ticks - 1, 0, phase + 1)),
        is_due.eq(phase.matches(*(ticks * bit // bits for bit in range(bits)))),
    ]
    return is_due
