"""The predictive law: estimates the building's sway and period, and switches within the cycle."""
