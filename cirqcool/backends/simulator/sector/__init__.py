"""The sector method: noiseless circuits, simulated on the basis states that they reach."""
