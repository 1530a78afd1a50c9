"""What a stage costs, and the parameters that it was given, as results and plans report them."""

import math
from typing import Any

import numpy as np

from cirqcool.planning import time_budget
from cirqcool.planning.simulation import expected_method
from cirqcool.planning.stage import Order, Stage
from cirqcool.processor import MAX_DURATION_US, duration_us


def resources(stage: Stage, budgets: list[int]) -> dict[str, Any]:
    """The cost of a stage that these rounds have raised: in all, and for each kind of circuit."""
    orders = stage.orders(budgets[-1:])
    kinds = dict.fromkeys(order.meaning.kind for order in orders)
    step = stage.tasks[0].test.family.step
    assert step is not None
    return _cost(stage, orders) | {
        "two_qubit_gates_per_step": step.two_qubit_gates,
        "depth_per_step": 2 * len(step.pairs),
        "processor_minutes": _processor_minutes(stage, budgets),
        "stages": {k: _cost(stage, [o for o in orders if o.meaning.kind == k]) for k in kinds},
    }


def _processor_minutes(stage: Stage, budgets: list[int]) -> float | None:
    """None where there is no processor to speak of."""
    setup = stage.setup
    if setup.processor is None and not setup.on_hardware:
        return None
    rounds = range(1, len(budgets) + 1)
    return sum(stage.processor_seconds(budgets[:count]) for count in rounds) / 60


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
    """What a stage was given or chose. A key that its question has no use for is None."""
    setup, design, cooling = stage.setup, stage.setup.design, stage.setup.options.cooling
    own = stage.recipe.parameters(setup, stage.tasks)
    backend = "sampler" if setup.sampled else setup.options.backend.kind
    meanings = [task.test.meaning for task in stage.tasks]
    observing = any(meaning.kind == "observable" for meaning in meanings)
    active = setup.mitigation._replace(
        verification=any(meaning.verified for meaning in meanings),
        same_circuits=setup.mitigation.same_circuits and observing,
        trotter=len(own["steps"]) > 1,
        zne=setup.mitigation.zne and observing,
        decoupling=setup.mitigation.decoupling and design.idle_ancilla,
        sum_rules=setup.mitigation.sum_rules and setup.asks_for_levels,
    )
    shared = {
        "function": cooling.filter.name,
        **dict.fromkeys(("tau", "cutoff", "step", "steps", "spacing", "observable_tau")),
        "accuracy": cooling.accuracy,
        "seed": cooling.seed,
        "schedule": cooling.schedule,
        "estimator": cooling.estimator,
        "order": design.order,
        "control": design.control,
        "gateset": design.gateset,
        "synthesis": design.method,
        "processor": setup.processor.name if setup.processor else None,
        "qubits": [str(qubit) for qubit in design.layout.qubits],
        "backend": backend,
        "method": expected_method(setup, stage.tasks[0]) if backend == "qsim" else None,
        "mitigation": [part for part, on in active._asdict().items() if on],
        "energy_unit": setup.problem.energy_unit,
    }
    return shared | own


def warnings(stage: Stage, cost: dict[str, Any]) -> list[str]:
    """What can be said against a stage before it runs."""
    setup, found = stage.setup, stage.setup.cautions()
    limit = setup.options.backend.max_duration_us
    if limit is None:
        limit = math.inf if setup.processor is None else MAX_DURATION_US
    if cost["max_duration_us"] > limit:
        found.append(
            f"The longest circuit lasts {cost['max_duration_us']:.0f} µs, which outlasts the "
            f"hardware's {limit:g} µs. Lengthen the step, or lower tau or cutoff. For a machine "
            "that allows more, raise backend.max_duration_us."
        )
    minutes, shots = setup.options.backend.processor_minutes, setup.options.cooling.shots
    if minutes is not None and shots is not None and shots > time_budget.affordable_shots(setup):
        found.append(
            f"{minutes:g} minutes of processor time do not allow {shots:,} shots, so fewer are "
            "taken. Raise backend.processor_minutes to take them all."
        )
    return found + stage.recipe.warnings(setup, stage.tasks)
