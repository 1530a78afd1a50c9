"""What a user should know about the levels that were found."""

from collections.abc import Mapping

from scipy import special

from cirqcool.estimator import constants
from cirqcool.estimator.blur import Blur
from cirqcool.estimator.model import Model
from cirqcool.estimator.results import Level


def level_warnings(levels: list[Level], first: int | None, model: Model) -> list[str]:
    """Warnings for the reported levels, of which the one at `first` is the target."""
    settings, warnings = model.data.settings, []
    if first is None:
        where = ""
        if settings.window:
            where = f" in the window [{settings.window[0]:g}, {settings.window[1]:g}]"
        elif settings.energy is not None:
            where = f" at the energy {settings.energy:g}"
        warnings.append(
            f"No level was found{where}: nothing stands out from the noise. There is none, or "
            "the initial state overlaps it too little for this many shots."
        )
    elif (
        settings.energy is not None
        and abs(levels[first].energy - settings.energy)
        > constants.MISSED_ERRORS * levels[first].error
    ):
        warnings.append(
            f"No level lies at the energy {settings.energy:g} itself. The nearest, at "
            f"{levels[first].energy:.7g}, was taken instead."
        )
    if first is not None and (count := len(levels) - first) < settings.levels:
        warnings.append(
            f"Only {count} of the {settings.levels} levels that were asked for stand out from the "
            "noise. The initial state overlaps the others too little, or by symmetry not at all. "
            "Add initial states, or take more shots."
        )
    if blurred := sorted(level.energy for level in levels if not level.resolved):
        warnings.append(
            f"Not resolved, so each may stand for several levels, and an observable there for "
            f"their mixture: {listed(blurred)}. Raise tau or shots."
        )
    large = model.misfit > constants.POOR_FIT * model.freedom
    unlikely = special.chdtrc(model.freedom, model.misfit) < constants.POOR_FIT_CHANCE
    if large and unlikely and not model.crowded:
        warnings.append(
            f"Damped levels describe the counts badly (χ² = {model.misfit:.0f} for "
            f"{model.freedom} degrees of freedom). The errors were widened, but may still be low."
        )
    return warnings


def pair_warnings(blurs: Mapping[int, Blur]) -> list[str]:
    """Why lines are unresolved, if a symmetry is the cause."""
    if not any(blur.neighbour.is_partner for blur in blurs.values()):
        return []
    return [
        "The initial state breaks a symmetry of H, and the weights suggest that its levels come in "
        "pairs too close to part, as in an ordered phase. The errors allow for that. To see each "
        "level, give the state's symmetry partner as a further state, or leave out [state]."
    ]


def level_notes(model: Model) -> list[str]:
    """What is good to know, and no cause for doubt."""
    if not model.crowded:
        return []
    return [
        f"The spectrum is dense. Beyond its {constants.MAX_LINES} strongest lines, only those near "
        "the target were fitted. The errors include the effect of the rest."
    ]


def listed(energies: list[float]) -> str:
    return ", ".join(f"{energy:.5g}" for energy in energies)
