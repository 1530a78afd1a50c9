"""The limits and tolerances of the chemistry. Energies are in hartree."""

#: Limits on spatial orbitals: those that are mapped to qubits, and those with stored integrals.
MAX_ACTIVE_ORBITALS = 20
MAX_ORBITALS = 80
MAX_ATOMS = 100
#: Hartree-Fock on one thread takes many minutes beyond this.
MAX_BASIS_FUNCTIONS = 2000
#: Atoms nearer or farther than this, in ångström, are a slip of the pen.
MIN_DISTANCE = 0.05
MAX_DISTANCE = 1e4

#: Integrals this small beside the largest are what the SCF and rounding left of a zero.
DUST = 1e-11
#: Integrals that symmetry makes equal may differ by this much, as files print about eight digits.
SYMMETRY_TOLERANCE = 1e-7

MAX_SCF_CYCLES = 100
#: Tight, so that integrals that vanish by Brillouin's theorem add no terms worth simulating.
SCF_TOLERANCE = 1e-11
#: Orbital energies that agree to this are degenerate.
DEGENERACY = 1e-7
#: An orbital's sign is that of its first coefficient above this share of the largest.
LEADING_COEFFICIENT = 0.01
#: A basis that gives less than this share of a bare nucleus's 1s energy has no core functions.
#: Among PySCF's sets, the all-electron ones give 0.68 or more (relativistic contractions for gold
#: are the lowest), and the triple-zeta ones for a separate core potential 0.58 or less.
CORE_SHARE = 0.65

#: Decimals of an orbital's energy that a repeated SCF gives again. The total energy has twice as
#: many, as its error is of second order.
SUMMARY_DECIMALS = 3

#: A determinant is converged if no orbital gradient exceeds this. Programs stop at 10⁻⁴ or
#: below, and moving one pair to the wrong orbital typically gives 10⁻² or more.
CONVERGED_GRADIENT = 1e-3
#: Determinants' costs are compared to this many decimals, so that rounding breaks no tie.
COST_DECIMALS = 8
#: Orbitals are ordered by their energies or occupations to this many, for the same reason.
ORDER_DECIMALS = 6
#: Two spin orbitals of one spatial orbital have a Coulomb integral of at least this share of
#: their own (1 if restricted), and an exchange integral of at most this share of that (0 if
#: collinear). Spatial orbitals with so alike densities have 0.02 or more.
TWIN_COULOMB = 0.9
TWIN_EXCHANGE = 1e-4

#: Orbitals for pairs are sought from the given ones, and then from this many random turns of them.
#: Symmetric orbitals are often a saddle point, from which only a turn leads to the localised ones.
PAIR_RESTARTS = 3
#: The spread of a turn's angles, in radians: past a saddle point, but near Hartree-Fock.
PAIR_TURN = 0.2
#: The search stops at this gradient, where the energy is converged to about 10⁻⁸.
PAIR_GRADIENT = 1e-6
#: A later start must gain this much to replace an earlier one, so that rounding decides nothing.
PAIR_GAIN = 1e-6
