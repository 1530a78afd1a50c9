"""The planner's tuned numbers, each with the reason for its value.

They decide what a run costs and whether it reaches its accuracy. None enters an error bar.
"""

# What is aimed at

#: The error aimed at, as a part of the accuracy. Half of it would give 95% confidence, and the
#: plan aims a tenth lower because its forecast is not exact.
AIM = 1 / 2.2
#: The part of that error which is left to the Trotter bias where steps are free to be short. In
#: quadrature it takes only 8% from the part for the shots.
BIAS_SHARE = 0.4

# What is assumed before anything is measured

#: The weight of the level sought, as of a state that is neither good nor poor.
ASSUMED_OVERLAP = 0.5
#: A line of weight under this number over √shots is lost in the shot noise.
UNSEEN_WEIGHT = 3.0
#: No plan is made for a weight under this, which would take more shots than any limit allows.
LEAST_OVERLAP = 1e-4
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
MOST_PAIRS = 2_000_000

# The time grid

#: The fewest times in a series: enough for the three or four lines of the smallest problems.
FEWEST_TIMES = 12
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
#: The ratio to a shorter partner, for a step that has no tame longer one.
SHORTER_RATIO = 1.5
#: A step is tame while the next order of its error is under this part of the leading one,
TAME_CURVATURE = 0.15
#: its shift is under this part of the state's spread, so that no level passes another,
TAME_SHIFT = 0.12
#: and less than this weight may alias.
TAME_ALIASED = 0.1
#: The search for an accurate step shrinks it by this factor, and so wastes at most 3% of the gates.
STEP_SHRINKAGE = 0.97

# The filter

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
#: The shift of a level by noise over its damping, with verification and without it. These are the
#: sizes that the estimator gives to lines that noise makes.
VERIFIED_MIXING, UNVERIFIED_MIXING = 0.02, 0.15
#: The part of that shift which stays when all other levels are far away.
DISTANT_MIXING = 0.25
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

#: How often zero-noise extrapolation repeats each gate: the least odd number that adds noise.
FOLD = 3
#: The shots of a folded run relative to a plain one. It only has to show the slope.
FOLDED_SHARE = 0.5
#: The mean of |t| + |t′| over τ for the Gaussian filter, 4/√π, which is how long noise acts.
MEAN_EXPOSURE = 2.3
#: Shots for an observable are raised by this, as notches add variance that the forecast omits.
OBSERVABLE_RESERVE = 1.3
