"""A plan written for other programs: GPX, RTZ and CSV."""
