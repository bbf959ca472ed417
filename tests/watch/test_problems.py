"""What is wrong, in words; and nothing where all is well."""

import pytest
from watch_streams import REGISTER, TICKS_A_MS, TICKS_A_STATUS, Board

from ledchips_sim import watch
from ledchips_sim.watching import Activity

SOUND = {"clk": 160, "sdi": 40, "la": 10, "oe_n": 10}


def board_with(chip="sct2167", chain=2, rates=SOUND, clocks=16, **levels):
    board = Board(chip, chain)
    board.rates, board.word_clocks = dict(rates), clocks
    board.levels |= levels
    board.frames = []
    board.status()
    return board


def problems(board, tmp_path):
    return [e.problems for e in watch(board.saved(tmp_path)) if isinstance(e, Activity)]


def without(*names):
    return {name: rate for name, rate in SOUND.items() if name not in names}


OF_COMMANDS = {"clk": 160, "sdi": 40, "le": 10, "oe_n": 10}
OF_595 = {"srclk": 160, "ser": 40, "rclk": 10}


@pytest.mark.parametrize("ms", [40, 1000])
@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"rates": {}, "clocks": 0, "oe_n": 1}, "no input has moved"),
        ({"rates": without("clk"), "clocks": 0}, "no clock: CLK stays low"),
        ({"rates": without("la"), "clocks": 0}, "no latch: LA/ stays low"),
        ({"rates": without("sdi"), "sdi": 1}, "no data: SDI stays high"),
        ({"rates": without("oe_n"), "oe_n": 1}, "never enabled: OE/ stays high"),
        ({"clocks": 15}, "15 clocks into 16 bits: a clock is lost"),
        ({"rates": SOUND | {"clk": 10, "la": 160}, "clocks": 0}, "LA/ pulses more often than CLK"),
        ({"rates": SOUND | {"clk": 40, "sdi": 160}, "clocks": 3}, "SDI pulses more often than CLK"),
        ({"clocks": 1}, "1 clock into 16 bits: the clock and the latch are tied"),
        ({"clocks": 8}, "8 clocks into 16 bits: the latch comes too soon"),
        ({"clocks": 48}, "48 clocks into 16 bits: right if more chips follow"),
        ({"chip": "74hc595", "rates": OF_595}, "held in clear"),
        (
            {
                "chip": "74hc595",
                "rates": OF_595 | {"rclk": 0},
                "srclr_n": 1,
                "rclk": 1,
                "clocks": 0,
            },
            "no latch: RCLK stays high",
        ),
        ({"chip": "icn2037", "chain": 1, "rates": {"clk": 16, "sdi": 3, "le": 1}}, "no blanking"),
        ({"chip": "fm6126a", "chain": 1, "rates": OF_COMMANDS}, "nothing lights"),
        ({"chip": "icnd2019", "rates": {"sdi": 1, "rck": 8}}, "no clock: DCK stays low"),
    ],
)
def test_each_fault_is_said_alone(tmp_path, options, said, ms):
    (sentence,) = problems(board_with(**options).wait(ms), tmp_path)[-1].values()
    assert sentence.startswith(said)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rates": without("oe_n")},
        {"rates": SOUND | {"sdi": 999}},
        {"rates": without("la"), "la": 1, "clocks": 0},
        {"chip": "74hc595", "rates": OF_595, "srclr_n": 1},
        {"chip": "icnd2019", "rates": {"dck": 16, "sdi": 1}},
    ],
    ids=[
        "blanked",
        "always enabled",
        "shared data pin",
        "latch tied open",
        "595",
        "no register pulses",
    ],
)
def test_sound_traffic_has_no_problem(tmp_path, options):
    assert not any(problems(board_with(**options).wait(5000), tmp_path))


