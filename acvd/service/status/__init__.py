"""What the service shows of the rig and of itself."""
