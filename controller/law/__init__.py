"""The published switching law: virtual TMDs compared over staggered windows."""