def test_a_controller_that_rests_blinks_or_shifts_ahead_has_no_problem(tmp_path):
    board = board_with().wait(100)
    for rates, ms, dark in (
        ({}, 5000, 0),
        (without("sdi"), 5000, 0),
        (without("oe_n"), 2000, 1),
        (SOUND, 100, 0),
        ({"clk": 16}, 20, 0),
        ({}, 5000, 0),
    ):
        board.rates, board.levels["oe_n"] = rates, dark
        board.wait(ms)
    assert not any(problems(board, tmp_path))


@pytest.mark.parametrize(("lit", "register"), [(1, 0), (0, 0x40)])
def test_a_command_chip_that_lights_or_was_set_up_lacks_no_init(tmp_path, lit, register):
    board = board_with("fm6126a", 1, OF_COMMANDS)
    board.send(REGISTER, (register, 16), (1, 2))
    assert not any(problems(board.wait(1).show(lit, 1).show(0, 5000), tmp_path))


def test_a_rise_to_an_idle_level_calls_for_nothing(tmp_path):
    for pin in "srclk", "rclk":
        board = board_with("74hc595", rates={}, clocks=0, srclr_n=1).wait(100)
        board.rises[pin] = board.levels[pin] = 1
        assert problems(board.wait(2000), tmp_path)[-1] == {}


def test_a_word_that_was_shown_before_the_joining_needs_no_more_blanking(tmp_path):
    board = Board("icn2037", 1, ticks=1 << 30)
    board.frames, board.word_clocks = [], 16
    board.rises |= {"clk": 16, "sdi": 2, "le": 1, "oe_n": 1}
    board.status()
    assert not any(problems(board.wait(5000), tmp_path))


@pytest.mark.parametrize(
    ("lengths", "said"),
    [
        ([17, 19, 18, 21], "17 to 21 clocks into 16 bits: words differ"),
        ([16, 16, 16, 17], "16 to 17 clocks into 16 bits: words differ"),
        ([16, 16, 32, 16, 16, 1040], ""),  # as a latch tears them
        ([15] * 20 + [16] * 10, ""),
    ],
)
def test_words_of_uneven_length_are_said_to_be(tmp_path, lengths, said):
    board = board_with().wait(100)
    for board.word_clocks in lengths * 8:
        board.wait(TICKS_A_STATUS / TICKS_A_MS)
    sentence = problems(board, tmp_path)[-1].get("word_length", "")
    assert sentence.partition(",")[0] == said


def test_one_blank_word_at_the_start_is_no_lack_of_data(tmp_path):
    board = board_with(rates={})
    board.rises |= {"clk": 16, "la": 1}
    assert not any(problems(board.wait(2000), tmp_path))


def test_one_flash_is_not_never_enabled(tmp_path):
    board = board_with(rates=without("oe_n"), oe_n=1).wait(1).show(5, 1).show(0, 1, enabled=0)
    board.rises["oe_n"] = 1
    assert not any(problems(board.wait(2000), tmp_path))


def test_nothing_is_said_before_the_first_counts_have_come(tmp_path):
    assert problems(board_with().wait(5), tmp_path) == [{}]


def test_a_slow_first_word_is_given_time_for_its_latch(tmp_path):
    board = board_with(rates={"clk": 1, "sdi": 1}, clocks=0).wait(400)
    board.rates = SOUND
    assert not any(problems(board.wait(100), tmp_path))


def test_a_wire_that_comes_off_is_said_until_it_is_back(tmp_path):
    board = board_with().wait(500)
    for rates in without("la"), SOUND:
        board.rates = rates
        board.wait(4000)
    said = [list(names) for names in problems(board, tmp_path)]
    assert said[0] == said[-1] == [] and 4 <= said.count(["no_latch"]) < 10


def test_an_enable_that_rose_only_as_the_controller_started_is_never_enabled(tmp_path):
    board = Board(ticks=1 << 30)
    board.frames, board.rates, board.word_clocks = [], without("oe_n"), 16
    board.rises["oe_n"] = board.levels["oe_n"] = 1
    board.status()
    assert list(problems(board.wait(1000), tmp_path)[-1]) == ["never_enabled"]
