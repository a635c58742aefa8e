"""The control process: paced by the sample clock, and delayed by nothing downstream."""
