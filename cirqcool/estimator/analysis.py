"""From the records of a run to its result."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from scipy import special

from cirqcool.counts import Record
from cirqcool.errors import InputError
from cirqcool.estimator import constants
from cirqcool.estimator.data import Data
from cirqcool.estimator.fitted_series import fitted_series
from cirqcool.estimator.gaps import gaps, separation
from cirqcool.estimator.level_warnings import level_remarks, listed, pair_warnings
from cirqcool.estimator.levels import fitted_levels, initial_signal, weight_limit
from cirqcool.estimator.matrix_spectrum import mean_spectrum
from cirqcool.estimator.model import Model
from cirqcool.estimator.multiplets import multiplets
from cirqcool.estimator.observables import Aim, TooLittleSignal, estimate_observable
from cirqcool.estimator.peaks import peak_levels
from cirqcool.estimator.reading import Reading
from cirqcool.estimator.results import Estimate, Level, Result
from cirqcool.estimator.search import find_lines
from cirqcool.estimator.settings import Settings
from cirqcool.estimator.signals import Signal, confusions, signal
from cirqcool.estimator.sum_rules import SumRules


def answer(readings: Sequence[Reading]) -> Result:
    """Levels and observables from the last stage. Earlier ones only served to plan it."""
    return estimate(readings[-1].records, readings[-1].settings)


def estimate(records: Sequence[Record], settings: Settings) -> Result:
    """Levels from the energy records, and then each observable on the chosen level.

    Args:
        records: the counts of one stage: its series, and any observables and readout calibrations.
        settings: how to read them.

    Returns:
        The levels, gaps and observables with their errors, D(E), and any warnings.
    """
    energy, observed, calibrations = (
        [record for record in records if record.meaning.kind == kind]
        for kind in ("energy", "observable", "readout")
    )
    if not energy:
        raise InputError('Levels need a record of the kind "energy". Give all records of a stage.')
    energy.sort(key=lambda record: (record.meaning.step, record.meaning.bra, record.meaning.ket))
    series = [signal(record, {"": 1.0}, calibrations) for record in energy]
    return estimate_from(series, settings, observed, calibrations)


def estimate_from(
    series: Sequence[Signal],
    settings: Settings,
    observed: Sequence[Record] = (),
    calibrations: Sequence[Record] = (),
) -> Result:
    """Levels from the series of each step, the finest first, and any observables' records."""
    warnings = []
    if settings.estimator == "peaks" and len(settings.state_sectors) > 1:
        settings = dataclasses.replace(settings, estimator="fit")
        warnings.append('The estimator "peaks" takes one initial state, so the fit was used.')
    model = find_lines(Data.of(series, settings))
    levels, blurs, withheld = fitted_levels(model)
    warnings += withheld
    rules = SumRules.of(model, levels) if settings.estimator == "fit" else None
    if rules is not None:
        levels = {line: rules.sharpened(line, level) for line, level in levels.items()}
    if settings.estimator == "peaks":
        fitted, levels = levels, peak_levels(model, levels)
        if lost := sorted(fitted[line].energy for line in fitted.keys() - levels.keys()):
            warnings.append(
                f"D(E) has no maximum of its own for the levels near {listed(lost)}, so they are "
                'left out. Raise tau, or use estimator = "fit".'
            )
    everywhere = multiplets(model, levels)
    low, high = settings.window if settings.window else (-np.inf, np.inf)
    found = [multiplet for multiplet in everywhere if low <= multiplet.level.energy <= high]
    reported = [
        dataclasses.replace(own.level, separation=separation(model, own, everywhere))
        for own in found
    ]
    first = _target(reported, model)
    remarks = level_remarks(found, first, model)
    warnings += remarks.warnings + pair_warnings(blurs)

    if not all(confusions(calibration) for calibration in calibrations):
        warnings.append("The readout cannot tell 0 from 1, so it was not corrected.")

    def observe(aim: Aim | None, where: str = "") -> dict[str, Estimate]:
        estimates = {}
        for name in settings.observables:
            try:
                if aim is None:
                    raise TooLittleSignal("with no level there, D is too small to divide by")
                estimates[name] = estimate_observable(name, observed, calibrations, aim)
            except TooLittleSignal as reason:
                warnings.append(
                    f"No value for the observable {name!r}{where}: {reason}. Aim at a level that "
                    "the initial state overlaps, or take more shots."
                )
        return estimates

    if not settings.function.single_peak and settings.energy is not None:
        observables = observe(Aim(model, [], settings.energy))  # it keeps several levels on purpose
    elif first is None:
        observables = observe(None)
    else:
        for place in range(first, min(first + settings.levels, len(found))):
            where = f" on the level at {reported[place].energy:.5g}" if settings.levels > 1 else ""
            level, lines = found[place]
            blur = blurs[lines[0]]
            aim = Aim(model, lines, level.energy, level.error, blur, mixture=not level.resolved)
            estimates = observe(aim, where)
            reported[place] = dataclasses.replace(reported[place], observables=estimates)
        observables = reported[first].observables
    return Result(
        levels=reported,
        observables=observables,
        spectrum=mean_spectrum(model),
        series=fitted_series(model),
        target=None if first is None else reported[first],
        gaps=gaps(model, found, rules),
        levels_wanted=settings.levels,
        fit={
            "chi_squared": model.misfit,
            "degrees_of_freedom": model.freedom,
            "p_value": float(special.chdtrc(model.freedom, model.misfit)),
            "weight_limit": weight_limit(model) / initial_signal(model),
            "damping": max(float(model.damping), 0.0) if len(model.lines) else None,
        },
        warnings=warnings,
        notes=remarks.notes,
        parameters={
            "function": settings.function.name,
            "tau": settings.tau,
            "estimator": settings.estimator,
            "observable_tau": settings.observable_tau,
        },
    )


def _target(levels: list[Level], model: Model) -> int | None:
    """The level at the known energy, the strongest in the window, or else the lowest. If several
    are wanted in a window, they start from its lowest."""
    settings, places = model.data.settings, range(len(levels))
    if settings.energy is None:
        if settings.window and settings.levels == 1:
            return max(places, key=lambda place: levels[place].weight, default=None)
        return min(places, default=None)
    distance = [abs(level.energy - settings.energy) for level in levels]
    width = constants.NEAR_ENERGY / model.data.duration(model.damping)
    near = [
        place
        for place in places
        if distance[place] <= width + constants.EDGE_ERRORS * levels[place].error
    ]
    return min(near, key=distance.__getitem__, default=None)
