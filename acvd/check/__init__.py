"""What would spoil a test, found beforehand and told in plain words."""
