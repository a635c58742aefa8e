"""Settings that a rig file allows, but that defeat a protection or look like a slip."""
