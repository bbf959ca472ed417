"""The frames that wait for the line, and the oldest one's bits in the order of sending."""

from collections.abc import Mapping
from itertools import accumulate

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ledchips.watch_stream import BITS_A_BYTE, HEADER, IDENTITY, SEQUENCE_BITS, Kind, Stream

from .ram import BlockRam

_IDENTITY_ADDRESS_BITS = sum(IDENTITY.values()).bit_length()


class Queue(wiring.Component):
    """A `write` stores every field of every kind of frame in one row of a RAM, whatever its kind.

    The RAM is thus the snapshot of all the counters, which would otherwise take a cell a bit.
    `bit` is ready three ticks after each `advance`, and `finish` moves on to the next frame.
    """

    def __init__(self, stream: Stream, ram_parts: int) -> None:
        self._stream, self._ram_parts = stream, ram_parts
        # A status's identity is constant, so it is in no row. It has the last addresses, from
        # which the address wraps round to the rest of the status.
        self._bodies = {kind: stream.body(kind) for kind in stream.kinds}
        fields = {name: bits for body in self._bodies.values() for name, bits in body.items()}
        self._row = data.StructLayout(fields | HEADER)
        flags = "nearly_full empty bit in_fields at_end is_status"
        super().__init__(
            dict.fromkeys(("write", "advance", "finish"), In(1))
            | {"row": In(self._row), "next_free": Out(SEQUENCE_BITS)}
            | dict.fromkeys(flags.split(), Out(1))
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.ram = ram = BlockRam(self._row.size, SEQUENCE_BITS, self._ram_parts)
        oldest, waiting = Signal(SEQUENCE_BITS), Signal(SEQUENCE_BITS)
        m.d.sync += [
            self.next_free.eq(self.next_free + self.write),
            oldest.eq(oldest + self.finish),
        ]
        address = self._follow_frame(m)
        m.d.comb += [
            waiting.eq(self.next_free - oldest),
            self.empty.eq(waiting == 0),
            self.nearly_full.eq(waiting[1:].all()),
            ram.write.eq(self.write),
            ram.write_row.eq(self.next_free),
            ram.written.eq(self.row),
            ram.read_row.eq(oldest),
            ram.read_part.eq(address),
        ]

        identity = Const(0, (1 << _IDENTITY_ADDRESS_BITS) - sum(IDENTITY.values()))
        identity = Const.cast(Cat(identity, _packed(self._stream.identity)))
        column = address[len(ram.read_part) :][: (len(ram.read) - 1).bit_length()]
        m.d.sync += self.bit.eq(
            Mux(
                address[_IDENTITY_ADDRESS_BITS:].all(),
                identity.bit_select(address[:_IDENTITY_ADDRESS_BITS], 1),
                ram.read.bit_select(column, 1),
            )
        )
        return m

    def _follow_frame(self, m: Module) -> Signal:
        """The address of `bit`: through the header, and then the body that its kind names."""
        addresses = 1 << (self._row.size + (1 << _IDENTITY_ADDRESS_BITS) - 1).bit_length()
        *offsets, header = accumulate((sum(b.values()) for b in self._bodies.values()), initial=0)
        starts = dict(zip(self._bodies, offsets, strict=True))
        starts[Kind.STATUS] = addresses - sum(IDENTITY.values())

        address, kind = Signal(range(addresses), init=header), Signal(HEADER["kind"])
        in_body, past_fields = Signal(), Signal()
        start, ends_fields = Signal.like(address), Signal()
        with m.Switch(kind):
            for each, first in starts.items():
                after = first - sum(HEADER.values())
                fields = sum(self._stream.fields(each).values())
                frame = BITS_A_BYTE * self._stream.frame_bytes[each]
                with m.Case(each):
                    m.d.comb += [
                        start.eq(first),
                        ends_fields.eq(in_body & (address == (after + fields - 1) % addresses)),
                        self.at_end.eq(past_fields & (address == (after + frame) % addresses)),
                    ]
        m.d.comb += [self.in_fields.eq(~past_fields), self.is_status.eq(kind == Kind.STATUS)]

        with m.If(self.finish):
            m.d.sync += [address.eq(header), in_body.eq(0), past_fields.eq(0)]
        with m.Elif(self.advance):
            m.d.sync += [address.eq(address + 1), past_fields.eq(past_fields | ends_fields)]
            with m.If(~in_body & address.matches(*range(header, header + len(kind)))):
                m.d.sync += kind.eq(Cat(kind[1:], self.bit))
            with m.If(~in_body & (address == self._row.size - 1)):
                m.d.sync += [address.eq(start), in_body.eq(1)]
        return address


def _packed(identity: Mapping[str, int]) -> Value:
    return Cat(Const(identity[name], bits) for name, bits in IDENTITY.items())
