"""The tuned numbers of the initial states. None of them enters an estimate or its error.

Energies are in units of the local scale: the largest sum of |coefficients| on one qubit. Flipping
one qubit changes the energy by at most twice that.
"""

# Matrix-product states

#: Holds 99% of the ground state of a 20-site Heisenberg chain, and costs little more than 4.
BOND_DIMENSION = 8
#: A state whose energy is in more doubt than this is refined at twice the default bond dimension.
#: Rings and patches of about twelve sites need that, and chains do not.
REFINED_DOUBT = 0.004
#: The most that a user may ask for. The variance then takes about a tenth of a second a site.
MAX_BOND_DIMENSION = 32
#: Random entries added to a starting state, so that every index of every bond can come into use.
START_NOISE = 0.15
#: A state that is refined is already good, and gets a tenth of that.
REFINING_NOISE = START_NOISE / 10
#: A basis state with this much noise on it is a random state.
ALL_NOISE = 3.0
#: Steps of Lanczos iteration for one tensor. Sweeps repeat, so one visit need not converge.
LANCZOS_STEPS = 8
#: Sweeps end when one gains less than this for each qubit, or after this many.
SWEEP_TOLERANCE = 2e-5
MAX_SWEEPS = 12
#: The first price of leaving the sector. A higher one slows the sweeps, so it rises only at need,
#: by this factor each time. Two rises take it past the most that a change of sector can gain.
SECTOR_PENALTY = 0.5
PENALTY_GROWTH = 3.0
PENALTY_RISES = 2
#: A state with at most this weight outside a sector counts as inside it.
MOST_LEAK = 0.02
#: A state with this much outside has settled in another sector.
LOST_LEAK = 0.5
#: The largest amplitudes among which a state's own sector is looked for, to name it by.
NAMING_AMPLITUDES = 4
#: The price of overlapping a state that is already known. It exceeds that of flipping a qubit.
OVERLAP_PENALTY = 2.5
#: Strings of bits that are drawn from a state to find its likeliest sector.
SECTOR_SAMPLES = 32

# The search for the lowest states

#: Partial strings kept in the search for the lowest bits. Up to 8 qubits, that is all of them.
BEAM_WIDTH = 256
#: Product states from which DMRG starts, beside one random state. Glassy problems need several.
PRODUCT_STARTS = 2
#: Sectors tried next to one that holds a low state. A single charge has two.
NEIGHBOURING_SECTORS = 4
#: Levels nearer than this to a wanted one take long to part from it, and so get their own state.
NEAR_LEVELS = 0.05
#: Energies nearer than this are taken for one degenerate level.
SAME_ENERGY = 1e-4
#: Two results of DMRG that overlap by more than this stand for the same eigenstate.
SAME_STATE_WEIGHT = 0.5
#: Energies and amplitudes are ranked to this many decimals, so that rounding breaks no tie.
TIE_DECIMALS = 9
#: Runs of DMRG for the lowest level, and for each further one.
MOST_RUNS = 9
RUNS_PER_LEVEL = 4
#: Beyond this bond dimension of H, as for molecules of over ten qubits, the search takes minutes.
#: The automatic choice then makes do with basis states.
QUICK_OPERATOR_BOND = 100
#: Beyond this many qubits, a bond dimension of 8 cannot rank the levels of one sector. The search
#: then looks for no more of them than are asked for, from a single start.
MOST_RANKED_QUBITS = 32

# Circuits

