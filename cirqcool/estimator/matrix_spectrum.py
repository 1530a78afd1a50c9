"""D(E) of a run, which for several initial states is their mean."""

import numpy as np

from cirqcool.estimator.model import Model
from cirqcool.estimator.results import Spectrum
from cirqcool.estimator.spectrum import spectrum
from cirqcool.estimator.state_space import Entry


def mean_spectrum(model: Model) -> Spectrum:
    """The mean of ⟨φ_a|g(τ(H − E))²|φ_a⟩ over the states a, at the finest step."""
    data, parts, counts = model.data, [], []
    predictions = data.split(model.prediction)
    for series, fitted in zip(data.series, predictions, strict=True):
        meaning = series.record.meaning
        if meaning.step == data.step and meaning.bra == meaning.ket:
            parts.append(spectrum(series, fitted, data.settings))
            counts.append(len(data.space.classes[Entry(meaning.bra, meaning.ket)]))
    if not parts:  # too few shots to reach a diagonal entry
        return spectrum(data.series[0], predictions[0], data.settings)
    shares = np.array(counts) / sum(counts)
    errors = np.sqrt(shares**2 @ np.array([part.errors for part in parts]) ** 2)
    values = shares @ np.array([part.values for part in parts])
    of_fit = shares @ np.array([part.fitted for part in parts])
    return Spectrum(parts[0].energies, values, errors, of_fit)
