"""What each piece of evidence is worth, in points, and why.

A reading's score is the sum, and a channel with no role scores nothing. A habit that only some of a
channel's changes show gets that share of its points. The more sharply a role predicts the changes,
the more it is worth, or every channel would pass for a lane.
"""

# Between readings.
CLEAR = 1.0  # ahead by this much, one wins; and an unnamed lane must earn it
TIE = 0.25  # any nearer is only jitter, or one picture against another
HOPELESS = 10.0  # a clock and a latch this far behind are not followed up

# A latch.
EVEN_WORDS = 6.0  # it comes after the same number of clocks each time
PLAUSIBLE = 6.5  # the least with no name: any two bits of a counter give even words
NARROW = 8.0  # it is high over few clocks or none, unlike an address line or a lane
NARROW_LOW = 7.0  # low over few: some 595 code does that, but so does many an enable
IN_A_PAUSE = 4.0  # the clock rests there, as a system clock never does
STEADY_WIDTH = 1.5  # code makes it the same way each time, while an enable's width varies
WHOLE_BYTES = 1.0  # chips are 8 or 16 bits wide
TWIN = -6.0  # a clock or an enable too: another channel moves just so, as lanes often do
BUSIER = 1.0  # for twice the words or clocks: a row line ends every eighth word, a bar has few
USUAL_WORD = 64  # clocks; more are no further evidence
TOO_SHORT = -12.0  # a word that no chip could take: enough to overrule both names

# An enable. Each is scaled by how well it keeps time with the words.
PULSES_EACH_WORD = 5.0  # more than a lane gets, though a lane with a bar in it does the same
DARK_AT_LATCH = 4.0  # the outputs change then; of two staggered pulses, the enable's is first
DARK_AT_ROW_CHANGE = 2.0  # or a word would show on the wrong row
LIT_SOON = 1.5  # nearer to this latch than to the next
INVERTED = -3.0  # only one-colour modules are lit while it is high
LIKE_A_STROBE = -10.0  # blanking starts before the latch's pulse, and a latch is inside it
LIKE_DATA = -9.0  # it moves in mid-word as a lane does, which leaves it hardly ahead of a lane

# Data. The first two are scaled by how well it keeps to one phase of the clock.
LANE = 1.5  # the clock reads it, if only as words of all ones or all zeros
ANYWHERE_IN_A_WORD = 1.5  # as no other role's changes are
SERIAL_OUTPUT = 12.0  # it repeats another channel bit for bit, which no picture does by chance
DARK_PANEL = -3.0  # no lane moves, as with a black picture
NO_DATA = -12.0  # with no scan either, nothing is left to suggest LEDs

# A row line.
ROW_LINE = 4.0  # more than a lane, which follows the rows only by a fluke of the picture
LOOSE_SCAN = 0.75  # a factor for each of: it never goes round; its order does not show
ZIGZAG = 0.9  # a factor: only every second turn counts, which lanes among the lines can mimic
FLIMSY_SCAN = 0.6  # a factor for what chance makes: two rows; a row clock's frame as the clock
SKIPPED_ROWS = 0.15  # the share lost if no address were used: a frame's marker adds but one row

# A name.
USUAL_NAME = 4.0  # enough to settle what habits leave open, and no more
WEAKER_NAME = -1.0  # for each tier of a clock's or a latch's: CS means less than LAT
OTHER_STYLE = -1.5  # for stray words, as in `fifo_clk`, and for another prefix or scope
OTHER_ROLES_NAME = -6.0  # names are seldom wrong, so it takes the best of habits to overrule one
LOOSE_PROBE = 100.0  # a probe that is named as the clock or the latch is that, even if it is dead

# In a design's dump.
INNER_SIGNAL = -6.0  # with no usual name; a design's registers all keep time with its clock
LIKE_A_PORT = 4.5  # a latch called `hub75_lat` or `lat_o`, or at a package pin
DEEPER = -1.5  # for each scope that a latch is in, since inner copies lead the pins by a cycle
