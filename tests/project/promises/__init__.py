"""What every later release must keep: see README.md."""
