"""Channels, the backend interface, the NI backend, recordings and file readers."""
