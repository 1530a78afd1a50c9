"""What a user should know about the levels that were found.

Doubt about a level that was asked for is a warning. The same doubt about any other is a note.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cirqcool.estimator import constants
from cirqcool.estimator.blur import Blur
from cirqcool.estimator.levels import absolute_energy, significance
from cirqcool.estimator.model import Model
from cirqcool.estimator.multiplets import Multiplet
from cirqcool.estimator.search import threshold

_UNRESOLVED = (
    "Not resolved, so each may stand for several levels, and an observable there for their "
    "mixture: {}. Raise tau or shots."
)
_TENTATIVE = (
    "Only just above the shot noise, which in rare runs makes such a peak where there is no level: "
    "{}. Take more shots to be sure."
)


class Remarks(NamedTuple):
    """Sentences for the result's lists of the same names."""

    warnings: list[str]
    notes: list[str]


def level_remarks(found: Sequence[Multiplet], first: int | None, model: Model) -> Remarks:
    """Warnings and notes for the reported levels, of which the one at `first` is the target."""
    settings = model.data.settings
    asked = found
    if first is not None and not settings.window:
        asked = found[first : first + settings.levels]
    sure = threshold(model.data, constants.SURE_FALSE_ALARM)
    doubts = {
        _UNRESOLVED: [own for own in found if not own.level.resolved],
        _TENTATIVE: [own for own in found if significance(model, own.lines[0]) ** 2 < sure],
    }
    remarks = Remarks(_target_warnings(found, first, model), _density_notes(model))
    for message, doubted in doubts.items():
        sentence = message.format(listed([own.level.energy for own in doubted]))
        if any(own in asked for own in doubted):
            remarks.warnings.append(sentence)
        elif doubted:
            remarks.notes.append(sentence)
    remarks.warnings.extend(_fit_warnings(model))
    remarks.notes.extend(simplification_notes(settings.lowest_fit_shift, settings.other_fit_shift))
    return remarks


def simplification_notes(lowest: float, other: float) -> list[str]:
    """What to say if the circuits' Hamiltonian may move the lowest level, and others, so far."""
    if other == 0:
        return []
    return [
        "For shorter circuits, the Hamiltonian is simplified. That may move the lowest level by "
        f"{lowest:.1g} and the others by {other:.1g}, which their error bars include. Set "
        "circuit.recode = false to keep it whole."
    ]


def pair_warnings(blurs: Mapping[int, Blur]) -> list[str]:
    """Why lines are unresolved, if a symmetry is the cause."""
    if not any(blur.neighbour.is_partner for blur in blurs.values()):
        return []
    return [
        "The initial state breaks a symmetry of H, and the weights suggest that its levels come in "
        "pairs too close to part, as in an ordered phase. The errors allow for that. To see each "
        "level, give the state's symmetry partner as a further state, or set state.method to "
        '"auto".'
    ]


def listed(energies: list[float]) -> str:
    return ", ".join(f"{energy:.5g}" for energy in energies)


def _target_warnings(found: Sequence[Multiplet], first: int | None, model: Model) -> list[str]:
    """Where what was found is not what was asked for."""
    settings, warnings = model.data.settings, []
    if first is None:
        where = ""
        if settings.window:
            where = f" in the window [{settings.window[0]:g}, {settings.window[1]:g}]"
        elif settings.energy is not None:
            where = f" at the energy {settings.energy:g}"
        return [
            f"No level was found{where}: nothing stands out from the noise. There is none, or "
            "the initial state overlaps it too little for this many shots."
        ]
    target = found[first].level
    allowed = constants.MISSED_ERRORS * target.error
    if settings.energy is not None and abs(target.energy - settings.energy) > allowed:
        warnings.append(
            f"No level lies at the energy {settings.energy:g} itself. The nearest, at "
            f"{target.energy:.7g}, was taken instead."
        )
    if (count := len(found) - first) < settings.levels:
        warnings.append(
            f"Only {count} of the {settings.levels} levels that were asked for stand out from the "
            "noise. The initial state overlaps the others too little, or by symmetry not at all. "
            "Add initial states, or take more shots."
        )
    return warnings


def _fit_warnings(model: Model) -> list[str]:
    """Where the lines do not describe the counts. That can make false levels anywhere."""
    warnings = []
    misfit = f"χ² = {model.misfit:.0f} for {model.freedom} degrees of freedom"
    if model.poor and model.crowded:
        warnings.append(
            f"The state overlaps more levels than the fit can take, so it is poor ({misfit}). Each "
            "error was widened by what is left unexplained nearby. Rely only on the levels that "
            "you ask for with `levels`, `energy` or `window`, or use a better state."
        )
    elif model.poor:
        warnings.append(
            f"Damped levels describe the counts badly ({misfit}). The errors were widened, but may "
            "still be low."
        )
    if model.strained:
        energies = sorted(absolute_energy(model, line) for line in model.strained)
        warnings.append(
            f"The Trotter steps disagree about the peaks at {listed(energies)}, far beyond the "
            "expected error of a step. Their errors were widened, but they and the weak peaks near "
            "them may be no levels. Shorten circuit.step."
        )
    return warnings


def _density_notes(model: Model) -> list[str]:
    if not model.crowded:
        return []
    return [
        f"The spectrum is dense. Beyond its {model.data.line_limit} strongest lines, only those "
        "near the target were fitted. The errors include the effect of the rest."
    ]
