"""Isolane for Python programs: `plan`, `fix` and `replay`. See docs/python.md."""
