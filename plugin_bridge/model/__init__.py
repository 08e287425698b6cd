"""The plain values that all layers share: ship, route, marks and sensor readings."""
