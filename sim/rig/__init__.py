"""The simulated rig: the specimen, its valves and sensors, behind the backend interface."""
