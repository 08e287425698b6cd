"""Angles, units and geometry on the WGS 84 ellipsoid."""
