"""Which coherent errors a run has to reckon with, and what may be done about them.

The sizes come from the processor's published calibration, or are typical ones. Of any other noise
in [noise], only whether it is coherent is used, never its strength.
"""

import math
from collections.abc import Mapping

import cirq
import cirq_google
import numpy as np

from cirqcool import backends
from cirqcool.backends.noise.cirq_noise import NotLocal
from cirqcool.backends.noise.sources import PULSE, Layer
from cirqcool.compiler import Design
from cirqcool.compiler.coherent_errors import Trust
from cirqcool.compiler.constants import RANDOM_PAULI
from cirqcool.compiler.synthesis import Method
from cirqcool.errors import InputError
from cirqcool.experiment.options import Options
from cirqcool.family import Family
from cirqcool.processor import Processor

#: Untwirled runs on the virtual processors show false lines of up to about this weight,
_UNTREATED_WEIGHT = 0.04
#: and a floor above this one would hide true levels, whose bars are wide by then anyway.
_MOST_FALSE_WEIGHT = 0.15
_ROUNDING = 1e-9


def trust(options: Options, processor: Processor | None, design: Design, *, real: bool) -> Trust:
    """How the gates' angles relate to the published ones.

    Args:
        options: the experiment's tables.
        processor: the processor, if there is one.
        design: gives the gate and the qubits.
        real: whether hardware takes the shots.
    """
    noise, drift = options.noise, options.mitigation.drift
    has_angles = processor is not None and bool(processor.angle_errors(design.gate))
    if real:
        return Trust(processor, 1.0 if has_angles else 0.0, drift, unpublished=not has_angles)
    published, unpublished = 0.0, noise.overrotation != 0
    if has_angles and noise.calibration and noise.coherent:
        published = math.sqrt(noise.scale)  # as a processor that much quieter would publish
    if noise.model is not None and _is_coherent(noise.model, design):
        # Google's model of a processor stands for that processor, on whichever day.
        of_google = isinstance(noise.model, cirq_google.NoiseModelFromGoogleNoiseProperties)
        if has_angles and of_google and not published:
            published = 1.0
        else:
            unpublished = True
    return Trust(processor, published, drift, unpublished)


def methods(options: Options, design: Design, known: Trust, *, twirling: bool) -> list[Method]:
    """The ways of making blocks, from `compiler/synthesis.py`, that the forecast may take."""
    asked = options.circuit.synthesis
    if asked == "auto":
        if design.gateset == "cz" or known.ideal or not twirling:
            return ["nominal"]
        if known.unpublished:  # whose size is only a guess, so nothing of it may be left
            return ["composite"]
        return ["calibrated", "echoed", "composite"]
    if asked != "nominal" and design.gateset == "cz":
        raise InputError(
            f'circuit.synthesis = "{asked}" is for the gate sets sqrt_iswap and sycamore. Twirling '
            "alone removes the coherent errors of CZ, so leave the key out."
        )
    return [asked]


def level_shift(design: Design, families: Mapping[float, Family]) -> float:
    """The standard deviation of the shift that coherent errors give a level.

    A phase error φ in each step s moves a level by φ/s. Extrapolation from two steps gives
    E = w₁E₁ + w₂E₂, with w₁ = s₂²/(s₂² − s₁²) and w₂ = 1 − w₁. The two steps need not err alike,
    as their blocks are made separately, so their shifts count as independent.

    Args:
        design: knows the errors that are left.
        families: an energy test for each step that is run.
    """
    shifts = [
        design.phase_error(step, twirled=family.twirls > 0) / step
        for step, family in sorted(families.items())
    ]
    if len(shifts) < 2:
        return sum(shifts)
    short, long = sorted(families)[:2]
    weight = long**2 / (long**2 - short**2)
    return math.hypot(weight * shifts[0], (1 - weight) * shifts[1])


def false_weight(shift: float, spread: float | None, untreated: bool) -> float:
    """The weight up to which coherent errors make lines that are no levels.

    An error K also mixes levels a distance Δ apart, with the weight K²/Δ². Only a part of K² shows
    in the square of the shift, as `compiler/coherent_errors.py` derives, while all of it can mix.
    Half the state's spread stands for Δ. Errors that are `untreated` spoil the preparation too.
    """
    least = _UNTREATED_WEIGHT if untreated else 0.0
    strength = shift**2 / (2 * RANDOM_PAULI)
    mixed = strength / (spread / 2) ** 2 if spread else 0.0
    return max(least, min(mixed, _MOST_FALSE_WEIGHT))


def cautions(design: Design, *, twirling: bool) -> list[str]:
    """What to say where the circuits do nothing, or too little, against coherent errors."""
    if design.trust.ideal or (twirling and design.synthesis.twirls_fully):
        return []
    if design.trust.unpublished:
        allowed = "Their size is not known, and the error bars allow for a typical one."
    elif design.method == "nominal":
        allowed = "The error bars allow for that, and are wide."
    else:
        return []
    if not twirling:
        cause = "Without twirling, coherent gate errors move the levels."
        return [f"{cause} {allowed} Turn on mitigation.twirling."]
    cause = f"The gate set {design.gateset} twirls only in part, so coherent errors move levels."
    return [f"{cause} {allowed} Leave circuit.synthesis out."]


def _is_coherent(model: cirq.NoiseModel, design: Design) -> bool:
    """Whether a model may turn the qubits. A turn makes a transfer matrix unsymmetric, and decay
    does so only in its first column."""
    qubits, source = design.layout.qubits, backends.CirqNoise(model)
    layers = [Layer(qubits, PULSE, tuple((q,) for q in range(len(qubits))))]
    layers += [Layer(qubits, design.gate, (edge,)) for edge in design.layout.coupling.graph.edges]
    try:
        transfers = (gate.matrix[1:, 1:] for layer in layers for gate in source.channels(layer))
        return any(not np.allclose(part, part.T, rtol=0, atol=_ROUNDING) for part in transfers)
    except (NotLocal, InputError):
        return True
