"""The rows of the screen's arrays, each by channel. Recordings store the state's by position."""

# ScreenState.values, in SI units with the offsets not removed.
CLEAN, JUDGED, SEEN, RAW = range(4)
OWN = 4  # its own course, carried over its glitches
SLOPE = 5  # of that, in a sample
SURPRISE = 6  # by which the reading left that course
ROUGH = 7  # the usual surprise
DISCORD = 8  # the usual difference from its twin's surprise
JUMP = 9  # the size of the one that is doubted
GAP = 10  # from its twin, when both were last sound
STEP = 11  # from the reading before
BEFORE = 12  # the jump that was last believed
SMOOTH = 13  # low-passed
ANCHOR = 14  # SMOOTH at its last move
START, LOW, HIGH = range(15, 18)  # of its leader's SMOOTH, since then
MARK = 18  # its leader, when its own reading last changed
VALUES = 19

# ScreenState.counts. Times are in samples.
FLAW = 0
FAILED = 1  # the flaw has outlasted a glitch
BLIND = 2  # it has a flaw, and no stand-in
GLITCHES = 3
LASTED = 4  # by the flaw
DEFECT = 5  # the flaw that the reading shows by itself
TRUSTED = 6  # its SURPRISE means something
WAIT = 7  # until it has a course again
DOUBT = 8  # the flaw that a jump suggests
DOUBTED = 9  # for so long
MOVED = 10  # it has just left its band
LEADS = 11  # its leader's moves since its own last
HELD = 12  # at exactly one value
STIRRED, STIRS, CALM = range(13, 16)  # its witnesses: time in motion, moves, time since the last
FROZEN = 16  # they have moved for too long
PROOF = 17  # time for which it has been shown to be stuck
QUIET = 18  # it held one value during a start-up
NO_ZERO = 19  # it missed the last zeroing
LEADER_CALM = 20  # time since its leader moved
COUNTS = 21

# ScreenState.status, which is not by channel: it has a zero; one is wanted; samples so far.
ZEROED, ZEROING, TAKEN = range(3)

# ScreenModel.sizes and ScreenModel.links: see Watch.
RAIL_LOW, RAIL_HIGH, BAND, LEAST_JUMP, ECHO_SCALE = range(5)
TWIN, COVERED, CONTINUOUS, LEADER, ECHO, PATIENCE, QUIET_PATIENCE, WITNESSES = range(8)
