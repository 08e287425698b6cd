"""S-57 cells: their files and updates, and the dangers and landmarks among their objects."""
