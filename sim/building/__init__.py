"""Shear buildings, linear or with Takeda storeys, and the dampers on their roofs."""
