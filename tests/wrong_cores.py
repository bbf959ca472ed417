"""Cores with one deliberate mistake each, which the suite, proofs and self-test must catch.

With no mistake they are right cores, so a failure is the mistake's doing.
"""

from amaranth import Cat, Module, Mux, Signal

from ledchips import ICND2019, SCT2167, TB62708N, Role, find_chip
from ledchips.domains import (
    BLANKING,
    CLOSING,
    COUNTING,
    FALLING,
    LATCHING,
    OPENING,
    SHIFTING,
    clock_from_pin,
)


def column_core(base, mistake=None):
    class Column(base):
        def elaborate(self, platform):
            m = Module()
            clock, latch = self.pin(Role.CLOCK), self.pin(Role.LATCH)
            clock_from_pin(m, SHIFTING, clock)
            clock_from_pin(m, FALLING, clock, "neg")
            clock_from_pin(m, OPENING, latch)
            clock_from_pin(m, CLOSING, latch, "neg")

            shift = Signal(self.datasheet.width)
            late = Signal()
            m.d[SHIFTING] += shift.eq(Cat(self.pin(Role.DATA), shift[:-1]))
            m.d[FALLING] += late.eq(shift[-1])
            serial = late if mistake == "late_serial_out" else shift[-1]
            m.d.comb += self.pin(Role.SERIAL_OUT).eq(serial)
            if self.datasheet.has(Role.SERIAL_OUT_FALLING):
                serial = shift[-1] if mistake == "early_serial_out2" else late
                m.d.comb += self.pin(Role.SERIAL_OUT_FALLING).eq(serial)

            held = Signal.like(shift)
            if mistake == "edge_triggered_latch":
                m.d[OPENING] += held.eq(shift)
                word = held
            else:
                m.d[CLOSING] += held.eq(shift)
                word = Mux(self.wrong_bypass(m, latch), shift, held)

            enable = self.pin(Role.ENABLE)
            lit = Mux(~enable if mistake == "inverted_enable" else enable, 0, word)
            lit = lit[::-1] if mistake == "reversed_bits" else lit
            outputs = self.pin(Role.OUTPUTS)
            m.d.comb += outputs.eq(lit if self.datasheet.lit_level else ~lit)
            return m

        def wrong_bypass(self, m, latch):
            if mistake == "stale_flash":
                return latch
            if mistake not in ("first_close_flash", "deaf_when_tied_high"):
                return self._bypass(m)
            opened = Signal()
            closed = Signal()
            m.d[OPENING] += opened.eq(~closed)
            m.d[CLOSING] += closed.eq(opened)
            return (opened ^ closed) | latch if mistake == "first_close_flash" else opened ^ closed

    return Column


def row_core(mistake=None):
    class Row(ICND2019):
        def elaborate(self, platform):
            m = Module()
            clock_from_pin(m, SHIFTING, self.dck)
            clock_from_pin(m, COUNTING, self.rck)
            shift = Signal(8)
            m.d[SHIFTING] += shift.eq(Cat(self.sdi, shift[:-1]))
            m.d.comb += [self.out_n.eq(~shift), self.sdo.eq(shift[-1])]

            started = Signal()
            seen = Signal()
            count = Signal(5)
            m.d[SHIFTING] += seen.eq(started)
            stuck = 0 if mistake == "counter_wraps" else count == 31
            following = Mux(stuck, count, count + 1)
            first = {"counter_off_by_one": 2, "counter_never_cleared": following}.get(mistake, 1)
            with m.If(1 if mistake == "counts_while_clock_high" else ~self.dck):
                m.d[COUNTING] += [
                    started.eq(~seen),
                    count.eq(Mux(started ^ seen, following, first)),
                ]

            register = Signal(4, init=0b1111)
            with m.If((started ^ seen) & (count[3] ^ count[4])):
                m.d[SHIFTING] += register.eq(Cat(count[:3], count[4]))
            m.d.comb += self.cfg.eq(register)
            return m

    return Row


