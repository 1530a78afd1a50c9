"""The named lines under a result or a plan: what was chosen, and what it cost."""

from collections.abc import Iterator, Mapping
from typing import Any

from cirqcool.estimator import Result

#: A name, and a line of text.
Fact = tuple[str, str]

_CONTROLS = {"reference": "reference state", "controlled": "controlled evolution"}
#: A smaller part of an error adds nothing to its printed digits, and is not listed.
_LEAST_LISTED_PART = 0.02


def result_facts(result: Result) -> Iterator[Fact]:
    """How a result was made, how well it was fitted, and its notes."""
    if result.resources:  # one that comes straight from the estimator has none
        yield from _spending(result)
    if result.fit:
        yield from _fit_facts(result)
    yield from (("Note", note) for note in result.notes)


def _spending(result: Result) -> Iterator[Fact]:
    cost = result.resources
    spent = f"{cost['shots']:,} shots of {cost['circuits']:,} circuits"
    if result.parameters["backend"] == "series":
        yield "Series", f"{spent}, at times up to {cost['max_time']:g}"
    else:
        yield from state_facts(result.state)
        yield from choice_facts(result.parameters)
        gates = f"up to {cost['max_two_qubit_gates']:,} two-qubit gates"
        yield "Cost", f"{spent} on {cost['qubits']} qubits, {gates}"
        yield from time_facts(cost)


def _fit_facts(result: Result) -> Iterator[Fact]:
    fit = result.fit
    damping = f", damping {fit['damping']:.3g}" if fit["damping"] else ""
    freedom = f"{fit['degrees_of_freedom']} degrees of freedom"
    yield "Fit", f"χ² = {fit['chi_squared']:.0f} for {freedom}{damping}"
    limits = f"levels of weight under {fit['weight_limit']:.1g} can be missed"
    if result.target:
        limits += f", and two within {result.target.resolution:.1g} of each other can pass for one"
    yield "Limits", limits
    estimates = [("Level", result.target), *result.observables.items()]
    for name, found in estimates:
        if found and found.error:
            least = _LEAST_LISTED_PART * found.error
            sizes = {part: size for part, size in vars(found.budget).items() if size > least}
            listed = ", ".join(f"{part} {size:.2g}" for part, size in sizes.items())
            yield f"{name} error", f"{listed}. To lower it, {found.budget.advice}."


def time_facts(cost: Mapping[str, Any]) -> Iterator[Fact]:
    """The time on a processor, if there is one."""
    if (minutes := cost.get("processor_minutes")) is not None:
        yield "Processor time", f"about {minutes:,.1f} minutes on hardware, without the queue"


def state_facts(state: Mapping[str, Any] | None) -> Iterator[Fact]:
    """The best initial state's energy and gates, if they are known."""
    if state is not None and state["energy"] is not None:
        count = state["two_qubit_gates"]
        gates = "1 two-qubit gate" if count == 1 else f"{count:,} two-qubit gates"
        yield "Initial state", f"energy {state['energy']:.6g}, from {gates}"


def choice_facts(chosen: Mapping[str, Any]) -> Iterator[Fact]:
    """The parameters that were given or planned."""
    if chosen["tau"] is not None and chosen["cutoff"] is not None:
        filter_ = f"τ = {chosen['tau']:.4g}, cutoff {chosen['cutoff']:g}"
        yield "Cooling", f"{chosen['function']}, {filter_}"
    if "product_states" in chosen:
        how = "sampled from" if chosen["sampled"] else "standing for all of"
        counts = f"{chosen['product_states']:,} product states, {how} {chosen['basis_states']:,}"
        yield "Trace", f"{counts}; lower end {chosen['lower_end']:.6g}"
    if "nodes" in chosen:
        yield "Evolution", f"a sum of {len(chosen['nodes'])} unitary evolutions"
    if "filter_times" in chosen:
        filter_ = f"{chosen['filter_times']} times, leaking {chosen['filter_leak']:.2g}"
        yield "Filter", f"{filter_}; series up to t = {chosen['series_time']:.3g}"
    steps = " and ".join(f"{step:.4g}" for step in chosen["steps"])
    yield (
        "Circuits",
        (
            f"{_CONTROLS[chosen['control']]}, {chosen['gateset']} gates, "
            f"Trotter order {chosen['order']}, step {steps}"
        ),
    )
    method = chosen["method"].replace("_", " ") if chosen["method"] else None
    where = [chosen["backend"], method, chosen["processor"]]
    yield "Back end", ", ".join(filter(None, where))
    if chosen["mitigation"]:
        yield "Mitigation", ", ".join(chosen["mitigation"])
