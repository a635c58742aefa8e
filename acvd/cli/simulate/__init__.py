"""``acvd simulate``."""
