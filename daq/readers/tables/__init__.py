"""Tables of unknown layout: separators, numbers, headings and the time column."""
