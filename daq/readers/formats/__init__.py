"""One module a format. Each ``read`` returns None for a file that is not its own."""
