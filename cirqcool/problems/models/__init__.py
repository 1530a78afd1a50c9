"""Lattice models of spins and fermions."""
