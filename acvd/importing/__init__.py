"""Another system's log, with a channel map, as a run."""
