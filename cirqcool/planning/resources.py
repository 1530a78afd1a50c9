"""What a stage costs, and the parameters that it was given, as results and plans report them."""

import math
from typing import Any

import numpy as np

from cirqcool.planning import grids
from cirqcool.planning.stage import Order, Stage
from cirqcool.processor import MAX_DURATION_US, duration_us


def resources(stage: Stage, orders: list[Order]) -> dict[str, Any]:
    """The cost of these orders: in all, and for each kind of circuit."""
    kinds = dict.fromkeys(order.meaning.kind for order in orders)
    step = stage.tasks[0].test.family.step
    assert step is not None
    return _cost(stage, orders) | {
        "two_qubit_gates_per_step": step.two_qubit_gates,
        "depth_per_step": 2 * len(step.pairs),
        "stages": {k: _cost(stage, [o for o in orders if o.meaning.kind == k]) for k in kinds},
    }


def _cost(stage: Stage, orders: list[Order]) -> dict[str, Any]:
    setup, requests = stage.setup, [order.request for order in orders]
    cycles = max(int(r.family.cycles(r.rows).max()) for r in requests)
    deepest = max(requests, key=lambda r: r.family.two_qubit_gates(r.rows).max())
    family = deepest.family
    row = deepest.rows[family.two_qubit_gates(deepest.rows).argmax()]
    return {
        "qubits": max(len(r.family.qubits) for r in requests),
        "circuits": sum(len(r.rows) for r in requests),
        "shots": sum(int(r.shots.sum()) for r in requests),
        "max_time": max(float(abs(order.times).max()) for order in orders),
        "max_two_qubit_gates": int(family.two_qubit_gates(row[None])[0]),
        "max_depth": 2 * cycles + 2,
        "max_duration_us": float(duration_us(setup.processor, family.gate, np.array(cycles))),
        "signal_left": math.prod(setup.survival(family, p) ** n for p, n in family.parts(row)),
    }


def parameters(stage: Stage) -> dict[str, Any]:
    setup, design, chosen = stage.setup, stage.setup.design, stage.parameters
    cooling, observable = setup.options.cooling, chosen.observable
    backend = "sampler" if setup.sampled else setup.options.backend.kind
    active = setup.mitigation._replace(
        verification=setup.mitigation.verification and design.reference is not None,
        same_circuits=setup.mitigation.same_circuits and observable is not None,
        trotter=len(chosen.energy.runs) > 1,
        zne=setup.mitigation.zne and observable is not None,
        decoupling=setup.mitigation.decoupling and design.idle_ancilla,
    )
    return {
        "function": cooling.filter.name,
        "tau": chosen.energy.tau,
        "cutoff": chosen.energy.cutoff,
        "step": setup.options.circuit.step or chosen.energy.step,
        "steps": [step for step, _, _ in chosen.energy.runs],
        "spacing": stage.tasks[0].schedule.spacing,
        "observable_tau": observable.tau if observable else None,
        "accuracy": cooling.accuracy,
        "seed": cooling.seed,
        "schedule": cooling.schedule,
        "estimator": cooling.estimator,
        "order": design.order,
        "control": design.control,
        "gateset": design.gateset,
        "processor": setup.processor.name if setup.processor else None,
        "qubits": [str(qubit) for qubit in design.layout.qubits],
        "backend": backend,
        "method": setup.method if backend == "qsim" else None,
        "mitigation": [part for part, on in active._asdict().items() if on],
        "energy_unit": setup.problem.energy_unit,
    }


def warnings(stage: Stage, cost: dict[str, Any]) -> list[str]:
    """What can be said against a stage before it runs."""
    setup, found = stage.setup, stage.setup.cautions()
    if setup.processor and cost["max_duration_us"] > MAX_DURATION_US:
        found.append(
            f"The longest circuit lasts {cost['max_duration_us']:.0f} µs, which outlasts the "
            f"hardware's {MAX_DURATION_US:.0f} µs. Lengthen the step, or lower tau or cutoff."
        )
    tau, spacing = stage.parameters.energy.tau, stage.tasks[0].schedule.spacing
    (low, high), aliased = grids.search_interval(setup, tau, spacing)
    if aliased > 1e-6:
        found.append(
            f"The step is too long to rule out aliasing: up to {aliased:.1%} of the state may lie "
            f"outside [{low:.4g}, {high:.4g}] and appear inside. Weaker levels are not reported. "
            "Shorten circuit.step, or leave it out."
        )
    return found
