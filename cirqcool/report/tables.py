"""Results and plans for the terminal. Users' text is always `Text`, never markup."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import cirq
from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from cirqcool.estimator import Result
from cirqcool.report.curve_tables import curve_rows, response_rows
from cirqcool.rounding import as_reference, with_error

_CONTROLS = {"reference": "reference state", "controlled": "controlled evolution"}
_DIAGRAM_MOMENTS = 24
_DIAGRAM_QUBITS = 16
_MISSED_ROWS = 10


def table(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    built = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column in columns:
        built.add_column(Text(column), overflow="fold")
    for row in rows:
        built.add_row(*(Text(printable(str(cell))) for cell in row))
    return built


def printable(text: str) -> str:
    """Text with no control codes that a terminal would act on."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def result_tables(result: Result) -> RenderableType:
    if result.curve:  # temperature and dynamics have no levels
        return _spaced([table(*curve_rows(result)), _facts(_summary(result))])
    parts: list[RenderableType] = [_levels(result) if result.levels else Text("No levels found.")]
    if result.exact and result.exact.get("missed"):
        missed = [result.exact["levels"][place] for place in result.exact["missed"]]
        parts.append(_missed(missed, result.levels[0].error))
    if result.levels_wanted > 1 and result.gaps:
        parts.append(_gaps(result))
    if result.observables or any(level.observables for level in result.targets):
        parts.append(_observables(result))
    if result.response:
        parts.append(table(*response_rows(result)))
    return _spaced([*parts, _facts(_summary(result))])


def _levels(result: Result) -> Table:
    degenerate = any(level.multiplicity > 1 for level in result.levels)
    columns = [_in_unit("Energy", result), "Weight", "Largest error"]
    if degenerate:
        columns.append("Multiplicity")
    if _exact_level(result, 0):
        columns += ["Exact energy", "Exact weight"]
    rows = []
    for place, level in enumerate(result.levels):
        row = [
            with_error(level.energy, level.error),
            with_error(level.weight, level.weight_error),
            level.budget.dominant + ("" if level.resolved else " (not resolved)"),
        ]
        if degenerate:
            row.append(str(level.multiplicity))
        if true := _exact_level(result, place):
            row += [as_reference(true["energy"], level.error), f"{true['weight']:.4f}"]
        rows.append(row)
    return table(columns, rows)


def _missed(levels: list[dict[str, Any]], error: float) -> Table:
    """The exact levels that lie under all those found, of which the lowest has this error."""
    rows = [
        [as_reference(level["energy"], error), f"{level['weight']:.2g}"]
        for level in levels[:_MISSED_ROWS]
    ]
    if len(levels) > _MISSED_ROWS:
        rows.append([f"and {len(levels) - _MISSED_ROWS} more", ""])
    return table(["Lower exact levels, not found", "Exact weight"], rows)


def _gaps(result: Result) -> Table:
    """The gaps up to the highest level that was asked for."""
    count = result.levels.index(result.targets[-1]) if result.targets else len(result.gaps)
    lowest = _exact_level(result, 0)
    columns = [_in_unit("Gap", result), "Up to energy", "Largest error"]
    rows = []
    for place, gap in enumerate(result.gaps[: max(count, 1)], start=1):
        row = [with_error(gap.value, gap.error), f"{gap.energy:.6g}", gap.budget.dominant]
        if lowest:
            exact = _exact_level(result, place)["energy"] - lowest["energy"]
            row.append(as_reference(exact, gap.error))
        rows.append(row)
    return table([*columns, "Exact"] if lowest else columns, rows)


def _observables(result: Result) -> Table:
    on_levels = [(result.observables, result.exact["observables"] if result.exact else {})]
    for level in result.targets[1:]:
        true = _exact_level(result, result.levels.index(level))
        on_levels.append((level.observables, true.get("observables", {})))
    compared = any(exact for _, exact in on_levels)
    columns = ["Observable", "Value", "At energy", "Largest error"]
    rows = []
    for estimates, exact in on_levels:
        for name, found in estimates.items():
            value = with_error(found.value, found.error)
            largest = found.budget.dominant + (" (mixture)" if found.mixture else "")
            row = [name, value, f"{found.energy:.6g}", largest]
            rows.append([*row, as_reference(exact[name], found.error)] if compared else row)
    return table([*columns, "Exact"] if compared else columns, rows)


def _in_unit(name: str, result: Result) -> str:
    unit = result.parameters.get("energy_unit")
    return f"{name} ({unit})" if unit else name


def _exact_level(result: Result, place: int) -> dict[str, Any]:
    """The exact level that is nearest to one of the result's. Empty if there is no comparison."""
    if not (result.exact and result.exact["nearest"]):
        return {}
    return result.exact["levels"][result.exact["nearest"][place]]


def _summary(result: Result) -> Iterator[tuple[str, str]]:
    if result.resources:  # one that comes straight from the estimator has none
        yield from _spending(result)
    if result.fit:
        yield from _fit_facts(result)
    yield from (("Note", note) for note in result.notes)


def _spending(result: Result) -> Iterator[tuple[str, str]]:
    cost = result.resources
    spent = f"{cost['shots']:,} shots of {cost['circuits']:,} circuits"
    if result.parameters["backend"] == "series":
        yield "Series", f"{spent}, at times up to {cost['max_time']:g}"
    else:
        yield from _initial_state(result.state)
        yield from _choices(result.parameters)
        gates = f"up to {cost['max_two_qubit_gates']:,} two-qubit gates"
        yield "Cost", f"{spent} on {cost['qubits']} qubits, {gates}"
        yield from _processor_time(cost)


