"""Checking a run offline: its decisions, its valves and its physics; fits and what-ifs."""
