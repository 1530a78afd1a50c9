"""Molecules: geometries, orbitals and integrals."""