def _fit_facts(result: Result) -> Iterator[tuple[str, str]]:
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
            sizes = {p: s for p, s in vars(found.budget).items() if s > 0.02 * found.error}
            listed = ", ".join(f"{part} {size:.2g}" for part, size in sizes.items())
            yield f"{name} error", f"{listed}. To lower it, {found.budget.advice}."


def _processor_time(cost: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if (minutes := cost.get("processor_minutes")) is not None:
        yield "Processor time", f"about {minutes:,.1f} minutes on hardware, without the queue"


def _initial_state(state: Mapping[str, Any] | None) -> Iterator[tuple[str, str]]:
    if state is not None and state["energy"] is not None:
        gates = f"{state['two_qubit_gates']:,} two-qubit gates"
        yield "Initial state", f"energy {state['energy']:.6g}, from {gates}"


def _choices(chosen: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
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
    where = [chosen["backend"], (chosen["method"] or "").replace("_", " "), chosen["processor"]]
    yield "Back end", ", ".join(filter(None, where))
    if chosen["mitigation"]:
        yield "Mitigation", ", ".join(chosen["mitigation"])


def plan_tables(
    plan: Mapping[str, Any], chip: Mapping[cirq.Qid, str], step: cirq.Circuit
) -> RenderableType:
    cost, chosen = plan["resources"], plan["parameters"]
    of_what = "" if chosen["tau"] is None else " for a level of the assumed overlap"
    facts = [
        *_initial_state(plan["state"]),
        *_choices(chosen),
        (
            "One step",
            f"{cost['two_qubit_gates_per_step']} two-qubit gates, depth {cost['depth_per_step']}",
        ),
        *_processor_time(cost),
        ("Expected error", f"{plan['expected_error']:.2g}{of_what}"),
        *(("Note", note) for note in plan["notes"]),
    ]
    lines = {
        "Qubits": "{qubits}",
        "Circuits": "{circuits:,}",
        "Shots": "{shots:,}",
        "Longest time": "{max_time:.4g}",
        "Most two-qubit gates": "{max_two_qubit_gates:,}",
        "Greatest depth": "{max_depth:,}",
        "Longest duration": "{max_duration_us:.4g} µs",
        "Signal left there": "{signal_left:.1%}",
    }
    stages = cost["stages"]
    rows = [[name, *(form.format(**s) for s in stages.values())] for name, form in lines.items()]
    parts = [_facts(facts), table(["Stage", *stages], rows)]
    if theorems := plan["theorems"]:
        own = chosen | {"shots": cost["shots"], "max_time": cost["max_time"]}
        named = {"This plan": own, "Theorem 2 (energy)": theorems["energy"]}
        named["Theorem 1 (observable)"] = theorems["observable"]
        keys = ("tau", "cutoff", "max_time", "shots")
        rows = [[name, *(f"{need[key]:.3g}" for key in keys)] for name, need in named.items()]
        title = f"For accuracy {theorems['accuracy']:.2g}"
        parts.append(table([title, "τ", "Cutoff", "Longest time", "Shots"], rows))
    return _spaced([*parts, *([_chip(chip)] if chip else []), _diagram(step)])


def _chip(roles: Mapping[cirq.Qid, str]) -> Text:
    sites = {(q.row, q.col): role for q, role in roles.items() if isinstance(q, cirq.GridQubit)}
    rows, columns = (range(min(axis), max(axis) + 1) for axis in zip(*sites, strict=True))
    text = Text("Qubits on the chip (a is the ancilla)\n    ")
    text.append("".join(f"{column:>4}" for column in columns), style="dim")
    for row in rows:
        text.append(f"\n{row:>4}", style="dim")
        for column in columns:
            role = sites.get((row, column))
            text.append(
                f"{'' if role is None else role or '·':>4}", style="bold" if role else "dim"
            )
    return text


def _diagram(step: cirq.Circuit) -> Text:
    """A step with its one-qubit gates drawn small, and cut short if it is large."""
    qubits = sorted(step.all_qubits())
    shown = step[:_DIAGRAM_MOMENTS, qubits[:_DIAGRAM_QUBITS]]

    def symbols(op: cirq.Operation, args: cirq.CircuitDiagramInfoArgs) -> cirq.CircuitDiagramInfo:
        return cirq.CircuitDiagramInfo(("□",) if len(op.qubits) == 1 else ("@", "@"))

    whole = len(step) <= _DIAGRAM_MOMENTS and len(qubits) <= _DIAGRAM_QUBITS
    title = f"{'One step' if whole else 'Part of one step'} (□ is PhasedXZ, @ the two-qubit gate)"
    drawing = shown.to_text_diagram_drawer(get_circuit_diagram_info=symbols)
    return Text(f"{title}\n{drawing.render(horizontal_spacing=1)}\n", no_wrap=True, overflow="crop")


def _facts(facts: Iterable[tuple[str, str]]) -> Table:
    grid = Table.grid(padding=(0, 2))
    for name, fact in facts:
        grid.add_row(Text(printable(name), style="bold"), Text(printable(fact)))
    return grid


def _spaced(parts: Iterable[RenderableType]) -> Group:
    return Group(*[piece for part in parts for piece in (Text(), part)][1:])
