"""The computer's side, on streams that are written from the format's description."""

import random
import tracemalloc
from itertools import pairwise
from pathlib import Path

import pytest
from watch_streams import OUTPUTS, REGISTER, Board

from ledchips import InputError
from ledchips_sim import watch
from ledchips_sim.watching import Activity, Gap, Outputs, Register, Start
from ledchips_sim.watching.decoder import Decoder


def decoded(data, size=1 << 14):
    decoder = Decoder()
    pieces = [data[first : first + size] for first in range(0, len(data), size)]
    stretches = [stretch for piece in pieces for stretch in decoder.feed(piece)]
    stretches += decoder.feed(b"", final=True)
    return [event for stretch in stretches for event in stretch.events()]


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def counting(count=300, ms=0.5, **options):
    """A board that shows 1, 2, 3 and so on, and the events for those."""
    board, expected = Board(**options).wait(ms), []
    for word in range(1, count + 1):
        expected.append(Outputs(board.now_ns, word))
        board.show(word, ms)
    return board, expected


def test_a_saved_stream_of_version_1_opens():
    events = list(watch(Path(__file__).with_name("version_1.bin")))
    assert events[0] == Start(5083, "FM6126A", 1, 16, 83.333)
    assert [event.lit for event in of(Outputs, events)] == [0, 0x1234, 0, 0xBEEF, 0xBEEF]
    assert of(Register, events)[-1][1:] == (1, 1, 0x7FFF)
    assert [gap.cause for gap in of(Gap, events)] == ["too_fast"]
    assert (events[-1].word_clocks, events[-1].rising_edges["clk"]) == (16, 48)


@pytest.mark.parametrize("size", [1, 7, 100, 1 << 20])
def test_how_the_bytes_are_cut_makes_no_difference(size):
    board, _ = counting(60)
    data = bytearray(board.data[13:])
    data[200] ^= 4
    del data[500:530]
    events = decoded(bytes(data), size)
    assert events == decoded(bytes(data)) and len(of(Gap, events)) == 2


@pytest.mark.parametrize("seed", range(40))
def test_no_damage_gives_a_wrong_word_or_loses_one_without_a_gap(seed):
    chance, (board, expected) = random.Random(seed), counting()
    data = bytearray(board.data)
    for _ in range(chance.randint(1, 12)):
        at, size = chance.randrange(100, len(data) - 200), chance.choice([1, 1, 10, 90])
        flipped = bytes([data[at] ^ 1 << chance.randrange(8), *data[at + 1 : at + size]])
        data[at : at + size] = chance.choice([b"", flipped, chance.randbytes(size + 3)])
    events = decoded(bytes(data), chance.choice([50, 1000, 1 << 14]))
    assert all(one.time_ns <= other.time_ns for one, other in pairwise(events))
    assert of(Gap, events) and len(of(Outputs, events)) > 150
    for before, event in pairwise(e for e in events if isinstance(e, Outputs | Gap)):
        if isinstance(event, Outputs) and isinstance(before, Outputs):
            assert event == expected[before.lit]
        elif isinstance(event, Outputs):
            assert 0 <= event.time_ns - expected[event.lit - 1].time_ns < 500_000


def test_a_damaged_frame_is_counted_and_its_gap_starts_at_the_frame_before():
    board, expected = counting(10)
    board.frames[6] = board.frames[6][:-2] + b"\0\0"
    events = decoded(board.data)
    assert of(Gap, events) == [Gap(expected[3].time_ns + 1, "damage")]
    assert of(Outputs, events)[1:] == expected[:4] + expected[5:]
    assert events[-1].damaged_bytes == 10


def test_a_loss_of_just_256_frames_is_seen_by_its_length():
    board, _ = counting(600)
    del board.frames[100:356]
    assert len(of(Gap, decoded(board.data))) == 1


@pytest.mark.parametrize("lost_ms", [1398.1, 1500, 5000])
def test_times_are_right_after_a_loss_that_is_longer_than_a_stamp_can_tell(lost_ms):
    board = Board().show(1, 30)
    first = len(board.frames)
    board.show(2, lost_ms)
    board.frames[first:] = [b""] * (len(board.frames) - first)
    expected = Outputs(board.now_ns, 3)
    events = decoded(board.show(3, 30).data)
    assert of(Outputs, events)[-1] == expected and len(of(Gap, events)) == 1


