"""The backend for NI-DAQmx devices, through the local driver or NI's gRPC device server."""
