"""Figures beside their peers. `scripts/benchmark` runs each module that has a `main`."""
