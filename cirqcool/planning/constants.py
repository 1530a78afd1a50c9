"""The planner's tuned numbers, each with the reason for its value.

They decide what a run costs and whether it reaches its accuracy. None enters an error bar.
Those of the further questions are in `question_constants.py`, and those of processor time in
`time_constants.py`.
"""

# What is aimed at

#: The error aimed at, as a part of the accuracy. Half of it would give 95% confidence, and the
#: plan aims a tenth lower because its forecast is not exact.
AIM = 1 / 2.2
#: The part of that error which is left to the Trotter bias where steps are free to be short. In
#: quadrature it takes only 8% from the part for the shots.
BIAS_SHARE = 0.4
#: An accuracy is reached if it is this many errors: 95% confidence.
CONFIDENCE = 1.96
#: A plan warns when it expects this many times the error aimed at, as its forecast is rough.
OUT_OF_REACH = 1.5

#: The part of the accuracy that is left to a fit of the Hamiltonian. The accuracy is 2σ, so this
#: takes a quarter of the variance.
FIT_SHARE = 0.25

# Stages

#: The shots of a run that gives neither shots nor an accuracy: those of the paper's example.
DEFAULT_SHOTS = 100_000
#: A pilot's part of the shots, which costs the result 2.5% of its precision.
PILOT_SHARE = 0.05
#: A pilot of this many shots finds weights down to 0.03. It gets them up to the next share.
USEFUL_PILOT_SHOTS = 20_000
LARGEST_PILOT_SHARE = 0.2
#: A real part and an imaginary one.
FEWEST_PILOT_SHOTS = 2
#: A pilot's Trotter shift, as a part of the gap. It moves gaps and weights by as little.
PILOT_BIAS = 0.03
#: Where a check follows, a pilot's series is at most this part as long, and so costs little.
PILOT_PART_OF_CHECK = 1 / 3
#: The pilot, the run, a try for what the run found, and one for what that try found.
MOST_STAGES = 4
#: A further try is worth taking if it has this much more time or shots, or as much shorter a step.
MARKEDLY_MORE = 1.2
#: It aims at most this far below the last, which takes sixteen times the shots.
MOST_STRICTNESS = 4

# The check for a hidden neighbour

#: The resolution needed, in accuracies. A pair that stays hidden then moves a line by under one.
RESOLUTION = 2.0
#: The same where the state breaks a symmetry, so that a pair is likely and needs a margin,
RESOLUTION_IF_PAIRED = 1.5
#: which is where more than this weight lies outside the state's main sector.
LIKELY_PAIR = 0.1
#: A resolution this much poorer than planned is accepted. Neighbouring lines cost about as much.
RESOLUTION_TOLERANCE = 1.3
#: The check raises the shots to this over the weight before it lengthens the circuits. More
#: shots show so many faint lines that the fit takes longer than the simulation saves.
CHECK_SHOTS = 5e6

# What is assumed before anything is measured

#: The weight of the level sought, as of a state that is neither good nor poor.
ASSUMED_OVERLAP = 0.5
#: A line of weight under this number over √shots is lost in the shot noise.
UNSEEN_WEIGHT = 3.0
#: No plan is made for a weight under this, which would take more shots than any limit allows.
LEAST_OVERLAP = 1e-4
#: A level that is asked for and was not seen is planned for as this much weaker than the others.
MISSING_LEVEL_WEAKER = 4
#: The weight outside a strong level is taken as at least this, which at most doubles its scale.
LEAST_REST = 0.125
#: Of several states, one matters if it has this share of the best one's weight on a level sought,
#: or on a level within this many errors of those, which may yet take their place.
LEAST_STATE_SHARE = 0.02
RIVAL_ERRORS = 4
#: The series of the other states keep this share of their shots, to notice a level that was missed.
IDLE_STATE_SHARE = 0.2
#: The spectrum's width over the state's spread, where the spread is not known. The Néel states of
#: the examples have about this ratio.
WIDTH_PER_SPREAD = 10
#: Observables need their level parted from neighbours down to the spectrum's width over this.
WIDTH_PER_LEAST_GAP = 200

# Shots and sizes

