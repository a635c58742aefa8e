"""The supervisor: watches every sample, and decides when the law may work the valves."""
