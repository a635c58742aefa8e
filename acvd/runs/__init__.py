"""Recorded runs: opening, summarising and exporting them."""
