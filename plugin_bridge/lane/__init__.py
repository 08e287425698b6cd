"""The passage lane: safe water, bounded by radar isolines."""
