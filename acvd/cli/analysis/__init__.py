"""The commands that work on a recorded run."""
