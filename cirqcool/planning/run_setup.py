"""An experiment with its defaults decided: the processor, the noise and the mitigation."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import cirq_google
import numpy as np

from cirqcool import backends, compiler
from cirqcool.backends.noise.cirq_noise import NotLocal
from cirqcool.backends.noise.sources import Source
from cirqcool.backends.simulator.fusion import survival
from cirqcool.compiler.trotter_error import TrotterError
from cirqcool.errors import InputError
from cirqcool.experiment.backend_table import BackendTable
from cirqcool.experiment.options import Options
from cirqcool.experiment.own_processor import OwnProcessor
from cirqcool.family import Family, Piece
from cirqcool.planning import coherence, design_choice
from cirqcool.problems.moments import energy_moments
from cirqcool.problems.pairing import Pairing, pairing
from cirqcool.problems.preparations import Preparation
from cirqcool.problems.problem import Problem
from cirqcool.problems.reach import most_levels
from cirqcool.processor import Processor

#: What the planner assumes of hardware or a model that it knows nothing about.
_TYPICAL_NOISE = backends.Noise((backends.Depolarizing(0.001, 0.005),))
#: A spread under this part of the spectrum's width is the root of a rounding error.
_ROUNDED_SPREAD = 1e-7
_LEAST_SURVIVAL = 1e-30  # keeps a logarithm finite


class Mitigation(NamedTuple):
    twirling: bool
    verification: bool
    readout: bool
    same_circuits: bool
    trotter: bool
    zne: bool
    decoupling: bool
    sum_rules: bool


@dataclass(frozen=True, eq=False)
class Setup:
    """What every stage of a run shares. `sampled` says that a user's sampler takes the shots."""

    options: Options
    problem: Problem
    processor: Processor | None
    sampled: bool = False

    @property
    def on_hardware(self) -> bool:
        return self.options.backend.remote

    @functools.cached_property
    def design(self) -> compiler.Design:
        return design_choice.chosen_design(self)

    @property
    def asks_for_levels(self) -> bool:
        """Whether the run is about the levels of its own states, and observables on them. Other
        questions put states or operators of their own into the circuits."""
        return not (self.options.thermal.beta or self.options.dynamics.times or self.problem.probes)

    @property
    def seeks_lowest_alone(self) -> bool:
        """Whether the accuracy applies to the lowest level and to no other."""
        cooling = self.options.cooling
        lowest = cooling.energy is None and cooling.window is None and cooling.levels == 1
        return self.asks_for_levels and lowest

    @functools.cached_property
    def trotter(self) -> TrotterError:
        """The Trotter error, for the levels that the run is about."""
        return self.trotter_of(self.design)

    def trotter_of(self, design: compiler.Design) -> TrotterError:
        """The same for any design. Only the lowest level has an estimate of its own."""
        if not self.seeks_lowest_alone:
            return design.trotter.for_any_level()
        return design.trotter.for_observables() if self.problem.observables else design.trotter

    @functools.cached_property
    def moments(self) -> tuple[float, float] | None:
        """The mean and the spread of the energy in the initial state."""
        return energy_moments(self.problem)

    @functools.cached_property
    def compiled_moments(self) -> tuple[float, float] | None:
        """The same under the Hamiltonian of the circuits, which may be a fit to the user's."""
        return energy_moments(self.design.problem) if self.design.fit_shift.other else self.moments

    @functools.cached_property
    def pairing(self) -> Pairing:
        """How the initial states break the symmetries of H."""
        return pairing(self.problem)

    @functools.cached_property
    def most_levels(self) -> int | None:
        """How many levels the initial states can overlap, if that is a small number."""
        return most_levels(self.problem)

    @functools.cached_property
    def near_reference(self) -> bool:
        """Whether the error of one gate can exchange an initial state with the reference state, as
        it can where they differ in at most two qubits. See `estimator/mirror.py`."""
        if (reference := self.design.reference) is None:
            return False
        size = len(reference.bits)
        starts = [Preparation.of(state, size).bits for state in self.design.problem.states]
        return any(np.count_nonzero(np.not_equal(bits, reference.bits)) <= 2 for bits in starts)

    @property
    def spread(self) -> float | None:
        """The spread of the energy, which is exactly 0 in an eigenstate."""
        if self.compiled_moments is None:
            return None
        low, high = self.design.bounds
        _, spread = self.compiled_moments
        return spread if spread > _ROUNDED_SPREAD * (high - low) else 0.0

    @functools.cached_property
    def noise(self) -> backends.Noise | None:
        """The noise that the experiment asks for. Strengths of zero count as none."""
        table = self.options.noise
        sources: list[Source] = []
        if table.calibration and table.scale:
            assert self.processor is not None
            if (known := self.processor.calibration) is None:
                raise InputError(
                    "noise.calibration needs a processor that has one, and a bare GridDevice has "
                    "not. Name a virtual processor, or give a calibration as backend.processor."
                )
            name, seed = self.processor.name, self.options.cooling.seed
            sources.append(
                backends.Calibration(name, known, table.scale, table.coherent, table.drift, seed)
            )
        if table.overrotation:
            sources.append(backends.Overrotation(table.overrotation))
        if table.depolarizing_1q or table.depolarizing_2q:
            sources.append(backends.Depolarizing(table.depolarizing_1q, table.depolarizing_2q))
        if table.t1_us or table.t2_us:
            t1 = math.inf if table.t1_us is None else table.t1_us
            t2 = 2 * t1 if table.t2_us is None else table.t2_us  # with no pure dephasing
            sources.append(backends.Relaxation(t1, t2, self.processor))
        if table.model is not None:
            sources.append(backends.CirqNoise(table.model))
        if any(table.readout):
            sources.append(backends.Readout(*table.readout))
        return backends.Noise(tuple(sources), table.on) if sources else None

    @property
    def noisy(self) -> bool:
        return self.on_hardware or self.noise is not None

    @functools.cached_property
    def mitigation(self) -> Mitigation:
        table = self.options.mitigation
        default = self.noisy if table.enabled is None else table.enabled
        # Two parts cost nothing and help even without noise.
        free = dict.fromkeys(("verification", "same_circuits"), table.enabled is not False)
        chosen = {part: getattr(table, part) for part in Mitigation._fields}
        return Mitigation(
            **{part: free.get(part, default) if on is None else on for part, on in chosen.items()}
        )

    def protection(self, fold: int = 1) -> compiler.Protection:
        twirls = self.options.mitigation.twirls if self.mitigation.twirling else 0
        return compiler.Protection(
            self.mitigation.verification, twirls, self.mitigation.decoupling, fold
        )

    def survival(self, family: Family, piece: Piece | None) -> float:
        """The chance that a piece runs with no error, under the noise that is asked for or else
        under the processor's published calibration."""
        if piece is None:
            return 1.0
        try:
            return survival(family, piece, self._published if self.noise is None else self.noise)
        except (InputError, NotLocal) as error:
            if self.noise and isinstance(error, InputError):
                raise
            return survival(family, piece, _TYPICAL_NOISE)

    def loss(self, family: Family, piece: Piece | None) -> float:
        """−ln of that chance, which adds up over the pieces of a circuit."""
        return -math.log(max(self.survival(family, piece), _LEAST_SURVIVAL))

    @functools.cached_property
    def _published(self) -> backends.Noise:
        if self.processor and (known := self.processor.calibration):
            return backends.Noise((backends.Calibration(self.processor.name, known),))
        return _TYPICAL_NOISE if self.on_hardware else backends.Noise(())

    @property
    def untwirled(self) -> bool:
        """Whether coherent errors may be at work that the circuits do not deal with."""
        return bool(coherence.cautions(self.design, twirling=self.mitigation.twirling))

    def cautions(self) -> list[str]:
        """What the reader of the error bars should know."""
        warnings = coherence.cautions(self.design, twirling=self.mitigation.twirling)
        on_engine = self.options.backend.kind == "engine"
        if on_engine and self.processor and self.processor.calibration is None:
            warnings.append(
                f"{self.processor.name} has no calibration of its two-qubit gates, so the qubits "
                "were chosen without one, and the plan assumes typical noise. A pair may be poor "
                "or have no working gate. Try another device_config, or set circuit.qubits."
            )
        if self.sampled and self.noise:
            warnings.append("The sampler brings its own noise: [noise] only guided the plan.")
        return warnings


def local_processor(backend: BackendTable) -> Processor | None:
    """The processor that an experiment names, where no service has to be asked."""
    if isinstance(backend.processor, str):
        return Processor.named(backend.processor)
    if isinstance(backend.processor, cirq_google.GridDevice):
        return Processor("the device", backend.processor)
    if isinstance(backend.processor, OwnProcessor):
        return backend.processor.processor
    return backend.processor
