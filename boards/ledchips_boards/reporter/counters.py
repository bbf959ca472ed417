"""Counts of the inputs' edges. Each pin clocks its own: it may be faster than the oscillator."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ledchips import Datasheet, Family
from ledchips.domains import clock_from_pin
from ledchips.watch_stream import COUNT_BITS, WORD_BITS

_GRAY_BITS = 3  # for up to 7 rises between two ticks


class EdgeCounter(wiring.Component):
    """The pin counts a few bits in Gray code, which is safe to sample, and `sync` adds the rest.

    `rose` is high for a tick before `rises` grows.
    """

    def __init__(self) -> None:
        super().__init__({"pin": In(1), "level": Out(1), "rises": Out(COUNT_BITS), "rose": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        clock_from_pin(m, "rising", self.pin)
        gray = Signal(_GRAY_BITS)
        with m.Switch(gray):
            for number in range(1 << _GRAY_BITS):
                with m.Case(_to_gray(number)):
                    m.d.rising += gray.eq(_to_gray((number + 1) % (1 << _GRAY_BITS)))

        sampled = Signal.like(gray)
        latest, low, high = _from_gray(sampled), self.rises[:_GRAY_BITS], self.rises[_GRAY_BITS:]
        m.d.sync += [
            self.level.eq(self.pin),
            sampled.eq(gray),
            low.eq(latest),
            high.eq(high + (latest < low)),
        ]
        m.d.comb += self.rose.eq(latest != low)
        return m


class WordCounter(wiring.Component):
    """The clocks between the last two latches, exact however near a clock comes to a latch.

    `clocks` changes with the latch pin, so a sample of it may be torn: trust only two that agree.
    It may have wrapped if `is_long`. Restarting a count at the latch would need more setup time
    than the fastest chips allow.
    """

    def __init__(self, datasheet: Datasheet, clock: EdgeCounter, latch: EdgeCounter) -> None:
        self._takes_at_rise = datasheet.family is Family.EDGE
        self._clock, self._latch = clock, latch
        super().__init__({"clocks": Out(WORD_BITS), "is_long": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        clock_from_pin(m, "shifting", self._clock.pin)
        clock_from_pin(m, "taking", self._latch.pin, "pos" if self._takes_at_rise else "neg")
        count, at_last, at_one_before = (Signal(WORD_BITS) for _ in range(3))
        m.d.shifting += count.eq(count + 1)
        m.d.taking += [at_last.eq(count), at_one_before.eq(at_last)]
        m.d.comb += self.clocks.eq(at_last - at_one_before)

        # This bit flips twice in any word that is long enough to wrap, and in none of half that.
        half, half_before, flips = self._clock.rises[WORD_BITS - 1], Signal(), Signal(2)
        m.d.sync += half_before.eq(half)
        with m.If(self._latch.rose):
            m.d.sync += [self.is_long.eq(flips[1]), flips.eq(0)]
        with m.Elif(half != half_before):
            m.d.sync += flips.eq(Cat(1, flips[0]))
        return m


def _to_gray(number: int) -> int:
    return number ^ number >> 1


def _from_gray(gray: Value) -> Value:
    return Cat(gray[bit:].xor() for bit in range(len(gray)))
