"""Which samples go into which run, and writing them without holding anything up."""
