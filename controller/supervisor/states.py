"""The supervisor's states. Recordings store their numbers."""

STARTUP, STANDBY, CONTROL, MANUAL, FAIL_SAFE = range(5)
STATE_NAMES = ("start-up", "standby", "control", "manual", "fail-safe")
