"""The isolane command."""
