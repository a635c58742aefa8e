"""A run's report: built as sections, which the HTML file and the dashboard both show."""
