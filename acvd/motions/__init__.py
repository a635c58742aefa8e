"""Motions as users see them: summaries and plots."""