def test_a_frame_whose_time_cannot_be_known_is_dropped():
    board = Board().show(1, 30)
    first = len(board.frames)
    board.wait(2000)
    board.frames[first:] = [b""] * (len(board.frames) - first)
    board.show(2, 0.1).frames[-1] += b"\0"
    events = decoded(board.show(3, 30).data)
    assert [event.lit for event in of(Outputs, events)] == [0, 1, 3] and of(Gap, events)


@pytest.mark.parametrize("ticks", [(1 << 24) - 50_000, (1 << 40) - 50_000])
def test_time_goes_on_as_the_boards_counters_wrap(ticks):
    board, expected = counting(60, ticks=ticks)
    events = decoded(board.data)
    assert of(Outputs, events)[1:] == expected and len(of(Start, events)) == 1


@pytest.mark.parametrize("uptime", [64, 7 << 37])
@pytest.mark.parametrize("again", [{}, {"chip": "74hc595", "chain": 4}])
def test_a_board_that_is_reloaded_starts_again(again, uptime):
    (first, before), (second, after) = counting(100, ticks=uptime), counting(30, **again)
    events = decoded(first.data[:-3] + second.data)
    assert [start.outputs for start in of(Start, events)] == [16, 32 if again else 16]
    assert [event for event in of(Outputs, events) if event.lit] == before[:-1] + after


def test_a_word_or_a_register_that_is_only_said_again_is_no_event():
    board = Board("fm6126a", 2).show(5, 50)
    for number, value in (0, 0), (3, 7), (0, 0), (3, 7), (3, 8):
        board.send(REGISTER, (value, 16), (number, 3))
    events = decoded(board.show(5, 1, enabled=0).data)
    assert [event.lit for event in of(Outputs, events)] == [0, 5]
    assert [event[1:] for event in of(Register, events)] == [(1, 1, 0), (2, 2, 7), (2, 2, 8)]
    assert of(Gap, events) == []


def test_the_word_after_a_gap_is_told_even_if_it_is_the_same():
    events = decoded(Board().show(5, 1).gap(1).gap(1).show(5, 1).data)
    assert [event[1] for event in events[1:-1]] == [0, 5, "overflow", 5]


def test_for_counts_the_boards_time(tmp_path):
    board, expected = counting(ticks=1 << 30)
    events = list(watch(board.saved(tmp_path), for_ns=100.2e6))
    assert of(Outputs, events)[1:] == expected[:200] and isinstance(events[-1], Activity)


def test_a_time_that_is_up_before_the_first_status_lasts_until_it(tmp_path):
    board, _ = counting()
    del board.frames[0]
    assert list(watch(board.saved(tmp_path), for_ns=1e6))[-1].time_ns == pytest.approx(11e6, 0.01)


def test_edges_count_from_the_joining_and_across_wraps():
    board = Board(ticks=1 << 30)
    board.frames, board.rises["clk"], board.rates = [], 999_000, {"clk": 400_000}
    board.status()
    reports = of(Activity, decoded(board.wait(1000).data))
    assert reports[-1].rising_edges["clk"] == 91 * 400_000 and 5 <= len(reports) <= 8


def test_a_count_of_clocks_that_is_seen_only_once_is_taken_as_torn():
    board = Board()
    for clocks in 16, 16, 1040, 16, 2000:
        board.word_clocks = clocks
        board.status()
    assert decoded(board.data)[-1].word_clocks == 16


@pytest.mark.parametrize(
    ("identity", "said"),
    [({"version": 2}, "has version 2.*upgrade"), ({"name": "XY\x1b9"}, r"not know, 'XY\\x1b9'")],
)
def test_a_later_releases_stream_is_refused_by_name(tmp_path, identity, said):
    with pytest.raises(InputError, match=said):
        next(watch(Board(**identity).wait(50).saved(tmp_path)))


@pytest.mark.parametrize("panel", [None, "digits-4", "matrix-8x8"])
def test_memory_stays_flat(tmp_path, panel):
    def peak(seconds):
        board = Board()
        for step in range(1000 * seconds):
            board.show(step * 40503 & 0xFFFF, 1)
        path = board.saved(tmp_path)
        tracemalloc.start()
        assert sum(1 for _ in watch(path, panel=panel)) > 1000 * seconds
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(8) * 1.2 > peak(24)


def test_frames_that_no_status_follows_do_not_pile_up():
    board, decoder = Board(), Decoder()
    list(decoder.feed(board.data))
    board.send(OUTPUTS, (0, 18))
    tracemalloc.start()
    for _ in range(50):
        list(decoder.feed((b"\0" + board.frames[-1]) * 2000))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 200_000 and decoder.run.inputs.damaged_bytes > 90_000
