"""Rig files: their tables, their checks, and the template that ``acvd init`` writes."""
