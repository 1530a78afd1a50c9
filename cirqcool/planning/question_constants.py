"""The tuned numbers that plan temperature, dynamics and response, each with its reason."""

# All three

#: The shots of a step and of its double. Richardson's weights ask for 4 to 1, and pooling for 1 to
#: 1.
STEP_SHARES = (0.75, 0.25)
#: The numbers of steps in a period that are tried, which are then about 7% apart.
STEP_RUNGS = 200
#: Shorter steps are tried until noise makes the bias this many times the least so far.
PAST_THE_BEST = 2.0
#: The fold that shows the loss of signal: the least that has the same ideal value.
LOSS_FOLD = 3
#: The shots of the folded circuits, which fix two numbers from many circuits.
FOLDED_SHARE = 0.2
#: The longest circuit loses at most e^−this of its signal. Correcting more is guesswork.
MOST_EXPOSURE = 2.0
#: This part of the shots is spread evenly, so that a circuit which the plan thinks useless has
#: some.
EVEN_SHARE = 0.1
#: Where shots are free, a circuit has this many on average at the least, so that even the smallest
#: share is run.
LEAST_SHOTS = 200
#: The part of a fixed number of shots that goes to cooling, which needs only one short series.
COOLING_SHARE = 0.1
#: The largest β or time in reach is sought down to the one asked for over this.
REACH_RANGE = 300
#: Bisections in that search, which leave it good to 5%.
REACH_BISECTIONS = 7
#: The most stages after cooling. The second nearly always suffices.
MOST_TOP_UPS = 4
#: A further stage takes this many times what the errors ask for, as those have errors too.
TOP_UP_MARGIN = 1.2
#: A stage that would add less than this part to the shots is not worth its wait.
LEAST_TOP_UP = 0.1
#: The factor on the shots where a value is missing altogether: five times the significance.
BLIND_GROWTH = 25.0
#: Steps are halved if their error alone is this part of the error aimed at.
TROTTER_TOO_LARGE = 0.8

# Temperature

#: The lower end lies this many temperatures under the cooled level, which costs e^0.4 in shots.
LOWER_END_MARGIN = 0.2
#: The weight that cooling assumes. A weaker ground level is still found, as little precision is
#: asked.
THERMAL_OVERLAP = 0.1
#: The period of the Fourier series over the width of the spectrum. In the rest it comes down again.
THERMAL_PERIOD = 1.4
#: It is rounded up to a power of this, which adds 4% to the number of times on average.
PERIOD_RUNG = 2 ** (1 / 8)
#: The lengths of series that are tried.
THERMAL_TIMES = (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)
#: The shots and the length are found in turn, at most this often,
THERMAL_ITERATIONS = 8
#: or until the shots change by less than this part.
THERMAL_SETTLED = 0.1
#: The Trotter bias grows by this times βω, as levels that shift apart change their weights.
THERMAL_GROWTH = 0.25
#: A diagonal observable's spread over the product states, as a part of its size.
DIAGONAL_SPREAD = 0.7
#: So many orbits are summed in full, as a sample for a useful accuracy would have as many.
FEW_ORBITS = 300
#: The fewest states in a sample, for its variance to be known to a quarter.
FEWEST_PRODUCT_STATES = 64
#: The most states unasked. Each has circuits of its own.
MOST_PRODUCT_STATES = 4096
#: The sizes of sample that are tried grow by this factor.
SAMPLE_GROWTH = 1.25
#: The fewest shots for each of a state's circuits, on average, that are worth running it for.
SHOTS_PER_CIRCUIT = 20
#: The fewest shots under noise. They fix the loss to a few percent. A warm system would need only
#: thousands, but with so few the fit of the loss is far from linear, and its error too small.
SHOTS_FOR_LOSS = 200_000

# Dynamics

#: The misfit of the nodes' weights, as a part of the error aimed at. A node more gains a factor of
#: 3.
NODE_MISFIT = 0.15
#: Σ|w| over its least value e^Λ, as the chosen nodes typically have it.
USUAL_NODE_NORM = 1.4
#: The Trotter bias grows by this times ωt, as levels that shift apart gather a phase.
DYNAMICS_GROWTH = 0.25

# Response

#: The most pairs of Pauli terms. Each needs some twenty families of circuits.
MOST_PAIRS = 2000
#: The memory that one circuit of a response takes, from its schedule to its estimate.
BYTES_PER_AMPLITUDE = 500
#: The times of the first series, which parts lines a fortieth of the spectrum apart outright.
RESPONSE_POINTS = 40
#: The fewest times that noise may shorten it to.
FEWEST_POINTS = 8
#: Under noise the series gets this part of the longest circuit, and the two filters the rest.
SERIES_ROOM = 0.6
#: The part of the shots for t = 0, which normalises the series.
START_SHARE = 0.2
#: The search for lines goes this part of the spectrum's width beyond either end.
RESPONSE_MARGIN = 0.05
#: Cooling aims at this part of the accuracy, which takes a quarter of a frequency's variance.
RESPONSE_COOLING = 0.5
#: Where shots are free, cooling goes on until the weight it may have missed is about this. That
#: takes far fewer shots than the response, and keeps the filter short.
UNSEEN_BY_FILTER = 3e-5
#: Twice the series is worth at least this factor in shots for a frequency, and far more for a pair.
LONGER_SERIES_GAIN = 4.0
#: A weight is planned to this part of the error aimed at, as weak lines need it for their
#: frequency.
RESPONSE_AIM = 0.3
#: The part of the error aimed at that is left to the filter's leak.
LEAK_SHARE = 0.7
#: The lengths of filter that are tried, and its spacings as multiples of the series'.
FILTER_TIMES = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16)
FILTER_SPACINGS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24)
#: Weights of norm 1 count as this part of the allowed leak, which keeps them small.
FILTER_RIDGE = 0.5
#: Where such weights would still cost more than their leak, these multiples of the ridge are tried.
FILTER_STIFFNESSES = (1, 4, 16, 64, 256, 1024)
#: The energies over which the unseen part of the state is spread: many for each time of the filter.
CONTINUUM_POINTS = 800
#: The most by which the Trotter shift may turn a line at the last time, in radians.
MOST_PHASE_SHIFT = 3.0
