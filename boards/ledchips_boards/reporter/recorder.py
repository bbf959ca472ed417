"""Decides which frames to queue: one for each change, and a gap where changes are missed."""

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ledchips.watch_stream import Kind


class Recorder(wiring.Component):
    """At each tick of `write`, a frame of `kind` joins the queue.

    When the queue is `nearly_full`, the next frame is a gap, and no change enters until it is
    `empty`. So what is sent comes in unbroken stretches. At each `status_time`, a status is
    queued, and the word or the gap is said again.
    """

    def __init__(self) -> None:
        inputs = "awake status_time steady racing has_register nearly_full empty"
        outputs = "write moved takes_register"
        super().__init__(
            dict.fromkeys(inputs.split(), In(1))
            | dict.fromkeys(outputs.split(), Out(1))
            | {"kind": Out(Kind)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        draining, status_is_due, word_is_due, gap_is_due = (Signal() for _ in range(4))

        def queue(kind: Kind, *done: Signal) -> None:
            m.d.comb += self.write.eq(1)
            with m.If(self.nearly_full):
                m.d.comb += self.kind.eq(Kind.GAP)
                m.d.sync += draining.eq(1)
            with m.Else():
                m.d.comb += self.kind.eq(kind)
                m.d.comb += self.takes_register.eq(kind is Kind.REGISTER)
                m.d.sync += Cat(done).eq(0)

        with m.If(~self.awake | draining):
            m.d.sync += [word_is_due.eq(1), gap_is_due.eq(1), self.moved.eq(0)]
            m.d.sync += draining.eq(~self.empty)
            with m.If(self.awake & status_is_due & ~self.nearly_full):
                queue(Kind.STATUS, status_is_due)
        with m.Elif(self.steady & self.moved):  # first, since only its time must be exact
            queue(Kind.OUTPUTS, self.moved, word_is_due)
        with m.Elif(self.racing & gap_is_due):
            queue(Kind.GAP, gap_is_due)
        with m.Elif(status_is_due):
            queue(Kind.STATUS, status_is_due)
        with m.Elif(self.steady & word_is_due):
            queue(Kind.OUTPUTS, word_is_due)
        with m.Elif(self.has_register):
            queue(Kind.REGISTER)

        with m.If(self.steady):
            m.d.sync += gap_is_due.eq(1)
        with m.Else():
            m.d.sync += self.moved.eq(1)
        with m.If(self.status_time):
            m.d.sync += [status_is_due.eq(1), word_is_due.eq(1), gap_is_due.eq(1)]
        return m