#: The shots that a plan spends before it lengthens the circuits instead: seconds on hardware.
NOMINAL_SHOTS = 50_000
#: Shots times the squared weight, at the least. A line then stands 30 standard errors high.
LINE_CONTRAST = 1000
#: The most shots spent unasked where each takes time: hours on hardware.
MOST_COSTLY_SHOTS = 10**8
#: The same without noise on the simulator, which draws any number at once.
MOST_FREE_SHOTS = 10**11
#: The most steps in a circuit. Beyond it, angles in single precision outweigh the Trotter error.
MOST_STEPS = 1_000_000
#: The most times in a series, which the fit then handles in seconds.
MOST_TIMES = 20_000
#: The most pairs of times over all terms of the observables, whose counts then take under 1 GB.
MOST_TIME_PAIRS = 2_000_000

# The time grid

#: The fewest times in a series: enough for the three or four lines of the smallest problems.
FEWEST_TIMES = 12
#: The weight that the planner lets alias without noise, where few runs see a line so weak,
UNSEEN_ALIASED = 1e-3
#: and under noise, which makes false lines of this weight anyway.
NOISY_ALIASED = 1e-2
#: A user's step is warned of if more than this may alias.
NEGLIGIBLE_ALIASED = 1e-6
#: A step is refused if more than this weight may alias, as hardly any level could be reported.
MOST_ALIASED = 0.3
#: A grid may be this much finer than aliasing demands, so as to end at τ·cutoff.
FINEST_STRIDE = 0.8
#: The most strides that are tried for that. Longer ones end near enough anyway.
STRIDES_TRIED = 1000
#: Levels are sought beyond the spectrum's bounds, where a Trotter step may have moved them: by at
#: least the first of these parts of its width and at most the second, both sides together.
SEARCH_MARGINS = (1 / 10, 3)
#: Where the grid's period is shorter than the spectrum, that margin is at most this part of it.
ALIASED_MARGIN = 1 / 20
#: A step that is suggested in a message is shortened by this, so that rounding leaves it valid.
ROUNDING_ROOM = 0.995

# Trotter steps

#: A step times the frequency of its error, for the step whose gates stand for those of all others.
#: It is neither so short that gates drop out, nor so long that angles wrap.
TYPICAL_STEP = 0.5
#: The ratios of two steps that are tried under noise. Nearer steps amplify the shot noise, and
#: more distant ones cost signal or bias.
NOISY_RATIOS = (1.7, 1.4, 2.0)
#: The same without noise. They are whole, so that both steps share a grid.
NOISELESS_RATIOS = (2, 3, 4, 6)
#: A line may drift between two noiseless series by this phase, about its own width. Beyond that,
#: the fit may match a weak line with a peak of the noise.
MOST_DRIFT = 3.0
#: For the same reason each step gets at least this part of the shots.
LEAST_STEP_SHARE = 0.15
#: The ratio to a shorter partner, for a step that has no tame longer one.
SHORTER_RATIO = 1.5
#: A step is tame while it times the error's frequency is under this, well short of a resonance,
TAME_PHASE = 2.75
#: the next order of its error is under this part of the leading one,
TAME_CURVATURE = 0.15
#: its shift is under this part of the distance between levels, so that none passes another,
TAME_SHIFT = 0.12
#: what the weaker levels may have is under this part,
TAME_OTHER_SHIFT = 0.4
#: and less than this weight may alias.
TAME_ALIASED = 0.1
#: No step times the error's frequency exceeds this, two thirds of the way to the resonance at 2π.
LONGEST_PHASE = 4.2
#: The error's frequency over the distance to the levels that it couples, at the most.
FREQUENCY_PER_DISTANCE = 3
#: The search for an accurate step shrinks it by this factor, and so wastes at most 3% of the gates.
STEP_SHRINKAGE = 0.97

# Shares

#: The part of a noiseless series' shots at late times. The rest keeps D(E) within 1.6 times the
#: paper's noise, and checks the model at all times.
LATE_SHARE = 0.6
#: Those shots lie as xᵏ(1 − x) with this k: mostly in the last third, and so on many circuits.
LATE_POWER = 5

# Optimal design

