"""Sequences of commands that no sound controller of ours sends, to one chip with two lines."""

import numpy as np
import pytest
from activity import cut
from grey_frames import rules

from ledchips_sim.capture import base
from ledchips_sim.signals.trace import join

KEY, END_OF_KEY = (0x00AA, 0x01AA), (0x0055, 0x0155)


def test_one_unlock_is_for_one_write_by_length(script):
    result = script("icn2053").send(14).send(4, 0x0100).send(6, 7).frame().replay()
    assert [write.register for write in result.registers] == [1]
    assert [(f.rule, f.measured) for f in result.findings] == [("write_ignored", 6)]


def test_an_unlock_lasts_for_addressed_writes_until_another_command(script):
    result = script("dp3264").send(14).send(5, 0x0201, 0x0301).frame().send(5, 0x0401).replay()
    assert ([write.register for write in result.registers], rules(result)) == (
        [2, 3],
        ["write_ignored"],
    )


def test_the_key_ends(script):
    result = (
        script("sm16380sh").send(14).send(5, *KEY, 0x0201, *END_OF_KEY, 0x0301).frame().replay()
    )
    assert [write.register for write in result.registers] == [0, 1, 2, 0, 1]
    assert rules(result) == ["write_ignored"]


@pytest.mark.parametrize("frames", [1, 2, 6])
@pytest.mark.parametrize(("rewritten", "found"), [(0, True), (1, True), (5, False)])
def test_writes_in_every_frame_are_no_sign_of_a_start_up(frames, rewritten, found, script):
    """So the outputs may have been turned on, once, before the capture began."""
    sent, lengths = script("icn2053"), [4, 6, 8, 10, 2]
    for frame in range(frames + 1):
        for length in np.roll(lengths, frame)[: rewritten if frame else None]:
            sent.send(14).send(length, 0x0100)
        sent.frame() if frame < frames else sent.clocks(2)
    assert rules(sent.replay(waive=["row_slip"])) == ["missing_init"] * found


def test_odd_frames_are_let_off_only_at_start_up(script):
    assert script("dp3264").send(3).frame(stores=64).frame(stores=5).frame().replay().findings == ()
    assert rules(script("dp3264").send(3).frame().frame(stores=5).replay()) == ["line_count"]


def test_words_above_white_are_let_off_only_at_start_up(script):
    result = script("dp3264").send(3).frame(0xFFFF, stores=16).frame(0x1FFF).replay()
    assert (result.findings, result.view.white) == ((), 0x1FFF)
    for sent in script("dp3264").send(3), script("dp3264").send(3).frame():
        result = sent.send(1, *[0xFFFF] * 16).replay()
        assert (rules(result), result.view.white) == (["above_white"], 0xFFFF)


def test_start_up_may_be_over_before_from(script):
    sent = script("dp3264").send(3).frame().frame(0xFFFF, stores=16).frame()
    result = sent.replay(from_ns=60_000, waive=["line_count"])
    assert (rules(result), result.view.white) == (["above_white"], 0xFFFF)


@pytest.mark.parametrize(("word", "is_noted"), [(0, False), (0x0FFF, True), (0x1000, False)])
def test_words_far_below_white_get_a_note(word, is_noted, script):
    notes = script("icn2053").send(3).frame(word).replay().notes
    assert any("nearly black; see --white" in note for note in notes) == is_noted


def test_a_slip_is_let_off_only_at_start_up(script):
    def slipping():
        return script("dp3264").send(3).scan(1, 0, 1, 0).frame()

    assert slipping().scan(0, 1, 0, 1).replay().findings == ()
    assert rules(slipping().replay()) == ["row_slip"]
    assert rules(slipping().scan(0, 1).frame().scan(1, 0, 1).replay()) == ["row_slip"]


def test_of_too_many_stores_a_late_capture_takes_the_last_and_others_the_first(script):
    def first_word(start):
        return start.send(1, *[7] * 16).frame(9).replay().view.words[0, 0, 0]

    assert (first_word(script("dp3264")), first_word(script("dp3264").send(3))) == (9, 7)


def test_the_address_may_go_back_to_0_while_the_last_line_waits(script):
    sent = script("dp3264").send(3).frame()
    for _ in range(2):
        sent.scan(0, 1).row = 0
        sent.frame()
    assert sent.replay().findings == ()


def test_a_long_row_pulse_that_is_cut_between_blocks(script, monkeypatch):
    sent = script("dp3264").send(3).frame().scan(0, 1, 0).scan(0, high=12).scan(1, 0, 1)
    monkeypatch.setattr(base, "in_blocks", lambda runs: iter(cut(join(*runs), 0, 9)))
    assert sent.replay().findings == ()


@pytest.mark.parametrize(("idle", "found"), [((9, 11), []), ((0, 1, 2, 3, 4), ["undersampled"])])
def test_a_cards_idle_clocks_vary_and_are_not_lost_clocks(idle, found, script):
    sent, rng = script("dp3264").send(3), np.random.default_rng(0)
    for _ in range(3):
        for clocks in rng.choice(idle, 32):
            sent.clocks(16 + int(clocks), word=0x0F0F, latch=1)
        sent.send(3).scan(0, 1)
    assert rules(sent.replay(period_ns=40, waive=["spike"])) == found
