"""The compiler's tuned numbers, each with the reason for its value."""

# Placement

#: The partial layouts that the search keeps. It is enough to close a ring of 20 on Willow.
BEAM = 1500

#: The error charged for each qubit that separates an interacting pair. It is far above a gate's
#: own, so that a layout with no SWAP always wins.
DETOUR_ERROR = 0.05

#: The error assumed of a qubit that has no calibration, which makes it the last resort.
UNCALIBRATED_ERROR = 0.05

#: A qubit that is misread more often than this is a last resort too. Of the virtual
#: processors only `weber` has such qubits.
BROKEN_READOUT = 0.2

#: The native gates in a SWAP.
GATES_PER_SWAP = 3

#: The gates with the ancilla for each controlled string, shared among its qubits. Neighbouring
#: strings share about half of them.
ANCILLA_TRAFFIC = 0.5

#: The step at which designs have their gates counted: no angle then vanishes or wraps.
COUNTED_STEP = 0.1

# Routing a preparation

#: The say of each coming gate in the choice of a SWAP, relative to the gate before it, and how
#: many gates have one. The last of them has a tenth of the first's.
ROUTING_FADING = 0.8
ROUTING_WINDOW = 12

# Product formulas

#: Colouring by saturation finds the fewest layers on lattices, but takes cubic time. So it is used
#: up to so many clashes for each factor, and so many factors.
SPARSE_CLASHES = 8
MOST_SATURATED_FACTORS = 500

# Pauli networks of few gates

#: Tries times terms times qubits, which is about the work. A molecule of 8 qubits gets six tries.
SWEEP_EFFORT = 10_000

#: The `foresight` and the `chance` of each try in turn, as no one pair is best for all problems.
TEMPERS = ((0.3, 0.0), (0.0, 0.0), (1.0, 0.0), (0.1, 0.3), (0.3, 0.3), (1.0, 1.0), (0.0, 1.0))

#: Six seeds for each of those.
MOST_SWEEP_TRIES = 6 * len(TEMPERS)

#: How many coming strings have a say in each move, which bounds the work for long Hamiltonians.
WINDOW = 48

#: The say of each coming string relative to the one before it. The last in the window has a tenth.
FADING = 0.95

#: Added to a string's cost before its logarithm is taken, as a finished string costs nothing.
COST_OFFSET = 0.5

#: The random part of a whole-numbered cost. It is under 1, and so only orders equal costs.
COST_JITTER = 0.5

#: The random part that even a try without chance has, so that its seed breaks ties.
LEAST_CHANCE = 1e-6

# Coherent errors

#: The share of itself by which a published angle error is assumed to have drifted. It is an
#: assumption, not a measurement, and `mitigation.drift` replaces it.
DRIFT = 0.2

#: The standard deviations of θ, ζ, χ, γ and φ, in radians, for a coherent error that nobody has
#: published. They are about the scatter of the published angles of the three virtual processors.
UNPUBLISHED_ANGLES = (0.03, 0.03, 0.0, 0.03, 0.06)

#: The mean of ⟨P⟩² for a Pauli string P in a random state of two qubits.
RANDOM_PAULI = 1 / 5

#: The same for the strings that keep the number of ones, in a level that has a definite number.
#: A singlet has 1 for ZZ, XX and YY, and uncorrelated qubits have 0.
CONSERVING_PAULI = 1 / 2

#: How far the phase errors of different blocks go the same way, as they do if all pairs drift alike
#: in a uniform state. 0 would be independent blocks, and 1 blocks in perfect step.
COMMON_DRIFT = 0.25

#: The weight of an echoed block's sensitivity beside its distance from the target. It is small, so
#: that restoring the target afterwards is a short move.
ECHO_WEIGHT = 0.3

#: Half of all starts end in a minimum that echoes poorly, so six miss the good one once in 64.
ECHO_STARTS = 6

# Swap networks

#: Tries times bonds squared, which is about the work, and the most tries. Beyond 60, all-to-all
#: problems of up to 6 qubits found nothing shallower.
SWAP_EFFORT = 20_000
MOST_SWAP_TRIES = 60

#: The random part of a coupler's urgency, in waiting bonds. It lets tries differ beyond their ties.
URGENCY_JITTER = 2

# Givens networks

#: A species of n modes takes n rounds. Beyond this many, a step that deep keeps no signal.
MOST_GIVENS_MODES = 16

#: All orders of a species' modes are tried up to this many: 120 orders take a tenth of a second.
MOST_PERMUTED_MODES = 5

# Fits of the Hamiltonian

#: A fit's shift of the lowest level is taken no smaller than this part of ‖Δφ‖. For six molecules
#: at six ranks it was mostly between that and four times as much, and less is a cancellation.
LEAST_FIT_SHIFT = 1 / 20

#: There, no other level moved by more than 0.8 of the largest ‖Δφ‖, which this makes 1.6σ.
OTHER_FIT_SHIFT = 1 / 2

#: The lowest level must keep this weight on one level of the fit. Stretched H₃ kept half, and
#: moved more than twice as far as perturbation theory said.
LEAST_KEPT_WEIGHT = 0.95

#: Dropping less than this part of the terms gains less than two searches for a network differ by.
LEAST_DROPPED = 0.15

# Compressed factorisation

#: The numbers of orbitals for which it is tried. With fewer, a Pauli network on fewer qubits is as
#: good. With more, the space in which the fit's shift is estimated holds too little of the state.
FACTORISED_ORBITALS = range(5, 9)

