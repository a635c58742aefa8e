"""The run folder on disk. docs/recordings.md describes the format."""
