"""A modelled table on the emulator, with a position drive in x and an acceleration drive in y."""
