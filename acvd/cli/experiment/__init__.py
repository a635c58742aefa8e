"""The commands that play an experiment: run, resonance, switching and plan."""
