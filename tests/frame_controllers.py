"""Controllers for chips with a frame memory, and a plain model of those chips, written apart."""

from collections import namedtuple
from dataclasses import dataclass
from pathlib import Path

import numpy as np

# writes: the latch length of register 1, 2, ...; none where a word holds its register's address.
# words: what start-up writes. The first takes the lines less one, in `bits` bits from `shift` up.
Chip = namedtuple("Chip", "writes words shift bits pulses keyed", defaults=(0, 6, 1, False))
ADDRESSED = (0x0200, 0x033F, 0x041A, 0x0504, 0x0639)
CHIPS = {
    "icn2053": Chip((4, 6, 8, 10, 2), (0x0070, 0x7C80, 0x40F7, 0x4040, 0x0008), 8, 5, 138),
    "fm6363": Chip((4, 6, 8, 10, 2), (0x00B0, 0xE79D, 0x60B6, 0x5A70, 0x7E08), 8, 6, 74),
    "mbi5153": Chip((4, 8), (0x002B, 0x901E), 8, 5, 513),
    "sm16380sc": Chip((4, 8, 16, 12, 6, 15, 11), (0x6000, 2, 3, 4, 5, 6, 7), 7, 6, 131),
    "fm6373": Chip((), ADDRESSED, keyed=True),
    "sm16380sh": Chip((), ADDRESSED, keyed=True),
    "dp3264": Chip((), ADDRESSED),
}
LANES = [colour + group for group in "1234" for colour in "RGB"]
OPEN, CLOSE = (0x00AA, 0x01AA), (0x0055, 0x0155)
# Traffic is a table with a row for each 100 ns, and these columns.
CLK, LAT, OE, ADDRESS, DATA = range(5)


@dataclass
class Habits:
    """A chip ignores the options that are not for it. None stands for the right number."""

    scan_while_storing: bool = True  # SM16380SC always does: it cannot store without pulses
    free_clock: bool = False  # always so with row pulses, as those chips make PWM from it
    idle_clocks: int = 0
    start_up: str = "once"  # or "repeat", or "trickle"
    count_in_frame: int = 1  # when a trickle of addressed registers brings the line count, 0 to 4
    vsync_in_word: bool = False
    empty_vsyncs: int = 0  # besides the one in every start-up
    late_rows: bool = False  # FM6363
    mode_78: bool = False  # FM6363
    mode_257: bool = False  # MBI5153
    short_vsync: bool = False  # MBI5153
    inverted_row_pulse: bool = False
    address_lead: int = 5  # clocks before a row pulse begins; negative for after
    # The rest are faults.
    row_pulses: int | None = None
    first_row_pulses: int | None = None
    address_offset: int = 0
    register_lines: int | None = None
    lines_stored: int | None = None
    rows_scanned: int | None = None
    unlock: bool = True
    key: bool = True
    outputs_on: bool = True


def _given(value, otherwise):
    return otherwise if value is None else value


def _rest(slots):
    return np.zeros((slots, 5), np.int32)


def _command(length, word=0, chips=0):
    """One word for every chip of every lane, or with no chips a bare latch; then a gap."""
    table = _rest(max(length, 16 * chips) + 1)
    table[:-1, CLK] = table[-1 - length : -1, LAT] = 1
    table[: 16 * chips, DATA] = np.tile(-(word >> np.arange(15, -1, -1) & 1), chips)
    return table


