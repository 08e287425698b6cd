"""Station keeping on a guide ship."""
