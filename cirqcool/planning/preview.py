"""What a run would do, with no shot taken."""

import copy
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cirq
import numpy as np

from cirqcool.family import Piece
from cirqcool.planning import constants, resources, time_budget
from cirqcool.planning.questions import question_of
from cirqcool.planning.recipe import Outlook
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stage import Order, Stage
from cirqcool.planning.state_choice import best_state


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The parameters, the cost and the circuits of an experiment's main stage."""

    _setup: Setup

    def to_dict(self) -> dict[str, Any]:
        """The plan as the JSON that the command line prints."""
        return copy.deepcopy(self._summary)

    def __repr__(self) -> str:
        from cirqcool.report import views

        return views.plan_repr(self)

    def _repr_html_(self) -> str:
        from cirqcool.report import views

        return views.plan_html(self)

    @functools.cached_property
    def _summary(self) -> dict[str, Any]:
        cost = resources.resources(self._stage, [self._stage.recipe.shots])
        outlook = self._stage.recipe.outlook(self._setup)
        warnings = resources.warnings(self._stage, cost) + outlook.warnings
        return {
            "parameters": resources.parameters(self._stage),
            "resources": cost,
            "state": best_state(self._setup.problem, self._setup),
            "expected_error": outlook.expected_error,
            "quieter_by": outlook.quieter_by,
            "theorems": outlook.theorems,
            "notes": [*self._setup.problem.notes, *outlook.notes],
            "warnings": warnings + self._out_of_reach(outlook),
        }

    def circuits(self, *, compact: bool = False) -> Iterator[tuple[cirq.Circuit, dict[str, Any]]]:
        """The circuits of the main series, each with what it measures.

        Args:
            compact: give the circuits untwirled, with their repeated steps in a
                `cirq.CircuitOperation`. Otherwise a twirled circuit is one random instance.

        Yields:
            A circuit and its labels. For temperature, dynamics and response these also name the
            `request` that the circuit belongs to, and give all its `times`.
        """
        kind = self._stage.tasks[0].test.meaning.kind
        for order in (order for order in self._orders if order.meaning.kind == kind):
            request, meaning = order.request, order.meaning
            rng = np.random.default_rng(request.seed)
            for row, shots, times in zip(request.rows, request.shots, order.times, strict=True):
                family = request.family
                circuit = family.compact_circuit(row) if compact else family.circuit(row, rng)
                part = "imaginary" if row[2] else "real"
                labels: dict[str, Any] = {
                    "time": float(times[0]),
                    "step": meaning.step,
                    "steps": int(row[0]),
                }
                if self._setup.problem.further_states:
                    labels |= {"bra": meaning.bra, "ket": meaning.ket}
                if not self._setup.asks_for_levels:
                    labels |= {"request": request.name, "times": times.tolist()}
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
        roles = [*map(str, range(self._setup.design.problem.n_qubits)), "a"]
        used = dict(zip(self._setup.design.layout.qubits, roles, strict=False))
        return {qubit: used.get(qubit, "") for qubit in sorted(processor.device.metadata.qubit_set)}

    @functools.cached_property
    def _stage(self) -> Stage:
        recipe = question_of(self._setup).preview(self._setup)
        return Stage(self._setup, time_budget.afforded(self._setup, recipe, 0.0), "stage1")

    @functools.cached_property
    def _orders(self) -> list[Order]:
        return self._stage.orders([self._stage.recipe.shots])

    def _out_of_reach(self, outlook: Outlook) -> list[str]:
        accuracy = self._setup.options.cooling.accuracy
        if accuracy is None or constants.CONFIDENCE * outlook.expected_error <= accuracy:
            return []
        return [
            f"The accuracy {accuracy:g} looks out of reach: expect about "
            f"{2 * outlook.expected_error:.2g} at 95% confidence. {outlook.remedy}"
        ]