def _stores(frame, idle_clocks):
    lines, lanes, width = frame.shape
    words = frame.reshape(lines, lanes, width // 16, 16).transpose(0, 3, 2, 1).astype(np.int32)
    bits = words[..., None, :] >> np.arange(15, -1, -1)[:, None] & 1
    table = _rest(16 * lines * (idle_clocks + width)).reshape(16 * lines, idle_clocks + width, 5)
    table[:, :, CLK] = table[:, -1, LAT] = 1
    table[:, :idle_clocks, DATA] = -1  # ones, so that a model that keeps them shows it
    table[:, idle_clocks:, DATA] = (bits @ (1 << np.arange(lanes))).reshape(16 * lines, width)
    return table.reshape(-1, 5)


def _writes(chip, habits, turn, lines, chips):
    """The register writes that come before the stores of frame number `turn`."""
    spec, unlock = CHIPS[chip], [_command(14)] * habits.unlock
    first = spec.words[0] | (_given(habits.register_lines, lines) - 1) << spec.shift
    first |= 0x4000 * (chip == "fm6363" and habits.mode_78)
    first |= 0x0040 * (chip == "mbi5153" and habits.mode_257)
    due = list(zip(spec.writes or [5] * len(spec.words), (first, *spec.words[1:]), strict=True))
    if habits.start_up == "trickle" and not spec.writes:
        due = [due[(turn - habits.count_in_frame) % len(due)]]
    elif turn and habits.start_up != "repeat":
        # Register 1 also sets the pulses of a line, so these chips get them all before a trickle.
        due = [due[turn % len(due)]] if habits.start_up == "trickle" else []
    if spec.writes or not due:
        return [part for write in due for part in (*unlock, _command(*write, chips))]
    words = [word for _, word in due]
    if spec.keyed and habits.key:
        words = [*OPEN, *words, *CLOSE]
    return unlock + [_command(5, word, chips) for word in words]


def _scan(chip, habits, rows, passes, at_least):
    """Whole passes over the rows: `passes` of them, or more to fill `at_least` slots."""
    counted, pulses, dark = bool(CHIPS[chip].writes), CHIPS[chip].pulses, 0
    if chip == "fm6363":
        pulses, dark = (78, 6) if habits.mode_78 else (74, 4)
    elif chip == "mbi5153" and habits.mode_257:
        pulses = 257
    pulses = _given(habits.row_pulses, pulses)
    pitch, gap, lead = (1, 4, 2) if counted else (85, 0, habits.address_lead)
    counts = np.full(rows * max(passes, at_least // (rows * (pulses * pitch + gap)) + 1), pulses)
    counts[0] = _given(habits.first_row_pulses, pulses + dark * habits.late_rows)
    ends = 8 + np.cumsum(counts * pitch + gap)
    table = _rest(ends[-1])
    starts = 8 + pitch * np.arange(counts.sum()) + gap * np.repeat(np.arange(len(counts)), counts)
    table[starts[:, None] + np.arange(1 if counted else 4), OE] = 1
    if not counted:
        table[8 : 8 + (10 if chip == "sm16380sh" else 12), OE] = counts[0] > 0
    row = np.searchsorted(ends[:-1] - lead, np.arange(len(table)), "right")
    table[:, ADDRESS] = (row + habits.address_offset) % rows
    table[:, CLK] = chip == "fm6363"  # it shows nothing without the data clock
    return table


def send(chip, frames, **habits):
    """Instants and pin levels, from power-on, for frames indexed [line, lane, x]. See `Habits`."""
    habits, counted = Habits(**habits), bool(CHIPS[chip].writes)
    if habits.start_up not in ("once", "repeat", "trickle"):
        raise ValueError(f"no such start-up: {habits.start_up}")
    lines, lanes, width = frames[0].shape
    chips, rows = width // 16, _given(habits.rows_scanned, lines)
    stored = np.arange(_given(habits.lines_stored, lines)) % lines
    length = 2 if chip == "mbi5153" and habits.short_vsync else 3
    vsync = [_rest(4), _command(length, 0, chips * habits.vsync_in_word), _rest(15)]
    parts = [_rest(4), *[_command(10)] * (chip == "mbi5153"), *vsync * habits.empty_vsyncs]
    address = 0
    for turn, frame in enumerate([*frames, None]):
        switch_on = habits.outputs_on and (turn == 0 or habits.start_up != "once")
        on = [_command(14)] * habits.unlock + [_command(12)]
        head = np.vstack(on * (switch_on and chip in ("icn2053", "fm6363")) + vsync)
        head[:, ADDRESS] = address
        setup = [_rest(0), *[_command(11)] * (switch_on and chip == "fm6373")]
        setup = np.vstack(setup + _writes(chip, habits, turn, lines, chips))
        stores = _rest(0) if frame is None else _stores(frame[stored], habits.idle_clocks)
        data = np.vstack([setup, stores])
        start = len(data)
        if habits.scan_while_storing or chip == "sm16380sc":
            start = 0 if turn else len(setup)  # the first scan waits for its registers
        # MBI5153 wants 50 pulses after the last store. A second pass at the end closes the first.
        scan = _scan(chip, habits, rows, 2 if frame is None else 1, len(data) - start + 64)
        body = np.vstack([_rest(start), scan, _rest(max(1, len(data) - start - len(scan) + 1))])
        body[:start, ADDRESS], body[start + len(scan) :, ADDRESS] = scan[[0, -1], ADDRESS]
        body[: len(data)] |= data
        address = scan[-1, ADDRESS]
        parts += [head, body]
    table = np.vstack(parts).T
    # Quarters of a slot keep GCLK's edges apart from the address's and the data clock's.
    clock = table[CLK] | (habits.free_clock or not counted)
    oe = table[OE] ^ (habits.inverted_row_pulse and not counted)
    held = {"LAT": table[LAT], "OE": oe}
    for bit in range(max(1, (max(lines, rows) - 1).bit_length())):
        held["ABCDEFGH"[bit]] = table[ADDRESS] >> bit & 1
    held |= {LANES[lane]: table[DATA] >> lane & 1 for lane in range(lanes)}
    shapes = {"CLK": (0, 0, 1, 1), "OE": (0, 1, 1, 0) if counted else (1, 1, 1, 1)}
    pins = {
        name: np.outer(level.astype(np.uint8), np.uint8(shapes.get(name, (1, 1, 1, 1)))).ravel()
        for name, level in {"CLK": clock, **held}.items()
    }
    changed = np.any([level[1:-1] != level[:-2] for level in pins.values()], axis=0)
    keep = np.flatnonzero(np.r_[True, changed, True])
    return 25 * keep.astype(np.int64), {name: level[keep] for name, level in pins.items()}


def write_vcd(path, times_ns, pins, *, start_ns=0, stop_ns=None, names=None):
    """Write the pins in `names` under their new names. The file's time 0 is `start_ns`."""
    names = _given(names, {pin: pin for pin in pins})
    stop_ns = _given(stop_ns, times_ns[-1])
    first, last = np.searchsorted(times_ns, [start_ns, stop_ns], "right")
    cut = slice(max(first - 1, 0), last)
    times = np.maximum(times_ns[cut] - start_ns, 0)
    text = ["$timescale 1 ns $end", "$scope module panel $end"]
    changes = np.array([f"#{time}" for time in times.tolist()], object)
    for index, pin in enumerate(pin for pin in pins if pin in names):
        code, level = chr(ord("A") + index), pins[pin][cut]
        text.append(f"$var wire 1 {code} {names[pin]} $end")
        where = np.flatnonzero(np.r_[True, level[1:] != level[:-1]])
        changes[where] += np.array([f"\n0{code}", f"\n1{code}"], object)[level[where]]
    text += ["$upscope $end", "$enddefinitions $end", *(row for row in changes if "\n" in row)]
    if text[-1].split()[0] != f"#{stop_ns - start_ns}":
        text.append(f"#{stop_ns - start_ns}")
    Path(path).write_text("\n".join(text) + "\n")


def _latches(chips, times_ns, pins):
    """At each fall of LAT: the time, the clocks under it, and words[lane][chip], nearest first."""
    lanes = [pins[name].tolist() for name in LANES if name in pins]
    clk, lat = pins["CLK"].tolist(), pins["LAT"].tolist()
    chains, length = [0] * len(lanes), 0
    for now in range(1, len(clk)):
        if lat[now - 1] and not lat[now]:
            words = [[chain >> 16 * chip & 0xFFFF for chip in range(chips)] for chain in chains]
            yield int(times_ns[now]), length, words
            length = 0
        if clk[now] and not clk[now - 1]:
            length += lat[now]
            for lane, levels in enumerate(lanes):
                chains[lane] = (chains[lane] << 1 | levels[now]) % (1 << 16 * chips)


def decode(chip, chips_in_chain, times_ns, pins):
    """The frame that each VSYNC showed, and the writes that took: (time, register, words).

    The nearest chip of the first lane speaks for all on the key, the address and the line count.
    Until that count is written, a frame has as many lines as were stored.
    """
    spec, shown, writes = CHIPS[chip], [], []
    back, front = {}, {}  # the two banks, from (line, lane, x) to word
    lines = 4 if chip == "mbi5153" else None  # the only power-on value that is known
    stores, unlocked, key_open, previous = 0, False, False, None
    for time, length, words in _latches(chips_in_chain, times_ns, pins):
        word, register = words[0][0], None
        if length == 1:
            if lines is None or stores < 16 * lines:
                for lane, chain in enumerate(words):
                    for place, value in enumerate(reversed(chain)):
                        back[stores // 16, lane, 16 * place + stores % 16] = value
            stores += 1
        elif length == 3 or (length == 2 and chip == "mbi5153"):
            back, front = front, back
            frame = np.zeros((lines or (stores + 15) // 16, len(words), 16 * chips_in_chain), "u2")
            for where, value in front.items():
                if where[0] < len(frame):
                    frame[where] = value
            shown.append(frame)
            stores = 0
        elif length == 10 and chip == "mbi5153":
            stores = 0  # registers stay: a working driver resets after writing them
        elif unlocked and length in spec.writes:
            register = spec.writes.index(length) + 1
        elif unlocked and length == 5 and not spec.writes:
            if (previous, word) in (OPEN, CLOSE):
                key_open = word in OPEN
            previous = word
            if key_open or not spec.keyed or word in OPEN + CLOSE:
                register = word >> 8
        if register is not None:
            writes.append((time, register, [value for chain in words for value in chain]))
            if register == (1 if spec.writes else 2):
                lines = (word >> spec.shift) % (1 << spec.bits) + 1
        unlocked = length == 14 or (unlocked and length == 5 and not spec.writes)
    return shown, writes
