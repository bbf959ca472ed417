"""What each piece of evidence is worth, in points, and why.

A reading's score is the sum. A channel with no role scores nothing. A habit that only some of a
channel's changes show gets that share of its points. The more sharply a role predicts the changes,
the more it is worth, or every channel would pass for a lane.
"""

# How far apart two readings must be.
CLEAR = 1.0  # ahead by this much, a reading wins; and a channel must earn it to have a role
TIE = 0.05  # any nearer is only rounding and jitter
PLAUSIBLE_LATCH = 6.5  # more than even words alone, which any two bits of a counter have

# A latch.
EVEN_WORDS = 6.0  # it comes after the same number of clocks each time
NARROW = 8.0  # high over few clocks or none; an address line is high over half of them
NARROW_LOW = 6.0  # low over few clocks: some 595 code does that, but so does a dark-shifting enable
IN_A_PAUSE = 4.0  # the clock rests there, as it does not for a lane, nor ever a system clock
STEADY_WIDTH = 1.5  # code makes it the same way each time, while an enable's width varies
WHOLE_BYTES = 1.0  # chips are 8 or 16 bits wide
TOO_SHORT = -12.0  # under 4 clocks a word: enough to overrule both names

# An enable. Each is scaled by how well it keeps time with the words.
PULSES_EACH_WORD = 2.0  # less than a lane gets, since a lane with a bar in it does the same
DARK_AT_LATCH = 2.0  # or the last word would show on the new row
DARK_AT_ROW_CHANGE = 2.0  # likewise
LIT_AFTER_LATCH = 1.5  # sooner after this latch than before the next, and for longer than its pulse
BIT_PLANES = 1.0  # its widths differ by powers of two
INVERTED = -1.5  # only one-colour modules are lit while it is high
LIKE_A_LANE = -2.5  # of one width, it moves in mid-word as data does; or it has a twin

# Data. Each is scaled by how well it keeps to one phase of the clock.
LANE = 1.5  # it is read by the clock, if only as words of all ones or all zeros
IN_MID_WORD = 1.5  # as no other role does at will
SERIAL_OUTPUT = 5.0  # it repeats another channel bit for bit, which no picture does by chance
NO_DATA = -6.0  # with no rows either, nothing is left to suggest LEDs

# A row line. Each is scaled by how well it does its part in the scan.
ROW_LINE = 4.0  # more than a lane, which can follow the rows only by a fluke of the picture
PART_OF_A_SCAN = 0.8  # a factor, where the rows never come round
OUT_OF_ORDER = 0.7  # a factor, where the lines do not count and are only used evenly
LONE_LINE = 0.6  # a factor for two rows, which any blinking line would make
ROW_CHIP_PINS = 8.0  # named: a design that has them drives them, and counts its rows only inside

# A name.
USUAL_NAME = 4.0, 3.0, 2.0  # by tier: LAT means little else, CS less so, and G could be green
WEAKER_SET = -0.25  # for each tier of a set's names, since a whole set is seldom chance
STILL = 0.25  # a factor for a member of a set that never moves, so that length alone does not win
OTHER_ROLES_NAME = -6.0  # names are seldom wrong, so it takes the best of habits to overrule one
STRAY_WORDS = 0.5  # a factor for `fifo_load`, unless the latch's name has those words too
OTHER_STYLE = -1.5  # the pins of one connector share their prefix, and their scope
OTHER_MODULE = -4.0  # a scope that does not even hold the latch's
LIKE_A_PORT = 4.5  # a latch called `hub75_lat` or `lat_o`, or at a package pin
DEEPER = -1.5  # for each scope that a latch is in: inner copies lead the pins by a cycle
INNER_SIGNAL = -6.0  # with no usual name in a design, whose registers all keep time with the clock
LOOSE_PROBE = (
    100.0  # the only probe with the clock's or the latch's name is that, even if it is dead
)
