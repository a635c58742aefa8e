"""A run as a file for other programs. Every format is written piece by piece."""
