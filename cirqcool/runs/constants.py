"""The tuned numbers of warnings, refusals and comparisons. None enters an estimate or its error."""

# --- A lower level that was missed ---

#: A level must lie this many of its errors above the trial state, which chance does not cause.
TRIAL_SIGNIFICANCE = 4.0
#: Stored energies are good to about this fraction of their size.
ENERGY_ROUNDING = 1e-9
#: If the initial state has this share of the lowest level's weight on the trial state, then the
#: two are one state, and it is the level's estimate that is too high.
SAME_WEIGHT = 2 / 3

# --- An accuracy that was missed ---

#: A curve has many values, and the warnings name only this many that miss the accuracy.
MOST_SHORTFALLS = 4

# --- Reading stored counts through another filter ---

#: The most of the new filter that may lie beyond the stored times.
LOST_TAIL = 0.1
#: The filter's width is taken where it has fallen to this height.
FILTER_EDGE = 0.1
#: A suggested τ is this much under its limit, so that it is still allowed after rounding.
SUGGESTED_TAU_SHARE = 0.99

# --- The exact comparison ---

#: An estimate is matched to the exact level of least distance ÷ weight^this. So a level that is
#: ten thousand times fainter than another is chosen only if it is ten times nearer.
MATCH_WEIGHT_POWER = 0.25
