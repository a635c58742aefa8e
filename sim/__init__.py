"""The specimen, the simulated rig, the emulated NI device, motions and buildings."""
