"""The warning that a run has missed the lowest level, from the energy of a trial state."""

from cirqcool.estimator import Result
from cirqcool.problems.problem import Trial
from cirqcool.runs import constants


def lower_level_warnings(result: Result, trial: Trial) -> list[str]:
    """A warning if a trial state lies under the lowest level found.

    The mean energy of any state is at least that of the lowest level in its sector. Noise may
    shift a line by a part of its width, so the trial must lie under that too.
    """
    if not result.levels:
        return []
    lowest = result.levels[0]
    rounding = constants.ENERGY_ROUNDING * abs(lowest.energy)
    margin = constants.TRIAL_SIGNIFICANCE * lowest.error + lowest.damping + rounding
    if trial.energy >= lowest.energy - margin:
        return []
    facts = (
        f"A trial state has the energy {trial.energy:.6g}, under the lowest level found, "
        f"{lowest.energy:.6g}"
    )
    if trial.weight >= constants.SAME_WEIGHT * lowest.weight:
        return [
            f"{facts}. The initial state has weight {trial.weight:.2g} on it, so either that "
            "estimate is too high by more than its error, or a lower level exists close to it. "
            "Try a shorter step, a longer tau or less noise."
        ]
    return [
        f"{facts}, so a lower level exists. The initial state overlaps it too little. Use a better "
        'state, such as method = "auto" or "mps" in [state], where bits still fix the sector.'
    ]
