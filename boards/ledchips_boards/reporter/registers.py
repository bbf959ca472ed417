"""Finds changes of the chips' registers."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .ram import BlockRam


class RegisterScanner(wiring.Component):
    """Compares each register in turn with a copy in RAM, which takes two ticks a register.

    A `Sampler` for them all would not fit the smallest FPGA. A new `value` is `valid` once two
    samples agree, and is offered until it is `taken`. `resend` offers them all.
    """

    def __init__(self, count: int, width: int) -> None:
        self._count = count
        super().__init__(
            {
                "live": In(count * width),
                "resend": In(1),
                "number": Out(count.bit_length()),
                "value": Out(width),
                "valid": Out(1),
                "taken": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        width = len(self.value)
        m.submodules.copies = copies = BlockRam(width, len(self.number))
        comparing, is_new, resending = Signal(), Signal(), Signal()
        m.d.comb += [
            copies.write_row.eq(self.number),
            copies.read_row.eq(self.number),
            copies.written.eq(self.value),
        ]
        m.d.sync += [
            comparing.eq(~comparing),
            self.value.eq(self.live.word_select(self.number, width)),
        ]
        with m.If(self.resend):
            m.d.sync += [comparing.eq(0), self.number.eq(0), resending.eq(1)]
        with m.Elif(comparing & (self.value != copies.read)):
            m.d.comb += copies.write.eq(1)
            m.d.sync += is_new.eq(1)
        with m.Elif(comparing):
            m.d.comb += self.valid.eq(is_new | resending)
            with m.If(self.taken | ~self.valid):
                m.d.sync += [is_new.eq(0), self.number.eq(self.number + 1)]
                with m.If(self.number == self._count - 1):
                    m.d.sync += [self.number.eq(0), resending.eq(0)]
        return m
