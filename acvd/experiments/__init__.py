"""The experiments: from a request to a drive signal, and from a run to its results."""
