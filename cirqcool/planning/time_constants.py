"""The tuned numbers that plan processor time and twirls, each with its reason."""

#: Unless the user sets a budget, a run takes at most an hour, which is a usual reservation, or a
#: quarter of an hour for each million shots if that is more. Loading then takes twenty times as
#: long as the shots, which is within a quarter of the least time for a given error.
UNASKED_SECONDS = 3600.0
UNASKED_SECONDS_PER_SHOT = 900 / 1e6
#: A pilot takes this part of the time. It has as many circuits as the main stage, if fewer shots.
PILOT_TIME = 0.1
#: A pilot may take this part where its circuits cannot be loaded in less.
LONGEST_PILOT_TIME = 0.5
#: Within a budget, the shots themselves take at most these parts: if the user has given their
#: number, and if the planner chooses it. The second gives about the least error.
GIVEN_SHOTS_TIME = 0.5
CHOSEN_SHOTS_TIME = 0.2
#: The moments of a circuit of 40 µs, which has the slowest shots.
DEEPEST_MOMENTS = 1200
#: Rounding shots to whole sweeps moves the time a little, so a stage aims this much under.
TIME_RESERVE = 1.01
#: Twirls are added until their scatter is this part of the shots' variance: 7% on the error.
AIMED_SCATTER = 0.15
#: Within a budget that the user has set, they are added until it is this part: 2% on the error.
AIMED_SCATTER_IN_BUDGET = 0.05
#: No circuit has more twirls than this. Its counts are stored for each.
MOST_TWIRLS = 1024
#: κ. Explicit twirls on Willow's model gave 0.1 to 0.3 for spin chains and for H₂.
TWIRL_SCATTER = 0.2
#: κ₁. They gave about 0.3 for a ring of spins, and next to nothing for a state near an eigenstate.
FIRST_ORDER_SCATTER = 0.3
#: The shots of a series lie as if on this many equal circuits: 1/Σw² is 25 to 50.
TELLING_CIRCUITS = 35
#: The coherent part of the errors where a calibration does not state it. On the best pairs of
#: Willow's model it is a quarter to two thirds.
COHERENT_SHARE = 0.35
#: −ln of the signal in the circuits that tell most of a level.
TYPICAL_LOSS = 1.0
#: The mean square of a real or an imaginary part, for a state spread over a few levels.
MEAN_SQUARE_SIGNAL = 0.25
#: At least this share of an estimate is measured. With less, chance would be most of its error,
#: and the few circuits that ran could not tell how large that is.
LEAST_LOADED = 0.6
#: No circuit's chance is lower, so that none stands in for more than a hundred.
LEAST_CHANCE = 0.01
#: On a processor the observables' filter ends where this much of p is left: at 3 for the Gaussian.
#: Its notches are made for the times that there are, so only unseen levels leak more.
PROCESSOR_TAIL = 0.034
#: Their grid then has a period of this many spreads of the state's energy, and at least this many
#: times each way. A level that is seen is notched where it aliases to, or counted in the error.
PROCESSOR_PERIOD = 5.5
PROCESSOR_TIMES = 4
