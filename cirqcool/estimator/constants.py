"""The estimator's tuned numbers, each with the reason for its value.

A *prior* is the standard deviation of a Gaussian centred on zero. Priors on the effects of noise
were set against exact density-matrix simulations of small spin models and molecules.
The *blind battery* is the set of random problems in `benchmarks/battery.py`.
"""

# Weights of the means (data.py, signals.py)

#: Expected counts have no shot noise. They are weighted as if this many shots had been taken, so
#: that a line is sought down to a weight of about 10⁻⁴.
EXACT_SHOTS = 1e8
#: The least variance of one such shot, where the signal is at its extreme.
EXACT_VARIANCE_FLOOR = 1e-3
#: A shot's variance is averaged over one part in this many of the series: short enough to follow
#: the decay, and long enough that a mean's own luck hardly changes its weight.
SMOOTHING_PARTS = 8
#: The fewest circuits in that average.
SMOOTHING_CIRCUITS = 9
#: No shot's variance is taken under this share of the mean square, so that no mean rules the fit.
VARIANCE_FLOOR = 0.1
#: Undoing a readout multiplies errors by 1/determinant. Under this, it is not undone.
LEAST_READOUT_DETERMINANT = 0.1

# The fit (priors.py, least_squares.py, model.py)

#: Weights are at most 1, so this prior only keeps two coincident lines from running away.
WEIGHT_PRIOR = 10.0
#: The Trotter shift of a level, in units of its estimate, which can be low by a factor of two.
SHIFT_PRIOR = 1.5
#: That estimate is for the lowest line with at least this share of the strongest one's weight.
LOWEST_LEVEL_WEIGHT = 0.05
#: The next order of that shift, in units of its estimate.
BEND_PRIOR = 1.0
#: The relative change of a weight, in units of the state's Trotter error. A weight is a squared
#: amplitude, so this is twice the prior of the shift.
DRIFT_PRIOR = 3.0
#: The same for the strongest line under noise. A whole state of about ten qubits turns three times
#: as far as one Pauli string in it, and only long steps show that.
NOISY_DRIFT_PRIOR = 9.0
#: Lines fainter than this share of the strongest get no wider a prior, so that it stays finite.
FAINTEST_DRIFTING = 1e-3
#: Lines decay at the common rate to within this fraction, as most errors erase any state.
DECAY_PRIOR = 0.1
#: A pedestal cannot exceed the signal, so this prior is in effect none.
PEDESTAL_PRIOR = 1.0
#: Noise couples two levels at up to about this fraction of the rate at which it damps them.
COUPLING = 0.2
#: The share of the lost signal that returns as lines that are no levels, with verification, which
#: rejects most shots that had an error, and without.
LEAKAGE_VERIFIED = 0.02
LEAKAGE_UNVERIFIED = 0.15
#: The fit is repeated until its priors change by less than this, at most this many times.
PRIOR_TOLERANCE = 0.1
PRIOR_ROUNDS = 3
#: A fit ends when χ² can fall by less than this, a move of 0.03σ, or after this many trials.
FIT_TOLERANCE = 1e-3
FIT_TRIALS = 50
#: A line is strained if its Trotter parameters are this unlikely under their priors. In 356 random
#: problems, right fits had a χ² under 15 there, and mismatched ones over 500. This is about 30.
STRAIN_CHANCE = 1e-6
#: A long step can remove a line that is weaker than this share of the strongest one.
STEADY_WEIGHT = 0.15
#: Any other line is strained if some step leaves less than this share of its weight.
VANISHING_SHARE = 0.3

# The search for lines (search.py, step_matching.py)

