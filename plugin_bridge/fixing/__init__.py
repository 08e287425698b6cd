"""The radar fix, which never depends on GNSS."""
