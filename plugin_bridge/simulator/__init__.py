"""A ship and her sensors, simulated, with the truth beside them."""
