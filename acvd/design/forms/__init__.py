"""Inputs and results described once, for the command line and the dashboard alike."""