def edge_core(mistake=None):
    class Edge(find_chip("74hc595")):
        def elaborate(self, platform):
            m = Module()
            clear = ~self.srclr_n
            at_once = mistake != "clear_waits_for_clock"
            clock_from_pin(m, SHIFTING, self.srclk, clear=clear if at_once else None)
            shift = Signal(8)
            shifted = Cat(self.ser, shift[:-1])
            m.d[SHIFTING] += shift.eq(shifted if at_once else Mux(clear, 0, shifted))

            edge = "neg" if mistake == "latches_on_the_fall" else "pos"
            reaches = mistake == "clear_reaches_outputs"
            clock_from_pin(m, LATCHING, self.rclk, edge, clear=clear if reaches else None)
            held = Signal(8)
            m.d[LATCHING] += held.eq(shift)
            word = Mux(self.rclk, shift, held) if mistake == "open_while_high" else held
            serial = shift[-1] & ~self.oe_n if mistake == "enable_gates_serial_out" else shift[-1]
            m.d.comb += [self.q.eq(Mux(self.oe_n, 0, word)), self.ser_out.eq(serial)]
            return m

    return Edge


def two_stage_core(mistake=None):
    class TwoStage(find_chip("icn2037")):
        def _latch(self, m, shift):
            word = super()._latch(m, shift)
            return shift if mistake == "copies_the_shift_register" else word

        def _second_stage(self, m, word):
            if mistake == "one_stage":
                return word, self.oe_n
            if mistake == "copies_as_enable_rises":
                clock_from_pin(m, BLANKING, self.oe_n)
                shown = Signal(16)
                m.d[BLANKING] += shown.eq(word)
                return shown, self.oe_n
            shown, dark = super()._second_stage(m, word)
            return shown, self.oe_n if mistake == "stale_flash_on_enable" else dark

    return TwoStage


def command_core(chip, mistake=None):
    """With a binary count, where the real core has a walking 1."""

    class Command(find_chip(chip)):
        def _length(self, m, longest):
            started = Signal()
            ended = Signal()
            count = Signal(range(longest + 2))
            stuck = 0 if mistake == "length_wraps" else count.all()
            following = Mux(stuck, count, count + 1)
            first = {"length_off_by_one": 2, "length_never_cleared": following}.get(mistake, 1)
            with m.If(self.le):
                m.d[SHIFTING] += started.eq(~ended)
                m.d[SHIFTING] += count.eq(Mux(started ^ ended, following, first))
            m.d[CLOSING] += ended.eq(started)

            clocks = Mux(started ^ ended, count, 0)
            length = [clocks == number for number in range(longest + 1)]
            if mistake == "ready_from_power_on":
                length[3] |= length[0] | length[1] | length[2]
            if mistake == "registers_swapped":
                length[11], length[12] = length[12], length[11]
            return length

        def _second_stage(self, m, word):
            skips = mistake == "command_skips_second_stage"
            return (word, self.oe_n) if skips else super()._second_stage(m, word)

    return Command


_COLUMN_MISTAKES = (
    "edge_triggered_latch",
    "late_serial_out",
    "reversed_bits",
    "inverted_enable",
    "stale_flash",
    "first_close_flash",
    "deaf_when_tied_high",
)
_ROW_MISTAKES = (
    "counter_off_by_one",
    "counter_wraps",
    "counter_never_cleared",
    "counts_while_clock_high",
)
_EDGE_MISTAKES = (
    "open_while_high",
    "latches_on_the_fall",
    "clear_waits_for_clock",
    "clear_reaches_outputs",
    "enable_gates_serial_out",
)
_TWO_STAGE_MISTAKES = (
    "one_stage",
    "copies_as_enable_rises",
    "copies_the_shift_register",
    "stale_flash_on_enable",
)
_COMMAND_MISTAKES = {
    "length_off_by_one": "mbi5124",
    "length_wraps": "mbi5124",
    "length_never_cleared": "mbi5124",
    "ready_from_power_on": "fm6126a",
    "registers_swapped": "fm6126a",
    "command_skips_second_stage": "fm6126a",
}

WRONG_CORES = {
    **{mistake: column_core(SCT2167, mistake) for mistake in _COLUMN_MISTAKES},
    "early_serial_out2": column_core(TB62708N, "early_serial_out2"),
    **{mistake: row_core(mistake) for mistake in _ROW_MISTAKES},
    **{mistake: edge_core(mistake) for mistake in _EDGE_MISTAKES},
    **{mistake: two_stage_core(mistake) for mistake in _TWO_STAGE_MISTAKES},
    **{mistake: command_core(chip, mistake) for mistake, chip in _COMMAND_MISTAKES.items()},
}
RIGHT_TWINS = {
    "column": column_core(TB62708N),
    "row": row_core(),
    "edge": edge_core(),
    "two_stage": two_stage_core(),
    "command": command_core("fm6126a"),
    "one_stage_command": command_core("mbi5124"),
}
