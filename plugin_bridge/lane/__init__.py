"""The passage lane: limits that a radar can read, inside which the hull is in safe water."""
