"""What a run would do, with no shot taken."""

import dataclasses
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cirq
import numpy as np

from cirqcool.cooling import energy_requirement, observable_requirement
from cirqcool.family import Piece
from cirqcool.planning import planner, resources
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stage import Order, Stage
from cirqcool.planning.tuning import assumed_gap


@dataclass(frozen=True, eq=False)
class Plan:
    """The parameters, the cost and the circuits of an experiment's main stage."""

    _setup: Setup

    def to_dict(self) -> dict[str, Any]:
        """The plan as the JSON that the command line prints."""
        cost = resources.resources(self._stage, self._orders)
        notes = list(self._setup.problem.notes)
        if planner.needs_pilot(self._setup):
            notes.append(
                "A pilot stage will measure the overlap and the gap, and the plan will follow "
                f"them. This one assumes an overlap of {self._stage.parameters.known.overlap:g}."
            )
        return {
            "parameters": resources.parameters(self._stage),
            "resources": cost,
            "expected_error": self._expected_error,
            "theorems": self._theorems(),
            "notes": notes,
            "warnings": resources.warnings(self._stage, cost) + self._out_of_reach(),
        }

    def circuits(self, *, compact: bool = False) -> Iterator[tuple[cirq.Circuit, dict[str, Any]]]:
        """The energy stage's circuits, each with what it measures.

        A twirled circuit comes as one random instance. With `compact`, circuits come untwirled,
        with their repeated steps in a `cirq.CircuitOperation`.
        """
        for order in (order for order in self._orders if order.meaning.kind == "energy"):
            request, meaning = order.request, order.meaning
            rng = np.random.default_rng(request.seed)
            for row, shots, (time, _) in zip(request.rows, request.shots, order.times, strict=True):
                family = request.family
                circuit = family.compact_circuit(row) if compact else family.circuit(row, rng)
                part = "imaginary" if row[2] else "real"
                labels = {"time": float(time), "step": meaning.step, "steps": int(row[0])}
                yield (
                    circuit,
                    labels | {"part": part, "shots": int(shots), "offset": meaning.offset},
                )

    def step(self) -> cirq.Circuit:
        """One Trotter step, as it repeats."""
        family = self._stage.tasks[0].test.family
        assert family.step is not None
        seam = Piece.of_layer(family.step.singles[-1])
        return cirq.Circuit.from_moments(*family.moments(Piece.join([seam, family.step])))

    def chip(self) -> dict[cirq.Qid, str]:
        """Every qubit of the processor, with the system's index, "a" for the ancilla, or ""."""
        if (processor := self._setup.processor) is None:
            return {}
        roles = [*map(str, range(self._setup.problem.n_qubits)), "a"]
        used = dict(zip(self._setup.design.layout.qubits, roles, strict=False))
        return {qubit: used.get(qubit, "") for qubit in sorted(processor.device.metadata.qubit_set)}

    @functools.cached_property
    def _stage(self) -> Stage:
        setup = self._setup
        chosen = planner.main_stage(setup, planner.hints(setup), setup.options.cooling.shots)
        return Stage(setup, chosen, "stage1")

    @functools.cached_property
    def _orders(self) -> list[Order]:
        return self._stage.orders([self._stage.parameters.shots])

    @functools.cached_property
    def _expected_error(self) -> float:
        chosen = self._stage.parameters
        forecast = Forecast(self._setup, chosen.known, chosen.energy.cutoff)
        steps = tuple(step for step, _, _ in chosen.energy.runs)
        single, bias, _ = forecast.energy(chosen.energy.tau, steps)
        return math.hypot(single / math.sqrt(chosen.shots * (1 - chosen.observable_share)), bias)

    def _out_of_reach(self) -> list[str]:
        accuracy = self._setup.options.cooling.accuracy
        if not accuracy or 1.96 * self._expected_error <= accuracy:
            return []
        return [
            f"The accuracy {accuracy:g} looks out of reach: expect about "
            f"{2 * self._expected_error:.2g} at 95% confidence. Allow more shots or less noise."
        ]

    def _theorems(self) -> dict[str, Any]:
        """What the paper proves sufficient for the same accuracy, under exact evolution."""
        cooling, known = self._setup.options.cooling, self._stage.parameters.known
        if not cooling.filter.single_peak:
            return {}
        given = {"accuracy": cooling.accuracy or 2 * self._expected_error, "overlap": known.overlap}
        observables = self._setup.problem.observables.values()
        norm = max((sum(abs(c) for s, c in o.items() if s) for o in observables), default=1.0)
        gap = assumed_gap(self._setup, known)
        found = {
            "energy": energy_requirement(cooling.filter, **given),
            "observable": observable_requirement(cooling.filter, **given, gap=gap, norm=norm),
        }
        return (
            given
            | {"gap": gap}
            | {
                name: dataclasses.asdict(need) | {"max_time": need.tau * need.cutoff}
                for name, need in found.items()
            }
        )
