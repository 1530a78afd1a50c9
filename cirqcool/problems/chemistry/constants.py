"""The limits and tolerances of the chemistry. Energies are in hartree."""

#: Orbitals for pairs are sought from the given ones, and then from this many random turns of them.
#: Symmetric orbitals are often a saddle point, from which only a turn leads to the localised ones.
PAIR_RESTARTS = 3
#: The spread of a turn's angles, in radians: past a saddle point, but near Hartree-Fock.
PAIR_TURN = 0.2
#: The search stops at this gradient, where the energy is converged to about 10⁻⁸.
PAIR_GRADIENT = 1e-6
#: A later start must gain this much to replace an earlier one, so that rounding decides nothing.
PAIR_GAIN = 1e-6
