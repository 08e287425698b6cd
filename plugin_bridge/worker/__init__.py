"""The live worker: the engine behind a ZeroMQ socket."""
