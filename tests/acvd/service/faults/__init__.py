"""Faults caused in a real service. As a package, its tests share one service."""