#: The part of the shots that keeps the paper's shares, to check the model and to draw D(E).
PAPER_SHARE = 0.25
#: Of the rest, no circuit gets more than this many times an even share.
MOST_UNEVEN = 8
#: How much all other levels count together, beside one that is sought.
OTHER_LEVELS = 0.5
#: The neighbours in the model. More distant lines are all but orthogonal to the level.
DESIGN_NEIGHBOURS = 5
#: Designs are tried for this many choices of steps, the best by the forecast,
DESIGNS_TRIED = 16
#: with a few updates each. The best then gets enough to be within about 1% of its optimum.
TRIAL_UPDATES, FINAL_UPDATES = 5, 25
#: A series of more times keeps the paper's shares, as its design would take many seconds.
MOST_DESIGNED_TIMES = 2000
#: The part of the damping that verification rejects: 0.4 to 0.7 for rings on Willow.
REJECTED_ERRORS = 0.55
#: It is taken to keep at least this part of the shots that it keeps at time zero.
LEAST_KEPT = 0.1
#: The factors on the noise among which `plan` looks for one that reaches the accuracy. The forecast
#: is not exact enough for finer ones.
QUIETER_FACTORS = (1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200, 500, 1000)

# The filter

#: The default cutoff leaves this tail of p̃. For the Gaussian that is the paper's 4.4.
CUTOFF_TAIL = 0.028
#: Functions with long tails are cut here, as the fit does not need the tail.
LONGEST_CUTOFF = 20.0
#: The amplitude that the filter may leave of a neighbour. The fit parts lines well before that.
RESOLVED_LEAK = 0.05
#: The same for an observable under noise, where time is dear and notches remove the neighbours.
NOISY_LEAK = 0.3
#: Without noise, notches remove all but about one part in this many of a neighbour's leak.
NOTCH_GAIN = 10

# Noise

#: A measured loss is believed down to the expected one over this. A pilot can miss the damping.
LOSS_DISTRUST = 3
#: The most that a loss counts in an exponent. Nothing is left by then, and nothing overflows.
MOST_LOSS = 30
#: The fixed gates of an observable's circuit over those of the energy's: it also turns round, and
#: applies the Pauli string.
OBSERVABLE_OVERHEAD = 2.5
#: A plan keeps this many steps even if they outlast the hardware, and then warns.
FEWEST_ALLOWED_STEPS = 4
#: The cost of parting two overlapping lines, in (line width / gap)², matched to fits of ring data.
OVERLAP_PENALTY = 2
#: The grid's period over the spectrum's width under noise. The rest is the margin of the search.
NOISY_PERIOD = 1.08
#: The steps tried under noise: this many, from the longest down to this part of it, 12% apart.
STEPS_TRIED, SHORTEST_TRIED = 60, 1e-3
#: The lengths of series tried for each step, and the fewest steps that a series has.
DEPTHS_TRIED, FEWEST_STEPS = 12, 16
#: A series ends after this many decay times, when 0.25% of the signal is left.
DECAY_TIMES = 6
#: No τ is needed beyond this number over the gap, which leaves nothing of a neighbour,
AMPLE_RESOLUTION = 3
#: nor a time beyond this number over the error and the weight, which a few hundred shots turn
#: into the accuracy.
AMPLE_PRECISION = 0.3

# Observables

#: Their part of a given budget. Their errors fall only with shots, and an energy's with time too.
OBSERVABLE_SHARE = 0.75
#: The series gets at least this part of their shots, as the notches need the weak levels too.
SERIES_BESIDE_OBSERVABLES = 0.1
#: No group of terms gets less than this part of the mean share, so that each has some shots.
LEAST_GROUP_SHARE = 0.05
#: The size of an observable's value over the 2-norm of its coefficients, for sharing shots with D.
TYPICAL_VALUE = 0.8
#: A second step doubles an observable's many circuits, so it must halve the gates to be taken.
OBSERVABLE_PAIR_COST = 2.0
#: How often zero-noise extrapolation repeats each gate: the least odd number that adds noise.
FOLD = 3
#: The shots of a folded run relative to a plain one. It only has to show the slope.
FOLDED_RUN_WEIGHT = 0.5
#: The mean of |t| + |t′| over τ for the Gaussian filter, 4/√π, which is how long noise acts.
MEAN_EXPOSURE = 2.3
#: Shots for an observable are raised by this, as notches add variance that the forecast omits.
OBSERVABLE_RESERVE = 1.3
