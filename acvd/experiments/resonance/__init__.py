"""The resonance test: a stepped sine in each mode."""
