"""Operators' commands: who may give one, and what each does."""
