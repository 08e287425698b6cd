"""What a radar can read from charted marks, and the curves on which a reading is constant."""
