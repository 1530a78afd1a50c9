"""From the records of a run to its result."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from cirqcool.counts import Record
from cirqcool.estimator.data import Data
from cirqcool.estimator.levels import fitted_levels, initial_signal, weight_noise
from cirqcool.estimator.model import Model
from cirqcool.estimator.observables import Aim, TooLittleSignal, estimate_observable
from cirqcool.estimator.peaks import peak_levels
from cirqcool.estimator.reading import Reading
from cirqcool.estimator.results import Level, Result
from cirqcool.estimator.search import MAX_LINES, find_lines
from cirqcool.estimator.settings import Settings
from cirqcool.estimator.signals import confusions, signal
from cirqcool.estimator.spectrum import spectrum


def answer(readings: Sequence[Reading]) -> Result:
    """Levels and observables from the last stage. Earlier ones only served to plan it."""
    return estimate(readings[-1].records, readings[-1].settings)


def estimate(records: Sequence[Record], settings: Settings) -> Result:
    """Levels from the energy records, and then each observable on the chosen level."""
    energy, observed, calibrations = (
        [record for record in records if record.meaning.kind == kind]
        for kind in ("energy", "observable", "readout")
    )
    energy.sort(key=lambda record: record.meaning.step)
    series = [signal(record, {"": 1.0}, calibrations) for record in energy]
    model, runner_up = find_lines(Data.of(series, settings))
    levels, multiple, warnings = fitted_levels(model, runner_up)
    if settings.estimator == "peaks":
        fitted, levels = levels, peak_levels(model, levels)
        if lost := sorted(fitted[line].energy for line in fitted.keys() - levels.keys()):
            warnings.append(
                f"D(E) has no maximum of its own for the levels near {_listed(lost)}, so they are "
                'left out. Raise tau, or use estimator = "fit".'
            )
    if settings.window:
        low, high = settings.window
        levels = {line: level for line, level in levels.items() if low <= level.energy <= high}
    line = _target(levels, model)
    warnings += _level_warnings(levels, line, model)

    if not all(confusions(calibration) for calibration in calibrations):
        warnings.append("The readout cannot tell 0 from 1, so it was not corrected.")

    aim = None
    if line is not None:
        level = levels[line]
        doubt = 0.0 if level.resolved else min(2 * level.budget.tau / settings.scale, 0.5)
        aim = Aim(model, line, level.energy, level.error, 0.5 if line in multiple else doubt)
    if not settings.function.single_peak and settings.energy is not None:
        aim = Aim(model, None, settings.energy)  # such a filter keeps several levels on purpose
    observables = {}
    for name, terms in settings.observables.items():
        try:
            if aim is None:
                raise TooLittleSignal("with no level there, D is too small to divide by")
            observables[name] = estimate_observable(terms, observed, calibrations, aim)
        except TooLittleSignal as reason:
            warnings.append(
                f"No value for the observable {name!r}: {reason}. Aim at a level that the initial "
                "state overlaps, or take more shots."
            )
    envelope = np.exp(
        -(max(model.damping, 0) * model.data.rate + 1j * settings.scale) * model.data.t
    )
    return Result(
        levels=sorted(levels.values(), key=lambda level: level.energy),
        observables=observables,
        spectrum=spectrum(series[0], settings),
        target=None if line is None else levels[line],
        fit={
            "chi_squared": model.misfit,
            "degrees_of_freedom": model.freedom,
            "p_value": float(special.chdtrc(model.freedom, model.misfit)),
            "weight_limit": 5 * weight_noise(model, envelope) / initial_signal(model),
            "damping": max(float(model.damping), 0.0) if len(model.lines) else None,
        },
        warnings=warnings,
        parameters={
            "function": settings.function.name,
            "tau": settings.tau,
            "estimator": settings.estimator,
            "observable_tau": settings.observable_tau,
        },
    )


def _target(levels: dict[int, Level], model: Model) -> int | None:
    """The level at the known energy, the strongest in the window, or else the lowest."""
    settings = model.data.settings
    if settings.energy is None:
        key = (lambda i: -levels[i].weight) if settings.window else (lambda i: levels[i].energy)
        return min(levels, key=key, default=None)
    distance = {line: abs(level.energy - settings.energy) for line, level in levels.items()}
    width = 0.5 / model.data.duration(model.damping)
    near = [line for line in levels if distance[line] <= width + 3 * levels[line].error]
    return min(near, key=distance.__getitem__, default=None)


def _level_warnings(levels: dict[int, Level], line: int | None, model: Model) -> list[str]:
    settings, warnings = model.data.settings, []
    if line is None:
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
        and abs(levels[line].energy - settings.energy) > 4 * levels[line].error
    ):
        warnings.append(
            f"No level lies at the energy {settings.energy:g} itself. The nearest, at "
            f"{levels[line].energy:.7g}, was taken instead."
        )
    if blurred := sorted(level.energy for level in levels.values() if not level.resolved):
        warnings.append(
            f"Not resolved, so each may stand for several levels, and an observable there for "
            f"their mixture: {_listed(blurred)}. Raise tau or shots."
        )
    if len(model.lines) >= MAX_LINES:
        warnings.append(f"The fit stops at {MAX_LINES} levels, so weaker ones are left out.")
    poor = model.misfit > 1.5 * model.freedom and special.chdtrc(model.freedom, model.misfit) < 1e-4
    if poor:
        warnings.append(
            f"Damped levels describe the counts badly (χ² = {model.misfit:.0f} for "
            f"{model.freedom} degrees of freedom). The errors were widened, but may still be low."
        )
    return warnings


def _listed(energies: list[float]) -> str:
    return ", ".join(f"{energy:.5g}" for energy in energies)
