"""Building studies: their files, standard dampers, sweeps, plots, and the demo motion."""