#: Lines are sought everywhere until means·lines² reaches this, where a search takes about a second,
FIT_WORK = 1_200_000
#: but at least and at most up to these numbers.
LEAST_LINE_LIMIT = 32
LARGEST_LINE_LIMIT = 64
#: This many more are sought around the levels that are wanted: out to this many on either side.
FOCUS_LINES = 20
FOCUS_MARGIN = 3
#: In a crowded spectrum the residuals' power is averaged over this many widths of a peak, which
#: measures it to about a half.
POWER_WIDTHS = 16
#: The first line is sought at these dampings, in units of 1/duration. A fit converges from a
#: damping that is off by a factor of three.
FIRST_DAMPINGS = (0.3, 2.0, 12.0, 70.0)
#: A round adds one further peak for every this many lines, if it gains this many thresholds.
LINES_PER_BATCH = 4
SURE_GAIN = 4
#: A line has two parameters, so a third mean is needed to check it.
MEANS_PER_LINE = 3
#: The chance that shot noise alone adds a line to a run.
FALSE_ALARM = 1e-3
#: A level is called tentative unless that chance is under this for a line of its strength.
SURE_FALSE_ALARM = 1e-6
#: Even the shortest series is taken to give noise this many chances to look like a line.
FEWEST_CHANCES = 10
#: A line is tried as two if it is broad by this many σ.
SPLIT_SIGNIFICANCE = 2.5
#: Residuals are scanned in steps of this fraction of a peak's width, at no fewer energies than so.
SCAN_PITCH = 0.2
SCAN_ENERGIES = 50
#: The scan covers Trotter shifts up to this multiple of the estimate, at most this many each way.
SCAN_SHIFT = 2
SCAN_SHIFTS = 200
#: Peaks with this share of the highest one's gain are its rivals. A match of two different levels
#: can be the highest only by a little, through noise and the tails of other peaks.
RIVAL_PEAK = 0.7
#: A line's Trotter parameters can absorb a neighbour that is up to this many widths of a peak away.
ABSORBING_WIDTHS = 3
#: A level's weights at two steps, as a fit with mismatched lines gives them, differ by about this
#: in their logarithm. That is a factor of two.
WEIGHT_LIKENESS = 0.7
#: A search that is stuck tries each of this many strongest lines as two. Each try costs a fit.
BOLD_SPLITS = 4
#: It then starts again with this many more lines than it had, as one more was no help, if that
#: makes no more than so many. Fits of more lines are dear, and seldom stuck in that way.
LINES_AHEAD = 2
MOST_LINES_AHEAD = 6
#: A line whose weight is below minus this multiple of the leakage is not an effect of noise.
NEGATIVE_WEIGHT = 3

# Which lines are levels (levels.py)

#: A level's weight is at least this many of its errors.
WEIGHT_SIGNIFICANCE = 4.0
#: A level outweighs the typical leakage by this factor.
LEAKAGE_MARGIN = 6.0
#: A line with this share of the strongest one's weight is no leakage from it. That is three times
#: what the heaviest noise typically leaks.
MOST_LEAKED = 0.7
#: A level may lie this many errors outside the interval that holds the spectrum.
EDGE_ERRORS = 3
#: An unresolved line is drowned if its damping exceeds both these shares: of the typical distance
#: between levels, and of the whole spectrum's width.
DROWNED_SCALE = 1 / 2
DROWNED_WIDTH = 1 / 8

# A level's error (level_errors.py, blur.py)

#: The phase error of a step whose angles are in single precision.
ROUNDING = 1e-7
#: Coherences that the signal does not show shift a line by this share of the damping, with
#: verification and without. On Willow's model, verified molecules and rings shift by 0.2 to 0.6%.
UNSEEN_SHIFT_VERIFIED = 0.005
UNSEEN_SHIFT_UNVERIFIED = 0.03
#: In resonance with its mirror image, a line moves by this share of the damping. On Willow's
#: model, H₃⁺ and paired H₂ moved by up to 0.13.
MIRROR_SHIFT = 0.1
#: An ancilla that only waits is flipped this many times less than one that takes part in the steps.
IDLE_ANCILLA = 5
#: A second line or level matters to a level if it has this share of its weight.
TWIN_WEIGHT = 0.2
#: Two lines may be one level if they are closer than this many errors of their distance.
TWIN_ERRORS = 3.5

# Hidden neighbours (neighbours.py, blur.py, aim.py)

#: The chances with which their bias may exceed two errors and four: what we promise of all errors.
TAILS = {2: 0.05, 4: 0.01}
#: The density of unseen levels at the lowest one, over that of the levels seen nearby, as a
#: spectrum thins out at its end. Above it the blind battery shows the two densities to be alike.
UNSEEN_SHARE_AT_BOTTOM = 0.1
#: The chance that we leave for an exception where the count of levels or a symmetry seems sure.
EXCEPTION = 0.01
#: A level is taken to leave at least this much of the state, as its line may hold some of the rest.
LEAST_REST = 0.1
#: A state that has less than this outside its symmetry's main sector makes no pairs that matter.
LEAST_ASYMMETRY = 0.1
#: Gate noise can raise a level's weight by this much.
WEIGHT_BIAS = 0.05
#: A line can be the strongest one's partner if it has this share of the expected weight. In an
#: ordered phase the next lines are far weaker, and elsewhere the partner is seldom so weak.
PARTNER_WEIGHT = 0.3
#: Under noise a pair can look this many times closer than it is: long steps slow its tunnelling,
#: and errors that tell its two halves apart slow it too. Set on the blind battery.
NARROWING = 2.5
#: A user's gap is trusted up to this share of it, as it is often an estimate.
GAP_TRUST = 0.7
#: A state that can overlap no more levels than this has its lines far apart, or all in sight. Noisy
#: runs of such states scattered no more than their shots explain.
FEW_LEVELS = 32
#: A level is unresolved if a neighbour is this likely,
UNRESOLVED_CHANCE = 0.25
#: or if its resolution exceeds this share of the typical distance to other levels.
FINE_RESOLUTION = 0.3
#: A mixture's value is at most the observable's norm from a level's. That is two errors of this.
MIXTURE = 0.5
#: An observable's element between a level and a chance neighbour, as a share of its size. Set on
#: the blind battery.
NEIGHBOUR_ELEMENT = 0.5

