"""Development tools: the harness that drives OpenCPN, and the benchmarks."""
