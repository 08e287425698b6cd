"""How a ship turns, and where to put the wheel over."""
