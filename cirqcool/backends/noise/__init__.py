"""The noise that a simulation adds to each moment."""
