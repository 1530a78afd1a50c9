"""Initial states for a problem, each with the circuit that prepares it."""
