"""A plan for the terminal: its cost, its place on the chip, and one step as a diagram."""

from collections.abc import Mapping
from typing import Any

import cirq
from rich.console import RenderableType
from rich.text import Text

from cirqcool.report.facts import choice_facts, state_facts, time_facts
from cirqcool.report.text import fact_grid, spaced, table

#: A diagram of this size fits a terminal.
_DIAGRAM_MOMENTS = 24
_DIAGRAM_QUBITS = 16


def plan_tables(
    plan: Mapping[str, Any], chip: Mapping[cirq.Qid, str], step: cirq.Circuit
) -> RenderableType:
    """A plan, from what its `to_dict`, `chip` and `step` give."""
    cost, chosen = plan["resources"], plan["parameters"]
    of_what = "" if chosen["tau"] is None else " for a level of the assumed overlap"
    facts = [
        *state_facts(plan["state"]),
        *choice_facts(chosen),
        (
            "One step",
            f"{cost['two_qubit_gates_per_step']} two-qubit gates, depth {cost['depth_per_step']}",
        ),
        *time_facts(cost),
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
    parts: list[RenderableType] = [fact_grid(facts), table(["Stage", *stages], rows)]
    if theorems := plan["theorems"]:
        own = chosen | {"shots": cost["shots"], "max_time": cost["max_time"]}
        named = {"This plan": own, "Theorem 2 (energy)": theorems["energy"]}
        named["Theorem 1 (observable)"] = theorems["observable"]
        keys = ("tau", "cutoff", "max_time", "shots")
        rows = [[name, *(f"{need[key]:.3g}" for key in keys)] for name, need in named.items()]
        title = f"For accuracy {theorems['accuracy']:.2g}"
        parts.append(table([title, "τ", "Cutoff", "Longest time", "Shots"], rows))
    if chip:
        parts.append(_chip(chip))
    return spaced([*parts, _diagram(step)])


def _chip(roles: Mapping[cirq.Qid, str]) -> Text:
    sites = {(q.row, q.col): role for q, role in roles.items() if isinstance(q, cirq.GridQubit)}
    rows, columns = (range(min(axis), max(axis) + 1) for axis in zip(*sites, strict=True))
    text = Text("Qubits on the chip (a is the ancilla)\n    ")
    text.append("".join(f"{column:>4}" for column in columns), style="dim")
    for row in rows:
        text.append(f"\n{row:>4}", style="dim")
        for column in columns:
            if role := sites.get((row, column)):
                text.append(f"{role:>4}", style="bold")
            else:
                unused = "·" if (row, column) in sites else ""
                text.append(f"{unused:>4}", style="dim")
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