#: The ranks that are tried. The molecules of the benchmarks need from three to six.
LEAST_RANK = 2
MOST_RANK_PER_ORBITAL = 2

#: The weight of the couplings' squares in the fit, beside the residual's. Up to a hundred times
#: this, hydrogen chains get no longer steps, and a worse fit.
FACTOR_PENALTY = 1e-5

#: The angle by which a fit starts off any symmetry of the molecule, where its slope would vanish.
FACTOR_NUDGE = 0.01

#: The iterations of a fit, which take a third of a second for six orbitals.
FACTOR_ITERATIONS = 1000

# Parallel Pauli networks. The weights gave the least depth on H₃⁺, H₄ and Hubbard models.

#: Tries times terms, and the most tries, which keep the search to about a second.
NETWORK_EFFORT = 2_000
MOST_NETWORK_TRIES = 40

#: The range from which a try draws the worth of a string, relative to one that is a move nearer.
FOCUS = (0.3, 0.7)

#: The weight of a string whose factor has not begun, and of one that must wait for others.
UNOPENED_WEIGHT = 0.1
BLOCKED_WEIGHT = 0.1

#: What is left of a move's gain for each moment that it starts later than the earliest could.
DELAY_DISCOUNT = 0.15

#: The random part of a move's score, as a share of the largest.
TIE_BREAK = 0.02

#: After so many moves that ran no string, the search takes the nearest by the shortest way.
MOST_FRUITLESS_MOVES = 8

#: The search keeps a table over all sets of qubits, and wider circuits of this kind keep no signal.
MOST_PARALLEL_QUBITS = 10

#: How many of the shallowest networks have their Trotter errors compared. Those differ by up to a
#: factor of two, and each takes about a tenth of a second to estimate.
NETWORKS_COMPARED = 2

#: Up to so many terms, the luck of a search can outweigh what is otherwise the better construction.
SMALL_NETWORK = 100

# The Trotter error of any level. `commutators.py` defines V and K.

#: An eigenstate feels V this much more than the initial state does, in the median.
LEVEL_FACTOR = 1.3

#: V is taken no smaller than the nested commutators over this, as a symmetry may cancel its sum.
MOST_CANCELLATION = 400

#: Suzuki's fourth order shifts a level as the second does, times (frequency·step)² over this.
FOURTH_ORDER_GAIN = 100

#: By order: a Pauli string changes by the angle of K, times (frequency·step)^order over this.
STATE_GAIN = {1: 3, 2: 2.5, 4: 400}

#: An even order's next term is its leading one, times (frequency·step)² over this.
NEXT_ORDER_GAIN = 50

#: The step at which the lowest level's shift is probed, times the frequency. The terms beyond the
#: second are then under a thousandth of the first.
PROBE = 0.4

#: The lowest level's shift is taken no smaller than this part of a typical one. Below that it is
#: what a cancellation leaves, which a trial state cannot give to a factor of two.
LEAST_SHIFT = 1 / 200

#: The same for its next term, as a part of what the frequency suggests.
LEAST_CURVATURE = 0.1

#: A linear term under this part of the quadratic one, at the probe, is the trial state's error.
LEAST_LINEAR = 0.02

#: The most products of a term and a commutator. The smallest commutators are dropped to keep to it.
MOST_PRODUCTS = 1_000_000

# Trial states

#: Enough to part the lowest levels of a patch, or of a molecule with its core orbitals.
LANCZOS_STEPS = 20

#: A run may miss a weak level and report the next. So the shift is the largest among the lowest
#: levels that together have this weight,
SURE_WEIGHT = 0.05

#: leaving out those that are too weak for a run to find.
LEAST_WEIGHT = 1e-3

#: Levels nearer than this part of the state's spread count as one, which V splits at first order.
DEGENERATE = 0.02

#: An eigenstate has no spread, so it is taken as at least this part of 1/probe.
LEAST_SPREAD = 0.05

#: A first-order step is probed again at this multiple of the probe, where runs under noise take it.
FAR_PROBE = 4

#: The trial state is nearly an eigenvector of the step, so few steps correct it.
ARNOLDI_STEPS = 12

# The spaces of those trial states

#: The qubits of a patch. Its edges then cost a chain about a tenth of its couplings.
PATCH_QUBITS = 12

#: A model is local if a qubit has at most this many neighbours on average, as with second
#: neighbours on a triangular lattice.
LOCAL_DEGREE = 12

#: A space has this many basis states over the number of terms, which takes a tenth of a second,
SPACE_EFFORT = 1_500_000

#: but no fewer than the double excitations of a small molecule, and no more than a patch has.
SPACE_SIZES = (400, 2**PATCH_QUBITS)

#: The amplitudes kept of a wide state. The Lanczos steps restore the rest.
WIDE_AMPLITUDES = 64

# Reading strings together

#: The independent strings of a group. Each takes a qubit, and so doubles the outcomes to store.
READ_QUBITS = 4

# Fitting a block from native gates

#: The numbers of entanglers to try, each with how many random starts. Google's gates need at most
#: four, and the last entry is a reserve.
FIT_ATTEMPTS = ((1, 2), (2, 4), (3, 12), (4, 12), (6, 50))

#: A fit has stalled if so many iterations leave more than this share of its residual.
FIT_PATIENCE = 15
FIT_STALLED = 0.9

#: Marquardt's damping at the start, and its factors after a step that helped and one that did not.
FIRST_DAMPING = 0.1
DAMPING_EASED = 1 / 4
DAMPING_RAISED = 3