# Sum rules (sum_rules.py)

#: Lines that miss the two rules by more than this χ², which chance gives once in 100 runs, are
#: left as they were fitted.
SUM_RULE_MISFIT = 9.2
#: The rules rest on priors, so are used only where they leave less than this share of an error.
SUM_RULE_USE = 0.85
#: So many unseen lines, each up to the limit of what is seen, stand for all that there are.
UNSEEN_LINES = 4

# What is reported (analysis.py, level_warnings.py)

#: A level of this many weight errors would have been found: the search's threshold is about 4.5.
WEIGHT_LIMIT = 5
#: A level is at the user's energy if it is within this share of a peak's width of it.
NEAR_ENERGY = 0.5
#: Beyond this many errors from that energy, a warning says so.
MISSED_ERRORS = 4
#: A fit is called poor if χ² per degree of freedom exceeds this, and chance is this unlikely.
POOR_FIT = 1.5
POOR_FIT_CHANCE = 1e-4

# Observables (ratio.py, extrapolation.py)

#: N/D is near to Gaussian only if D is at least this many of its errors.
DENOMINATOR_SIGNIFICANCE = 5.0
#: Single precision leaves nothing of a D, or of its relative error, under this.
LEAST_DENOMINATOR = 1e-5
#: A neighbour is notched until it leaks this many times less than the shot noise.
NOTCH_DEPTH = 4
#: A filter this much longer shows what still leaks in from unseen levels.
LONGER_FILTER = 1.4
#: The change that it makes counts beyond this many variances, and removes about half of a leak.
UNSEEN_VARIANCES = 3
UNSEEN_FACTOR = 2
#: The share of a value that one error costs. Verification removes most errors, and D from the
#: same circuits cancels the rest. Otherwise errors scramble N and hardly touch D.
HARM_VERIFIED = 0.07
HARM_UNVERIFIED = 0.6
#: The prior on the next order of an observable's Trotter error, in units of its estimate.
OBSERVABLE_BEND_PRIOR = 1.5
#: A folded value shows a rate of decay only if it is this many errors from zero.
FOLD_SIGNIFICANCE = 4
#: An error can at worst flip a value's sign, which is a decay at twice the rate of errors.
FASTEST_DECAY = 2
#: A rate is used by half when it is known to 1/√this of the expected one.
RATE_CAUTION = 4

# Several states and several levels (matrix_model.py, multiplets.py, gaps.py)

#: A direction may turn freely in a fit. This only holds the lines of a degenerate level still.
TURN_PRIOR = 3.0
#: The relative change of a residue's entry with the step, in units of the state's Trotter error.
SLACK_PRIOR = 1.5
#: Two preparations differ in their loss by about this share of it, beyond what their gates show.
LOSS_PRIOR = 0.5
#: A verified circuit prepares one state and undoes the other, so it loses nearly their mean.
LOSS_PRIOR_VERIFIED = 0.15
#: Directions whose squared overlap exceeds this are too alike for the states to part their lines.
ALIKE = 0.5
#: Lines are different levels if shots would split them so far once in 400 times: this many errors
#: for lines of two blocks (χ with one degree of freedom), and for lines of one block (with three).
SPLIT_ERRORS = 3.0
SPLIT_ERRORS_WITHIN = 3.8
#: The same for biases. It is lower, as two close levels claim less than a degenerate one does.
SPLIT_BIASES = 2.0
#: A line whose energy is this many times less sure than a level's would agree with it by chance.
MULTIPLET_PRECISION = 10.0
#: An eigenvalue of a residue counts at this many errors, which noise gives once in 30,000 times.
RANK_SIGNIFICANCE = 4.0
#: A step that breaks a symmetry splits a degenerate level by about this share of its shift.
TROTTER_SPLIT = 0.5
#: The Trotter shifts of all levels have this correlation, as the lowest level's is the largest.
#: This and the next three match the exact shifts of spin chains, a Hubbard chain and H₂.
COMMON_SHIFT = 0.5
#: The rest of the correlation ends at this share of the spectrum's width.
SHIFT_CORRELATION_WIDTH = 0.11
#: This share of a shift is the level's own, however near the other is; the second for eigenstates
#: that the initial states tell apart.
OWN_SHIFT = 0.07
OWN_SHIFT_UNLIKE = 0.2

