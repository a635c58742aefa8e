"""What can be wrong with a reading. Recordings store these numbers."""

# A channel's flaw. One that is at most LAGGING may still stand in for its twin.
SOUND, SPIKE, LAGGING, NOT_FINITE, SATURATED, STUCK, APART, UNZEROED = range(8)
WORDS = {
    NOT_FINITE: "is not a number (NaN)",
    SATURATED: "is saturated at {value}",
    STUCK: "is stuck at {value}",
    APART: "has jumped away from its twin, to {value}",
    UNZEROED: "had failed when the sensors were zeroed, and needs `zero`",
}
