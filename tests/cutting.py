"""Replaying one file whole, and cut into tiny blocks."""

import io

from activity import cut

from ledchips_sim import replay
from ledchips_sim.capture import base
from ledchips_sim.signals.trace import join


def everything(path, **options):
    waves, text = path.with_name("out.vcd"), io.StringIO()
    result = replay(path, vcd=waves if "panel" in options else None, **options)
    result.write_json(text)
    light = result.view and (result.view.pixels().tolist(), result.view.lit_ns.tolist())
    return text.getvalue().splitlines(), light, "panel" in options and waves.read_text()


def assert_any_cutting_is_the_same(monkeypatch, path, seed, longest=(2, 9), **options):
    whole = everything(path, **options)
    for bound in longest:  # a bound of 2 is one change a block

        def in_pieces(runs, bound=bound):
            return iter(cut(join(*runs), seed, bound))

        with monkeypatch.context() as patch:
            patch.setattr(base, "in_blocks", in_pieces)
            assert everything(path, **options) == whole