#: A larger weight would save under a fifth of the shots, and is not worth more gates.
ENOUGH_WEIGHT = 0.9
#: The numbers of leading basis states that are tried as superpositions.
SUPERPOSITION_SIZES = (1, 2, 4, 8, 16, 32, 64)
#: Amplitudes that differ by less than this part count as equal, as DMRG is no more exact.
EQUAL_AMPLITUDES = 0.01
#: Layers of two-qubit gates: the most for a fit, and the default of the variational state.
MOST_LAYERS = 8
VARIATIONAL_LAYERS = 3
#: The most layers that a user may ask for.
MAX_LAYERS = 24
#: Beyond 20 qubits a circuit is known only as a matrix-product state, whose bonds each layer can
#: double. This many keep its moments cheap.
MOST_WIDE_LAYERS = 4
#: The most qubits held at once while a circuit is contracted, which bounds the cost of a gate.
WINDOW_QUBITS = 12
#: A fit ends when a sweep raises the overlap by less than this fraction, or after this many.
FIT_TOLERANCE = 1e-3
MAX_FIT_SWEEPS = 20
#: The size of the random change to every gate before a deeper fit.
JOLT = 0.2
#: Where the overlap does not depend on a part of a gate, this slight pull keeps that part as it is.
INERTIA = 1e-6
#: The strengths of bonds are ranked in this many steps when they are matched. Finer ones tie.
STRENGTH_STEPS = 1e6
#: The size of the random angles that move the variational state off its saddle point.
START_ANGLE = 0.05
VARIATIONAL_ITERATIONS = 60
#: The signal that a two-qubit gate is taken to cost where there is no noise. It only makes the
#: shorter of two equally good circuits win.
NOMINAL_GATE_LOSS = 2e-4
#: The most basis states that are merged one by one, at a cost that grows as their square.
MOST_MERGED = 256
#: A state that fills more than this share of the basis is prepared qubit by qubit instead.
SPARSE_SHARE = 0.25
#: The nearest pairs of basis states that are tried for each merge.
NEAREST_PAIRS = 8
#: The most qubits of a state with more amplitudes than that. It takes up to 2^(n+1) CNOTs.
MOST_DENSE_QUBITS = 14

# Several states

#: The series grow as the square of the number of states. Four hold a triplet and a singlet.
MOST_CHOSEN = 4
#: Each further level that is wanted makes room for a state of its own and a partner.
CHOSEN_PER_LEVEL = 2
#: A circuit with this weight on a well-converged state brings only a few strong lines.
CLEAN_WEIGHT = 0.8
#: A further state must have at least this weight outside the span of those before it.
LEAST_NEW_WEIGHT = 0.4
#: Under noise, its series with the best state must keep this part of that state's own signal. Less
#: would take 25 times the shots to tell as much.
LEAST_CROSS_SIGNAL = 0.2
#: Generators of symmetries that are tried for partners. Lattices have fewer.
MOST_SYMMETRIES = 12

# The other methods

#: The default ramp: its steps, the time of each, and the field that pins the starting bits.
#: On Heisenberg and Ising chains of 8, a stronger field gives less weight, and steps of twice this
#: time begin to fail.
RAMP_STEPS = 12
RAMP_INTERVAL = 1.2
RAMP_FIELD = 0.2
#: CISD keeps determinants until they hold this share of its state, but no more than this many.
CISD_SHARE = 0.98
MOST_DETERMINANTS = 24
#: Symmetry makes many determinants vanish. The solver leaves them less weight than this.
CISD_ZERO_WEIGHT = 1e-10

# The trial state that bounds the lowest level

#: These keep the trial's cost far under that of a run, and its energy within about 1% of the width
#: of the spectrum. Larger problems use basis states in place of DMRG.
TRIAL_BOND_DIMENSION = 4
TRIAL_SWEEPS = 3
TRIAL_OPERATOR_BOND = 48
TRIAL_QUBITS = 128
#: A longer circuit would take seconds to follow, and gets no trial.
TRIAL_GATES = 5000
#: An H too large for DMRG is diagonalised among the lowest neighbours of a basis state. This many
#: take a tenth of a second, and hold all singles and doubles of a molecule on 20 qubits.
TRIAL_NEIGHBOURS = 700
#: With more terms than this, building that matrix would take seconds.
TRIAL_TERMS = 20_000
#: The largest amplitudes of that state, from which the initial state's weight on it is found.
TRIAL_AMPLITUDES = 32
