"""An NI device behind a gRPC device server, emulated, with the simulated specimen wired to it."""
