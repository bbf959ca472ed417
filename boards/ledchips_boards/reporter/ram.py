"""A block RAM, with no logic around it."""

from amaranth import Cat, Const, Module
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2


class BlockRam(wiring.Component):
    """`read` is what was in `read_row` a tick ago. It is undefined if that row was being written.

    Amaranth's FIFOs and clocked read ports define that case, which an iCE40's RAM does not.

    With 8 `parts`, a read gives only every 8th bit, from the one that `read_part` names. The RAM
    then does most of the work of a multiplexer.
    """

    def __init__(self, width: int, row_bits: int, parts: int = 1) -> None:
        self._parts = parts
        super().__init__(
            {
                "write": In(1),
                "write_row": In(row_bits),
                "written": In(width),
                "read_row": In(row_bits),
                "read_part": In(exact_log2(parts)),
                "read": Out(-(-width // parts)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.memory = memory = Memory(
            shape=len(self.read),
            depth=self._parts << len(self.read_row),
            init=[],
            attrs={"ram_style": "block", "no_rw_check": 1},
        )
        # Synthesis joins these into one wide port.
        for part in range(self._parts):
            writer = memory.write_port()
            m.d.comb += [
                writer.en.eq(self.write),
                writer.addr.eq(Cat(Const(part, len(self.read_part)), self.write_row)),
                writer.data.eq(self.written[part :: self._parts]),
            ]
        reader = memory.read_port(domain="comb")
        m.d.comb += reader.addr.eq(Cat(self.read_part, self.read_row))
        m.d.sync += self.read.eq(reader.data)
        return m
