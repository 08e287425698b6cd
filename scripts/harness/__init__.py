"""Runs real OpenCPN unattended, for the demo, the tests and the benchmarks."""
