"""Sea trials: what a logged manoeuvre measures, and the model that fits it."""
