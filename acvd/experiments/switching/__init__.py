"""The switching test: the damper alone, its stroke imposed, while the mode is changed."""
