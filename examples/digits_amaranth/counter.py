"""A four-digit counter, shown as 00.00 to 99.99 on the display in display.toml, from a 1 MHz clock.

For each digit in turn it shifts out one word, which has that digit's segments and its select bit,
and latches it. The last word stays lit meanwhile.
"""

from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

DIGITS = 4
POINT_AFTER = 1  # counting the digits from 0 at the left
WORD_BITS = 24
SEGMENTS = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F]  # a is bit 0


class Counter(wiring.Component):
    """Adds one in each cycle in which `count` is high."""

    count: In(1)
    sclk: Out(1)
    sdi: Out(1)
    latch: Out(1)
    blank: Out(1, init=1)

    def elaborate(self, platform):
        m = Module()
        numerals = Array(Signal(range(10), name=f"numeral{n}") for n in range(DIGITS))
        carry = self.count
        for numeral in reversed(numerals):
            with m.If(carry):
                m.d.sync += numeral.eq(Mux(numeral == 9, 0, numeral + 1))
            carry = carry & (numeral == 9)

        step, digit, word = Signal(6), Signal(range(DIGITS)), Signal(WORD_BITS)
        shifted = 2 * WORD_BITS  # two steps a bit
        m.d.sync += step.eq(step + 1)
        with m.If(step.all()):
            segments = Array(Const(pattern, 7) for pattern in SEGMENTS)[numerals[digit]]
            m.d.sync += word.eq(Cat(segments, digit == POINT_AFTER, 1 << digit))
            m.d.sync += digit.eq(digit + 1)
        with m.Elif(step[0]):
            m.d.sync += word.eq(word << 1)

        # Every pin comes from a register, and the data changes as the clock falls.
        m.d.sync += [
            self.sdi.eq(word[-1]),
            self.sclk.eq(step[0] & (step < shifted)),
            self.latch.eq(step == shifted + 1),
        ]
        with m.If(step == shifted + 3):  # the chips power up with garbage, so wait for a word
            m.d.sync += self.blank.eq(0)
        return m
