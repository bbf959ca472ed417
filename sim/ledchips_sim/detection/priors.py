"""Score: what each piece of evidence is worth, in points, and why.

A reading's score is the sum, and a channel with no role scores nothing. A habit that only some of a
channel's changes show earns that share of its points. The more sharply a role predicts the changes,
the more it is worth, or every channel would pass for a lane. Twins are channels that change at the
very same times, as the lanes of a plain picture do.
"""

# Between readings.
MARGIN = 1.0  # a reading this far ahead wins clearly; an unnamed role must earn as much
TIE = 0.25  # a smaller lead may come from jitter, or from the picture
HOPELESS = 10.0  # a clock and a latch this far behind the best are not followed up

# A latch.
EVEN_WORDS = 6.0  # it comes after the same number of clocks each time
PLAUSIBLE = 6.5  # the least for an unnamed one: any two bits of a counter give even words
NARROW = 8.0  # it is high for few clocks or none, unlike an address line or a lane
NARROW_LOW = 7.0  # it is low for few: some 595 code does that, but so do many enables
IN_A_PAUSE = 4.0  # the clock pauses there, as a system clock never does
STEADY_WIDTH = 1.5  # code makes it the same way each time, while an enable's width varies
WHOLE_BYTES = 1.0  # chips are 8 or 16 bits wide
MORE_WORDS = 3.0  # for each doubling, since a row line also ends even words, but fewer
MORE_CLOCKS = 1.0  # for each doubling in a word, since bars on a lane pass for a slow clock
USUAL_WORD = 64  # clocks; more than these are no further evidence
TOO_SHORT = -12.0  # no chip takes so short a word; enough to overrule both names
TWIN = -6.0  # it has a twin, so it is probably a lane; for a clock and an enable too

# An enable. Each is scaled by how well it keeps time with the words.
PULSES_EACH_WORD = 5.0  # with the next, well over a lane's points, which it would earn too
DARK_AT_LATCH = 4.0  # the outputs change then; of two staggered pulses, the enable's starts first
DARK_AT_ROW_CHANGE = 2.0  # or a word would show on the wrong row
LIT_SOON = 1.5  # it turns on nearer to the last latch than to the next
INVERTED = -3.0  # only one-colour modules are lit while it is high
LIKE_A_STROBE = -10.0  # blanking must outlast the latch's pulse, so this is a latch itself
LIKE_DATA = -9.0  # it turns on in mid-word, by the clock; this leaves it level with a lane

# Data. The first two are scaled by how well it keeps to one phase of the clock.
LANE = 1.5  # the clock reads it, if only as words of all ones or all zeros
ANYWHERE_IN_A_WORD = 1.5  # it changes at many places in a word, as no other role does
SERIAL_OUTPUT = 12.0  # it repeats another channel bit for bit, which no picture does by chance
DARK_PANEL = -3.0  # no lane moves, as with a black picture
NO_DATA = -12.0  # no lane moves and nothing scans, so little suggests LEDs

# A row line, and factors on its points.
ROW_LINE = 4.0  # more than a lane, which follows the rows only by a fluke of the picture
LOOSE_SCAN = 0.75  # once if the scan never goes round, and once if its order does not show
ZIGZAG = 0.9  # the rows count only at every second step, which a lane among the lines can mimic
FLIMSY_SCAN = 0.6  # chance often makes such a scan: two rows, or a row clock and its gate swapped
SKIPPED_ROWS = 0.15  # times the share of addresses never used: a marker pin adds just one row

# Chips that keep a frame.
COMMANDS = 6.0  # the latch has stores and a VSYNC, which makes up for the uneven words between
PACES_LINES = 5.0  # the enable pulses evenly; more than a lane's points, which it may earn too
KNOWN_PULSES = 4.0  # and as often for each row as some part wants

# A name.
USUAL_NAME = 4.0  # enough to settle what the habits leave open, and no more
IDLE_NAME = 1.0  # on a channel that never moves; small, or the longest vector would win
WEAKER_NAME = -1.0  # for each tier of a clock's or a latch's names: CS means less than LAT
OTHER_STYLE = -1.5  # for stray words, as in `fifo_clk`, and for another prefix or scope
OTHER_ROLES_NAME = -6.0  # names are seldom wrong, so it takes the best of habits to overrule one
CROSSED = -8.0  # the clock and the latch have each other's names, which is one mistake and not two
TIED = 40.0  # the clock and the only named latch are one wire, so no enable may pass for a latch
LOOSE_PROBE = 100.0  # a probe that is named as the clock or the latch is that, even if it is dead

# In a simulator's dump of a whole design.
INNER_SIGNAL = -6.0  # it has no usual name, and all of a design's registers keep time
LIKE_A_PORT = 4.5  # a latch is called `hub75_lat` or `lat_o`, or is at a package pin
DEEPER = -1.5  # for each scope that a latch is in, since inner copies lead the pins by a cycle
