"""Brings a word that changes at any time into the oscillator's domain."""

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class Sampler(wiring.Component):
    """`word` is `steady` once three samples in a row are equal.

    A word's bits do not change together, so a sample may be *torn*: part old and part new. Two
    equal samples would not do, since a pulse one tick long can tear both alike. Only outputs that
    change at every tick, in step with the oscillator, could defeat three.

    One change unsettles the word for at most three ticks. After that it is `racing`: some word
    has come and gone unseen.
    """

    def __init__(self, width: int) -> None:
        super().__init__(
            {"live": In(width), "word": Out(width), "steady": Out(1), "racing": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sample, was_equal, was_steady = Signal.like(self.live), Signal(2), Signal(3)
        m.d.sync += [
            sample.eq(self.live),
            self.word.eq(sample),
            was_equal.eq(Cat(sample == self.word, was_equal)),
            was_steady.eq(Cat(self.steady, was_steady)),
        ]
        m.d.comb += [
            self.steady.eq(was_equal.all()),
            self.racing.eq(~self.steady & ~was_steady.any()),
        ]
        return m