# Loss of signal, for temperature, dynamics and response (loss.py, quantities.py)

#: The fixed loss and the loss in one step, before any count. With more, no signal would be left.
LOSS_PRIORS = (1.0, 0.3)
#: By what part a Pauli string's loss may differ from the identity's, as more qubits are read.
STRING_LOSS_PRIOR = 1.0
#: The fit of the loss looks this far, where a folded circuit has nothing left to measure.
LARGEST_EXPOSURE = 6.0
#: It also looks this part as far below zero, which shot noise alone can give.
NEGATIVE_LOSS = 0.05
#: The part of a correction for loss that may be wrong, as circuits do not all lose alike.
CORRECTION_DOUBT = 0.1
#: The bias of a Pauli string's value for each unit of exposure, from errors that change the state
#: and do not damp the signal.
SCRAMBLING = 0.08
#: A known value is taken to be missed only by what exceeds this many errors of its shots.
SHORTFALL_SIGNIFICANCE = 2.0

# Trotter steps for those questions (quantities.py)

#: c in the bias c·(ωh)^p. It is 1/12 for one nested commutator of two terms of the size ω/2.
STEP_BIAS = 0.1
#: The next order of that bias, over (ωh)².
STEP_CURVATURE = 0.05
#: A change δ of H turns a state by δ·t. The growth is a quarter of ωt, and half the turn is seen.
COHERENT_BIAS = 2.0

# Temperature and dynamics (thermal.py, thermal_traces.py, dynamics.py, dynamics_bias.py)

#: The least error of a two-qubit gate that is assumed under noise: a tenth of Willow's.
LEAST_GATE_ERROR = 5e-4
#: A norm or a Boltzmann sum must stand this many errors high, for its inverse to be near Gaussian.
PARTITION_SIGNIFICANCE = 5.0
#: The part of the sampling variance that is kept, however much of it shot noise seems to explain.
LEAST_SAMPLING = 0.25
#: A missed level is sought at this many energies for each 1/t of the longest time t, which is a
#: dozen across a line.
LEVEL_TRIALS = 2.0
#: It must stand this many errors high. A false alarm only widens the bars, and comes once in 1,000.
MISSED_LEVEL_SIGNIFICANCE = 4.0
#: A level is ruled out where the weight that it would have, 1, is this many errors too high.
RULED_OUT = 2.0
#: The rates κ_i of relaxation. On 24 random noisy evolutions of 2 to 4 qubits, most values
#: decayed within this range.
RELAXATION_RATES = (0.15, 0.3, 0.6)
#: The prior on each a_i, over the value's scale. One error then costs 0.24 of it, where 0.1 to 0.2
#: was typical of those evolutions.
RELAXING_PART = 0.35
#: The part of the bias that is a step's own, as noise acts on other angles there. Without it, those
#: evolutions had misses of 5σ, and with it none over 1.7σ.
OWN_TO_A_STEP = 0.2
#: With fewer shots, most circuits of a series never ran, and the others cannot tell its error.
FEWEST_SERIES_SHOTS = 50

# Response (response.py, curves.py)

#: An operator's total weight, and a line beside the filter's leak, must stand this many errors
#: high.
RESPONSE_SIGNIFICANCE = 4.0
#: A constant phase φ moves a line by φ·⟨t⟩/⟨t²⟩, which is this times φ over the longest time.
PHASE_LEVER = 1.5
#: The leak's part in one line: √2 for its random phase, over the root of about four lines.
LEAK_OVERLAP = 0.7
#: The longest time over τ, as in the paper. It only shapes the D(E) that nobody reads here.
GAUSSIAN_CUTOFF = 4.4
#: `accuracy` applies to lines with at least this part of their operator's weight.
STRONG_LINE = 0.01
#: A run warns if the lines that it found lack this part of an operator's weight, or of its scale.
NOTABLE_SHORTFALL = 0.1
#: A series of given errors counts as at least this many shots, so that small-sample terms vanish.
LEAST_PSEUDO_SHOTS = 1000
